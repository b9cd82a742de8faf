//! Which name of the formulas is which on the cards.

use sif_ampl::{Symbol, SymbolKind};
use sif_model::SymbolId;
use sif_syntax::Namespace;

use super::formulas::members;
use crate::document::Snapshot;

pub(super) fn on_cards(snapshot: &Snapshot, formula: &Symbol) -> Option<SymbolId> {
    let namespaces: &[Namespace] = match formula.kind {
        SymbolKind::Parameter => &[Namespace::Integer, Namespace::Real],
        SymbolKind::Variable => &[Namespace::Variable],
        SymbolKind::Objective | SymbolKind::Constraint => &[Namespace::Group],
        _ => return None,
    };
    let candidates = || snapshot.names().symbols().filter(|(_, card)| namespaces.contains(&card.namespace));
    let by_spelling =
        || candidates().find(|(_, card)| card.name.as_str().eq_ignore_ascii_case(&formula.name));
    // A long name is shortened on the cards, and is known by its first member.
    let by_member = || {
        let (first, values) = (members(snapshot.instance()?, formula)?.1.first()?.1, snapshot.values()?);
        candidates().find(|&(id, _)| values.entry_names(id).next() == Some(first))
    };
    let exact = candidates().find(|(_, card)| card.name == formula.name.as_str());
    exact.or_else(by_member).or_else(by_spelling).map(|(id, _)| id)
}

pub(super) fn in_formulas(snapshot: &Snapshot, card: SymbolId) -> Option<&Symbol> {
    snapshot.formulas()?.symbols().iter().find(|formula| on_cards(snapshot, formula) == Some(card))
}
