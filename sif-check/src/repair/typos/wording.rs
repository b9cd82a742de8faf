//! The finding and the title that go with a small edit.

use sif_syntax::{Edit, Field, Finding, Property, Span, Tree};

use super::edits::words;
use crate::repair::candidate::Candidate;
use crate::repair::choice::Likelihood;
use crate::{rules, spelling};

/// The candidate that writes `new` on a line. `found` is the finding that the line has, if any.
pub(super) fn candidate(
    tree: &Tree,
    line: usize,
    new: &str,
    likelihood: Likelihood,
    found: Option<&Finding>,
) -> Candidate {
    let span = tree.lines()[line].span;
    let old = tree.slice(span);
    let (place, meant) = changed_words(old, new);
    let place = Span::new(span.start as usize + place.start, span.start as usize + place.end);
    let typed = tree.slice(place);
    let is_move = old.split_whitespace().eq(new.split_whitespace());
    let code_end = span.start + Field::F1.columns().end as u32;
    let is_code = old.starts_with(' ') && place.end <= code_end && !is_move;
    let is_in_expression = tree.card_at(span.start).is_some_and(|card| {
        card.spec().is_some_and(|spec| spec.has_expression()) && place.start >= card.span(Field::F7).start
    });
    let is_name =
        place.start >= code_end && !is_in_expression && [typed, meant].iter().all(|word| is_name(word));
    let title = match (typed, meant) {
        _ if is_move => "Realign the card".to_owned(),
        _ if new.starts_with('*') => "Make the line a comment".to_owned(),
        (_, "") => format!("Remove `{typed}`"),
        _ => format!("Write `{meant}`"),
    };
    // A finding about columns or about a clash would not say that a name or a code is mistyped.
    let is_beside_the_point = |finding: &Finding| {
        let is_about_name = finding.rule.has(Property::UnknownName) && !finding.rule.has(Property::Layout);
        let is_indirect = finding.rule.has(Property::Layout)
            || finding.rule.has(Property::WrongName) && finding.fixes.is_empty();
        is_name && !is_about_name && is_indirect
            || is_code
                && finding.rule.has(Property::Layout)
                && !finding.rule.has(Property::Code)
                && finding.fixes.is_empty()
    };
    let code = if meant.is_empty() { "no code".to_owned() } else { format!("`{meant}`") };
    let mut finding = match found.filter(|finding| !is_beside_the_point(finding)) {
        Some(finding) => finding.clone(),
        None if is_code => {
            Finding::new(&rules::WRONG_CODE, place, format!("the file reads better with {code} on this card"))
        }
        None => spelling::misspelt(place, typed, meant),
    };
    // The help of such a finding shows the card realigned, which is now only one of the readings.
    if finding.rule.has(Property::Layout) && !is_move {
        finding.help = None;
    }
    Candidate {
        is_at_finding: found.is_some(),
        ..Candidate::new(likelihood, finding, title, [Edit::new(span, new)])
    }
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && !word.contains(' ')
}

/// The words of `old` that are not in `new`, as a range of bytes, and those that stand for them.
fn changed_words<'n>(old: &str, new: &'n str) -> (std::ops::Range<usize>, &'n str) {
    let [before, after] = [old, new].map(|line| words(line.as_bytes()).collect::<Vec<_>>());
    let is_same = |(one, other): &(&std::ops::Range<usize>, &std::ops::Range<usize>)| {
        old[(*one).clone()] == new[(*other).clone()]
    };
    let head = before.iter().zip(&after).take_while(is_same).count();
    let tail = before[head..].iter().rev().zip(after[head..].iter().rev()).take_while(is_same).count();
    let [before, after] = [&before, &after].map(|words| {
        let changed = &words[head..words.len() - tail];
        changed.first().zip(changed.last()).map(|(first, last)| first.start..last.end)
    });
    let start = after.as_ref().map_or(0, |range| old.floor_char_boundary(range.start));
    (before.unwrap_or(start..start), &new[after.unwrap_or(0..0)])
}
