//! Times the evaluation of SIF files.
//!
//! ```sh
//! cargo bench -p sif-model --bench evaluate -- [--hessian] [--exact] [/path/FILE.SIF [N=1000 ...] ...]
//! ```
//!
//! For each file it prints the time of the first call, and the best within half a second or five calls, for
//! the Lagrangian and its gradient at the start point; with `--hessian`, for its sparse Hessian instead.
//! `--exact` takes no derivative from the cards. Without a file, it times one that integrates in Fortran.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use sif_model::{ArgumentHessian, DecodeOptions, Derivatives, Evaluator, Order, Problem, decode};
use sif_syntax::Source;

/// Routines that run for long are compiled within this time.
const LEAST_TIME: Duration = Duration::from_millis(500);
const LEAST_CALLS: usize = 5;
const LARGEST_FILE: usize = 1 << 30;

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, mut words): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with("--"));
    let has = |wanted: &str| flags.iter().any(|flag| flag == wanted);
    let order = if has("--hessian") { Order::Hessian } else { Order::Gradient };
    let derivatives = if has("--exact") { Derivatives::Exact } else { Derivatives::AsWritten };
    if words.is_empty() {
        words.push(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/SHOOTING.SIF").to_owned());
    }
    println!("{:<12} {:>10} {:>10} {:>12} {:>12}", "problem", "variables", "elements", "first s", "best s");
    for case in words.chunk_by(|_, word| word.contains('=')) {
        let problem = load(&case[0], &case[1..]).map_err(|error| format!("{}: {error}", case[0]))?;
        let [first, best] = times(&problem, order, derivatives)?.map(|time| time.as_secs_f64());
        println!(
            "{:<12} {:>10} {:>10} {first:>12.3e} {best:>12.3e}",
            problem.name(),
            problem.variable_count(),
            problem.element_count()
        );
    }
    Ok(())
}

fn load(path: &str, settings: &[String]) -> Result<Problem, Box<dyn Error>> {
    let tree = Source::from_bytes(std::fs::read(path)?, LARGEST_FILE)?.parse();
    let mut options = DecodeOptions::default();
    let settings = settings.iter().filter_map(|setting| setting.split_once('='));
    options.parameters.extend(settings.map(|(name, value)| (name.to_owned(), value.to_owned())));
    let decoded = decode(&tree, &options)?;
    match decoded.findings.iter().find(|finding| finding.is_error()) {
        Some(finding) => Err(finding.message.clone().into()),
        None => Ok(decoded.problem),
    }
}

/// The first time and the best.
fn times(problem: &Problem, order: Order, derivatives: Derivatives) -> Result<[Duration; 2], Box<dyn Error>> {
    let mut evaluator = Evaluator::new(problem, derivatives);
    let mut hessian = (order == Order::Hessian).then(|| ArgumentHessian::without_zeros(problem));
    let (weights, mut gradient) = (vec![0.5; problem.group_count()], vec![0.0; problem.variable_count()]);
    let (began, mut first, mut best) = (Instant::now(), None, Duration::MAX);
    let mut x = problem.variables().start.clone();
    for _ in (0..).take_while(|&call| call < LEAST_CALLS || began.elapsed() < LEAST_TIME) {
        // A routine that is called again with the same values would not run.
        x.iter_mut().for_each(|value| *value += 1e-12 * value.abs().max(1.0));
        let start = Instant::now();
        evaluator.evaluate(black_box(&x), order)?;
        black_box(
            evaluator.group_values().iter().zip(&weights).map(|(value, weight)| value * weight).sum::<f64>(),
        );
        match &mut hessian {
            Some(hessian) => hessian.update(&evaluator, &weights),
            None => evaluator.gradient(&weights, black_box(&mut gradient)),
        }
        best = best.min(start.elapsed());
        first.get_or_insert(best);
    }
    Ok([first.unwrap_or(best), best])
}
