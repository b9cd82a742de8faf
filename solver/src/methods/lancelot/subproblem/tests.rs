use proptest::prelude::*;
use sif_model::Rows;

use super::*;
use crate::linear::vector::max_abs;
use crate::methods::lancelot::TrustRegion;
use crate::methods::lancelot::linear::{ExactFactors, Schur};
use crate::methods::lancelot::model::Term;

/// A model with tridiagonal elements, and rows of which every other one is an inequality.
fn model(size: u32, row_length: u32, diagonal: f64, numbers: &[f64]) -> Model {
    let mut numbers = numbers.iter().copied().cycle();
    let mut next = || numbers.next().unwrap();
    let (mut elements, mut rows) = (Rows::default(), Rows::default());
    (0..size).for_each(|row| elements.push(row.saturating_sub(1)..size.min(row + 2)));
    (0..4).for_each(|row| rows.push(row..row + row_length));
    let mut model = Model::new(elements, rows);
    let positions = (0..)
        .zip(model.elements.pattern.iter())
        .flat_map(|(row, columns)| columns.iter().map(move |&column| row == column));
    model.elements.values =
        positions.map(|is_diagonal| if is_diagonal { diagonal + next() } else { 0.5 }).collect();
    model.rows.values.fill_with(&mut next);
    model.gradient.fill_with(|| 3.0 * next());
    model.lower.fill_with(|| next().min(0.0));
    model.upper.fill_with(|| next().abs());
    for (row, term) in model.terms.iter_mut().enumerate() {
        let lower = 0.3 * next();
        *term =
            if row % 2 == 0 { Term::square(2.0) } else { Term { weight: 5.0, lower, upper: lower + 0.4 } };
    }
    model
}

fn solved(model: &Model, region: Region, linear_solver: LinearSolver) -> Subproblem {
    let mut subproblem = Subproblem::new(model, &linear_solver, &Stop::default());
    subproblem.solve(model, region, 0.0, &Options::default(), &Stop::default()).unwrap();
    subproblem
}

fn value_on_path(model: &Model, region: Region, time: f64) -> f64 {
    let mut step = Step::new(model);
    step.change = (0..model.size()).map(|j| region.project(model, j, -time * model.gradient[j])).collect();
    step.evaluate(model);
    step.value
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_search_ends_at_the_first_minimum_on_the_path(numbers in prop::collection::vec(-1.0..1.0, 61)) {
        let (model, region) = (model(8, 3, 0.5, &numbers), Region { shape: TrustRegion::Box, radius: 0.8 });
        let (mut step, mut search) = (Step::new(&model), PathSearch::new(&model));
        step.clear(&model);
        search.steepest_descent(&step);
        search.run(&model, region, 0.0, &mut step, &Stop::default()).unwrap();
        let samples: Vec<f64> = (0..4000).map(|k| value_on_path(&model, region, 1e-3 * 1.005f64.powi(k))).collect();
        let first_minimum = samples.windows(2).find(|pair| pair[1] > pair[0] + 1e-13).map_or(samples[3999], |pair| pair[0]);
        prop_assert!((step.value - first_minimum).abs() < 5e-3 * first_minimum.abs(), "{} {first_minimum}", step.value);
    }

    #[test]
    fn all_solvers_agree_on_a_convex_model(numbers in prop::collection::vec(-1.0..1.0, 61)) {
        let (model, region) = (model(8, 3, 3.0, &numbers), Region { shape: TrustRegion::Box, radius: 100.0 });
        let best = solved(&model, region, LinearSolver::Automatic).step().value;
        for solver in [LinearSolver::Diagonal, LinearSolver::Band(1), LinearSolver::Munksgaard, LinearSolver::Multifrontal] {
            prop_assert!((solved(&model, region, solver).step().value - best).abs() < 1e-2 * best.abs());
        }
    }

    #[test]
    fn steps_stay_in_the_ball_of_a_concave_model(numbers in prop::collection::vec(-1.0..1.0, 61)) {
        let (model, region) = (model(8, 3, -2.0, &numbers), Region { shape: TrustRegion::Ball, radius: 0.5 });
        for solver in [LinearSolver::SchnabelEskow, LinearSolver::GillMurrayPonceleonSaunders, LinearSolver::Multifrontal] {
            let subproblem = solved(&model, region, solver);
            prop_assert!(subproblem.step().value < 0.0 && region.norm(&subproblem.step().change) < 0.5 + 1e-9);
        }
    }

    #[test]
    fn bordered_factors_with_long_rows_invert_the_smaller_face(numbers in prop::collection::vec(-1.0..1.0, 61)) {
        let (model, stop) = (model(70, 60, 3.0, &numbers), Stop::default());
        let mut face = Face { free: vec![true; 70], weights: vec![2.0, 5.0, 2.0, 0.0] };
        let (mut factors, mut schur) = (ExactFactors::new(&model, &stop).unwrap(), Schur::new(&model));
        factors.assemble(&model, &face, &stop).unwrap();
        prop_assert!(factors.factorize(0.0, &stop).unwrap());
        schur.reset(&face);
        (face.free[7], face.weights[3]) = (false, 5.0);
        prop_assert!(schur.update(&mut factors, &model, &face));
        let (mut solution, mut product) = (model.gradient.clone(), vec![0.0; 70]);
        schur.solve(&mut factors, &model, &face, &mut solution);
        model.multiply(&face, &solution, &mut product);
        prop_assert!(max_abs((0..70).filter(|&j| j != 7).map(|j| product[j] - model.gradient[j])) < 1e-9);
    }
}
