//! Cards in fixed format.

use super::book;
use super::parser::Parser;
use crate::card::{Fields, without_padding};
use crate::{CardSpec, Context, Field, Finding, Form, LineKind, PartKind, Role, Span, array_root, rules};

/// Longer lines are not compared with the keywords, which saves time.
const LONGEST_INDENTED_KEYWORD: usize = 16;

impl Parser<'_> {
    /// Reads a line that starts with a blank. `span` has no blanks at its end.
    pub(super) fn fixed_card(&mut self, span: Span, context: Context) -> LineKind {
        let text = self.slice(span);
        if text.as_bytes().starts_with(b"            ") && self.is_passed_over(span, context) {
            return LineKind::Skipped;
        }
        if text.len() <= LONGEST_INDENTED_KEYWORD && self.indented_keyword(span, context) {
            return LineKind::Indicator;
        }
        let mut card = self.new_card(self.out.lines[self.line].span, span.end);
        let code = self.field(span, Field::F1);
        let names = |parser: &Self| [Field::F2, Field::F3].map(|field| parser.field(span, field));
        self.resolve_code(&mut card, context, code, names);
        if memchr::memchr(b'$', text.as_bytes()).is_some() {
            card.content_end = self.content_end(span, card.spec);
        }
        let content = Span { start: span.start, end: card.content_end };
        card.fields = if text.is_ascii() {
            Fields::Cut(field_lengths(self.slice(content).as_bytes()))
        } else {
            let [f1, f2, f3, f4, f5, f6] = Field::OF_DATA.map(|field| self.field(content, field));
            self.place_fields([f1, f2, f3, f4, f5, f6, self.field(content, Field::F7)])
        };
        self.push_card(card);
        LineKind::Card
    }

    fn field(&self, line: Span, field: Field) -> Span {
        self.columns(line, field.columns().start, field.columns().end)
    }

    /// Reports a line that SIFDecode takes for empty. Columns 1-12 are known to be blank.
    fn is_passed_over(&mut self, span: Span, context: Context) -> bool {
        let is_data = context.part == PartKind::Data;
        if is_data && !(self.columns(span, 0, 24).is_empty() && self.field(span, Field::F5).is_empty()) {
            return false;
        }
        let words = Span { start: span.end - self.slice(span).trim_start().len() as u32, end: span.end };
        let help = if is_data {
            "a card needs a name in columns 5-24; a comment needs `*` in column 1"
        } else {
            "to continue an expression, give the card a code such as `F+`; a comment needs `*` in column 1"
        };
        let finding =
            Finding::new(&rules::SKIPPED_LINE, words, "this line is taken for empty, and its text is lost");
        self.report(finding.with_help(help));
        true
    }

    /// Where the card ends, given that a `$` at the start of field 3 or 5 may begin a comment.
    fn content_end(&mut self, span: Span, spec: Option<&CardSpec>) -> u32 {
        let subject = self.slice(self.field(span, Field::F2));
        self.dollar_names.extend(subject.starts_with('$').then(|| array_root(subject)));
        let is_portable = |field: Field| {
            spec.is_none_or(|spec| {
                let is_plain = spec.form == Form::Plain && !spec.kind.is_control() && !spec.has_expression();
                let mut rest = spec.used_fields().filter(|(other, _)| *other >= field);
                let has_one_entry = || {
                    spec.form == Form::Array
                        && spec.field(Field::F3).keywords.contains(&self.slice(self.field(span, Field::F3)))
                };
                is_plain
                    || rest.next().is_none()
                    || spec.field(field).role == Role::Keyword
                    || has_one_entry()
            })
        };
        // Where a name could stand, SIFDecode takes the text for one.
        let is_no_name = |field: Field, text: &str| {
            spec.is_some_and(|spec| spec.field(field).optional && spec.form != Form::Plain)
                && !self.dollar_names.contains(array_root(text))
        };
        let fields = [Field::F3, Field::F5].map(|field| (field, self.field(span, field)));
        let comment = fields.into_iter().find(|&(field, text)| {
            self.slice(text).starts_with('$') && (is_portable(field) || is_no_name(field, self.slice(text)))
        });
        let Some((field, Span { start, .. })) = comment else { return span.end };
        if !is_portable(field) {
            self.report(book::comment(self.text, span, Span { start, end: span.end }, '*', self.newline()));
        }
        without_padding(self.text, Span { start: span.start, end: start }).end
    }
}

/// The length of each field without the blanks at its end. A name or number is measured in one step.
#[inline]
fn field_lengths(card: &[u8]) -> [u8; 7] {
    const BLANKS: u128 = u128::from_le_bytes([b' '; 16]);
    let card = &card[..card.len().min(Field::F7.columns().end)];
    let mut padded = [b' '; 80];
    padded[..card.len()].copy_from_slice(card);
    let [f1, f2, f3, f4, f5, f6] = Field::OF_DATA.map(|field| {
        let bytes =
            padded[field.columns().start..].first_chunk().map_or(BLANKS, |bytes| u128::from_le_bytes(*bytes));
        let filled = (bytes ^ BLANKS) & ((1 << (8 * field.width())) - 1);
        16 - (filled.leading_zeros() / 8) as u8
    });
    let expression = card.get(Field::F7.columns().start..).unwrap_or_default();
    [
        f1,
        f2,
        f3,
        f4,
        f5,
        f6,
        expression.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last as u8 + 1),
    ]
}
