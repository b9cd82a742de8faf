use faer::{Mat, Side};

use super::assembly_tree::AssemblyTree;
use super::multifrontal::Multifrontal;
use super::{Breakdown, Factors, MatrixKind, SymmetricMatrix};
use crate::Stop;

fn pivoted(matrix: &SymmetricMatrix) -> Multifrontal {
    Multifrontal::new(matrix, matrix.ordering().unwrap()).unwrap()
}

fn factors_of(matrix: &SymmetricMatrix, kind: MatrixKind) -> Factors {
    Factors::new(matrix, kind, &Stop::default()).unwrap()
}

/// A seven-point stencil on a cube. With `is_definite` false, every third diagonal entry is negative.
fn cube(side: u32, is_definite: bool) -> SymmetricMatrix {
    let mut entries = Vec::new();
    for at in 0..side.pow(3) {
        entries.push((at, at, if is_definite || at % 3 > 0 { 6.5 } else { -6.5 }));
        let strides = [1, side, side * side].into_iter().filter(|stride| at / stride % side > 0);
        entries.extend(strides.map(|stride| (at, at - stride, -1.0)));
    }
    matrix_of(side.pow(3) as usize, &entries)
}

fn matrix_of(size: usize, entries: &[(u32, u32, f64)]) -> SymmetricMatrix {
    let positions: Vec<_> = entries.iter().map(|&(i, j, _)| (i, j)).collect();
    let (mut matrix, places) = SymmetricMatrix::with_entries(size, &positions);
    for (&place, entry) in places.iter().zip(entries) {
        matrix.values[place as usize] += entry.2;
    }
    matrix
}

/// `[H J'; J 0]` with an indefinite `H` that has zeros on its diagonal.
fn saddle_point(variables: u32, rows: u32, per_row: u32, seed: u64) -> SymmetricMatrix {
    let mut numbers = fastrand::Rng::with_seed(seed);
    let mut random = move || numbers.f64();
    let mut entries = Vec::new();
    for variable in 0..variables {
        if variable >= rows || variable % 3 == 0 {
            entries.push((variable, variable, 4.0 * random() - 1.0));
        }
        entries.push((variable, (random() * f64::from(variables)) as u32, random()));
    }
    for row in 0..rows {
        entries.push((variables + row, row, 1.0 + random()));
        for _ in 0..per_row {
            entries.push((variables + row, (random() * f64::from(variables)) as u32, random() - 0.5));
        }
    }
    matrix_of((variables + rows) as usize, &entries)
}

fn negative_eigenvalues(matrix: &SymmetricMatrix) -> usize {
    let mut dense = Mat::<f64>::zeros(matrix.size(), matrix.size());
    for ((i, j), value) in matrix.positions().zip(&matrix.values) {
        dense[(i as usize, j as usize)] = *value;
    }
    dense.self_adjoint_eigenvalues(Side::Lower).unwrap().iter().filter(|&&value| value < 0.0).count()
}

fn solution_error(matrix: &SymmetricMatrix, solve: impl FnOnce(&mut [f64])) -> f64 {
    let wanted: Vec<f64> = (0..matrix.size()).map(|i| (i as f64).cos()).collect();
    let mut vector = vec![0.0; matrix.size()];
    matrix.multiply(&wanted, &mut vector);
    solve(&mut vector);
    vector.iter().zip(&wanted).map(|(got, wanted)| (got - wanted).abs()).sum()
}

#[test]
fn saddle_points_are_solved_with_their_inertia() {
    let shapes = [(1, 1, 0), (5, 3, 1), (30, 20, 1), (40, 40, 2), (50, 10, 3), (90, 60, 25)];
    for (seed, &(variables, rows, per_row)) in (0..18).zip(shapes.iter().cycle()) {
        let matrix = saddle_point(variables, rows, per_row, seed);
        let mut factors = pivoted(&matrix);
        while seed % 4 == 1 && factors.pivot_more_strictly() {}
        assert_eq!(
            factors.factorize(&matrix, usize::MAX, &Stop::default()),
            Ok(negative_eigenvalues(&matrix))
        );
        let error = solution_error(&matrix, |vector| factors.solve(vector));
        assert!(error < 1e-6, "seed {seed}: error {error}");
    }
}

#[test]
fn a_repeated_row_is_named_as_singular() {
    let matrix = matrix_of(3, &[(0, 0, 1.0), (1, 0, 1.0), (2, 0, 1.0)]);
    let outcome = pivoted(&matrix).factorize(&matrix, 3, &Stop::default());
    assert!(matches!(outcome, Err(Breakdown::Singular { unknown: 1 | 2 })), "{outcome:?}");
}

#[test]
fn a_factorisation_ends_early_on_too_many_negatives_or_a_stop() {
    // A stop is noticed after a panel of pivots, so the last front must have more than one.
    let matrix = saddle_point(300, 200, 100, 1);
    let mut factors = pivoted(&matrix);
    assert_eq!(factors.factorize(&matrix, 10, &Stop::default()), Err(Breakdown::TooManyNegatives));
    let stop = Stop::default();
    stop.cancel.cancel();
    assert_eq!(factors.factorize(&matrix, 500, &stop), Err(Breakdown::Stopped));
}

#[test]
fn cholesky_solves_a_definite_matrix_and_refuses_another() {
    let mut matrix = matrix_of(3, &[(0, 0, 2.0), (1, 1, 2.0), (2, 2, 2.0), (0, 2, 0.5), (2, 0, 0.5)]);
    let mut factors = factors_of(&matrix, MatrixKind::Definite);
    assert_eq!(factors.factorize(&matrix, 0, &Stop::default()), Ok(0));
    assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1e-14);
    matrix.set_diagonal(2, 0.4);
    assert_eq!(factors.factorize(&matrix, 0, &Stop::default()), Err(Breakdown::TooManyNegatives));
}

#[test]
fn fixed_pivots_serve_a_quasi_definite_matrix() {
    // The second has a front of more than one panel.
    for (variables, rows, per_row) in [(20, 10, 1), (240, 140, 40)] {
        let mut matrix = saddle_point(variables, rows, per_row, 7);
        (0..matrix.size())
            .for_each(|at| matrix.set_diagonal(at, if at < variables as usize { 9.0 } else { -0.1 }));
        let mut factors = factors_of(&matrix, MatrixKind::QuasiDefinite);
        assert_eq!(factors.factorize(&matrix, usize::MAX, &Stop::default()), Ok(rows as usize));
        assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1e-8);
    }
}

#[test]
fn the_columns_of_a_triangle_of_constraints_share_fronts() {
    // As in an integral equation: each state has a control, and enters all later rows.
    let steps = 300;
    let mut entries: Vec<_> = (0..steps).map(|step| (step, steps + step, 0.5)).collect();
    entries.extend((0..steps).flat_map(|row| (0..=row).map(move |step| (2 * steps + row, step, 0.01))));
    entries.extend((0..3 * steps).map(|at| (at, at, if at < 2 * steps { 1.0 } else { -1.0 })));
    let matrix = matrix_of(3 * steps as usize, &entries);
    let tree = AssemblyTree::new(&matrix, matrix.ordering().unwrap()).unwrap();
    assert!(tree.borders.iter().filter(|border| border.len() > 80).count() < 30);
    let mut factors = pivoted(&matrix);
    assert_eq!(factors.factorize(&matrix, usize::MAX, &Stop::default()), Ok(steps as usize));
    assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1e-8);
}

#[test]
fn pivots_that_all_wait_for_one_front_are_refused_before_it_is_built() {
    let entries: Vec<_> = (1..5000).map(|row| (row, 0, 1.0)).collect();
    let matrix = matrix_of(5000, &entries);
    let mut factors = pivoted(&matrix);
    factors.limit_delays(true);
    assert_eq!(factors.factorize(&matrix, 5000, &Stop::default()), Err(Breakdown::Crowded));
}

#[test]
fn many_dense_rows_go_before_few_dense_columns() {
    let (variables, rows) = (400, 800);
    let entries: Vec<_> =
        (0..rows * variables).map(|at| (variables + at / variables, at % variables)).collect();
    let ordering = SymmetricMatrix::with_entries((variables + rows) as usize, &entries).0.ordering().unwrap();
    assert!(ordering.unknowns[..rows as usize].iter().all(|&unknown| unknown >= variables));
}

#[test]
fn a_dependent_row_of_a_quasi_definite_matrix_is_left_out() {
    let matrix = matrix_of(2, &[(0, 0, 1.0), (1, 0, 1.0), (1, 1, 1.0)]);
    let (mut factors, mut vector) = (factors_of(&matrix, MatrixKind::QuasiDefinite), [2.0, 2.0]);
    assert_eq!(factors.factorize(&matrix, 0, &Stop::default()), Ok(0));
    factors.solve(&mut vector);
    assert_eq!(vector[0] + vector[1], 2.0);
}

#[test]
fn nested_dissection_beats_minimum_degree_on_a_cube() {
    let matrix = cube(16, true);
    let to_beat = matrix.minimum_degree().unwrap().multiplications;
    let mut ordering = matrix.nested_dissection(0.8 * to_beat).unwrap();
    ordering.unknowns.sort_unstable();
    assert!(ordering.unknowns.into_iter().eq(0..4096));
}

#[test]
fn an_ordering_needs_no_values() {
    let matrix = cube(8, true);
    let pattern = SymmetricMatrix { values: Vec::new(), ..matrix.clone() };
    let order = |matrix: &SymmetricMatrix| matrix.nested_dissection(f64::INFINITY).unwrap().unknowns;
    assert_eq!(order(&pattern), order(&matrix));
}

#[test]
fn nested_dissection_orders_every_unknown_of_an_odd_graph() {
    let path: Vec<_> = (1..900).filter(|at| at % 300 > 0).map(|at| (at, at - 1, 1.0)).collect();
    let star: Vec<_> = (1..900).map(|at| (at, at % 3, 1.0)).collect();
    for entries in [path, star, Vec::new()] {
        let mut ordering = matrix_of(1000, &entries).nested_dissection(f64::INFINITY).unwrap();
        ordering.unknowns.sort_unstable();
        assert!(ordering.unknowns.into_iter().eq(0..1000));
    }
}

#[test]
fn shared_factorisations_repeat_exactly_on_any_number_of_threads() {
    for (kind, negatives) in [(MatrixKind::Definite, 0), (MatrixKind::Indefinite, 1944)] {
        let matrix = cube(18, negatives == 0);
        let tree = AssemblyTree::new(&matrix, matrix.ordering().unwrap()).unwrap();
        assert!(tree.subtrees().is_some_and(|subtrees| subtrees.len() > 2), "the work is shared");
        let solution_on = |threads: usize| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let (mut factors, mut solution) =
                    (factors_of(&matrix, kind), matrix.values[..matrix.size()].to_vec());
                assert_eq!(factors.factorize(&matrix, usize::MAX, &Stop::default()), Ok(negatives));
                assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1e-9);
                factors.solve(&mut solution);
                solution
            })
        };
        assert!(solution_on(1) == solution_on(3));
    }
}

#[test]
fn a_costly_saddle_point_has_fixed_pivots_until_they_prove_inexact() {
    assert!(!factors_of(&cube(6, false), MatrixKind::SaddlePoint { variables: 216 }).is_regularized());
    let matrix = saddle_point(700, 620, 20, 3);
    let mut factors = factors_of(&matrix, MatrixKind::SaddlePoint { variables: 700 });
    assert!(factors.is_regularized());
    _ = factors.factorize(&matrix, usize::MAX, &Stop::default());
    assert!(factors.tighten_pivoting() && !factors.is_regularized());
    assert!(factors.factorize(&matrix, usize::MAX, &Stop::default()).is_ok());
    assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1e-5);
}

/// A saddle point whose factors only `H` fills: a random graph's Laplacian plus `shift`, with 100 short rows.
fn filled_by_its_hessian(shift: f64, spread: f64) -> SymmetricMatrix {
    let (mut random, mut entries) = (fastrand::Rng::with_seed(0), Vec::new());
    for at in 0..1500 {
        entries.push((at, at, shift));
        for _ in 0..4 {
            let (other, weight) =
                ((at + 1 + random.usize(..1499) as u32) % 1500, spread.powf(2.0 * random.f64() - 1.0));
            entries.extend([(at, at, weight), (other, other, weight), (at, other, -weight)]);
        }
    }
    for row in 0..100 {
        entries.extend([
            (1500 + row, row, 1.0),
            (1500 + row, 700 + row, -2.0),
            (1500 + row, 1500 + row, -1e-9),
        ]);
    }
    matrix_of(1600, &entries)
}

#[test]
fn conjugate_gradients_stand_in_for_factors_that_the_hessian_fills() {
    let (matrix, stop) = (filled_by_its_hessian(1.0, 1.0), Stop::default());
    let mut factors = factors_of(&matrix, MatrixKind::SaddlePoint { variables: 1500 });
    assert!(factors.multiplications() < 1e4);
    assert_eq!(factors.factorize(&matrix, 100, &stop), Ok(100));
    assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1600.0 * 2e-3);
    assert!(!factors.tighten_pivoting());
    let indefinite = filled_by_its_hessian(-3.0, 1.0);
    assert_eq!(factors.factorize(&indefinite, 100, &stop), Err(Breakdown::TooManyNegatives));
}

#[test]
fn conjugate_gradients_that_take_too_long_give_way_to_factors() {
    let (matrix, stop) = (filled_by_its_hessian(1e-3, 1e3), Stop::default());
    let mut factors = factors_of(&matrix, MatrixKind::SaddlePoint { variables: 1500 });
    assert_eq!(factors.factorize(&matrix, 100, &stop), Ok(100));
    assert!((0..1000).any(|_| solution_error(&matrix, |vector| factors.solve(vector)).is_nan()));
    assert!(factors.tighten_pivoting() && factors.multiplications() > 1e7);
    assert_eq!(factors.factorize(&matrix, 100, &stop), Ok(100));
    assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 0.1);
}
