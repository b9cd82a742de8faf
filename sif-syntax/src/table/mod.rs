//! The one table of cards: for each section and code, what the card does and what its fields hold.
//!
//! To add a card, add a row in `rows.rs`. Parsing, column checks, the formatter and the editor
//! all read it from there.

mod function;
mod kind;
mod notation;
mod rows;
mod spec;

use std::sync::OnceLock;

pub use function::ParameterFunction;
pub use kind::{
    BoundKind, CardKind, Form, GroupKind, Namespace, Operation, Operator, Role, StartTarget, TemporaryKind,
};

use crate::{Context, SectionKind};
pub use spec::{CardSpec, DEFAULT, FieldSpec, INTEGER, MARKER, SCALE, ZERO_ONE};

impl Context {
    /// The cards that can stand here: the section's own, then parameters and loops.
    pub fn cards(self) -> &'static [CardSpec] {
        const SECTIONS: usize = SectionKind::ALL.len();
        static TABLES: [[[OnceLock<Vec<CardSpec>>; 2]; SECTIONS]; 3] =
            [const { [const { [const { OnceLock::new() }; 2] }; SECTIONS] }; 3];
        let table = &TABLES[self.part as usize][self.section as usize][usize::from(self.holds_coefficients)];
        table.get_or_init(|| rows::cards(self))
    }

    /// The card that has this code here.
    pub fn card(self, code: &str) -> Option<&'static CardSpec> {
        self.cards().iter().find(|spec| spec.code == code)
    }

    /// The card that does `kind` here, in the given form.
    pub fn card_for(self, kind: CardKind, form: Form) -> Option<&'static CardSpec> {
        self.cards().iter().find(|spec| spec.kind == kind && spec.form == form)
    }
}

/// A START POINT `'DEFAULT'` card with an unknown code.
pub(crate) fn idle_start_default() -> &'static CardSpec {
    static SPEC: OnceLock<CardSpec> = OnceLock::new();
    SPEC.get_or_init(rows::idle_start_default)
}

/// `R+` in INDIVIDUALS, which only the book has.
pub(crate) fn continued_transformation() -> &'static CardSpec {
    static SPEC: OnceLock<CardSpec> = OnceLock::new();
    SPEC.get_or_init(rows::continued_transformation)
}
