//! Parameters that a loop reads although they were derived from its index before the loop began.
//!
//! One pass finds the reaching definition of each parameter, and the definitions of indices that it depends on.

use foldhash::{HashMap, HashSet};
use sif_model::{Names, Occurrence, SymbolId};
use sif_syntax::{Card, CardId, CardKind, Edit, Field, Finding, Fix, Loop, Namespace, Safety, Tree};

use super::placement;
use crate::rules;
use crate::source::cards::{index_of, insert_lines, loops_repeating, parameter_set};

/// No longer chain of cards is copied by a fix.
const LONGEST_CHAIN: usize = 12;

/// A card that sets a parameter.
struct Definition {
    /// The definitions of what it reads.
    operands: Vec<CardId>,
    /// The indices that its value is derived from, each with the card that had set it.
    indices: Vec<(SymbolId, CardId)>,
}

struct StaleRead<'t> {
    read: Occurrence,
    definition: CardId,
    index: SymbolId,
    around: &'t Loop,
}

struct Analysis<'t> {
    tree: &'t Tree,
    names: &'t Names,
    /// The names that are the index of some loop.
    indices: HashSet<&'t str>,
    reaching: HashMap<SymbolId, CardId>,
    definitions: HashMap<CardId, Definition>,
    stale: Vec<StaleRead<'t>>,
    reported: HashSet<(SymbolId, CardId)>,
}

pub(super) fn check(tree: &Tree, names: &Names) -> Vec<Finding> {
    let Some(end) = tree.loops().iter().map(|around| around.last).max() else { return Vec::new() };
    let indices = tree.loops().iter().map(|around| index_of(tree, around)).collect();
    let (reaching, definitions, stale, reported) = Default::default();
    let mut analysis = Analysis { tree, names, indices, reaching, definitions, stale, reported };
    let cards = names.occurrences().chunk_by(|one, other| one.card == other.card);
    cards.take_while(|card| card[0].card <= end).for_each(|occurrences| analysis.card(occurrences));
    analysis.findings()
}

impl<'t> Analysis<'t> {
    fn card(&mut self, occurrences: &[Occurrence]) {
        let (names, card) = (self.names, self.tree.card(occurrences[0].card));
        let is_scalar = |occurrence: &&Occurrence| {
            let symbol = names.symbol(occurrence.symbol);
            matches!(symbol.namespace, Namespace::Integer | Namespace::Real) && !symbol.is_array
        };
        let is_label = |occurrence: &Occurrence| {
            matches!(card.kind(), Some(CardKind::EndLoop | CardKind::LoopStep))
                && occurrence.span == card.span(Field::F2)
        };
        let scalars = occurrences.iter().filter(is_scalar);
        let reads = scalars.clone().filter(|occurrence| !occurrence.is_definition && !is_label(occurrence));
        reads.clone().for_each(|read| self.check_read(card, read));
        if let Some(target) = scalars.clone().find(|occurrence| occurrence.is_definition) {
            let definition = self.define(card, target.symbol, reads.map(|read| read.symbol));
            self.definitions.insert(card.id(), definition);
            self.reaching.insert(target.symbol, card.id());
        }
    }

    /// The loop around a card that has set an index anew.
    fn loop_changing(&self, card: Card<'t>, (index, setter): (SymbolId, CardId)) -> Option<&'t Loop> {
        let now = self.reaching.get(&index).copied().filter(|&now| now != setter)?;
        loops_repeating(card).find(|around| around.open == now)
    }

    fn check_read(&mut self, card: Card<'t>, read: &Occurrence) {
        let Some(&definition) = self.reaching.get(&read.symbol) else { return };
        let indices = self.definitions[&definition].indices.iter();
        let changed = indices.filter_map(|&index| Some((index.0, self.loop_changing(card, index)?)));
        if let Some((index, around)) = changed.max_by_key(|(_, around)| around.depth)
            && self.reported.insert((read.symbol, around.open))
        {
            self.stale.push(StaleRead { read: *read, definition, index, around });
        }
    }

    fn define(&self, card: Card<'t>, target: SymbolId, reads: impl Iterator<Item = SymbolId>) -> Definition {
        let mut definition = Definition { operands: Vec::new(), indices: Vec::new() };
        if card.kind() == Some(CardKind::Loop) {
            return definition;
        }
        for (operand, &setter) in reads.filter_map(|operand| Some((operand, self.reaching.get(&operand)?))) {
            // A sum or a counter is meant to outlast its loop.
            if operand == target
                && loops_repeating(card).next().is_some_and(|around| !around.contains(setter))
            {
                return Definition { operands: Vec::new(), indices: Vec::new() };
            }
            let is_index = self.indices.contains(self.names.symbol(operand).name.as_str());
            let inherited = self.definitions[&setter].indices.iter().copied();
            // What is stale here has been reported, and is read on as if it were not.
            let inherited = inherited.map(|index| {
                (index.0, self.loop_changing(card, index).map_or(index.1, |around| around.open))
            });
            definition.indices.extend(inherited.chain(is_index.then_some((operand, setter))));
            definition.operands.push(setter);
        }
        definition.indices.retain(|&(index, _)| index != target);
        definition.indices.sort_unstable_by_key(|&(index, setter)| (index, std::cmp::Reverse(setter)));
        definition.indices.dedup_by_key(|&mut (index, _)| index);
        definition
    }

    /// The edit that repeats, in the loop, the cards that derived the value from the index.
    fn recomputation(&self, stale: &StaleRead) -> Option<Edit> {
        let (mut chain, mut next) = (vec![stale.definition], 0);
        while let Some(card) = chain.get(next) {
            let is_derived = |operand: &&CardId| {
                self.definitions[operand].indices.iter().any(|index| index.0 == stale.index)
            };
            let derived = self.definitions[card].operands.iter().filter(is_derived);
            let new: Vec<_> = derived.filter(|operand| !chain.contains(operand)).collect();
            chain.extend(new);
            next = Some(next + 1).filter(|_| chain.len() <= LONGEST_CHAIN)?;
        }
        chain.sort_unstable();
        chain.dedup();
        let operands = chain
            .iter()
            .flat_map(|card| &self.definitions[card].operands)
            .filter(|card| !chain.contains(card));
        let operands: Vec<_> = operands.filter_map(|&card| parameter_set(self.tree.card(card))).collect();
        let (reader, cards) =
            (self.tree.card(stale.read.card), chain.iter().map(|&card| self.tree.card(card)));
        let lines: Vec<_> = cards.clone().map(Card::content).collect();
        let is_fixed = cards.chain([reader]).all(|card| !card.is_free());
        is_fixed.then(|| insert_lines(self.tree, placement::before(reader, &operands).line, &lines))
    }

    fn findings(&self) -> Vec<Finding> {
        let mut edits: HashMap<_, Vec<Edit>> = HashMap::default();
        for stale in &self.stale {
            edits.entry(stale.read.symbol).or_default().extend(self.recomputation(stale));
        }
        let finding = |stale: &StaleRead| {
            let [name, index] = [stale.read.symbol, stale.index].map(|symbol| self.names.symbol(symbol).name);
            let message = format!(
                "`{name}` is left over from an earlier value of `{index}`: this loop has not computed it"
            );
            // The first finding for a name mends all its loops.
            let edits = edits
                .remove(&stale.read.symbol)
                .unwrap_or_else(|| self.recomputation(stale).into_iter().collect());
            let title = match edits.len() {
                1 => format!("Compute `{name}` in this loop"),
                count => format!("Compute `{name}` in the {count} loops that need it"),
            };
            Finding::new(&rules::STALE_INDEX, stale.read.span, message)
                .with_related(self.tree.card(stale.definition).content_span(), "it was computed here")
                .with_related(
                    self.tree.card(stale.around.open).content_span(),
                    format!("`{index}` changes here"),
                )
                .with_fix((!edits.is_empty()).then(|| Fix::new(title, Safety::Unsafe, edits)))
        };
        self.stale.iter().map(finding).collect()
    }
}
