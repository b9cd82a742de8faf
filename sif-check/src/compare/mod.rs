//! The one comparison of two problems, at one size.
//!
//! Variables are matched first. Each function then becomes a sum of terms, in which equal elements and groups
//! of the two problems are one term and cancel. Only what is left of a difference is evaluated at sample points.

mod aims;
mod aspect;
mod colours;
mod constraints;
mod derivatives;
mod difference;
mod equal;
mod inequalities;
mod items;
mod matching;
mod names;
mod objective;
mod pair;
mod points;
mod sampler;
mod side;
mod terms;
mod types;
mod values;
mod variables;

pub use aspect::Aspect;
pub(crate) use difference::{Detail, Difference, Fact, Outcome, Place, Sampled};
pub(crate) use side::{LongNames, NEW, OLD, Settings, Side, is_close};
pub(crate) use types::{definition, is_derivative};

use pair::Pair;
use sampler::Sampler;
use terms::Terms;
use types::Types;

/// What differs between the old problem and the new one. The result means nothing if the work was cancelled.
pub(crate) fn compare(sides: [Side; 2], settings: &Settings) -> Outcome {
    let types = Types::new(sides);
    let count = sides[NEW].problem().variable_count().max(1);
    let mut best: Option<Outcome> = None;
    for matching in matching::candidates(sides, settings) {
        let terms = Terms::new(sides, &matching, &types, settings);
        let pair = Pair { sides, settings, types: &types, terms: &terms, sampler: Sampler::new(&terms) };
        let mut outcome = Outcome::default();
        variables::compare(sides, &matching, settings, &mut outcome);
        objective::compare(&pair, &mut outcome);
        constraints::compare(&pair, &mut outcome);
        outcome.drop_repeats();
        let best = match &mut best {
            Some(best) if best.distance(count) <= outcome.distance(count) => best,
            best => best.insert(outcome),
        };
        if best.differences.is_empty() || settings.cancel.is_cancelled() {
            break;
        }
    }
    let mut outcome = best.unwrap_or_default();
    if settings.itemizes {
        derivatives::compare(sides, &types, &settings.cancel, &mut outcome);
    }
    outcome
}
