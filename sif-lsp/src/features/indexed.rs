//! The problem as an indexed model: as text for a preview, typeset, in a hover, and on `*>` lines.

use sif_ampl::StatementKind;
use sif_check::{Description, FORMULA_MARK};
use sif_syntax::{Card, Dialect, Edit, LineKind, PartKind, Span, Tree};

use crate::document::{Language, Recovered, Snapshot};
use crate::extension::{Typeset, TypesetStatement};
use crate::markdown::block;
use crate::words;

const MORE: &str = "the setting `preview.maxCards` shows more";
/// Typesetting is slow, and a model of more statements is not read that way.
const MOST_TYPESET: usize = 300;
const MOST_TYPESET_BYTES: usize = 300_000;
const MOST_HOVER_STATEMENTS: usize = 2;
const MOST_HOVER_LINES: usize = 8;

/// The lines of the preview, each with the lines of the source that it comes from.
pub(super) fn listing(snapshot: &Snapshot, most_lines: usize) -> Result<Vec<(String, Vec<usize>)>, String> {
    let Recovered { formulas, statements } = match snapshot.recovered() {
        Ok(recovered) => recovered,
        Err(obstacle) if obstacle.is_sound && snapshot.language == Language::Sif => {
            let heading =
                (format!("# {}. Here are the rows one by one.", obstacle.message), vec![obstacle.line]);
            return Ok([vec![heading], rows(snapshot, most_lines)?].concat());
        }
        Err(obstacle) => return Err(obstacle.message.clone()),
    };
    // A comment belongs to the statement below it.
    let sources = |line: usize| {
        let own = statements
            .partition_point(|(statement, _)| statement.line + statement.ampl.lines().count() <= line);
        statements
            .get(own)
            .filter(|_| line >= formulas.head_lines())
            .map(|(_, lines)| lines.clone())
            .unwrap_or_default()
    };
    let mut all = formulas.ampl().lines().enumerate();
    let mut lines: Vec<_> =
        all.by_ref().take(most_lines).map(|(line, text)| (text.to_owned(), sources(line))).collect();
    if let omitted @ 1.. = all.count() {
        lines.push((format!("# ... {}; {MORE}", words::count(omitted as u64, "more line")), Vec::new()));
    }
    Ok(lines)
}

/// The problem as `sif-check info` prints it, which names the types that have no formula.
fn rows(snapshot: &Snapshot, most_rows: usize) -> Result<Vec<(String, Vec<usize>)>, String> {
    /// The average number of terms shown per row, which keeps a dense problem from filling the editor's memory.
    const TERMS_IN_ROW: usize = 50;
    let (tree, options) = (snapshot.tree(), snapshot.decode_options());
    let description = Description::of(tree, &options, most_rows, most_rows.saturating_mul(TERMS_IN_ROW))
        .map_err(|error| words::load_failure(tree, &error, "The formulas cannot be shown"))?;
    Ok(description
        .lines(MORE)
        .into_iter()
        .map(|(line, card)| (line, vec![tree.line_of(card.start)]))
        .collect())
}

/// In the order of a paper: the objective, the constraints, the variables, and then what they are made of.
pub(crate) fn typeset(snapshot: &Snapshot) -> Typeset {
    let mut statements: Vec<_> = match snapshot.recovered() {
        Ok(recovered) => recovered.statements.iter().filter(|(it, _)| !it.latex.trim().is_empty()).collect(),
        Err(obstacle) => {
            return Typeset::Obstacle { obstacle: obstacle.message.clone(), line: obstacle.line };
        }
    };
    statements.sort_by_key(|(it, _)| place_in_paper(it.kind));
    let mut room = MOST_TYPESET_BYTES;
    let fitting = statements
        .iter()
        .filter(|(it, _)| room.checked_sub(it.latex.len()).map(|left| room = left).is_some());
    let shown: Vec<_> = fitting
        .take(MOST_TYPESET)
        .map(|(it, lines)| TypesetStatement {
            heading: place_in_paper(it.kind).1,
            latex: it.latex.clone(),
            text: it.ampl.clone(),
            line: lines.first().copied().unwrap_or_default(),
        })
        .collect();
    Typeset::Model {
        name: snapshot.problem_name(),
        omitted: statements.len() - shown.len(),
        statements: shown,
    }
}

/// The rank of a kind of statement, and its heading. An objective says "minimize" itself.
fn place_in_paper(kind: StatementKind) -> (usize, &'static str) {
    match kind {
        StatementKind::Objective => (0, ""),
        StatementKind::Constraint => (1, "subject to"),
        StatementKind::Variable => (2, "with"),
        StatementKind::Command => (3, "with"),
        _ => (4, "where"),
    }
}

/// The formulas that a card in a loop is a part of.
pub(super) fn hover(snapshot: &Snapshot, card: Card<'_>) -> Option<String> {
    snapshot.tree().loops_around(card.id()).next()?;
    let statements = snapshot.recovered_if_small()?.statements.iter().map(|(statement, _)| statement);
    let own = statements.filter(|statement| statement.cards.contains(&card.id())).take(MOST_HOVER_STATEMENTS);
    let mut all = own.flat_map(|statement| statement.ampl.lines());
    let mut lines: Vec<_> = all.by_ref().take(MOST_HOVER_LINES).collect();
    lines.extend(all.next().map(|_| "…"));
    (!lines.is_empty()).then(|| block("ampl", &lines.join("\n")))
}

/// Whether the document has cards, and no formulas yet.
pub(crate) fn lacks_formulas(snapshot: &Snapshot) -> bool {
    let tree = snapshot.tree();
    let has_cards =
        snapshot.language == Language::Sif && tree.dialect() == Dialect::Sif && tree.cards().next().is_some();
    has_cards && snapshot.formulas().is_none()
}

/// The edit that puts the formulas on `*>` lines, and the first of those lines.
pub(crate) fn addition(snapshot: &Snapshot) -> Result<(Edit, usize), String> {
    let tree = snapshot.tree();
    if let Some(prose) = tree.lines().iter().position(|line| tree.slice(line.span).starts_with(FORMULA_MARK))
    {
        return Err(format!(
            "Line {} starts with `{FORMULA_MARK}` already. Remove such lines first.",
            prose + 1
        ));
    }
    let formulas =
        snapshot.recovered().map_err(|obstacle| format!("{}.", obstacle.message))?.formulas.without_head();
    let line = end_of_header(tree);
    let is_blank = |line: usize| tree.lines().get(line).is_none_or(|line| line.kind == LineKind::Blank);
    let [above, below] = [line.wrapping_sub(1), line].map(|line| (!is_blank(line)).then(String::new));
    let first = line + usize::from(above.is_some());
    let marked = formulas.lines().map(|formula| format!("{FORMULA_MARK} {formula}").trim_end().to_owned());
    let text: String =
        above.into_iter().chain(marked).chain(below).map(|line| line + tree.newline()).collect();
    let start = tree.lines()[line].span.start;
    Ok((Edit::new(Span { start, end: start }, text), first))
}

/// The line after the comments that describe the problem. Those just above the first card are about that card.
fn end_of_header(tree: &Tree) -> usize {
    let name = tree.part(PartKind::Data).map(|part| part.keyword).filter(|keyword| !keyword.is_empty());
    let start = name.map_or(0, |keyword| tree.line_of(keyword.start) + 1).min(tree.lines().len() - 1);
    let lines = tree.lines()[start..].iter();
    let header: Vec<_> =
        lines.take_while(|line| matches!(line.kind, LineKind::Blank | LineKind::Comment)).collect();
    let classification = header.iter().position(|line| tree.slice(line.span).contains("classification"));
    let last_blank = || header.iter().rposition(|line| line.kind == LineKind::Blank);
    start + classification.or_else(last_blank).map_or(0, |last| last + 1)
}
