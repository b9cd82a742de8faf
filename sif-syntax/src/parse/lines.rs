//! Hands each line of a SIF file to its reader, and recovers where the keyword of a part is missing.

use super::keyword::Keyword;
use super::parser::{END_OF_FILE_MARK, Parser};
use super::parts::HOW_TO_START;
use crate::card::without_padding;
use crate::{Finding, LineKind, PartKind, SectionKind, Span, rules};

impl Parser<'_> {
    pub(super) fn read_lines(&mut self) {
        while self.line < self.out.lines.len() {
            let kind = self.read_line();
            self.out.lines[self.line].kind = kind;
            self.line += 1;
        }
        self.finish();
    }

    fn read_line(&mut self) -> LineKind {
        let span = without_padding(self.text, self.out.lines[self.line].span);
        let text = self.slice(span);
        if self.out.fortran.is_some() {
            return LineKind::Fortran;
        }
        match (text.as_bytes().first(), self.context) {
            (None, _) => LineKind::Blank,
            (Some(b'*'), _) => LineKind::Comment,
            (Some(b'\t' | b'\x1a'), _) if text.trim_matches([' ', '\t', END_OF_FILE_MARK]).is_empty() => {
                LineKind::Blank
            }
            (_, None) => self.between_parts(span),
            (_, Some(_)) if self.is_free => self.free_line(span),
            (Some(b' '), Some(context)) => self.fixed_card(span, context),
            (_, Some(context)) => self.indicator_line(span, context),
        }
    }

    /// Reads a line before the first part or after an ENDATA.
    fn between_parts(&mut self, line: Span) -> LineKind {
        let is_first = self.out.parts.is_empty();
        let leading = Keyword::leading(self.slice(line), line.start);
        let part = match leading {
            Some((Keyword::Name, _)) if is_first => PartKind::Data,
            Some((Keyword::Name, span)) => return self.skip_second_problem(span),
            Some((Keyword::Elements, _)) => PartKind::Elements,
            Some((Keyword::Section(SectionKind::Groups), _)) if !is_first || self.functions_follow() => {
                PartKind::Groups
            }
            Some((Keyword::End, span)) if !is_first => {
                self.report(Finding::new(&rules::KEYWORD, span, "no part is open for this ENDATA to close"));
                return LineKind::Unreadable;
            }
            _ if is_first => return self.start_without_name(line),
            _ if self.functions_follow() || leading.is_some() => return self.part_without_keyword(line),
            _ => {
                self.out.fortran = Some(Span::new(
                    line.start as usize,
                    self.out.lines.last().map_or(0, |last| last.span.end as usize),
                ));
                return LineKind::Fortran;
            }
        };
        if let Some((_, keyword)) = leading {
            let name = self.check_indicator(line, keyword, true);
            self.open_part(part, keyword, name);
        }
        LineKind::Indicator
    }

    fn start_without_name(&mut self, line: Span) -> LineKind {
        let finding = Finding::new(&rules::MISSING_NAME, line, "a SIF file starts with a NAME card");
        self.report(finding.with_help(HOW_TO_START));
        let nowhere = Span { start: line.start, end: line.start };
        self.open_part(PartKind::Data, nowhere, nowhere);
        let starts_data =
            self.slice(line).starts_with(' ') || Keyword::leading(self.slice(line), 0).is_some();
        if starts_data { self.read_line() } else { LineKind::Unreadable }
    }

    /// Recovers from a function part whose opening card is missing or misspelt.
    fn part_without_keyword(&mut self, line: Span) -> LineKind {
        let elements_are_due =
            self.out.parts.len() == 1 && self.seen_sections.contains(&SectionKind::ElementType);
        let kind = if elements_are_due { PartKind::Elements } else { PartKind::Groups };
        let message = format!("expected `{}` and the problem's name, to open the next part", kind.keyword());
        self.report(Finding::new(&rules::KEYWORD, line, message));
        let nowhere = Span { start: line.start, end: line.start };
        self.open_part(kind, nowhere, nowhere);
        if Keyword::named(self.slice(line)).is_some() { self.read_line() } else { LineKind::Unreadable }
    }

    /// Passes over a second `NAME` ... `ENDATA` block, as some QP files have for their quadratic terms.
    fn skip_second_problem(&mut self, keyword: Span) -> LineKind {
        let finding = Finding::new(
            &rules::IGNORED_CARD,
            keyword,
            "a second NAME block is ignored, with all that it holds",
        );
        self.report(
            finding.with_help("quadratic terms count only in a QUADRATIC section before the first ENDATA"),
        );
        while self.line + 1 < self.out.lines.len()
            && !self.slice(self.out.lines[self.line].span).starts_with("ENDATA")
        {
            self.out.lines[self.line].kind = LineKind::Skipped;
            self.line += 1;
        }
        LineKind::Skipped
    }
}
