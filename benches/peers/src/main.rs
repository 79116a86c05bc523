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
use race::{Race, Times};
use report::Row;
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
    Ok(format!("{} (family {}, model {})", field("model name"), field("cpu family"), field("model")))
}

/// `page`, with `content` between the two comments that name `section`.
fn replace_section(page: &str, section: &str, content: &str) -> Result<String, String> {
    let (open, close) = (format!("<!-- {section} -->\n"), format!("<!-- end of {section} -->"));
    let parts = page.split_once(&open).and_then(|(before, rest)| Some((before, rest.split_once(&close)?.1)));
    let (before, after) = parts.ok_or(format!("docs/performance.md has no marks for the {section}"))?;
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

    let mut runs: Vec<Vec<Times>> = vec![Vec::new(); races.len()];
    for run in 1..=RUNS {
        eprintln!("run {run} of {RUNS}");
        races.iter_mut().zip(&mut runs).for_each(|(race, runs)| runs.push(race.run()));
    }
    let rows: Vec<Row> = races.iter().zip(&runs).map(|(race, runs)| Row::new(race, runs)).collect();

    let machine = format!("{}, {} back end", cpu_name()?, race::fastest_backend());
    let ratios = format!("{machine}.\n\n{}", report::ratios(&rows));
    let floors = units::measure().map_or("This CPU lacks AVX-512, for which the floors are counted.\n".into(), |units| report::floors(&rows, &units));
    let growth = if arguments.filter.is_none() { general::growth(&mut rng) } else { String::new() };
    println!("{ratios}\n{floors}\n{growth}");
    println!("{} of {} rows miss their target", rows.iter().filter(|row| row.falls_short()).count(), rows.len());

    if arguments.write {
        let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
        let page = replace_section(&fs::read_to_string(docs.join("performance.md"))?, "ratios", &ratios)?;
        let page = replace_section(&replace_section(&page, "floors", &floors)?, "growth", &growth)?;
        fs::write(docs.join("performance.md"), page)?;
        fs::write(docs.join("performance.svg"), chart::draw(&rows, &machine))?;
    }
    Ok(())
}
