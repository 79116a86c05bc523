//! The results as Markdown tables.

use crate::race::{Floor, Race, Times, median};
use crate::units::Units;
use std::fmt::Write;

#[derive(Clone)]
pub struct Run {
    pub times: Times,
    pub units: Option<Units>,
}

/// One race, over all runs.
pub struct Row<'a> {
    pub race: &'a Race,
    /// Each contender's median over the runs.
    pub times: Times,
    /// The fastest peer's time ÷ ours, in each run.
    pub ratios: Vec<f64>,
    runs: &'a [Run],
}

impl<'a> Row<'a> {
    pub fn new(race: &'a Race, runs: &'a [Run]) -> Self {
        let times = (0..race.contenders.len())
            .map(|who| median(runs.iter().map(|run| run.times[who]).collect()));
        let ratio = |Run { times, .. }: &Run| {
            times[1..].iter().copied().fold(f64::MAX, f64::min) / times[0]
        };
        Self { race, times: times.collect(), ratios: runs.iter().map(ratio).collect(), runs }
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
        writeln!(
            table,
            "| {work} | {ours} | **{ratio:.2}** | {runs} | {target}{verdict} | {peers} |"
        )
        .unwrap();
    }
    for (n, note) in notes.iter().enumerate() {
        write!(table, "{}({}) Skips {note}.", if n == 0 { "\n" } else { " " }, letter(n)).unwrap();
    }
    table + "\n"
}

fn letter(n: usize) -> char {
    char::from(b'a' + n as u8)
}

pub fn floors(rows: &[Row]) -> String {
    let all: Vec<Units> =
        rows.iter().flat_map(|row| row.runs).filter_map(|run| run.units).collect();
    if all.is_empty() {
        return "No floors: they are counted for AVX-512.\n".to_owned();
    }
    let typical = |time: fn(&Units) -> f64| median(all.iter().map(time).collect());
    let mut table = format!(
        "A four-lane permutation, with the absorbing of one block, takes {:.0} ns. A 512-bit multiply takes {:.2} ns.\n\n\
         | work | needs | floor, ns | ours ÷ floor |\n| --- | --- | ---: | ---: |\n",
        typical(|units| units.permutation),
        typical(|units| units.multiply),
    );
    for (row, floor) in rows.iter().filter_map(|row| Some((row, row.race.floor?))) {
        let needs = match floor {
            Floor::Permutations(count) => format!("{count} permutations"),
            Floor::Multiplies(count) => format!("{count} multiplies"),
        };
        let pairs = || row.runs.iter().filter_map(|run| Some((run.times[0], run.units?.of(floor))));
        let time = nanoseconds(median(pairs().map(|(_, floor)| floor).collect()));
        let distance = median(pairs().map(|(ours, floor)| ours / floor).collect());
        writeln!(table, "| {} | {needs} | {time} | {distance:.2} |", row.race.work).unwrap();
    }
    table
}
