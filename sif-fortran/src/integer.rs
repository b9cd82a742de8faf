//! Fortran's integers, held as doubles.

use std::ops::RangeInclusive;

use sif_expr::Binary;

/// The values of a Fortran integer.
pub const INTEGER_RANGE: RangeInclusive<f64> = i32::MIN as f64..=i32::MAX as f64;
/// Adding this leaves a whole number in the lowest bits, which is quicker than a checked cast.
pub(crate) const ROUNDING_SHIFT: f64 = (3u64 << 51) as f64;

/// Integer arithmetic, or why it has no result.
#[inline]
pub(crate) fn apply_to_integers(operation: Binary, a: f64, b: f64) -> Result<f64, &'static str> {
    let result = operation.apply(a, b);
    let divides_by_zero = match operation {
        Binary::Divide | Binary::Remainder | Binary::Modulo => b == 0.0,
        _ => operation == Binary::Power && a == 0.0 && b < 0.0,
    };
    if divides_by_zero {
        Err("an integer is divided by zero")
    } else if INTEGER_RANGE.contains(&result) {
        Ok(f64::from(result as i32))
    } else if a.is_finite() && b.is_finite() {
        Err("an integer leaves the range of 32 bits")
    } else {
        Ok(f64::NAN)
    }
}
