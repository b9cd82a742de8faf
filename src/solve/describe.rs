//! What a person reads before and after the log of one solve.

use std::io::{self, Write};
use std::path::Path;

use clap::builder::styling::AnsiColor;
use sif_check::report::printable;
use sif_model::Problem;
use sif_solver::{Options, Solution, Status};

use super::record::{Record, number};
use crate::output::counted;

/// How many violated constraints are named.
const WORST_CONSTRAINTS: usize = 5;
/// A point of up to this many variables is shown.
const SMALL_POINT: usize = 10;

pub(super) fn sizes(problem: &Problem) -> String {
    let (variables, constraints) =
        (counted(problem.variable_count(), "variable"), counted(problem.constraint_count(), "constraint"));
    format!("{}: {variables}, {constraints}", problem.name())
}

/// The groups and elements, by type.
pub(super) fn structure(problem: &Problem) -> String {
    let (groups, elements) = (problem.groups(), problem.elements());
    let mut lines = vec![
        format!(
            "{}, with {}",
            counted(problem.group_count(), "group"),
            counted(groups.linear.entries().len(), "linear coefficient")
        ),
        counted(problem.element_count(), "nonlinear element"),
    ];
    for (index, kind) in (0..).zip(problem.group_types()) {
        let uses = groups.types.iter().filter(|&&used| used == Some(index)).count();
        lines.push(format!("group type {}: {}", kind.name, counted(uses, "group")));
    }
    for (index, kind) in (0..).zip(problem.element_types()) {
        let uses = elements.types.iter().filter(|&&used| used == index).count();
        lines.push(format!(
            "element type {}: {} of {}",
            kind.name,
            counted(uses, "element"),
            counted(kind.variables.len(), "variable")
        ));
    }
    lines.join("\n")
}

/// The status with its cause, the figures of the point, and where the files are.
pub(super) fn write_result(
    out: &mut impl Write,
    problem: &Problem,
    options: &Options,
    solution: &Solution,
    record: &Record,
    folder: &Path,
) -> io::Result<()> {
    let colour = if record.has_converged() { AnsiColor::Green } else { AnsiColor::Yellow };
    let (style, iterations) = (colour.on_default().bold(), counted(solution.counts.iterations, "iteration"));
    writeln!(
        out,
        "{style}{}{style:#} after {iterations}, {:.3} s",
        solution.status,
        record.seconds.unwrap_or_default()
    )?;
    for line in solution.message.as_deref().into_iter().chain(advice(solution.status)) {
        writeln!(out, "  {}", printable(line))?;
    }
    let mut figure = |label: &str, value: Option<f64>, digits: usize, remark: &str| {
        value.map_or(Ok(()), |value| {
            writeln!(out, "  {:<10} {}{remark}", printable(label), number(value, digits))
        })
    };
    let recorded =
        record.recorded_objective.map(|value| format!("  (the file records {})", number(value, 8)));
    figure("objective", record.objective, 8, &recorded.unwrap_or_default())?;
    figure("violation", record.violation.filter(|_| problem.constraint_count() > 0), 2, "")?;
    figure("optimality", record.optimality, 2, "")?;
    if record.has_converged() && problem.variable_count() <= SMALL_POINT {
        problem
            .variables()
            .names
            .iter()
            .zip(&solution.x)
            .try_for_each(|(name, &x)| figure(name.as_str(), Some(x), 6, ""))?;
    }
    if !record.has_converged() {
        write_worst_constraints(out, problem, solution, options.constraint_accuracy)?;
    }
    let place = if folder == Path::new(".") { String::new() } else { format!(" in {}", folder.display()) };
    writeln!(out, "wrote SOLUTION.d, SUMMARY.d and SAVEDATA.d{place}")?;
    out.flush()
}

fn advice(status: Status) -> Option<&'static str> {
    match status {
        Status::Infeasible => {
            Some("no point near this one meets the constraints; another start point may find one")
        }
        Status::Unbounded => {
            Some("the objective goes on improving without end; a bound or constraint may be missing")
        }
        Status::IterationLimit | Status::TimeLimit | Status::Cancelled => {
            Some("--restart goes on from this point")
        }
        Status::Stalled => {
            Some("`sif-check` finds wrong derivatives, a common cause; poor scaling is another")
        }
        _ => None,
    }
}

fn write_worst_constraints(
    out: &mut impl Write,
    problem: &Problem,
    solution: &Solution,
    tolerance: f64,
) -> io::Result<()> {
    let violated = solution.violated_constraints(problem, tolerance);
    if !violated.is_empty() {
        writeln!(out, "  {} violated, the worst first:", counted(violated.len(), "constraint"))?;
    }
    violated.iter().take(WORST_CONSTRAINTS).try_for_each(|&(constraint, amount)| {
        writeln!(
            out,
            "    {:<10} by {}",
            printable(problem.constraint_name(constraint).as_str()),
            number(amount, 4)
        )
    })
}
