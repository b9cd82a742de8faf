//! What the page needs to know of the problem and its text, beyond the report.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sif_model::{Decoded, Nlp};
use sif_run::Report;
use sif_syntax::{Card, CardKind, Dialect, Field, Form, Tree};

use crate::pattern::Pattern;

/// A problem's arrays, the cards that its report points at, and its sparsity patterns.
///
/// The default is that of a problem that could not be read.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Structure {
    path: String,
    is_mps: bool,
    /// The array of variables that the card on a line declares, as it is written there.
    arrays: BTreeMap<usize, String>,
    lines: BTreeMap<usize, String>,
    jacobian: Option<Pattern>,
    hessian: Option<Pattern>,
}

impl Structure {
    /// `path` is the name that `report` has for the file that `tree` starts with.
    pub fn new(path: &str, tree: &Tree, decoded: &Decoded, report: &Report) -> Self {
        let mut arrays = BTreeMap::new();
        // A file of formulas has no cards to read the arrays from.
        let origins = if tree.cards().next().is_some() { &decoded.origins.variables[..] } else { &[] };
        for card in origins.iter().map(|origin| tree.card(origin.card)) {
            if let Some(array) = array_on(card) {
                arrays.entry(card.line() + 1).or_insert_with(|| array.to_owned());
            }
        }
        let mut nlp = Nlp::new(&decoded.problem);
        let mut structure = Self {
            path: path.to_owned(),
            is_mps: tree.dialect() == Dialect::Mps,
            arrays,
            lines: BTreeMap::new(),
            jacobian: Some(Pattern::of_jacobian(&mut nlp)),
            hessian: Pattern::of_hessian(&mut nlp),
        };
        structure.quote(tree.text(), report);
        structure
    }

    /// Takes the lines that `report` points at from `text`, where the file is not the tree's text.
    pub fn quote(&mut self, text: &str, report: &Report) {
        let cards = report.explanation.iter().flat_map(|explanation| &explanation.cards);
        let places = cards.map(|card| (&card.path, card.line));
        let places = places.chain(report.warnings.iter().map(|warning| (&warning.path, warning.line)));
        let wanted: BTreeSet<_> =
            places.filter(|(file, _)| **file == self.path).map(|(_, line)| line).collect();
        let lines = (1..).zip(text.lines().flat_map(|line| line.split('\r')));
        let quoted = lines.filter(|(number, _)| wanted.contains(number)).take(wanted.len());
        self.lines = quoted.map(|(number, line)| (number, line.trim_end().to_owned())).collect();
    }
}

/// The indexed name, such as `X(I,J)`, on a card that declares variables.
fn array_on(card: Card<'_>) -> Option<&str> {
    let spec = card.spec().filter(|spec| spec.form != Form::Plain)?;
    let name = card.text(if spec.kind == CardKind::ElementBinding { Field::F5 } else { Field::F2 });
    name.contains('(').then_some(name)
}
