//! The results as Markdown tables.

use crate::race::{Floor, Race, Times, median};
use crate::units::Units;
use std::fmt::Write;

/// One race, over all runs.
pub struct Row<'a> {
    pub race: &'a Race,
    /// Each contender's median over the runs.
    pub times: Times,
    /// The fastest peer's time ÷ ours, in each run.
    pub ratios: Vec<f64>,
}

impl<'a> Row<'a> {
    pub fn new(race: &'a Race, runs: &[Times]) -> Self {
        let times = (0..race.contenders.len()).map(|who| median(runs.iter().map(|run| run[who]).collect()));
        let ratio = |run: &Times| run[1..].iter().copied().fold(f64::MAX, f64::min) / run[0];
        Self { race, times: times.collect(), ratios: runs.iter().map(ratio).collect() }
    }

    pub fn ratio(&self) -> f64 {
        median(self.ratios.clone())
    }

    /// The peers' places among the contenders, fastest first.
    pub fn peers(&self) -> Vec<usize> {
        let mut peers: Vec<usize> = (1..self.times.len()).collect();
        peers.sort_by(|&a, &b| self.times[a].total_cmp(&self.times[b]));
        peers
    }

    pub fn falls_short(&self) -> bool {
        self.race.target.is_some_and(|target| self.ratio() < target)
    }
}

fn nanoseconds(time: f64) -> String {
    if time < 100.0 { format!("{time:.1}") } else { format!("{time:.0}") }
}

pub fn ratios(rows: &[Row]) -> String {
    let mut notes: Vec<&str> = Vec::new();
    let mut table = String::from(
        "| work | ours, ns | ratio | in each run | target | peers, ns |\n| --- | ---: | ---: | --- | ---: | --- |\n",
    );
    for row in rows {
        let peers = row.peers().into_iter().map(|who| {
            let peer = &row.race.contenders[who];
            let mark = peer.skips.map(|skips| {
                if !notes.contains(&skips) {
                    notes.push(skips);
                }
                format!(" ({})", letter(notes.iter().take_while(|&&note| note != skips).count()))
            });
            format!("{} {}{}", peer.name, nanoseconds(row.times[who]), mark.unwrap_or_default())
        });
        let runs: Vec<String> = row.ratios.iter().map(|ratio| format!("{ratio:.2}")).collect();
        let target = row.race.target.map(|target| target.to_string()).unwrap_or_default();
        let verdict = if row.falls_short() { " (missed)" } else { "" };
        let (work, ours, ratio) = (&row.race.work, nanoseconds(row.times[0]), row.ratio());
        let (runs, peers) = (runs.join(", "), peers.collect::<Vec<String>>().join(", "));
        writeln!(table, "| {work} | {ours} | **{ratio:.2}** | {runs} | {target}{verdict} | {peers} |").unwrap();
    }
    for (n, note) in notes.iter().enumerate() {
        write!(table, "{}({}) Skips {note}.", if n == 0 { "\n" } else { " " }, letter(n)).unwrap();
    }
    table + "\n"
}

fn letter(n: usize) -> char {
    char::from(b'a' + n as u8)
}

pub fn floors(rows: &[Row], units: &Units) -> String {
    let mut table = format!(
        "A four-lane permutation takes {:.0} ns (the `keccak` crate's: {:.0} ns), and a 512-bit multiply {:.2} ns.\n\n\
         | work | needs | floor, ns | ours ÷ floor |\n| --- | --- | ---: | ---: |\n",
        units.permutation, units.library_permutation, units.multiply
    );
    for (row, floor) in rows.iter().filter_map(|row| Some((row, row.race.floor?))) {
        let needs = match floor {
            Floor::Permutations(count) => format!("{count} permutations"),
            Floor::Multiplies(count) => format!("{count} multiplies"),
        };
        let (work, time) = (&row.race.work, units.of(floor));
        writeln!(table, "| {work} | {needs} | {} | {:.2} |", nanoseconds(time), row.times[0] / time).unwrap();
    }
    table
}
