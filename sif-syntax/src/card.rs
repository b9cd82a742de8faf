//! One card: its fields, and what the table says of it.

use std::fmt;

use crate::{CardKind, CardSpec, Context, Edit, Field, Section, Span, Tree};

/// Identifies a card of a [`Tree`]. Earlier cards are smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CardId(pub(crate) u32);

impl CardId {
    /// The card's place in [`Tree::cards`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CardData {
    pub(crate) spec: Option<&'static CardSpec>,
    /// The whole line; in free format, the card's share of it.
    pub(crate) span: Span,
    /// Where a `$` comment starts, or else the end of the text.
    pub(crate) content_end: u32,
    pub(crate) line: u32,
    pub(crate) section: u32,
    pub(crate) fields: Fields,
    pub(crate) is_free: bool,
    pub(crate) is_broken: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fields {
    /// The length of each field's text, for a card that is cut by byte columns.
    Cut([u8; 7]),
    /// An index into the tree's placed fields, for any other.
    Placed(u32),
}

/// A data card.
#[derive(Clone, Copy)]
pub struct Card<'t> {
    tree: &'t Tree,
    data: &'t CardData,
    id: CardId,
}

impl<'t> Card<'t> {
    #[inline]
    pub(crate) fn new(tree: &'t Tree, id: CardId) -> Self {
        Self { tree, data: &tree.structure.cards[id.index()], id }
    }

    /// The card's identity in its tree.
    #[inline]
    pub fn id(self) -> CardId {
        self.id
    }

    /// The tree that holds the card.
    #[inline]
    pub fn tree(self) -> &'t Tree {
        self.tree
    }

    /// The card's row in the table; `None` if its code is unknown or the card is passed over.
    #[inline]
    pub fn spec(self) -> Option<&'static CardSpec> {
        self.data.spec
    }

    /// What the card does.
    #[inline]
    pub fn kind(self) -> Option<CardKind> {
        self.spec().map(|spec| spec.kind)
    }

    /// Whether the parser has reported an error in this card.
    #[inline]
    pub fn is_broken(self) -> bool {
        self.data.is_broken
    }

    /// Whether the card is in free format.
    #[inline]
    pub fn is_free(self) -> bool {
        self.data.is_free
    }

    /// The line, counted from 0.
    #[inline]
    pub fn line(self) -> usize {
        self.data.line as usize
    }

    /// The section that holds the card.
    #[inline]
    pub fn section(self) -> &'t Section {
        &self.tree.sections()[self.data.section as usize]
    }

    /// Where the card stands.
    #[inline]
    pub fn context(self) -> Context {
        self.section().context
    }

    /// The whole line; in free format, the card's share of it.
    #[inline]
    pub fn whole_span(self) -> Span {
        self.data.span
    }

    /// The card from column 1, without its comment and the blanks at its end.
    #[inline]
    pub fn content(self) -> &'t str {
        self.tree.slice(Span { start: self.data.span.start, end: self.data.content_end })
    }

    /// The card's words, from the first to the last, without its comment.
    pub fn content_span(self) -> Span {
        let length = self.content().trim_start_matches(' ').len() as u32;
        Span { start: self.data.content_end - length, end: self.data.content_end }
    }

    /// The `$` comment at the end of the card; empty if there is none.
    pub fn comment(self) -> Span {
        let rest = self.tree.slice(Span { start: self.data.content_end, end: self.data.span.end });
        let comment = rest.trim_start_matches([' ', '_']);
        let start = self.data.span.end as usize - comment.len();
        Span::new(start, start + comment.trim_end_matches(' ').len())
    }

    /// A field's text without the blanks at its end. Leading blanks belong to a name.
    #[inline]
    pub fn text(self, field: Field) -> &'t str {
        self.tree.slice(self.span(field))
    }

    /// Where [`Card::text`] stands. For an empty field, where it would start.
    #[inline]
    pub fn span(self, field: Field) -> Span {
        match self.data.fields {
            Fields::Placed(index) => self.tree.structure.placed_fields[index as usize][field as usize],
            Fields::Cut(lengths) => {
                let start = (self.data.span.start + field.columns().start as u32).min(self.data.content_end);
                Span { start, end: start + u32::from(lengths[field as usize]) }
            }
        }
    }

    /// The place to report a mistake in a field: its text, or the whole card if it is empty.
    pub fn blame(self, field: Field) -> Span {
        let span = self.span(field);
        let length = self.tree.slice(span).trim_start_matches(' ').len() as u32;
        if length == 0 { self.content_span() } else { Span { start: span.end - length, end: span.end } }
    }

    /// The card after this one in its section.
    pub fn next(self) -> Option<Self> {
        let next = self.id.0 + 1;
        (next < self.section().cards.end).then(|| self.tree.card(CardId(next)))
    }

    /// The card before this one in its section.
    pub fn previous(self) -> Option<Self> {
        (self.id.0 > self.section().cards.start).then(|| self.tree.card(CardId(self.id.0 - 1)))
    }

    /// This card and the `+` cards that continue it.
    pub fn with_continuations(self) -> impl Iterator<Item = Self> + Clone {
        let continues = |card: &Self| card.kind() == Some(CardKind::Continuation);
        std::iter::successors(Some(self), move |card| card.next().filter(continues))
    }

    /// The edit that puts `text` into a field and leaves the others in their columns.
    ///
    /// `None` if the text does not fit, or the field lies under a comment.
    pub fn replace(self, field: Field, text: &str) -> Option<Edit> {
        let tree = self.tree;
        let padding = field.width().checked_sub(tree.width_of(text))?;
        if self.is_free() {
            let old = self.span(field);
            let is_one_string = !text.is_empty() && !text.contains([' ', '_', ';']);
            return (is_one_string && !old.is_empty()).then(|| Edit::new(old, text));
        }
        let (line, columns) = (self.data.span, field.columns());
        let old = Span {
            start: tree.offset_of_column(line, columns.start),
            end: tree.offset_of_column(line, columns.end),
        };
        let comment = self.comment();
        if !comment.is_empty() && comment.start < old.end {
            return None;
        }
        let lead = columns.start.saturating_sub(tree.width_of(tree.slice(line)));
        let padding = if old.end < line.end { padding } else { 0 };
        Some(Edit::new(old, format!("{}{text}{}", " ".repeat(lead), " ".repeat(padding))))
    }

    /// The edit that removes the card's line; `None` in free format, where a line has several.
    pub fn removal(self) -> Option<Edit> {
        let end = self.data.span.end + self.tree.line_end(self.line()).len() as u32;
        (!self.is_free()).then(|| Edit::new(Span { start: self.data.span.start, end }, ""))
    }
}

impl fmt::Debug for Card<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}: {:?}", self.line() + 1, self.content())
    }
}

/// `span` without the blanks at its end.
#[inline]
pub(crate) fn without_padding(text: &str, span: Span) -> Span {
    let bytes = &text.as_bytes()[span.range()];
    let length = bytes.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    Span { start: span.start, end: span.start + length as u32 }
}
