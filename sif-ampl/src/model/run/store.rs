//! The values of a model's entities, what has been computed from them, and the budget of work.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use sif_model::{Cancel, DecodeOptions};
use sif_syntax::Span;

use crate::graph::Id;
use crate::model::entities::Program;
use crate::rules::{self, Outcome, fail};
use crate::value::{Key, Members, Value};

/// The cancel flag is read once in so many steps.
const STEPS_BETWEEN_LOOKS: u64 = 1 << 14;
/// How deep evaluation may go, through definitions that use other definitions.
const MOST_DEPTH: usize = 20_000;

/// What is known of one entity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    pub(crate) members: Option<Arc<Members>>,
    /// If its members are the product of some sets: those, each with its dimension.
    pub(super) factors: Option<Vec<(Arc<Members>, usize)>>,
    /// From data and commands.
    pub(crate) given: HashMap<Key, Value>,
    pub(crate) given_sets: HashMap<Key, Arc<Members>>,
    pub(crate) computed: HashMap<Key, Value>,
    pub(crate) computed_sets: HashMap<Key, Arc<Members>>,
    pub(crate) fixed: HashSet<Key>,
    /// Whether a command has changed it.
    pub(crate) is_assigned: bool,
    /// Whether cards in the order of the commands would give a variable other values than the commands do.
    pub(crate) cannot_replay: bool,
    /// Whether one of its members is defined by a later one.
    pub(crate) looks_ahead: bool,
    /// Whether `update data` lets data replace its values.
    pub(super) takes_updates: bool,
    /// The position of the member that is being computed.
    pub(super) computing: Option<usize>,
}

impl Values {
    /// Whether these subscripts are known to exist, without evaluating anything.
    pub(super) fn is_known_member(&self, mut key: &[Value]) -> bool {
        match (&self.factors, &self.members) {
            (Some(factors), _) => factors
                .iter()
                .all(|(set, dimension)| key.split_off(..*dimension).is_some_and(|own| set.contains(own))),
            (_, Some(members)) => members.contains(key),
            _ => false,
        }
    }
}

/// What `fix` and `drop`, or their opposites, have said of an entity. True is fixed or dropped.
#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    pub(super) whole: Option<bool>,
    pub(super) members: HashMap<Key, bool>,
}

/// The positions of a set's members, by their values in some of the places of a tuple.
pub(super) type SliceIndex = HashMap<Key, Vec<u32>>;

/// The state of a model after its data and commands.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) values: Vec<Values>,
    /// The value of each index.
    pub(crate) indices: Vec<Value>,
    /// The current one of the named problems, counted from 1; 0 is the whole model.
    pub(super) problem: usize,
    /// By problem and entity.
    marks: HashMap<(usize, usize), Marks>,
    pub(super) relaxes_integers: bool,
    /// The values that `read` has yet to take.
    pub(super) input: std::vec::IntoIter<Value>,
    /// The first `mod` whose value AMPL and MathProg differ on.
    pub(super) signed_remainder: Option<Span>,
    /// A stack of subscripts, which saves an allocation for each reference.
    pub(super) keys: Vec<Value>,
    /// The sets and the sums that depend on no index and no variable.
    pub(super) closed_sets: HashMap<Id, Arc<Members>>,
    pub(super) closed_folds: HashMap<Id, f64>,
    /// By the address of a set, which the entry keeps alive, and the places as bits.
    pub(super) slices: HashMap<(usize, u64), (Arc<Members>, Arc<SliceIndex>)>,
    /// By a closed set and an expression in its indices; `None` if that has no value for some member.
    pub(super) lookups: HashMap<(Id, Id), Option<Arc<SliceIndex>>>,
    /// The members of all `closed_sets`.
    cached_members: usize,
    depth: usize,
    steps: u64,
    most_steps: u64,
    /// The members of all entities and named sets.
    pub(super) members: usize,
    most_members: usize,
    cancel: Cancel,
}

impl Store {
    pub(crate) fn new(program: &Program, options: &DecodeOptions) -> Self {
        Self {
            values: vec![Values::default(); program.entities.len()],
            indices: vec![Value::Number(0.0); program.index_names.len()],
            problem: 0,
            marks: HashMap::default(),
            relaxes_integers: false,
            input: Default::default(),
            signed_remainder: None,
            keys: Vec::new(),
            closed_sets: HashMap::default(),
            closed_folds: HashMap::default(),
            slices: HashMap::default(),
            lookups: HashMap::default(),
            cached_members: 0,
            depth: 0,
            steps: 0,
            most_steps: options.limits.executed_cards,
            members: 0,
            most_members: options.limits.entities,
            cancel: options.cancel.clone(),
        }
    }

    /// Gives a new piece of work the whole budget.
    pub(crate) fn renew_budget(&mut self) {
        (self.steps, self.members) = (0, 0);
    }

    /// In the current problem.
    pub(super) fn marks(&mut self, entity: usize) -> &mut Marks {
        self.marks.entry((self.problem, entity)).or_default()
    }

    /// Until something has been evaluated, new data make nothing out of date.
    pub(super) fn has_evaluated(&self) -> bool {
        self.steps > 0
    }

    /// Drops the cached values of expressions, after a change of data.
    pub(super) fn forget_expressions(&mut self) {
        (self.closed_sets, self.closed_folds, self.slices, self.lookups, self.cached_members) =
            Default::default();
    }

    pub(super) fn cache_set(&mut self, id: Id, members: Arc<Members>) {
        if self.cached_members > self.most_members {
            self.forget_expressions();
        }
        self.cached_members += members.len();
        self.closed_sets.insert(id, members);
    }

    #[inline]
    pub(crate) fn step(&mut self, span: Span) -> Outcome<()> {
        self.steps += 1;
        if self.steps > self.most_steps
            || self.steps.is_multiple_of(STEPS_BETWEEN_LOOKS) && self.cancel.is_cancelled()
        {
            return self.exhausted(span);
        }
        Ok(())
    }

    pub(super) fn spend(&mut self, steps: usize, span: Span) -> Outcome<()> {
        self.steps += steps as u64;
        self.step(span)
    }

    /// Refuses work that is certain to go past the limit, before it starts.
    pub(super) fn require_steps(&mut self, steps: f64, span: Span) -> Outcome<()> {
        if steps + self.steps as f64 > self.most_steps as f64 { self.exhausted(span) } else { Ok(()) }
    }

    #[cold]
    fn exhausted(&mut self, span: Span) -> Outcome<()> {
        self.steps = self.most_steps;
        let message =
            format!("the formulas take more than {} steps; `--max-cards` raises that", self.most_steps);
        fail(&rules::LIMIT, span, message)
    }

    pub(super) fn require_room(&self, count: f64, span: Span) -> Outcome<()> {
        if count + self.members as f64 > self.most_members as f64 {
            let most = self.most_members;
            let message = format!("the sets have more than {most} members; `--max-entities` raises that");
            return fail(&rules::LIMIT, span, message);
        }
        Ok(())
    }

    /// Goes one level deeper; [`Self::leave`] comes back.
    #[inline]
    pub(super) fn enter(&mut self, span: Span) -> Outcome<()> {
        self.step(span)?;
        if self.depth >= MOST_DEPTH {
            return fail(&rules::LIMIT, span, "this is defined by itself, or through too long a chain");
        }
        self.depth += 1;
        Ok(())
    }

    #[inline]
    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }
}
