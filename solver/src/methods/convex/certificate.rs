//! Proofs that a program has no solution.
//!
//! Each comes from an auxiliary program that always has one, and is checked against the original data.

use std::rc::Rc;

use super::program::{Bounds, PrimalDual, QuadraticProgram};
use super::search::Search;
use super::settings::SETTINGS;
use crate::linear::SparseMatrix;
use crate::linear::vector::{clip, dot, max_abs, norm_inf};
use crate::optimality::Tolerances;
use crate::{Certificate, Counts, Status, Stop};

pub(super) struct Refutation {
    /// The point of least violation, from which a ray starts.
    pub(super) x: Vec<f64>,
    pub(super) certificate: Certificate,
}

/// Looks for proofs, and counts the work.
pub(super) struct Prover<'a> {
    pub(super) program: &'a QuadraticProgram,
    pub(super) tolerances: Tolerances,
    pub(super) stop: &'a Stop,
    pub(super) counts: &'a mut Counts,
}

impl Prover<'_> {
    /// None if the program may well have a solution. Fails only if the solve must end.
    pub(super) fn refute(&mut self) -> Result<Option<Refutation>, Status> {
        let program = self.program;
        // The two least-violation programs are badly scaled and can miss a feasible point. The least-norm one finds
        // it.
        let auxiliaries: [fn(&QuadraticProgram) -> QuadraticProgram; 3] =
            [|it| least_violation(it, SETTINGS.proof_ridge), |it| least_violation(it, 0.0), least_norm];
        for auxiliary in auxiliaries {
            let Some(PrimalDual { mut x, .. }) = self.solve(auxiliary(program))? else { break };
            x.truncate(program.width());
            let violations = violations(program, &x);
            if norm_inf(&violations) <= self.tolerances.violation {
                let ray = self.solve(steepest_ray(program))?.and_then(|ray| ray_certificate(program, ray.x));
                return Ok(ray.map(|certificate| Refutation { x, certificate }));
            }
            if let Some(certificate) = farkas_certificate(program, &x, violations) {
                return Ok(Some(Refutation { x, certificate }));
            }
        }
        Ok(None)
    }

    fn solve(&mut self, auxiliary: QuadraticProgram) -> Result<Option<PrimalDual>, Status> {
        let Ok(mut search) = Search::new(Rc::new(auxiliary), SETTINGS.proof_tolerances, self.stop) else {
            return self.stop.check().map(|()| None);
        };
        let outcome = search.run(self.stop);
        self.counts.factorizations += search.stepper.kkt.factorizations;
        outcome.map(Some)
    }
}

/// The signed violation of each row. The squares' rows are only definitions, and have none.
fn violations(program: &QuadraticProgram, x: &[f64]) -> Vec<f64> {
    let violation = |row: usize| {
        let value = program.matrix.row_product(row, x);
        value - clip(value, program.rows.lower[row], program.rows.upper[row])
    };
    (0..program.height() - program.squares).map(violation).collect()
}

/// Minimises the sum of the squared violations, each of which is a new variable.
fn least_violation(program: &QuadraticProgram, ridge: f64) -> QuadraticProgram {
    let mut elastic =
        QuadraticProgram { variables: program.variables.clone(), ..QuadraticProgram::default() };
    (0..program.width()).for_each(|j| elastic.hessian.push([(j, ridge)]));
    for (row, violation) in (0..program.height() - program.squares).zip(program.width()..) {
        elastic.matrix.push(program.matrix.row(row).entries().chain([(violation, -1.0)]));
        elastic.rows.push(program.rows.lower[row], program.rows.upper[row]);
        elastic.hessian.push([(violation, SETTINGS.violation_weight)]);
        elastic.variables.push(f64::NEG_INFINITY, f64::INFINITY);
    }
    elastic.cost = vec![0.0; elastic.hessian.height()];
    elastic
}

/// Minimises `‖x‖²` among the feasible points.
fn least_norm(program: &QuadraticProgram) -> QuadraticProgram {
    let mut nearest = QuadraticProgram {
        cost: vec![0.0; program.width()],
        matrix: program.matrix.clone(),
        rows: program.rows.clone(),
        variables: program.variables.clone(),
        ..QuadraticProgram::default()
    };
    (0..program.width()).for_each(|j| nearest.hessian.push([(j, 1.0)]));
    nearest
}

/// Farkas' lemma: at the point of least violation, the violations are multipliers that prove infeasibility.
fn farkas_certificate(program: &QuadraticProgram, x: &[f64], mut y: Vec<f64>) -> Option<Certificate> {
    let contradiction = dot(&y, &y);
    let (mut z, mut sizes) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    for (row, column, entry) in program.matrix.entries().take_while(|entry| entry.0 < y.len()) {
        z[column] -= y[row] * entry;
        sizes[column] += (y[row] * entry).abs();
    }
    // Bound how far the weighted sum of the violations can fall, if each variable moves to its bound or by `reach`.
    let (mut undone, negligible) = (0.0, SETTINGS.negligible_multiplier * norm_inf(&y));
    for (j, z) in z.iter_mut().enumerate() {
        let room =
            if *z > 0.0 { program.variables.upper[j] - x[j] } else { x[j] - program.variables.lower[j] };
        let reach = SETTINGS.proof_radius * x[j].abs().max(1.0);
        undone += z.abs() * room.min(reach);
        if room > reach || z.abs() <= SETTINGS.negligible_multiplier * sizes[j] || sizes[j] <= negligible {
            *z = 0.0;
        }
    }
    y.iter_mut().filter(|y| y.abs() <= negligible).for_each(|y| *y = 0.0);
    z.truncate(x.len() - program.squares);
    (undone <= 0.5 * contradiction).then_some(Certificate::Infeasible { y, z })
}

/// Minimises the objective's slope over the recession directions `d` in the unit box with `Qd = 0`.
fn steepest_ray(program: &QuadraticProgram) -> QuadraticProgram {
    let cone = |bounds: &Bounds, size: f64| {
        let ends = |ends: &[f64], size: f64| {
            ends.iter().map(|end| if end.is_finite() { 0.0 } else { size }).collect()
        };
        Bounds { lower: ends(&bounds.lower, -size), upper: ends(&bounds.upper, size) }
    };
    let mut ray = QuadraticProgram {
        hessian: SparseMatrix::zero(program.width()),
        cost: slopes(program),
        matrix: program.matrix.clone(),
        rows: cone(&program.rows, f64::INFINITY),
        variables: cone(&program.variables, 1.0),
        ..QuadraticProgram::default()
    };
    for row in (0..program.width()).filter(|&j| program.variables.lower[j] < program.variables.upper[j]) {
        ray.matrix.push(program.hessian.row(row).entries());
        ray.rows.push(0.0, 0.0);
    }
    ray
}

/// The linear part of the objective, with the fixed variables at their values, scaled to a largest entry of 1.
fn slopes(program: &QuadraticProgram) -> Vec<f64> {
    let Bounds { lower, upper } = &program.variables;
    let fixed: Vec<f64> =
        lower.iter().zip(upper).map(|(&lower, &upper)| if lower == upper { lower } else { 0.0 }).collect();
    let slope = |j: usize| {
        if lower[j] == upper[j] { 0.0 } else { program.cost[j] + program.hessian.row_product(j, &fixed) }
    };
    let largest = max_abs((0..fixed.len()).map(slope)).max(f64::MIN_POSITIVE);
    (0..fixed.len()).map(|j| slope(j) / largest).collect()
}

fn ray_certificate(program: &QuadraticProgram, mut direction: Vec<f64>) -> Option<Certificate> {
    let cone = steepest_ray(program);
    let is_met = |(row, violation): (usize, &f64)| {
        let row = cone.matrix.row(row);
        let terms: f64 = row.entries().map(|(j, entry)| (entry * direction[j]).abs()).sum();
        violation.abs() <= SETTINGS.ray_tolerance * terms.max(0.1 * norm_inf(row.values).min(1.0))
    };
    let is_ray = violations(&cone, &direction).iter().enumerate().all(is_met)
        && norm_inf(&direction) >= 0.5
        && dot(&cone.cost, &direction) < -SETTINGS.least_ray_slope;
    direction.truncate(program.width() - program.squares);
    let size = norm_inf(&direction);
    direction.iter_mut().for_each(|entry| *entry /= size);
    (is_ray && size > 0.0).then_some(Certificate::Unbounded { direction })
}
