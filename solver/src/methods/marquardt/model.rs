//! The quadratic model of the merit, damped until it is convex, and its factors.

use super::damping::{Damping, Stuck};
use super::merit::Merit;
use super::normal_matrix::NormalMatrix;
use crate::Stop;
use crate::linear::{Factors, MatrixKind, TooLarge};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Curvature {
    Hessian,
    /// Gauss-Newton: without the elements' curvature inside nonlinear groups. Negative curvature of a group, or of an
    /// element of one variable, is replaced by its absolute value.
    Convex,
}

pub(super) struct Model {
    normal: NormalMatrix,
    factors: Factors,
    stop: Stop,
    /// What the matrix holds.
    pub(super) curvature: Curvature,
    /// The matrix's diagonal, with the ridge and before any damping.
    diagonal: Vec<f64>,
    /// Whether each variable stays at its bound.
    is_held: Vec<bool>,
    by_group: Vec<f64>,
    by_element: Vec<f64>,
    pub(super) factorizations: usize,
}

impl Model {
    pub(super) fn new(merit: &Merit<'_>, stop: &Stop) -> Result<Self, TooLarge> {
        let problem = merit.problem;
        let normal = NormalMatrix::new(problem, merit.jacobian.pattern())?;
        Ok(Self {
            factors: Factors::new(&normal.matrix, MatrixKind::Definite, stop)?,
            normal,
            stop: stop.clone(),
            curvature: Curvature::Convex,
            diagonal: vec![0.0; problem.variable_count()],
            is_held: vec![false; problem.variable_count()],
            by_group: vec![0.0; problem.group_count()],
            by_element: vec![0.0; problem.element_count()],
            factorizations: 0,
        })
    }

    /// About how many multiplications a factorisation takes.
    pub(super) fn multiplications(&self) -> f64 {
        self.factors.multiplications()
    }

    /// Models the merit at its point.
    pub(super) fn assemble(&mut self, merit: &mut Merit<'_>, curvature: Curvature) {
        let by_group = merit.point.slopes.iter().zip(&merit.point.curvatures);
        for (factor, (&slope, &outer)) in self.by_group.iter_mut().zip(by_group) {
            *factor = if curvature == Curvature::Hessian || outer == 0.0 { slope } else { 0.0 };
        }
        if curvature == Curvature::Hessian {
            self.normal.elements.update(&merit.evaluator, &self.by_group);
            self.normal.assemble(&merit.jacobian, &merit.point.curvatures);
        } else {
            self.mirror_elements(merit);
            self.normal.elements.update(&merit.evaluator, &self.by_group);
            self.by_group.iter_mut().zip(&merit.point.curvatures).for_each(|(size, own)| *size = own.abs());
            self.normal.assemble(&merit.jacobian, &self.by_group);
        }
        for (row, diagonal) in self.diagonal.iter_mut().enumerate() {
            *diagonal = self.normal.matrix.diagonal(row) + merit.ridge;
        }
        self.hold_variables(merit);
        self.curvature = curvature;
    }

    /// Flips the sign of each one-variable element's negative curvature, given the groups' factors in `by_group`.
    fn mirror_elements(&mut self, merit: &mut Merit<'_>) {
        let problem = merit.problem;
        self.by_element.fill(0.0);
        for (uses, &factor) in
            problem.groups().elements.iter().zip(&self.by_group).filter(|(_, factor)| **factor != 0.0)
        {
            uses.iter().for_each(|term| self.by_element[term.index as usize] += factor * term.factor);
        }
        for (element, &factor) in self.by_element.iter().enumerate().filter(|(_, factor)| **factor != 0.0) {
            if problem.element_types()[problem.elements().types[element] as usize].dimension() == 1 {
                let mut curvature = [0.0];
                merit.evaluator.element_hessian(element, &mut curvature);
                merit.evaluator.set_element_hessian(element, &[curvature[0].copysign(factor)]);
            }
        }
    }

    /// Holds each variable that the gradient presses against a bound, by clearing its row and column.
    fn hold_variables(&mut self, merit: &Merit<'_>) {
        let bounds = merit.problem.variables();
        for (j, (&x, &slope)) in merit.point.x.iter().zip(&merit.point.gradient).enumerate() {
            self.is_held[j] =
                (x <= bounds.lower[j] && slope >= 0.0) || (x >= bounds.upper[j] && slope <= 0.0);
        }
        if !self.is_held.contains(&true) {
            return;
        }
        for (row, &is_row_held) in self.is_held.iter().enumerate() {
            let (columns, values) = self.normal.matrix.row_mut(row);
            for (value, &column) in values.iter_mut().zip(columns) {
                if is_row_held || self.is_held[column as usize] {
                    *value = 0.0;
                }
            }
        }
    }

    /// Factorises the damped model. If that fails, it switches to the convex model, and then raises the damping.
    pub(super) fn factorize(&mut self, merit: &mut Merit<'_>, damping: &mut Damping) -> Result<(), Stuck> {
        loop {
            self.stop.check().map_err(|_| Stuck)?;
            self.factorizations += 1;
            for (j, own) in self.diagonal.iter().enumerate() {
                self.normal.matrix.set_diagonal(j, if self.is_held[j] { 1.0 } else { own + damping.of(j) });
            }
            match (self.factors.factorize(&self.normal.matrix, 0, &self.stop), self.curvature) {
                (Ok(_), _) => return Ok(()),
                (Err(_), Curvature::Hessian) => self.assemble(merit, Curvature::Convex),
                (Err(_), Curvature::Convex) => damping.raise()?,
            }
        }
    }

    /// Multiplies `vector` by the inverse of the damped matrix. Held variables get zero.
    pub(super) fn solve(&mut self, vector: &mut [f64]) {
        vector
            .iter_mut()
            .zip(&self.is_held)
            .filter(|(_, is_held)| **is_held)
            .for_each(|(entry, _)| *entry = 0.0);
        self.factors.solve(vector);
    }

    /// Sets `product` to the damped matrix times `vector`.
    pub(super) fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        self.normal.matrix.multiply(vector, product);
    }
}
