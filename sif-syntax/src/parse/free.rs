//! Lines in free format: strings parted by blanks, `_` for an empty one, `;` between cards.

use super::Parser;
use super::keyword::Keyword;
use crate::{Context, Field, Finding, LineKind, Span, rules};

const LONGEST_LINE: usize = 160;

impl Parser<'_> {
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
        if let Some((keyword, span)) = Keyword::leading(self.slice(share), share.start) {
            self.keyword(keyword, span, Span { start: span.end, end: span.end }, context);
            let has_comment =
                self.slice(Span { start: span.end, end: share.end }).trim_start().starts_with('$');
            return if has_comment { rest.end } else { share.end + 1 };
        }
        let mut strings = split(self.slice(share), share.start);
        let starts_comment =
            |&index: &usize| strings.get(index).is_some_and(|&at| self.slice(at).starts_with('$'));
        let comment = [0, 2, 4].into_iter().find(starts_comment);
        strings.truncate(comment.unwrap_or(strings.len()));
        let end = if comment.is_some() { rest.end } else { share.end };
        if let (Some(first), Some(last)) = (strings.first(), strings.last()) {
            self.free_fields(Span { start: first.start, end }, last.end, &strings, context);
        }
        end + 1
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
        for (index, &field) in layout.iter().enumerate() {
            fields[field as usize] = string(index);
        }
        let too_long = layout.iter().find(|&&field| self.slice(fields[field as usize]).len() > field.width());
        let mistake = if let Some(&extra) = strings.get(layout.len()) {
            Some((extra, format!("this card holds at most {} strings", layout.len())))
        } else {
            too_long.map(|&field| {
                (fields[field as usize], format!("{field} holds at most {} characters", field.width()))
            })
        };
        if let Some((place, message)) = mistake.filter(|_| !card.is_broken) {
            self.report(Finding::new(&rules::FREE_FORMAT, place, message));
            (card.spec, card.is_broken) = (None, true);
        }
        card.fields = self.place_fields(fields);
        self.push_card(card);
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
