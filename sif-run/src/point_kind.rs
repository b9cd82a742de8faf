//! The result of the second-order test, in words.

use sif_model::Problem;
use sif_solver::{SecondOrder, Solution};

/// How many constraints a line names.
const MOST_NAMES: usize = 4;

/// One line that says what kind of point a converged one is, and which multipliers not to trust.
pub(crate) fn describe(problem: &Problem, solution: &Solution, is_maximized: bool) -> Option<String> {
    let extremum = if is_maximized { "maximum" } else { "minimum" };
    let kind = match solution.second_order? {
        SecondOrder::Minimum if problem.group_count() == problem.constraint_count() => {
            "a feasible point".to_owned()
        }
        SecondOrder::Minimum => format!("a local {extremum}"),
        SecondOrder::Saddle => format!("a saddle, and no {extremum}: there are better points nearby"),
        SecondOrder::Degenerate => {
            format!("stationary; second derivatives do not tell whether it is a {extremum}")
        }
        _ => format!("stationary; testing for a {extremum} would have taken too long"),
    };
    let names = |rows: &[usize]| {
        let named: Vec<_> =
            rows.iter().take(MOST_NAMES).map(|&row| format!("`{}`", problem.constraint_name(row))).collect();
        match rows.len() - named.len() {
            0 => named.join(", "),
            others => format!("{} and {others} more", named.join(", ")),
        }
    };
    let remarks = [
        (
            &solution.dependent_constraints,
            "multipliers that are not unique, since the active gradients are dependent",
        ),
        (&solution.runaway_multipliers, "multipliers that run away"),
    ];
    let remarks = remarks.into_iter().filter(|(rows, _)| !rows.is_empty());
    Some(remarks.fold(kind, |line, (rows, remark)| format!("{line}; {remark}: {}", names(rows))))
}
