//! Seeded programs that are built around a known solution, or around a known lack of one.

use std::rc::Rc;

use super::certificate::Prover;
use super::presolve::presolve;
use super::program::{Bounds, PrimalDual, QuadraticProgram};
use super::search::{Progress, Search};
use crate::linear::SparseMatrix;
use crate::linear::vector::dot;
use crate::optimality::Tolerances;
use crate::{Certificate, Counts, Stop};

const TOLERANCES: Tolerances = Tolerances { violation: 1e-5, stationarity: 1e-5 };
const INFINITY: f64 = f64::INFINITY;

struct Random(fastrand::Rng);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0.usize(..end)
    }

    fn row(&mut self, scales: &[f64]) -> Vec<(usize, f64)> {
        let mut columns: Vec<usize> = (0..=self.below(4)).map(|_| self.below(scales.len())).collect();
        columns.sort_unstable();
        columns.dedup();
        columns.into_iter().map(|column| (column, (self.below(9) as f64 - 4.0) / scales[column])).collect()
    }

    /// Adds bounds that `value` meets, and gives a multiplier that suits them. Many are degenerate.
    fn bound(&mut self, bounds: &mut Bounds, value: f64, scale: f64) -> f64 {
        let (size, room) = (self.below(3) as f64 / scale, scale * (1 + self.below(5)) as f64);
        let (lower, upper, multiplier) = match self.below(8) {
            0 => (value, value, size - 1.0 / scale),
            1 => (-INFINITY, INFINITY, 0.0),
            2 => (value - room, value + room, 0.0),
            3 => (value - room, INFINITY, 0.0),
            4 => (value - room, value, size),
            5 => (-INFINITY, value, size),
            _ => (value, INFINITY, -size),
        };
        bounds.push(lower, upper);
        multiplier
    }

    /// A program whose rows and columns differ in size by `spread` powers of ten, and its minimum.
    fn program(&mut self, squares: usize, spread: usize) -> (QuadraticProgram, f64) {
        let (width, height) = (2 + self.below(30), self.below(30));
        let scales: Vec<f64> = (0..width).map(|_| 10f64.powi(self.below(spread + 1) as i32)).collect();
        let x: Vec<f64> = scales.iter().map(|scale| scale * (self.below(7) as f64 - 3.0)).collect();
        let mut program = QuadraticProgram::default();
        let mut dense = vec![vec![0.0; width]; width];
        for form in (0..squares).map(|_| self.row(&scales)) {
            form.iter().for_each(|&(i, one)| form.iter().for_each(|&(j, other)| dense[i][j] += one * other));
        }
        dense.into_iter().for_each(|row| program.hessian.push(row.into_iter().enumerate()));
        let mut forces: Vec<f64> =
            (0..width).map(|j| self.bound(&mut program.variables, x[j], scales[j])).collect();
        for row in 0..height {
            let scale = 10f64.powi(self.below(spread + 1) as i32);
            program.matrix.push(self.row(&scales).into_iter().map(|(column, entry)| (column, scale * entry)));
            let multiplier = self.bound(&mut program.rows, program.matrix.row_product(row, &x), scale);
            program.matrix.row(row).add_to(&mut forces, multiplier);
        }
        program.cost = (0..width).map(|j| -forces[j] - program.hessian.row_product(j, &x)).collect();
        let minimum = program.objective(&x);
        (program, minimum)
    }
}

/// The solution, or else the proof that there is none, as the method seeks them.
fn outcome(program: &QuadraticProgram) -> Result<PrimalDual, Option<Certificate>> {
    let (stop, mut counts) = (Stop::default(), Counts::default());
    let mut search = Search::new(Rc::new(program.clone()), TOLERANCES, &stop).unwrap();
    loop {
        match search.advance(&stop).unwrap() {
            Progress::Going => {}
            Progress::Solved => return Ok(search.best_point()),
            Progress::Stalled => return Err(None),
            Progress::Diverging => {
                let mut prover = Prover { program, tolerances: TOLERANCES, stop: &stop, counts: &mut counts };
                if let Some(refutation) = prover.refute().unwrap() {
                    return Err(Some(refutation.certificate));
                }
            }
        }
    }
}

#[test]
fn degenerate_and_badly_scaled_programs_reach_their_minima() {
    let mut random = Random(fastrand::Rng::with_seed(0));
    for case in 0..240 {
        let (program, minimum) = random.program([0, 3, 40][case % 3], case % 4);
        let PrimalDual { x, .. } = outcome(&program).unwrap_or_else(|proof| panic!("case {case}: {proof:?}"));
        let reached = program.objective(&x);
        assert!(
            (reached - minimum).abs() <= 1e-5 * minimum.abs().max(1.0),
            "case {case}: {reached}, not {minimum}"
        );
    }
}

#[test]
fn a_contradiction_among_the_rows_is_proved() {
    let mut random = Random(fastrand::Rng::with_seed(0));
    for case in 0..60 {
        let (mut program, _) = random.program([0, 3][case % 2], case % 3);
        let (first, last) = (0, program.width() - 1);
        program.matrix.push([(first, 1.0), (last, 1.0)]);
        program.matrix.push([(first, 2.0), (last, 2.0)]);
        program.rows.push(1.0, INFINITY);
        program.rows.push(-INFINITY, 1.0);
        let Err(Some(Certificate::Infeasible { y, z })) = outcome(&program) else { panic!("case {case}") };
        let (mut balance, mut sizes) = (z, vec![0.0; program.width()]);
        program.matrix.add_transposed_product(&y, &mut balance);
        program.matrix.entries().for_each(|(i, j, entry)| sizes[j] += (entry * y[i]).abs());
        let size = sizes.into_iter().fold(1.0, f64::max);
        assert!(balance.iter().all(|entry| entry.abs() <= 1e-3 * size), "case {case}: {balance:?}");
    }
}

#[test]
fn a_ray_of_descent_is_found() {
    let mut random = Random(fastrand::Rng::with_seed(0));
    for case in 0..60 {
        let (mut program, _) = random.program([0, 3][case % 2], case % 3);
        let width = program.width();
        for cost in [-2.0, 1.0] {
            program.cost.push(cost);
            program.variables.push(0.0, INFINITY);
            program.hessian.push([]);
        }
        program.matrix.push([(0, 1.0), (width, 1.0), (width + 1, -1.0)]);
        program.rows.push(-INFINITY, 3.0);
        let proof = outcome(&program).map(|point| point.x);
        let Err(Some(Certificate::Unbounded { direction })) = proof else { panic!("case {case}: {proof:?}") };
        assert!(dot(&program.cost, &direction) < 0.0 && direction[width] > 0.0, "case {case}: {direction:?}");
    }
}

#[test]
fn presolve_alone_solves_a_chain_of_simple_rows_with_their_multipliers() {
    // A singleton row, a forcing row, and an equation with a slack.
    let rows = [vec![(0, 2.0)], vec![(1, 1.0), (2, 1.0)], vec![(0, 1.0), (3, 1.0)]];
    let mut program = QuadraticProgram {
        hessian: SparseMatrix::zero(4),
        cost: vec![3.0, -1.0, -2.0, 1.0],
        rows: Bounds { lower: vec![4.0, -INFINITY, 9.0], upper: vec![INFINITY, 0.0, 9.0] },
        variables: Bounds { lower: vec![0.0; 4], upper: vec![INFINITY; 4] },
        ..QuadraticProgram::default()
    };
    rows.into_iter().for_each(|row| program.matrix.push(row));
    let presolved = presolve(&program);
    assert_eq!((presolved.program.width(), presolved.program.height()), (0, 0));
    let PrimalDual { x, y } = presolved.postsolve.restore(&program, &PrimalDual::default());
    assert_eq!((x, y), (vec![2.0, 0.0, 0.0, 7.0], vec![-1.0, 2.0, -1.0]));
}
