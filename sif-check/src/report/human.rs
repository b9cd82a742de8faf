//! Findings with source snippets, drawn by ariadne.

use std::io::{self, Write};
use std::ops::Range;

use ariadne::{Color, Config, Label, Report, ReportKind, Source};
use sif_syntax::{Finding, Safety, Severity};

use super::placed::{Entry, Place};
use super::terminal::{printable, printable_line};

pub(super) fn write(path: &str, entry: &Entry, colour: bool, out: &mut impl Write) -> io::Result<()> {
    let finding = &entry.finding;
    let path = printable_line(path);
    let tint = match finding.severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Hint => Color::Cyan,
    };
    let excerpt = Excerpt::new(entry);
    let heading = format!("{}[{}]", finding.severity.as_str(), finding.rule.code());
    let span = (path.as_str(), excerpt.range(&entry.place));
    let mut report = Report::build(ReportKind::Custom(&heading, tint), span.clone())
        .with_config(Config::default().with_color(colour))
        .with_message(printable(&finding.message))
        .with_label(
            Label::new(span)
                .with_color(tint)
                .with_message(printable(&pointer(finding)))
                .with_order(order(&entry.place)),
        );
    for (place, (_, remark)) in
        entry.related.iter().zip(&finding.related).skip(own_remark(finding).iter().len())
    {
        let label = Label::new((path.as_str(), excerpt.range(place))).with_order(order(place));
        report.add_label(label.with_color(Color::Blue).with_message(printable(remark)));
    }
    if let Some(help) = &finding.help {
        report.set_help(printable(help));
    }
    let source = Source::from(excerpt.text);
    let mut drawn = Vec::new();
    report.finish().write((path.as_str(), source), &mut drawn)?;
    // Ariadne colours a custom heading whatever its settings say.
    out.write_all(&if colour { drawn } else { anstream::adapter::strip_bytes(&drawn).into_vec() })?;
    writeln!(out)
}

/// What the arrow under the text at fault says.
fn pointer(finding: &Finding) -> String {
    match finding.fixes.first() {
        Some(fix) if fix.safety == Safety::Safe => format!("{} (--fix)", fix.title),
        Some(fix) if fix.safety == Safety::Unsafe => format!("{} (--fix --unsafe-fixes)", fix.title),
        _ => own_remark(finding).unwrap_or("here").to_owned(),
    }
}

/// The first remark, if it is about the very text at fault.
fn own_remark(finding: &Finding) -> Option<&str> {
    let first = finding.related.first().filter(|(span, _)| *span == finding.span && finding.fixes.is_empty());
    first.map(|(_, remark)| remark.as_str())
}

fn order(place: &Place) -> i32 {
    i32::try_from(place.start.line).unwrap_or(i32::MAX)
}

/// The lines that a finding quotes, with empty ones before and between them to keep their numbers.
struct Excerpt {
    text: String,
    /// Each quoted line's number, its offset in characters, and its length.
    lines: Vec<(usize, usize, usize)>,
}

impl Excerpt {
    fn new(entry: &Entry) -> Self {
        let mut places: Vec<_> = entry.related.iter().chain([&entry.place]).collect();
        places.sort_by_key(|place| place.start.line);
        places.dedup_by_key(|place| place.start.line);
        let mut excerpt = Self { text: String::new(), lines: Vec::new() };
        let (mut line, mut offset) = (1, 0);
        for place in places {
            let (gap, quote) = (place.start.line - line, printable(place.quote.trim_end_matches(' ')));
            let length = quote.chars().count();
            excerpt.text.extend(std::iter::repeat_n('\n', gap));
            excerpt.text.extend([quote.as_str(), " "]);
            excerpt.lines.push((place.start.line, offset + gap, length));
            (line, offset) = (place.start.line, offset + gap + length + 1);
        }
        excerpt
    }

    /// The characters to underline: at least one, and all on the place's first line.
    fn range(&self, place: &Place) -> Range<usize> {
        let &(_, offset, length) =
            self.lines.iter().find(|line| line.0 == place.start.line).unwrap_or(&(0, 0, 0));
        let start = (place.start.column - 1).min(length);
        let end =
            if place.end.line == place.start.line { (place.end.column - 1).min(length) } else { length };
        offset + start..offset + end.max(start + 1)
    }
}
