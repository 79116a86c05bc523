//! What a table must name: the CPU and the commit.

use mlkem_core::backend::Backend;
use std::error::Error;
use std::fs;
use std::process::Command;

fn cpu() -> Result<String, Box<dyn Error>> {
    let info = fs::read_to_string("/proc/cpuinfo")?;
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map_or("?", |(_, value)| value.trim())
    };
    let name = field("model name").replace("(R)", "").replace("(TM)", "");
    Ok(format!("{name} (family {}, model {})", field("cpu family"), field("model")))
}

fn git(arguments: &[&str]) -> Result<String, Box<dyn Error>> {
    let output = Command::new("git").args(arguments).output()?;
    if !output.status.success() {
        return Err(format!("git: {}", String::from_utf8_lossy(&output.stderr).trim()).into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

fn commit() -> Result<String, Box<dyn Error>> {
    let changes = git(&["status", "--porcelain", "src", "Cargo.toml", "benches/peers"])?;
    let suffix = if changes.is_empty() { "" } else { " with changes" };
    Ok(git(&["rev-parse", "--short", "HEAD"])? + suffix)
}

pub fn describe(backend: Backend) -> Result<String, Box<dyn Error>> {
    Ok(format!("{}, {backend} back end, commit {}", cpu()?, commit()?))
}
