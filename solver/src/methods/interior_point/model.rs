//! The problem as the method sees it: scaled, without fixed variables, and without constraints that are constant or
//! have no bounds.

use sif_model::{ArgumentJacobian, Derivatives, Evaluator, GroupKind, Order, Problem, Rows};

use super::settings::SETTINGS;
use crate::linear::vector::norm_inf;
use crate::optimality::{Errors, stationarity_error, stationarity_unit, violation};
use crate::run::Run;

/// Marks a fixed variable in [`Model::columns`].
pub(super) const FIXED: u32 = u32::MAX;

/// The scaled functions at a point. The derivatives are there only after [`Model::differentiate`].
#[derive(Clone, Default)]
pub(super) struct Functions {
    pub(super) objective: f64,
    pub(super) rows: Vec<f64>,
    pub(super) gradient: Vec<f64>,
    /// Beside the entries of [`Model::jacobian_pattern`].
    pub(super) jacobian: Vec<f64>,
}

impl Functions {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.objective = other.objective;
        self.rows.copy_from_slice(&other.rows);
        self.gradient.copy_from_slice(&other.gradient);
        self.jacobian.copy_from_slice(&other.jacobian);
    }
}

/// A constraint that can be violated and that a free variable enters.
pub(super) struct Row {
    constraint: usize,
    group: usize,
    pub(super) scale: f64,
    /// The bounds before scaling.
    pub(super) lower: f64,
    pub(super) upper: f64,
}

pub(super) struct Model<'p> {
    pub(super) problem: &'p Problem,
    pub(super) evaluator: Evaluator<'p>,
    pub(super) arguments: ArgumentJacobian,
    /// The problem's variable of each column, and the column of each variable.
    pub(super) variables: Vec<usize>,
    pub(super) columns: Vec<u32>,
    pub(super) rows: Vec<Row>,
    pub(super) jacobian_pattern: Rows<u32>,
    /// Where `arguments` keeps each entry of the Jacobian.
    jacobian_sources: Vec<u32>,
    objective_groups: Vec<usize>,
    /// Negative when maximising.
    pub(super) objective_scale: f64,
    /// Whether no free variable enters the objective.
    pub(super) is_feasibility_problem: bool,
    /// All variables at the last evaluation, and the order of derivatives computed there.
    x: Vec<f64>,
    evaluated: Option<Order>,
    /// The error message of the last evaluation that failed.
    pub(super) fault: Option<String>,
    pub(super) derivative_evaluations: usize,
}

impl<'p> Model<'p> {
    pub(super) fn new(problem: &'p Problem, run: &Run<'_>, derivatives: Derivatives) -> Self {
        let (bounds, constraints) = (problem.variables(), problem.constraints());
        let variables: Vec<usize> =
            (0..problem.variable_count()).filter(|&j| bounds.lower[j] < bounds.upper[j]).collect();
        let mut columns = vec![FIXED; problem.variable_count()];
        variables.iter().zip(0..).for_each(|(&variable, column)| columns[variable] = column);

        let arguments = ArgumentJacobian::new(problem);
        let (mut rows, mut jacobian_pattern, mut jacobian_sources) =
            (Vec::new(), Rows::default(), Vec::new());
        for (constraint, &group) in constraints.groups.iter().enumerate() {
            let (group, lower, upper) =
                (group as usize, constraints.lower[constraint], constraints.upper[constraint]);
            let entries = free_entries(&arguments, &columns, group);
            if (lower.is_finite() || upper.is_finite()) && entries.clone().next().is_some() {
                rows.push(Row { constraint, group, scale: 1.0, lower, upper });
                jacobian_pattern.push(entries.clone().map(|(column, _)| column));
                jacobian_sources.extend(entries.map(|(_, source)| source as u32));
            }
        }
        let objective_groups: Vec<usize> = (0..problem.group_count())
            .filter(|&group| problem.groups().kinds[group] == GroupKind::Objective)
            .filter(|&group| free_entries(&arguments, &columns, group).next().is_some())
            .collect();

        let mut evaluator = Evaluator::new(problem, derivatives);
        evaluator.set_cancel(run.stop.cancel.clone());
        Self {
            problem,
            evaluator,
            arguments,
            variables,
            columns,
            rows,
            jacobian_pattern,
            jacobian_sources,
            is_feasibility_problem: objective_groups.is_empty(),
            objective_groups,
            objective_scale: run.options.sign(),
            x: bounds.lower.clone(),
            evaluated: None,
            fault: None,
            derivative_evaluations: 0,
        }
    }

    /// The number of free variables.
    pub(super) fn width(&self) -> usize {
        self.variables.len()
    }

    /// Whether the multipliers have no part in the Hessian.
    pub(super) fn has_linear_rows_only(&self) -> bool {
        let groups = self.problem.groups();
        self.rows.iter().all(|row| groups.types[row.group].is_none() && groups.elements[row.group].is_empty())
    }

    /// The bounds of a column.
    pub(super) fn bounds(&self, column: usize) -> (f64, f64) {
        let (bounds, variable) = (self.problem.variables(), self.variables[column]);
        (bounds.lower[variable], bounds.upper[variable])
    }

    /// Room for the functions at one point.
    pub(super) fn blank_functions(&self) -> Functions {
        Functions {
            objective: 0.0,
            rows: vec![0.0; self.rows.len()],
            gradient: vec![0.0; self.width()],
            jacobian: vec![0.0; self.jacobian_sources.len()],
        }
    }

    /// Brings the evaluator to the point whose free variables begin `unknowns`. False if that fails.
    pub(super) fn move_to(&mut self, unknowns: &[f64], order: Order) -> bool {
        let mut moved = false;
        for (&variable, &value) in self.variables.iter().zip(unknowns) {
            moved |= std::mem::replace(&mut self.x[variable], value) != value;
        }
        if !moved && (self.evaluated == Some(order) || self.evaluated == Some(Order::Hessian)) {
            return true;
        }
        self.evaluated = None;
        if let Err(fault) = self.evaluator.evaluate(&self.x, order) {
            self.fault = Some(fault.to_string());
            return false;
        }
        if order != Order::Value {
            self.arguments.update(&self.evaluator);
            self.derivative_evaluations += 1;
        }
        self.evaluated = Some(order);
        true
    }

    /// Sets the objective and the rows. False if one is not finite.
    pub(super) fn evaluate(&mut self, unknowns: &[f64], functions: &mut Functions) -> bool {
        if !self.move_to(unknowns, Order::Value) {
            return false;
        }
        let values = self.evaluator.group_values();
        functions.objective = self.objective_scale * self.evaluator.objective();
        for (value, row) in functions.rows.iter_mut().zip(&self.rows) {
            *value = row.scale * values[row.group];
        }
        functions.objective.is_finite() && norm_inf(&functions.rows).is_finite()
    }

    /// Sets the gradient and the Jacobian. False if an entry is not finite.
    pub(super) fn differentiate(&mut self, unknowns: &[f64], functions: &mut Functions) -> bool {
        if !self.move_to(unknowns, Order::Hessian) {
            return false;
        }
        let (slopes, entries) = (self.evaluator.group_slopes(), self.arguments.values());
        functions.gradient.fill(0.0);
        for &group in &self.objective_groups {
            let factor = self.objective_scale * slopes[group];
            for (column, source) in free_entries(&self.arguments, &self.columns, group) {
                functions.gradient[column as usize] += factor * entries[source];
            }
        }
        for (index, row) in self.rows.iter().enumerate() {
            let (factor, range) = (row.scale * slopes[row.group], self.jacobian_pattern.range(index));
            for (entry, &source) in
                functions.jacobian[range.clone()].iter_mut().zip(&self.jacobian_sources[range])
            {
                *entry = factor * entries[source as usize];
            }
        }
        norm_inf(&functions.gradient).is_finite() && norm_inf(&functions.jacobian).is_finite()
    }

    /// Scales down the functions that are steep at the point where `unscaled` was differentiated.
    pub(super) fn choose_scales(&mut self, unscaled: &Functions, with_rows: bool) {
        self.objective_scale *= scale_for(&unscaled.gradient);
        for (at, row) in self.rows.iter_mut().enumerate().filter(|_| with_rows) {
            row.scale = scale_for(&unscaled.jacobian[self.jacobian_pattern.range(at)]);
        }
    }

    /// Sets what each group's value is multiplied by in the Lagrangian.
    pub(super) fn group_weights(&self, objective_weight: f64, multipliers: &[f64], weights: &mut [f64]) {
        for &group in &self.objective_groups {
            weights[group] = objective_weight * self.objective_scale;
        }
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            weights[row.group] = row.scale * multiplier;
        }
    }

    /// Sets `jt_y` to `J'y`.
    pub(super) fn jt_y(&self, functions: &Functions, multipliers: &[f64], jt_y: &mut [f64]) {
        jt_y.fill(0.0);
        for (row, multiplier) in multipliers.iter().enumerate() {
            let entries = &functions.jacobian[self.jacobian_pattern.range(row)];
            for (&column, entry) in self.jacobian_pattern[row].iter().zip(entries) {
                jt_y[column as usize] += entry * multiplier;
            }
        }
    }

    /// The largest violation of a row, in the problem's own terms.
    pub(super) fn violation(&self, functions: &Functions) -> f64 {
        let rows = self.rows.iter().zip(&functions.rows);
        rows.fold(0.0, |worst, (row, value)| violation(value / row.scale, row.lower, row.upper).max(worst))
    }

    /// A constraint that no free variable enters, and that the last evaluation found violated.
    pub(super) fn violated_constant_constraint(&self, tolerance: f64) -> Option<usize> {
        let (constraints, values) = (self.problem.constraints(), self.evaluator.group_values());
        constraints.groups.iter().enumerate().position(|(i, &group)| {
            violation(values[group as usize], constraints.lower[i], constraints.upper[i]) > tolerance
                && free_entries(&self.arguments, &self.columns, group as usize).next().is_none()
        })
    }

    /// The errors in the first-order conditions, in the problem's own terms.
    pub(super) fn errors(
        &self,
        unknowns: &[f64],
        functions: &Functions,
        multipliers: &[f64],
        jt_y: &[f64],
    ) -> Errors {
        let unscale = self.objective_scale.abs().recip();
        let mut stationarity: f64 = 0.0;
        for (column, (gradient, jt_y)) in functions.gradient.iter().zip(jt_y).enumerate() {
            let (lower, upper) = self.bounds(column);
            let descent = -(gradient + jt_y) * unscale;
            stationarity = stationarity.max(stationarity_error(descent, unknowns[column], lower, upper));
        }
        for ((row, value), multiplier) in self.rows.iter().zip(&functions.rows).zip(multipliers) {
            if row.lower < row.upper {
                let multiplier = multiplier * row.scale * unscale;
                stationarity =
                    stationarity.max(stationarity_error(multiplier, value / row.scale, row.lower, row.upper));
            }
        }
        let unit = stationarity_unit(norm_inf(&functions.gradient) * unscale, norm_inf(jt_y) * unscale);
        Errors { violation: self.violation(functions), stationarity: stationarity / unit }
    }

    /// The scaled multipliers of the rows, given those of the problem's constraints.
    pub(super) fn scaled_multipliers(&self, y: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| y[row.constraint] * self.objective_scale.abs() / row.scale).collect()
    }

    /// Writes a point in the problem's own terms.
    pub(super) fn unscale(&self, unknowns: &[f64], multipliers: &[f64], x: &mut [f64], y: &mut [f64]) {
        x.copy_from_slice(&self.x);
        self.variables.iter().zip(unknowns).for_each(|(&variable, &value)| x[variable] = value);
        y.fill(0.0);
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            y[row.constraint] = multiplier * row.scale / self.objective_scale.abs();
        }
    }
}

fn scale_for(gradient: &[f64]) -> f64 {
    (SETTINGS.largest_gradient / norm_inf(gradient)).clamp(SETTINGS.smallest_scale, 1.0)
}

/// The columns of the free variables in a group's argument, with their places in `arguments`.
pub(super) fn free_entries<'a>(
    arguments: &'a ArgumentJacobian,
    columns: &'a [u32],
    group: usize,
) -> impl Iterator<Item = (u32, usize)> + Clone + 'a {
    let pattern = arguments.pattern();
    let columns = pattern[group].iter().map(|&variable| columns[variable as usize]);
    columns.zip(pattern.range(group)).filter(|&(column, _)| column != FIXED)
}
