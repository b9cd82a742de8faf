//! A summary of a problem: what `sif-check info` shows.

use serde::Serialize;
use sif_model::classify::Class;
use sif_model::{DecodeOptions, Decoded, GroupKind};
use sif_syntax::{Card, CardKind, Field, Setting, Tree, parse_real};

use crate::source::header;
use crate::source::recorded::{self, Size};

/// A problem's sizes, classification and settable parameters. It serialises as `sif-check info --json` prints it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The problem's name.
    pub name: String,
    /// How many there are of each thing.
    pub sizes: Sizes,
    /// The classification that fits the problem, with the stated smoothness and origin.
    pub classification: String,
    /// The classification in the file's comment.
    pub stated_classification: Option<String>,
    /// The objective value of the `*LO SOLTN` comment.
    pub solution: Option<f64>,
    /// The `$-PARAMETER` settings.
    pub parameters: Vec<Parameter>,
}

/// The sizes of a problem.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the count that its name says")]
pub struct Sizes {
    pub variables: usize,
    pub free_variables: usize,
    pub fixed_variables: usize,
    pub integer_variables: usize,
    pub constraints: usize,
    pub equalities: usize,
    pub objective_groups: usize,
    pub elements: usize,
    pub linear_coefficients: usize,
}

/// A parameter that users may set.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// Whether it is an integer.
    pub integer: bool,
    /// The value in use; `None` if no card sets it.
    pub value: Option<f64>,
    /// The values that the file offers, live or commented out.
    pub offered: Vec<f64>,
}

impl Info {
    /// Describes a problem that was decoded without errors.
    pub fn of(tree: &Tree, decoded: &Decoded, options: &DecodeOptions) -> Self {
        let problem = &decoded.problem;
        let (variables, kinds) = (problem.variables(), &problem.groups().kinds);
        let bounds = || variables.lower.iter().zip(&variables.upper);
        let stated = header::classification(tree).map(|span| tree.slice(span));
        let sizes = Sizes {
            variables: problem.variable_count(),
            free_variables: bounds()
                .filter(|(lower, upper)| lower.is_infinite() && upper.is_infinite())
                .count(),
            fixed_variables: bounds().filter(|(lower, upper)| lower == upper).count(),
            integer_variables: variables.integer.iter().filter(|&&is_integer| is_integer).count(),
            constraints: problem.constraint_count(),
            equalities: kinds.iter().filter(|&&kind| kind == GroupKind::Equal).count(),
            objective_groups: kinds.len() - problem.constraint_count(),
            elements: problem.element_count(),
            linear_coefficients: problem.groups().linear.entries().len(),
        };
        Self {
            name: problem.name().to_owned(),
            sizes,
            classification: Class::of(tree, problem, &options.cancel).spelled(stated.unwrap_or_default()),
            stated_classification: stated.map(str::to_owned),
            solution: recorded_solution(tree, decoded),
            parameters: parameters(tree, decoded),
        }
    }
}

/// The objective value that the file records in a `*LO SOLTN` comment.
///
/// It is given only if it surely belongs to the size that was decoded: its label, as in `*LO SOLTN(50)`,
/// fits that size, or the file has no other.
pub fn recorded_solution(tree: &Tree, decoded: &Decoded) -> Option<f64> {
    let (parameters, settings) = (parameters(tree, decoded), tree.settings());
    let sizes = parameters.iter().filter_map(|parameter| {
        let (name, value) = (parameter.name.as_str(), parameter.value?);
        let card = setting_card(tree, settings.iter().find(|setting| setting.name == name)?)?;
        let is_overridden = parse_real(card.text(Field::F4)) != Some(value);
        Some(Size { name, is_integer: parameter.integer, value, offered: &parameter.offered, is_overridden })
    });
    recorded::solution(tree, &sizes.collect::<Vec<_>>(), decoded.problem.variable_count())
}

/// The values that the `$-PARAMETER` cards had in decoding, in the order of the text.
pub fn parameters_in_force(tree: &Tree, decoded: &Decoded) -> Vec<(String, f64)> {
    parameters(tree, decoded).into_iter().filter_map(|one| Some((one.name, one.value?))).collect()
}

fn parameters(tree: &Tree, decoded: &Decoded) -> Vec<Parameter> {
    let mut parameters: Vec<Parameter> = Vec::new();
    for setting in tree.settings() {
        let position = parameters
            .iter()
            .position(|parameter| parameter.name == setting.name)
            .unwrap_or(parameters.len());
        if position == parameters.len() {
            let (name, value) = (setting.name.to_owned(), value_in_use(tree, decoded, &setting));
            parameters.push(Parameter { name, integer: setting.is_integer, value, offered: Vec::new() });
        }
        let offered = &mut parameters[position].offered;
        offered.extend(parse_real(setting.value).filter(|value| !offered.contains(value)));
    }
    parameters
}

fn value_in_use(tree: &Tree, decoded: &Decoded, setting: &Setting) -> Option<f64> {
    decoded.activity(setting_card(tree, setting)?.id()).map(|activity| activity.least)
}

/// The last live card that is marked with a setting's name, or else the last that gives the name a number.
fn setting_card<'t>(tree: &'t Tree, setting: &Setting) -> Option<Card<'t>> {
    let kind =
        if setting.is_integer { CardKind::Integer } else { CardKind::Real }(sif_syntax::Operation::Number);
    let cards =
        || tree.cards().filter(|card| card.kind() == Some(kind) && card.text(Field::F2) == setting.name);
    cards()
        .rfind(|card| tree.slice(card.whole_span()).contains("$-PARAMETER"))
        .or_else(|| cards().next_back())
}
