//! The indexed model of a document, with the lines that each statement comes from.

use sif_ampl::{FormulaError, Formulas, Statement};
use sif_check::{LoadError, decode_whole, has_only_formulas, write_cards};
use sif_model::DecodeOptions;
use sif_syntax::{CardId, Tree};

use crate::words;

pub(crate) struct Recovered {
    pub(crate) formulas: Formulas,
    /// Each statement with its lines in the document, the one that declares it first.
    pub(crate) statements: Vec<(Statement, Vec<usize>)>,
}

/// Why a document gives no formulas.
pub(crate) struct Obstacle {
    pub(crate) message: String,
    pub(crate) line: usize,
    /// Whether the problem is sound, and only has no indexed form.
    pub(crate) is_sound: bool,
}

const OUTCOME: &str = "The formulas cannot be shown";

impl Recovered {
    /// A file that has only formulas is read through the cards that they give.
    pub(super) fn of(tree: &Tree, options: &DecodeOptions) -> Result<Self, Obstacle> {
        let failure = |error: LoadError| Obstacle::of_load(tree, &error);
        let written =
            has_only_formulas(tree).then(|| write_cards(tree, "", options)).transpose().map_err(failure)?;
        let (cards, options) =
            written.as_ref().map_or((tree, options), |written| (&written.tree, &written.options));
        let line_of = |card: CardId| match &written {
            Some(written) => tree.line_of(written.source_of(cards.card(card).whole_span()).start),
            None => tree.card(card).line(),
        };
        let decoded = decode_whole(cards, options).map_err(|error| Obstacle::of_load(cards, &error))?;
        let formulas = Formulas::of(cards, &decoded, options).map_err(|error| {
            let card = if let FormulaError::Type { card, .. } = &error { *card } else { None };
            Obstacle { message: format!("{OUTCOME}: {error}"), line: card.map_or(0, line_of), is_sound: true }
        })?;
        let placed = |statement: Statement| {
            let mut lines: Vec<_> = statement.cards.iter().copied().map(line_of).collect();
            lines.dedup();
            (statement, lines)
        };
        Ok(Self { statements: formulas.statements().into_iter().map(placed).collect(), formulas })
    }
}

impl Obstacle {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), line: 0, is_sound: false }
    }

    fn of_load(tree: &Tree, error: &LoadError) -> Self {
        let first = if let LoadError::Mistakes(errors) = error { errors.first() } else { None };
        let line = first.map_or(0, |error| tree.line_of(error.span.start));
        Self { line, ..Self::new(words::load_failure(tree, error, OUTCOME)) }
    }
}
