//! The cards of one type's function.

use sif_expr::{Entry, Order};
use sif_syntax::CardId;

use crate::resolve::formula::{Formula, SymbolId};

/// A card with an expression.
#[derive(Debug)]
#[allow(missing_docs, reason = "each field is what its name says")]
pub struct Statement {
    pub card: CardId,
    pub formula: Formula,
    pub effect: Effect,
}

/// What a statement does with its value.
#[derive(Debug)]
#[allow(missing_docs, reason = "each is what its name says")]
pub enum Effect {
    /// The guard is a logical, and the value that it must have.
    Assign {
        target: Formula,
        guard: Option<(Formula, bool)>,
    },
    Output(Entry),
}

impl Statement {
    /// What it gives, if it is an `F`, `G` or `H` card.
    pub fn entry(&self) -> Option<Entry> {
        if let Effect::Output(entry) = self.effect { Some(entry) } else { None }
    }
}

/// The cards of one type.
#[derive(Debug, Default)]
#[allow(missing_docs, reason = "the lists are those of `sif_model::ElementType`")]
pub struct Definition {
    /// The `T` card.
    pub heading: CardId,
    pub variables: Vec<SymbolId>,
    pub internal: Vec<SymbolId>,
    pub parameters: Vec<SymbolId>,
    /// What `G` and `H` cards call the variables that derivatives are taken in.
    pub variable_names: Vec<String>,
    pub range: Vec<f64>,
    pub statements: Vec<Statement>,
    /// Whether it calls routines, uses arrays, or shares state with other elements.
    pub needs_machine: bool,
    /// Whether it reads a temporary that nothing can have set.
    pub reads_unset: bool,
}

impl Definition {
    /// The variables that derivatives are taken in.
    pub fn own_variables(&self) -> &[SymbolId] {
        if self.internal.is_empty() { &self.variables } else { &self.internal }
    }

    /// How many there are.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.own_variables().len()
    }

    /// The elemental variables, the parameters and the internal variables.
    pub fn inputs(&self) -> impl Iterator<Item = SymbolId> {
        self.variables.iter().chain(&self.parameters).chain(&self.internal).copied()
    }

    /// The card that gives an entry.
    pub fn card(&self, entry: Entry) -> Option<CardId> {
        self.statements
            .iter()
            .find(|statement| statement.entry() == Some(entry))
            .map(|statement| statement.card)
    }

    /// The highest order that has a card. Up to it, an entry without a card is zero.
    pub fn written_order(&self) -> Order {
        self.statements.iter().filter_map(Statement::entry).map(Entry::order).max().unwrap_or(Order::Value)
    }
}
