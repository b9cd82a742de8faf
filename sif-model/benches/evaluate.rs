//! Times the evaluation of SIF files.
//!
//! ```sh
//! cargo bench -p sif-model --bench evaluate -- [--hessian] /path/FILE.SIF [N=1000 ...] ...
//! ```
//!
//! For each file it prints the best time, of up to 20, for the Lagrangian and its gradient at the
//! start point; with `--hessian`, for the Lagrangian's sparse Hessian instead.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use sif_model::{ArgumentHessian, DecodeOptions, Derivatives, Evaluator, Order, Problem, decode};
use sif_syntax::Source;

const MOST_CALLS: usize = 20;
const LONGEST: Duration = Duration::from_secs(1);
const LARGEST_FILE: usize = 1 << 30;

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, words): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with("--"));
    let order = if flags.iter().any(|flag| flag == "--hessian") { Order::Hessian } else { Order::Gradient };
    println!("{:<12} {:>10} {:>10} {:>12}", "problem", "variables", "elements", "seconds");
    for case in words.chunk_by(|_, word| word.contains('=')) {
        let problem = load(&case[0], &case[1..]).map_err(|error| format!("{}: {error}", case[0]))?;
        let seconds = best_time(&problem, order)?.as_secs_f64();
        println!(
            "{:<12} {:>10} {:>10} {seconds:>12.3e}",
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

fn best_time(problem: &Problem, order: Order) -> Result<Duration, Box<dyn Error>> {
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    let mut hessian = (order == Order::Hessian).then(|| ArgumentHessian::without_zeros(problem));
    let (weights, mut gradient) = (vec![0.5; problem.group_count()], vec![0.0; problem.variable_count()]);
    let (began, mut best) = (Instant::now(), Duration::MAX);
    let mut x = problem.variables().start.clone();
    for _ in (0..MOST_CALLS).take_while(|_| began.elapsed() < LONGEST) {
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
    }
    Ok(best)
}
