//! JSON that is one record or an array of them, under the names of record files.

use super::Dialect;
use super::json::Node;
use super::names::Meaning;
use super::record::{Field, MAX_FIELDS, Record};
use crate::shared::case::{Case, Sink};
use anyhow::{Result, ensure};

fn fields(item: Node, dialect: &Dialect) -> Result<Vec<Field>> {
    let members = item.object()?.0;
    ensure!(members.len() <= MAX_FIELDS, "it has more than the limit of {MAX_FIELDS} fields");
    let field = |(name, value): &(String, Node)| {
        let text = if value.source() == "null" { String::new() } else { value.text() };
        Field::new(name, text.trim(), None, &dialect.names)
    };
    Ok(members.iter().map(field).filter(|field| field.meaning != Some(Meaning::Note)).collect())
}

pub fn read(root: Node, dialect: &Dialect, sink: Sink) -> Result<()> {
    let mut ordinal = 0;
    root.each_item(&mut |item| {
        ordinal += 1;
        let case = fields(item, dialect)
            .and_then(|fields| dialect.case(&Record { fields, ordinal, ..Record::default() }));
        sink(case.unwrap_or_else(|cause| Case {
            number: Some(ordinal),
            ..Case::unreadable(format!("record {ordinal}"), format!("{cause:#}"))
        }))
    })
}
