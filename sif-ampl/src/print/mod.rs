//! An indexed model as text: in AMPL's notation, and for LaTeX.

mod ampl;
mod expression;
mod latex;
mod layout;
mod listing;

pub(crate) use ampl::{ampl, ampl_statements};
pub(crate) use latex::{latex, latex_document, latex_statement};
pub(crate) use listing::{Data, Entry, Item, Listing};
