//! A model with its values, and which of its parameters users of the cards may still set.
//!
//! A parameter is *offered* if it is to be a `$-PARAMETER`. Whenever a value that depends on one is computed
//! here, instead of on cards, the parameter is *frozen*: the cards hold for its present value only.

use std::sync::Arc;

use foldhash::HashMap;
use sif_model::Limits;
use sif_syntax::{Field, Span};

use crate::graph::{Graph, Id, Op};
use crate::model::{Command, Evaluator, Kind, Program, Store};
use crate::rules::{self, Outcome, fail};
use crate::value::{Members, Value, is_integer, is_short};

/// A step of writing, such as a term or a card, takes about as much memory as this many entities of a problem.
const ENTITIES_IN_STEP: usize = 2;

/// A set of offered parameters, one bit for each.
pub(crate) type Offers = u64;

/// Why cards hold for the present value of a parameter only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Loop,
    Value,
    Subscripts,
    Table,
    Commands,
    Element,
    EmptySum,
    Overflow,
    Choice,
}

impl Cause {
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::Loop => "no `DO` loop can run over this set, with its conditions",
            Self::Value => "parameter cards cannot compute a value or a condition in this",
            Self::Subscripts => {
                "these subscripts are too many, too long or not integers for a name on a card"
            }
            Self::Table => "these values are written one by one",
            Self::Commands => "cards cannot repeat what commands do to this variable",
            Self::Element => "an element has a fixed number of variables, and this would change it",
            Self::EmptySum => "a term of this has no members at the present size",
            Self::Choice => "its value has decided which rows count, or how this is reformulated",
            Self::Overflow => "loops and arithmetic would overflow here, or SIFDecode would misread them",
        }
    }
}

/// Offered parameters that were frozen together, with the formula that needed it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Freezing {
    pub(crate) offers: Offers,
    pub(crate) span: Span,
    pub(crate) cause: Cause,
}

#[derive(Clone, Debug)]
pub(crate) struct Workspace {
    pub(crate) program: Program,
    pub(crate) store: Store,
    /// By entity: whether it is a scalar with an integer value that ranges, subscripts or conditions use.
    pub(crate) is_size: Vec<bool>,
    /// By entity: its own bit, if it is offered.
    pub(crate) offer: Vec<Offers>,
    /// How many bits have been given out.
    offered: u32,
    /// By entity: what its values depend on.
    offers_of_entity: Vec<Offers>,
    offers_of_node: HashMap<Id, Offers>,
    pub(crate) frozen: Offers,
    /// The first cause for each frozen parameter.
    pub(crate) freezings: Vec<Freezing>,
    /// By entity: whether a command changes it, or something that it depends on.
    is_changed: Vec<bool>,
    integral: HashMap<Id, bool>,
    pub(crate) normal_forms: HashMap<Id, Id>,
    steps_left: usize,
}

// The graph is what nearly all work is done on.
impl std::ops::Deref for Workspace {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.program.graph
    }
}

impl std::ops::DerefMut for Workspace {
    fn deref_mut(&mut self) -> &mut Graph {
        &mut self.program.graph
    }
}

impl Workspace {
    pub(crate) fn new(program: Program, store: Store, limits: &Limits) -> Self {
        let count = program.entities.len();
        let mut work = Self {
            program,
            store,
            is_size: vec![false; count],
            offer: vec![0; count],
            offered: 0,
            offers_of_entity: vec![0; count],
            offers_of_node: HashMap::default(),
            frozen: 0,
            freezings: Vec::new(),
            is_changed: Vec::with_capacity(count),
            integral: HashMap::default(),
            normal_forms: HashMap::default(),
            steps_left: limits.entities / ENTITIES_IN_STEP,
        };
        for (entity, values) in work.program.entities.iter().zip(&work.store.values) {
            let uses_changed = entity.value_uses.iter().any(|&used| work.is_changed.get(used) == Some(&true));
            work.is_changed.push(values.is_assigned || uses_changed);
        }
        for (at, is_counted) in work.used_as_integers().into_iter().enumerate() {
            let Some(value) = work.scalar(at) else { continue };
            work.is_size[at] = is_counted && is_integer(value);
            if work.is_size[at] || work.program.entities[at].default.is_some() {
                // The writer asks again for those that users expect to set, and reports the reason.
                let _ = work.add_offer(at);
            }
        }
        work.withdraw(0);
        work
    }

    /// Offers a parameter from the next [`Self::withdraw`] on, or says why it cannot be offered.
    pub(crate) fn add_offer(&mut self, at: usize) -> Result<(), &'static str> {
        let value = self.scalar(at).ok_or("it is not a single number")?;
        let (entity, values) = (&self.program.entities[at], &self.store.values[at]);
        let is_literal = entity.definition.or(entity.default).is_some_and(|it| self.literal(it).is_some());
        let obstacles = [
            (values.is_assigned, "a command changes it"),
            (values.given.is_empty() && !is_literal, "its formula computes it"),
            (!is_short(value), "its value has more digits than a card holds"),
            (entity.name.len() > Field::F2.width(), "its name has more than ten characters"),
            (self.offered == Offers::BITS, "at most 64 parameters can be"),
        ];
        obstacles.into_iter().try_for_each(|(holds, reason)| if holds { Err(reason) } else { Ok(()) })?;
        self.offer[at] = 1 << self.offered;
        self.offered += 1;
        Ok(())
    }

    fn used_as_integers(&self) -> Vec<bool> {
        let (entities, mut is_used) = (&self.program.entities, vec![false; self.program.entities.len()]);
        let is_root = |node: &&crate::graph::Node| match node.op {
            Op::Range | Op::Param(_) | Op::Var(_) | Op::Set(_) => true,
            Op::Less | Op::LessEq | Op::Equal => !node.free.is_empty() && !node.varies,
            _ => false,
        };
        let mut pending: Vec<Id> =
            self.nodes().iter().filter(is_root).flat_map(|it| it.operands.to_vec()).collect();
        let mut seen = foldhash::HashSet::default();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self[id].operands.iter());
                if let (Op::Param(entity), []) = (self[id].op, &*self[id].operands) {
                    is_used[entity] = true;
                    pending.extend(entities[entity].definition.or(entities[entity].default));
                }
            }
        }
        is_used
    }

    /// Stops offering some parameters.
    pub(crate) fn withdraw(&mut self, offers: Offers) {
        self.offer.iter_mut().for_each(|offer| *offer &= !offers);
        self.offers_of_node.clear();
        let mut of_commands = 0;
        // The first round finds what commands depend on, and the second passes that on.
        for _ in 0..2 {
            for (at, entity) in self.program.entities.iter().enumerate() {
                let own = self.offer[at] | if self.store.values[at].is_assigned { of_commands } else { 0 };
                let used = entity.value_uses.iter().filter(|&&used| used != at);
                self.offers_of_entity[at] = used.fold(own, |all, &used| all | self.offers_of_entity[used]);
            }
            let mut roots = Vec::new();
            self.program.commands.iter().for_each(|command| expressions_of(command, &mut roots));
            of_commands = roots.into_iter().fold(0, |all, root| all | self.offers(root));
            self.offers_of_node.clear();
        }
    }

    /// The offered parameters that an expression depends on. Variables count for their subscripts only.
    pub(crate) fn offers(&mut self, id: Id) -> Offers {
        if let Some(&known) = self.offers_of_node.get(&id) {
            return known;
        }
        let own = match self[id].op {
            Op::Number(_) | Op::Text(_) | Op::Index(_) => return 0,
            Op::Param(entity) | Op::Set(entity) => self.offers_of_entity[entity],
            _ => 0,
        };
        let all = self.operands(id).iter().fold(own, |all, &operand| all | self.offers(operand));
        self.offers_of_node.insert(id, all);
        all
    }

    /// Freezes all that an expression depends on, and blames the formula that is being worked on.
    pub(crate) fn freeze(&mut self, id: Id, cause: Cause) {
        let offers = self.offers(id);
        self.note_frozen(offers, self.span, cause);
    }

    /// Freezes all that an entity's members and their values depend on.
    pub(crate) fn freeze_entity(&mut self, entity: usize, span: Span, cause: Cause) {
        let offers = self.offers_of_entity[entity] | self.offers(self.program.entities[entity].generator);
        self.note_frozen(offers, span, cause);
    }

    /// Freezes the sizes at which rows were dropped and terms were reformulated.
    pub(crate) fn freeze_choices(&mut self) {
        // This passes the latest offers on to what depends on them.
        self.withdraw(0);
        for at in 0..self.program.entities.len() {
            let is_value = matches!(self.program.entities[at].kind, Kind::Param | Kind::Set(_) | Kind::Var);
            if !is_value && self.store.values[at].is_assigned {
                self.freeze_entity(at, self.program.entities[at].span, Cause::Choice);
            }
        }
        for id in self.program.evaluated.clone() {
            let offers = self.offers(id);
            self.note_frozen(offers, self[id].span, Cause::Choice);
        }
    }

    /// Freezes all that an array's members depend on, because their names do.
    pub(crate) fn freeze_names(&mut self, entity: usize) {
        let offers = self.offers(self.program.entities[entity].generator);
        self.note_frozen(offers, self.program.entities[entity].span, Cause::Subscripts);
    }

    pub(crate) fn freeze_all(&mut self, span: Span, cause: Cause) {
        self.note_frozen(Offers::MAX, span, cause);
    }

    /// Whether a parameter has been frozen that the cards so far have treated as settable.
    pub(crate) fn has_frozen_offer(&self) -> bool {
        self.frozen != 0 && self.offer.iter().any(|offer| offer & self.frozen != 0)
    }

    fn note_frozen(&mut self, offers: Offers, span: Span, cause: Cause) {
        if offers & !self.frozen != 0 {
            self.freezings.push(Freezing { offers: offers & !self.frozen, span, cause });
            self.frozen |= offers;
        }
    }

    /// Evaluates without freezing, for choices that leave the cards right either way.
    pub(crate) fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator { program: &self.program, graph: &self.program.graph, store: &mut self.store }
    }

    /// The value of an expression without indices, to be written as a number.
    pub(crate) fn value(&mut self, id: Id) -> Outcome<f64> {
        self.freeze(id, Cause::Value);
        self.evaluator().number(id)
    }

    /// As [`Self::value`], but as a node, which may be a string.
    pub(crate) fn evaluated(&mut self, id: Id) -> Outcome<Id> {
        self.freeze(id, Cause::Value);
        let value = self.evaluator().value(id)?;
        Ok(self.constant(value))
    }

    /// The value of an expression that no user of the cards can change.
    pub(crate) fn known(&mut self, id: Id) -> Option<f64> {
        let is_known = self[id].free.is_empty() && !self[id].varies && self.offers(id) == 0;
        is_known.then(|| self.evaluator().number(id).ok()).flatten()
    }

    /// The value of a scalar parameter.
    pub(crate) fn scalar(&mut self, entity: usize) -> Option<f64> {
        let declared = &self.program.entities[entity];
        let is_scalar = declared.kind == Kind::Param && declared.indices.is_empty();
        is_scalar.then(|| self.evaluator().member(entity, &[], Span::default()).ok()).flatten()
    }

    pub(crate) fn is_changed(&self, entity: usize) -> bool {
        self.is_changed[entity]
    }

    /// Whether it is an array that has its values from data or commands.
    pub(crate) fn is_table(&self, entity: usize) -> bool {
        !self.program.entities[entity].indices.is_empty() && !self.store.values[entity].given.is_empty()
    }

    /// Whether integer arithmetic gives its value, whatever the sizes. An index counts as an integer.
    pub(crate) fn is_integral(&mut self, id: Id) -> bool {
        if let Some(&known) = self.integral.get(&id) {
            return known;
        }
        let operands = self.operands(id);
        let is_integral = match self[id].op {
            Op::Number(bits) => is_integer(f64::from_bits(bits)),
            Op::Index(_) | Op::Quotient => true,
            Op::Function(function) if function.is_stepwise() => true,
            Op::Param(entity) if self.is_size[entity] => {
                let declared = &self.program.entities[entity];
                let formula = declared
                    .definition
                    .or(declared.default)
                    .filter(|_| self.store.values[entity].given.is_empty());
                // A definition cannot use itself, or it would have had no value.
                self.integral.insert(id, false);
                formula.is_none_or(|formula| self.is_integral(formula))
            }
            Op::Pow => {
                self.is_integral(operands[0])
                    && self.is_integral(operands[1])
                    && self.literal(operands[1]) >= Some(0.0)
            }
            Op::Add
            | Op::Neg
            | Op::Mul
            | Op::Mod
            | Op::Min
            | Op::Max
            | Op::Function(crate::vocabulary::Function::Abs) => {
                operands.iter().all(|&operand| self.is_integral(operand))
            }
            _ => false,
        };
        self.integral.insert(id, is_integral);
        is_integral
    }

    pub(crate) fn new_index(&mut self, name: String) -> Id {
        let number = self.program.index_names.len();
        self.program.index_names.push(name);
        self.store.indices.push(Value::Number(0.0));
        self.leaf(Op::Index(number))
    }

    pub(crate) fn index_name(&self, index: Id) -> &str {
        if let Op::Index(number) = self[index].op { &self.program.index_names[number] } else { "" }
    }

    /// Counts a step of writing against the limits.
    pub(crate) fn spend(&mut self, span: Span) -> Outcome<()> {
        let Some(left) = self.steps_left.checked_sub(1) else {
            return fail(
                &rules::LIMIT,
                span,
                "this takes too many cards to write; `--max-entities` raises the limit",
            );
        };
        self.steps_left = left;
        self.store.step(span)
    }

    pub(crate) fn members(&mut self, entity: usize) -> Outcome<Arc<Members>> {
        self.evaluator().members(entity)
    }
}

/// Adds the expressions that a command evaluates.
pub(crate) fn expressions_of(command: &Command, roots: &mut Vec<Id>) {
    let (own, blocks): (&[Id], [&[Command]; 2]) = match command {
        Command::Assign(assignment) => (&[assignment.generator], [&[], &[]]),
        Command::For(generator, body) => (&[*generator], [body, &[]]),
        Command::If(test, then, otherwise) => (&[*test], [then, otherwise]),
        Command::Repeat { before, body, after } => (&[*before, *after], [body, &[]]),
        Command::Datum { .. } | Command::SetData { .. } | Command::Control(_) => return,
    };
    roots.extend(own);
    blocks.into_iter().flatten().for_each(|inner| expressions_of(inner, roots));
}
