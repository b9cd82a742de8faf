//! The readings of a line: its small edits that could be right.

use foldhash::HashMap;
use sif_syntax::Field;

use super::edits::{self, Reach};
use super::screen::Screen;
use crate::repair::choice::Likelihood;

/// The edited lines that pass the screen and say something new, each meaning once.
///
/// `rate` can change an edit's likelihood, or drop it.
pub(super) fn of(
    screen: &Screen,
    reach: Reach,
    alphabet: &[u8],
    rate: impl Fn(&str, Likelihood) -> Option<Likelihood>,
) -> Vec<(Likelihood, String)> {
    let as_written = screen.read(screen.written());
    let (mut readings, mut places) = (Vec::<(Likelihood, String)>::new(), HashMap::default());
    edits::for_each(screen.written(), reach, alphabet, |new, likelihood| {
        let Some(likelihood) = rate(new, likelihood) else { return };
        let Some(meaning) = screen.read(new).filter(|meaning| Some(meaning) != as_written.as_ref()) else {
            return;
        };
        let place = *places.entry(meaning).or_insert(readings.len());
        match readings.get_mut(place) {
            Some((best, text)) => {
                *best = likelihood.min(*best);
                if untidiness(new) < untidiness(text) {
                    new.clone_into(text);
                }
            }
            None => readings.push((likelihood, new.to_owned())),
        }
    });
    readings
}

/// Of lines that say the same, the one to write has its words at the start of their fields, and even spacing.
fn untidiness(line: &str) -> usize {
    let bytes = line.as_bytes();
    let is_field_start = |at| Field::OF_DATA.iter().any(|field| field.columns().start == at);
    let is_operator = |at: usize| bytes.get(at).is_some_and(|byte| b"+-*/".contains(byte));
    let flaws = edits::words(bytes).filter(|word| !is_field_start(word.start)).map(|word| {
        let follows_wide_gap = line[..word.start].ends_with("  ");
        let is_lopsided = is_operator(word.start) != is_operator(word.end - 1);
        usize::from(follows_wide_gap) + usize::from(is_lopsided)
    });
    let first = edits::words(bytes).filter(|word| is_field_start(word.start) && is_operator(word.end - 1));
    flaws.sum::<usize>() + first.count()
}
