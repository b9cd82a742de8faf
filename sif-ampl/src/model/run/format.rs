//! Numbers in decimal: `sprintf`, and rounding to digits.

use crate::vocabulary::Builtin;

/// No double has more digits than this on either side of its point.
const MOST_DIGITS: usize = 1100;

/// `precision`, `round` or `trunc` with a number of digits.
pub(super) fn cut(builtin: Builtin, number: f64, digits: f64) -> f64 {
    if !number.is_finite() || digits.abs() > MOST_DIGITS as f64 {
        return number;
    }
    let text = match (builtin, digits as isize) {
        (Builtin::Precision, ..=0) => return number,
        (Builtin::Precision, digits) => format!("{number:.0$e}", digits as usize - 1),
        (Builtin::RoundTo, digits @ 1..) => format!("{number:.0$}", digits as usize),
        (Builtin::RoundTo, digits) => {
            format!("{}e{}", (number / 10f64.powi(-digits as i32)).round(), -digits)
        }
        // The shortest digits that give the number are cut, so 0.29 stays 0.29.
        (_, digits) => {
            let (mantissa, exponent) = scientific(&format!("{number:e}"));
            format!(
                "{}e{}",
                format!("{mantissa}e{}", exponent + digits).parse().map_or(0.0, f64::trunc),
                -digits
            )
        }
    };
    text.parse().ok().filter(|result: &f64| result.is_finite()).unwrap_or(number)
}

fn scientific(text: &str) -> (String, isize) {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// C's conversions `d`, `i`, `e`, `f`, `g` and `s`. An argument has its text, and its value if it is a number.
pub(super) fn sprintf<'a>(
    format: &str,
    mut arguments: impl Iterator<Item = (Option<f64>, &'a str)>,
) -> Result<String, String> {
    let (mut result, mut rest) = (String::new(), format);
    while let Some((before, after)) = rest.split_once('%') {
        let length =
            after.find(|letter| !"-+ 0123456789.".contains(letter)).ok_or("the format ends after `%`")?;
        let (specification, letter) = (&after[..length], after[length..].chars().next().unwrap_or('%'));
        result.push_str(before);
        rest = &after[length + letter.len_utf8()..];
        if letter == '%' {
            result.push('%');
            continue;
        }
        let sizes = specification.trim_start_matches(['-', '+', ' ', '0']);
        let (flags, size) =
            (&specification[..length - sizes.len()], |text: &str| text.parse().unwrap_or(0).min(MOST_DIGITS));
        let (width, precision) =
            sizes.split_once('.').map_or((size(sizes), None), |(a, b)| (size(a), Some(size(b))));
        let argument = arguments.next().ok_or("the format needs more arguments")?;
        let mut text = converted(letter, precision, argument)?;
        if letter != 's' && !text.starts_with('-') {
            text.insert_str(0, ["+", " "].into_iter().find(|sign| flags.contains(sign)).unwrap_or(""));
        }
        let padding = width.saturating_sub(text.chars().count());
        match (flags.contains('-'), flags.contains('0') && letter != 's') {
            (true, _) => text.push_str(&" ".repeat(padding)),
            (_, true) => {
                text.insert_str(usize::from(text.starts_with(['-', '+', ' '])), &"0".repeat(padding))
            }
            _ => text.insert_str(0, &" ".repeat(padding)),
        }
        result.push_str(&text);
    }
    Ok(result + rest)
}

fn converted(
    letter: char,
    precision: Option<usize>,
    (number, text): (Option<f64>, &str),
) -> Result<String, String> {
    let with_exponent = |mantissa: &str, exponent: isize| format!("{mantissa}e{exponent:+03}");
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    let text = match (letter.to_ascii_lowercase(), number, precision) {
        ('s', ..) => return Ok(text.chars().take(precision.unwrap_or(usize::MAX)).collect()),
        ('g', Some(_), Some(0)) => text.to_owned(),
        ('d' | 'i', Some(number), _) => format!("{:01$}", number.round() + 0.0, precision.unwrap_or(0)),
        ('f', Some(number), _) => format!("{number:.0$}", precision.unwrap_or(6)),
        ('e', Some(number), _) => {
            let (mantissa, exponent) = scientific(&format!("{number:.0$e}", precision.unwrap_or(6)));
            with_exponent(&mantissa, exponent)
        }
        ('g', Some(number), _) => {
            let digits = precision.unwrap_or(6);
            match scientific(&format!("{number:.0$e}", digits - 1)) {
                (_, exponent) if (-4..digits as isize).contains(&exponent) => {
                    trimmed(&format!("{number:.0$}", (digits as isize - 1 - exponent) as usize))
                }
                (mantissa, exponent) => with_exponent(&trimmed(&mantissa), exponent),
            }
        }
        ('d' | 'i' | 'e' | 'f' | 'g', None, _) => {
            return Err(format!("`%{letter}` needs a number, not `{text}`"));
        }
        _ => return Err(format!("`%{letter}` is not supported in a format")),
    };
    Ok(if letter.is_ascii_uppercase() { text.to_uppercase() } else { text })
}
