//! Makes the model of the merit function from the problem's derivatives.

use sif_model::{GroupKind, Problem, Rows};

use super::functions::{Functions, Point};
use super::merit::Merit;
use super::model::{Model, Step, Term};
use super::state::State;
use crate::linear::vector::finite_or_zero;

/// Fills models of one pattern.
///
/// The model's rows are the constraints, followed by the groups with a nonlinear function. Fixed variables are left
/// out of its matrices.
pub(super) struct Modelling<'p> {
    problem: &'p Problem,
    bent_groups: Vec<u32>,
    /// For each entry of the model's matrices, the place of its value in the problem's.
    element_places: Vec<u32>,
    row_places: Vec<u32>,
    /// For each group, the weight of its value in the Lagrangian, and that of its argument's Hessian.
    group_weights: Vec<f64>,
    factors: Vec<f64>,
    /// The slope that the last step's model foresaw for each convex group of the objective.
    predicted_slopes: Vec<(u32, f64)>,
}

impl<'p> Modelling<'p> {
    pub(super) fn new(functions: &Functions<'p>) -> (Self, Model) {
        let problem = functions.evaluator.problem();
        let (variables, groups) = (problem.variables(), problem.groups());
        let can_move =
            |variable: u32| variables.lower[variable as usize] < variables.upper[variable as usize];
        let bent_groups: Vec<u32> =
            (0..).zip(&groups.types).filter_map(|(group, kind)| kind.map(|_| group)).collect();

        let jacobian = functions.jacobian.pattern();
        let (mut rows, mut row_places) = (Rows::default(), Vec::new());
        for &group in problem.constraints().groups.iter().chain(&bent_groups) {
            let kept = jacobian.range(group as usize).filter(|&place| can_move(jacobian.entries()[place]));
            rows.push(kept.clone().map(|place| jacobian.entries()[place]));
            row_places.extend(kept.map(|place| place as u32));
        }
        let (elements, element_places) = both_triangles(functions.hessian.pattern(), can_move);
        let zeros = || vec![0.0; problem.group_count()];
        let modelling = Self {
            problem,
            bent_groups,
            element_places,
            row_places,
            group_weights: zeros(),
            factors: zeros(),
            predicted_slopes: Vec::new(),
        };
        (modelling, Model::new(elements, rows))
    }

    /// Models the merit function. Curvature is weighted by the predicted multipliers, or by the estimates.
    pub(super) fn fill(&mut self, model: &mut Model, state: &mut State<'_>, uses_predictions: bool) {
        let State { functions, merit, point, estimated, predicted, .. } = state;
        let curvature_multipliers =
            if uses_predictions { &predicted.multipliers } else { &estimated.multipliers };
        let variables = self.problem.variables();
        model.origin.copy_from_slice(&point.x);
        for (variable, (x, scale)) in point.x.iter().zip(&model.scales).enumerate() {
            model.gradient[variable] = estimated.gradient[variable] * scale;
            model.lower[variable] = (variables.lower[variable] - x) / scale;
            model.upper[variable] = (variables.upper[variable] - x) / scale;
        }
        for (weight, &kind) in self.group_weights.iter_mut().zip(&self.problem.groups().kinds) {
            *weight = if kind == GroupKind::Objective { merit.sign } else { 0.0 };
        }
        for (&group, &multiplier) in self.problem.constraints().groups.iter().zip(curvature_multipliers) {
            self.group_weights[group as usize] = multiplier;
        }
        self.fill_rows(model, functions, merit, point);
        self.fill_elements(model, functions);
    }

    fn fill_rows(&self, model: &mut Model, functions: &Functions<'_>, merit: &Merit<'_>, point: &Point) {
        let (slopes, curvatures) =
            (functions.evaluator.group_slopes(), functions.evaluator.group_curvatures());
        let constraints = self.problem.constraints().groups.iter().zip(&point.constraints).enumerate();
        let constraints =
            constraints.map(|(i, (&group, &value))| (slopes[group as usize], merit.term(i, value)));
        let bend = |group: usize| finite_or_zero(self.group_weights[group] * curvatures[group]);
        let bent = self.bent_groups.iter().map(|&group| (1.0, Term::square(bend(group as usize))));
        let (values, columns) = (functions.jacobian.values(), model.rows.pattern.entries());
        for (row, (factor, term)) in constraints.chain(bent).enumerate() {
            model.terms[row] = term;
            let range = model.rows.pattern.range(row);
            let sources = self.row_places[range.clone()].iter().zip(&columns[range.clone()]);
            for (entry, (&place, &column)) in model.rows.values[range].iter_mut().zip(sources) {
                *entry = finite_or_zero(factor * values[place as usize] * model.scales[column as usize]);
            }
        }
    }

    fn fill_elements(&mut self, model: &mut Model, functions: &mut Functions<'_>) {
        let weighted_slopes = self.group_weights.iter().zip(functions.evaluator.group_slopes());
        self.factors
            .iter_mut()
            .zip(weighted_slopes)
            .for_each(|(factor, (weight, slope))| *factor = weight * slope);
        self.predicted_slopes.iter().for_each(|&(group, slope)| self.factors[group as usize] = slope);
        functions.hessian.update(&functions.evaluator, &self.factors);
        let (values, columns) = (functions.hessian.values(), model.elements.pattern.entries());
        for (row, scale) in model.scales.iter().enumerate() {
            let range = model.elements.pattern.range(row);
            let sources = self.element_places[range.clone()].iter().zip(&columns[range.clone()]);
            for (entry, (&place, &column)) in model.elements.values[range].iter_mut().zip(sources) {
                *entry = finite_or_zero(values[place as usize] * scale * model.scales[column as usize]);
            }
        }
    }

    /// Foresees the multipliers and the groups' slopes at the end of `step`, for the next model. On a
    /// sum of squares that gives Gauss-Newton where the residuals can vanish, and Newton elsewhere.
    pub(super) fn predict(&mut self, model: &Model, step: &Step, state: &mut State<'_>) {
        let mut rows = model.terms.iter().zip(&step.row_values);
        let multipliers = state.predicted.multipliers.iter_mut().zip(&state.estimated.multipliers);
        for ((predicted, estimate), (term, &value)) in multipliers.zip(&mut rows) {
            *predicted = if term.curvature(value) == 0.0 { 0.0 } else { estimate + term.slope(value) };
        }
        self.predicted_slopes.clear();
        let (kinds, slopes) = (&self.problem.groups().kinds, state.functions.evaluator.group_slopes());
        for (&group, (term, &value)) in self.bent_groups.iter().zip(rows) {
            if term.weight > 0.0 && kinds[group as usize] == GroupKind::Objective {
                self.predicted_slopes
                    .push((group, state.merit.sign * slopes[group as usize] + term.slope(value)));
            }
        }
    }

    /// Goes back to the true slopes. False if there were no others.
    pub(super) fn forget_slopes(&mut self) -> bool {
        self.predicted_slopes.drain(..).len() > 0
    }

    /// By how much each row's true change from `from` to `to` differs from that of the step's model.
    pub(super) fn row_errors(&self, from: &Point, to: &Point, step: &Step, errors: &mut [f64]) {
        let constraints = to.constraints.iter().zip(&from.constraints).map(|(to, from)| to - from);
        let bent = self
            .bent_groups
            .iter()
            .map(|&group| to.arguments[group as usize] - from.arguments[group as usize]);
        for ((error, change), modelled) in
            errors.iter_mut().zip(constraints.chain(bent)).zip(&step.row_values)
        {
            *error = change - modelled;
        }
    }
}

/// The symmetric pattern of a lower triangle, and each entry's place in that triangle.
fn both_triangles(lower: &Rows<u32>, is_kept: impl Fn(u32) -> bool) -> (Rows<u32>, Vec<u32>) {
    let entries = |row: u32| {
        lower[row as usize].iter().copied().zip(lower.range(row as usize).map(|place| place as u32))
    };
    let mirrored = (0..lower.len() as u32).flat_map(|row| {
        entries(row)
            .filter(move |&(column, _)| column != row)
            .map(move |(column, place)| (column, (row, place)))
    });
    let upper = Rows::from_pairs(lower.len(), mirrored);
    let (mut pattern, mut places) = (Rows::default(), Vec::new());
    for (row, upper) in (0..).zip(upper.iter()) {
        let kept =
            entries(row).chain(upper.iter().copied()).filter(|&(column, _)| is_kept(row) && is_kept(column));
        pattern.push(kept.clone().map(|(column, _)| column));
        places.extend(kept.map(|(_, place)| place));
    }
    (pattern, places)
}
