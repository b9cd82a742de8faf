//! `SOLUTION.d`: the point, as cards for the START POINT section.

use std::collections::HashSet;
use std::io::{self, Write};

use sif_model::{Name, Problem};

use super::number::Scientific;
use crate::Solution;

/// The name and value of each inequality's slack variable: its distance from zero, before scaling.
pub(super) fn slacks<'a>(problem: &'a Problem, values: &'a [f64]) -> impl Iterator<Item = (&'a Name, f64)> {
    let constraints = problem.constraints();
    inequalities(problem).map(|i| {
        let value = values.get(i).copied().filter(|value| value.is_finite()).unwrap_or(0.0);
        let scale = problem.groups().scales[constraints.groups[i] as usize];
        (
            problem.constraint_name(i),
            (value.max(constraints.lower[i]).min(constraints.upper[i]) * scale).abs(),
        )
    })
}

pub(super) fn inequalities(problem: &Problem) -> impl Iterator<Item = usize> {
    let constraints = problem.constraints();
    (0..problem.constraint_count()).filter(|&i| constraints.lower[i] != constraints.upper[i])
}

pub(super) fn write(
    output: &mut dyn Write,
    problem: &Problem,
    solution: &Solution,
    maximize: bool,
) -> io::Result<()> {
    writeln!(output, "*   Solution of problem {}: {}", problem.name(), solution.status)?;
    writeln!(output, "*   penalty parameter {}", Scientific(solution.penalty.unwrap_or(0.0), 4))?;
    writeln!(output, "\n*   variables\n")?;
    for (name, &value) in problem.variables().names.iter().zip(&solution.x) {
        write_card(output, "", name, value)?;
    }
    if problem.constraint_count() > 0 {
        // On a plain card, a name that is also a variable's would set that variable.
        let variables: HashSet<&Name> = problem.variables().names.iter().collect();
        for (name, value) in slacks(problem, &solution.constraints) {
            write_card(output, if variables.contains(name) { "*" } else { "" }, name, value)?;
        }
        writeln!(output, "\n*   Lagrange multipliers\n")?;
        for (i, &value) in solution.y.iter().enumerate() {
            let name = problem.constraint_name(i);
            write_card(output, if variables.contains(name) { " M" } else { "" }, name, value)?;
        }
    }
    if problem.group_count() > problem.constraint_count() && solution.objective.is_finite() {
        let code = if maximize { "XU" } else { "XL" };
        writeln!(output, "\n {code} {:<20}{:>12}", "solution", field(solution.objective))?;
    }
    Ok(())
}

fn write_card(output: &mut dyn Write, start: &str, name: &Name, value: f64) -> io::Result<()> {
    // A long name, from an MPS file, pushes the value along and must not run into it.
    let gap = if name.as_str().chars().count() > 10 { " " } else { "" };
    writeln!(output, "{start:<4}Solution  {name:<10}{gap}{:>12}", field(value))
}

/// As many decimals as fit twelve columns.
fn field(value: f64) -> Scientific {
    let has_long_exponent = value != 0.0 && !(1e-99..9.9e99).contains(&value.abs());
    Scientific(value, if has_long_exponent { 4 } else { 5 })
}
