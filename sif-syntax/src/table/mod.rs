//! The one table of cards: for each section and code, what the card does and what its fields hold.
//!
//! To add a card, add a row in `rows.rs`. Parsing, column checks, the formatter and the editor
//! all read it from there.

mod function;
mod kind;
mod notation;
mod rows;

use std::sync::OnceLock;

pub use function::ParameterFunction;
pub use kind::{
    BoundKind, CardKind, Form, GroupKind, Namespace, Operation, Operator, Role, StartTarget, TemporaryKind,
};

use crate::{Context, Field, SectionKind};

/// Stands for every name that has no entry of its own.
pub const DEFAULT: &str = "'DEFAULT'";
/// Makes the card's value a scale factor.
pub const SCALE: &str = "'SCALE'";
/// Flags a variable as integer.
pub const INTEGER: &str = "'INTEGER'";
/// Flags a variable as binary.
pub const ZERO_ONE: &str = "'ZERO-ONE'";
/// Marks an MPS card that SIF skips.
pub const MARKER: &str = "'MARKER'";

/// What one code means in one section.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CardSpec {
    /// The code, without blanks.
    pub code: &'static str,
    /// What the card does.
    pub kind: CardKind,
    /// How it treats names and values.
    pub form: Form,
    /// A sentence of help.
    pub help: &'static str,
    fields: [FieldSpec; 7],
    used: Vec<Field>,
}

impl CardSpec {
    fn new(
        code: &'static str,
        kind: CardKind,
        form: Form,
        help: &'static str,
        fields: [FieldSpec; 7],
    ) -> Self {
        let all = Field::OF_DATA[1..].iter().copied().chain([Field::F7]);
        let used = all.filter(|&field| fields[field as usize].role != Role::Unused).collect();
        Self { code, kind, form, help, fields, used }
    }

    /// What a field holds.
    #[inline]
    pub fn field(&self, field: Field) -> &FieldSpec {
        &self.fields[field as usize]
    }

    /// Whether the card has an expression in place of fields 4 to 6.
    #[inline]
    pub fn has_expression(&self) -> bool {
        self.field(Field::F7).role == Role::Expression
    }

    /// The card's fields from left to right, unused ones too.
    #[inline]
    pub fn layout(&self) -> &'static [Field] {
        if self.has_expression() { &Field::OF_EXPRESSION } else { &Field::OF_DATA }
    }

    /// The fields after the code that the card reads.
    #[inline]
    pub fn used_fields(&self) -> impl Iterator<Item = (Field, &FieldSpec)> + Clone {
        self.used.iter().map(|&field| (field, self.field(field)))
    }
}

/// What one field of a card holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldSpec {
    /// The kind of text.
    pub role: Role,
    /// A few words on its purpose: "lower bound".
    pub label: &'static str,
    /// Whether the field may be left empty.
    pub optional: bool,
    /// Whether a name such as `X(I)` is expanded here.
    pub expands: bool,
    /// Quoted keywords that may stand in place of a name.
    pub keywords: &'static [&'static str],
}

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
