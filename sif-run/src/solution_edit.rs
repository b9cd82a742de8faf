//! Writes a solution into its problem's file: a START POINT vector, and a `*LO SOLTN` comment.

use std::collections::HashSet;

use sif_model::{DecodeOptions, decode};
use sif_syntax::{
    Card, Dialect, Edit, Field, Finding, LineKind, PartKind, Section, SectionKind, Span, Tree, format_real,
    lay_out,
};

use crate::report::Report;
use crate::row::Row;

/// The vector's name, which is customary in CUTEst.
const VECTOR: &str = "SOLUTION";
/// Starts the comment above the vector.
const HEADING: &str = "*   The solution, which `--start SOLUTION` starts from";

/// Why a solution cannot be written into a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// The solve ended with this status.
    #[error("there is no solution to write: the solve ended as {0}")]
    NotConverged(String),
    /// The text gives other parameters, variables or constraints than those that were solved.
    #[error("the solution is of another problem than the file gives as it stands; set its parameters there")]
    OtherProblem,
    /// The file's only start point is the vector that would be replaced.
    #[error("the file starts from its vector `{VECTOR}`, which would be replaced; rename that first")]
    VectorInUse,
    /// The cards do not fit the file, for this reason.
    #[error("the file cannot take the solution: {0}")]
    Unfit(String),
}

/// The edits that record a solution in the text that was solved, in place of an earlier one.
///
/// The problem stays as it is, and so does its start point: the new vector, `SOLUTION`, comes last.
pub fn solution_edits(tree: &Tree, report: &Report) -> Result<Vec<Edit>, EditError> {
    if !report.summary.has_converged() {
        return Err(EditError::NotConverged(report.summary.status.clone()));
    }
    if tree.dialect() != Dialect::Sif {
        return Err(EditError::Unfit("MPS has no START POINT section".to_owned()));
    }
    if sif_check::has_only_formulas(tree) {
        return Err(EditError::Unfit("it has only formulas; write their cards first".to_owned()));
    }
    let mut edits = vector_edits(tree, report)?;
    // The comment records a minimum.
    let minimum = report.summary.objective.filter(|_| !report.is_maximized);
    edits.extend(minimum.map(|value| objective_edit(tree, report, value)).transpose()?);
    edits.sort_by_key(|edit| edit.span);
    // Merge insertions at the same place, since an editor may apply them in either order.
    edits.dedup_by(|later, earlier| {
        let is_adjacent = earlier.span.end == later.span.start;
        if is_adjacent {
            *earlier = Edit::new(earlier.span.cover(later.span), format!("{}{}", earlier.text, later.text));
        }
        is_adjacent
    });
    verify(&tree.reparse(sif_check::apply_edits(tree.text(), &edits)), report)?;
    Ok(edits)
}

fn vector_edits(tree: &Tree, report: &Report) -> Result<Vec<Edit>, EditError> {
    let earlier = solution_removal(tree)?;
    let mut lines = Vec::new();
    if start_cards(tree).next().is_none() {
        // The first vector is the one in use, so write a default one first to keep the start point.
        lines.extend(card("", "START", "'DEFAULT'", 0.0));
    }
    lines.push(match parameter_list(report) {
        Some(parameters) => format!("{HEADING}, for {parameters}"),
        None => HEADING.to_owned(),
    });
    let variables: HashSet<_> = report.variables.iter().map(|row| row.name.as_str()).collect();
    let row_card = |code, row: &Row, value: Option<f64>| {
        let unfit = || EditError::Unfit(format!("the name `{}` is too long for a card", row.name));
        card(code, VECTOR, &row.name, value.unwrap_or(0.0)).ok_or_else(unfit)
    };
    for row in &report.variables {
        lines.push(row_card("", row, row.value)?);
    }
    for row in &report.constraints {
        // On a plain card, a name that is also a variable's would set that variable.
        lines.push(row_card(
            if variables.contains(row.name.as_str()) { "M" } else { "" },
            row,
            row.multiplier,
        )?);
    }
    Ok([earlier, vec![append(tree, SectionKind::StartPoint, lines)?]].concat())
}

/// The edits that take the vector `SOLUTION` out of a file; none if it has no such vector.
pub fn solution_removal(tree: &Tree) -> Result<Vec<Edit>, EditError> {
    let is_own = |card: &Card| card.text(Field::F2) == VECTOR;
    if start_cards(tree).next().is_some_and(|card| is_own(&card)) {
        return Err(EditError::VectorInUse);
    }
    let headings = (0..tree.lines().len())
        .filter(|&line| tree.slice(tree.lines()[line].span).starts_with(HEADING))
        .map(|line| Edit::new(whole_line(tree, line), ""));
    Ok(headings.chain(start_cards(tree).filter(is_own).filter_map(Card::removal)).collect())
}

fn start_cards(tree: &Tree) -> impl Iterator<Item = Card<'_>> {
    let cards = tree.cards_in(PartKind::Data, SectionKind::StartPoint);
    cards.filter(|card| matches!(card.kind(), Some(sif_syntax::CardKind::Start(_))))
}

fn objective_edit(tree: &Tree, report: &Report, value: f64) -> Result<Edit, EditError> {
    let label = parameter_list(report).map(|parameters| format!("$ ({parameters})")).unwrap_or_default();
    let comment = format!("*LO SOLTN               {:<15}{label}", format_real(value, Field::F4.width()));
    let comment = comment.trim_end().to_owned();
    let is_same_size = |text: &str| {
        let rest = text.strip_prefix("*LO SOLTN ").map(str::trim);
        rest.is_some_and(|rest| rest.split_once(' ').map_or("", |(_, label)| label.trim()) == label)
    };
    match tree.lines().iter().find(|line| is_same_size(tree.slice(line.span))) {
        Some(old) => Ok(Edit::new(old.span, comment)),
        None => append(tree, SectionKind::ObjectBound, vec![comment]),
    }
}

/// `N=20, LENGTH=1.5`
fn parameter_list(report: &Report) -> Option<String> {
    let pairs = report.parameters.iter().map(|(name, value)| format!("{name}={value}"));
    pairs.reduce(|list, pair| format!("{list}, {pair}"))
}

fn card(code: &str, vector: &str, name: &str, value: f64) -> Option<String> {
    let value = format_real(value + 0.0, Field::F4.width());
    lay_out([(Field::F1, code), (Field::F2, vector), (Field::F3, name), (Field::F4, value.as_str())])
}

fn whole_line(tree: &Tree, line: usize) -> Span {
    let span = tree.lines()[line].span;
    Span { start: span.start, end: span.end + tree.line_end(line).len() as u32 }
}

/// The edit that adds lines at the end of a section of the data part, and the section if it is missing.
fn append(tree: &Tree, kind: SectionKind, mut lines: Vec<String>) -> Result<Edit, EditError> {
    let end = tree.part(PartKind::Data).and_then(|part| part.end);
    let end = end.ok_or_else(|| EditError::Unfit("it has no ENDATA card".to_owned()))?;
    let sections: Vec<_> =
        tree.sections().iter().filter(|section| section.context.part == PartKind::Data).collect();
    let rank = |kind| SectionKind::ALL.iter().position(|&other| other == kind);
    let own = sections.iter().rposition(|section| section.kind() == kind);
    let is_earlier = |section: &&Section| rank(section.kind()) < rank(kind);
    let before = own.or_else(|| sections.iter().rposition(is_earlier));
    let next = sections.get(before.map_or(0, |before| before + 1)).map_or(end, |next| next.keyword);
    let next_line = tree.line_of(next.start);
    if own.is_none() {
        lines.insert(0, kind.keyword().to_owned());
    }
    let last_card = tree.cards().take_while(|card| card.line() < next_line).last();
    if last_card.is_some_and(Card::is_free) {
        lines = [vec!["FIXED FORMAT".to_owned()], lines, vec!["FREE FORMAT".to_owned()]].concat();
    }
    // The blank lines before the next section stay before it.
    let line = tree.lines()[..next_line].iter().rposition(|line| line.kind != LineKind::Blank);
    let line = line.map_or(next_line, |last| last + 1);
    if own.is_none() && line < next_line {
        lines.insert(0, String::new());
    }
    let start = tree.lines()[line].span.start;
    let text: String = lines.iter().flat_map(|line| [line, tree.newline()]).collect();
    Ok(Edit::new(Span { start, end: start }, text))
}

/// Decodes the edited text again, to check that the edits did not break the file.
fn verify(edited: &Tree, report: &Report) -> Result<(), EditError> {
    let mut options = DecodeOptions::default();
    options.vectors.push((SectionKind::StartPoint, VECTOR.to_owned()));
    let decoded = decode(edited, &options).map_err(|error| EditError::Unfit(error.to_string()))?;
    let problem = &decoded.problem;
    let names = problem.variables().names.iter().map(|name| name.as_str());
    if sif_check::parameters_in_force(edited, &decoded) != report.parameters
        || !names.eq(report.variables.iter().map(|row| row.name.as_str()))
        || problem.constraint_count() != report.constraints.len()
    {
        return Err(EditError::OtherProblem);
    }
    let error = decoded.findings.into_iter().find(Finding::is_error);
    error.map_or(Ok(()), |error| Err(EditError::Unfit(error.message)))
}
