//! Element types, group types, and the names in their functions.

use sif_model::{Occurrence, Scope, Symbol, SymbolId};
use sif_syntax::{Card, CardKind, Field, Namespace, TemporaryKind};

use crate::document::Snapshot;
use crate::features::folding::{definition_span, definitions};
use crate::markdown::{block, code};

/// " of `SQ`", for a type's variable or parameter.
pub(super) fn owner(snapshot: &Snapshot, symbol: &Symbol) -> String {
    match symbol.scope {
        Scope::Type(owner) => format!(" of {}", code(snapshot.names().symbol(owner).name.as_str())),
        _ => String::new(),
    }
}

/// The type's function, after the cards that lead up to it.
pub(super) fn describe_type(snapshot: &Snapshot, id: SymbolId) -> Option<String> {
    let (tree, names) = (snapshot.tree(), snapshot.names());
    let members = |kinds: [Namespace; 2]| {
        let own = names
            .symbols()
            .filter(|(_, member)| member.scope == Scope::Type(id) && kinds.contains(&member.namespace));
        own.map(|(_, member)| member.name.as_str()).collect::<Vec<_>>().join(", ")
    };
    let mut arguments = members([Namespace::ElementalVariable, Namespace::GroupVariable]);
    let parameters = members([Namespace::ElementParameter, Namespace::GroupParameter]);
    if !parameters.is_empty() {
        arguments = format!("{arguments}; {parameters}");
    }
    let head = format!("{}({arguments})", names.symbol(id).name);
    let mut cards = names.occurrences_of(id).map(|occurrence| tree.card(occurrence.card));
    let Some(start) = cards.find(|card| card.kind() == Some(CardKind::Definition)) else {
        return Some(block("text", &head));
    };
    let end = definition_span(start).end;
    let body = std::iter::successors(start.next(), |card| card.next())
        .take_while(|card| card.whole_span().end <= end);
    let (steps, mut rest): (Vec<_>, _) =
        (body.clone().take_while(|card| !is_value(card)).filter_map(statement).collect(), body);
    let value = rest.find(is_value).map(|card| format!(" = {}", expression(card))).unwrap_or_default();
    let steps = if steps.is_empty() { String::new() } else { format!("\nwhere\n  {}", steps.join("\n  ")) };
    Some(block("text", &format!("{head}{value}{steps}")))
}

/// The temporary's type, and what this function or GLOBALS assigns to it.
pub(super) fn describe_temporary(snapshot: &Snapshot, occurrence: &Occurrence) -> Option<String> {
    let tree = snapshot.tree();
    let functions: Vec<_> = definitions(tree).map(definition_span).collect();
    let function_of =
        |found: &Occurrence| functions.iter().position(|function| function.touches(found.span.start));
    let setters = snapshot.names().occurrences_of(occurrence.symbol).filter(|other| other.is_definition);
    let in_view =
        setters.filter(|setter| function_of(setter).is_none_or(|own| Some(own) == function_of(occurrence)));
    let lines: Vec<_> = in_view.filter_map(|setter| statement(tree.card(setter.card))).collect();
    (!lines.is_empty()).then(|| block("text", &lines.join("\n")))
}

fn is_value(card: &Card<'_>) -> bool {
    card.kind() == Some(CardKind::Value)
}

/// A card of a function part in ordinary notation.
fn statement(card: Card<'_>) -> Option<String> {
    let [first, second] = [Field::F2, Field::F3].map(|field| card.text(field));
    Some(match card.kind()? {
        CardKind::Assign => format!("{first} = {}", expression(card)),
        CardKind::AssignIf => format!("if {first}: {second} = {}", expression(card)),
        CardKind::AssignUnless => format!("unless {first}: {second} = {}", expression(card)),
        CardKind::Transformation => {
            let terms = [(Field::F4, Field::F3), (Field::F6, Field::F5)]
                .into_iter()
                .filter(|&(_, name)| !card.text(name).is_empty());
            let terms: Vec<_> = terms
                .map(|(factor, name)| format!("{} * {}", card.text(factor).trim(), card.text(name)))
                .collect();
            format!("{first} += {}", terms.join(" + ").replace("+ -", "- "))
        }
        CardKind::Temporary(TemporaryKind::Real) => format!("real {first}"),
        CardKind::Temporary(TemporaryKind::Integer) => format!("integer {first}"),
        CardKind::Temporary(TemporaryKind::Logical) => format!("logical {first}"),
        CardKind::Temporary(TemporaryKind::Intrinsic) => format!("intrinsic {first}"),
        CardKind::Temporary(TemporaryKind::External) => format!("external {first}"),
        _ => return None,
    })
}

fn expression(card: Card<'_>) -> String {
    card.with_continuations().map(|card| card.text(Field::F7).trim()).collect::<Vec<_>>().join(" ")
}
