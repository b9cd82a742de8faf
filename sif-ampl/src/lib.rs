//! Between SIF and AMPL's notation: a model becomes cards, and a problem becomes a `.nl` file.
//!
//! This is an independent implementation of the notation. It does no I/O.
//!
//! ```
//! use sif_ampl::Model;
//! use sif_model::DecodeOptions;
//!
//! let options = DecodeOptions::default();
//! let model = Model::read("param N := 5; var x{1..N}; minimize f: sum{i in 1..N} (x[i] - i)^2;", &options);
//! let instance = model.instantiate(&options).unwrap();
//! assert_eq!(instance.evaluate(&[0.0; 5]).unwrap().objective, 55.0);
//! assert!(instance.cards("demo").unwrap().text.contains("$-PARAMETER"));
//! ```

mod cards;
mod generator;
mod graph;
mod head;
mod instance;
mod model;
mod names;
pub mod nl;
mod outline;
mod print;
mod reading;
mod recover;
mod rules;
mod sources;
mod stack;
mod structure;
mod syntax;
mod value;
mod vocabulary;
mod workspace;

pub use cards::{Cards, CardsState, cards_state, formulas_have_changed};
pub use instance::{Constraint, Instance, Objective, Point, Variable};
pub use outline::{Symbol, SymbolKind, Token, TokenKind};
pub use reading::Model;
pub use recover::{FormulaError, Formulas, Note, Statement, StatementKind};
pub use sources::{FileReader, SourceFile, Sources};
pub use vocabulary::{functions, keywords};

/// The rules that this crate's findings can name.
pub fn rules() -> impl Iterator<Item = &'static sif_syntax::Rule> {
    rules::RULES.iter().chain(cards::rules::RULES).copied()
}
