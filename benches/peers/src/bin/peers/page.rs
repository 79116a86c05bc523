//! Updates one marked section of docs/performance.md, and leaves the rest as it is.

use std::error::Error;
use std::fs;

const PAGE: &str = "docs/performance.md";

pub fn write(section: &str, content: &str) -> Result<(), Box<dyn Error>> {
    let page = fs::read_to_string(PAGE)?;
    let (open, close) = (format!("<!-- {section} -->\n"), format!("<!-- end of {section} -->"));
    let parts = page
        .split_once(&open)
        .and_then(|(before, rest)| Some((before, rest.split_once(&close)?.1)));
    let (before, after) = parts.ok_or(format!("{PAGE} has no marks for {section}"))?;
    Ok(fs::write(PAGE, format!("{before}{open}{content}{close}{after}"))?)
}

pub fn write_with_chart(section: &str, content: &str, svg: &str) -> Result<(), Box<dyn Error>> {
    let chart = format!("performance-{section}.svg");
    write(section, &format!("![The ratios of the table below, as bars]({chart})\n\n{content}"))?;
    Ok(fs::write(format!("docs/{chart}"), svg)?)
}
