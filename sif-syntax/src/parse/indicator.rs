//! Indicator cards: which part or section they open, and whether they may stand there.

use super::Parser;
use crate::{
    Context, Edit, Field, Finding, Fix, LineKind, Part, PartKind, Safety, Section, SectionKind, Span,
    nearest, odd_character, rules,
};

/// The columns that SIFDecode compares with a keyword.
const KEYWORD_WIDTH: usize = 12;
const HOW_TO_START: &str =
    "write `NAME`, and the problem's name from column 15; a comment has `*` in column 1";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Name,
    Elements,
    Section(SectionKind),
    End,
    FreeFormat,
    FixedFormat,
}

impl Keyword {
    fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let others = [
            ("NAME", Self::Name),
            ("ELEMENTS", Self::Elements),
            ("ENDATA", Self::End),
            ("FREE FORMAT", Self::FreeFormat),
            ("FIXED FORMAT", Self::FixedFormat),
        ];
        let sections = SectionKind::ALL.into_iter();
        sections
            .flat_map(|kind| kind.keywords().iter().map(move |&word| (word, Self::Section(kind))))
            .chain(others)
    }

    pub(super) fn named(text: &str) -> Option<Self> {
        Self::all().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|(_, keyword)| keyword)
    }

    /// The keyword that the first words of `text` make, and its place.
    pub(super) fn leading(text: &str, offset: u32) -> Option<(Self, Span)> {
        let words = text.trim_start();
        let start = offset as usize + text.len() - words.len();
        Self::all().find_map(|(word, keyword)| {
            let (head, tail) = words.split_at_checked(word.len())?;
            let ends_here =
                word.len() == KEYWORD_WIDTH || tail.chars().next().is_none_or(char::is_whitespace);
            (head.eq_ignore_ascii_case(word) && ends_here)
                .then(|| (keyword, Span::new(start, start + word.len())))
        })
    }

    pub(super) fn is_format(self) -> bool {
        matches!(self, Self::FreeFormat | Self::FixedFormat)
    }
}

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
    fn check_indicator(&mut self, line: Span, keyword: Span, takes_name: bool) -> Span {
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
            self.report(if is_exact { finding.with_severity(crate::Severity::Warning) } else { finding });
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

    fn opens_group_part(&self, keyword: Keyword, context: Context) -> bool {
        keyword == Keyword::Section(SectionKind::Groups)
            && (context.part != PartKind::Data || self.functions_follow())
    }

    /// Whether the next line that is no comment opens a section of a function part.
    fn functions_follow(&self) -> bool {
        let mut lines = self.out.lines[self.line + 1..].iter().map(|line| self.slice(line.span).trim_end());
        let next = lines.find(|text| !text.is_empty() && !text.starts_with('*')).and_then(Keyword::named);
        matches!(next, Some(Keyword::Section(kind)) if !kind.belongs_to(PartKind::Data))
    }

    fn section(&mut self, kind: SectionKind, keyword: Span, context: Context) {
        let word = self.slice(keyword);
        if !kind.belongs_to(context.part) {
            let place =
                if context.part == PartKind::Data { "an ELEMENTS or GROUPS part" } else { "the data part" };
            self.report(Finding::new(&rules::ORDER, keyword, format!("{word} belongs in {place}")));
        } else if let Some(finding) = self.order_mistake(kind, keyword, context) {
            self.report(finding);
        }
        let first = self.first_linear_section().unwrap_or(kind);
        let holds_coefficients =
            matches!(kind, SectionKind::Variables | SectionKind::Groups) && kind != first;
        self.open_section(Context { part: context.part, section: kind, holds_coefficients }, keyword);
    }

    fn first_linear_section(&self) -> Option<SectionKind> {
        self.seen_sections
            .iter()
            .copied()
            .find(|kind| matches!(kind, SectionKind::Variables | SectionKind::Groups))
    }

    fn order_mistake(&self, kind: SectionKind, keyword: Span, context: Context) -> Option<Finding> {
        use SectionKind::{Bounds, Constants, Groups, Preamble, Ranges, Variables};
        let (word, previous) = (self.slice(keyword), context.section);
        let groups_first = self.first_linear_section() == Some(Groups);
        let goes_back = match (previous, kind) {
            (Groups, Variables) => !groups_first,
            (Variables, Groups) => groups_first,
            _ => kind < previous,
        };
        if context.part == PartKind::Data && previous == Preamble && kind > Groups {
            return Some(Finding::new(&rules::ORDER, keyword, format!("VARIABLES must come before {word}")));
        }
        if !goes_back {
            return None;
        }
        if groups_first || kind == Variables || context.part != PartKind::Data {
            let message = format!("{word} must come before {}", previous.keyword());
            return Some(Finding::new(&rules::ORDER, keyword, message));
        }
        let is_new = !self.seen_sections.contains(&kind);
        (is_new && matches!(kind, Constants | Ranges | Bounds)).then(|| {
            let message =
                format!("SIFDecode loses a {word} section that first appears after {}", previous.keyword());
            Finding::new(&rules::LATE_SECTION, keyword, message)
                .with_help("it is read here; move it up for SIFDecode's sake")
        })
    }

    fn open_part(&mut self, kind: PartKind, keyword: Span, name: Span) {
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

    fn open_section(&mut self, context: Context, keyword: Span) {
        let next = self.out.cards.len() as u32;
        self.out.sections.push(Section { context, keyword, span: keyword, cards: next..next });
        if let Some(part) = self.out.parts.last_mut() {
            part.span = part.span.cover(keyword);
        }
        if !self.seen_sections.contains(&context.section) {
            self.seen_sections.push(context.section);
        }
        self.context = Some(context);
        self.last_code = None;
    }

    fn close_part(&mut self, end: Option<Span>) {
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

    fn report_missing_end(&mut self, place: Span, insertion: Span, text: &str) {
        let part = self.context.map_or(PartKind::Data, |context| context.part);
        let word = if part == PartKind::Data { "data" } else { part.keyword() };
        let newline = self.out.lines.get(1).map_or("\n", |second| {
            &self.text[self.out.lines[0].span.end as usize..second.span.start as usize]
        });
        let text = text.replace('\n', newline);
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
