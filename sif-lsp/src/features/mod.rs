//! The features: each turns a snapshot into an answer, and knows nothing of threads or messages.

pub(crate) mod actions;
pub(crate) mod completion;
pub(crate) mod derivatives;
pub(crate) mod diagnostics;
pub(crate) mod expansion;
pub(crate) mod folding;
pub(crate) mod formatting;
mod formulas;
pub(crate) mod hints;
pub(crate) mod hover;
pub(crate) mod indexed;
pub(crate) mod lenses;
mod namesakes;
pub(crate) mod navigation;
pub(crate) mod next_field;
pub(crate) mod rename;
pub(crate) mod signature;
pub(crate) mod sizes;
pub(crate) mod solution;
pub(crate) mod spec;
pub(crate) mod starts;
pub(crate) mod symbols;
pub(crate) mod tokens;
mod typing;
pub(crate) mod workspace;
