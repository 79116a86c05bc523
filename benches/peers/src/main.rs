//! Times mlkem-core beside its peers. It needs x86-64 Linux with AVX2, as their assembly does.

mod chart;
mod ffi;
mod general;
mod kem;
mod kernels;
mod race;
mod report;
mod units;

use clap::Parser;
use mlkem_core::backend::{self, Backend};
use mlkem_core::rand_core::SeedableRng;
use race::Race;
use report::{Row, Run};
use std::error::Error;
use std::fs;
use std::path::Path;

const RUNS: usize = 3;

#[derive(Parser)]
#[command(about)]
struct Arguments {
    /// Time only the rows whose names contain this
    #[arg(conflicts_with = "write")]
    filter: Option<String>,
    /// Put the tables in docs/performance.md and the chart in docs/performance.svg
    #[arg(long)]
    write: bool,
}

fn cpu_name() -> Result<String, Box<dyn Error>> {
    let info = fs::read_to_string("/proc/cpuinfo")?;
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map_or("?", |(_, value)| value.trim())
    };
    Ok(format!(
        "{} (family {}, model {})",
        field("model name"),
        field("cpu family"),
        field("model")
    ))
}

/// `page`, with `content` between the two comments that name `section`.
fn replace_section(page: &str, section: &str, content: &str) -> Result<String, String> {
    let (open, close) = (format!("<!-- {section} -->\n"), format!("<!-- end of {section} -->"));
    let parts = page
        .split_once(&open)
        .and_then(|(before, rest)| Some((before, rest.split_once(&close)?.1)));
    let (before, after) =
        parts.ok_or(format!("docs/performance.md has no marks for the {section}"))?;
    Ok(format!("{before}{open}{content}{close}{after}"))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    backend::select(Backend::Avx2).map_err(|_| "the peers' assembly needs AVX2")?;
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(203);
    let mut races: Vec<Race> = kernels::races(&mut rng);
    races.extend(kem::races(&mut rng));
    races.extend(general::races(&mut rng));
    races.retain(|race| race.work.contains(arguments.filter.as_deref().unwrap_or_default()));

    let mut runs: Vec<Vec<Run>> = vec![Vec::new(); races.len()];
    for run in 1..=RUNS {
        eprintln!("run {run} of {RUNS}");
        for (race, runs) in races.iter_mut().zip(&mut runs) {
            // The units are timed right after the race, as the machine's speed drifts.
            runs.push(Run { times: race.run(), units: race.floor.and_then(|_| units::measure()) });
        }
    }
    let rows: Vec<Row> = races.iter().zip(&runs).map(|(race, runs)| Row::new(race, runs)).collect();

    let machine = format!("{}, {} back end", cpu_name()?, race::fastest_backend());
    let ratios = format!("{machine}.\n\n{}", report::ratios(&rows));
    let floors = report::floors(&rows);
    let growth = if arguments.filter.is_none() { general::growth(&mut rng) } else { String::new() };
    println!("{ratios}\n{floors}\n{growth}");
    println!(
        "{} of {} rows miss their target",
        rows.iter().filter(|row| row.falls_short()).count(),
        rows.len()
    );

    if arguments.write {
        let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
        let page =
            replace_section(&fs::read_to_string(docs.join("performance.md"))?, "ratios", &ratios)?;
        let page = replace_section(&replace_section(&page, "floors", &floors)?, "growth", &growth)?;
        fs::write(docs.join("performance.md"), page)?;
        fs::write(docs.join("performance.svg"), chart::draw(&rows, &machine))?;
    }
    Ok(())
}
