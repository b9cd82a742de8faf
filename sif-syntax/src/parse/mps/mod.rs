//! MPS and QPS files. The layout is told line by line: by words where they make sense, else by columns.

mod card;
mod keyword;
mod reader;

use super::parser::Parser;
use crate::card::without_padding;
use crate::{
    Context, Edit, Finding, Fix, LineKind, MpsSection, Part, PartKind, Safety, SectionKind, Span, nearest,
    rules,
};
use keyword::Keyword;
use reader::{Reader, State};

/// What PuLP writes in place of OBJSENSE.
const MAXIMIZE_COMMENT: &str = "*SENSE:Maximize";

pub(super) fn read(parser: &mut Parser) {
    let (rows, columns, words) = Default::default();
    let mut reader = Reader { parser, state: State::BeforeSections, rows, columns, is_fixed: false, words };
    // No column of these cards is wrong, so they count as free whatever their layout.
    reader.parser.is_free = true;
    for line in 0..reader.parser.out.lines.len() {
        reader.parser.line = line;
        reader.parser.out.lines[line].kind = reader.line();
    }
    reader.check_sense_comment();
    reader.parser.finish();
}

impl Reader<'_, '_> {
    fn line(&mut self) -> LineKind {
        let line = without_padding(self.parser.text, self.parser.out.lines[self.parser.line].span);
        let text = self.parser.slice(line);
        if text.starts_with('*') {
            return LineKind::Comment;
        }
        self.split(line);
        let Some(&first) = self.words.first() else { return LineKind::Blank };
        if matches!(self.state, State::Ended | State::Trailing) {
            return self.after_end(line);
        }
        if let Some(keyword) = self.keyword(line) {
            self.indicator(keyword, first, line);
            return LineKind::Indicator;
        }
        match self.state {
            State::Skipping => LineKind::Skipped,
            State::Unsupported(keyword, what) => {
                self.refuse(keyword, what);
                self.state = State::Skipping;
                LineKind::Skipped
            }
            State::In(section) if first.start > line.start || self.may_be_card(section) => {
                self.card(section, line);
                LineKind::Card
            }
            _ if text.trim_start().starts_with(['*', '$']) => LineKind::Comment,
            _ => self.unknown_keyword(first, line),
        }
    }

    fn split(&mut self, line: Span) {
        self.words.clear();
        let mut start = line.start as usize;
        for word in self.parser.slice(line).as_bytes().split(|byte| matches!(byte, b' ' | b'\t' | b'\x1a')) {
            self.words.extend((!word.is_empty()).then(|| Span::new(start, start + word.len())));
            start += word.len() + 1;
        }
    }

    /// In free layout a card may start in column 1, and a row, column or vector may be named like a keyword.
    fn keyword(&self, line: Span) -> Option<Keyword> {
        let is_indented = self.words[0].start > line.start;
        if is_indented && self.words.len() > 1 && matches!(self.state, State::In(_)) {
            return None;
        }
        let keyword = Keyword::named(self.word(0))?;
        let is_card = match self.state {
            State::In(MpsSection::Columns) if is_indented => self.columns.contains(self.word(0)),
            State::In(MpsSection::Sense | MpsSection::ObjectiveName | MpsSection::Rows) => false,
            State::In(_) => matches!(self.words.len(), 3 | 5) && crate::parse_real(self.word(2)).is_some(),
            State::Unsupported(..) | State::Skipping => is_indented,
            _ => false,
        };
        (!is_card).then_some(keyword)
    }

    /// Whether a line that starts in column 1 has the words for a card.
    fn may_be_card(&self, section: MpsSection) -> bool {
        let is_empty = || self.parser.out.sections.last().is_some_and(|open| open.cards.is_empty());
        match section {
            MpsSection::Sense | MpsSection::ObjectiveName => is_empty(),
            _ => self.words.len() > 1 && self.word(0) != "START" && !self.is_sif_keyword(),
        }
    }

    fn is_sif_keyword(&self) -> bool {
        let words = Span { start: self.words[0].start, end: self.words[self.words.len() - 1].end };
        super::keyword::Keyword::named(self.parser.slice(words)).is_some()
    }

    fn open_part(&mut self, keyword: Span, name: Span) {
        if self.parser.out.parts.is_empty() {
            let span = keyword.cover(name);
            self.parser.out.parts.push(Part { kind: PartKind::Data, keyword, name, end: None, span });
            self.parser.open_section(Context::new(PartKind::Data, SectionKind::Preamble), keyword);
        }
    }

    fn indicator(&mut self, keyword: Keyword, span: Span, line: Span) {
        let (nowhere, after) = (Span { end: line.start, ..line }, Span { start: line.end, ..line });
        let argument = self.words.get(1).copied().filter(|_| !self.word(1).starts_with('$'));
        match keyword {
            Keyword::Name if self.parser.out.parts.is_empty() => {
                self.open_part(span, argument.unwrap_or(after))
            }
            // PuLP writes OBJSENSE first.
            Keyword::Name if self.parser.out.parts[0].keyword.is_empty() => {
                let part = &mut self.parser.out.parts[0];
                (part.keyword, part.name) = (span, argument.unwrap_or(after));
                self.state = State::BeforeSections;
            }
            Keyword::Name => {
                self.parser.report(Finding::new(
                    &rules::KEYWORD,
                    span,
                    "the problem already has a NAME card",
                ));
            }
            Keyword::End => {
                self.open_part(nowhere, nowhere);
                self.parser.close_part(Some(span));
                self.state = State::Ended;
            }
            Keyword::Unsupported(what) => {
                self.open_part(nowhere, nowhere);
                self.state = State::Unsupported(span, what);
            }
            Keyword::Section(section) => {
                self.open_part(nowhere, nowhere);
                // A row's name may have blanks in it.
                let whole = argument.map(|first| Span { start: first.start, end: line.end });
                let row = whole.filter(|&whole| self.rows.contains(self.parser.slice(whole))).or(argument);
                self.open_section(section, span, row.unwrap_or(after));
                if matches!(section, MpsSection::Sense | MpsSection::ObjectiveName) && argument.is_some() {
                    self.words.remove(0);
                    self.card(section, line);
                }
            }
        }
    }

    fn open_section(&mut self, section: MpsSection, keyword: Span, argument: Span) {
        let kind = match section {
            MpsSection::Sense | MpsSection::ObjectiveName => SectionKind::Preamble,
            MpsSection::Rows => SectionKind::Groups,
            MpsSection::Columns => SectionKind::Variables,
            MpsSection::Rhs => SectionKind::Constants,
            MpsSection::Ranges => SectionKind::Ranges,
            MpsSection::Bounds => SectionKind::Bounds,
            MpsSection::Triangle | MpsSection::Matrix | MpsSection::ConstraintMatrix => {
                SectionKind::Quadratic
            }
        };
        let holds_coefficients = section == MpsSection::Columns;
        self.parser
            .open_section(Context { part: PartKind::Data, section: kind, holds_coefficients }, keyword);
        if let Some(opened) = self.parser.out.sections.last_mut() {
            opened.mps = Some((section, argument));
        }
        self.state = State::In(section);
    }

    fn unknown_keyword(&mut self, first: Span, line: Span) -> LineKind {
        let nowhere = Span { end: line.start, ..line };
        self.open_part(nowhere, nowhere);
        let word = self.word(0);
        let meant = nearest(word, Keyword::words()).filter(|_| first.start == line.start);
        let finding =
            Finding::new(&rules::KEYWORD, first, format!("unknown keyword `{}`", word.escape_debug()));
        self.parser.report(match meant {
            _ if self.is_sif_keyword() => {
                finding.with_help("this is a keyword of SIF: name the file `.SIF`, or pass `--dialect sif`")
            }
            Some(meant) => finding.with_help(format!("did you mean `{meant}`?")).with_fix(Fix::new(
                format!("Write `{meant}`"),
                Safety::Suggestion,
                [Edit::new(first, meant)],
            )),
            None => finding.with_help("the sections are ROWS, COLUMNS, RHS, RANGES, BOUNDS and QUADOBJ"),
        });
        self.state = State::Skipping;
        LineKind::Unreadable
    }

    fn after_end(&mut self, line: Span) -> LineKind {
        if std::mem::replace(&mut self.state, State::Trailing) == State::Ended {
            let finding = Finding::new(&rules::IGNORED_CARD, line, "the text after ENDATA is ignored");
            self.parser.report(match Keyword::named(self.word(0)) {
                Some(Keyword::Name | Keyword::Section(_)) => {
                    finding.with_help("a section counts only before the first ENDATA")
                }
                _ => finding,
            });
        }
        LineKind::Skipped
    }

    fn check_sense_comment(&mut self) {
        let out = &self.parser.out;
        let Some(first) = out.sections.iter().find(|section| section.mps.is_some()) else { return };
        if out.sections.iter().any(|section| matches!(section.mps, Some((MpsSection::Sense, _)))) {
            return;
        }
        let mut head = out.lines.iter().take_while(|line| line.span.start <= first.keyword.start);
        let asks = |span| self.parser.slice(span).replace(' ', "").eq_ignore_ascii_case(MAXIMIZE_COMMENT);
        let Some(comment) = head.clone().find(|line| asks(line.span)) else { return };
        let start = head.by_ref().last().map_or(0, |line| line.span.start);
        let card = "OBJSENSE\n    MAX\n".replace('\n', self.parser.newline());
        let fix = Fix::new("Add OBJSENSE MAX", Safety::Unsafe, [Edit::new(Span { start, end: start }, card)]);
        let message = "this comment asks for a maximum, but solvers pass over it and minimise";
        let finding = Finding::new(&rules::MPS_SENSE_COMMENT, comment.span, message);
        self.parser
            .report(finding.with_help("add an OBJSENSE section, or solve with `--maximize`").with_fix(fix));
    }
}
