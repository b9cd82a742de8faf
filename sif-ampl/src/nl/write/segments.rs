//! The header and the segments of the file.

use std::fmt::{Display, Formatter, Result};

use sif_model::Problem;

use super::bodies::{Bodies, Body};
use super::layout::{self, Domain, Layout, Nonlinear};
use super::prefix::Number;

pub(super) struct File<'a> {
    pub(super) problem: &'a Problem,
    pub(super) layout: &'a Layout,
    pub(super) bodies: &'a Bodies,
    /// The longest names of a row and of a column.
    pub(super) longest: [usize; 2],
    pub(super) is_maximized: bool,
}

impl Display for File<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let Self { problem, layout, bodies, .. } = self;
        self.header(out)?;
        out.write_str(&bodies.definitions.text)?;
        for (row, body) in bodies.constraints.iter().enumerate() {
            write!(out, "C{row}\n{}", body.expression)?;
        }
        write!(out, "O0 {}\n{}", u8::from(self.is_maximized), bodies.objective.expression)?;
        // AMPL's Lagrangian is f − y'c.
        start_values(
            'd',
            layout.constraints.iter().map(|&row| -problem.constraints().multipliers[row]),
            out,
        )?;
        start_values('x', layout.variables.iter().map(|&variable| problem.variables().start[variable]), out)?;
        intervals('r', self.constraint_bounds(), out)?;
        intervals('b', layout.variables.iter().map(|&variable| layout::bounds(problem, variable)), out)?;
        self.column_counts(out)?;
        for (row, body) in bodies.constraints.iter().enumerate() {
            linear_terms('J', row, body, out)?;
        }
        linear_terms('G', 0, &bodies.objective, out)
    }
}

impl File<'_> {
    fn constraint_bounds(&self) -> impl ExactSizeIterator<Item = (f64, f64)> {
        let (bounds, rows) = (self.problem.constraints(), self.layout.constraints.iter());
        rows.zip(&self.bodies.constraints)
            .map(|(&row, body)| (bounds.lower[row] - body.offset, bounds.upper[row] - body.offset))
    }

    fn header(&self, out: &mut Formatter) -> Result {
        use Nonlinear::*;
        let Self { problem, layout, bodies, longest: [longest_row, longest_column], .. } = self;
        let name: String = problem.name().chars().filter(char::is_ascii_graphic).take(40).collect();
        let (n, m) = (problem.variable_count(), problem.constraint_count());
        let two_sided = || self.constraint_bounds().filter(|ends| ends.0.is_finite() && ends.1.is_finite());
        let equations = two_sided().filter(|(lower, upper)| lower == upper).count();
        let ranges = two_sided().count() - equations;
        let is_nonlinear = layout.objective_groups.iter().any(|&group| !problem.is_linear_group(group));
        let count = |wanted| layout.classes.iter().filter(|class| class.0 == wanted).count();
        let both = count(InBoth);
        let in_constraints = both + count(InConstraints);
        // These are lengths of prefixes, and the objective's own variables follow the constraints'.
        let in_objective = if count(InObjective) == 0 { both } else { in_constraints + count(InObjective) };
        let [binary, linear, integer_both, integer_constraints, integer_objective] = [
            (Nowhere, Domain::Binary),
            (Nowhere, Domain::Integer),
            (InBoth, Domain::Integer),
            (InConstraints, Domain::Integer),
            (InObjective, Domain::Integer),
        ]
        .map(|wanted| layout.classes.iter().filter(|&&class| class == wanted).count());
        let entries: usize = bodies.constraints.iter().map(|body| body.linear.len()).sum();
        let (defined, for_constraints) = (bodies.definitions.count, bodies.constraint_definitions);

        writeln!(out, "g3 1 1 0\t# problem {name}")?;
        writeln!(
            out,
            " {n} {m} 1 {ranges} {equations}\t# variables, constraints, objectives, ranges, equations"
        )?;
        writeln!(
            out,
            " {} {}\t# nonlinear constraints, objectives",
            layout.nonlinear_rows,
            u8::from(is_nonlinear)
        )?;
        writeln!(out, " 0 0\t# network constraints")?;
        writeln!(
            out,
            " {in_constraints} {in_objective} {both}\t# nonlinear variables: constraints, objective, both"
        )?;
        writeln!(out, " 0 0 0 1\t# network variables, functions, arithmetic, flags")?;
        write!(out, " {binary} {linear} {integer_both} {integer_constraints} {integer_objective}")?;
        writeln!(out, "\t# discrete variables: binary, integer, nonlinear")?;
        writeln!(out, " {entries} {}\t# entries: Jacobian, gradient", bodies.objective.linear.len())?;
        writeln!(out, " {longest_row} {longest_column}\t# longest names: rows, columns")?;
        writeln!(out, " 0 {for_constraints} {} 0 0\t# defined variables", defined - for_constraints)
    }

    /// Where each column of the Jacobian but the last ends.
    fn column_counts(&self, out: &mut Formatter) -> Result {
        let mut counts = vec![0usize; self.problem.variable_count()];
        self.bodies.constraints.iter().flat_map(|body| &body.linear).for_each(|term| counts[term.0] += 1);
        counts.pop();
        writeln!(out, "k{}", counts.len())?;
        let mut end = 0;
        counts.into_iter().try_for_each(|count| {
            end += count;
            writeln!(out, "{end}")
        })
    }
}

/// What is left out starts at 0.
fn start_values(letter: char, values: impl Iterator<Item = f64>, out: &mut Formatter) -> Result {
    let given: Vec<_> = values.enumerate().filter(|&(_, value)| value != 0.0).collect();
    sparse_vector(format_args!("{letter}"), &given, out)
}

fn linear_terms(letter: char, row: usize, body: &Body, out: &mut Formatter) -> Result {
    sparse_vector(format_args!("{letter}{row} "), &body.linear, out)
}

fn sparse_vector(heading: impl Display, entries: &[(usize, f64)], out: &mut Formatter) -> Result {
    if !entries.is_empty() {
        writeln!(out, "{heading}{}", entries.len())?;
    }
    entries.iter().try_for_each(|&(index, value)| writeln!(out, "{index} {}", Number(value)))
}

fn intervals(
    letter: char,
    mut ends: impl ExactSizeIterator<Item = (f64, f64)>,
    out: &mut Formatter,
) -> Result {
    if ends.len() > 0 {
        writeln!(out, "{letter}")?;
    }
    ends.try_for_each(|ends| match ends {
        (f64::NEG_INFINITY, f64::INFINITY) => writeln!(out, "3"),
        (f64::NEG_INFINITY, upper) => writeln!(out, "1 {}", Number(upper)),
        (lower, f64::INFINITY) => writeln!(out, "2 {}", Number(lower)),
        (lower, upper) if lower == upper => writeln!(out, "4 {}", Number(lower)),
        (lower, upper) => writeln!(out, "0 {} {}", Number(lower), Number(upper)),
    })
}
