//! No value: the operation that fails, its card, and the start values behind it.

use sif_model::{Derivatives, EvaluationError, Evaluator, NonFinite, Order};

use super::case::{Case, number};
use super::explanation::{Explanation, Kind, Label};

const HELP: &str = "start inside the function's domain, and set bounds that keep the variables there";

/// What is not finite at the start point, or else at the last one.
pub(super) fn at_start(case: &Case) -> Option<Explanation> {
    let start = case.inside(&case.problem.variables().start);
    explain(&Point { case, x: &start, is_start: true }).or_else(|| at_last_point(case))
}

pub(super) fn at_last_point(case: &Case) -> Option<Explanation> {
    let x = case.inside(&case.solution.x);
    explain(&Point { case, x: &x, is_start: x == case.inside(&case.problem.variables().start) })
}

fn explain(point: &Point) -> Option<Explanation> {
    let mut nlp = point.case.nlp(Derivatives::AsWritten);
    for order in [Order::Value, Order::Gradient, Order::Hessian] {
        match nlp.evaluate(point.x, order) {
            Ok(()) => {}
            Err(EvaluationError::Fault { span, message, .. }) => {
                let whole = format!("the file's code fails at {}: {message}", point.name());
                let labels = vec![Label { span, message, indices: Vec::new() }];
                return Some(Explanation::new(
                    Kind::NotFinite,
                    whole,
                    "mend the code, or start elsewhere",
                    labels,
                ));
            }
            Err(_) => return None,
        }
        let evaluator = &*nlp.evaluator();
        if let Some(found) = point.element(evaluator, order).or_else(|| point.group(evaluator, order)) {
            return Some(found);
        }
    }
    None
}

struct Point<'a> {
    case: &'a Case<'a>,
    x: &'a [f64],
    is_start: bool,
}

impl Point<'_> {
    fn name(&self) -> &'static str {
        if self.is_start { "the start point" } else { "the last point" }
    }

    fn element(&self, evaluator: &Evaluator, order: Order) -> Option<Explanation> {
        let (problem, elements) = (self.case.problem, self.case.problem.elements());
        let kind = |element: usize| &problem.element_types()[elements.types[element] as usize];
        let mut is_seen = vec![false; problem.element_count()];
        let used = problem.groups().elements.entries().iter().map(|term| term.index as usize);
        let mut entries = Vec::new();
        let is_faulty = |&element: &usize| {
            let dimension = kind(element).dimension();
            entries.clear();
            entries.resize(
                if order == Order::Hessian { dimension * (dimension + 1) / 2 } else { dimension.max(1) },
                0.0,
            );
            match order {
                Order::Value => entries[0] = evaluator.element_value(element),
                Order::Gradient => evaluator.element_gradient(element, &mut entries),
                Order::Hessian => evaluator.element_hessian(element, &mut entries),
            }
            !std::mem::replace(&mut is_seen[element], true) && !entries.iter().all(|entry| entry.is_finite())
        };
        let faulty: Vec<_> = used.filter(is_faulty).collect();
        let &first = faulty.first()?;
        let variables: Vec<_> = elements.variables[first].iter().map(|&j| j as usize).collect();
        let inputs: Vec<_> =
            variables.iter().map(|&j| self.x[j]).chain(elements.parameters[first].iter().copied()).collect();
        let word = |&element: &usize| {
            let bindings = kind(element).variables.iter().zip(&elements.variables[element]).take(4);
            let bindings = bindings.map(|(own, &j)| {
                format!("{own} = `{}` = {}", self.case.variable(j as usize), number(self.x[j as usize]))
            });
            format!(
                "`{}` is not finite with {}",
                elements.names[element],
                bindings.collect::<Vec<_>>().join(", ")
            )
        };
        let of_same_type =
            faulty.iter().copied().filter(|&element| elements.types[element] == elements.types[first]);
        let users = self.case.label_each(
            of_same_type,
            |&element| self.case.decoded.origins.elements.get(element).copied(),
            word,
        );
        let owner = format!("the element `{}`", elements.names[first]);
        Some(self.explanation(&owner, order, kind(first).non_finite(&inputs, order), users, variables))
    }

    fn group(&self, evaluator: &Evaluator, order: Order) -> Option<Explanation> {
        let (problem, groups) = (self.case.problem, self.case.problem.groups());
        let results = match order {
            Order::Value => evaluator.group_values(),
            Order::Gradient => evaluator.group_slopes(),
            Order::Hessian => evaluator.group_curvatures(),
        };
        let arguments = evaluator.group_arguments();
        let faulty = (0..results.len()).filter(|&group| !results[group].is_finite());
        let first = faulty.clone().next()?;
        let inputs = [&[arguments[first]], &groups.parameters[first]].concat();
        let kind =
            groups.types[first].filter(|_| groups.scales[first] != 0.0 && arguments[first].is_finite());
        let cause = kind.and_then(|kind| problem.group_types()[kind as usize].non_finite(&inputs, order));
        let word = |&group: &usize| match groups.scales[group] {
            0.0 => format!("`{}` is divided by its scale, which is 0", groups.names[group]),
            _ => format!(
                "`{}` is not finite with the argument {}",
                groups.names[group],
                number(arguments[group])
            ),
        };
        let users =
            self.case.label_each(faulty, |&group| self.case.decoded.origins.groups.get(group).copied(), word);
        let of_elements =
            groups.elements[first].iter().flat_map(|term| &problem.elements().variables[term.index as usize]);
        let variables =
            groups.linear[first].iter().map(|term| &term.index).chain(of_elements).map(|&j| j as usize);
        Some(self.explanation(
            &format!("the group `{}`", groups.names[first]),
            order,
            cause,
            users,
            variables.collect(),
        ))
    }

    fn explanation(
        &self,
        owner: &str,
        order: Order,
        cause: Option<NonFinite>,
        users: Vec<Label>,
        variables: Vec<usize>,
    ) -> Explanation {
        let subject = match order {
            Order::Value => owner.to_owned(),
            Order::Gradient => format!("the gradient of {owner}"),
            Order::Hessian => format!("the Hessian of {owner}"),
        };
        let operation = cause.as_ref().and_then(|cause| cause.operation.as_deref());
        let because = operation.map(|operation| format!(": it takes {operation}")).unwrap_or_default();
        let message = format!("{subject} is not finite at {}{because}", self.name());
        let on_card = format!("{} is not finite in {owner}", operation.unwrap_or("this"));
        let card = cause.as_ref().map(|cause| self.case.label_card(cause.card, on_card));
        let labels = card.into_iter().chain(users).chain(self.start_labels(variables)).collect();
        Explanation::new(Kind::NotFinite, message, HELP, labels)
    }

    fn start_labels(&self, mut variables: Vec<usize>) -> Vec<Label> {
        let (origins, start) = (&self.case.decoded.origins, &self.case.problem.variables().start);
        variables.sort_unstable();
        variables.dedup();
        let setter = |j: usize| origins.start.get(j).copied().flatten();
        let word = |&j: &usize| {
            let (name, value) = (self.case.variable(j), number(self.x[j]));
            match setter(j) {
                _ if self.x[j] != start[j] => {
                    format!("`{name}` starts at {value}, where its bounds move {} to", number(start[j]))
                }
                Some(_) => format!("`{name}` starts at {value}"),
                None => format!("`{name}` starts at 0, since no card sets it"),
            }
        };
        let variables = variables.into_iter().filter(|_| self.is_start);
        self.case.label_each(variables, |&j| setter(j).or(origins.variables.get(j).copied()), word)
    }
}
