//! The keywords of indicator cards.

use crate::{SectionKind, Span};

/// The columns that SIFDecode compares with a keyword.
pub(super) const KEYWORD_WIDTH: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Name,
    Elements,
    Section(SectionKind),
    End,
    FreeFormat,
    FixedFormat,
}

impl Keyword {
    pub(super) fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let others = [
            ("NAME", Self::Name),
            ("ELEMENTS", Self::Elements),
            ("ENDATA", Self::End),
            ("FREE FORMAT", Self::FreeFormat),
            ("FIXED FORMAT", Self::FixedFormat),
        ];
        let sections = SectionKind::ALL.into_iter();
        sections
            .flat_map(|kind| kind.keywords().iter().map(move |&word| (word, Self::Section(kind))))
            .chain(others)
    }

    pub(super) fn named(text: &str) -> Option<Self> {
        Self::all().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|(_, keyword)| keyword)
    }

    /// The keyword that the first words of `text` make, and its place.
    pub(super) fn leading(text: &str, offset: u32) -> Option<(Self, Span)> {
        let words = text.trim_start();
        let start = offset as usize + text.len() - words.len();
        Self::all().find_map(|(word, keyword)| {
            let (head, tail) = words.split_at_checked(word.len())?;
            let ends_here =
                word.len() == KEYWORD_WIDTH || tail.chars().next().is_none_or(char::is_whitespace);
            (head.eq_ignore_ascii_case(word) && ends_here)
                .then(|| (keyword, Span::new(start, start + word.len())))
        })
    }

    pub(super) fn is_format(self) -> bool {
        matches!(self, Self::FreeFormat | Self::FixedFormat)
    }
}
