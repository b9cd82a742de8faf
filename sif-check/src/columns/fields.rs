//! How the number fields of a card go with its names.

use sif_syntax::{CardKind, CardSpec, Field};

/// The name that a number of field 4 or 6 goes with.
#[inline]
pub(crate) fn name_before(number: Field) -> Field {
    if number == Field::F6 { Field::F5 } else { Field::F3 }
}

/// Whether a number field must be filled, given whether the name before it is.
#[inline]
pub(crate) fn needs_number(spec: &CardSpec, field: Field, has_name: bool) -> bool {
    let role = spec.field(field);
    role.role.is_number() && spec.kind != CardKind::GroupElements && (!role.optional || has_name)
}
