//! A type's cards as a graph, for other crates.

use std::collections::BTreeMap;

use sif_expr::{Entry, Graph, Id};

use super::{Function, Lowered};

/// The `F`, `G` and `H` cards of a type, with GLOBALS, temporaries and internal variables put in place.
///
/// `Node::Input(k)` is elemental variable `k`, or a group's argument, and after those a parameter. A
/// conditional assignment is a `Node::Select`, and a temporary without a value is `Node::Unknown`.
/// Each internal variable and each assignment is a `Node::Alias`. Integer division is truncated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FunctionGraph {
    /// The nodes of all cards.
    pub graph: Graph,
    /// The `F` card.
    pub value: Id,
    /// The entries that have cards.
    pub written: BTreeMap<Entry, Id>,
    /// What `G` and `H` are derivatives in, as [`sif_expr::differentiate`] takes them.
    pub variables: Vec<Id>,
    /// The names of the inputs and the aliases.
    pub names: BTreeMap<Id, String>,
}

/// Why a type has no [`FunctionGraph`] or [`Expression`](crate::expression::Expression).
///
/// The text goes on from the type's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoExpression {
    /// It is a closure, or its cards have an error.
    #[error("is not written on cards")]
    NoCards,
    /// It calls a routine or uses an array.
    #[error("calls Fortran routines or uses arrays")]
    Routines,
    /// Its value depends on what was evaluated before it.
    #[error("shares temporaries with other elements or groups")]
    SharedState,
    /// It uses this intrinsic, which is not elementary.
    #[error("uses {0}")]
    Intrinsic(&'static str),
}

impl Function {
    pub(crate) fn graph(&self) -> Result<FunctionGraph, NoExpression> {
        let cards = self.cards().ok_or(NoExpression::NoCards)?;
        let Lowered { graph, written, variables, bindings, .. } =
            Lowered::with_names(cards).ok_or(NoExpression::Routines)?;
        if cards.definition.needs_machine {
            return Err(NoExpression::SharedState);
        }
        let value = *written.get(&Entry::Value).ok_or(NoExpression::NoCards)?;
        let names = bindings.iter().map(|&(_, symbol, id)| (id, cards.part.scope[symbol].name.clone()));
        Ok(FunctionGraph {
            graph,
            value,
            written: written.into_iter().collect(),
            variables,
            names: names.collect(),
        })
    }
}
