//! Lines of cards, each with the formula that it comes from.

use sif_syntax::{Field, Span, lay_out};

/// Fields 1 to 6.
pub(super) type Fields<'f> = [&'f str; 6];

#[derive(Debug, Default)]
pub(super) struct Page {
    pub(super) lines: Vec<(String, Option<Span>)>,
    /// Whether a name was too long for its field.
    pub(super) has_overflow: bool,
}

impl Page {
    pub(super) fn line(&mut self, text: impl Into<String>) {
        self.lines.push((text.into(), None));
    }

    pub(super) fn comment(&mut self, text: &str) {
        self.line(format!("*   {text}"));
    }

    pub(super) fn gap(&mut self) {
        if self.lines.last().is_none_or(|last| !last.0.is_empty()) {
            self.line("");
        }
    }

    /// An indicator card, with an empty line on either side.
    pub(super) fn heading(&mut self, keyword: &str, name: &str) {
        self.gap();
        self.line(format!("{keyword:0$}{name}", Field::F3.columns().start).trim_end());
        self.gap();
    }

    pub(super) fn card(&mut self, fields: Fields, span: Option<Span>) {
        let card = lay_out(Field::OF_DATA.into_iter().zip(fields));
        self.has_overflow |= card.is_none();
        self.lines.push((card.unwrap_or_default(), span));
    }

    /// A card with one entry, which goes into fields 5 and 6 of the card before if that is its like.
    pub(super) fn entry(&mut self, [code, owner, name, number]: [&str; 4], span: Span) {
        let (second, start) =
            (Field::F5.columns().start, lay_out([(Field::F1, code), (Field::F2, owner)]).unwrap_or_default());
        // Quoted words such as 'SCALE' have their card to themselves.
        let is_like = |line: &str| {
            let (front, entry) = line.split_at_checked(Field::F3.columns().start).unwrap_or_default();
            front.trim_end() == start && !entry.starts_with('\'') && line.len() <= second
        };
        let more = lay_out([(Field::F5, name), (Field::F6, number)]).filter(|_| !name.starts_with('\''));
        match (self.lines.last_mut().filter(|last| is_like(&last.0)), more) {
            (Some((line, _)), Some(more)) => *line = format!("{line:second$}{}", &more[second..]),
            _ => self.card([code, owner, name, number, "", ""], Some(span)),
        }
    }

    pub(super) fn append(&mut self, other: Self) {
        self.lines.extend(other.lines);
        self.has_overflow |= other.has_overflow;
    }
}
