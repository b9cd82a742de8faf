//! Time of importing a model, as it grows.
//!
//! `cargo bench --bench import`

use sif_ampl::Model;
use sif_model::DecodeOptions;

fn main() {
    divan::main();
}

/// From the text of the formulas to cards that have been read back and compared with them.
#[divan::bench(args = [100, 10_000, 100_000, 1_000_000], sample_count = 5)]
fn ball(variables: usize) -> usize {
    let mut options = DecodeOptions::default();
    options.parameters.push(("N".to_owned(), variables.to_string()));
    let model = Model::read(include_str!("../examples/ball.mod"), &options);
    model.instantiate(&options).expect("a sound model").cards("ball").expect("cards").text.len()
}
