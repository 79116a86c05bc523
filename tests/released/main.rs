//! The files in `files/` were written by the released commit, d4152b4, and must always open whole.
//! Never write them again: a later release adds files of its own.

mod keys;
mod vectors;

const FILES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/files");

fn read(path: impl AsRef<std::path::Path>) -> Vec<u8> {
    let path = std::path::Path::new(FILES).join(path);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
