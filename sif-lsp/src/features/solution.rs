//! The last solve's values in words, for the hints and the hover.

use std::collections::BTreeMap;

use sif_model::{Decoded, Problem};
use sif_run::{Row, State};
use sif_syntax::{Card, Span, Tree};

use crate::solved::{Listing, Solved};
use crate::words;

/// The states that are worth a word, in the order in which they are told.
const REMARKABLE: [(State, &str); 3] =
    [(State::Violated, "violated"), (State::Lower, "at lower"), (State::Upper, "at upper")];

/// A solve, as seen from one version of the text.
#[derive(Clone, Copy)]
pub(crate) struct Solution<'a> {
    solved: &'a Solved,
    is_current: bool,
}

impl<'a> Solution<'a> {
    pub(crate) fn new(solved: &'a Solved, tree: &Tree) -> Self {
        Self { solved, is_current: solved.is_of(tree.text()) }
    }

    /// "solved: 1 … 3.5 (1 at upper)", of the variables or constraints at these places of `problem`.
    pub(super) fn describe(
        self,
        problem: &Problem,
        listing: Listing,
        places: impl Iterator<Item = usize>,
    ) -> Option<String> {
        let name = |place: usize| match listing {
            Listing::Variables => &problem.variables().names[place],
            Listing::Constraints => problem.constraint_name(place),
        };
        self.describe_named(listing, places.map(|place| (place, name(place).as_str())))
    }

    /// Likewise, of rows that are given by their likely places and their names.
    pub(super) fn describe_named<'n>(
        self,
        listing: Listing,
        rows: impl Iterator<Item = (usize, &'n str)>,
    ) -> Option<String> {
        let rows: Vec<_> = rows.filter_map(|(place, name)| self.solved.row(listing, place, name)).collect();
        let has_converged = self.solved.report.summary.has_converged();
        let values = match rows[..] {
            [] => return None,
            [row] => one(row, listing, has_converged),
            _ => several(&rows),
        };
        // Say first whether the values are out of date, since editors cut a long hint short.
        let label = match (self.is_current, has_converged) {
            (false, _) => "out of date",
            (true, true) => "solved",
            (true, false) => "last point",
        };
        Some(format!("{label}: {values}"))
    }

    /// The cards `within` that declare variables or constraints, each with the values of those.
    pub(super) fn by_card<'t>(
        self,
        tree: &'t Tree,
        decoded: &Decoded,
        within: Span,
    ) -> Vec<(Card<'t>, String)> {
        let (problem, origins) = (&decoded.problem, &decoded.origins);
        let variables = origins.variables.iter().enumerate().map(|entry| (Listing::Variables, entry));
        let constraints = problem.constraints().groups.iter().map(|&group| &origins.groups[group as usize]);
        let mut declared = BTreeMap::new();
        for (listing, (place, origin)) in
            variables.chain(constraints.enumerate().map(|entry| (Listing::Constraints, entry)))
        {
            let card = tree.card(origin.card);
            if within.touches(card.whole_span().start) {
                declared.entry((origin.card, listing)).or_insert_with(Vec::new).push(place);
            }
        }
        let described = declared.into_iter().filter_map(|((card, listing), places)| {
            Some((tree.card(card), self.describe(problem, listing, places.into_iter())?))
        });
        described.collect()
    }
}

/// A multiplier means something only at a solution, and on a bound.
fn one(row: &Row, listing: Listing, has_converged: bool) -> String {
    let value = match listing {
        Listing::Variables => row.value.map_or_else(|| "not finite".to_owned(), words::real),
        Listing::Constraints => row.relation(),
    };
    let state = REMARKABLE.iter().find(|(state, _)| *state == row.state).map(|(_, word)| (*word).to_owned());
    let multiplier =
        row.multiplier.filter(|&value| has_converged && value != 0.0 && row.state != State::Free);
    let multiplier = multiplier.map(|value| format!("multiplier {}", sif_expr::decimal(value, 4)));
    with_remarks(value, state.into_iter().chain(multiplier))
}

fn several(rows: &[&Row]) -> String {
    let values = || rows.iter().filter_map(|row| row.value);
    let ends = values().reduce(f64::min).zip(values().reduce(f64::max));
    let counts = REMARKABLE.iter().filter_map(|(state, word)| {
        let count = rows.iter().filter(|row| row.state == *state).count();
        (count > 0).then(|| format!("{} {word}", words::grouped(count as u64)))
    });
    with_remarks(
        ends.map_or_else(|| "not finite".to_owned(), |(least, most)| words::range(least, most)),
        counts,
    )
}

fn with_remarks(value: String, remarks: impl Iterator<Item = String>) -> String {
    let remarks: Vec<_> = remarks.collect();
    if remarks.is_empty() { value } else { format!("{value} ({})", remarks.join(", ")) }
}
