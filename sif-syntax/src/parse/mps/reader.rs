//! The state of reading an MPS file.

use foldhash::HashSet;

use crate::parse::parser::Parser;
use crate::{Finding, MpsSection, Span, rules};

pub(super) struct Reader<'p, 't> {
    pub(super) parser: &'p mut Parser<'t>,
    pub(super) state: State,
    pub(super) rows: HashSet<&'t str>,
    pub(super) columns: HashSet<&'t str>,
    /// Whether a name with a blank in it has shown the layout to be fixed.
    pub(super) is_fixed: bool,
    /// The words of the line that is being read.
    pub(super) words: Vec<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    BeforeSections,
    In(MpsSection),
    /// In a section that is refused once it proves to have a card.
    Unsupported(Span, &'static str),
    /// After a mistake that makes the rest of the section meaningless.
    Skipping,
    Ended,
    /// After text that follows ENDATA has been reported.
    Trailing,
}

impl<'t> Reader<'_, 't> {
    pub(super) fn word(&self, index: usize) -> &'t str {
        self.words.get(index).map_or("", |&word| self.parser.slice(word))
    }

    pub(super) fn refuse(&mut self, place: Span, what: &str) {
        self.parser.report(Finding::new(&rules::MPS_UNSUPPORTED, place, format!("{what} are not supported")));
    }
}
