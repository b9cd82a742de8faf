//! The outline of a document: parts, their sections, and what each section declares.

use sif_model::{Names, Scope, Symbol};
use sif_syntax::{
    Card, CardKind, Field, Namespace, Operation, Part, PartKind, Section, SectionKind, Span, Tree,
};

use super::folding::{definition_span, definitions};
use super::navigation::routines;
use crate::document::Snapshot;
use crate::lsp::{DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri};
use crate::peer::Peer;

/// Generated files declare tens of thousands of names, and nobody scrolls through those.
const MOST_PER_SECTION: usize = 500;

pub(crate) fn outline(snapshot: &Snapshot, peer: Peer) -> DocumentSymbolResponse {
    let mut parts: Vec<_> = snapshot.tree().parts().iter().map(|part| part_symbol(snapshot, part)).collect();
    parts.extend(
        routines(snapshot.tree())
            .into_iter()
            .map(|(name, span)| node(snapshot, &name, SymbolKind::FUNCTION, span, span)),
    );
    if peer.nests_symbols {
        return parts.into();
    }
    let mut flat = Vec::new();
    flatten(&snapshot.uri, parts, None, &mut flat);
    flat.into()
}

fn part_symbol(snapshot: &Snapshot, part: &Part) -> DocumentSymbol {
    let tree = snapshot.tree();
    let mut children = Vec::new();
    for section in tree.sections().iter().filter(|section| part.span.cover(section.span) == part.span) {
        let declared = section_symbols(snapshot, section);
        match section.kind() {
            SectionKind::Preamble => children.extend(declared),
            kind => children.push(DocumentSymbol {
                children: Some(declared),
                ..node(snapshot, kind.keyword(), SymbolKind::NAMESPACE, section.span, section.keyword)
            }),
        }
    }
    let name = Some(tree.name()).filter(|name| part.kind == PartKind::Data && !name.trim().is_empty());
    let name = name.unwrap_or(part.kind.keyword());
    DocumentSymbol {
        children: Some(children),
        ..node(snapshot, name, SymbolKind::MODULE, part.span, part.keyword)
    }
}

fn section_symbols(snapshot: &Snapshot, section: &Section) -> Vec<DocumentSymbol> {
    let tree = snapshot.tree();
    if section.kind() == SectionKind::Individuals {
        let own =
            definitions(tree).filter(|card| card.section() == section && !card.text(Field::F2).is_empty());
        let function = |card: Card<'_>| {
            node(
                snapshot,
                card.text(Field::F2),
                SymbolKind::FUNCTION,
                definition_span(card),
                card.span(Field::F2),
            )
        };
        return own.map(function).collect();
    }
    let own = declarations(tree, snapshot.names()).filter(|&(_, span)| section.span.touches(span.start));
    let leaf = |(symbol, span): (&Symbol, Span)| DocumentSymbol {
        detail: Some(symbol.namespace.noun().to_owned()),
        ..node(
            snapshot,
            &label(tree, symbol),
            kind_of(symbol),
            tree.lines()[tree.line_of(span.start)].span,
            span,
        )
    };
    own.take(MOST_PER_SECTION).map(leaf).collect()
}

/// The symbols worth listing, each with the place that declares it.
///
/// Most parameters are steps of a calculation. Listed are those marked `$-PARAMETER`, or in a file
/// without marks the integers that are given outright, which are its sizes.
pub(super) fn declarations<'n>(tree: &'n Tree, names: &'n Names) -> impl Iterator<Item = (&'n Symbol, Span)> {
    let settings = tree.settings();
    let is_input = move |symbol: &Symbol, card: Card<'_>| match settings[..] {
        // Integers named after their values stand in for literals.
        [] => {
            card.kind() == Some(CardKind::Integer(Operation::Number))
                && symbol.name.as_str().parse::<i32>().is_err()
        }
        _ => settings.iter().any(|setting| {
            symbol.name == setting.name && setting.is_integer == (symbol.namespace == Namespace::Integer)
        }),
    };
    let listed = names.symbols().filter(|(_, symbol)| matches!(symbol.scope, Scope::File | Scope::Part(_)));
    let defined = listed.filter_map(|(_, symbol)| Some((symbol, symbol.definition?)));
    defined.filter(move |&(symbol, span)| {
        let is_parameter = matches!(symbol.namespace, Namespace::Integer | Namespace::Real);
        let is_scratch = is_parameter && !tree.card_at(span.start).is_some_and(|card| is_input(symbol, card));
        !is_scratch && !symbol.name.as_str().trim().is_empty()
    })
}

/// The name, with the indices that its declaration has.
pub(super) fn label(tree: &Tree, symbol: &Symbol) -> String {
    let indices = || {
        let definition = symbol.definition.filter(|_| symbol.is_array)?;
        let line = tree.lines()[tree.line_of(definition.end)].span;
        let rest = tree.slice(Span { start: definition.end, end: line.end });
        rest.split_inclusive(')').next().filter(|indices| indices.starts_with('(') && indices.ends_with(')'))
    };
    format!("{}{}", symbol.name, indices().unwrap_or_default())
}

pub(super) fn kind_of(symbol: &Symbol) -> SymbolKind {
    match symbol.namespace {
        Namespace::Integer | Namespace::Real => SymbolKind::CONSTANT,
        Namespace::Group => SymbolKind::STRUCT,
        Namespace::Element => SymbolKind::OBJECT,
        Namespace::ElementType | Namespace::GroupType => SymbolKind::CLASS,
        _ => SymbolKind::VARIABLE,
    }
}

#[expect(deprecated, reason = "the struct cannot be built without its deprecated field")]
fn node(snapshot: &Snapshot, name: &str, kind: SymbolKind, whole: Span, selection: Span) -> DocumentSymbol {
    DocumentSymbol {
        name: name.to_owned(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: snapshot.text.range(whole.cover(selection)),
        selection_range: snapshot.text.range(selection),
        children: None,
    }
}

#[expect(deprecated, reason = "the struct cannot be built without its deprecated field")]
pub(super) fn information(
    name: String,
    kind: SymbolKind,
    location: Location,
    container: Option<&str>,
) -> SymbolInformation {
    SymbolInformation {
        name,
        kind,
        tags: None,
        deprecated: None,
        location,
        container_name: container.map(str::to_owned),
    }
}

fn flatten(
    uri: &Uri,
    symbols: Vec<DocumentSymbol>,
    container: Option<&str>,
    flat: &mut Vec<SymbolInformation>,
) {
    for symbol in symbols {
        flat.push(information(
            symbol.name.clone(),
            symbol.kind,
            Location::new(uri.clone(), symbol.range),
            container,
        ));
        flatten(uri, symbol.children.unwrap_or_default(), Some(&symbol.name), flat);
    }
}
