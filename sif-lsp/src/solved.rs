//! A solve that has ended, and what it says about later versions of its text.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use sif_check::FORMULA_MARK;
use sif_page::{Page, Structure};
use sif_run::{Explanation, Report, Row};
use sif_syntax::{Dialect, Finding, Span, Tree};

use crate::document::{Language, Moves};
use crate::extension::SolveResult;

pub(crate) struct Solved {
    /// What the client is sent.
    pub(crate) result: SolveResult,
    /// Where the files went, if they could go anywhere.
    pub(crate) folder: Option<PathBuf>,
    pub(crate) report: Report,
    structure: Structure,
    text: String,
    language: Language,
    /// The text with the solution written into it, which is the same problem.
    written: OnceLock<String>,
    /// The places of the variables and of the constraints, for a text that has other ones.
    places: [OnceLock<HashMap<String, usize>>; 2],
}

/// The two tables of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Listing {
    Variables,
    Constraints,
}

impl Solved {
    pub(crate) fn new(
        result: SolveResult,
        folder: Option<PathBuf>,
        report: Report,
        structure: Structure,
        text: String,
        language: Language,
    ) -> Self {
        Self {
            result,
            folder,
            report,
            structure,
            text,
            language,
            written: OnceLock::new(),
            places: Default::default(),
        }
    }

    pub(crate) fn page(&self) -> Page<'_> {
        Page::new(&self.report, &self.result.history, &self.structure)
    }

    /// Whether `text` has the cards and formulas that were solved. Comments and blank lines do not count.
    pub(crate) fn is_of(&self, text: &str) -> bool {
        self.has_same_cards(&self.text, text) || self.is_written_in(text)
    }

    /// Whether the solution can be added to `tree`, and is not there yet.
    pub(crate) fn can_be_written_in(&self, tree: &Tree) -> bool {
        self.report.summary.has_converged()
            && self.language == Language::Sif
            && tree.dialect() == Dialect::Sif
            && tree.cards().next().is_some()
            && self.has_same_cards(&self.text, tree.text())
            && !self.is_written_in(tree.text())
            && sif_run::solution_removal(tree).is_ok()
    }

    /// Where the lines of the result are in `text`.
    pub(crate) fn moves(&self, text: &str) -> Moves {
        Moves::between(&self.text, text)
    }

    fn is_written_in(&self, text: &str) -> bool {
        self.written.get().is_some_and(|written| self.has_same_cards(written, text))
    }

    /// Notes the text that writing the solution gives.
    pub(crate) fn expect_written(&self, text: String) {
        self.written.set(text).ok();
    }

    /// The row of that name, which is at `place` unless the problem has changed.
    pub(crate) fn row(&self, listing: Listing, place: usize, name: &str) -> Option<&Row> {
        let rows = match listing {
            Listing::Variables => &self.report.variables,
            Listing::Constraints => &self.report.constraints,
        };
        rows.get(place).filter(|row| row.name == name).or_else(|| {
            let by_name = || rows.iter().map(|row| row.name.clone()).zip(0..).collect();
            Some(&rows[*self.places[listing as usize].get_or_init(by_name).get(name)?])
        })
    }

    /// The explanation, with a finding on each of its cards in `text`. There is none once a card has changed.
    pub(crate) fn findings(&self, text: &str) -> Vec<Finding> {
        let explanation = self.report.explanation.as_ref().filter(|_| self.has_same_cards(&self.text, text));
        explanation.and_then(|explanation| self.place(explanation, text)).unwrap_or_default()
    }

    fn place(&self, explanation: &Explanation, text: &str) -> Option<Vec<Finding>> {
        let rule = explanation.rule()?;
        let lines: Vec<_> =
            self.card_lines(&self.text).zip(self.card_lines(text)).map(|(old, new)| (old.0, new.0)).collect();
        let moved = |offset: u32| {
            let (old, new) = lines[lines.partition_point(|(old, _)| old.start <= offset).saturating_sub(1)];
            (new.start + offset.saturating_sub(old.start)).min(new.end)
        };
        let name_card = lines.first()?.1;
        let cards = explanation.cards.iter();
        let cards: Vec<_> = cards
            .map(|card| (Span { start: moved(card.start), end: moved(card.end) }, card.message.clone()))
            .collect();
        let mut main =
            Finding::new(rule, cards.first().map_or(name_card, |card| card.0), &explanation.message);
        let others = cards.iter().skip(1).map(|(span, message)| {
            Finding::new(rule, *span, message).with_related(main.span, &explanation.message)
        });
        let others: Vec<_> = others.collect();
        (main.help, main.related) = (explanation.help.clone(), cards);
        Some([vec![main], others].concat())
    }

    /// The cards, keywords and formulas, without the blanks at their ends. No tree is needed,
    /// since a keystroke in a long file makes none.
    fn card_lines<'t>(&self, text: &'t str) -> impl Iterator<Item = (Span, &'t str)> + use<'t> {
        let is_model = self.language == Language::Model;
        let is_comment = move |line: &str| match is_model {
            true => line.trim_start().starts_with('#'),
            false => line.starts_with('*') && !line.starts_with(FORMULA_MARK),
        };
        let lines = text.split_inclusive(['\n', '\r']).scan(0, |start, whole| {
            let (line, from) = (whole.trim_end(), std::mem::replace(start, *start + whole.len()));
            Some((Span::new(from, from + line.len()), line))
        });
        lines.filter(move |(_, line)| !line.is_empty() && !is_comment(line))
    }

    fn has_same_cards(&self, old: &str, new: &str) -> bool {
        old == new
            || self.card_lines(old).map(|(_, line)| line).eq(self.card_lines(new).map(|(_, line)| line))
    }
}
