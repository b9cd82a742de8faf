//! The fields of a fixed-format card, and laying text into them.

use std::fmt;
use std::ops::Range;

/// A field of a card. Field 7, for expressions, takes the place of fields 4 to 6.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    /// Columns 2-3: the code.
    F1,
    /// Columns 5-14: a name.
    F2,
    /// Columns 15-24: a name.
    F3,
    /// Columns 25-36: a number.
    F4,
    /// Columns 40-49: a name.
    F5,
    /// Columns 50-61: a number.
    F6,
    /// Columns 25-65: an expression.
    F7,
}

impl Field {
    /// The fields of a card without an expression.
    pub const OF_DATA: [Self; 6] = [Self::F1, Self::F2, Self::F3, Self::F4, Self::F5, Self::F6];
    /// The fields of a card with an expression.
    pub const OF_EXPRESSION: [Self; 4] = [Self::F1, Self::F2, Self::F3, Self::F7];

    /// The field's columns, counted from 0.
    #[inline]
    pub const fn columns(self) -> Range<usize> {
        match self {
            Self::F1 => 1..3,
            Self::F2 => 4..14,
            Self::F3 => 14..24,
            Self::F4 => 24..36,
            Self::F5 => 39..49,
            Self::F6 => 49..61,
            Self::F7 => 24..65,
        }
    }

    /// How many characters the field holds.
    #[inline]
    pub const fn width(self) -> usize {
        self.columns().end - self.columns().start
    }

    /// The field's number, from 1 to 7.
    pub const fn number(self) -> usize {
        self as usize + 1
    }
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "field {}", self.number())
    }
}

/// Writes a card with each text at the start of its field; `None` if one does not fit.
///
/// The fields must come in order.
pub fn lay_out<'a>(fields: impl IntoIterator<Item = (Field, &'a str)>) -> Option<String> {
    let mut card = String::with_capacity(Field::F7.columns().end);
    for (field, text) in fields.into_iter().filter(|(_, text)| !text.is_empty()) {
        let padding = field.columns().start.checked_sub(card.len())?;
        if text.len() > field.width() {
            return None;
        }
        card.extend(std::iter::repeat_n(' ', padding));
        card.push_str(text);
    }
    Some(card)
}

/// A name without the digits, commas and signs at its end: what all entries of an array share.
pub fn array_root(name: &str) -> &str {
    let stem = name.split('(').next().unwrap_or(name);
    stem.trim_end_matches(|character: char| character.is_ascii_digit() || matches!(character, ',' | '-'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_laid_at_the_start_of_its_field() {
        let card = lay_out([(Field::F1, "DO"), (Field::F2, "I"), (Field::F3, "1"), (Field::F5, "N")]);
        assert_eq!(card.unwrap(), " DO I         1                        N");
        assert_eq!(lay_out([(Field::F2, "ELEVENCHARS")]), None);
    }
}
