//! The names that can stand in a field.

use sif_model::{Scope, Symbol, SymbolId};
use sif_syntax::{
    CardKind, Context, DEFAULT, Field, FieldSpec, Namespace, ParameterFunction, PartKind, Role, SectionKind,
    Span, Tree,
};

use super::candidate::{Candidate, MOST_ITEMS};
use super::placement::Placement;
use crate::document::Snapshot;
use crate::features::folding::{definitions, loop_span};
use crate::features::symbols::label;
use crate::features::typing::Typing;
use crate::lsp::CompletionItemKind as Kind;
use crate::words;

pub(super) fn candidates(
    snapshot: &Snapshot,
    typing: &Typing<'_>,
    placement: &Placement<'_>,
) -> Vec<Candidate> {
    let (Some(context), Some(spec)) = (typing.context, typing.spec) else { return Vec::new() };
    let holds = spec.field(placement.field);
    let search = Search { snapshot, typing, context, typed: placement.typed, holds };
    if placement.is_index {
        return if holds.expands { search.names(Namespace::Integer) } else { Vec::new() };
    }
    let mut candidates = match holds.role {
        Role::Uses(namespace) => search.names(namespace),
        Role::Defines(Namespace::Variable) if context.holds_coefficients => search.names(Namespace::Variable),
        Role::Defines(Namespace::Integer | Namespace::Real | Namespace::Variable | Namespace::Temporary) => {
            Vec::new()
        }
        Role::Defines(namespace) if placement.field == Field::F2 => search.names(namespace),
        Role::Function => {
            ParameterFunction::all().iter().map(|function| function_named(function.name())).collect()
        }
        Role::Expression if !placement.typed.starts_with(|first: char| first.is_ascii_digit()) => {
            search.operands()
        }
        _ => Vec::new(),
    };
    candidates
        .extend(holds.keywords.iter().map(|&keyword| Candidate::new(keyword, Kind::KEYWORD, "keyword")));
    candidates
}

fn function_named(name: &str) -> Candidate {
    Candidate::new(name, Kind::FUNCTION, "function")
}

/// The indices of the loops around a line, outermost first.
pub(super) fn open_indices(tree: &Tree, line: Span) -> Vec<&str> {
    let around = tree.loops().iter().filter(|found| {
        let span = loop_span(tree, found);
        span.start < line.start && line.start <= span.end
    });
    around.map(|found| tree.card(found.open).text(Field::F2)).collect()
}

struct Search<'a> {
    snapshot: &'a Snapshot,
    typing: &'a Typing<'a>,
    context: Context,
    typed: &'a str,
    holds: &'a FieldSpec,
}

impl Search<'_> {
    fn names(&self, namespace: Namespace) -> Vec<Candidate> {
        let scope = match namespace {
            Namespace::VariableOrGroup => return self.each_of(&[Namespace::Variable, Namespace::Group]),
            Namespace::DerivativeVariable => return self.function_variables(),
            Namespace::Vector => Some(Scope::Section(self.context.section)),
            Namespace::Temporary => Some(Scope::Part(self.context.part)),
            Namespace::ElementalVariable
            | Namespace::InternalVariable
            | Namespace::ElementParameter
            | Namespace::GroupVariable
            | Namespace::GroupParameter => self.owner().map(Scope::Type),
            _ => Some(Scope::File),
        };
        let is_known =
            |symbol: &Symbol| symbol.definition.is_some_and(|at| at.start < self.typing.line.start);
        let symbols = self.snapshot.names().symbols();
        let known = symbols.filter(|(_, symbol)| {
            symbol.namespace == namespace && Some(symbol.scope) == scope && is_known(symbol)
        });
        let mut known: Vec<_> = known.collect();
        let is_crowded = known.len() > MOST_ITEMS;
        known.retain(|(_, symbol)| !is_crowded || words::matches(symbol.name.as_str(), self.typed));
        let indices = open_indices(self.snapshot.tree(), self.typing.line);
        known.sort_by_key(|(_, symbol)| {
            (!indices.contains(&symbol.name.as_str()), !symbol.name.as_str().starts_with(self.typed))
        });
        let spelt = known.into_iter().flat_map(|(id, symbol)| self.spellings(id, symbol, &indices));
        spelt
            .take(MOST_ITEMS)
            .map(|label| Candidate::new(label, kind_of(namespace), namespace.noun()))
            .collect()
    }

    fn each_of(&self, namespaces: &[Namespace]) -> Vec<Candidate> {
        namespaces.iter().flat_map(|&namespace| self.names(namespace)).collect()
    }

    fn function_variables(&self) -> Vec<Candidate> {
        let internal = self.names(Namespace::InternalVariable);
        if internal.is_empty() {
            self.each_of(&[Namespace::ElementalVariable, Namespace::GroupVariable])
        } else {
            internal
        }
    }

    fn operands(&self) -> Vec<Candidate> {
        let mut candidates = self.function_variables();
        candidates.extend(self.each_of(&[
            Namespace::ElementParameter,
            Namespace::GroupParameter,
            Namespace::Temporary,
        ]));
        let is_new = |name: &&str| candidates.iter().all(|known| known.label != *name);
        let intrinsics: Vec<_> = sif_model::intrinsic_names().filter(is_new).map(function_named).collect();
        candidates.extend(intrinsics);
        candidates
    }

    /// An array with the open loops' indices where the field expands names, and else its entries.
    fn spellings(&self, id: SymbolId, symbol: &Symbol, indices: &[&str]) -> Vec<String> {
        let declared = label(self.snapshot.tree(), symbol);
        if !symbol.is_array {
            return vec![declared];
        }
        let rank = declared.matches(',').count() + 1;
        if self.holds.expands && indices.len() >= rank {
            return vec![format!("{}({})", symbol.name, indices[indices.len() - rank..].join(","))];
        }
        let mut spellings = Vec::from_iter(self.holds.expands.then(|| declared.clone()));
        let entries = self.snapshot.values().into_iter().flat_map(|values| values.entry_names(id));
        spellings
            .extend(entries.filter(|name| name.starts_with(self.typed)).take(MOST_ITEMS).map(str::to_owned));
        if spellings.is_empty() { vec![symbol.name.to_string()] } else { spellings }
    }

    /// The type whose variables and parameters the card can name.
    fn owner(&self) -> Option<SymbolId> {
        let (tree, line) = (self.snapshot.tree(), self.typing.line);
        let is_earlier = |card: &sif_syntax::Card<'_>| card.whole_span().start < line.start;
        let type_name = match (self.context.part, self.context.section) {
            (PartKind::Data, section) => {
                let stem = |name: &'_ str| name.split('(').next().map(str::to_owned);
                let cards = tree.cards_in(PartKind::Data, section).take_while(is_earlier);
                let typings = cards.filter(|card| {
                    matches!(card.kind(), Some(CardKind::ElementTyping | CardKind::GroupTyping))
                });
                let typings: Vec<_> = typings.collect();
                let latest = |name| typings.iter().rfind(|card| stem(card.text(Field::F2)) == stem(name));
                latest(self.typing.text(Field::F2)).or_else(|| latest(DEFAULT))?.span(Field::F3)
            }
            (_, SectionKind::Individuals) => definitions(tree).take_while(is_earlier).last()?.span(Field::F2),
            _ => return None,
        };
        self.snapshot.names().at(type_name.start).map(|occurrence| occurrence.symbol)
    }
}

fn kind_of(namespace: Namespace) -> Kind {
    match namespace {
        Namespace::Integer | Namespace::Real => Kind::CONSTANT,
        Namespace::Variable | Namespace::Temporary => Kind::VARIABLE,
        Namespace::Group => Kind::STRUCT,
        Namespace::Element => Kind::METHOD,
        Namespace::ElementType | Namespace::GroupType => Kind::CLASS,
        Namespace::Vector => Kind::MODULE,
        _ => Kind::FIELD,
    }
}
