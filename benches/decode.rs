//! Time and memory of parsing and decoding, as problems grow.
//!
//! `cargo bench --bench decode`

use std::fmt::Write;

use divan::{AllocProfiler, Bencher};
use sif_model::{DecodeOptions, decode};
use sif_syntax::Tree;

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const VARIABLES: [usize; 3] = [10_000, 100_000, 1_000_000];

fn main() {
    divan::main();
}

fn measure(bencher: Bencher, text: &str, options: &DecodeOptions) {
    bencher.bench_local(|| {
        let decoded = decode(&Tree::parse(text), options).expect("known parameters");
        assert!(!decoded.has_errors());
        decoded
    });
}

/// A short file whose loops make the variables, and half as many constraints and elements.
#[divan::bench(args = VARIABLES, sample_count = 5)]
fn looped(bencher: Bencher, variables: usize) {
    let mut options = DecodeOptions::default();
    options.parameters.push(("N".to_owned(), (variables / 2).to_string()));
    measure(bencher, include_str!("../examples/CHAIN.SIF"), &options);
}

/// A linear program with a card for each row and each column, as in an MPS file.
#[divan::bench(args = VARIABLES, sample_count = 5)]
fn flat(bencher: Bencher, variables: usize) {
    let rows = variables / 2;
    let mut text = "NAME          FLAT\nROWS\n N  COST\n".to_owned();
    (0..rows).try_for_each(|row| writeln!(text, " G  R{row}")).expect("a string takes anything");
    text.push_str("COLUMNS\n");
    for column in 0..variables {
        let row = column * 7919 % rows;
        writeln!(text, "    C{column:<9}COST      1.5            R{row:<9}0.25")
            .expect("a string takes anything");
    }
    text.push_str("ENDATA\n");
    measure(bencher, &text, &DecodeOptions::default());
}
