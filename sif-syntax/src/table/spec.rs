//! What a row of the table says of a card.

use super::kind::{CardKind, Form, Role};
use crate::Field;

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
    pub(super) fields: [FieldSpec; 7],
    used: Vec<Field>,
}

impl CardSpec {
    pub(super) fn new(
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
