//! `$-PARAMETER` cards: the values that users of a problem may choose.

use crate::{CardId, Field, LineKind, PartKind, Span, Tree};

const MARK: &str = "$-PARAMETER";

/// An `IE` or `RE` card marked `$-PARAMETER`, live or commented out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting<'t> {
    /// The parameter.
    pub name: &'t str,
    /// The value on offer, as written.
    pub value: &'t str,
    /// The text after the mark.
    pub remark: &'t str,
    /// Whether the parameter is an integer.
    pub is_integer: bool,
    /// The card, unless it is commented out.
    pub card: Option<CardId>,
    /// The line, counted from 0.
    pub line: usize,
    /// The mark, which SIFDecode sees only if it starts in column 40.
    pub mark: Span,
}

impl Setting<'_> {
    /// The least value that the cards hold for, if the remark ends with `at least 4` or the like.
    pub fn least(&self) -> Option<f64> {
        self.remark.rsplit_once("at least ")?.1.parse().ok()
    }
}

impl Tree {
    /// The marked cards of the data part, in order.
    pub fn settings(&self) -> Vec<Setting<'_>> {
        let end = self.part(PartKind::Data).map_or(0, |part| part.span.end as usize);
        let marks = memchr::memmem::find_iter(&self.text.as_bytes()[..end], MARK);
        marks.filter_map(|at| self.setting(Span::new(at, at + MARK.len()))).collect()
    }

    fn setting(&self, mark: Span) -> Option<Setting<'_>> {
        let number = self.line_of(mark.start);
        let line = self.lines()[number];
        let card = self.card_at(mark.start).filter(|_| line.kind != LineKind::Comment);
        let before = Span { start: line.span.start, end: mark.start };
        let text = |field: Field| match card.filter(|card| card.is_free()) {
            Some(card) => card.text(field),
            None => {
                let [start, end] =
                    [field.columns().start, field.columns().end].map(|at| self.offset_of_column(before, at));
                self.slice(Span { start, end }).trim_end()
            }
        };
        let is_integer = text(Field::F1).eq_ignore_ascii_case("IE");
        (is_integer || text(Field::F1).eq_ignore_ascii_case("RE")).then(|| Setting {
            name: text(Field::F2),
            value: text(Field::F4).trim_start(),
            remark: self.slice(Span { start: mark.end, end: line.span.end }).trim(),
            is_integer,
            card: card.map(|card| card.id()),
            line: number,
            mark,
        })
    }
}
