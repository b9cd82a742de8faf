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
    import(include_str!("../examples/ball.mod"), &options)
}

/// A flow over arcs that data list, with a slice of them in the balance of each node.
#[divan::bench(args = [10_000, 100_000], sample_count = 3)]
fn network(bencher: divan::Bencher, arcs: usize) {
    let nodes = arcs / 4;
    let mut text = format!(
        "set N := 1..{nodes}; set A within N cross N; param cost{{A}};
         var x{{A}} >= 0, <= 9;
         minimize f: sum{{(i,j) in A}} cost[i,j] * x[i,j];
         subject to balance{{k in N}}: sum{{(k,j) in A}} x[k,j] - sum{{(i,k) in A}} x[i,k] = 0;
         data; param : A : cost :=\n"
    );
    for arc in 0..arcs {
        let (from, step) = (arc / 4, [1, 2, 7, 30][arc % 4]);
        text += &format!("{} {} {}\n", from + 1, (from + step) % nodes + 1, 1 + arc % 17);
    }
    text.push(';');
    bencher.bench(|| import(&text, &DecodeOptions::default()));
}

/// The time until a model past a limit is refused.
#[divan::bench(args = [
    "var x; minimize f: sum{i in 1..1e12} (x-i)^2;",
    "var x{1..1e5, 1..1e5};",
    "var x{i in 1..1e5, j in 1..i};",
], sample_count = 3)]
fn refusal(text: &str) -> usize {
    let options = DecodeOptions::default();
    Model::read(text, &options).instantiate(&options).expect_err("a model past a limit").len()
}

fn import(text: &str, options: &DecodeOptions) -> usize {
    let model = Model::read(text, options);
    model.instantiate(options).expect("a sound model").cards("bench").expect("cards").text.len()
}
