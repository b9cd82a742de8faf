//! Marks cards that differ from their formulas on the formula, since the card may be far below the screen.

use sif_ampl::{CardsState, Model, cards_state};
use sif_check::FORMULA_MARK;
use sif_syntax::{Field, Finding, Span, Tree};

use super::codes::is_mismatch;

/// The mark moves off cards that nobody has edited. Otherwise either side may be wrong, and both are marked.
pub(super) fn mark_formulas(tree: &Tree, formulas: &Model, findings: &mut Vec<Finding>) {
    let is_on_card = |finding: &Finding| is_mismatch(finding) && !is_formula(tree, finding.span);
    let mut marks: Vec<_> = findings
        .iter()
        .filter(|finding| is_on_card(finding))
        .filter_map(|finding| {
            let mut mark = finding.clone();
            mark.span = formula_of(tree, formulas, finding)?;
            mark.related = vec![(finding.span, "the card".to_owned())];
            Some(mark)
        })
        .collect();
    marks.dedup_by_key(|mark| mark.span);
    if !marks.is_empty() && cards_state(tree.text()) == CardsState::Generated {
        findings.retain(|finding| !is_on_card(finding));
    }
    findings.extend(marks);
}

fn is_formula(tree: &Tree, span: Span) -> bool {
    tree.slice(tree.lines()[tree.line_of(span.start)].span).starts_with(FORMULA_MARK)
}

/// The formula that the finding names, or else the one that declares its card's name, or else the first.
fn formula_of(tree: &Tree, formulas: &Model, finding: &Finding) -> Option<Span> {
    let named = finding.related.iter().map(|&(span, _)| span).find(|&span| is_formula(tree, span));
    let namesake = || {
        let name = tree.card_at(finding.span.start)?.text(Field::F2);
        formulas.symbols().iter().find(|symbol| symbol.name.eq_ignore_ascii_case(name))
    };
    named.or_else(|| Some(namesake().or(formulas.symbols().first())?.declaration))
}
