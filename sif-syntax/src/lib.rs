//! A lossless syntax tree for SIF files.

mod finding;
mod span;

pub use finding::{Edit, Finding, Fix, Rule, Safety, Severity, nearest};
pub use span::Span;
