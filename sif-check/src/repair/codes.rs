//! A mistyped code: a look-alike character, two letters swapped, or another code that suits the card's fields.

use sif_syntax::{Card, CardSpec, Field, Finding, Role, parse_real};

use super::candidate::{Candidate, Likelihood, Symptom};
use crate::rules;

/// Characters, and the letters that they are taken for.
const LOOK_ALIKES: [(&str, &str); 6] =
    [("0", "O"), ("1l|!", "IL"), ("5", "S"), ("2", "Z"), ("6", "G"), ("x", "*")];

/// The rules that find a code to be none of its section's.
const OF_CODES: [&str; 3] = ["syntax-unknown-code", "syntax-odd-code", "structure-ignored-card"];

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    let (card, tree) = (symptom.card, symptom.card.tree());
    let is_about_code = |finding: &&Finding| {
        OF_CODES.contains(&finding.rule.code()) && card.whole_span().touches(finding.span.start)
    };
    let of_code = [symptom.finding].into_iter().chain(tree.findings()).find(is_about_code);
    // Another code would only hide what is wrong with a value.
    if of_code.is_none() && matches!(symptom.finding.rule.family(), "parameter" | "value") {
        return Vec::new();
    }
    let mut candidates = of_card(card, of_code);
    if symptom.code() == "name-unknown" {
        // The card that was meant to set the name may do something else.
        let earlier = symptom.card.tree().cards().take(symptom.card.id().index());
        let setter = earlier.rev().find(|card| card.text(Field::F2) == symptom.text() && !card.is_free());
        candidates.extend(
            setter.filter(|card| has_own_code(*card)).into_iter().flat_map(|card| of_card(card, None)),
        );
    }
    candidates
}

fn has_own_code(card: Card) -> bool {
    card.spec().is_some_and(|spec| spec.code == card.text(Field::F1).trim())
}

/// `finding` is the parser's, if it did not know the code.
fn of_card(card: Card, finding: Option<&Finding>) -> Vec<Candidate> {
    let written = card.text(Field::F1);
    if finding.is_none() && !has_own_code(card) {
        return Vec::new();
    }
    let candidate = |spec: &CardSpec| {
        let likelihood = match (finding.is_some(), spec.code) {
            (_, code) if code == written.trim() => return None,
            (true, code) if looks_like(written, code) || is_swap(written, code) => Likelihood::Evident,
            _ if !suits(card, spec) => return None,
            (false, code) if is_swap(written, code) => Likelihood::Likely,
            (true, code) if is_one_edit(written, code) => Likelihood::Likely,
            (false, code) if !is_one_edit(written, code) => return None,
            // Each trial costs a check of the file, which is too much for a card that is merely ignored.
            (true, _) if !finding.is_some_and(Finding::is_error) => return None,
            _ => Likelihood::Possible,
        };
        let meant = if spec.code.is_empty() { "no code".to_owned() } else { format!("`{}`", spec.code) };
        let finding = finding.cloned().unwrap_or_else(|| {
            let message = format!("the file reads better with {meant} on this card");
            Finding::new(&rules::WRONG_CODE, card.blame(Field::F1), message)
        });
        let finding = finding.with_help(format!("did you mean {meant}? {}", spec.help));
        Some(Candidate::new(
            likelihood,
            finding,
            format!("Write {meant}"),
            card.replace(Field::F1, spec.code),
        ))
    };
    card.context().cards().iter().filter_map(candidate).collect()
}

fn looks_like(written: &str, code: &str) -> bool {
    let is_like = |(typed, meant): (char, char)| {
        typed.eq_ignore_ascii_case(&meant)
            || LOOK_ALIKES.iter().any(|(odd, plain)| odd.contains(typed) && plain.contains(meant))
    };
    written.len() == code.len() && written.chars().zip(code.chars()).all(is_like)
}

fn is_swap(written: &str, code: &str) -> bool {
    written.chars().rev().eq(code.chars())
}

/// Codes have two characters at most, so one edit is enough if they share one in its place, or one holds the other.
fn is_one_edit(written: &str, code: &str) -> bool {
    match written.len().abs_diff(code.len()) {
        0 => written.chars().zip(code.chars()).filter(|(typed, meant)| typed != meant).count() == 1,
        1 => written.contains(code) || code.contains(written),
        _ => false,
    }
}

/// Whether a card of this kind would read all that is written, and find all that it needs.
pub(super) fn suits(card: Card, spec: &CardSpec) -> bool {
    let is_comment =
        |field: &&Field| matches!(field, Field::F3 | Field::F5) && card.text(**field).starts_with('$');
    let read = spec.layout()[1..].iter().take_while(|field| !is_comment(field));
    read.copied().all(|field| {
        let (text, role) = (card.text(field), spec.field(field));
        match role.role {
            _ if text.is_empty() => role.optional,
            Role::Unused => false,
            Role::Integer | Role::Real => parse_real(text).is_some(),
            Role::Keyword => role.keywords.contains(&text),
            Role::Defines(_) | Role::Uses(_) if text.ends_with(')') => {
                role.expands || card.context().part != sif_syntax::PartKind::Data
            }
            _ => true,
        }
    })
}
