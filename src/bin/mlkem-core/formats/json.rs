//! What the ACVP and Wycheproof layouts share: reading, groups of tests, hex fields.

use super::input::Input;
use super::records::{decode_hex, excerpt};
use crate::shared::set::Set;
use anyhow::{Context, Result, anyhow};
use serde_core::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};
use std::collections::HashSet;
use std::fmt;

pub type Object = Map<String, Value>;

/// `serde_json` refuses more than 128 levels of nesting.
pub fn parse(input: Input) -> Result<Value> {
    let text = input.read_whole()?;
    let parsed = serde_json::from_str(&text).and_then(|NoRepeatedName| serde_json::from_str(&text));
    parsed.map_err(|error| match error.to_string() {
        text if text.starts_with("recursion limit") => {
            anyhow!("line {}: the JSON nests deeper than the limit of 128", error.line())
        }
        text if error.is_eof() => anyhow!("the JSON is cut off: {text}"),
        text => anyhow!("malformed JSON: {text}"),
    })
}

/// Any JSON in which no object has a name twice. `Value` would drop the first, unchecked.
struct NoRepeatedName;

impl<'de> Deserialize<'de> for NoRepeatedName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($visit:ident($($Type:ty)?)),*) => {$(
        fn $visit<E>(self $(, _: $Type)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> Visitor<'de> for NoRepeatedName {
    type Value = Self;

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

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while let Some(Self) = items.next_element()? {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self, A::Error> {
        let mut names: HashSet<String> = HashSet::new();
        while let Some((name, Self)) = entries.next_entry()? {
            if let Some(repeated) = names.replace(name) {
                return Err(A::Error::custom(format!(
                    "{:?} occurs twice in one object",
                    excerpt(&repeated)
                )));
            }
        }
        Ok(self)
    }
}

/// The objects in the array `parent[name]`.
pub fn objects<'a>(parent: &'a Object, name: &str) -> Result<Vec<&'a Object>> {
    let array = parent
        .get(name)
        .and_then(Value::as_array)
        .with_context(|| format!("{name} is missing, or not an array"))?;
    array
        .iter()
        .map(|item| {
            item.as_object().with_context(|| format!("{name} holds something other than an object"))
        })
        .collect()
}

pub fn text<'a>(object: &'a Object, name: &str) -> Option<&'a str> {
    object.get(name).and_then(Value::as_str)
}

/// The bytes of a field, if it is there.
pub fn bytes(object: &Object, name: &str) -> Result<Option<Vec<u8>>> {
    let decode = |value: &Value| {
        let digits = value.as_str().with_context(|| format!("{name} is not a string"))?;
        decode_hex(digits).map_err(|cause| anyhow!("{name}: {cause}"))
    };
    object.get(name).map(decode).transpose()
}

pub fn parameter_set(group: &Object) -> Result<Set> {
    let name = text(group, "parameterSet").context("parameterSet is missing")?;
    Set::parse(name).map_err(|hint| anyhow!("parameterSet is {:?}, but {hint}", excerpt(name)))
}

/// For instance `tcId 7`.
pub fn label(object: &Object, id: &str) -> String {
    object.get(id).map_or(format!("an entry without {id}"), |value| {
        format!("{id} {}", excerpt(&value.to_string()))
    })
}

/// The names in `object` that are in none of the lists.
pub fn unknown(object: &Object, known: &[&[&str]]) -> Vec<String> {
    let is_known = |name: &&String| known.iter().any(|list| list.contains(&name.as_str()));
    object.keys().filter(|name| !is_known(name)).map(|name| excerpt(name)).collect()
}
