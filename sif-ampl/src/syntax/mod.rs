//! Text to statements.

mod grammar;
pub(crate) mod token;
mod tree;

pub(crate) use grammar::parse;
pub(crate) use tree::{Attribute, Declaration, Expression, Form, Statement, Word};
