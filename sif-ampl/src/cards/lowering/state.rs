//! What is known while statements become loops and cards.

use foldhash::HashMap;
use sif_syntax::Finding;

use crate::cards::proof::Facts;
use crate::cards::statement::Block;
use crate::graph::{Id, Op};
use crate::names::{Registry, Spelling};
use crate::workspace::Workspace;

/// How deep SIF's loops nest.
pub(super) const MOST_LOOPS: usize = 3;

pub(in crate::cards) enum Stop {
    /// Cards cannot compute this from the open indices, so a loop further out must be unrolled.
    Blocked,
    Failed(Box<Finding>),
}

impl From<Box<Finding>> for Stop {
    fn from(finding: Box<Finding>) -> Self {
        Self::Failed(finding)
    }
}

pub(super) type Attempt<T> = Result<T, Stop>;

/// The cards that give a parameter its values, before the first section.
pub(in crate::cards) struct Definition {
    pub(in crate::cards) target: Op,
    /// The entity after whose cards it can stand.
    pub(in crate::cards) after: usize,
    pub(in crate::cards) blocks: Vec<Block>,
}

pub(in crate::cards) struct Lowering<'l> {
    pub(in crate::cards) work: &'l mut Workspace,
    pub(in crate::cards) facts: Facts,
    /// Of variables, groups, elements and parameters.
    pub(in crate::cards) spellings: HashMap<Op, Spelling>,
    /// Of parameters and indices.
    pub(in crate::cards) registry: Registry,
    pub(in crate::cards) definitions: Vec<Definition>,
    /// Whether every loop is written out.
    pub(in crate::cards) unrolls: bool,
    /// Whether every value is written as a number.
    pub(super) evaluates: bool,
    /// The index of the cards for each name.
    pub(super) indices: HashMap<String, Id>,
    /// Whether each parameter that is needed has its definition yet.
    pub(super) required: HashMap<usize, bool>,
    /// The parameter that holds each sum or product that is computed once, among the definitions.
    pub(super) totals: HashMap<Id, Id>,
    /// The cards that the present card or loop needs before it.
    pub(super) prelude: Vec<Block>,
}

impl<'l> Lowering<'l> {
    /// `is_literal` asks for cards with no loop and no arithmetic.
    pub(in crate::cards) fn new(
        work: &'l mut Workspace,
        spellings: HashMap<Op, Spelling>,
        is_literal: bool,
    ) -> Self {
        let mut lowering = Self {
            work,
            facts: Facts::default(),
            spellings,
            registry: Registry::default(),
            definitions: Vec::new(),
            unrolls: is_literal,
            evaluates: is_literal,
            indices: HashMap::default(),
            required: HashMap::default(),
            totals: HashMap::default(),
            prelude: Vec::new(),
        };
        lowering.name_scalars();
        lowering
    }
}
