//! Opens and closes the parts, and recovers where a keyword for that is missing.

use super::Parser;
use super::keyword::Keyword;
use crate::{Context, Edit, Finding, Fix, LineKind, Part, PartKind, Safety, SectionKind, Span, rules};

const HOW_TO_START: &str =
    "write `NAME`, and the problem's name from column 15; a comment has `*` in column 1";

impl Parser<'_> {
    /// Reads a line before the first part or after an ENDATA.
    pub(super) fn between_parts(&mut self, line: Span) -> LineKind {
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

    pub(super) fn opens_group_part(&self, keyword: Keyword, context: Context) -> bool {
        keyword == Keyword::Section(SectionKind::Groups)
            && (context.part != PartKind::Data || self.functions_follow())
    }

    /// Whether the next line that is no comment opens a section of a function part.
    fn functions_follow(&self) -> bool {
        let mut lines = self.out.lines[self.line + 1..].iter().map(|line| self.slice(line.span).trim_end());
        let next = lines.find(|text| !text.is_empty() && !text.starts_with('*')).and_then(Keyword::named);
        matches!(next, Some(Keyword::Section(kind)) if !kind.belongs_to(PartKind::Data))
    }

    pub(super) fn open_part(&mut self, kind: PartKind, keyword: Span, name: Span) {
        let word = kind.keyword();
        match self.out.parts.last().map(|last| last.kind) {
            None if kind != PartKind::Data => {
                let message = format!("the file starts with its {word} part, not with a NAME card");
                let help =
                    "functions are read together with their data part: see \"Separate files\" in the manual";
                self.report(Finding::new(&rules::MISSING_NAME, keyword, message).with_help(help));
            }
            Some(last) if last >= kind => {
                let message = format!("the {word} part cannot follow the {} part", last.keyword());
                self.report(Finding::new(&rules::ORDER, keyword, message));
            }
            Some(_) if !keyword.is_empty() => self.check_part_name(word, keyword, name),
            _ => {}
        }
        self.out.parts.push(Part { kind, keyword, name, end: None, span: keyword.cover(name) });
        self.open_section(Context::new(kind, SectionKind::Preamble), keyword);
    }

    fn check_part_name(&mut self, word: &str, keyword: Span, name: Span) {
        let Some(data) =
            self.out.parts.first().filter(|part| part.kind == PartKind::Data && !part.keyword.is_empty())
        else {
            return;
        };
        let (declared, problem) = (data.name, self.slice(data.name));
        if problem != self.slice(name) {
            let whole = if name.is_empty() { keyword } else { keyword.cover(name) };
            let mended = format!("{word:14}{problem}");
            let fix = Fix::new(
                format!("Name the part `{problem}`"),
                Safety::Unsafe,
                [Edit::new(whole, mended.trim_end())],
            );
            let message =
                format!("the {word} part must repeat the problem's name, `{problem}`, in columns 15-24");
            let finding = Finding::new(&rules::PART_NAME, whole, message)
                .with_related(declared, "the problem is named here");
            self.report(finding.with_fix(fix));
        }
    }

    pub(super) fn close_part(&mut self, end: Option<Span>) {
        if let Some(part) = self.out.parts.last_mut() {
            part.end = end;
            part.span = part.span.cover(end.unwrap_or(part.span));
        }
        self.context = None;
        self.is_free = false;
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

    pub(super) fn report_missing_end(&mut self, place: Span, insertion: Span, text: &str) {
        let part = self.context.map_or(PartKind::Data, |context| context.part);
        let word = if part == PartKind::Data { "data" } else { part.keyword() };
        let text = text.replace('\n', self.newline());
        let fix = Fix::new("Add ENDATA", Safety::Unsafe, [Edit::new(insertion, text)]);
        self.report(
            Finding::new(&rules::MISSING_END, place, format!("the {word} part has no ENDATA")).with_fix(fix),
        );
    }

    pub(super) fn finish(&mut self) {
        let Some(last) =
            self.out.lines.iter().rfind(|line| line.kind != LineKind::Blank).map(|line| line.span)
        else {
            return self.report(
                Finding::new(&rules::MISSING_NAME, Span::default(), "the file is empty")
                    .with_help(HOW_TO_START),
            );
        };
        if self.out.parts.is_empty() {
            self.report(Finding::new(&rules::MISSING_NAME, last, "the file holds nothing but comments"));
        } else if self.context.is_some() {
            self.report_missing_end(last, Span { start: last.end, end: last.end }, "\nENDATA");
        }
    }
}
