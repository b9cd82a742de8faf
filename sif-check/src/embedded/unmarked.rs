//! Formulas at the head of a file that lack their `*>`.

use sif_syntax::{Dialect, Edit, Finding, Fix, Line, LineKind, Safety, Span, Tree};

use super::reading::FORMULA_MARK;
use super::rules::UNMARKED;

/// The words that start a statement. No card or keyword is spelt like one.
const STATEMENTS: [&str; 10] =
    ["param", "set", "var", "minimize", "maximize", "subject", "s.t.", "let", "fix", "data"];

/// One finding for all such lines, whose fix marks them.
pub(crate) fn unmarked_formulas(tree: &Tree) -> Option<Finding> {
    let lines = if tree.dialect() == Dialect::Sif { unmarked_lines(tree) } else { Vec::new() };
    let message = match lines.len() {
        0 => return None,
        1 => format!("this formula needs `{FORMULA_MARK}` at the start of its line"),
        count => format!("{count} lines of formulas need `{FORMULA_MARK}` at their start"),
    };
    let mark = |line: &Span| Edit::new(Span { end: line.start, ..*line }, format!("{FORMULA_MARK} "));
    let fix = Fix::new(format!("Add `{FORMULA_MARK}`"), Safety::Unsafe, lines.iter().map(mark));
    Some(Finding::new(&UNMARKED, lines[0], message).with_fix(fix))
}

/// Reads up to the first line that belongs to the cards.
fn unmarked_lines(tree: &Tree) -> Vec<Span> {
    let (mut unmarked, mut is_in_statement, mut is_after_name) = (Vec::new(), false, false);
    for (number, line) in tree.lines().iter().enumerate() {
        let text = tree.slice(line.span);
        if let Some(formula) = text.strip_prefix(FORMULA_MARK) {
            is_in_statement = (is_in_statement || starts_statement(formula)) && !ends_statement(formula);
        } else if is_empty_or_comment(line) {
            continue;
        } else if text.split_whitespace().next() == Some("NAME") {
            is_after_name = true;
        } else if starts_statement(text) && is_after_name
            // Without a `;`, text above NAME is more likely prose, and text after a formula a card.
            || (starts_statement(text) || is_in_statement) && leads_to_end(tree, number)
        {
            unmarked.push(line.span);
            is_in_statement = !ends_statement(text);
        } else {
            break;
        }
    }
    unmarked
}

fn is_empty_or_comment(line: &Line) -> bool {
    matches!(line.kind, LineKind::Blank | LineKind::Comment)
}

fn starts_statement(text: &str) -> bool {
    text.trim_start().split([' ', '\t', ';']).next().is_some_and(|word| STATEMENTS.contains(&word))
}

fn ends_statement(text: &str) -> bool {
    text.split('#').next().is_some_and(|code| code.trim_end().ends_with(';'))
}

/// Whether the run of lines from `first` on has a `;`, and so is the rest of a statement and not cards.
fn leads_to_end(tree: &Tree, first: usize) -> bool {
    let is_text = |line: &&Line| !is_empty_or_comment(line) && line.kind != LineKind::Format;
    tree.lines()[first..].iter().take_while(is_text).any(|line| ends_statement(tree.slice(line.span)))
}
