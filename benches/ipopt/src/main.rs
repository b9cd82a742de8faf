//! Times sif-solver beside Ipopt, both on the evaluator of sif-model.

mod ipopt;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use sif_model::{Cancel, DecodeOptions, Problem};
use sif_solver::{Options, Silent, Solver, Status, Stop};
use sif_syntax::Source;

use crate::ipopt::Outcome;

/// A solve is heavy if either solver takes longer than this many seconds.
const HEAVY: f64 = 0.1;

/// Solves each problem with sif-solver and then with Ipopt. Decoding is not timed.
#[derive(Parser)]
struct Args {
    /// SIF files or folders of them. `FILE:N=100,M=5` sets a file's parameters.
    #[arg(required = true)]
    paths: Vec<String>,
    /// Seconds for each solver on each problem.
    #[arg(long, default_value_t = 10)]
    time_limit: u64,
    /// Take only every so-many-th file.
    #[arg(long, default_value_t = NonZero::<usize>::MIN)]
    every: NonZero<usize>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let time_limit = Duration::from_secs(args.time_limit);
    let columns = format!("{:>6} {:>13} {:>6} {:>8}", "solved", "objective", "steps", "seconds");
    println!("{:10} {:>8} {:>8} | {:36} | Ipopt {}", "", "", "", "sif-solver", ipopt::version());
    println!("{:10} {:>8} {:>8} | {columns} | {columns}", "problem", "n", "m");
    let mut cases = Vec::new();
    for argument in &args.paths {
        let (path, parameters) =
            argument.rsplit_once(':').filter(|(_, rest)| rest.contains('=')).unwrap_or((argument, ""));
        let files = files(Path::new(path)).with_context(|| format!("cannot read {path}"))?;
        cases.extend(files.into_iter().map(|file| (file, parameters)));
    }
    let mut outcomes = Vec::new();
    for (file, parameters) in cases.into_iter().step_by(args.every.get()) {
        match compare(&file, parameters, time_limit) {
            Ok(pair) => outcomes.push(pair),
            Err(error) => eprintln!("{}: {error:#}", file.display()),
        }
    }
    summarize(&outcomes);
    Ok(())
}

fn files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sif")));
    files.sort();
    Ok(files)
}

fn load(file: &Path, parameters: &str) -> Result<Problem> {
    let mut options = DecodeOptions::default();
    let pairs = parameters.split(',').filter_map(|pair| pair.split_once('='));
    options.parameters.extend(pairs.map(|(name, value)| (name.to_owned(), value.to_owned())));
    let decoded = sif_model::decode(&Source::from_bytes(std::fs::read(file)?, 1 << 30)?.parse(), &options)?;
    ensure!(!decoded.has_errors(), "the file has errors, which sif-check shows");
    Ok(decoded.problem)
}

fn compare(file: &Path, parameters: &str, time_limit: Duration) -> Result<[Outcome; 2]> {
    let problem = load(file, parameters)?;
    let outcomes = [solve(&problem, time_limit)?, ipopt::solve(&problem, time_limit)?];
    print!("{:10} {:8} {:8}", problem.name(), problem.variable_count(), problem.constraint_count());
    for Outcome { solved, objective, iterations, seconds } in &outcomes {
        print!(" | {:>6} {objective:13.6e} {iterations:6} {seconds:8.4}", if *solved { "yes" } else { "no" });
    }
    println!();
    Ok(outcomes)
}

fn solve(problem: &Problem, time_limit: Duration) -> Result<Outcome> {
    let (options, started) = (Options::default(), Instant::now());
    let stop = Stop::new(Cancel::default(), Some(time_limit));
    let solution = Solver::new(problem, &options).stop(stop).solve(&mut Silent)?;
    Ok(Outcome {
        solved: solution.status == Status::Converged,
        objective: solution.objective,
        iterations: solution.counts.iterations,
        seconds: started.elapsed().as_secs_f64(),
    })
}

fn summarize(outcomes: &[[Outcome; 2]]) {
    let [ours, theirs] = [0, 1].map(|solver| outcomes.iter().filter(|pair| pair[solver].solved).count());
    println!("\nOf {} problems, sif-solver solved {ours} and Ipopt {theirs}.", outcomes.len());
    for (kind, least_seconds) in [("solves", 0.0), ("heavy solves", HEAVY)] {
        let logarithms: Vec<f64> = outcomes
            .iter()
            .filter(|[ours, theirs]| {
                ours.solved && theirs.solved && ours.seconds.max(theirs.seconds) > least_seconds
            })
            .map(|[ours, theirs]| (theirs.seconds / ours.seconds).ln())
            .collect();
        if !logarithms.is_empty() {
            let (count, ratio) =
                (logarithms.len(), (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp());
            println!("On {count} {kind} by both, sif-solver was {ratio:.1} times as fast (geometric mean).");
        }
    }
}
