//! A problem's functions and sparse derivatives, in the form that Ipopt asks for.

use anyhow::{Result, ensure};
use sif_model::{ArgumentHessian, ArgumentJacobian, Derivatives, Evaluator, GroupKind, Order, Problem};

/// Ipopt takes the Hessian as a matrix, which a group of many variables fills.
const MOST_HESSIAN_TERMS: usize = 100_000_000;

pub struct Functions<'p> {
    problem: &'p Problem,
    evaluator: Evaluator<'p>,
    arguments: ArgumentJacobian,
    elements: ArgumentHessian,
    /// How far the current point has been evaluated.
    evaluated: Option<Order>,
    pub jacobian_positions: Vec<(u32, u32)>,
    pub hessian_positions: Vec<(u32, u32)>,
    /// Where each term of the Hessian goes: first the elements', then the nonlinear groups'.
    hessian_places: Vec<u32>,
    weights: Vec<f64>,
}

impl<'p> Functions<'p> {
    pub fn new(problem: &'p Problem) -> Result<Self> {
        let (arguments, elements) = (ArgumentJacobian::new(problem), ArgumentHessian::without_zeros(problem));
        let columns_of = |group: usize| &arguments.pattern()[group];
        let group_terms: usize =
            nonlinear_groups(problem).map(|group| columns_of(group).len().pow(2) / 2).sum();
        ensure!(group_terms <= MOST_HESSIAN_TERMS, "the Hessian is too dense to hand to Ipopt");
        let mut terms = positions(elements.pattern().iter());
        for columns in nonlinear_groups(problem).map(columns_of) {
            for (at, &row) in columns.iter().enumerate() {
                terms.extend(columns[..=at].iter().map(|&column| (row, column)));
            }
        }
        let mut hessian_positions = terms.clone();
        hessian_positions.sort_unstable();
        hessian_positions.dedup();
        Ok(Self {
            problem,
            evaluator: Evaluator::new(problem, Derivatives::AsWritten),
            evaluated: None,
            jacobian_positions: positions(
                problem.constraints().groups.iter().map(|&group| columns_of(group as usize)),
            ),
            hessian_places: terms
                .iter()
                .map(|term| hessian_positions.partition_point(|other| other < term) as u32)
                .collect(),
            hessian_positions,
            weights: vec![0.0; problem.group_count()],
            arguments,
            elements,
        })
    }

    /// Evaluates `x`, unless that has been done. False if it fails.
    pub fn move_to(&mut self, x: &[f64], is_new: bool, order: Order) -> bool {
        if is_new || self.evaluated < Some(order) {
            self.evaluated = self.evaluator.evaluate(x, order).ok().map(|()| order);
            if self.evaluated > Some(Order::Value) {
                self.arguments.update(&self.evaluator);
            }
        }
        self.evaluated.is_some()
    }

    pub fn objective(&self) -> f64 {
        self.evaluator.objective()
    }

    pub fn constraints(&self, out: &mut [f64]) {
        for (value, &group) in out.iter_mut().zip(&self.problem.constraints().groups) {
            *value = self.evaluator.group_values()[group as usize];
        }
    }

    pub fn gradient(&mut self, out: &mut [f64]) {
        self.set_weights(1.0, &[]);
        self.evaluator.gradient(&self.weights, out);
    }

    pub fn jacobian(&self, out: &mut [f64]) {
        let entries = self.problem.constraints().groups.iter().flat_map(|&group| {
            let slope = self.evaluator.group_slopes()[group as usize];
            self.argument_gradient(group as usize).iter().map(move |entry| slope * entry)
        });
        out.iter_mut().zip(entries).for_each(|(out, entry)| *out = entry);
    }

    pub fn hessian(&mut self, objective_weight: f64, multipliers: &[f64], out: &mut [f64]) {
        self.set_weights(objective_weight, multipliers);
        let factors: Vec<f64> =
            self.weights.iter().zip(self.evaluator.group_slopes()).map(|(a, b)| a * b).collect();
        self.elements.update(&self.evaluator, &factors);
        out.fill(0.0);
        let mut places = self.hessian_places.iter();
        let mut add = |term: f64| out[*places.next().expect("a place for each term") as usize] += term;
        self.elements.values().iter().copied().for_each(&mut add);
        for group in nonlinear_groups(self.problem) {
            let curvature = self.weights[group] * self.evaluator.group_curvatures()[group];
            let gradient = self.argument_gradient(group);
            for (at, entry) in gradient.iter().enumerate() {
                gradient[..=at].iter().for_each(|other| add(curvature * entry * other));
            }
        }
    }

    fn argument_gradient(&self, group: usize) -> &[f64] {
        &self.arguments.values()[self.arguments.pattern().range(group)]
    }

    fn set_weights(&mut self, objective_weight: f64, multipliers: &[f64]) {
        for (weight, &kind) in self.weights.iter_mut().zip(&self.problem.groups().kinds) {
            *weight = if kind == GroupKind::Objective { objective_weight } else { 0.0 };
        }
        for (&group, &multiplier) in self.problem.constraints().groups.iter().zip(multipliers) {
            self.weights[group as usize] = multiplier;
        }
    }
}

fn nonlinear_groups(problem: &Problem) -> impl Iterator<Item = usize> {
    (0..problem.group_count()).filter(|&group| problem.groups().types[group].is_some())
}

fn positions<'a>(rows: impl Iterator<Item = &'a [u32]>) -> Vec<(u32, u32)> {
    rows.zip(0..).flat_map(|(columns, row)| columns.iter().map(move |&column| (row, column))).collect()
}
