//! The one formatter of numbers for reading. The one for the fields of cards is `sif_syntax::format_real`.

/// So many digits tell any two doubles apart.
pub const EXACT: usize = 17;

/// A number to at most `digits` significant digits, and in as few as give that value: `0.25`, `2.5e-9`.
pub fn decimal(value: f64, digits: usize) -> String {
    let is_kept = digits >= EXACT || value.fract() == 0.0 && value.abs() < 10f64.powi(digits as i32);
    let rounded = if is_kept { None } else { format!("{value:.0$e}", digits.max(1) - 1).parse().ok() };
    // Adding zero turns a negative zero into a plain one.
    match rounded.unwrap_or(value) + 0.0 {
        plain if plain == 0.0 || (1e-4..1e10).contains(&plain.abs()) => plain.to_string(),
        extreme => format!("{extreme:e}"),
    }
}
