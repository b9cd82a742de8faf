//! Indicator cards: their columns, and the slips that can be read all the same.

use super::keyword::{KEYWORD_WIDTH, Keyword};
use super::parser::Parser;
use crate::{
    Context, Edit, Field, Finding, Fix, LineKind, PartKind, Safety, SectionKind, Severity, Span, nearest,
    odd_character, rules,
};

impl Parser<'_> {
    /// Reads a line of a part that starts in column 1.
    pub(super) fn indicator_line(&mut self, line: Span, context: Context) -> LineKind {
        let found = Keyword::leading(self.slice(line), line.start).map(|(keyword, span)| {
            let takes_name = matches!(keyword, Keyword::Name | Keyword::Elements)
                || self.opens_group_part(keyword, context);
            (keyword, span, self.check_indicator(line, span, takes_name))
        });
        match found.or_else(|| self.unknown_keyword(line, context)) {
            Some((keyword, span, name)) => {
                self.keyword(keyword, span, name, context);
                if keyword.is_format() { LineKind::Format } else { LineKind::Indicator }
            }
            None => LineKind::Unreadable,
        }
    }

    /// Reads a keyword that starts in the columns of a code, if the line is one.
    pub(super) fn indented_keyword(&mut self, line: Span, context: Context) -> bool {
        let text = self.slice(line);
        let word = text.trim_start();
        // Where cards need no code, a word in column 5 is a name.
        let may_be_name = text.starts_with("    ") && context.card("").is_some();
        // Before the first section, SIFDecode passes over a heading that repeats a keyword.
        let is_heading =
            || context.section == SectionKind::Preamble && self.text.contains(&format!("\n{word}"));
        let is_keyword = word.len() > 3
            && !may_be_name
            && !word.contains(char::is_lowercase)
            && Keyword::named(word).is_some()
            && !is_heading();
        is_keyword && self.indicator_line(line, context) != LineKind::Unreadable
    }

    /// Checks the case and columns of an indicator card, and returns where its name stands.
    pub(super) fn check_indicator(&mut self, line: Span, keyword: Span, takes_name: bool) -> Span {
        let (written, upper) = (self.slice(keyword), self.slice(keyword).to_ascii_uppercase());
        let mut name = self.columns(line, Field::F3.columns().start, Field::F3.columns().end);
        let rest = self.slice(Span { start: keyword.end, end: line.end }).trim_start();
        let is_exact = self.columns(line, 0, KEYWORD_WIDTH) == keyword;
        let starts_early = takes_name && !rest.is_empty() && line.end - (rest.len() as u32) < name.start;
        if !is_exact || starts_early {
            let message = if keyword.start > line.start {
                format!("`{written}` must start in column 1")
            } else if takes_name {
                format!("the name after `{written}` must start in column 15")
            } else {
                format!("columns 1-12 must hold `{written}` alone")
            };
            let mended = format!("{upper:14}{rest}");
            let fix = Fix::new("Realign the card", Safety::Unsafe, [Edit::new(line, mended.trim_end())]);
            let finding = Finding::new(&rules::MISPLACED_KEYWORD, line, message).with_fix(fix);
            self.report(if is_exact { finding.with_severity(Severity::Warning) } else { finding });
        } else if written != upper {
            let fix = Fix::new(format!("Write `{upper}`"), Safety::Safe, [Edit::new(keyword, &upper)]);
            let message = format!("SIFDecode knows the keyword `{written}` only as `{upper}`");
            self.report(Finding::new(&rules::LOWER_CASE, keyword, message).with_fix(fix));
        }
        if !is_exact {
            let start = line.end as usize - rest.len();
            name = Span::new(start, start + rest.split_whitespace().next().map_or(0, str::len));
        }
        name
    }

    /// Reports a line that starts in column 1 with no keyword, and returns the one that it may be a slip for.
    fn unknown_keyword(&mut self, line: Span, context: Context) -> Option<(Keyword, Span, Span)> {
        let (text, head) = (self.slice(line), self.columns(line, 0, KEYWORD_WIDTH));
        let first_word = text.split_whitespace().next().unwrap_or_default();
        let meant = nearest(self.slice(head), Keyword::all().map(|(word, _)| word));
        let finding = if let Some(character) = text.chars().next().and_then(odd_character) {
            Finding::new(
                &rules::TEXT_IN_COLUMN_ONE,
                line,
                format!("the line starts with {character}, not with a blank"),
            )
        } else if let Some(word) = meant {
            let name = self.slice(Span { start: head.end, end: line.end });
            let mended = format!("{word:14}{}", name.trim_start());
            Finding::new(&rules::KEYWORD, head, format!("unknown keyword `{}`", self.slice(head)))
                .with_help(format!("did you mean `{word}`?"))
                .with_fix(Fix::new(
                    format!("Write `{word}`"),
                    Safety::Unsafe,
                    [Edit::new(line, mended.trim_end())],
                ))
        } else if context.card(&first_word.to_ascii_uppercase()).is_some()
            || context.card("").is_some() && first_word != text
        {
            Finding::new(&rules::TEXT_IN_COLUMN_ONE, line, "only keywords and comments start in column 1")
        } else {
            let message = format!("unknown keyword `{}`", self.slice(head).escape_debug());
            Finding::new(&rules::KEYWORD, head, message)
                .with_help("a comment has `*` in column 1, and a data card a blank")
        };
        self.report(finding);
        Some((
            Keyword::named(meant?)?,
            head,
            self.columns(line, Field::F3.columns().start, Field::F3.columns().end),
        ))
    }

    /// Carries out a keyword that stands inside a part.
    pub(super) fn keyword(&mut self, keyword: Keyword, span: Span, name: Span, context: Context) {
        match keyword {
            Keyword::FreeFormat | Keyword::FixedFormat => self.is_free = keyword == Keyword::FreeFormat,
            Keyword::End => self.close_part(Some(span)),
            Keyword::Name if self.out.parts.last().is_some_and(|part| part.keyword.is_empty()) => {
                // Its absence from the first line has been reported.
                self.out.parts.iter_mut().for_each(|part| (part.keyword, part.name) = (span, name));
            }
            Keyword::Name => {
                self.report(Finding::new(&rules::KEYWORD, span, "the problem already has a NAME card"))
            }
            Keyword::Section(kind) if !self.opens_group_part(keyword, context) => {
                self.section(kind, span, context)
            }
            Keyword::Elements | Keyword::Section(_) => {
                let start = self.out.lines[self.line].span.start as usize;
                self.report_missing_end(span, Span::new(start, start), "ENDATA\n\n");
                self.close_part(None);
                self.open_part(
                    if keyword == Keyword::Elements { PartKind::Elements } else { PartKind::Groups },
                    span,
                    name,
                );
            }
        }
    }
}
