//! The one formatter of numbers for reading. The one for the fields of cards is `sif_syntax::format_real`.

/// So many digits tell any two doubles apart.
pub const EXACT: usize = 17;

/// A number rounded to so many significant digits. A negative zero becomes a plain one.
pub fn rounded(value: f64, digits: usize) -> f64 {
    let is_kept = digits >= EXACT || value.fract() == 0.0 && value.abs() < 10f64.powi(digits as i32);
    0.0 + if is_kept { value } else { format!("{value:.0$e}", digits.max(1) - 1).parse().unwrap_or(value) }
}

/// A number to at most `digits` significant digits, and in as few as give that value: `0.25`, `2.5e-9`.
pub fn decimal(value: f64, digits: usize) -> String {
    match rounded(value, digits) {
        plain if plain == 0.0 || (1e-4..1e10).contains(&plain.abs()) => plain.to_string(),
        extreme => format!("{extreme:e}"),
    }
}
