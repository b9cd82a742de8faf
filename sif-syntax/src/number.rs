//! Numbers in fields, read as Fortran's formatted input reads them.

/// Reads a real field: blanks mean nothing, and an empty field is 0.
pub fn parse_real(text: &str) -> Option<f64> {
    parse_usual_real(text).or_else(|| parse_any_real(text))
}

/// The forms that nearly all numbers have, read without allocating.
fn parse_usual_real(text: &str) -> Option<f64> {
    let text = text.trim_start_matches(' ');
    let mut buffer = [0; 24];
    let bytes = buffer.get_mut(..text.len())?;
    bytes
        .iter_mut()
        .zip(text.bytes())
        .for_each(|(copy, byte)| *copy = if byte == b'D' { b'E' } else { byte });
    std::str::from_utf8(bytes).ok()?.parse().ok().filter(|value: &f64| !value.is_nan())
}

fn parse_any_real(text: &str) -> Option<f64> {
    let packed: String = text.chars().filter(|&character| character != ' ').collect();
    let unsigned = packed.strip_prefix(['+', '-']).unwrap_or(&packed);
    let sign = if packed.starts_with('-') { -1.0 } else { 1.0 };
    if unsigned.eq_ignore_ascii_case("inf") || unsigned.eq_ignore_ascii_case("infinity") {
        return Some(sign * f64::INFINITY);
    }
    let digits_end = unsigned.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(unsigned.len());
    let (digits, exponent) = unsigned.split_at(digits_end);
    let exponent: i32 = match exponent {
        "" => 0,
        _ if digits.is_empty() => return None,
        _ => exponent.strip_prefix(['E', 'e', 'D', 'd', 'Q', 'q']).unwrap_or(exponent).parse().ok()?,
    };
    format!("0{digits}e{exponent}").parse().ok().map(|magnitude: f64| sign * magnitude)
}

/// Reads an integer field: blanks mean nothing, and an empty field is 0.
pub fn parse_integer(text: &str) -> Option<i64> {
    text.parse().ok().or_else(|| match text.replace(' ', "").as_str() {
        "" => Some(0),
        packed => packed.parse().ok(),
    })
}

/// Writes a real in at most `width` characters, exactly if that is possible and else rounded.
pub fn format_real(value: f64, width: usize) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "1.0E+400" } else { "-1.0E+400" }.to_owned();
    }
    if value.is_nan() {
        return "NaN".to_owned();
    }
    let shortest = format!("{:E}", value.abs());
    let (mantissa, exponent) = shortest.split_once('E').unwrap_or_default();
    // The characters that any spelling needs beside its digits: `.00` of `.00123`, or `.` and `E-20`.
    let overhead = match exponent.parse::<isize>().unwrap_or(0) {
        small @ -4..0 => small.unsigned_abs(),
        large if (0..width as isize).contains(&large) => 0,
        _ => exponent.len() + 2,
    };
    let most_digits = width.saturating_sub(overhead + usize::from(value < 0.0)).max(1);
    let rounded = |decimals: usize| format!("{value:.decimals$e}").parse().unwrap_or(value);
    let exact = Some(value).filter(|_| mantissa.len() <= most_digits + 1);
    (exact.into_iter().chain((0..most_digits.min(16)).rev().map(rounded)))
        .find_map(|value| spell(value, width))
        .unwrap_or_else(|| format!("{value:.0E}"))
}

/// The most readable exact spelling that fits.
fn spell(value: f64, width: usize) -> Option<String> {
    let usual = format!("{value:?}").to_uppercase();
    if usual.len() <= width {
        return Some(usual);
    }
    let without_zero = match usual.strip_prefix('-') {
        Some(rest) => format!("-{}", rest.trim_start_matches('0')),
        None => usual.trim_start_matches('0').to_owned(),
    };
    let whole = usual.strip_suffix(".0").unwrap_or(&usual).to_owned();
    [without_zero, whole, format!("{value:E}")].into_iter().find(|text| text.len() <= width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_are_read_as_fortran_reads_them() {
        let read = [
            ("- 2.0", -2.0),
            ("1 2.5", 12.5),
            ("3.5+02", 350.0),
            ("1.5d-1", 0.15),
            ("2Q1", 20.0),
            ("", 0.0),
            (".", 0.0),
            ("+", 0.0),
            ("1E400", f64::INFINITY),
            (" -Inf", f64::NEG_INFINITY),
        ];
        for (text, value) in read {
            assert_eq!(parse_real(text), Some(value), "{text}");
        }
        for text in ["1.0E", "1,5", "ONE", "1.O", "1.2.3", "\t1", "NaN", "E5", "−1"] {
            assert_eq!(parse_real(text), None, "{text}");
        }
    }

    #[test]
    fn integers_have_no_point() {
        assert_eq!(parse_integer(" - 1 2"), Some(-12));
        assert_eq!(parse_integer(""), Some(0));
        assert_eq!(parse_integer("2.0"), None);
    }

    #[test]
    fn reals_are_written_as_exactly_as_the_width_allows() {
        assert_eq!(format_real(2.0, 12), "2.0");
        assert_eq!(format_real(-1.0 / 3.0, 12), "-.3333333333");
        assert_eq!(format_real(1.234567890123e-20, 12), "1.234568E-20");
        assert_eq!(format_real(1.0 / 3e3, 12), ".00033333333");
        assert_eq!(format_real(123456789012.4, 12), "123456789012");
        assert_eq!(format_real(-1234567890123.0, 12), "-1.234568E12");
        assert_eq!(parse_real(&format_real(f64::INFINITY, 12)), Some(f64::INFINITY));
    }
}
