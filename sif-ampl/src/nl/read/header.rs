//! The ten lines of counts that start a `.nl` file.

use std::ops::Range;

use super::lines::Lines;
use crate::rules::{self, Outcome, fail};

const BINARY: &str =
    "this `.nl` file is binary, and only the text form is read; in AMPL, `write gNAME;` writes that";

pub(super) struct Header {
    pub(super) variables: usize,
    pub(super) constraints: usize,
    pub(super) objectives: usize,
    pub(super) defined_variables: usize,
    /// The entries of all `J` and `G` segments.
    pub(super) entries: usize,
    /// The format says which variables are integers by their order alone.
    integers: [Range<usize>; 4],
}

impl Header {
    /// `most` is a bound on any count, which keeps a damaged header from taking all memory.
    pub(super) fn read(lines: &mut Lines, most: usize) -> Outcome<Self> {
        let first = lines.expect()?;
        match first.letter {
            'g' => {}
            'b' => return first.fail(&rules::UNSUPPORTED, BINARY),
            _ => return first.fail(&rules::SYNTAX, "this is no `.nl` file, which starts with `g`"),
        }
        let sizes = lines.expect_numbers()?;
        let span = sizes.span;
        let [variables, constraints, objectives] = sizes.counts()?;
        let mut next = || lines.expect_numbers()?.counts::<5>();
        let (_nonlinear_rows, _network_rows) = (next()?, next()?);
        let ([in_constraints, in_objectives, in_both, ..], _functions) = (next()?, next()?);
        let [binary, linear, of_both, of_constraints, of_objectives] = next()?;
        let ([jacobian, gradients, ..], _longest_names) = (next()?, next()?);
        let defined_variables = next()?.into_iter().fold(0, usize::saturating_add);
        if [variables, constraints, objectives, defined_variables].into_iter().any(|count| count > most) {
            return fail(
                &rules::SYNTAX,
                span,
                "the file is cut short: it cannot hold all that its header counts",
            );
        }
        let last = |count: usize, end: usize| end.saturating_sub(count)..end;
        let integers = [
            last(of_both, in_both),
            last(of_constraints, in_constraints),
            last(of_objectives, in_objectives.max(in_constraints)),
            last(binary.saturating_add(linear), variables),
        ];
        let entries = jacobian.saturating_add(gradients);
        Ok(Self { variables, constraints, objectives, defined_variables, entries, integers })
    }

    pub(super) fn is_integer(&self, variable: usize) -> bool {
        self.integers.iter().any(|range| range.contains(&variable))
    }
}
