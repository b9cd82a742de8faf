//! Text to statements: tokens, the outline of a script, and the grammar of each statement.

mod combinators;
mod explain;
mod expressions;
mod grammar;
pub(crate) mod script;
pub(crate) mod token;
mod tree;

pub(crate) use grammar::Grammar;
pub(crate) use tree::{Attribute, Declaration, Expression, Form, Parsed, Target, Wanted, Word};
