//! `sif-check`, driven from outside.

mod cards;
mod commands;
mod diff;
mod examples;
mod export;
mod files;
mod guest;
mod import;
mod matrices;
mod models;
mod nl;
mod reports;
#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;
use support::{Outcome, Scratch};

const BANANA: &str = include_str!("../../examples/BANANA.SIF");
const CHAIN: &str = include_str!("../../examples/CHAIN.SIF");

/// A folder with `BANANA.SIF` and `CHAIN.SIF` in it.
fn scratch() -> Scratch {
    let scratch = Scratch::for_program(env!("CARGO_BIN_EXE_sif-check"));
    scratch.write("BANANA.SIF", BANANA);
    scratch.write("CHAIN.SIF", CHAIN);
    scratch
}

/// BANANA with a number that runs out of its field, which is a warning.
fn slipped() -> String {
    BANANA.replace("-1.5           Y", "-1.500000E-01  Y")
}

/// BANANA with a wrong derivative, which is an error.
fn wrong() -> String {
    BANANA.replace("2.0 * V", "3.0 * V")
}

fn json(outcome: &Outcome) -> Value {
    serde_json::from_str(&outcome.stdout).unwrap_or_else(|error| panic!("{error}: {}", outcome.stderr))
}
