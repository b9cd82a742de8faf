//! Lines of cards, each with the formula that it comes from.

use sif_syntax::{Field, Span, Tree, lay_out};

/// Fields 1 to 6.
pub(super) type Fields<'f> = [&'f str; 6];

/// A line, and the formula that it comes from.
pub(super) type Line = (String, Option<Span>);

/// The file of a NAME card and some lines.
pub(super) fn parse(name: &str, lines: &[Line]) -> Tree {
    let mut text = format!("{:1$}{name}\n", "NAME", Field::F3.columns().start);
    text.extend(lines.iter().flat_map(|line| [line.0.as_str(), "\n"]));
    Tree::parse(text)
}

#[derive(Debug, Default)]
pub(super) struct Page {
    pub(super) lines: Vec<Line>,
    /// The formula of the first card that has a name too long for its field.
    pub(super) overflow: Option<Span>,
    /// The latest card with room for a second entry: the number of lines up to it, its code and its field 2.
    half_full: (usize, String, String),
}

impl Page {
    pub(super) fn line(&mut self, text: impl Into<String>) {
        self.lines.push((text.into(), None));
    }

    /// A comment that quotes a formula. The backquote at its start tells it from an author's comment.
    pub(super) fn quote(&mut self, formula: &str) {
        self.line(format!("*   `{formula}`"));
    }

    /// The comment that a parameter has in the formulas.
    pub(super) fn remark(&mut self, name: &str, text: &str) {
        self.line(format!("*   `{name}`: {text}"));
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
        if card.is_none() {
            self.overflow.get_or_insert(span.unwrap_or_default());
        }
        self.lines.push((card.unwrap_or_default(), span));
    }

    /// A name with its number. It goes into fields 5 and 6 of the card before, if that has the same code and owner.
    pub(super) fn entry(&mut self, [code, owner, name, number]: [&str; 4], span: Span) {
        // Quoted words such as 'SCALE' have their card to themselves.
        let is_shareable = !name.starts_with('\'');
        let (length, last_code, last_owner) = &self.half_full;
        let has_room =
            is_shareable && *length == self.lines.len() && last_code == code && last_owner == owner;
        let second = has_room.then(|| lay_out([(Field::F5, name), (Field::F6, number)])).flatten();
        if let (Some((line, _)), Some(second)) = (self.lines.last_mut(), second) {
            line.push_str(&second[line.len()..]);
            self.half_full.0 = 0;
            return;
        }
        self.card([code, owner, name, number, "", ""], Some(span));
        if is_shareable {
            self.half_full.0 = self.lines.len();
            code.clone_into(&mut self.half_full.1);
            owner.clone_into(&mut self.half_full.2);
        }
    }

    pub(super) fn append(&mut self, other: Self) {
        self.lines.extend(other.lines);
        self.overflow = self.overflow.or(other.overflow);
    }
}
