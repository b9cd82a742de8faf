//! Numbers in results.

/// A number with `digits` significant digits: plain if it is of a modest size.
pub fn number(value: f64, digits: usize) -> String {
    let size = value.abs();
    if size == 0.0 {
        "0".to_owned()
    } else if (1e-2..1e6).contains(&size) && digits > 3 {
        let decimals = (digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize;
        format!("{value:.decimals$}")
    } else {
        format!("{value:.0$e}", digits.saturating_sub(1))
    }
}
