//! `read ... < FILE`. The file's values are put after a bare `read;`, and the commands take them from there.

use sif_syntax::Span;

use super::joined::Sources;
use crate::syntax::script::{FileName, Shape, Statement, file_name, redirection};
use crate::syntax::token::{Class, Token, number, span_of, tokens, without_comments};

/// The files that are open for `read`. Only the last has its values at hand.
#[derive(Default)]
pub(super) struct Input {
    opened: Vec<String>,
    current: Option<String>,
}

impl Input {
    /// The first file that a statement, or one inside it, reads, if that is not open.
    pub(super) fn unopened(&self, statement: &Statement) -> Option<FileName> {
        let is_new = |name: &FileName| {
            name.text.as_ref().is_some_and(|text| text != "-" && !self.opened.contains(text))
        };
        match statement.shape {
            Shape::Read(own) => Some(source(&statement.tokens[..own])?.0).filter(is_new),
            _ => statement.children().iter().find_map(|inner| self.unopened(inner)),
        }
    }

    /// Appends the values of a file. Strings get quotes, or they would start a statement.
    pub(super) fn open(&mut self, name: FileName, sources: &mut Sources, file: usize) {
        sources.announce(file);
        sources.write(file, Span::default(), "read;");
        let (text, mut end) = (sources.files[file].text.clone(), 0);
        let touch = |a: &Token, b: &Token| a.span.end == b.span.start && a.text != "," && b.text != ",";
        for run in without_comments(&tokens(&text)).chunk_by(touch).filter(|run| run[0].text != ",") {
            let (span, value) = (span_of(run), &text[span_of(run).range()]);
            let gap = if text[end..span.start as usize].contains('\n') { '\n' } else { ' ' };
            let is_plain = matches!(run, [Token { class: Class::Text, .. }])
                || number(value).is_some_and(f64::is_finite);
            let written = if is_plain {
                format!("{gap}{value}")
            } else {
                format!("{gap}'{}'", value.replace('\'', "''"))
            };
            sources.write(file, span, &written);
            end = span.end as usize;
        }
        sources.write(file, Span::default(), "\n");
        self.opened.extend(name.text.clone());
        self.current = name.text;
    }

    /// The `< FILE` of a `read`, if it is to be taken out because that file's values are at hand.
    pub(super) fn redirection(&self, read: &[Token]) -> Option<Span> {
        source(read)
            .filter(|(name, _)| name.text.is_some() && name.text == self.current)
            .map(|(_, span)| span)
    }

    /// `close;` or `close FILE;`
    pub(super) fn close(&mut self, statement: &Statement) {
        let name = file_name(&statement.tokens[1..]).0.text;
        let is_closed = |file: &String| statement.word(1) == ";" || name.as_ref() == Some(file);
        self.opened.retain(|file| !is_closed(file));
        self.current.take_if(|file| is_closed(file));
    }
}

/// The file of a `read`, and the span of `< FILE`.
fn source(read: &[Token]) -> Option<(FileName, Span)> {
    let at = redirection(read).filter(|at| at + 1 < read.len())?;
    let name = file_name(&read[at + 1..]).0;
    let span = read[at].span.cover(name.span);
    Some((name, span))
}
