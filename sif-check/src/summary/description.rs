//! A whole problem in words and formulas: what `sif-check info` prints.

use serde::Serialize;
use sif_model::{DecodeOptions, Decoded, Name, Origin};
use sif_syntax::{PartKind, Span, Tree};

use crate::embedded::in_place_of_cards;
use crate::load::decode_whole;
use crate::load_error::LoadError;
use crate::sense::formulas_maximize;
use crate::summary::derivatives::{self, TypeStatus};
use crate::summary::formula::Formulas;
use crate::summary::info::Info;

/// A problem's summary and formulas. It serialises as `sif-check info --json` prints it.
#[derive(Clone, Debug, Serialize)]
pub struct Description {
    #[serde(flatten)]
    info: Info,
    derivatives: Vec<TypeStatus>,
    formulas: Statement,
    /// Whether the file's formulas maximise the negative of the objective here.
    #[serde(skip)]
    is_negated: bool,
    /// The NAME card.
    #[serde(skip)]
    heading: Span,
    /// The card of each of the parameters.
    #[serde(skip)]
    settings: Vec<Span>,
}

/// The problem as formulas. Each list may be cut short.
#[derive(Clone, Debug, Serialize)]
struct Statement {
    maximize: bool,
    objective: Vec<Row>,
    constraints: Vec<Row>,
    variables: Vec<Row>,
}

#[derive(Clone, Debug, Serialize)]
struct Row {
    name: String,
    formula: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    integer: bool,
    /// A variable's scale, unless it is 1. That of a group is part of its formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<f64>,
    #[serde(skip)]
    card: Span,
}

/// So many terms of a sum are shown however many rows there are.
const LEAST_TERMS: usize = 12;

impl Description {
    /// Describes a file in at most `most_rows` rows for each list. The rows of a list share `most_terms` terms.
    pub fn of(
        source: &Tree,
        options: &DecodeOptions,
        most_rows: usize,
        most_terms: usize,
    ) -> Result<Self, LoadError> {
        let written = in_place_of_cards(source, options)?;
        let (tree, options) = written.as_ref().map_or((source, options), |it| (&it.tree, &it.options));
        let at_source = |span| written.as_ref().map_or(span, |written| written.source_of(span));
        let decoded = decode_whole(tree, options).map_err(|error| match &written {
            Some(written) => written.refusal(error),
            None => error,
        })?;
        let (info, settings) = (Info::of(tree, &decoded, options), tree.settings());
        let heading = source.part(PartKind::Data).map(|part| part.keyword).unwrap_or_default();
        let setting = |name: &str| {
            let card =
                settings.iter().filter(|setting| setting.name == name).rev().find_map(|setting| setting.card);
            card.map_or(heading, |card| at_source(tree.card(card).whole_span()))
        };
        let card = |origin: &Origin| at_source(tree.card(origin.card).whole_span());
        Ok(Self {
            formulas: Statement::of(&decoded, most_rows, most_terms, &card),
            settings: info.parameters.iter().map(|parameter| setting(&parameter.name)).collect(),
            info,
            derivatives: derivatives::of(&decoded.problem, &options.cancel),
            is_negated: formulas_maximize(source, options),
            heading,
        })
    }

    /// The lines of text, each with the card that it tells of. `advice` says how to see the rows that are left out.
    pub fn lines(&self, advice: &str) -> Vec<(String, Span)> {
        let (info, sizes, formulas) = (&self.info, &self.info.sizes, &self.formulas);
        let mut lines: Vec<_> = self.summary().into_iter().map(|line| (line, self.heading)).collect();
        for (parameter, &card) in info.parameters.iter().zip(&self.settings) {
            let offered: Vec<_> = parameter.offered.iter().map(f64::to_string).collect();
            let value = parameter.value.map_or("(not set)".to_owned(), |value| value.to_string());
            lines.push((
                format!("parameter       {} = {value} (offered: {})", parameter.name, offered.join(", ")),
                card,
            ));
        }
        let verb = if formulas.maximize { "maximise" } else { "minimise" };
        let title = format!("{verb}{}", if sizes.objective_groups > 1 { " the sum of" } else { "" });
        let title = match self.is_negated {
            true => format!("the formulas maximise; the cards {title}"),
            false => title,
        };
        lines.extend(list(&title, &formulas.objective, sizes.objective_groups, advice));
        lines.extend(list("subject to", &formulas.constraints, sizes.constraints, advice));
        lines.extend(list("over", &formulas.variables, sizes.variables, advice));
        lines
    }

    fn summary(&self) -> Vec<String> {
        let (info, sizes) = (&self.info, &self.info.sizes);
        let variables = [
            (sizes.free_variables, "free"),
            (sizes.variables - sizes.free_variables - sizes.fixed_variables, "bounded"),
            (sizes.fixed_variables, "fixed"),
            (sizes.integer_variables, "integer"),
        ];
        let constraints =
            [(sizes.equalities, "equality"), (sizes.constraints - sizes.equalities, "inequality")];
        let parts = [
            (sizes.objective_groups, "objective group"),
            (sizes.elements, "element"),
            (sizes.linear_coefficients, "linear coefficient"),
        ];
        let parts = parts.map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }));
        let stated = info.stated_classification.as_ref().filter(|stated| **stated != info.classification);
        let stated = stated.map_or(String::new(), |stated| format!(" (the file says {stated})"));
        let mut lines = vec![
            info.name.clone(),
            String::new(),
            format!("variables       {}{}", sizes.variables, breakdown(&variables)),
            format!("constraints     {}{}", sizes.constraints, breakdown(&constraints)),
            format!("structure       {}", parts.join(", ")),
            format!("classification  {}{stated}", info.classification),
        ];
        lines.extend(derivatives::line(&self.derivatives));
        lines.extend(info.solution.map(|solution| format!("*LO SOLTN       {solution:?}")));
        lines
    }
}

impl Statement {
    fn of(decoded: &Decoded, most: usize, most_terms: usize, card: &dyn Fn(&Origin) -> Span) -> Self {
        let (problem, origins) = (&decoded.problem, &decoded.origins);
        let formulas =
            |rows: usize| Formulas::new(problem, (most_terms / rows.min(most).max(1)).max(LEAST_TERMS));
        let of_objective = formulas(problem.group_count() - problem.constraint_count());
        let (of_constraints, variables) = (formulas(problem.constraint_count()), problem.variables());
        let row = |name: &Name, formula, start, origin: Option<&Origin>| Row {
            name: name.to_string(),
            formula,
            start,
            integer: false,
            scale: None,
            card: origin.map(card).unwrap_or_default(),
        };
        let group =
            |at: usize, formula| row(&problem.groups().names[at], formula, None, origins.groups.get(at));
        let variable = |at: usize| Row {
            integer: variables.integer[at] || variables.zero_one[at],
            scale: Some(variables.scales[at]).filter(|&scale| scale != 1.0),
            ..row(
                &variables.names[at],
                of_objective.bounds(at),
                Some(variables.start[at]),
                origins.variables.get(at),
            )
        };
        let constraints = problem.constraints().groups.iter().take(most).enumerate();
        Self {
            maximize: problem.is_maximized(),
            objective: of_objective
                .objective_groups()
                .take(most)
                .map(|at| group(at, of_objective.group(at)))
                .collect(),
            constraints: constraints
                .map(|(at, &own)| group(own as usize, of_constraints.constraint(at)))
                .collect(),
            variables: (0..problem.variable_count()).take(most).map(variable).collect(),
        }
    }
}

fn breakdown(kinds: &[(usize, &str)]) -> String {
    let present: Vec<_> =
        kinds.iter().filter(|(count, _)| *count > 0).map(|(count, kind)| format!("{count} {kind}")).collect();
    if present.is_empty() { String::new() } else { format!(" ({})", present.join(", ")) }
}

fn list(title: &str, rows: &[Row], total: usize, advice: &str) -> Vec<(String, Span)> {
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return Vec::new() };
    let width = rows.iter().map(|row| row.formula.len()).max().unwrap_or(0);
    let mut lines = vec![(String::new(), first.card), (title.to_owned(), first.card)];
    lines.extend(rows.iter().map(|row| {
        let text = match row.start {
            Some(start) => {
                let number = |value: f64| sif_syntax::format_real(value + 0.0, 12);
                let scale = row.scale.map_or_else(String::new, |scale| format!(", scale {}", number(scale)));
                let integer = if row.integer { ", integer" } else { "" };
                format!("  {:width$}    from {}{integer}{scale}", row.formula, number(start))
            }
            None => format!("  {:12}{}", format!("{}:", row.name), row.formula),
        };
        (text, row.card)
    }));
    if total > rows.len() {
        lines.push((format!("  ... and {} more; {advice}", total - rows.len()), last.card));
    }
    lines
}
