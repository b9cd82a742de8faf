//! Names of the data part that are certainly unknown, or never used.

use foldhash::HashSet;
use sif_syntax::{CardKind, Finding, Namespace, PartKind, Severity, Tree, nearest};

use super::symbols::{Names, Occurrence, Scope, Symbol};
use crate::{fields, rules};

/// Beyond so many unknown names, no near ones are looked for.
const MOST_SUGGESTIONS: usize = 20;

pub(super) fn lint(tree: &Tree, names: &Names) -> Vec<Finding> {
    let data_end = tree.part(PartKind::Data).map_or(0, |part| part.span.end);
    let in_data = &names.occurrences
        [..names.occurrences.partition_point(|occurrence| occurrence.span.start <= data_end)];
    let mut findings = unknown(tree, names, in_data);
    if findings.is_empty() && !tree.findings().iter().chain(&names.findings).any(Finding::is_error) {
        findings = unused(tree, names, in_data);
    }
    findings
}

fn unknown(tree: &Tree, names: &Names, occurrences: &[Occurrence]) -> Vec<Finding> {
    let is_early = |occurrence: &&Occurrence| {
        let symbol = names.symbol(occurrence.symbol);
        let is_parameter =
            matches!(symbol.namespace, Namespace::Integer | Namespace::Real) && !symbol.is_array;
        // Field 2 comes first in the text, but a card sets it last.
        let is_late = |definition: sif_syntax::Span| {
            is_parameter && definition.end > tree.card(occurrence.card).whole_span().start
        };
        !occurrence.is_definition && symbol.definition.is_none_or(is_late)
    };
    let suspects: Vec<_> = occurrences.iter().filter(is_early).collect();
    if suspects.is_empty() {
        return Vec::new();
    }
    let undecided = Undecided::new(tree, names);
    let mut findings = Vec::new();
    for occurrence in suspects {
        let (symbol, card) = (names.symbol(occurrence.symbol), tree.card(occurrence.card));
        // A `V` card may add a variable, and the index on `OD` and `DI` cards is checked with the loops.
        let is_judged_elsewhere = match card.kind() {
            Some(CardKind::ElementBinding) => symbol.namespace == Namespace::Variable,
            Some(CardKind::EndLoop | CardKind::LoopStep) => {
                occurrence.span == card.span(sif_syntax::Field::F2)
            }
            _ => false,
        };
        if is_judged_elsewhere || symbol.scope != Scope::File || undecided.covers(symbol) {
            continue;
        }
        let searched = if findings.len() < MOST_SUGGESTIONS { &names.symbols[..] } else { &[] };
        let others = searched.iter().filter(|other| other.definition.is_some());
        let is_parameter = |symbol: &Symbol| matches!(symbol.namespace, Namespace::Integer | Namespace::Real);
        let is_other_type = |other: &Symbol| {
            is_parameter(symbol)
                && is_parameter(other)
                && other.name == symbol.name
                && other.namespace != symbol.namespace
        };
        let is_other_type = others.clone().any(is_other_type);
        let candidates = others.filter(|other| other.namespace == symbol.namespace && !is_other_type);
        let close = nearest(symbol.name.as_str(), candidates.map(|other| other.name.as_str()));
        let finding = fields::unknown(card, occurrence.span, symbol.namespace, symbol.name.as_str(), close);
        findings.push(match symbol.definition {
            Some(later) => finding.with_related(later, "it is first set here"),
            None if is_other_type => fields::with_conversion_help(finding, symbol.namespace),
            None => finding,
        });
    }
    findings
}

/// Names that only running the loops can judge, or that a broken card may have been meant to declare.
struct Undecided<'n> {
    /// The roots of defined names, and whether each is an array.
    roots: HashSet<(Namespace, &'n str, bool)>,
    broken: HashSet<&'n str>,
}

impl<'n> Undecided<'n> {
    fn new(tree: &'n Tree, names: &'n Names) -> Self {
        let defined = names.symbols.iter().filter(|symbol| symbol.definition.is_some());
        let broken = tree
            .cards()
            .filter(|card| card.is_broken())
            .flat_map(|card| card.content().split_whitespace().take(2));
        Self {
            roots: defined
                .map(|symbol| (symbol.namespace, fields::array_root(symbol.name.as_str()), symbol.is_array))
                .collect(),
            broken: broken.map(fields::array_root).collect(),
        }
    }

    fn covers(&self, symbol: &Symbol) -> bool {
        let root = fields::array_root(symbol.name.as_str());
        let has = |is_array| self.roots.contains(&(symbol.namespace, root, is_array));
        self.broken.contains(root) || has(true) || symbol.is_array && has(false)
    }
}

fn unused(tree: &Tree, names: &Names, occurrences: &[Occurrence]) -> Vec<Finding> {
    let is_type = |symbol: &Symbol| matches!(symbol.namespace, Namespace::ElementType | Namespace::GroupType);
    let is_parameter = |symbol: &Symbol| matches!(symbol.namespace, Namespace::Integer | Namespace::Real);
    // A type's function does not count as a use of it.
    let used_types: HashSet<_> = occurrences
        .iter()
        .filter(|it| !it.is_definition && is_type(names.symbol(it.symbol)))
        .map(|it| it.symbol)
        .collect();
    let used_parameters = names.symbols.iter().filter(|symbol| is_parameter(symbol) && symbol.is_used);
    let used_roots: HashSet<_> =
        used_parameters.map(|symbol| (fields::array_root(symbol.name.as_str()), symbol.is_array)).collect();
    let mut findings = Vec::new();
    for (id, symbol) in names.symbols() {
        let Some(definition) = symbol.definition else { continue };
        let is_unused = if is_type(symbol) {
            !used_types.contains(&id)
        } else {
            let has = |is_array| used_roots.contains(&(fields::array_root(symbol.name.as_str()), is_array));
            let is_index =
                || tree.card_at(definition.start).and_then(|card| card.kind()) == Some(CardKind::Loop);
            let may_be_used = || symbol.is_used || has(true) || (symbol.is_array && has(false));
            is_parameter(symbol) && !may_be_used() && !is_index()
        };
        if is_unused {
            let message = format!("the {} `{}` is never used", symbol.namespace.noun(), symbol.name);
            findings
                .push(Finding::new(&rules::UNUSED_NAME, definition, message).with_severity(Severity::Hint));
        }
    }
    findings
}
