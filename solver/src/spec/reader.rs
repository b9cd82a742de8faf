//! From the lines of a spec file to a job and findings.

use sif_syntax::{Edit, Finding, Fix, Safety, Span, nearest};

use super::keywords::{Argument, Effect, KEYWORDS, Keyword};
use super::parsed::Spec;
use super::rules;
use crate::Job;

#[derive(Clone, Copy)]
pub(super) struct Word<'t> {
    pub text: &'t str,
    pub span: Span,
}

/// A line that is neither blank nor a remark.
pub(super) struct Line<'t> {
    pub keyword: Word<'t>,
    rest: Vec<Word<'t>>,
    /// With its line ending.
    span: Span,
}

impl Line<'_> {
    fn effect(&self) -> Option<Effect> {
        Keyword::find(self.keyword.text).map(|keyword| keyword.effect)
    }
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let span_of = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        Span::new(start, start + part.len())
    };
    text.split_inclusive('\n').filter_map(move |line| {
        let words =
            line.split(|c: char| c.is_whitespace() || c == '\u{feff}').filter(|word| !word.is_empty());
        let words = words.take_while(|word| !word.starts_with(['*', '!']));
        let mut words = words.map(|text| Word { text, span: span_of(text) });
        Some(Line { keyword: words.next()?, rest: words.collect(), span: span_of(line) })
    })
}

pub(super) fn read(text: &str) -> Spec {
    let lines: Vec<Line<'_>> = lines(text).collect();
    let begin = lines.iter().position(|line| matches!(line.effect(), Some(Effect::Begin)));
    let first = begin.unwrap_or(0);
    let end = (first..lines.len()).find(|&at| matches!(lines[at].effect(), Some(Effect::End)));
    let after = end.map_or(lines.len(), |end| end + 1);

    let mut reader = Reader { job: Job::book(), findings: Vec::new(), settings: Vec::new() };
    reader.report_ignored(&lines[..first], "before BEGIN");
    lines[first..after].iter().for_each(|line| reader.read_line(line));
    reader.report_ignored(&lines[after..], "after END");
    reader.report_user_preconditioner();
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    if begin.is_none() {
        let (span, start) =
            lines.first().map_or_else(Default::default, |line| (line.keyword.span, line.span.start));
        reader.report_missing(
            "BEGIN",
            span,
            Edit::new(Span { start, end: start }, format!("BEGIN{newline}")),
        );
    }
    if end.is_none() {
        let lead = if text.is_empty() || text.ends_with('\n') { "" } else { newline };
        let span = lines.last().map_or_else(Span::default, |line| line.keyword.span);
        reader.report_missing(
            "END",
            span,
            Edit::new(Span::new(text.len(), text.len()), format!("{lead}END{newline}")),
        );
    }
    reader.findings.sort_by_key(|finding| finding.span.start);
    reader.settings.sort_by_key(|&(_, span, _)| span);
    let keywords = reader.settings.into_iter().map(|(keyword, span, _)| (keyword, span)).collect();
    Spec { job: reader.job, findings: reader.findings, keywords }
}

struct Reader {
    job: Job,
    findings: Vec<Finding>,
    /// For each option that is set, the keyword in force, with its span and that of its line.
    settings: Vec<(&'static Keyword, Span, Span)>,
}

impl Reader {
    fn read_line(&mut self, line: &Line<'_>) {
        let Some(keyword) = Keyword::find(line.keyword.text) else {
            return self.findings.push(unknown_keyword(line.keyword));
        };
        self.findings.extend(misspelling(line.keyword, keyword));
        let value = match keyword.argument.map(|argument| value(line, keyword, argument)).transpose() {
            Ok(value) => value,
            Err(finding) => return self.findings.push(*finding),
        };
        if let extra @ [first, ..] = &line.rest[usize::from(value.is_some())..] {
            let span = extra.iter().fold(first.span, |span, word| span.cover(word.span));
            let message = format!("`{}` is ignored: {} takes nothing more", first.text, keyword.name);
            let fix = Fix::new(
                "Make it a remark",
                Safety::Safe,
                [Edit::new(Span { end: span.start, ..span }, "* ")],
            );
            self.findings.push(Finding::new(&rules::EXTRA_TEXT, span, message).with_fix(fix));
        }
        if let Effect::Set(set) = keyword.effect {
            set(&mut self.job, value.unwrap_or_default());
        }
        self.record_setting(keyword, line);
    }

    fn record_setting(&mut self, keyword: &'static Keyword, line: &Line<'_>) {
        if let Some(at) = self.settings.iter().position(|(earlier, ..)| earlier.option == keyword.option) {
            let (earlier, span, whole_line) = self.settings.swap_remove(at);
            let message = format!("{} is overridden by a later line", earlier.name);
            let finding = Finding::new(&rules::OVERRIDDEN, span, message)
                .with_related(line.keyword.span, "this one counts")
                .with_fix(Fix::new("Remove the line", Safety::Safe, [Edit::new(whole_line, "")]));
            self.findings.push(finding);
        }
        self.settings.push((keyword, line.keyword.span, line.span));
    }

    fn report_user_preconditioner(&mut self) {
        let asked =
            self.settings.iter().find(|(keyword, ..)| matches!(keyword.effect, Effect::UserPreconditioner));
        self.findings.extend(asked.map(|&(_, span, _)| {
            Finding::new(&rules::USER_PRECONDITIONER, span, "a spec file cannot supply a user's preconditioner")
                .with_help("choose another linear solver, or implement `lancelot::Preconditioner` with the sif-solver library")
        }));
    }

    fn report_ignored(&mut self, lines: &[Line<'_>], place: &str) {
        self.findings.extend(lines.first().map(|line| {
            let message = match lines.len() {
                1 => format!("this line is ignored: it comes {place}"),
                count => format!("{count} lines are ignored: they come {place}"),
            };
            Finding::new(&rules::IGNORED_LINE, line.keyword.span, message)
        }));
    }

    fn report_missing(&mut self, word: &str, span: Span, edit: Edit) {
        let finding = Finding::new(&rules::MISSING_DELIMITER, span, format!("the spec file has no {word}"));
        self.findings.push(finding.with_fix(Fix::new(format!("Add {word}"), Safety::Safe, [edit])));
    }
}

fn value(line: &Line<'_>, keyword: &Keyword, argument: Argument) -> Result<f64, Box<Finding>> {
    let needs = format!("{} needs {}", keyword.name, argument.describe());
    let Some(word) = line.rest.first() else {
        return Err(Box::new(Finding::new(&rules::BAD_VALUE, line.keyword.span, needs + " after it")));
    };
    let fits = |value: &f64| match argument {
        Argument::Integer => value.fract() == 0.0,
        Argument::Count => value.fract() == 0.0 && *value >= 0.0,
        Argument::Real => true,
        Argument::Positive => *value > 0.0,
    };
    let wrong =
        || Box::new(Finding::new(&rules::BAD_VALUE, word.span, format!("{needs}, not `{}`", word.text)));
    crate::job::parse_real(word.text).filter(fits).ok_or_else(wrong)
}

fn unknown_keyword(word: Word<'_>) -> Finding {
    let finding =
        Finding::new(&rules::UNKNOWN_KEYWORD, word.span, format!("unknown keyword `{}`", word.text));
    let Some(name) = suggestion(word.text) else { return finding };
    let fix = Fix::new(format!("Write {name}"), Safety::Suggestion, [Edit::new(word.span, name)]);
    finding.with_help(format!("did you mean `{name}`?")).with_fix(fix)
}

/// The nearest keyword by spelling, or else the one that has most of the word's parts.
fn suggestion(word: &str) -> Option<&'static str> {
    let names = KEYWORDS.iter().map(|keyword| keyword.name);
    let upper = word.to_uppercase();
    let shared = |name: &str| {
        let is_like = |part: &str, own: &str| own.starts_with(part) || nearest(part, [own]).is_some();
        let parts = upper.split(['-', '_', '=']).filter(|part| part.len() >= 2 && *part != "USED");
        parts.filter(|part| name.split('-').any(|own| is_like(part, own))).map(str::len).sum::<usize>()
    };
    nearest(word, names.clone())
        .or_else(|| names.rev().max_by_key(|name| shared(name)).filter(|name| shared(name) > 0))
}

/// A word may be any abbreviation of its keyword, or go on after it.
fn misspelling(word: Word<'_>, keyword: &Keyword) -> Option<Finding> {
    let agrees = word
        .text
        .bytes()
        .zip(keyword.name.bytes())
        .all(|(written, wanted)| written.eq_ignore_ascii_case(&wanted));
    (!agrees).then(|| {
        let message = format!("`{}` is read as {}: only eight characters count", word.text, keyword.name);
        let fix =
            Fix::new(format!("Write {}", keyword.name), Safety::Safe, [Edit::new(word.span, keyword.name)]);
        Finding::new(&rules::MISSPELT_KEYWORD, word.span, message).with_fix(fix)
    })
}
