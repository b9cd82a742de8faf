//! Values: numbers, and the strings that sets and symbolic parameters may hold.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, PoisonError, RwLock};

use indexmap::IndexSet;
use sif_syntax::{Field, format_real, parse_real};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    Number(f64),
    Text(TextId),
}

/// A string, by its place in [`Strings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextId(u32);

/// A tuple of subscripts.
pub(crate) type Key = Box<[Value]>;
pub(crate) type Members = IndexSet<Key, foldhash::fast::RandomState>;

/// From this size on, a bound is no bound.
pub(crate) const INFINITE: f64 = 1e20;

impl Value {
    pub(crate) fn number(self) -> Option<f64> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Number(a), Self::Number(b)) => bits(a) == bits(b),
            (Self::Text(a), Self::Text(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(match *self {
            // Small integers differ only in their high bits, and a hash table looks at the low ones.
            Self::Number(number) => bits(number).swap_bytes(),
            Self::Text(TextId(id)) => id.into(),
        });
    }
}

/// The interned strings of a model. Evaluation adds to them, so clones share one table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings(Arc<RwLock<IndexSet<Arc<str>, foldhash::fast::RandomState>>>);

impl Strings {
    pub(crate) fn intern(&self, text: &str) -> Value {
        let mut all = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let at = all.get_index_of(text).unwrap_or_else(|| all.insert_full(text.into()).0);
        Value::Text(TextId(at as u32))
    }

    /// A string itself, or a number in decimal.
    pub(crate) fn text(&self, value: Value) -> Arc<str> {
        match value {
            Value::Number(f64::INFINITY) => "Infinity".into(),
            Value::Number(f64::NEG_INFINITY) => "-Infinity".into(),
            Value::Number(number) => sif_expr::decimal(number, sif_expr::EXACT).into(),
            Value::Text(id) => self.0.read().unwrap_or_else(PoisonError::into_inner)[id.0 as usize].clone(),
        }
    }

    /// Numbers come before strings, and strings are in the order of their bytes.
    pub(crate) fn compare(&self, a: Value, b: Value) -> Option<Ordering> {
        match (a, b) {
            (Value::Number(a), Value::Number(b)) => a.partial_cmp(&b),
            (Value::Number(_), Value::Text(_)) => Some(Ordering::Less),
            (Value::Text(_), Value::Number(_)) => Some(Ordering::Greater),
            (Value::Text(_), Value::Text(_)) => Some(self.text(a).cmp(&self.text(b))),
        }
    }
}

/// The same for equal numbers, `0` and `-0` included.
pub(crate) fn bits(value: f64) -> u64 {
    if value == 0.0 { 0 } else { value.to_bits() }
}

/// Whether an integer parameter can hold the value.
pub(crate) fn is_integer(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() <= f64::from(i32::MAX)
}

/// The value as the text of a number field, rounded if need be.
pub(crate) fn spelled(value: f64) -> String {
    format_real(value, Field::F4.width())
}

pub(crate) fn rounded(value: f64) -> f64 {
    parse_real(&spelled(value)).unwrap_or(value)
}

/// Whether a number field holds the value with no digit lost.
pub(crate) fn is_short(value: f64) -> bool {
    is_integer(value) || rounded(value) == value
}
