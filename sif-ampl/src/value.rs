//! Values: numbers, and the strings that sets may hold.
//!
//! A string is a NaN whose payload numbers it, so that one type serves for subscripts and numbers.

use sif_syntax::{Field, format_real, parse_real};

/// A tuple of subscripts, each as its [`bits`].
pub(crate) type Key = Box<[u64]>;
pub(crate) type Members = indexmap::IndexSet<Key, foldhash::fast::RandomState>;

/// From this size on, a bound is no bound.
pub(crate) const INFINITE: f64 = 1e20;

const STRING: u64 = 0x7ffc_0000_0000_0000;

/// The same for equal values, `0` and `-0` included.
pub(crate) fn bits(value: f64) -> u64 {
    if value == 0.0 { 0 } else { value.to_bits() }
}

pub(crate) fn string(number: usize) -> f64 {
    f64::from_bits(STRING | number as u64)
}

pub(crate) fn string_number(value: f64) -> Option<usize> {
    (value.to_bits() & !u64::from(u32::MAX) == STRING).then_some(value.to_bits() as u32 as usize)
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
