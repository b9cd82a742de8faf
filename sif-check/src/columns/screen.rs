//! A quick test that nearly all cards pass, so that only the others are taken apart.

use sif_syntax::{Card, CardSpec, Field, Namespace, Role};

use super::fields::{name_before, needs_number};

/// A bit for each column of a card.
type Columns = u128;

/// Whether each field that is needed holds one word, each name starts its field, and nothing else is there.
///
/// A name that `is_shared` vouches for may also have blanks in it, or touch the field beside it.
#[inline]
pub(crate) fn is_plainly_right(card: Card, is_shared: &impl Fn(Namespace, &str) -> bool) -> bool {
    let (Some(spec), Some(filled)) = (card.spec(), filled_columns(card.content().as_bytes())) else {
        return false;
    };
    let mut unread = filled & !mask(Field::F1);
    for (field, _) in spec.used_fields() {
        if !is_field_right(card, spec, field, filled, is_shared) {
            return false;
        }
        unread &= !mask(field);
    }
    unread == 0 && !card.is_broken()
}

#[inline]
fn is_field_right(
    card: Card,
    spec: &CardSpec,
    field: Field,
    filled: Columns,
    is_shared: &impl Fn(Namespace, &str) -> bool,
) -> bool {
    let (role, word, start) = (spec.field(field), filled & mask(field), field.columns().start);
    let has = |field| filled & mask(field) != 0;
    let has_or_needs_none = |field| has(field) || spec.field(field).role == Role::Unused;
    let is_one_word = (word + (word & word.wrapping_neg())) & word == 0;
    let touches_field_before = filled >> (start - 1) & 0b11 == 0b11;
    let is_vouched = |field| {
        spec.field(field).role.namespace().is_some_and(|namespace| is_shared(namespace, card.text(field)))
    };
    match role.role {
        _ if word == 0 => role.optional && !needs_number(spec, field, has(name_before(field))),
        _ if touches_field_before
            && !is_vouched(if role.role.is_number() { name_before(field) } else { field }) =>
        {
            false
        }
        Role::Expression => true,
        Role::Integer | Role::Real => is_one_word && has_or_needs_none(name_before(field)),
        _ => {
            let name = card.text(field);
            let has_tail = role.expands && !name.ends_with(')') && name.as_bytes().contains(&b')');
            let is_keyword = name.starts_with('\'') && role.keywords.contains(&name);
            let is_read = match field {
                Field::F3 if is_keyword => !has(Field::F5) || spec.form == sif_syntax::Form::Parameter,
                Field::F5 => has_or_needs_none(Field::F3),
                _ => role.role != Role::Keyword,
            };
            word >> start & 1 == 1 && !has_tail && is_read && (is_one_word || is_vouched(field))
        }
    }
}

/// The columns that are not blank; `None` if the card is very long or holds more than printable ASCII.
#[inline]
fn filled_columns(content: &[u8]) -> Option<Columns> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    const HIGH_BITS: u64 = 0x80 * ONES;
    /// Multiplying by this gathers the lowest bit of each byte in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut padded = [b' '; 72];
    padded.get_mut(..content.len())?.copy_from_slice(content);
    let (mut filled, mut odd) = (0, 0);
    for (index, chunk) in padded.as_chunks::<8>().0.iter().enumerate().take(content.len().div_ceil(8)) {
        // Eight columns at a time: adding 0x80 - k sets the high bit of each byte that is at least k.
        let bytes = u64::from_le_bytes(*chunk);
        let at_least = |least: u8| bytes.wrapping_add(u64::from(0x80 - least) * ONES) & HIGH_BITS;
        odd |= bytes & HIGH_BITS | at_least(b' ') ^ HIGH_BITS;
        filled |= Columns::from((at_least(b'!') >> 7).wrapping_mul(GATHER) >> 56) << (8 * index);
    }
    (odd == 0).then_some(filled)
}

#[inline]
const fn mask(field: Field) -> Columns {
    ((1 << field.width()) - 1) << field.columns().start
}
