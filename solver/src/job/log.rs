//! The iteration log.

use std::io::{self, Write};

use sif_model::{Name, Problem};

use super::number::Scientific;
use crate::{Iteration, Method, Observer};

/// How many variables level 3 shows.
const FIRST_VARIABLES: usize = 8;

/// What a [`Log`] shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Printing {
    /// 0 nothing, 1 a line for each iteration, 2 longer lines, 3 the first variables too, 4 all
    /// variables, 5 the multipliers too, over 100 every digit. Default: 1.
    pub level: usize,
    /// The first iteration shown. Default: 0.
    pub first: usize,
    /// The last iteration shown. Default: no last.
    pub last: usize,
    /// One in this many iterations is shown. Default: all up to 50, then ever fewer, and each method's first.
    pub interval: Option<usize>,
    /// Whether a [`Job`](crate::Job) notes the range of the Curtis-Reid factors. Default: no.
    pub scale_range: bool,
    /// Whether it notes every one of them. Default: no.
    pub scale_factors: bool,
}

impl Default for Printing {
    fn default() -> Self {
        Self {
            level: 1,
            first: 0,
            last: usize::MAX,
            interval: None,
            scale_range: false,
            scale_factors: false,
        }
    }
}

impl Printing {
    fn shows(&self, iteration: usize, starts_turn: bool) -> bool {
        let is_sure = iteration <= 50 || starts_turn;
        let interval = self.interval.unwrap_or(if is_sure { 1 } else { 10usize.pow(iteration.ilog10()) });
        (self.first..=self.last).contains(&iteration)
            && (iteration - self.first).is_multiple_of(interval.max(1))
    }
}

/// An observer that writes a table of the iterations.
///
/// A failure to write ends the log but not the solve; [`Log::finish`] reports it.
#[derive(Debug)]
pub struct Log<'p, W> {
    problem: &'p Problem,
    printing: Printing,
    output: W,
    needs_heading: bool,
    failure: Option<io::Error>,
}

impl<'p, W: Write> Log<'p, W> {
    /// A log of a solve of `problem`.
    pub fn new(problem: &'p Problem, printing: Printing, output: W) -> Self {
        Self { problem, printing, output, needs_heading: true, failure: None }
    }

    /// The output, or the first failure to write to it.
    pub fn finish(self) -> io::Result<W> {
        self.failure.map_or(Ok(self.output), Err)
    }

    fn write(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) {
        if self.printing.level > 0 && self.failure.is_none() {
            self.failure = write(self).and_then(|()| self.output.flush()).err();
        }
    }

    fn details<'a>(&self, iteration: &Iteration<'a>) -> &'a [(&'static str, f64)] {
        if self.printing.level >= 2 { iteration.details } else { &[] }
    }

    fn write_heading(&mut self, iteration: &Iteration<'_>) -> io::Result<()> {
        write!(
            self.output,
            "{:>6} {:>15} {:>10} {:>10} {:>9}",
            "iter", "objective", "violation", "optimality", "step"
        )?;
        if iteration.parameter.is_some() {
            write!(self.output, " {:>9}", "mu")?;
        }
        self.details(iteration).iter().try_for_each(|(label, _)| write!(self.output, " {label:>9}"))?;
        writeln!(self.output)
    }

    fn write_row(&mut self, iteration: &Iteration<'_>) -> io::Result<()> {
        let short = |value: f64| Scientific(value, 2);
        write!(self.output, "{:>6} {:>15}", iteration.total, Scientific(iteration.objective, 7))?;
        write!(self.output, " {:>10} {:>10}", short(iteration.infeasibility), short(iteration.optimality))?;
        [iteration.step]
            .iter()
            .chain(&iteration.parameter)
            .try_for_each(|&value| write!(self.output, " {:>9}", short(value)))?;
        for &(_, value) in self.details(iteration) {
            match value {
                _ if value.is_nan() => write!(self.output, " {:>9}", "-")?,
                _ if value.fract() == 0.0 && value.abs() < 1e8 => write!(self.output, " {value:>9}")?,
                _ => write!(self.output, " {:>9}", short(value))?,
            }
        }
        writeln!(self.output, "{}{}", if iteration.remark.is_empty() { "" } else { "  " }, iteration.remark)
    }

    fn write_point(&mut self, iteration: &Iteration<'_>) -> io::Result<()> {
        let (problem, level) = (self.problem, self.printing.level);
        let shown = match level {
            ..3 => 0,
            3 => FIRST_VARIABLES,
            _ => usize::MAX,
        };
        self.write_values("x", problem.variables().names.iter().zip(iteration.x).take(shown))?;
        let multipliers = iteration.y.iter().enumerate().map(|(i, y)| (problem.constraint_name(i), y));
        if level >= 5 { self.write_values("y", multipliers) } else { Ok(()) }
    }

    fn write_values<'a>(
        &mut self,
        label: &str,
        mut values: impl Iterator<Item = (&'a Name, &'a f64)>,
    ) -> io::Result<()> {
        let decimals = if self.printing.level > 100 { 16 } else { 5 };
        let width = decimals + 7;
        values.try_for_each(|(name, &value)| {
            writeln!(self.output, "{label:>10} {name:<10} {:>width$}", Scientific(value, decimals))
        })
    }
}

impl<W: Write> Observer for Log<'_, W> {
    fn method_started(&mut self, method: Method, reason: &str) {
        self.needs_heading = true;
        self.write(|log| writeln!(log.output, "method {method}: {reason}"));
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        if self.printing.shows(iteration.total, self.needs_heading) {
            self.write(|log| {
                if std::mem::take(&mut log.needs_heading) {
                    log.write_heading(iteration)?;
                }
                log.write_row(iteration)?;
                log.write_point(iteration)
            });
        }
    }

    fn note(&mut self, text: &str) {
        self.write(|log| writeln!(log.output, "note: {text}"));
    }
}
