use faer::{Mat, Side};

use super::assembly_tree::AssemblyTree;
use super::{Breakdown, Cholesky, Indefinite, SymmetricMatrix};

fn matrix_of(size: usize, entries: &[(u32, u32, f64)]) -> SymmetricMatrix {
    let positions: Vec<_> = entries.iter().map(|&(i, j, _)| (i, j)).collect();
    let (mut matrix, places) = SymmetricMatrix::with_entries(size, &positions);
    for (&place, entry) in places.iter().zip(entries) {
        matrix.values[place as usize] += entry.2;
    }
    matrix
}

/// `[H J'; J 0]` with an indefinite `H` that has zeros on its diagonal.
fn saddle_point(variables: u32, rows: u32, per_row: u32, mut seed: u64) -> SymmetricMatrix {
    let mut random = move || {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 11) as f64 / (1u64 << 53) as f64
    };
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
        let mut factors = Indefinite::new(&matrix).unwrap();
        while seed % 4 == 1 && factors.pivot_more_strictly() {}
        assert_eq!(factors.factorize(&matrix, usize::MAX, &|| false), Ok(negative_eigenvalues(&matrix)));
        let error = solution_error(&matrix, |vector| factors.solve(vector));
        assert!(error < 1e-6, "seed {seed}: error {error}");
    }
}

#[test]
fn a_repeated_row_is_named_as_singular() {
    let matrix = matrix_of(3, &[(0, 0, 1.0), (1, 0, 1.0), (2, 0, 1.0)]);
    let outcome = Indefinite::new(&matrix).unwrap().factorize(&matrix, 3, &|| false);
    assert!(matches!(outcome, Err(Breakdown::Singular { unknown: 1 | 2 })), "{outcome:?}");
}

#[test]
fn a_factorisation_ends_early_on_too_many_negatives_or_a_stop() {
    let matrix = saddle_point(90, 60, 25, 1);
    let mut factors = Indefinite::new(&matrix).unwrap();
    assert_eq!(factors.factorize(&matrix, 10, &|| false), Err(Breakdown::TooManyNegatives));
    assert_eq!(factors.factorize(&matrix, 150, &|| true), Err(Breakdown::Stopped));
}

#[test]
fn cholesky_solves_a_definite_matrix_and_refuses_another() {
    let mut matrix = matrix_of(3, &[(0, 0, 2.0), (1, 1, 2.0), (2, 2, 2.0), (0, 2, 0.5), (2, 0, 0.5)]);
    let mut factors = Cholesky::new(&matrix).unwrap();
    assert!(factors.factorize(&matrix));
    assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1e-14);
    matrix.set_diagonal(2, 0.4);
    assert!(!factors.factorize(&matrix));
}

#[test]
fn fixed_pivots_serve_a_quasi_definite_matrix() {
    // The second has a front of more than one panel.
    for (variables, rows, per_row) in [(20, 10, 1), (240, 140, 40)] {
        let mut matrix = saddle_point(variables, rows, per_row, 7);
        (0..matrix.size())
            .for_each(|at| matrix.set_diagonal(at, if at < variables as usize { 9.0 } else { -0.1 }));
        let mut factors = Indefinite::new(&matrix).unwrap();
        factors.fix_pivots();
        assert_eq!(factors.factorize(&matrix, usize::MAX, &|| false), Ok(rows as usize));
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
    let mut factors = Indefinite::new(&matrix).unwrap();
    assert_eq!(factors.factorize(&matrix, usize::MAX, &|| false), Ok(steps as usize));
    assert!(solution_error(&matrix, |vector| factors.solve(vector)) < 1e-8);
}

#[test]
fn pivots_that_all_wait_for_one_front_are_refused_before_it_is_built() {
    let entries: Vec<_> = (1..5000).map(|row| (row, 0, 1.0)).collect();
    let matrix = matrix_of(5000, &entries);
    let mut factors = Indefinite::new(&matrix).unwrap();
    factors.limit_delays(true);
    assert_eq!(factors.factorize(&matrix, 5000, &|| false), Err(Breakdown::Crowded));
}

#[test]
fn many_dense_rows_go_before_few_dense_columns() {
    let (variables, rows) = (400, 800);
    let entries: Vec<_> =
        (0..rows * variables).map(|at| (variables + at / variables, at % variables)).collect();
    let ordering = SymmetricMatrix::with_entries((variables + rows) as usize, &entries).0.ordering().unwrap();
    assert!(ordering.unknowns[..rows as usize].iter().all(|&unknown| unknown >= variables));
}
