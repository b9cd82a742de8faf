//! `sif-solve`, driven from outside.

mod dialect;
mod explanations;
mod faults;
mod guest;
mod page;
mod released;
mod results;
mod several;
mod single;
#[path = "../support/mod.rs"]
mod support;
mod warnings;

use serde_json::Value;
use support::{Outcome, Scratch};

const BOWL: &str = include_str!("BOWL.SIF");

impl Scratch {
    /// A folder with `BOWL.SIF` in it.
    fn new() -> Self {
        let scratch = Self::for_program(env!("CARGO_BIN_EXE_sif-solve"));
        scratch.write("BOWL.SIF", BOWL);
        scratch
    }

    /// The same, with these files of `cases/`.
    fn with_cases(names: &[&str]) -> Self {
        let (scratch, cases) = (Self::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/solve/cases"));
        names.iter().for_each(|name| scratch.write(name, std::fs::read(format!("{cases}/{name}")).unwrap()));
        scratch
    }

    fn has(&self, name: &str) -> bool {
        self.path().join(name).exists()
    }

    fn run_with_spec(&self, keywords: &str, arguments: &str) -> Outcome {
        self.write("SPEC.SPC", format!("BEGIN\n{keywords}\nEND\n"));
        self.run(&format!("--spec SPEC.SPC {arguments}"))
    }
}

impl Outcome {
    fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
