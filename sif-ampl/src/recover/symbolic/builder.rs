//! The model that is being built, and what is known of its parameters.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use sif_syntax::CardId;

use super::table::Table;
use crate::graph::{Graph, Id, Op};
use crate::model::{Entity, Kind, Program};
use crate::structure::affine::Affine;

/// An integer `$-PARAMETER`.
#[derive(Clone, Debug)]
pub(crate) struct Size {
    pub(crate) entity: usize,
    /// The value that is asked for.
    pub(crate) value: f64,
    /// The value on the live card.
    pub(crate) written: f64,
    pub(crate) offered: Vec<f64>,
}

/// An indexed parameter whose declaration is worked out last, if anything uses it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Array {
    pub(crate) table: Rc<Table>,
    /// The value of the members that no fact is about, and the facts that declare all members.
    pub(crate) default: Option<(Id, Rc<Table>)>,
    pub(crate) is_declared: bool,
}

/// Why a part is written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Step,
    Recurrence,
    InPlace,
    Conditions,
    Length,
    Repeats,
    MemberByMember,
    InnerLoop,
    Mismatch,
    Combination,
    PartlyInteger,
    Circular,
}

impl Reason {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Step => "the sign of its step is not known",
            Self::Recurrence => "its parameters are computed from each other's earlier values",
            Self::InPlace => "it updates members of an array more than once",
            Self::Conditions => "the terms of a group would need too many conditions",
            Self::Length => "the formulas of its parameters grow too long",
            Self::Repeats => "several trips name the same member",
            Self::MemberByMember => "its members get their terms from separate cards",
            Self::InnerLoop => "a loop in it is written out, and its bounds vary",
            Self::Mismatch => "the formulas found for the loops gave other values than the cards",
            Self::Combination => "a `D` card combines groups",
            Self::PartlyInteger => "only some members of an array are integer",
            Self::Circular => "arrays of parameters are computed from each other",
        }
    }
}

/// What keeps cards from becoming indexed formulas.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    /// The loop of this `DO` card has to be written out.
    Loop(CardId, Reason),
    /// A loop that is written out depends on this size, by its place in [`Builder::sizes`].
    Size(usize),
    /// The whole problem has to be written out.
    All(CardId, Reason),
}

#[derive(Default)]
pub(crate) struct Builder {
    pub(crate) program: Program,
    pub(crate) sizes: Vec<Size>,
    /// The parameters that users may change, sizes included.
    pub(crate) settings: HashSet<usize>,
    pub(crate) integers: HashSet<usize>,
    pub(crate) arrays: BTreeMap<usize, Array>,
    /// The cards of each entity.
    pub(crate) sources: Vec<Vec<CardId>>,
    /// The cards of the facts that have been looked up.
    pub(crate) consulted: Vec<CardId>,
    /// What to call an expression, should it get a declaration.
    pub(crate) hints: HashMap<Id, Rc<str>>,
    pub(crate) obstacles: Vec<Obstacle>,
    /// The `DO` cards of the loops whose bounds depend on no size and no index.
    pub(crate) fixed_loops: HashSet<CardId>,
    /// The declared sets, by their definitions.
    pub(super) sets: HashMap<Id, usize>,
    /// The `DO` card behind each index.
    pub(super) loops: HashMap<Id, CardId>,
    /// Values for the sizes. Proofs may assume what holds in the first `trusted`.
    pub(super) samples: Vec<Vec<f64>>,
    pub(super) trusted: usize,
    /// Forms in the sizes that proofs have assumed to be at least zero.
    pub(super) assumptions: Vec<Affine>,
    pub(super) values: HashMap<(Id, usize), Option<f64>>,
    pub(super) dependencies: HashMap<Id, Rc<[usize]>>,
    pub(super) lengths: HashMap<Id, usize>,
    pub(super) steps: u64,
}

impl std::ops::Index<Id> for Builder {
    type Output = crate::graph::Node;

    fn index(&self, id: Id) -> &Self::Output {
        &self.program.graph[id]
    }
}

impl Builder {
    pub(crate) fn graph(&self) -> &Graph {
        &self.program.graph
    }

    pub(crate) fn node(&mut self, op: Op, operands: &[Id]) -> Id {
        self.program.graph.verbatim(op, operands)
    }

    pub(crate) fn number(&mut self, value: f64) -> Id {
        self.program.graph.number(value)
    }

    pub(crate) fn literal(&self, id: Id) -> Option<f64> {
        self.program.graph.literal(id)
    }

    pub(crate) fn is(&self, id: Id, value: f64) -> bool {
        self.program.graph.is(id, value)
    }

    /// A scalar with nothing but a name, which need not be valid or unique yet.
    pub(crate) fn declare(&mut self, kind: Kind, name: &str, cards: Vec<CardId>) -> usize {
        let generator = self.node(Op::Yield, &[]);
        self.program.entities.push(Entity::new(kind, name.to_owned(), generator, Vec::new()));
        self.sources.push(cards);
        self.sources.len() - 1
    }

    pub(crate) fn entity(&mut self, entity: usize) -> &mut Entity {
        &mut self.program.entities[entity]
    }

    /// A new index, different from all others whatever its name.
    pub(crate) fn new_index(&mut self, name: &str, card: Option<CardId>) -> Id {
        let index = self.node(Op::Index(self.program.index_names.len()), &[]);
        self.program.index_names.push(name.to_owned());
        self.loops.extend(card.map(|card| (index, card)));
        index
    }

    pub(crate) fn index_name(&self, index: Id) -> &str {
        if let Op::Index(number) = self[index].op { &self.program.index_names[number] } else { "" }
    }

    pub(super) fn index_like(&mut self, index: Id) -> Id {
        let name = self.index_name(index).to_owned();
        self.new_index(&name, self.loops.get(&index).copied())
    }

    /// Asks for the loops behind the indices of some expressions to be written out.
    pub(crate) fn blame(&mut self, ids: &[Id], card: CardId, reason: Reason) {
        let indices = ids.iter().flat_map(|&id| self[id].free.iter());
        let loops: Vec<_> = indices.filter_map(|index| self.loops.get(index).copied()).collect();
        if loops.is_empty() {
            let before = self.obstacles.len();
            ids.iter().for_each(|&id| self.freeze(id));
            if self.obstacles.len() == before {
                self.obstacles.push(Obstacle::All(card, reason));
            }
        }
        self.obstacles.extend(loops.into_iter().map(|open| Obstacle::Loop(open, reason)));
    }

    /// Asks for the sizes that an expression depends on to become numbers.
    pub(crate) fn freeze(&mut self, id: Id) {
        let sizes = self.sizes_in(id);
        self.obstacles.extend(sizes.into_iter().map(Obstacle::Size));
    }

    /// The sizes that an expression depends on, by their places.
    pub(crate) fn sizes_in(&mut self, id: Id) -> Vec<usize> {
        let settings = self.settings_in(id);
        (0..self.sizes.len()).filter(|&at| settings.contains(&self.sizes[at].entity)).collect()
    }

    /// The settings that an expression depends on, also through other parameters.
    pub(crate) fn settings_in(&mut self, id: Id) -> Rc<[usize]> {
        if self[id].is_numeric || self.settings.is_empty() {
            return Rc::default();
        }
        if let Some(known) = self.dependencies.get(&id) {
            return known.clone();
        }
        // A recurrence comes back to this node.
        self.dependencies.insert(id, Rc::default());
        let (mut found, mut parts) = (Vec::new(), self[id].operands.to_vec());
        match self[id].op {
            Op::Param(entity) if self.settings.contains(&entity) => found.push(entity),
            Op::Param(entity) if parts.is_empty() => {
                let facts = self.arrays.get(&entity).into_iter().flat_map(|array| &array.table.facts);
                parts.extend(facts.map(|fact| fact.value).chain(self.program.entities[entity].definition));
            }
            // Without subscripts, the node stands for the whole array, which is then searched only once.
            Op::Param(entity) => parts.push(self.node(Op::Param(entity), &[])),
            _ => {}
        }
        for part in parts {
            found.extend(self.settings_in(part).iter());
        }
        found.sort_unstable();
        found.dedup();
        let found: Rc<[usize]> = found.into();
        self.dependencies.insert(id, found.clone());
        found
    }

    /// About how many names, numbers and operators the printed expression has.
    pub(crate) fn length(&mut self, id: Id) -> usize {
        let operands = self.graph().operands(id);
        if operands.is_empty() {
            return 1;
        }
        if let Some(&length) = self.lengths.get(&id) {
            return length;
        }
        let inner = operands.iter().fold(0, |sum: usize, &operand| sum.saturating_add(self.length(operand)));
        let length = match self[id].op {
            Op::Param(_) | Op::Var(_) => 1 + inner / 3,
            Op::Neg | Op::Yield | Op::Range => inner,
            _ => inner.saturating_add(operands.len().max(2) - 1),
        };
        self.lengths.insert(id, length);
        length
    }

    /// Whether the value is a whole number by construction.
    pub(crate) fn is_integer(&self, id: Id) -> bool {
        let node = &self[id];
        let all = |operands: &[Id]| operands.iter().all(|&operand| self.is_integer(operand));
        match node.op {
            _ if node.varies => false,
            Op::Number(bits) => crate::value::is_integer(f64::from_bits(bits)),
            Op::Index(_) | Op::Quotient => true,
            Op::Param(entity) => self.integers.contains(&entity),
            Op::Function(function) => function.is_stepwise(),
            Op::Add | Op::Neg | Op::Mul | Op::Mod | Op::Min | Op::Max => all(&node.operands),
            // A whole exponent that is not a number counts the trips of a loop.
            Op::Pow => all(&node.operands) && self.literal(node.operands[1]).is_none_or(|power| power >= 0.0),
            Op::If => all(&node.operands[1..]),
            Op::Fold(_) => all(&self.graph().yielded(node.operands[0])),
            _ => false,
        }
    }
}
