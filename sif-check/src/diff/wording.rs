//! Differences in words.

use std::collections::{BTreeMap, BTreeSet};

use sif_model::Name;

use super::change::Size;
use super::version::Version;
use crate::compare::{Aspect, Detail, Difference, NEW, OLD, Outcome, Sampled};
use crate::summary::formula::{bounded, number};

/// The differences that one cause makes at one size.
pub(super) struct Batch {
    first: Difference,
    count: usize,
    /// Whether all go from the same old value to the same new one.
    is_uniform: bool,
}

impl Batch {
    pub(super) fn new(first: Difference) -> Self {
        Self { first, count: 1, is_uniform: true }
    }

    pub(super) fn add(&mut self, next: &Difference) {
        self.count += 1;
        self.is_uniform = self.is_uniform && values(&self.first) == values(next);
    }

    fn text(&self) -> String {
        let Self { first, count, is_uniform } = self;
        let (noun, subject, values) = (first.aspect.as_str(), subject(first), values(first));
        let (is_one, plural) = (*count == 1, plural(first));
        let presence = if matches!(first.detail, Detail::Added) { "new" } else { "gone" };
        match (&first.detail, first.aspect) {
            (Detail::Added | Detail::Removed, Aspect::Objective) if is_one => {
                format!("the objective group {subject} is {presence}")
            }
            (Detail::Added | Detail::Removed, _) if is_one => format!("the {noun} {subject} is {presence}"),
            (Detail::Added | Detail::Removed, _) => {
                format!("{count} {plural} are {presence} ({subject} is the first)")
            }
            (_, Aspect::Objective) => format!("the objective differs ({values})"),
            (_, Aspect::Sense) if first.name == "" => format!("the objective's sense differs ({values})"),
            (_, Aspect::Constraint) if is_one => format!("the constraint {subject} differs ({values})"),
            (_, Aspect::Restatement) if is_one => {
                format!("the constraint {subject} says nothing new: {values}")
            }
            (_, Aspect::Restatement) => format!("{count} constraints say nothing new ({subject}: {values})"),
            (_, Aspect::Function) if is_one => format!("the function of the type {subject} differs"),
            (_, Aspect::Function) => {
                format!("the functions of {count} types differ ({subject} is the first)")
            }
            (_, Aspect::Derivative) if is_one => format!("in the type {subject}, {values}"),
            (_, Aspect::ElementVariable | Aspect::ElementParameter | Aspect::GroupParameter) if is_one => {
                format!("the {noun} {subject} differs ({values})")
            }
            _ if is_one => format!("the {noun} of {subject} differs ({values})"),
            _ if *is_uniform => format!("{count} {plural} differ ({values})"),
            _ => format!("{count} {plural} differ (first {subject}: {values})"),
        }
    }
}

fn plural(difference: &Difference) -> String {
    match difference.aspect {
        Aspect::Objective => "objective groups".to_owned(),
        Aspect::Integrality => "kinds of variable".to_owned(),
        other => format!("{}s", other.as_str()),
    }
}

fn subject(Difference { name, owner, .. }: &Difference) -> String {
    owner.map_or_else(|| format!("`{name}`"), |owner| format!("`{name}` in `{owner}`"))
}

/// Two numbers to ten digits, or to all if those do not tell them apart.
fn numbers(values: [f64; 2]) -> [String; 2] {
    let texts = values.map(|value| if value.is_nan() { "no value".to_owned() } else { number(value) });
    if texts[OLD] == texts[NEW] { values.map(|value| format!("{value:?}")) } else { texts }
}

fn values(difference: &Difference) -> String {
    let is_limit = matches!(difference.aspect, Aspect::LowerBound | Aspect::UpperBound | Aspect::Range);
    match &difference.detail {
        Detail::Added | Detail::Removed => String::new(),
        Detail::Numbers(values) => {
            let texts = numbers(*values);
            [OLD, NEW]
                .map(|side| if is_limit && values[side].is_infinite() { "none" } else { &texts[side] })
                .join(" to ")
        }
        Detail::Texts(texts) => texts.join(" to "),
        Detail::Factor(factor) => format!("multiplied by {}", number(*factor)),
        Detail::Offset(offset) => format!("by a constant, {}", number(*offset)),
        Detail::Sampled(sampled) => {
            let Sampled { variable, values, bounds } = **sampled;
            let mut texts = numbers(values);
            if let Some(bounds) = bounds {
                texts = [OLD, NEW].map(|side| bounded(&texts[side], bounds[side][0], bounds[side][1]));
            }
            let what = variable.map(|name| format!(" in its derivative by `{name}`")).unwrap_or_default();
            format!("{}{what}, at a sample point", texts.join(" to "))
        }
        Detail::Remark(remark) => remark.clone(),
    }
}

/// `at Q=5, 100 lower bounds differ (-1 to -2); at Q=2 none`. Sizes that all agree are not named.
pub(super) fn across_sizes(batches: &BTreeMap<usize, Batch>, sizes: &[Size]) -> String {
    let Some((&leading, batch)) = batches.first_key_value() else { return String::new() };
    let mut by_count = BTreeMap::<usize, Vec<String>>::new();
    let others = sizes.iter().enumerate().filter(|&(index, size)| index != leading && size.skipped.is_none());
    for (index, _) in others {
        by_count
            .entry(batches.get(&index).map_or(0, |batch| batch.count))
            .or_default()
            .push(label(sizes, index));
    }
    if by_count.keys().all(|&count| count == batch.count) {
        return batch.text();
    }
    let mut text = format!("at {}, {}", label(sizes, leading), batch.text());
    for (count, labels) in by_count {
        let count = if count == 0 { " none".to_owned() } else { format!(", {count}") };
        text += &format!("; at {}{count}", labels.join(" and "));
    }
    text
}

/// A size by its parameter. The default one is named by the parameters that other sizes vary.
fn label(sizes: &[Size], index: usize) -> String {
    let mut size = sizes[index].clone();
    size.parameters.retain(|name, _| sizes[1..].iter().any(|other| other.parameters.contains_key(name)));
    size.to_string()
}

pub(super) fn of_parameter(name: &str, values: [f64; 2]) -> String {
    format!("the parameter `{name}` differs ({})", numbers(values).join(" to "))
}

/// What other values of the parameters do to the problem.
pub(super) fn of_effect(versions: &[Version; 2], outcome: &Outcome) -> String {
    let [old, new] = versions
        .each_ref()
        .map(|it| [it.decoded.problem.variable_count(), it.decoded.problem.constraint_count()]);
    if old != new {
        return format!("variables {} to {}, constraints {} to {}", old[0], new[0], old[1], new[1]);
    }
    let kinds: BTreeSet<_> = outcome
        .differences
        .iter()
        .map(|it| if it.name == "" { "the objective".to_owned() } else { plural(it) })
        .collect();
    format!("it changes {}", Vec::from_iter(kinds).join(", "))
}

/// The notes on the problems' names, and on the parameters that they offer.
pub(super) fn of_headings(versions: &[Version; 2]) -> Vec<String> {
    let [old, new] = versions;
    let mut notes = Vec::new();
    let names = [old, new].map(|version| version.decoded.problem.name());
    if names[OLD] != names[NEW] {
        notes.push(format!("the problem is renamed (`{}` to `{}`)", names[OLD], names[NEW]));
    }
    for (name, _) in old.parameters.iter().filter(|(name, _)| new.parameter(name).is_none()) {
        notes.push(format!("`{name}` can no longer be set"));
    }
    for (name, _) in &new.parameters {
        let offers =
            [old, new].map(|version| version.offers(name).into_iter().map(number).collect::<Vec<_>>());
        if old.parameter(name).is_none() {
            notes.push(format!("`{name}` can now be set"));
        } else if offers[OLD] != offers[NEW] && offers.iter().any(|offers| offers.len() > 1) {
            notes.push(format!(
                "the values on offer for `{name}` differ ({})",
                offers.map(|it| it.join(", ")).join(" to ")
            ));
        }
    }
    notes
}

/// The notes on what was renamed, reordered or written in another way.
pub(super) fn of_layout(outcome: &Outcome) -> Vec<String> {
    let mut notes = Vec::new();
    for (noun, labels) in [("variable", &outcome.variables), ("constraint", &outcome.constraints)] {
        match labels.renamed[..] {
            [] => {}
            [[old, new]] => notes.push(format!("the {noun} `{old}` is renamed `{new}`")),
            [[old, new], ..] => {
                notes.push(format!("{} {noun}s are renamed (first `{old}` to `{new}`)", labels.renamed.len()))
            }
        }
        notes.extend(labels.is_reordered.then(|| format!("the {noun}s are in another order")));
    }
    notes.extend(
        functions(&outcome.rewritten).map(|it| format!("{it} written in another way, with the same values")),
    );
    notes
}

pub(super) fn of_undecided(names: &[Name]) -> Option<String> {
    functions(names)
        .map(|it| format!("{it} written in another way, and could not be evaluated at any sample point"))
}

/// Some functions with their verb: "the objective and 3 constraints are".
fn functions(names: &[Name]) -> Option<String> {
    let constraints: Vec<_> = names.iter().filter(|name| **name != "").collect();
    let objective = (constraints.len() < names.len()).then(|| "the objective".to_owned());
    let constraints = match constraints[..] {
        [] => None,
        [name] => Some(format!("the constraint `{name}`")),
        ref all => Some(format!("{} constraints", all.len())),
    };
    let subject =
        objective.into_iter().chain(constraints).reduce(|one, other| format!("{one} and {other}"))?;
    Some(format!("{subject} {}", if names.len() == 1 { "is" } else { "are" }))
}
