//! Looks up names, checks kinds, and lowers what people write to the few forms that the card writer knows.

mod commands;
mod data;
mod declare;
mod expressions;
mod functions;
mod indexing;
mod items;
mod later;
mod piecewise;
mod read;
mod resolver;
mod rows;
mod script;
mod variables;

pub(crate) use script::resolve;
