//! A lossless syntax tree for SIF files.
//!
//! [`Source`] turns bytes into text, and [`Tree`] finds the parts, sections, loops and cards in it.
//! A tree exists for any text and prints as that text; its mistakes are [`Finding`]s.
//!
//! ```
//! use sif_syntax::{CardKind, Field, Tree};
//!
//! let text = "NAME          DEMO\nVARIABLES\n    WIDTH\nENDATA\n";
//! let tree = Tree::parse(text);
//! let card = tree.cards().next().unwrap();
//! assert_eq!(card.kind(), Some(CardKind::Variable));
//! assert_eq!(card.text(Field::F2), "WIDTH");
//! assert!(tree.findings().is_empty());
//! assert_eq!(tree.to_string(), text);
//! ```

mod card;
mod character;
mod dialect;
mod field;
mod finding;
mod foreign;
pub mod fortran;
mod number;
mod parse;
mod rules;
mod section;
mod setting;
mod source;
mod span;
mod table;
mod tree;

pub use card::{Card, CardId};
pub use character::{odd_character, plain_characters};
pub use dialect::{Dialect, MpsSection};
pub use field::{Field, array_root, lay_out};
pub use finding::{Edit, Finding, Fix, Property, Rule, Safety, Severity, nearest};
pub use foreign::foreign_format;
pub use number::{format_real, parse_integer, parse_real};
pub use section::{Context, PartKind, SectionKind};
pub use setting::Setting;
pub use source::{Encoding, Source, SourceError};
pub use span::Span;
pub use table::{
    BoundKind, CardKind, CardSpec, DEFAULT, FieldSpec, Form, GroupKind, INTEGER, MARKER, Namespace,
    Operation, Operator, ParameterFunction, Role, SCALE, StartTarget, TemporaryKind, ZERO_ONE,
};
pub use tree::{Line, LineKind, Loop, Part, Section, Tree};

/// The checker words this finding anew once it knows where the loop should end.
#[doc(hidden)]
pub static LOOP_LEFT_OPEN: &Rule = &rules::LOOP_OPEN;

/// The rules that this crate's findings can name.
pub fn rules() -> impl Iterator<Item = &'static Rule> {
    rules::RULES.iter().chain(fortran::rules::RULES).copied()
}
