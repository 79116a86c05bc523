//! Running the tool in a folder of its own.

use serde_json::Value;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, code, "\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(
            self.stdout.contains(words) || self.stderr.contains(words),
            "no {words:?} in\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn never_says(&self, words: &str) -> &Self {
        let output = format!("{}{}", self.stdout, self.stderr);
        assert!(!output.contains(words), "{words:?} in\n{output}");
        self
    }

    #[track_caller]
    pub fn tallies(&self, passed: usize, failed: usize) -> &Self {
        assert_eq!(
            self.stdout.lines().last().unwrap(),
            format!("{passed} passed, {failed} failed"),
            "\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn passes(&self, cases: usize) -> &Self {
        self.exits(0).tallies(cases, 0)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        // Under an emulator, the tool needs the same runner as the tests.
        let runner = std::env::var("MLKEM_TEST_RUNNER").unwrap_or_default();
        let mut words = runner
            .split_whitespace()
            .chain([env!("CARGO_BIN_EXE_mlkem-core")])
            .chain(arguments.iter().copied());
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.path());
        command
    }

    pub fn pipe(&self, arguments: &[&str], input: &[u8]) -> Run {
        Self::finish(self.command(arguments), input)
    }

    /// Under a limit of the shell's `ulimit`, such as `-f 8`. A write past that one fails.
    #[cfg(target_os = "linux")]
    pub fn run_limited(&self, limit: &str, arguments: &[&str]) -> Run {
        let (tool, mut shell) = (self.command(arguments), Command::new("sh"));
        shell.args(["-c", &format!("trap '' XFSZ; ulimit {limit}; exec \"$@\""), "sh"]);
        shell.arg(tool.get_program()).args(tool.get_args()).current_dir(self.path());
        Self::finish(shell, &[])
    }

    fn finish(mut command: Command, input: &[u8]) -> Run {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The tool may stop reading early, which is its right.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            code: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, &[])
    }
}

pub fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn run(arguments: &[&str]) -> Run {
    Folder::new().run(arguments)
}

/// `kat` on one file, named `file`.
pub fn kat(content: impl AsRef<[u8]>) -> Run {
    Folder::new().write("file", content).run(&["kat", "file"])
}
