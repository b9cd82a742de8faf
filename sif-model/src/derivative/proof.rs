//! Which of a type's derivatives can be proved right, for all the values that its elements or groups allow.

use foldhash::HashSet;

use super::subject::{Subject, fingerprint};

/// A proof for all values of the parameters cannot know that one is a whole number. So few sets are tried one by one.
const MOST_PARAMETER_SETS: usize = 16;

/// For each entry up to the order that is compared, whether it is proved. Empty for a type that calls routines.
pub(super) fn entries(subject: &Subject) -> Vec<bool> {
    if subject.calculus.is_traced() {
        return Vec::new();
    }
    let (variables, parameters) = subject.ranges();
    let mut proved = subject.calculus.prove(&variables, &parameters, |_| true);
    if proved.iter().all(|&is_proved| is_proved) || parameters.iter().all(|[least, most]| least == most) {
        return proved;
    }
    let mut seen = HashSet::default();
    let is_new = |values: &&[f64]| seen.insert(fingerprint(values.iter().copied()));
    let sets = subject.members.iter().map(|&member| subject.parameters_of(member)).filter(is_new);
    let sets: Vec<_> = sets.take(MOST_PARAMETER_SETS + 1).collect();
    if !(1..=MOST_PARAMETER_SETS).contains(&sets.len()) {
        return proved;
    }
    let mut is_open: Vec<_> = proved.iter().map(|is_proved| !is_proved).collect();
    for values in sets {
        let fixed: Vec<_> = values.iter().map(|&value| [value; 2]).collect();
        if is_open.contains(&true) {
            is_open = subject.calculus.prove(&variables, &fixed, |index| is_open[index]);
        }
    }
    proved.iter_mut().zip(is_open).for_each(|(is_proved, holds_for_each)| *is_proved |= holds_for_each);
    proved
}
