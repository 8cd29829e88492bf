//! Runs the real binary in a fresh folder.
//!
//! A test that needs `../shared`, a GPU adapter or an outside tool is marked `#[ignore = "needs …"]`. `scripts/test`
//! runs those whose needs are met.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The sorted names in the folder, hidden ones too.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The binary with `line` split into words as a shell would, not yet started.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gullstrand"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command
    }

    /// A shell that runs `script` with the binary on its PATH, not yet started.
    pub fn shell(&self, script: &str) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_gullstrand")).parent().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(self.0.path());
        command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        command
    }

    /// Runs a command that must succeed, and returns its standard output and standard error.
    pub fn run(&self, line: &str) -> (String, String) {
        streams(line, self.command(line).output().unwrap(), 0)
    }

    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).0).unwrap()
    }

    /// Runs a command that must be refused with each of `words` in its message, and must leave no file behind.
    pub fn refused(&self, line: &str, words: &[&str]) {
        let before = self.files();
        let (_, message) = streams(line, self.command(line).output().unwrap(), 2);
        for word in words {
            assert!(message.contains(word), "`{line}` does not say `{word}`: {message}");
        }
        assert_eq!(self.files(), before, "`{line}` left files behind");
    }
}

pub fn streams(line: &str, output: Output, status: i32) -> (String, String) {
    let [out, err] = [output.stdout, output.stderr].map(String::from_utf8_lossy_owned);
    assert_eq!(output.status.code(), Some(status), "`{line}` said: {err}");
    (out, err)
}

/// A file of the reference data that lies beside the checkout.
pub fn shared(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name)
}

#[track_caller]
pub fn assert_near(got: f64, want: f64, tolerance: f64, what: impl std::fmt::Display) {
    assert!((got - want).abs() <= tolerance, "{what}: {got}, expected {want} ± {tolerance}");
}
