//! What the page needs to know of the problem and its text, beyond the report.

use std::collections::BTreeMap;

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
        let cards = report.explanation.iter().flat_map(|explanation| &explanation.cards);
        let places = cards.map(|card| (&card.path, card.line));
        let places = places.chain(report.warnings.iter().map(|warning| (&warning.path, warning.line)));
        let lines = places.filter(|(file, _)| *file == path).filter_map(|(_, line)| {
            Some((line, tree.slice(tree.lines().get(line.checked_sub(1)?)?.span).trim_end().to_owned()))
        });
        let mut nlp = Nlp::new(&decoded.problem);
        Self {
            path: path.to_owned(),
            is_mps: tree.dialect() == Dialect::Mps,
            arrays,
            lines: lines.collect(),
            jacobian: Some(Pattern::of_jacobian(&mut nlp)),
            hessian: Pattern::of_hessian(&mut nlp),
        }
    }
}

/// The indexed name, such as `X(I,J)`, on a card that declares variables.
fn array_on(card: Card<'_>) -> Option<&str> {
    let spec = card.spec().filter(|spec| spec.form != Form::Plain)?;
    let name = card.text(if spec.kind == CardKind::ElementBinding { Field::F5 } else { Field::F2 });
    name.contains('(').then_some(name)
}
