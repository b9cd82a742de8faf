//! `X[I]` for `X(I)`, which is a name like any other, and the same in every trip.

use sif_model::Names;
use sif_syntax::{Card, Edit, Finding, Fix, Namespace, PartKind, Safety, Tree};

use crate::rules;

pub(crate) fn with_round_brackets(text: &str) -> String {
    text.replace(['[', '{'], "(").replace([']', '}'], ")")
}

pub(super) fn check(tree: &Tree, names: &Names) -> Vec<Finding> {
    let data = tree.part(PartKind::Data).map_or("", |part| &tree.text()[..part.span.end as usize]);
    let places = memchr::memchr2_iter(b'[', b'{', data.as_bytes());
    let mut cards: Vec<_> =
        places.filter_map(|at| tree.card_at(at as u32)).filter(|card| card.spec().is_some()).collect();
    cards.dedup_by_key(|card| card.id());
    if cards.is_empty() {
        return Vec::new();
    }
    let symbols = names.symbols().map(|(_, symbol)| symbol);
    let integers: foldhash::HashSet<_> = symbols
        .filter(|symbol| symbol.namespace == Namespace::Integer)
        .map(|symbol| symbol.name.as_str())
        .collect();
    cards.into_iter().filter_map(|card| of_card(card, |name| integers.contains(name))).collect()
}

fn of_card(card: Card, is_integer: impl Fn(&str) -> bool) -> Option<Finding> {
    let has_index = |text: &str| {
        let inside = text.split_once(['[', '{']).map_or("", |(_, inside)| inside);
        !text.contains('(') && inside.split([',', ']', '}', ')']).next().is_some_and(&is_integer)
    };
    let fields =
        card.spec()?.used_fields().filter(|&(field, role)| role.expands && has_index(card.text(field)));
    let edits: Vec<_> =
        fields.map(|(field, _)| Edit::new(card.span(field), with_round_brackets(card.text(field)))).collect();
    let Edit { span, text } = edits.first()?;
    let message = format!("indices go in round brackets: `{}` is one fixed name", card.tree().slice(*span));
    let title = format!("Write `{text}`");
    Some(Finding::new(&rules::BRACKETS, *span, message).with_fix(Fix::new(title, Safety::Unsafe, edits)))
}
