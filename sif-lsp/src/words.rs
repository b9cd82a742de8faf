//! Numbers and cards in words, as hovers, lenses and hints show them.

use std::path::Path;

use sif_check::report::Located;
use sif_expr::decimal;
use sif_syntax::{CardKind, CardSpec, Field, FieldSpec, Finding, Form, Role, Tree};

/// `4950` as "4,950".
pub(crate) fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// "1 card", "4,950 cards".
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// An integer of 32 bits in full; a fraction to seven digits, which is about what a solve gets right.
pub(crate) fn real(value: f64) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "∞" } else { "-∞" }.to_owned();
    }
    decimal(value, if value.fract() == 0.0 && value.abs() < 1e10 { 10 } else { 7 })
}

/// One value, or the two ends of a range.
pub(crate) fn range(least: f64, greatest: f64) -> String {
    if least == greatest { real(least) } else { format!("{} … {}", real(least), real(greatest)) }
}

pub(crate) fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// "line 3: unknown variable `X`"
pub(crate) fn placed(tree: &Tree, finding: &Finding) -> String {
    format!("line {}: {}", tree.line_of(finding.span.start) + 1, finding.message)
}

/// "diet.dat, line 3: ...", and how many errors follow.
pub(crate) fn first_located(errors: &[Located]) -> String {
    let Some(Located { path, line, message, .. }) = errors.first() else { return String::new() };
    let file = Path::new(path).file_name().unwrap_or_default().display();
    with_count(format!("{file}, line {line}: {message}"), errors.len() - 1)
}

fn with_count(first: String, more: usize) -> String {
    if more == 0 { first } else { format!("{first} (and {})", count(more as u64, "more error")) }
}

/// The first error among the findings, and how many follow it.
pub(crate) fn first_error(tree: &Tree, findings: &[Finding]) -> Option<String> {
    let mut errors = findings.iter().filter(|finding| finding.is_error());
    let first = placed(tree, errors.next()?);
    Some(with_count(first, errors.count()))
}

/// Why something that needs the whole problem cannot be done.
pub(crate) fn load_failure(tree: &Tree, error: &sif_check::LoadError, outcome: &str) -> String {
    match error {
        sif_check::LoadError::Mistakes(errors) => {
            format!("{outcome}: {}", first_error(tree, errors).unwrap_or_default())
        }
        // The only option that the server sets is the cancel flag, which an edit raises.
        sif_check::LoadError::Options(_) => "The text has changed meanwhile. Try again.".to_owned(),
    }
}

/// Whether the letters of `query` occur in `name` in order, in any case, as editors match.
pub(crate) fn matches(name: &str, query: &str) -> bool {
    let mut letters = name.chars();
    query.chars().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
}

/// A name made fit for a file or a URI on any system.
pub(crate) fn file_name(name: &str) -> String {
    let safe =
        name.trim().replace(|character: char| !character.is_ascii_alphanumeric() && character != '-', "_");
    if safe.is_empty() { "untitled".to_owned() } else { safe }
}

/// A field in a card's outline: `<group>`, or `[weight]` if it may be empty.
pub(crate) fn placeholder(holds: &FieldSpec) -> String {
    if holds.optional { format!("[{}]", holds.label) } else { format!("<{}>", holds.label) }
}

/// A card's code and fields on one line.
pub(crate) fn outline(spec: &CardSpec) -> String {
    let fields = spec.used_fields().map(|(_, holds)| placeholder(holds));
    [spec.code.to_owned()].into_iter().chain(fields).collect::<Vec<_>>().join(" ").trim_start().to_owned()
}

pub(crate) fn card_help(spec: &CardSpec) -> String {
    let form = match spec.form {
        Form::Plain => "",
        Form::Parameter if spec.kind != CardKind::ElementBinding => {
            " Names such as X(I) are expanded, and the value is a real parameter."
        }
        Form::Array | Form::Parameter => " Names such as X(I) are expanded.",
    };
    format!("{}{form}", spec.help)
}

/// "Field 4, columns 25-36: lower bound, a number."
pub(crate) fn field_help(field: Field, holds: &FieldSpec) -> String {
    let kind = match holds.role {
        Role::Real => "number",
        Role::Integer => "integer",
        Role::Expression => "Fortran expression",
        role => role.namespace().map_or(holds.label, |namespace| namespace.noun()),
    };
    let (first, last) = (field.columns().start + 1, field.columns().end);
    let mut help = format!("Field {}, columns {first}-{last}: {}", field.number(), holds.label);
    if !holds.label.contains(kind) && !kind.contains(holds.label) {
        let article = if kind.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
        help.push_str(&format!(", {article} {kind}"));
    }
    if !holds.keywords.is_empty() {
        let joint = if holds.role == Role::Keyword { "" } else { "or " };
        help.push_str(&format!(", {joint}{}", holds.keywords.join(" or ")));
    }
    help + "."
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_grouped() {
        assert_eq!(count(1_004_950, "card"), "1,004,950 cards");
        assert_eq!(count(1, "trip"), "1 trip");
        assert_eq!(
            [real(1.0 / 3.0), real(-0.0), real(2.5e-9), real(100.0)],
            ["0.3333333", "0", "2.5e-9", "100"]
        );
    }
}
