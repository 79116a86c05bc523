//! The ratios as an SVG bar chart.

use mlkem_core_peers::runs::Row;
use std::fmt::Write;

const WIDTH: f64 = 820.0;
const LEFT: f64 = 260.0;
const PLOT: f64 = 410.0;
const TOP: f64 = 78.0;
const STEP: f64 = 21.0;

pub fn draw(rows: &[Row], machine: &str) -> String {
    let largest = rows.iter().map(Row::ratio).fold(1.0, f64::max).ceil();
    let x = |ratio: f64| LEFT + PLOT * ratio / largest;
    let bottom = TOP + STEP * rows.len() as f64;
    let height = bottom + 30.0;
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="16" y="28" font-size="17" font-weight="bold">The fastest peer's time ÷ mlkem-core's<tspan font-size="13" font-weight="normal" fill="#555" dx="12">Past the dark line, mlkem-core is faster.</tspan></text>
<text x="16" y="50" fill="#555">{machine}.</text>
"##
    );
    for tick in 0..=largest as u32 {
        let (at, label) = (x(tick.into()), bottom + 18.0);
        writeln!(svg, r##"<path d="M{at:.0} {}V{bottom}" stroke="#ddd"/>"##, TOP - 6.0).unwrap();
        writeln!(
            svg,
            r##"<text x="{at:.0}" y="{label}" text-anchor="middle" fill="#555">{tick}×</text>"##
        )
        .unwrap();
    }
    for (n, row) in rows.iter().enumerate() {
        let (top, ratio) = (TOP + STEP * n as f64, row.ratio());
        let (baseline, length) = (top + 12.0, x(ratio) - LEFT);
        let (work, peer) = (&row.race.work, row.race.contenders[row.rivals()[0]].name);
        let colour = if ratio >= 1.0 { "#3d7cc0" } else { "#d08a3c" };
        writeln!(
            svg,
            r##"<text x="{}" y="{baseline}" text-anchor="end">{work}</text><rect x="{LEFT}" y="{top}" width="{length:.0}" height="15" fill="{colour}"/><text x="{:.0}" y="{baseline}">{ratio:.2}× <tspan fill="#666">{peer}</tspan></text>"##,
            LEFT - 8.0,
            x(ratio.max(1.0)) + 6.0,
        )
        .unwrap();
    }
    writeln!(svg, r##"<path d="M{:.0} {}V{bottom}" stroke="#222"/>"##, x(1.0), TOP - 6.0).unwrap();
    svg + "</svg>\n"
}
