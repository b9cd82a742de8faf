//! Holds a file's cards to its formulas.

use sif_ampl::{CardsState, Instance, Model, cards_state};
use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Field, Finding, Fix, Safety, Severity, Tree};

use super::matching::namesakes;
use super::reading::{as_warnings, read_formulas};
use super::rules::MISMATCH;
use super::sample::{Pair, is_same};
use super::written::{Written, scalars};
use super::{conditions, objective};
use crate::selection::config::Config;
use crate::summary::formula::number;
use crate::summary::info::parameters_in_force;

/// The findings about the formulas of a file that has cards too. They are compared with `decoded`, if it is given.
pub(crate) fn findings(
    tree: &Tree,
    decoded: Option<&Decoded>,
    config: &Config,
    options: &DecodeOptions,
) -> Vec<Finding> {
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
        let size = self.other_sizes(instance).into_iter().next().map(|(_, finding)| finding);
        let finding = size.or_else(|| self.first_difference(instance, false))?;
        let written =
            self.options.parameters.is_empty().then(|| Written::new(self.tree, instance, "", self.options));
        let fix = written
            .and_then(Result::ok)
            .map(|new| Fix::new("Write the cards again", Safety::Unsafe, new.edits(self.tree)));
        Some(finding.with_help("the formulas have changed since the cards were written").with_fix(fix))
    }

    /// A `$-PARAMETER` is there to be changed, so the formulas are compared at the cards' values.
    fn against_edited(&self, instance: &Instance) -> Vec<Finding> {
        let (sizes, hints): (Vec<_>, Vec<_>) = self.other_sizes(instance).into_iter().unzip();
        if sizes.is_empty() {
            return Vec::from_iter(self.first_difference(instance, true));
        }
        let mut options = self.options.clone();
        options.parameters.extend(sizes);
        let found = match self.model.instantiate(&options) {
            Ok(resized) => Vec::from_iter(self.first_difference(&resized, true)),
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
            (!is_same(on_card, value)).then(|| ((own.to_owned(), on_card.to_string()), finding))
        };
        parameters_in_force(self.tree, self.decoded).into_iter().filter_map(other).collect()
    }

    fn first_difference(&self, instance: &Instance, seeks_cause: bool) -> Option<Finding> {
        let places = match self.match_variables(instance) {
            Ok(places) => places,
            Err(finding) => return Some(*finding),
        };
        let pair =
            Pair { tree: self.tree, decoded: self.decoded, instance, places, cancel: &self.options.cancel };
        let samples = pair.samples();
        if samples.is_empty() {
            let message =
                "the cards are not compared with the formulas, since no sample point could be evaluated";
            let hint =
                Finding::new(&MISMATCH, instance.variables()[0].span, message).with_severity(Severity::Hint);
            return Some(
                instance.evaluate(&[]).err().map_or(hint, |error| error.with_severity(Severity::Warning)),
            );
        }
        objective::compare(&pair, &samples, seeks_cause)
            .or_else(|| conditions::compare(&pair, &samples))
            .or_else(|| other_start(&pair))
    }

    /// For each variable of the formulas, its place on the cards.
    fn match_variables(&self, instance: &Instance) -> Result<Vec<usize>, Box<Finding>> {
        const REFUSAL: &str = "the variables cannot be matched by name";
        let (own, names) = (instance.variables(), &self.decoded.problem.variables().names);
        let spellings: Vec<_> = own.iter().map(|it| (it.name.as_str(), it.sif_name.as_str())).collect();
        let places = namesakes(&spellings, &names.iter().map(|name| name.as_str()).collect::<Vec<_>>());
        let mut is_taken = vec![false; names.len()];
        places.iter().flatten().for_each(|&place| is_taken[place] = true);
        let without_card = places.iter().position(Option::is_none).map(|at| &own[at]);
        let finding = match (is_taken.iter().position(|is_taken| !is_taken), without_card) {
            (None, None) => return Ok(places.into_iter().flatten().collect()),
            (None, Some(variable)) => {
                Finding::new(&MISMATCH, variable.span, format!("{REFUSAL}: `{}` has no card", variable.name))
            }
            (Some(place), _) => {
                let span = self.tree.card(self.decoded.origins.variables[place].card).blame(Field::F2);
                let mut finding = Finding::new(
                    &MISMATCH,
                    span,
                    format!("{REFUSAL}: `{}` is not in the formulas", names[place]),
                );
                finding
                    .related
                    .extend(without_card.map(|it| (it.span, format!("`{}` has no card", it.name))));
                finding
            }
        };
        let counts = format!("the cards have {} variables, and the formulas {}", names.len(), own.len());
        let advice = "give them the same names: `x[2,3]` in a formula is `X2,3`, or `X(I,J)` in a loop";
        Err(Box::new(finding.with_help(if names.len() == own.len() { advice.to_owned() } else { counts })))
    }
}

/// A fixed variable starts from its bound, whatever it is given.
fn other_start(pair: &Pair) -> Option<Finding> {
    let (own, starts) = (pair.instance.variables(), &pair.problem().variables().start);
    let at = (0..own.len())
        .find(|&at| own[at].lower != own[at].upper && !is_same(own[at].start, starts[pair.places[at]]))?;
    let place = pair.places[at];
    Some(pair.other_value(
        at,
        "start value",
        [starts[place], own[at].start],
        pair.decoded.origins.start[place],
    ))
}
