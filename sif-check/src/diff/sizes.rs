//! Chooses the sizes at which two problems are compared.

use std::collections::BTreeMap;

use sif_model::{DecodeError, DecodeOptions};
use sif_syntax::Tree;

use super::change::{Change, Diff, DiffError, DiffOptions, Size};
use super::tally::Tally;
use super::version::{Version, settable};
use super::wording;
use crate::compare::{Aspect, LongNames, NEW, OLD, Outcome, Settings, compare, is_close};
use crate::load_error::LoadError;
use crate::summary::formula::number;

/// The most other values that are tried of one parameter, and of all.
const MOST_VALUES: usize = 3;
const MOST_SIZES: usize = 12;
/// A size that was not asked for is left out if it has more variables, groups and elements, or runs more cards.
const MOST_ENTITIES: usize = 200_000;
const MOST_CARDS: u64 = 20_000_000;
/// The Fortran steps of a few seconds.
const PATIENCE: u64 = 1_000_000_000;

type Assignments = Vec<(String, String)>;

/// Says what has changed in a problem, whatever has changed in its text.
///
/// Either tree may hold cards, MPS, or only formulas on `*>` lines.
///
/// ```
/// use sif_check::{Aspect, DiffOptions, diff};
/// use sif_syntax::Tree;
///
/// let model = |bound| Tree::parse(format!("*> var x >= {bound};\n*> minimize f: x^2;\n"));
/// let found = diff(&model(1), &model(2), &DiffOptions::default())?;
/// assert_eq!(found.changes[0].what, Aspect::LowerBound);
/// assert_eq!(found.changes[0].to_string(), "line 1: the lower bound of `X` differs (1 to 2)");
/// # Ok::<(), sif_check::DiffError>(())
/// ```
pub fn diff(old: &Tree, new: &Tree, options: &DiffOptions) -> Result<Diff, DiffError> {
    let run = Run::new([old, new], options);
    let mut chosen = options.decode.parameters.clone();
    let old = run.load(OLD, &chosen, false).map_err(DiffError::Old)?;
    let mut versions = [old, run.load(NEW, &chosen, false).map_err(DiffError::New)?];
    let mut tally = Tally::new(wording::of_headings(&versions));
    let mut shared = shared_parameters(&versions);
    let mut outcome = run.compare(&versions);
    let is_changed = |(_, values): &&(String, [f64; 2])| !is_close(*values, options.tolerance);
    let changed: Vec<_> = shared.iter().filter(is_changed).cloned().collect();
    if outcome.differences.is_empty() {
        // The parameter does nothing, or means something else in each.
        shared.retain(|parameter| !changed.contains(parameter));
        tally.notes.extend(
            changed.iter().map(|(name, values)| wording::of_parameter(name, *values) + ", to no effect"),
        );
    } else if !changed.is_empty() {
        let effect = wording::of_effect(&versions, &outcome);
        tally
            .changes
            .extend(changed.iter().map(|(name, values)| parameter_change(&versions, name, *values, &effect)));
        // What else has changed shows best at one and the same size.
        chosen.extend(changed.iter().map(|(name, values)| (name.clone(), values[NEW].to_string())));
        if let Ok(resized) = run.load(OLD, &chosen, false) {
            versions[OLD] = resized;
            outcome = run.compare(&versions);
        }
    }
    let defaults = shared.iter().map(|(name, values)| (name.clone(), values[NEW]));
    tally.add(Size { parameters: defaults.collect(), skipped: None }, &versions, outcome);
    for (name, value) in
        if options.other_sizes { other_values(&versions, &shared, options) } else { Vec::new() }
    {
        run.at_other_size(&chosen, name, value, &mut tally);
    }
    match options.decode.cancel.is_cancelled() {
        true => Err(DiffError::New(DecodeError::Cancelled.into())),
        false => Ok(tally.finish()),
    }
}

struct Run<'a> {
    trees: [&'a Tree; 2],
    settable: [Vec<String>; 2],
    options: &'a DecodeOptions,
    settings: Settings,
}

impl<'a> Run<'a> {
    fn new(trees: [&'a Tree; 2], options: &'a DiffOptions) -> Self {
        let settings = Settings {
            tolerance: options.tolerance,
            itemizes: true,
            moves_fixed: true,
            patience: PATIENCE,
            long_names: LongNames::default(),
            cancel: options.decode.cancel.clone(),
        };
        let settable = trees.map(|tree| settable(tree, &options.decode));
        Self { trees, settable, options: &options.decode, settings }
    }

    /// A parameter that only the other problem has is passed over.
    fn load(&self, side: usize, chosen: &Assignments, is_optional: bool) -> Result<Version<'a>, LoadError> {
        let own_name = |side: usize, name: &String| {
            let names = || self.settable[side].iter();
            names().find(|own| *own == name).or_else(|| names().find(|own| own.eq_ignore_ascii_case(name)))
        };
        let own = chosen.iter().filter_map(|(name, value)| {
            let unknown = own_name(1 - side, name).is_none().then_some(name);
            Some((own_name(side, name).or(unknown)?.clone(), value.clone()))
        });
        let mut options = self.options.clone();
        options.parameters = own.collect();
        if is_optional {
            options.limits.entities = options.limits.entities.min(MOST_ENTITIES);
            options.limits.executed_cards = options.limits.executed_cards.min(MOST_CARDS);
        }
        Version::load(self.trees[side], &options)
    }

    fn compare(&self, versions: &[Version; 2]) -> Outcome {
        compare(versions.each_ref().map(Version::side), &self.settings)
    }

    fn at_other_size(&self, chosen: &Assignments, name: String, value: f64, tally: &mut Tally) {
        let mut chosen: Assignments = chosen.iter().filter(|(other, _)| *other != name).cloned().collect();
        chosen.push((name.clone(), value.to_string()));
        let mut size = Size { parameters: BTreeMap::from([(name, value)]), skipped: None };
        let is_too_large = |error: &LoadError| matches!(error, LoadError::Mistakes(errors) if errors.iter().any(|it| it.rule.family() == "limit"));
        let reason = match [OLD, NEW].map(|side| self.load(side, &chosen, true)) {
            [Ok(old), Ok(new)] => {
                let versions = [old, new];
                return tally.add(size, &versions, self.compare(&versions));
            }
            [Err(error), _] | [_, Err(error)] if is_too_large(&error) => "too large",
            [Err(_), Err(_)] => "both have errors",
            [Err(error), Ok(_)] => {
                tally.changes.push(self.failure(OLD, &size, &error));
                "the old one has errors"
            }
            [Ok(_), Err(error)] => {
                tally.changes.push(self.failure(NEW, &size, &error));
                "the new one has errors"
            }
        };
        size.skipped = Some(reason.to_owned());
        tally.sizes.push(size);
    }

    /// At a size, one text gives no problem and the other does.
    fn failure(&self, side: usize, size: &Size, error: &LoadError) -> Change {
        let mut lines = [Vec::new(), Vec::new()];
        if let LoadError::Mistakes(errors) = error {
            lines[side].extend(errors.first().map(|first| self.trees[side].line_of(first.span.start) + 1));
        }
        let [old_lines, lines] = lines;
        let when = if side == NEW { "now" } else { "no longer" };
        let message = format!("at {size}, there is {when} an error: {error}");
        Change {
            what: Aspect::Size,
            message,
            lines,
            old_lines,
            edited_lines: Vec::new(),
            old_edited_lines: Vec::new(),
        }
    }
}

/// The parameters that both problems have, with their values in each.
fn shared_parameters([old, new]: &[Version; 2]) -> Vec<(String, [f64; 2])> {
    new.parameters
        .iter()
        .filter_map(|(name, value)| Some((name.clone(), [old.parameter(name)?.1, *value])))
        .collect()
}

fn parameter_change(versions: &[Version; 2], name: &str, values: [f64; 2], effect: &str) -> Change {
    let [old_lines, lines] =
        versions.each_ref().map(|version| Vec::from_iter(version.line_of_parameter(name)));
    Change {
        what: Aspect::Parameter,
        message: format!(
            "{}: {effect}; the rest is compared at {}",
            wording::of_parameter(name, values),
            number(values[NEW])
        ),
        edited_lines: lines.clone(),
        old_edited_lines: old_lines.clone(),
        lines,
        old_lines,
    }
}

/// The smallest values that either text offers, for each parameter that the user has not set.
fn other_values(
    versions: &[Version; 2],
    shared: &[(String, [f64; 2])],
    options: &DiffOptions,
) -> Vec<(String, f64)> {
    let is_set = |name: &str| options.decode.parameters.iter().any(|(set, _)| set.eq_ignore_ascii_case(name));
    let mut ranked = Vec::new();
    for (place, (name, values)) in shared.iter().enumerate().filter(|(_, (name, _))| !is_set(name)) {
        let mut offers = versions.each_ref().map(|version| version.offers(name)).concat();
        offers.retain(|&offer| offer != values[NEW]);
        offers.sort_by(f64::total_cmp);
        offers.dedup();
        ranked.extend(
            offers.into_iter().take(MOST_VALUES).enumerate().map(|(rank, value)| (rank, place, value)),
        );
    }
    ranked.sort_by_key(|&(rank, place, _)| (rank, place));
    ranked.truncate(MOST_SIZES);
    ranked.sort_by_key(|&(rank, place, _)| (place, rank));
    ranked.into_iter().map(|(_, place, value)| (shared[place].0.clone(), value)).collect()
}
