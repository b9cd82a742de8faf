//! The tree of a file: its lines, and the parts, sections, loops and cards on them.

use std::fmt;
use std::ops::Range;

use crate::card::CardData;
use crate::{Card, CardId, Context, Dialect, Finding, MpsSection, PartKind, SectionKind, Span};

/// What a column is. SIFDecode counts the bytes of the file as it is saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ColumnUnit {
    #[default]
    Byte,
    /// For text that was not saved as UTF-8.
    Character,
}

/// A parsed file. It exists for any text, and prints as that text.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub(crate) text: String,
    pub(crate) unit: ColumnUnit,
    pub(crate) dialect: Dialect,
    pub(crate) structure: Structure,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Structure {
    pub(crate) lines: Vec<Line>,
    pub(crate) cards: Vec<CardData>,
    /// The fields of the cards that cannot be cut by byte columns.
    pub(crate) placed_fields: Vec<[Span; 7]>,
    pub(crate) parts: Vec<Part>,
    pub(crate) sections: Vec<Section>,
    pub(crate) loops: Vec<Loop>,
    pub(crate) fortran: Option<Span>,
    pub(crate) findings: Vec<Finding>,
}

/// A line of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The text, without the line end.
    pub span: Span,
    /// What it holds.
    pub kind: LineKind,
}

/// What a line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineKind {
    /// Nothing but blanks.
    Blank,
    /// A comment: `*` in column 1.
    Comment,
    /// A keyword.
    Indicator,
    /// `FREE FORMAT` or `FIXED FORMAT`.
    Format,
    /// One card in fixed format.
    Card,
    /// Any number of cards and keywords in free format.
    Free,
    /// Text that is passed over.
    Skipped,
    /// Text that cannot be read.
    Unreadable,
    /// Trailing Fortran.
    Fortran,
}

/// A part of the file, up to its ENDATA.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// Which part it is.
    pub kind: PartKind,
    /// The opening keyword; empty if it is missing.
    pub keyword: Span,
    /// The problem's name on the opening card.
    pub name: Span,
    /// The closing keyword.
    pub end: Option<Span>,
    /// From the opening keyword to the last card or keyword.
    pub span: Span,
}

/// A section, from its keyword to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Which section it is, and in which part.
    pub context: Context,
    /// Its keyword; for a preamble, that of the part.
    pub keyword: Span,
    /// From the keyword to the last card.
    pub span: Span,
    pub(crate) cards: Range<u32>,
    pub(crate) mps: Option<(MpsSection, Span)>,
}

impl Section {
    /// Which section it is.
    pub fn kind(&self) -> SectionKind {
        self.context.section
    }

    /// In an MPS file, which section it is there, and the name after its keyword.
    pub fn mps(&self) -> Option<(MpsSection, Span)> {
        self.mps
    }
}

/// A `DO` loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loop {
    /// The `DO` card.
    pub open: CardId,
    /// The `DI` card that takes effect.
    pub step: Option<CardId>,
    /// The `OD` or `ND` card; for a loop left open, the last card of its section.
    pub last: CardId,
    /// How many loops are around it.
    pub depth: usize,
    /// The place of the next loop around it in [`Tree::loops`].
    pub(crate) parent: Option<usize>,
}

impl Loop {
    /// Whether the card is one of the loop's, its first and last included.
    pub fn contains(&self, card: CardId) -> bool {
        self.open <= card && card <= self.last
    }
}

impl Tree {
    /// Whose rules the text was read by.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a span.
    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The mistakes of structure: keywords, codes and loops.
    pub fn findings(&self) -> &[Finding] {
        &self.structure.findings
    }

    /// The problem's name.
    pub fn name(&self) -> &str {
        self.part(PartKind::Data).map_or("", |part| self.slice(part.name))
    }

    /// The lines. There is one after the last line end, which may be empty.
    #[inline]
    pub fn lines(&self) -> &[Line] {
        &self.structure.lines
    }

    /// The line, counted from 0, that holds an offset.
    pub fn line_of(&self, offset: u32) -> usize {
        self.lines().partition_point(|line| line.span.start <= offset).saturating_sub(1)
    }

    /// The line end that follows a line; empty for the last.
    pub fn line_end(&self, line: usize) -> &str {
        let next = self.lines().get(line + 1).map_or(self.text.len(), |next| next.span.start as usize);
        self.lines().get(line).map_or("", |line| &self.text[line.span.end as usize..next])
    }

    /// The line end to write between new lines: the file's own.
    pub fn newline(&self) -> &str {
        if self.lines().len() > 1 { self.line_end(0) } else { "\n" }
    }

    /// The offset of a column, counted from 0, in a line; the line's end if it is shorter.
    pub fn offset_of_column(&self, line: Span, column: usize) -> u32 {
        line.start + self.unit.offset(self.slice(line), column) as u32
    }

    /// How many columns a text takes in this file.
    pub fn width_of(&self, text: &str) -> usize {
        match self.unit {
            ColumnUnit::Byte => text.len(),
            ColumnUnit::Character => text.chars().count(),
        }
    }

    /// The parts in order.
    pub fn parts(&self) -> &[Part] {
        &self.structure.parts
    }

    /// The first part of a kind.
    pub fn part(&self, kind: PartKind) -> Option<&Part> {
        self.parts().iter().find(|part| part.kind == kind)
    }

    /// The sections of all parts, in order. Each part starts with its preamble.
    #[inline]
    pub fn sections(&self) -> &[Section] {
        &self.structure.sections
    }

    /// The section in which a card typed at `offset` would stand.
    pub fn section_at(&self, offset: u32) -> Option<&Section> {
        let (sections, parts) = (self.sections(), self.parts());
        let section =
            sections[..sections.partition_point(|section| section.keyword.start <= offset)].last()?;
        let part = parts[..parts.partition_point(|part| part.span.start <= offset)].last()?;
        part.end.is_none_or(|end| offset < end.start).then_some(section)
    }

    /// The loops, in the order of their `DO` cards.
    pub fn loops(&self) -> &[Loop] {
        &self.structure.loops
    }

    /// The loops that hold a card, the innermost first. A `DO` card is in its own loop.
    pub fn loops_around(&self, card: CardId) -> impl Iterator<Item = &Loop> {
        let loops = self.loops();
        let nearest = loops[..loops.partition_point(|other| other.open <= card)].last();
        std::iter::successors(nearest, |inner| loops.get(inner.parent?))
            .filter(move |around| around.contains(card))
    }

    /// The Fortran source after the last part, from the start of a line to the end of the text.
    pub fn fortran(&self) -> Option<Span> {
        self.structure.fortran
    }

    /// All cards, of all parts.
    #[inline]
    pub fn cards(&self) -> impl DoubleEndedIterator<Item = Card<'_>> + ExactSizeIterator + Clone {
        (0..self.structure.cards.len() as u32).map(|index| self.card(CardId(index)))
    }

    /// The cards of a section.
    pub fn cards_of(&self, section: &Section) -> impl DoubleEndedIterator<Item = Card<'_>> + Clone + use<'_> {
        section.cards.clone().map(|index| self.card(CardId(index)))
    }

    /// The cards of every section of one kind in one part.
    pub fn cards_in(&self, part: PartKind, kind: SectionKind) -> impl Iterator<Item = Card<'_>> + Clone {
        let wanted = move |section: &&Section| section.context.part == part && section.kind() == kind;
        self.sections().iter().filter(wanted).flat_map(|section| self.cards_of(section))
    }

    /// A card of this tree.
    #[inline]
    pub fn card(&self, id: CardId) -> Card<'_> {
        Card::new(self, id)
    }

    /// The card whose text holds an offset.
    pub fn card_at(&self, offset: u32) -> Option<Card<'_>> {
        let after = self.structure.cards.partition_point(|card| card.span.start <= offset);
        let card = self.card(CardId(after.checked_sub(1)? as u32));
        card.whole_span().touches(offset).then_some(card)
    }
}

impl ColumnUnit {
    /// The byte offset of a column in `line`, at most the line's length.
    pub(crate) fn offset(self, line: &str, column: usize) -> usize {
        match self {
            Self::Byte => line.floor_char_boundary(column),
            Self::Character => line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset),
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text[..self.lines().first().map_or(0, |line| line.span.start as usize)])?;
        for (number, line) in self.lines().iter().enumerate() {
            formatter.write_str(self.slice(line.span))?;
            formatter.write_str(self.line_end(number))?;
        }
        Ok(())
    }
}
