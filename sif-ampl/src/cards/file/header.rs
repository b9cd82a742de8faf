//! The lines above the cards: NAME, the header that CUTEst's files have, the classification and the formulas.

use sif_syntax::{Edit, Field};

use crate::cards::comments::leading_comments;
use crate::head::{FORMULA, Text, is_name};

/// The labels of the lines that name a source, and of those that name an author.
const SOURCE: [&str; 6] = ["source", "sources", "reference", "references", "ref", "ref."];
const AUTHOR: [&str; 4] = ["sif input", "sdif input", "author", "authors"];
/// Prose that names an author.
const CREDITS: [&str; 5] =
    ["model by ", "coding by ", "coded by ", "written by ", "written in gnu mathprog by "];
/// A paragraph with one of these is a legal notice. It stays with the formulas, to which it applies.
const LEGAL: [&str; 4] = ["copyright", "permission", "license", "warranty"];

/// The letter for the origin, from the first classification in a comment: academic, modelling or real.
pub(in crate::cards) fn stated_origin(text: &str) -> Option<char> {
    let comments = text.lines().filter_map(|line| line.trim_start().strip_prefix(['*', '#']));
    comments.flat_map(str::split_whitespace).find_map(origin)
}

fn origin(word: &str) -> Option<char> {
    match word.as_bytes() {
        [_, _, b'R' | b'I', b'0'..=b'2', b'-', letter @ (b'A' | b'M' | b'R'), _, b'-', ..] => {
            Some(char::from(*letter))
        }
        _ => None,
    }
}

/// What follows `label:`, for one of some labels.
fn after_label<'t>(line: &'t str, labels: &[&str]) -> Option<&'t str> {
    let (label, rest) = line.split_once(':')?;
    labels.iter().any(|known| known.eq_ignore_ascii_case(label.trim())).then(|| rest.trim())
}

/// A comment that records a solution, such as `LO SOLTN(10) 1.5`, as the collection writes it.
fn as_solution(comment: &str) -> Option<String> {
    let rest = comment.trim_start_matches('*').trim_start().strip_prefix("LO ")?.trim_start();
    let end = rest.find(')').filter(|_| rest.split(' ').next().is_some_and(|word| word.contains('(')));
    let (label, value) = rest.split_at(end.map(|at| at + 1).or_else(|| rest.find(' '))?);
    let width = Field::F4.columns().start - 1;
    label.starts_with("SOL").then(|| format!("{:width$} {}", format!("*LO {label}"), value.trim()))
}

/// The solutions that comments of the formulas record, each on a line of its own.
pub(super) fn solutions(formulas: &str) -> Vec<String> {
    formulas.lines().filter_map(|line| as_solution(line.trim().strip_prefix('#')?)).collect()
}

/// The problem's description, source and author, from the comments with which the formulas start.
fn description(formulas: &str) -> Vec<String> {
    let comments = leading_comments(formulas).0;
    let mut parts: [Vec<String>; 3] = Default::default();
    for paragraph in comments.split(|line| !line.contains(char::is_alphanumeric)) {
        let is_legal =
            paragraph.iter().any(|line| LEGAL.iter().any(|word| line.to_lowercase().contains(word)));
        let (mut part, lengths) = ((!is_legal).then_some(0), parts.each_ref().map(Vec::len));
        for &line in paragraph {
            let is_credit = CREDITS.iter().any(|words| line.to_lowercase().contains(words));
            let text = if let Some(source) = after_label(line, &SOURCE) {
                part = Some(1);
                format!("Source: {source}")
            } else if let Some(author) = after_label(line, &AUTHOR) {
                part = Some(2);
                format!("SIF input: {author}")
            } else if let Some(problem) = after_label(line, &["problem"]) {
                part = Some(0);
                problem.to_owned()
            } else {
                line.to_owned()
            };
            let is_restated = line.split_whitespace().any(|word| origin(word).is_some())
                || line.to_lowercase().starts_with("classification")
                || as_solution(line).is_some();
            // A request to the checker is about the line where it stands.
            let is_wanted = !text.is_empty() && !is_restated && !line.contains("sif-check:");
            if let Some(part) =
                if is_credit && part != Some(1) { Some(2) } else { part }.filter(|_| is_wanted)
            {
                parts[part].push(format!("*   {text}").trim_end().to_owned());
            }
        }
        parts
            .iter_mut()
            .zip(lengths)
            .filter(|(part, length)| part.len() > *length)
            .for_each(|it| it.0.push(String::new()));
    }
    let title = ["*   Problem :", "*   *********", ""].map(str::to_owned);
    if parts.iter().all(Vec::is_empty) { Vec::new() } else { [title.to_vec(), parts.concat()].concat() }
}

/// The lines of a model as formulas, with the values that `--param` gave.
pub(super) fn copied(model: &str, mut edits: Vec<&Edit>) -> Vec<String> {
    let mut model = model.to_owned();
    edits.sort_by_key(|edit| edit.span);
    edits.iter().rev().for_each(|edit| model.replace_range(edit.span.range(), &edit.text));
    let lines = model.trim_end().split('\n').flat_map(|line| line.trim_end().split('\r'));
    // A tab in a SIF file is one column wide.
    lines.map(|line| format!("{FORMULA} {}", line.replace('\t', "    ")).trim_end().to_owned()).collect()
}

/// Gives the lines above the cards a NAME card, a classification, and a header unless they have comments.
pub(super) fn complete(head: &mut Vec<String>, text: &Text, name: &str, classification: &str) {
    while head.pop_if(|line| line.trim().is_empty()).is_some() {}
    let card = format!("{:1$}{name}", "NAME", Field::F3.columns().start);
    let at = head.iter().position(|line| is_name(line)).unwrap_or_else(|| {
        head.splice(..0, [String::new(), String::new()]);
        0
    });
    head[at] = card;
    let line = format!("*   classification {classification}");
    let has_word = |line: &String| line.to_lowercase().contains("classification");
    let is_stated =
        |line: &str| matches!(line.split_whitespace().collect::<Vec<_>>()[..], ["*", "classification", _]);
    let has_comments =
        head.iter().any(|line| line.starts_with('*') && !line.starts_with(FORMULA) && !is_stated(line));
    let mut header = if has_comments { Vec::new() } else { description(&text.formulas()) };
    if !header.is_empty() {
        if !header.iter().any(has_word) {
            header.push(line.clone());
        }
        header.insert(0, String::new());
        header.push(String::new());
        let mut rest = head.split_off(at + 1);
        rest.retain(|line| !is_stated(line));
        head.extend(header.into_iter().chain(rest));
        head.dedup_by(|a, b| a.is_empty() && b.is_empty());
        head.pop_if(|line| line.is_empty());
    }
    // Decoders take the first comment that has the word, and a model's own comments may have it.
    match head.iter().position(has_word) {
        Some(at) if is_stated(&head[at]) => head[at] = line,
        Some(at) => {
            let at =
                head[..at].iter().rposition(|line| !line.starts_with('*')).map_or(0, |before| before + 1);
            head.splice(at..at, [line, String::new()]);
        }
        None => head.extend([String::new(), line]),
    }
}
