//! Opens and closes the parts.

use super::keyword::Keyword;
use super::parser::Parser;
use crate::{Context, Edit, Finding, Fix, LineKind, Part, PartKind, Safety, SectionKind, Span, rules};

pub(super) const HOW_TO_START: &str =
    "write `NAME`, and the problem's name from column 15; a comment has `*` in column 1";

impl Parser<'_> {
    pub(super) fn opens_group_part(&self, keyword: Keyword, context: Context) -> bool {
        keyword == Keyword::Section(SectionKind::Groups)
            && (context.part != PartKind::Data || self.functions_follow())
    }

    /// Whether the next line that is no comment opens a section of a function part.
    pub(super) fn functions_follow(&self) -> bool {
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
