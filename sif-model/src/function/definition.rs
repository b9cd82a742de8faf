//! The cards of one type's function.

use sif_syntax::CardId;

use super::triangle;
use crate::fortran::{Formula, SymbolId};
use crate::{Derivatives, Name, Order};

/// A result of a function: what an `F`, `G` or `H` card gives.
///
/// Variables are counted from 0, and are the internal ones if the type has any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Entry {
    /// The value.
    Value,
    /// The derivative by a variable.
    Gradient(usize),
    /// The second derivative by two variables, the later one first.
    Hessian(usize, usize),
}

impl Entry {
    /// All entries up to an order, in the order of their indices.
    pub fn all(dimension: usize, order: Order) -> impl Iterator<Item = Self> + Clone {
        let hessian = (0..dimension).flat_map(|i| (0..=i).map(move |j| Self::Hessian(i, j)));
        let entries = [Self::Value].into_iter().chain((0..dimension).map(Self::Gradient)).chain(hessian);
        entries.take_while(move |entry| entry.order() <= order)
    }

    /// Its place among the results of a function of `dimension` variables.
    pub fn index(self, dimension: usize) -> usize {
        match self {
            Self::Value => 0,
            Self::Gradient(i) => 1 + i,
            Self::Hessian(i, j) => 1 + dimension + triangle(i) + j,
        }
    }

    /// How often it is differentiated.
    pub fn order(self) -> Order {
        match self {
            Self::Value => Order::Value,
            Self::Gradient(_) => Order::Gradient,
            Self::Hessian(..) => Order::Hessian,
        }
    }
}

/// A card with an expression.
#[derive(Debug)]
pub(crate) struct Sentence {
    pub(crate) card: CardId,
    pub(crate) formula: Formula,
    pub(crate) effect: Effect,
}

#[derive(Debug)]
pub(crate) enum Effect {
    /// The guard is a logical, and the value that it must have.
    Assign {
        target: Formula,
        guard: Option<(Formula, bool)>,
    },
    Output(Entry),
}

impl Sentence {
    pub(crate) fn entry(&self) -> Option<Entry> {
        if let Effect::Output(entry) = self.effect { Some(entry) } else { None }
    }
}

/// The cards of one type.
#[derive(Debug, Default)]
pub(crate) struct Definition {
    /// The `T` card.
    pub(crate) heading: CardId,
    pub(crate) variables: Vec<SymbolId>,
    pub(crate) internal: Vec<SymbolId>,
    pub(crate) parameters: Vec<SymbolId>,
    /// What `G` and `H` cards call the variables that derivatives are taken in.
    pub(crate) variable_names: Vec<Name>,
    pub(crate) range: Vec<f64>,
    pub(crate) sentences: Vec<Sentence>,
    /// Whether it calls routines, uses arrays, or shares state with other elements.
    pub(crate) needs_machine: bool,
    /// Whether it reads a temporary that nothing can have set.
    pub(crate) reads_unset: bool,
}

impl Definition {
    /// The variables that derivatives are taken in.
    pub(crate) fn own_variables(&self) -> &[SymbolId] {
        if self.internal.is_empty() { &self.variables } else { &self.internal }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.own_variables().len()
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = SymbolId> {
        self.variables.iter().chain(&self.parameters).chain(&self.internal).copied()
    }

    /// The card that gives an entry.
    pub(crate) fn card(&self, entry: Entry) -> Option<CardId> {
        self.sentences.iter().find(|sentence| sentence.entry() == Some(entry)).map(|sentence| sentence.card)
    }

    /// The highest order that has a card. Up to it, an entry without a card is zero.
    pub(crate) fn written_order(&self) -> Order {
        self.sentences.iter().filter_map(Sentence::entry).map(Entry::order).max().unwrap_or(Order::Value)
    }

    /// The highest order that is to be taken from the cards.
    pub(crate) fn trusted_order(&self, derivatives: Derivatives) -> Order {
        self.written_order().min(match derivatives {
            Derivatives::AsWritten => Order::Hessian,
            Derivatives::ExactHessians => Order::Gradient,
            Derivatives::Exact => Order::Value,
        })
    }
}
