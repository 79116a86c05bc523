//! JSON, opened one level at a time. A tree of values could take forty times the size of its text.

use super::input::Input;
use super::names::Names;
use super::text::{decode_hex, excerpt};
use crate::shared::case::Caveats;
use crate::shared::set::Set;
use anyhow::{Context, Result, anyhow, ensure};
use serde_core::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::collections::HashSet;
use std::fmt;

const MAX_DEPTH: usize = 128;

/// For the objects that hold tests and their values. What is only passed over may be larger.
const MAX_MEMBERS: usize = 256;

/// Well-formed JSON within the limits.
pub struct Document(Box<RawValue>);

impl Document {
    pub fn parse(input: Input) -> Result<Self> {
        let text = input.read_whole()?;
        let mut deserializer = serde_json::Deserializer::from_str(&text);
        deserializer.disable_recursion_limit();
        let checked = Check { depth: 0 }.deserialize(&mut deserializer);
        let parsed = checked.and_then(|()| RawValue::from_string(text));
        parsed.map(Self).map_err(|error| match error {
            error if error.is_eof() => anyhow!("the JSON is cut off: {error}"),
            error if error.is_data() => anyhow!("{error}"),
            error => anyhow!("malformed JSON: {error}"),
        })
    }

    pub fn root(&self) -> Node<'_> {
        Node(&self.0)
    }
}

/// Refuses deep nesting, and a name twice in one object, of which one would go unchecked.
#[derive(Clone, Copy)]
struct Check {
    depth: usize,
}

impl Check {
    fn inside<E: Error>(self) -> Result<Self, E> {
        if self.depth == MAX_DEPTH {
            return Err(E::custom(format!("the JSON nests deeper than the limit of {MAX_DEPTH}")));
        }
        Ok(Self { depth: self.depth + 1 })
    }
}

impl<'de> DeserializeSeed<'de> for Check {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! accept {
    ($($visit:ident($($Type:ty)?)),*) => {$(
        fn $visit<E>(self $(, _: $Type)?) -> Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de> Visitor<'de> for Check {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let inside = self.inside()?;
        while items.next_element_seed(inside)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (inside, mut names) = (self.inside()?, HashSet::<Box<str>>::new());
        while let Some(name) = members.next_key()? {
            members.next_value_seed(inside)?;
            if let Some(repeated) = names.replace(name) {
                let name = excerpt(&repeated);
                return Err(A::Error::custom(format!("{name:?} occurs twice in one object")));
            }
        }
        Ok(())
    }
}

/// Shows each item of an array, or each member of an object, to a function until that fails.
struct Each<'f, 'a>(&'f mut dyn FnMut(String, Node<'a>) -> Result<()>);

impl<'a> Visitor<'a> for Each<'_, 'a> {
    type Value = Result<()>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<Result<()>, A::Error> {
        let mut outcome = Ok(());
        while let Some(item) = items.next_element()? {
            outcome = outcome.and_then(|()| self.0(String::new(), Node(item)));
        }
        Ok(outcome)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> Result<Result<()>, A::Error> {
        let mut outcome = Ok(());
        while let Some((name, value)) = members.next_entry()? {
            outcome = outcome.and_then(|()| self.0(name, Node(value)));
        }
        Ok(outcome)
    }
}

/// A value in a [`Document`].
#[derive(Clone, Copy)]
pub struct Node<'a>(&'a RawValue);

impl<'a> Node<'a> {
    /// As the file spells it.
    pub fn source(self) -> &'a str {
        self.0.get()
    }

    pub fn is_array(self) -> bool {
        self.source().starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.source().starts_with('{')
    }

    pub fn string(self) -> Option<String> {
        self.source().starts_with('"').then(|| serde_json::from_str(self.source()).ok())?
    }

    /// A string without its quotes, or any other value as it stands.
    pub fn text(self) -> String {
        self.string().unwrap_or_else(|| self.source().to_owned())
    }

    fn each(self, visit: &mut dyn FnMut(String, Self) -> Result<()>) -> Result<()> {
        serde_json::Deserializer::from_str(self.source()).deserialize_any(Each(visit))?
    }

    /// Visits the items of an array. Any other value is its own only item.
    pub fn each_item(self, visit: &mut dyn FnMut(Self) -> Result<()>) -> Result<()> {
        if self.is_array() { self.each(&mut |_, item| visit(item)) } else { visit(self) }
    }

    /// Whether it is an object with that member, however many others it has.
    pub fn has(self, wanted: &str) -> bool {
        let mut is_found = false;
        let mut look = |name: String, _| {
            is_found |= name == wanted;
            Ok(())
        };
        self.is_object() && self.each(&mut look).is_ok() && is_found
    }

    pub fn object(self) -> Result<Object<'a>> {
        ensure!(self.is_object(), "it is not an object");
        let mut members: Vec<(String, Self)> = Vec::new();
        self.each(&mut |name, value| {
            ensure!(
                members.len() < MAX_MEMBERS,
                "an object has more than the limit of {MAX_MEMBERS} members"
            );
            members.push((name, value));
            Ok(())
        })?;
        Ok(Object(members))
    }
}

#[derive(Clone, Default)]
pub struct Object<'a>(pub Vec<(String, Node<'a>)>);

impl<'a> Object<'a> {
    pub fn get(&self, name: &str) -> Option<Node<'a>> {
        self.0.iter().find(|member| member.0 == name).map(|member| member.1)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name).map(Node::text)
    }

    /// Visits the objects in the array `name`. Any other item counts as an empty one, which
    /// spoils only itself.
    pub fn each_object(&self, name: &str, visit: &mut dyn FnMut(Self) -> Result<()>) -> Result<()> {
        let array = self.get(name).filter(|array| array.is_array());
        let array = array.with_context(|| format!("{name} is missing, or not an array"))?;
        array.each_item(&mut |item| visit(item.object().unwrap_or_default()))
    }

    /// Visits the tests of a group. One without an array of them has one empty test.
    pub fn each_test(&self, visit: &mut dyn FnMut(Self) -> Result<()>) -> Result<()> {
        if self.has_tests() { self.each_object("tests", visit) } else { visit(Self::default()) }
    }

    pub fn has_tests(&self) -> bool {
        self.get("tests").is_some_and(Node::is_array)
    }

    /// Refuses what [`Self::each_object`] or [`Self::each_test`] put in place of a test.
    pub fn check_test(&self) -> Result<()> {
        ensure!(
            !self.0.is_empty(),
            "expected a test: an object of 1 to {MAX_MEMBERS} members, in an array named tests"
        );
        Ok(())
    }

    /// The bytes of a member, if it is there.
    pub fn bytes(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let decode = |value: Node| {
            let digits = value.string().with_context(|| format!("{name} is not a string"))?;
            decode_hex(&digits).map_err(|cause| anyhow!("{name}: {cause}"))
        };
        self.get(name).map(decode).transpose()
    }

    pub fn parameter_set(&self) -> Result<Set> {
        let name = self.text("parameterSet").context("parameterSet is missing")?;
        Set::parse(&name)
            .map_err(|hint| anyhow!("parameterSet is {:?}, but {hint}", excerpt(&name)))
    }

    /// For instance `tcId 7`.
    pub fn label(&self, id: &str) -> String {
        let label = |value: Node| format!("{id} {}", excerpt(value.source()));
        self.get(id).map_or_else(|| format!("an entry without {id}"), label)
    }

    pub fn number(&self, id: &str) -> Option<u64> {
        self.text(id)?.parse().ok()
    }

    /// Accounts for the members that are in none of the `known` lists.
    pub fn leave_out_unknown(&self, known: &[&[&str]], names: &Names, caveats: &mut Caveats) {
        for (name, value) in &self.0 {
            if !known.iter().any(|list| list.contains(&name.as_str())) {
                names.leave_out(name, &value.text(), false, caveats);
            }
        }
        // One gap stops a case as well as many, and each test gets a copy.
        caveats.gaps.truncate(8);
    }
}
