//! From the spec file and the flags to a job.

use std::path::Path;

use anyhow::{bail, ensure};
use sif_check::report::FileReport;
use sif_run::Warning;
use sif_solver::{Job, Method, Optimizer, lancelot, spec};
use sif_syntax::Severity;

use super::args::{Args, Hessians, LancelotArgs, LinearSolver, TrustRegion};
use crate::input::read_source;
use crate::output::{self, counted};

/// What the spec file and the flags ask for.
#[derive(Default)]
pub(super) struct Settings {
    pub job: Job,
    /// The spec file's keywords that the method does not read.
    pub warnings: Vec<Warning>,
}

pub(super) fn read(args: &Args) -> anyhow::Result<Settings> {
    let Settings { mut job, warnings } =
        args.spec.as_deref().map_or_else(|| Ok(Settings::default()), |path| read_spec(path, args))?;
    let options = &mut job.options;
    if args.lancelot != LancelotArgs::default() {
        if let Some(method) = args.method.filter(|&method| method != Method::Lancelot) {
            bail!("--method {method} does not go with the options of the lancelot method");
        }
        options.method = Method::Lancelot;
        apply(&args.lancelot, &mut options.lancelot);
    }
    options.method = args.method.unwrap_or(options.method);
    options.maximize |= args.maximize;
    options.max_iterations = args.max_iterations.unwrap_or(options.max_iterations);
    options.constraint_accuracy = args.constraint_accuracy.unwrap_or(options.constraint_accuracy);
    options.gradient_accuracy = args.gradient_accuracy.unwrap_or(options.gradient_accuracy);
    job.restart |= args.restart;
    job.save_every = args.save_every.unwrap_or(job.save_every);
    job.printing.level = args.print_level.unwrap_or(if args.json { 0 } else { job.printing.level });
    job.optimizer = match args.lancelot.optimizer {
        Some(1) => Some(Optimizer::Sbmin),
        Some(2) => Some(Optimizer::Auglg),
        _ => None,
    };
    Ok(Settings { job, warnings })
}

/// Shows the file's warnings and errors, and fails if it has an error.
fn read_spec(path: &Path, args: &Args) -> anyhow::Result<Settings> {
    let text = read_source(path, &args.input)?.text;
    let mut spec = spec::parse(&text);
    let findings = spec.findings.extract_if(.., |finding| finding.severity > Severity::Hint).collect();
    let report = FileReport::new(path.display().to_string(), &text, findings);
    let errors = report.count(Severity::Error);
    if args.worker.is_none() {
        output::print_findings(&[report])?;
    }
    ensure!(errors == 0, "{} has {}", path.display(), counted(errors, "error"));
    let ignored = spec.inapplicable(args.method.unwrap_or(spec.job.options.method));
    let warnings = FileReport::new(path.display().to_string(), &text, ignored).located().collect();
    Ok(Settings { job: spec.job, warnings })
}

fn apply(flags: &LancelotArgs, options: &mut lancelot::Options) {
    if let Some(solver) =
        flags.linear_solver.map(linear_solver).or(flags.band.map(lancelot::LinearSolver::Band))
    {
        options.linear_solver = solver;
    }
    options.hessians = match flags.hessians {
        None => options.hessians,
        Some(Hessians::Exact) => lancelot::Hessians::Exact,
        Some(Hessians::Bfgs) => lancelot::Hessians::Bfgs,
        Some(Hessians::Dfp) => lancelot::Hessians::Dfp,
        Some(Hessians::Psb) => lancelot::Hessians::Psb,
        Some(Hessians::Sr1) => lancelot::Hessians::Sr1,
    };
    options.trust_region = match flags.trust_region {
        None => options.trust_region,
        Some(TrustRegion::Box) => lancelot::TrustRegion::Box,
        Some(TrustRegion::Ball) => lancelot::TrustRegion::Ball,
    };
    options.initial_radius = flags.radius.or(options.initial_radius);
    options.initial_penalty = flags.penalty.or(options.initial_penalty);
    options.scale_variables |= flags.scale;
    options.scale_constraints |= flags.scale;
}

fn linear_solver(flag: LinearSolver) -> lancelot::LinearSolver {
    match flag {
        LinearSolver::Automatic => lancelot::LinearSolver::Automatic,
        LinearSolver::Cg => lancelot::LinearSolver::ConjugateGradient,
        LinearSolver::Diagonal => lancelot::LinearSolver::Diagonal,
        LinearSolver::ExpandingBand => lancelot::LinearSolver::ExpandingBand,
        LinearSolver::Munksgaard => lancelot::LinearSolver::Munksgaard,
        LinearSolver::SchnabelEskow => lancelot::LinearSolver::SchnabelEskow,
        LinearSolver::Gmps => lancelot::LinearSolver::GillMurrayPonceleonSaunders,
        LinearSolver::Multifrontal => lancelot::LinearSolver::Multifrontal,
        LinearSolver::ModifiedMultifrontal => lancelot::LinearSolver::ModifiedMultifrontal,
    }
}
