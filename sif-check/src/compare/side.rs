//! What a comparison is given.

use foldhash::HashMap;
use sif_model::{Cancel, Decoded, Name, Problem};
use sif_syntax::Tree;

/// The places of the two problems in any pair of values.
pub(crate) const OLD: usize = 0;
pub(crate) const NEW: usize = 1;

/// One of the two problems.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub(crate) tree: &'a Tree,
    /// Without errors, and [relaxed](Decoded::relaxed).
    pub(crate) decoded: &'a Decoded,
}

impl<'a> Side<'a> {
    pub(crate) fn problem(self) -> &'a Problem {
        &self.decoded.problem
    }
}

/// The names that formulas use, such as `theta[2,3]`, by the names on their cards.
#[derive(Default)]
pub(crate) struct LongNames {
    pub(crate) variables: HashMap<Name, String>,
    pub(crate) constraints: HashMap<Name, String>,
}

pub(crate) struct Settings {
    /// The relative difference up to which two numbers are the same.
    pub(crate) tolerance: f64,
    /// Whether to say which coefficient, element or derivative differs, and not only which function.
    pub(crate) itemizes: bool,
    /// Whether functions must agree at other values of the fixed variables too.
    pub(crate) moves_fixed: bool,
    /// The Fortran steps that each problem may take, over all sample points.
    pub(crate) patience: u64,
    /// Of the old problem.
    pub(crate) long_names: LongNames,
    pub(crate) cancel: Cancel,
}

pub(crate) fn is_close([old, new]: [f64; 2], tolerance: f64) -> bool {
    old == new || old.is_nan() && new.is_nan() || (old - new).abs() <= tolerance * old.abs().min(new.abs())
}

/// A number as a hash key, without the last bits, in which computed parameters differ.
pub(super) fn rounded_bits(value: f64) -> u64 {
    (value + 0.0).to_bits().wrapping_add(1 << 5) >> 6
}
