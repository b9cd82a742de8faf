//! The names in the text of an expression, which may be half typed.

use std::ops::Range;

/// Where the names stand. Exponents such as the `D0` of `1.0D0`, and operators such as `.LT.`, are none.
pub(super) fn identifiers(text: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = text.as_bytes();
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + bytes[at..].iter().position(u8::is_ascii_alphanumeric)?;
            at = start
                + bytes[start..]
                    .iter()
                    .take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_')
                    .count();
            let follows_point = start > 0 && bytes[start - 1] == b'.';
            let is_exponent = follows_point && start > 1 && bytes[start - 2].is_ascii_digit();
            let is_operator = follows_point && bytes.get(at) == Some(&b'.') && is_operator(&text[start..at]);
            if bytes[start].is_ascii_alphabetic() && !is_exponent && !is_operator {
                return Some(start..at);
            }
        }
    })
}

fn is_operator(word: &str) -> bool {
    let operators =
        ["LT", "LE", "GT", "GE", "EQ", "NE", "AND", "OR", "NOT", "EQV", "NEQV", "XOR", "TRUE", "FALSE"];
    operators.iter().any(|operator| operator.eq_ignore_ascii_case(word))
}

#[cfg(test)]
mod tests {
    #[test]
    fn exponents_and_operators_are_no_names() {
        let text = "A.LT.B1.AND.1.D0*exp(2.5E-3*E)";
        let names: Vec<_> = super::identifiers(text).map(|range| &text[range]).collect();
        assert_eq!(names, ["A", "B1", "exp", "E"]);
    }
}
