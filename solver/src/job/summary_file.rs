//! `SUMMARY.d`: three lines on the problem, the options and the work done.

use std::io::{self, Write};
use std::time::Duration;

use sif_model::{GroupKind, Problem};

use super::number::Scientific;
use super::settings::{Job, Optimizer};
use super::solution_file::inequalities;
use crate::lancelot::{self, CauchyPoint, Hessians, LinearSolver, TrustRegion};
use crate::{Method, Solution, Status};

pub(super) fn write(
    output: &mut dyn Write,
    problem: &Problem,
    job: &Job,
    solution: &Solution,
    time: Duration,
) -> io::Result<()> {
    let (name, slacks) = (problem.name(), inequalities(problem).count());
    write!(output, "{name:<10}")?;
    let sizes = variable_counts(problem).into_iter().chain([slacks]).chain(group_counts(problem));
    sizes.into_iter().try_for_each(|count| write!(output, " {count:>6}"))?;

    let sense = if job.options.maximize { "MAX" } else { "MIN" };
    let (optimizer, codes) = match solution.method {
        Method::InteriorPoint | Method::Convex => ("IPM", [0; 6]),
        Method::Marquardt => ("LM", [0; 6]),
        _ if problem.constraint_count() > 0 || job.optimizer == Some(Optimizer::Auglg) => {
            ("AUGLG", option_codes(&job.options.lancelot))
        }
        _ => ("SBMIN", option_codes(&job.options.lancelot)),
    };
    write!(output, "\n{name:<10} {:>6} {sense} {optimizer:<5} (", problem.variable_count() + slacks)?;
    codes.iter().try_for_each(|code| write!(output, " {code}"))?;
    let counts = solution.counts;
    write!(
        output,
        " ) {:>6} {:>6} {:>8}",
        counts.iterations, counts.derivative_evaluations, counts.cg_iterations
    )?;
    writeln!(output, " {:>3}", exit_condition(solution.status))?;
    writeln!(output, "{name:<10} {:>10.3} {:>20}", time.as_secs_f64(), Scientific(solution.objective, 12))
}

/// Free, fixed, bounded below, bounded above, and bounded on both sides.
fn variable_counts(problem: &Problem) -> [usize; 5] {
    let mut counts = [0; 5];
    for (lower, upper) in problem.variables().lower.iter().zip(&problem.variables().upper) {
        let kind = match (lower.is_finite(), upper.is_finite()) {
            (false, false) => 0,
            _ if lower == upper => 1,
            (true, false) => 2,
            (false, true) => 3,
            (true, true) => 4,
        };
        counts[kind] += 1;
    }
    counts
}

/// Linear and nonlinear groups: of the objective, of equations and of inequalities.
fn group_counts(problem: &Problem) -> [usize; 6] {
    let (groups, mut counts) = (problem.groups(), [0; 6]);
    for (group, kind) in groups.kinds.iter().enumerate() {
        let first = match kind {
            GroupKind::Objective => 0,
            GroupKind::Equal => 2,
            GroupKind::AtLeast | GroupKind::AtMost => 4,
        };
        counts[first + usize::from(groups.types[group].is_some() || !groups.elements[group].is_empty())] += 1;
    }
    counts
}

fn option_codes(options: &lancelot::Options) -> [u8; 6] {
    let linear_solver = match options.linear_solver {
        LinearSolver::ConjugateGradient => 1,
        LinearSolver::Diagonal => 2,
        LinearSolver::User(_) => 3,
        LinearSolver::ExpandingBand => 4,
        LinearSolver::Munksgaard => 5,
        LinearSolver::SchnabelEskow => 6,
        LinearSolver::GillMurrayPonceleonSaunders => 7,
        LinearSolver::Band(_) => 8,
        LinearSolver::Multifrontal => 11,
        LinearSolver::ModifiedMultifrontal => 12,
        LinearSolver::Automatic => 13,
    };
    let hessians = match options.hessians {
        Hessians::Exact => 0,
        Hessians::Bfgs => 1,
        Hessians::Dfp => 2,
        Hessians::Psb => 3,
        Hessians::Sr1 => 4,
    };
    [
        if options.trust_region == TrustRegion::Ball { 1 } else { 2 },
        linear_solver,
        u8::from(options.finite_differences),
        hessians,
        if options.cauchy_point == CauchyPoint::Exact { 1 } else { 2 },
        if options.accurate_subproblems { 1 } else { 2 },
    ]
}

fn exit_condition(status: Status) -> u8 {
    match status {
        Status::Converged => 0,
        Status::IterationLimit => 1,
        Status::Stalled => 3,
        Status::Infeasible => 8,
        Status::Cancelled => 10,
        Status::EvaluationError => 13,
        Status::Unbounded => 18,
        Status::TimeLimit => 19,
    }
}
