//! Turns the chosen candidates into one finding.

use sif_syntax::{Finding, Fix, Safety, Severity};

use super::candidate::Candidate;

/// How many edits a finding offers. With more readings than that, none of them is called likely.
pub(super) const MOST_OFFERS: usize = 4;

/// The finding of the first candidate, with the fixes of all before its own.
///
/// The first fix may be applied unread only if `is_certain`. The finding is an error if it stands for one.
pub(super) fn finding(chosen: &[&Candidate], is_certain: bool, cures_error: bool) -> Finding {
    let mut finding = chosen[0].finding.clone();
    finding.severity = if cures_error { Severity::Error } else { Severity::Warning };
    let mut offers: Vec<Fix> = chosen.iter().take(MOST_OFFERS).map(|it| it.fix.clone()).collect();
    let safety = if is_certain { offers[0].safety.min(Safety::Unsafe) } else { Safety::Suggestion };
    if !is_certain && (2..MOST_OFFERS).contains(&offers.len()) {
        let titles: Vec<_> = offers.iter().map(|fix| fix.title.as_str()).collect();
        let advice = format!("the file does not tell which is meant: {}", titles.join("; "));
        finding.help = Some(finding.help.map_or(advice.clone(), |help| format!("{advice}\n{help}")));
    } else if is_certain && finding.help.is_none() {
        finding.help = Some(offers[0].title[..1].to_lowercase() + &offers[0].title[1..]);
    }
    finding.fixes.retain(|own| !offers.iter().any(|fix| fix.edits == own.edits || fix.title == own.title));
    offers.append(&mut finding.fixes);
    finding.fixes = offers;
    only_suggest(&mut finding);
    finding.fixes[0].safety = safety;
    finding
}

/// Keeps a finding's fixes from being applied unread.
pub(crate) fn only_suggest(finding: &mut Finding) {
    finding.fixes.iter_mut().for_each(|fix| fix.safety = Safety::Suggestion);
}
