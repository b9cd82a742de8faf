//! The notation that the rows are written in, and how a card's X and Z forms follow from its plain one.

use super::{CardKind, CardSpec, FieldSpec, Form, Namespace, Role};
use crate::Field::{self, F2, F3, F4, F5, F6};

pub(super) const fn field(role: Role, label: &'static str) -> FieldSpec {
    FieldSpec { role, label, optional: false, expands: false, keywords: &[] }
}

pub(super) const fn defines(namespace: Namespace, label: &'static str) -> FieldSpec {
    field(Role::Defines(namespace), label)
}

pub(super) const fn uses(namespace: Namespace, label: &'static str) -> FieldSpec {
    field(Role::Uses(namespace), label)
}

pub(super) const fn real(label: &'static str) -> FieldSpec {
    field(Role::Real, label)
}

impl FieldSpec {
    pub(super) const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub(super) const fn or(self, keywords: &'static [&'static str]) -> Self {
        Self { keywords, ..self }
    }
}

pub(super) const UNUSED: FieldSpec = field(Role::Unused, "unused").optional();
pub(super) const VECTOR: FieldSpec = defines(Namespace::Vector, "vector name").optional();

pub(super) type Fields<'a> = &'a [(Field, FieldSpec)];

pub(super) fn plain(code: &'static str, kind: CardKind, help: &'static str, given: Fields) -> CardSpec {
    let mut fields = [UNUSED; 7];
    fields[0] = field(Role::Code, "code");
    for &(field, spec) in given {
        fields[field as usize] = spec;
    }
    CardSpec::new(code, kind, Form::Plain, help, fields)
}

/// The X or A form of a plain card.
fn array(code: &'static str, plain: &CardSpec) -> CardSpec {
    use Namespace::{Element, Group, Real, Variable, VariableOrGroup};
    let fields = plain.fields.map(|spec| FieldSpec {
        expands: matches!(spec.role.namespace(), Some(Real | Variable | Group | VariableOrGroup | Element)),
        ..spec
    });
    CardSpec::new(code, plain.kind, Form::Array, plain.help, fields)
}

/// The Z form of a plain card: one entry, whose value is a parameter.
fn by_parameter(code: &'static str, plain: &CardSpec) -> CardSpec {
    let mut fields = array(code, plain).fields;
    let value = *plain.field(F4);
    // A blank weight is 1, but a blank parameter is never anything.
    let optional = value.optional && plain.kind != CardKind::GroupElements;
    fields[F5 as usize] = FieldSpec { role: Role::Uses(Namespace::Real), expands: true, optional, ..value };
    fields[F4 as usize] = UNUSED;
    fields[F6 as usize] = UNUSED;
    CardSpec::new(code, plain.kind, Form::Parameter, plain.help, fields)
}

/// The fields of a card that has a subject and one or two entries, each a name and a value.
pub(super) fn entries(subject: FieldSpec, name: FieldSpec, value: FieldSpec) -> [(Field, FieldSpec); 5] {
    [(F2, subject), (F3, name), (F4, value), (F5, name.or(&[]).optional()), (F6, value.optional())]
}

#[derive(Default)]
pub(super) struct Table(pub(super) Vec<CardSpec>);

impl Table {
    /// Adds a card under its codes: the plain form's, then the X form's, then the Z form's.
    pub(super) fn add(&mut self, codes: &[&'static str], kind: CardKind, help: &'static str, fields: Fields) {
        let plain = plain(codes[0], kind, help, fields);
        let array = codes.get(1).map(|code| array(code, &plain));
        let by_parameter = codes.get(2).map(|code| by_parameter(code, &plain));
        self.0.extend([Some(plain), array, by_parameter].into_iter().flatten());
    }
}
