//! `SAVEDATA.d`: the point at full precision, to restart from.

use std::io::{self, Write};

use sif_model::{Name, Problem};

use super::number::{Scientific, parse_real};
use super::solution_file::{inequalities, slacks};
use crate::Start;

const NAME_LABEL: &str = "problem name";

/// Writes a point. The slack variables follow from `constraints`, and are zero without them.
pub(super) fn write(
    output: &mut dyn Write,
    problem: &Problem,
    point: &Start,
    constraints: &[f64],
) -> io::Result<()> {
    writeln!(output, "{:16}{:<10} {NAME_LABEL}", "", problem.name())?;
    writeln!(
        output,
        "{:>24}   number of variables",
        problem.variable_count() + inequalities(problem).count()
    )?;
    writeln!(output, "{:>24}   number of groups", problem.group_count())?;
    writeln!(output, "{:>24}   penalty parameter", Scientific(point.penalty.unwrap_or(0.0), 16))?;
    let write_value = |output: &mut dyn Write, name: &Name, value| {
        writeln!(output, "{:>24}  {name}", Scientific(value, 16))
    };
    writeln!(output, "\n*   variables\n")?;
    let variables = problem.variables().names.iter().zip(point.x.iter().copied());
    variables
        .chain(slacks(problem, constraints))
        .try_for_each(|(name, value)| write_value(output, name, value))?;
    if problem.constraint_count() > 0 {
        writeln!(output, "\n*   Lagrange multipliers\n")?;
    }
    point
        .y
        .iter()
        .enumerate()
        .try_for_each(|(i, &value)| write_value(output, problem.constraint_name(i), value))
}

/// The line at fault, counted from 1, and what is wrong with it.
pub(super) type Refusal = (usize, String);

/// Reads a point, which must have been saved for `problem`.
pub(super) fn read(text: &str, problem: &Problem) -> Result<Start, Refusal> {
    let numbered = (1..).zip(text.lines().map(str::trim));
    let mut lines =
        Lines { rest: numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('*')), number: 1 };
    let first = lines.next("the problem's name")?;
    let name = first
        .strip_suffix(NAME_LABEL)
        .map_or_else(|| first.split(' ').next().unwrap_or(first), str::trim_end);
    if name != problem.name().trim() {
        return Err((lines.number, format!("it was saved for the problem {name}, not {}", problem.name())));
    }
    lines.expect_count("variables", problem.variable_count() + inequalities(problem).count())?;
    lines.expect_count("groups", problem.group_count())?;
    let penalty = lines.value("the penalty parameter")?.0;
    let x = problem.variables().names.iter().map(|name| lines.named_value(name)).collect::<Result<_, _>>()?;
    inequalities(problem).try_for_each(|i| lines.named_value(problem.constraint_name(i)).map(drop))?;
    let y = (0..problem.constraint_count())
        .map(|i| lines.named_value(problem.constraint_name(i)))
        .collect::<Result<_, _>>()?;
    match lines.rest.next() {
        Some((number, _)) => Err((number, "it has more values than the problem".to_owned())),
        None => Ok(Start { x, y, penalty: (penalty > 0.0).then_some(penalty) }),
    }
}

struct Lines<I> {
    rest: I,
    number: usize,
}

impl<'t, I: Iterator<Item = (usize, &'t str)>> Lines<I> {
    fn next(&mut self, wanted: &str) -> Result<&'t str, Refusal> {
        let line;
        (self.number, line) =
            self.rest.next().ok_or_else(|| (self.number, format!("it ends before {wanted}")))?;
        Ok(line)
    }

    /// A number, and the text after it.
    fn value(&mut self, wanted: &str) -> Result<(f64, &'t str), Refusal> {
        let line = self.next(wanted)?;
        let (number, label) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let value =
            parse_real(number).ok_or_else(|| (self.number, format!("`{number}` is not a finite number")))?;
        Ok((value, label.trim_start()))
    }

    fn expect_count(&mut self, things: &str, count: usize) -> Result<(), Refusal> {
        let saved = self.value(&format!("the number of {things}"))?.0;
        if saved == count as f64 {
            Ok(())
        } else {
            Err((self.number, format!("it was saved for {saved} {things}, and the problem has {count}")))
        }
    }

    fn named_value(&mut self, name: &Name) -> Result<f64, Refusal> {
        match self.value(name.as_str())? {
            (value, label) if label == name.as_str().trim() => Ok(value),
            (_, label) => Err((self.number, format!("it has `{label}` where the problem has `{name}`"))),
        }
    }
}
