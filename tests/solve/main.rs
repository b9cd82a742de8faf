//! `sif-solve`, driven from outside.

mod faults;
mod several;
mod single;
#[path = "../support/mod.rs"]
mod support;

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
