//! No minimum: the variables that run away, or the term that has a pole.

use sif_model::{Derivatives, GroupKind, Order};

use super::case::{Case, listed, number};
use super::explanation::{Explanation, Kind};
use crate::Certificate;
use crate::linear::vector::norm_inf;

/// A variable runs away if it moves by this share of the fastest one's move.
const SHARE: f64 = 1e-3;

pub(super) fn explain(case: &Case) -> Option<Explanation> {
    let (variables, x) = (case.problem.variables(), &case.solution.x);
    let direction: Vec<f64> = match &case.solution.certificate {
        Some(Certificate::Unbounded { direction, .. }) => direction.clone(),
        Some(Certificate::Infeasible { .. }) | None => {
            x.iter().zip(case.inside(&variables.start)).map(|(x, start)| x - start).collect()
        }
    };
    let (least, rises) = (SHARE * norm_inf(&direction), |j: usize| direction[j] > 0.0);
    let is_open = |j: usize| if rises(j) { variables.upper[j] } else { variables.lower[j] }.is_infinite();
    let mut runaways: Vec<_> = (0..x.len()).filter(|&j| direction[j].abs() > least && is_open(j)).collect();
    runaways.sort_by(|&one, &other| direction[other].abs().total_cmp(&direction[one].abs()));
    if runaways.is_empty() {
        return pole(case);
    }
    let side = |j: usize| if rises(j) { "upper" } else { "lower" };
    let origins = &case.decoded.origins;
    let word = |&&j: &&usize| {
        let way = if rises(j) { "rises" } else { "falls" };
        format!("`{}` {way} without end, and has no {} bound", case.variable(j), side(j))
    };
    let mut labels = case.label_each(&runaways, |&&j| origins.variables.get(j).copied(), word);
    labels.extend(case.label_each(
        &runaways,
        |&&j| *if rises(j) { &origins.upper } else { &origins.lower }.get(j)?,
        |&&j| format!("this leaves `{}` with no {} bound", case.variable(j), side(j)),
    ));
    let names = listed(runaways.iter().map(|&j| case.variable(j)));
    let message = format!(
        "the objective improves without end as {names} run{} away",
        if runaways.len() > 1 { "" } else { "s" }
    );
    let help = "add the bound or the constraint that is missing, or check the signs in the objective";
    Some(Explanation::new(Kind::Unbounded, message, help, labels))
}

/// Explains a pole: no variable runs away, but one group of the objective has become huge.
fn pole(case: &Case) -> Option<Explanation> {
    let (groups, mut nlp) = (case.problem.groups(), case.nlp(Derivatives::AsWritten));
    nlp.evaluate(&case.solution.x, Order::Value).ok()?;
    let values = nlp.evaluator().group_values();
    let objective = (0..values.len()).filter(|&group| groups.kinds[group] == GroupKind::Objective);
    let group = objective.max_by(|&one, &other| values[one].abs().total_cmp(&values[other].abs()))?;
    let name = groups.names[group];
    let labels = case.label(
        case.decoded.origins.groups.get(group),
        format!("`{name}` has reached {}", number(values[group])),
    );
    let message =
        format!("the objective improves without end, though no variable runs away: `{name}` may have a pole");
    Some(Explanation::new(Kind::Unbounded, message, "bound its variables away from the pole", labels))
}
