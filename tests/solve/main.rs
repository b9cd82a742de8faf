//! `sif-solve`, driven from outside.

mod faults;
mod several;
mod single;

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const BOWL: &str = include_str!("BOWL.SIF");

/// A folder to run in, with `BOWL.SIF` in it.
struct Scratch(TempDir);

struct Outcome {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Scratch {
    fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.write("BOWL.SIF", BOWL);
        scratch
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sif-solve"));
        command
            .current_dir(&self.0)
            .args(arguments.split_whitespace())
            .env("NO_COLOR", "1")
            .env_remove("MASTSIF");
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    fn run_with_spec(&self, keywords: &str, arguments: &str) -> Outcome {
        self.write("SPEC.SPC", &format!("BEGIN\n{keywords}\nEND\n"));
        self.run(&format!("--spec SPEC.SPC {arguments}"))
    }
}

impl Outcome {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }

    fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Checks the exit status, and that one of the two streams says `text`.
    #[track_caller]
    fn expect(&self, code: i32, text: &str) -> &Self {
        let said = format!("{}{}", self.stdout, self.stderr);
        assert!(
            self.code == Some(code) && said.contains(text),
            "exit {:?}, without `{text}`:\n{said}",
            self.code
        );
        self
    }
}
