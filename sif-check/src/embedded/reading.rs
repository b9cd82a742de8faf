//! Whether a file has formulas, and whether it has anything else.

use sif_ampl::{CardsState, Model, SymbolKind, cards_state};
use sif_model::DecodeOptions;
use sif_syntax::{Dialect, Finding, Severity, Span, Tree};

/// What a line of formulas starts with.
pub const FORMULA_MARK: &str = "*>";

/// The lines that start with the mark.
pub(super) fn marked_lines(tree: &Tree) -> impl Iterator<Item = Span> {
    let text = if tree.dialect() == Dialect::Sif { tree.text().as_bytes() } else { &[] };
    let starts =
        memchr::memmem::find_iter(text, FORMULA_MARK).filter(move |&at| at == 0 || text[at - 1] == b'\n');
    starts.map(|at| tree.lines()[tree.line_of(at as u32)].span)
}

/// Whether a file has formulas and no cards yet, so that the formulas are the problem.
pub fn has_only_formulas(tree: &Tree) -> bool {
    tree.cards().next().is_none()
        && marked_lines(tree).next().is_some()
        && cards_state(tree.text()) == CardsState::Absent
}

/// The formulas of a file. `None` if it has no `*>` lines, or has cards and only prose on those lines.
pub fn read_formulas(tree: &Tree, options: &DecodeOptions) -> Option<Model> {
    marked_lines(tree).next()?;
    let model = Model::embedded(tree.text(), options)?;
    let declares = model.symbols().iter().any(|symbol| symbol.kind != SymbolKind::Index);
    let ends_statement = model.tokens().iter().any(|token| tree.slice(token.span) == ";");
    (declares && ends_statement || has_only_formulas(tree)).then_some(model)
}

/// The mistakes of syntax and names in the formulas.
pub(crate) fn quick_findings(tree: &Tree) -> Vec<Finding> {
    let model = read_formulas(tree, &DecodeOptions::default());
    let findings = model.map(|model| model.findings().to_vec()).unwrap_or_default();
    if findings.is_empty() || has_only_formulas(tree) { findings } else { as_warnings(findings) }
}

/// Beside cards the formulas are comments, which keep no decoder from reading the file.
pub(super) fn as_warnings(findings: Vec<Finding>) -> Vec<Finding> {
    findings.into_iter().map(|finding| finding.with_severity(Severity::Warning)).collect()
}
