//! Holds a file's cards to its formulas.

use std::cmp::Reverse;

use sif_ampl::{CardsState, Instance, Model, cards_state, formulas_have_changed};
use sif_model::{DecodeOptions, Decoded, Name, decode};
use sif_syntax::{Field, Finding, Fix, Safety, Severity, Span, Tree, parse_real};

use super::finding::Wording;
use super::reading::{as_warnings, marked_lines, read_formulas};
use super::rules::MISMATCH;
use super::written::{Written, scalars};
use crate::compare::{Aspect, LongNames, Settings, Side, compare, is_close};
use crate::selection::config::Config;
use crate::summary::formula::number;
use crate::summary::info::parameters_in_force;

/// A number that someone has typed into twelve columns may have no more digits than this.
const TOLERANCE: f64 = 1e-8;
/// Written cards have every digit, but another release may compute a parameter in another order.
const GENERATED_TOLERANCE: f64 = 1e-11;
/// Routines that take longer than this, about a third of a second, are not waited for.
const FORTRAN_STEPS: u64 = 100_000_000;

/// The findings about the formulas of a file that has cards too. They are compared with `decoded`, if it is given.
pub(crate) fn findings(
    tree: &Tree,
    decoded: Option<&Decoded>,
    config: &Config,
    options: &DecodeOptions,
) -> Vec<Finding> {
    // Cards were compared with their formulas when they were written. `--param` may still break a restriction.
    let is_as_written = || {
        formulas_have_changed(tree.text()) == Some(false) && cards_state(tree.text()) == CardsState::Generated
    };
    if options.parameters.is_empty() && marked_lines(tree).next().is_some() && is_as_written() {
        return Vec::new();
    }
    let is_wanted = sif_ampl::rules().chain([&MISMATCH]).any(|rule| config.is_on(rule));
    let Some(model) = is_wanted.then(|| read_formulas(tree, options)).flatten() else { return Vec::new() };
    let instance = match model.instantiate(options) {
        Ok(instance) => instance,
        Err(findings) => return as_warnings(findings),
    };
    // The formulas tell of the first vectors only.
    let is_comparable =
        options.vectors.is_empty() && !instance.variables().is_empty() && config.is_on(&MISMATCH);
    let Some(decoded) = decoded.filter(|decoded| is_comparable && !decoded.has_errors()) else {
        return Vec::new();
    };
    let file = File { tree, decoded: &decoded.relaxed(), model: &model, options };
    match cards_state(tree.text()) {
        CardsState::Generated => Vec::from_iter(file.against_generated(&instance)),
        _ => file.against_edited(&instance),
    }
}

struct File<'a> {
    tree: &'a Tree,
    decoded: &'a Decoded,
    model: &'a Model,
    options: &'a DecodeOptions,
}

impl File<'_> {
    /// Nobody has touched the cards, so it is the formulas that have changed.
    fn against_generated(&self, instance: &Instance) -> Option<Finding> {
        let have_changed = formulas_have_changed(self.tree.text());
        if have_changed == Some(false) {
            return None;
        }
        let fresh = match Written::new(self.tree, instance, "", self.options) {
            Ok(fresh) => fresh,
            Err(finding) => return Some(finding.with_severity(Severity::Warning)),
        };
        // Fresh cards keep a size that was chosen, unless the formulas have changed it since.
        let settings = fresh.tree.settings();
        let is_kept = |(name, value): &(String, String)| {
            let mut live = settings.iter().filter(|setting| setting.card.is_some() && setting.name == name);
            live.any(|setting| parse_real(setting.value) == parse_real(value))
        };
        let size = self.other_sizes(instance).into_iter().find(|size| !is_kept(&size.0)).map(|size| size.1);
        let finding = size.or_else(|| self.compared(instance, &fresh, true));
        let is_plain = self.options.parameters.is_empty();
        // Without a record the cards may be an older writer's, whose text says nothing of the formulas.
        let other_text = fresh.first_change(self.tree).filter(|_| is_plain && have_changed.is_some());
        let finding = match (finding, other_text) {
            (Some(finding), _) if finding.severity > Severity::Hint => finding,
            (_, Some(span)) => {
                Finding::new(&MISMATCH, span, "the formulas now give other cards from here on")
            }
            (hint, None) => return hint,
        };
        let fix = (is_plain && fresh.losses().is_empty())
            .then(|| Fix::new("Write the cards again", Safety::Unsafe, fresh.edits(self.tree)));
        Some(finding.with_help("the formulas have changed since the cards were written").with_fix(fix))
    }

    /// A `$-PARAMETER` is there to be changed, so the formulas are compared at the cards' values.
    fn against_edited(&self, instance: &Instance) -> Vec<Finding> {
        let (sizes, hints): (Vec<_>, Vec<_>) = self.other_sizes(instance).into_iter().unzip();
        if sizes.is_empty() {
            return Vec::from_iter(self.first_difference(instance));
        }
        let mut options = self.options.clone();
        options.parameters.extend(sizes);
        let found = match self.model.instantiate(&options) {
            Ok(resized) => Vec::from_iter(self.first_difference(&resized)),
            Err(findings) => as_warnings(findings),
        };
        hints.into_iter().map(|hint| hint.with_severity(Severity::Hint)).chain(found).collect()
    }

    /// Each parameter that has another value on its `$-PARAMETER` card, with that value.
    fn other_sizes(&self, instance: &Instance) -> Vec<((String, String), Finding)> {
        let (own, settings) = (scalars(self.model, instance), self.tree.settings());
        let other = |(name, on_card): (String, f64)| {
            let exact = own.iter().find(|(own, _)| *own == name);
            let &(own, value) =
                exact.or_else(|| own.iter().find(|(own, _)| own.eq_ignore_ascii_case(&name)))?;
            let card = settings
                .iter()
                .filter(|setting| setting.name == name)
                .rev()
                .find_map(|setting| setting.card)?;
            let message = format!(
                "`{name}` is {} on this card, but {} in the formulas",
                number(on_card),
                number(value)
            );
            let finding = Finding::new(&MISMATCH, self.tree.card(card).blame(Field::F4), message);
            (!is_close([on_card, value], TOLERANCE)).then(|| ((own.to_owned(), on_card.to_string()), finding))
        };
        parameters_in_force(self.tree, self.decoded).into_iter().filter_map(other).collect()
    }

    fn first_difference(&self, instance: &Instance) -> Option<Finding> {
        match Written::new(self.tree, instance, "", self.options) {
            Ok(fresh) => self.compared(instance, &fresh, false),
            Err(finding) => Some(not_compared(finding.span, &finding.message)),
        }
    }

    /// Compares the cards with those that the formulas give now. A hint gives way to a warning.
    fn compared(&self, instance: &Instance, fresh: &Written, is_generated: bool) -> Option<Finding> {
        let decoded = decode(&fresh.tree, &fresh.options).ok()?;
        if let Some(error) = decoded.findings.iter().find(|finding| finding.is_error()) {
            return Some(not_compared(fresh.source_of(error.span), &error.message));
        }
        let long_name = |short: &str, long: &str| (Name::of_any_length(short), long.to_owned());
        let settings = Settings {
            tolerance: if is_generated { GENERATED_TOLERANCE } else { TOLERANCE },
            itemizes: false,
            moves_fixed: is_generated,
            patience: FORTRAN_STEPS,
            long_names: LongNames {
                variables: instance.variables().iter().map(|it| long_name(&it.sif_name, &it.name)).collect(),
                constraints: instance
                    .constraints()
                    .iter()
                    .map(|it| long_name(&it.sif_name, &it.name))
                    .collect(),
            },
            cancel: self.options.cancel.clone(),
        };
        let sides = [
            Side { tree: &fresh.tree, decoded: &decoded.relaxed() },
            Side { tree: self.tree, decoded: self.decoded },
        ];
        let outcome = compare(sides, &settings);
        let wording = Wording { tree: self.tree, instance, fresh, long_names: &settings.long_names };
        let graded =
            outcome.differences.iter().filter_map(|it| Some((severity(it.aspect, is_generated)?, it)));
        let gravest = graded.min_by_key(|&(severity, it)| {
            (Reverse(severity), it.aspect != Aspect::Variable, keeps_solutions(it.aspect))
        });
        gravest.map(|(severity, difference)| wording.finding(difference).with_severity(severity)).or_else(
            || {
                outcome.undecided.first()?;
                let failure =
                    instance.evaluate(&[]).err().map(|error| error.with_severity(Severity::Warning));
                failure.or_else(|| {
                    Some(not_compared(
                        instance.variables().first()?.span,
                        "no sample point could be evaluated",
                    ))
                })
            },
        )
    }
}

/// Cards by hand may say the same in another way, and add what formulas cannot say.
fn severity(aspect: Aspect, is_generated: bool) -> Option<Severity> {
    match aspect {
        Aspect::FixedStart => None,
        _ if is_generated => Some(Severity::Warning),
        Aspect::Restatement | Aspect::VariableScale | Aspect::Multiplier => None,
        Aspect::Scale => Some(Severity::Hint),
        _ => Some(Severity::Warning),
    }
}

fn keeps_solutions(aspect: Aspect) -> bool {
    matches!(aspect, Aspect::Start | Aspect::Multiplier | Aspect::VariableScale)
}

fn not_compared(span: Span, reason: &str) -> Finding {
    let message = format!("the cards are not compared with the formulas: {reason}");
    Finding::new(&MISMATCH, span, message).with_severity(Severity::Hint)
}
