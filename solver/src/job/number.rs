//! Numbers as Fortran writes and reads them.

use std::fmt::{self, Write};

/// A number in the form `-1.23456E+00`, with so many decimals. It takes the formatter's width.
#[derive(Clone, Copy)]
pub(crate) struct Scientific(pub f64, pub usize);

impl fmt::Display for Scientific {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(value, decimals) = *self;
        let mut text = String::with_capacity(decimals + 8);
        // Adding zero turns a negative zero into zero.
        write!(text, "{:.decimals$E}", value + 0.0)?;
        if let Some(mark) = text.find('E') {
            let is_negative = text.as_bytes()[mark + 1] == b'-';
            if !is_negative {
                text.insert(mark + 1, '+');
            }
            if text.len() == mark + 3 {
                text.insert(mark + 2, '0');
            }
        }
        formatter.pad(&text)
    }
}

/// A finite number, whose exponent may be marked by `D`.
pub(crate) fn parse_real(text: &str) -> Option<f64> {
    text.replace(['D', 'd'], "E").parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponents_have_a_sign_and_two_digits_or_more() {
        let written = [17.014, -0.0, -2.5e-7, 1e100].map(|value| format!("{:>10}", Scientific(value, 2)));
        assert_eq!(written, ["  1.70E+01", "  0.00E+00", " -2.50E-07", " 1.00E+100"]);
    }

    #[test]
    fn sixteen_decimals_keep_every_bit() {
        for value in [0.1 + 0.2, -f64::MAX, f64::MIN_POSITIVE / 3.0] {
            assert_eq!(parse_real(&Scientific(value, 16).to_string()), Some(value));
        }
    }
}
