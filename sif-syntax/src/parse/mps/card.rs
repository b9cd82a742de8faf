//! One card of an MPS file: which of its words goes into which field.

use super::keyword::SOS;
use super::reader::Reader;
use crate::Field::{self, F1, F2, F3, F4, F5, F6};
use crate::{Finding, MARKER, MpsSection, Span, parse_real, rules};

type Fields = [Span; 7];

/// How well a reading of a line fits the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Malformed,
    /// It has the right form, and a name that has not been declared.
    UnknownName,
    Right,
}

const BOUNDS_WITH_VALUE: [&str; 5] = ["LO", "UP", "FX", "LI", "UI"];
const BOUNDS_WITHOUT_VALUE: [&str; 4] = ["FR", "MI", "PL", "BV"];
const SENSES: [&str; 6] = ["MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE"];

/// The columns, counted from 0, that the fixed layout leaves blank between fields.
const GAPS: [usize; 6] = [0, 3, 13, 23, 38, 48];

fn is_one_of(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn is_number(text: &str) -> bool {
    text.contains(char::is_alphanumeric) && parse_real(text).is_some()
}

impl<'t> Reader<'_, 't> {
    pub(super) fn card(&mut self, section: MpsSection, line: Span) {
        self.drop_comment(section);
        let Some(last) = self.words.last().copied() else { return };
        let mut card = self.parser.new_card(self.parser.out.lines[self.parser.line].span, last.end);
        let content = Span { start: line.start, end: last.end };
        let reading = match self.unsupported(section) {
            Some(what) => {
                self.refuse(self.words[0].cover(last), what);
                None
            }
            None => self.best_reading(section, content).or_else(|| self.malformed(section)),
        };
        card.is_broken = reading.is_none();
        let fields = reading.unwrap_or_else(|| self.in_order(&[F2]));
        let name = self.parser.slice(fields[F2 as usize]);
        match section {
            MpsSection::Rows if reading.is_none() => drop(self.rows.insert(self.word(1))),
            MpsSection::Rows => drop(self.rows.insert(name)),
            MpsSection::Columns => drop(self.columns.insert(name)),
            _ => {}
        }
        self.is_fixed |= name.contains(' ');
        card.fields = self.parser.place_fields(fields);
        self.parser.push_card(card);
    }

    /// A `$` starts a comment where a further name could stand, unless there is a name like that.
    fn drop_comment(&mut self, section: MpsSection) {
        let first = if section == MpsSection::Rows { 2 } else { 1 };
        let starts_comment = |&index: &usize| {
            let word = self.word(index);
            let is_vector = section == MpsSection::Bounds && index == 1;
            word.starts_with('$') && !is_vector && !self.rows.contains(word) && !self.columns.contains(word)
        };
        if let Some(start) = (first..self.words.len()).find(starts_comment) {
            self.words.truncate(start);
        }
    }

    fn unsupported(&self, section: MpsSection) -> Option<&'static str> {
        let has = |wanted: &str| (0..self.words.len()).any(|index| self.word(index) == wanted);
        let is_weighted = || self.words.len() == 6 && (2..6).all(|index| is_number(self.word(index)));
        match section {
            MpsSection::Columns if has("'SOSORG'") => Some(SOS),
            MpsSection::Bounds if is_one_of(self.word(0), &["SC"]) => Some("semi-continuous variables"),
            MpsSection::Bounds if is_one_of(self.word(0), &["SI"]) => Some("semi-integer variables"),
            MpsSection::Rows if self.word(0) == "N" && is_weighted() => Some("several objectives"),
            _ => None,
        }
    }

    fn best_reading(&self, section: MpsSection, content: Span) -> Option<Fields> {
        let rate =
            |fields: Option<Fields>| (fields.map_or(Fit::Malformed, |it| self.fit(section, &it)), fields);
        let by_words = rate(self.by_words(section));
        if by_words.0 == Fit::Right && !self.is_fixed {
            return by_words.1;
        }
        let by_columns = rate(self.by_columns(content));
        let (fit, fields) =
            if by_columns.0 > by_words.0 || by_columns.0 == Fit::Right { by_columns } else { by_words };
        fields.filter(|_| fit > Fit::Malformed)
    }

    /// The words, one to each of these fields.
    fn in_order(&self, order: &[Field]) -> Fields {
        let end = self.words[self.words.len() - 1].end;
        let mut fields = [Span { start: end, end }; 7];
        order.iter().zip(&self.words).for_each(|(&field, &word)| fields[field as usize] = word);
        fields
    }

    fn by_words(&self, section: MpsSection) -> Option<Fields> {
        use MpsSection as In;
        let order: &[Field] = match (section, self.words.len()) {
            (In::Sense | In::ObjectiveName, 1) => &[F2],
            (In::Sense | In::ObjectiveName, _) => return None,
            (In::Rows, 2) => &[F1, F2],
            (In::Rows, _) => return None,
            (In::Columns, 3) if self.word(1) == MARKER => &[F2, F3, F5],
            (In::Bounds, 2) => &[F1, F3],
            (In::Bounds, 3) if self.lacks_bound_vector() => &[F1, F3, F4],
            (In::Bounds, 3 | 4) => &[F1, F2, F3, F4],
            (In::Bounds, _) => return None,
            (In::Rhs | In::Ranges, 2 | 4) => &[F3, F4, F5, F6],
            (In::Columns, 1) | (_, 3 | 5) => &[F2, F3, F4, F5, F6],
            _ => return None,
        };
        Some(self.in_order(order))
    }

    /// Whether a bound of three words ends with a value, and not with its column.
    fn lacks_bound_vector(&self) -> bool {
        let needs_value = is_one_of(self.word(0), &BOUNDS_WITH_VALUE);
        is_number(self.word(2)) && (needs_value || !self.columns.contains(self.word(2)))
    }

    /// Text after the last field, such as a card's number in column 73, is passed over.
    fn by_columns(&self, line: Span) -> Option<Fields> {
        let is_blank = |column: usize| self.parser.columns(line, column, column + 1).is_empty();
        let is_laid_out = GAPS.into_iter().all(is_blank) && is_blank(F6.columns().end);
        let mut fields = self.in_order(&[]);
        for field in Field::OF_DATA {
            let end = if field == F4 { F5.columns().start } else { field.columns().end };
            let span = self.parser.columns(line, field.columns().start, end);
            let length = self.parser.slice(span).trim_start().len() as u32;
            fields[field as usize] = Span { start: span.end - length, end: span.end };
        }
        (is_laid_out && !self.parser.slice(line).contains('\t')).then_some(fields)
    }

    fn fit(&self, section: MpsSection, fields: &Fields) -> Fit {
        let text = |field: Field| self.parser.slice(fields[field as usize]);
        let are_empty = |fields: &[Field]| fields.iter().all(|&field| text(field).is_empty());
        let is_entry = |name, value| !text(name).is_empty() && is_number(text(value));
        let has_entries =
            || are_empty(&[F1]) && is_entry(F3, F4) && (is_entry(F5, F6) || are_empty(&[F5, F6]));
        let is_subject_alone = || !text(F2).is_empty() && are_empty(&[F3, F4, F5, F6]);
        let (is_formed, names, known): (_, &[Field], _) = match section {
            MpsSection::Sense => (is_subject_alone() && is_one_of(text(F2), &SENSES), &[], &self.rows),
            MpsSection::ObjectiveName => (is_subject_alone(), &[], &self.rows),
            MpsSection::Rows => {
                (is_subject_alone() && is_one_of(text(F1), &["N", "E", "G", "L"]), &[], &self.rows)
            }
            MpsSection::Columns if text(F3) == MARKER => {
                (["'INTORG'", "'INTEND'", "'SOSEND'"].contains(&text(F5)), &[], &self.rows)
            }
            MpsSection::Columns => {
                let is_bare = || are_empty(&[F1]) && is_subject_alone() && !text(F2).contains(' ');
                (has_entries() || is_bare(), &[F3, F5], &self.rows)
            }
            MpsSection::Rhs | MpsSection::Ranges => (has_entries(), &[F3, F5], &self.rows),
            MpsSection::Bounds => {
                let is_valued = is_one_of(text(F1), &BOUNDS_WITH_VALUE) && is_number(text(F4));
                let is_plain = || {
                    is_one_of(text(F1), &BOUNDS_WITHOUT_VALUE) && (are_empty(&[F4]) || is_number(text(F4)))
                };
                (
                    (is_valued || is_plain()) && !text(F3).is_empty() && are_empty(&[F5, F6]),
                    &[F3],
                    &self.columns,
                )
            }
            MpsSection::Triangle | MpsSection::Matrix | MpsSection::ConstraintMatrix => {
                (has_entries() && !text(F2).is_empty(), &[F2, F3, F5], &self.columns)
            }
        };
        if !is_formed {
            Fit::Malformed
        } else if names.iter().all(|&field| text(field).is_empty() || known.contains(text(field))) {
            Fit::Right
        } else {
            Fit::UnknownName
        }
    }

    /// Reports what a card should have held.
    fn malformed(&mut self, section: MpsSection) -> Option<Fields> {
        let bad_number = self.by_words(section).and_then(|fields| {
            let mut numbers = [F4, F6].into_iter().map(|field| fields[field as usize]);
            numbers.find(|&span| !span.is_empty() && !is_number(self.parser.slice(span)))
        });
        let expected = match section {
            MpsSection::Sense => "`MAX` or `MIN`",
            MpsSection::ObjectiveName => "the name of a row",
            MpsSection::Rows => "`N`, `E`, `G` or `L`, and the name of a row",
            MpsSection::Columns => "a column, and one or two pairs of a row and a number",
            MpsSection::Rhs | MpsSection::Ranges => "a vector, and one or two pairs of a row and a number",
            MpsSection::Bounds => {
                "a vector and a column after `FR`, `MI`, `PL` or `BV`; after `LO`, `UP`, `FX`, `LI` or `UI` a number too"
            }
            MpsSection::Triangle | MpsSection::Matrix | MpsSection::ConstraintMatrix => {
                "two columns and a number"
            }
        };
        let finding = match bad_number {
            Some(span) => {
                let message = format!("`{}` is not a number", self.parser.slice(span).escape_debug());
                Finding::new(&rules::MPS_CARD, span, message).with_help(format!("expected {expected}"))
            }
            None => {
                let span = self.words[0].cover(self.words[self.words.len() - 1]);
                Finding::new(&rules::MPS_CARD, span, format!("expected {expected}"))
            }
        };
        self.parser.report(finding);
        None
    }
}
