//! Lines in free format: strings parted by blanks, `_` for an empty one, `;` between cards.

use foldhash::HashMap;

use super::book;
use super::keyword::Keyword;
use super::parser::Parser;
use crate::{CardSpec, Context, Field, Finding, LineKind, Role, Span, parse_real, rules};

const LONGEST_LINE: usize = 160;
/// How much of its value a number may lose when it is cut to its field.
const HARMLESS_CUT: f64 = 1e-6;

impl<'t> Parser<'t> {
    pub(super) fn free_line(&mut self, line: Span) -> LineKind {
        let beyond = self.columns(line, LONGEST_LINE, usize::MAX);
        if !beyond.is_empty() {
            let message = format!("a free-format line holds at most {LONGEST_LINE} characters");
            self.report(Finding::new(&rules::FREE_FORMAT, beyond, message));
        }
        let mut start = line.start;
        while let Some(context) = self.context.filter(|_| start < line.end) {
            start = self.free_card(Span { start, end: line.end }, context);
        }
        if Keyword::named(self.slice(line)).is_some_and(Keyword::is_format) {
            LineKind::Format
        } else {
            LineKind::Free
        }
    }

    /// Reads the first card or keyword of `rest`, and returns where the next starts.
    fn free_card(&mut self, rest: Span, context: Context) -> u32 {
        let text = self.slice(rest);
        let share =
            Span::new(rest.start as usize, rest.start as usize + text.find(';').unwrap_or(text.len()));
        let before_comment = self.slice(share).split('$').next().unwrap_or_default();
        if let Some((keyword, span)) = Keyword::leading(before_comment, share.start) {
            self.keyword(keyword, span, Span { start: span.end, end: span.end }, context);
            let has_comment =
                self.slice(Span { start: span.end, end: share.end }).trim_start().starts_with('$');
            return if has_comment { rest.end } else { share.end + 1 };
        }
        let mut strings = split(self.slice(share), share.start);
        let spec = strings.first().and_then(|&code| context.card(&self.slice(code).to_ascii_uppercase()));
        let comment = self.comment_start(&strings, spec);
        if let Some((start, is_portable)) = comment {
            strings.retain(|string| string.start < start);
            strings.iter_mut().for_each(|string| string.end = string.end.min(start));
            if !is_portable {
                let line = self.out.lines[self.line].span;
                self.report(book::comment(
                    self.text,
                    line,
                    Span { start, end: rest.end },
                    '$',
                    self.newline(),
                ));
            }
        }
        if spec.is_some_and(CardSpec::has_expression) {
            // An expression is read whole, with its blanks and underscores.
            let pieces = strings.split_off(strings.len().min(Field::OF_EXPRESSION.len() - 1));
            strings.extend(pieces.into_iter().reduce(Span::cover));
        }
        let end = if comment.is_some() { rest.end } else { share.end };
        if let (Some(first), Some(last)) = (strings.first(), strings.last()) {
            self.free_fields(Span { start: first.start, end }, last.end, &strings, context);
        }
        end + 1
    }

    /// Where a card's comment starts, and whether SIFDecode sees it too.
    ///
    /// The book lets `$` start one anywhere. To SIFDecode it may also be part of a name.
    fn comment_start(&self, strings: &[Span], spec: Option<&CardSpec>) -> Option<(u32, bool)> {
        let layout = spec.map_or(&Field::OF_DATA[..], CardSpec::layout);
        strings.iter().enumerate().find_map(|(index, &string)| {
            let text = self.slice(string);
            let offset = text.find('$')?;
            let is_in_expression = spec.is_some_and(CardSpec::has_expression) && index > 2;
            let is_portable = offset == 0 && [0, 2, 4].contains(&index) && !is_in_expression;
            let role = spec.zip(layout.get(index)).map(|(spec, &field)| spec.field(field).role);
            let is_name = match role {
                _ if is_portable || text.len() > Field::F2.width() => false,
                Some(Role::Defines(_)) => self.count(text) > 1 || self.count(&text[..offset]) == 0,
                Some(Role::Uses(_)) => self.count(text) > 1,
                _ => false,
            };
            (!is_name).then_some((string.start + offset as u32, is_portable))
        })
    }

    /// How often a string stands in the file, without its indices.
    fn count(&self, string: &str) -> usize {
        let stem = |string: &'t str| string.split('(').next().unwrap_or(string);
        let counts = self.string_counts.get_or_init(|| {
            let mut counts = HashMap::default();
            let strings =
                self.text.split([' ', '_', ';', '\n', '\r']).map(stem).filter(|stem| !stem.is_empty());
            strings.for_each(|stem| *counts.entry(stem).or_default() += 1);
            counts
        });
        counts.get(string.split('(').next().unwrap_or(string)).copied().unwrap_or(0)
    }

    fn free_fields(&mut self, span: Span, content_end: u32, strings: &[Span], context: Context) {
        let mut card = self.new_card(span, content_end);
        let string = |index: usize| {
            strings.get(index).copied().unwrap_or(Span { start: content_end, end: content_end })
        };
        let findings = self.out.findings.len();
        self.resolve_code(&mut card, context, string(0), |_| [string(1), string(2)]);
        // These fixes keep columns, which would run the strings together here.
        self.out.findings[findings..].iter_mut().for_each(|finding| finding.fixes.clear());
        let layout = card.spec.map_or(&Field::OF_DATA[..], |spec| spec.layout());
        let mut fields = [string(usize::MAX); 7];
        let mut mistake = strings
            .get(layout.len())
            .map(|&extra| (extra, format!("this card holds at most {} strings", layout.len())));
        for (index, &field) in layout.iter().enumerate() {
            let role = card.spec.filter(|_| mistake.is_none()).map(|spec| spec.field(field).role);
            fields[field as usize] = self.fitted(string(index), field, role).unwrap_or_else(|| {
                mistake.get_or_insert((
                    string(index),
                    format!("{field} holds at most {} characters", field.width()),
                ));
                string(index)
            });
        }
        if let Some((place, message)) = mistake.filter(|_| !card.is_broken) {
            self.report(Finding::new(&rules::FREE_FORMAT, place, message));
            (card.spec, card.is_broken) = (None, true);
        }
        card.fields = self.place_fields(fields);
        self.push_card(card);
    }

    /// As much of a string as its field holds, as the book has it; `None` if the rest cannot be spared.
    fn fitted(&mut self, string: Span, field: Field, role: Option<Role>) -> Option<Span> {
        let text = self.slice(string);
        if text.len() <= field.width() {
            return Some(string);
        }
        let kept = &text[..text.floor_char_boundary(field.width())];
        let is_clear = match role? {
            Role::Defines(_) | Role::Uses(_) => !text.contains('('),
            Role::Real => {
                let (whole, cut) = (parse_real(text)?, parse_real(kept)?);
                (whole - cut).abs() <= HARMLESS_CUT * whole.abs()
            }
            _ => false,
        };
        is_clear.then(|| {
            let message =
                format!("this string is cut to `{kept}`, and SIFDecode refuses it as too long for {field}");
            self.report(Finding::new(&rules::BOOK_FORM, string, message));
            Span::new(string.start as usize, string.start as usize + kept.len())
        })
    }
}

fn split(text: &str, offset: u32) -> Vec<Span> {
    let mut strings = Vec::new();
    let mut start = offset as usize;
    for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
        let at = offset as usize + at;
        if matches!(character, ' ' | '_') {
            strings.extend((start < at).then(|| Span::new(start, at)));
            strings.extend((character == '_').then(|| Span::new(at, at)));
            start = at + 1;
        }
    }
    strings
}
