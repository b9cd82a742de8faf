//! The plain view of a problem: its matrices against differences and against its own products.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use sif_model::{DecodeOptions, HessianError, Nlp, Problem, ProblemBuilder, decode};
use sif_syntax::Tree;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn examples() -> Vec<Problem> {
    let read =
        |name| std::fs::read_to_string(format!("{}/../examples/{name}.SIF", env!("CARGO_MANIFEST_DIR")));
    let problem = |text: String| decode(&Tree::parse(text), &DecodeOptions::default()).unwrap().problem;
    ["BAKERY", "BANANA", "CAN", "CHAIN", "COOLING", "FENCE", "FUNDS", "SPREAD", "TRAM"]
        .map(|name| problem(read(name).unwrap()))
        .into()
}

fn wave(count: usize, phase: f64) -> Vec<f64> {
    (0..count).map(|index| (index as f64 * 1.7 + phase).sin()).collect()
}

fn moved(x: &[f64], step: f64, v: &[f64]) -> Vec<f64> {
    x.iter().zip(v).map(|(x, v)| x + step * v).collect()
}

fn filled<E: std::fmt::Debug>(count: usize, fill: impl FnOnce(&mut [f64]) -> Result<(), E>) -> Vec<f64> {
    let mut out = vec![f64::NAN; count];
    fill(&mut out).unwrap();
    out
}

#[track_caller]
fn assert_close(name: &str, found: &[f64], wanted: &[f64], tolerance: f64) {
    let size = wanted.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
    let is_close = found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance * size);
    assert!(is_close, "{name}: {found:?} is not {wanted:?}");
}

#[test]
fn matrices_agree_with_products_and_with_differences() {
    for problem in examples() {
        let (name, n, m) = (problem.name(), problem.variable_count(), problem.constraint_count());
        let x = moved(&problem.variables().start, 0.01, &wave(n, 0.3));
        let (y, v, step) = (wave(m, 1.0), wave(n, 2.0), 1e-6);
        let mut nlp = Nlp::new(&problem);
        let difference = |at: &mut dyn FnMut(&[f64]) -> Vec<f64>| -> Vec<f64> {
            let (ahead, behind) = (at(&moved(&x, step, &v)), at(&moved(&x, -step, &v)));
            ahead.iter().zip(behind).map(|(ahead, behind)| (ahead - behind) / (2.0 * step)).collect()
        };

        let slope = filled(n, |out| nlp.gradient(&x, out)).iter().zip(&v).map(|(g, v)| g * v).sum();
        assert_close(name, &[slope], &difference(&mut |x| vec![nlp.objective(x).unwrap()]), 1e-5);
        let product = filled(m, |out| nlp.jacobian_product(&x, &v, out));
        assert_close(name, &product, &difference(&mut |x| filled(m, |out| nlp.constraints(x, out))), 1e-5);

        let mut product = vec![0.0; n];
        nlp.jacobian(&x).unwrap().iter().for_each(|(entry, (i, j))| product[j] += entry * y[i]);
        assert_close(name, &product, &filled(n, |out| nlp.jacobian_transpose_product(&x, &y, out)), 1e-12);

        product.fill(0.0);
        for (entry, (i, j)) in nlp.hessian(&x, 0.5, &y).unwrap() {
            assert!(j <= i);
            product[i] += entry * v[j];
            product[j] += if i == j { 0.0 } else { entry * v[i] };
        }
        assert_close(name, &product, &filled(n, |out| nlp.hessian_product(&x, 0.5, &y, &v, out)), 1e-12);
        let bend = difference(&mut |x| filled(n, |out| nlp.lagrangian_gradient(x, 0.5, &y, out)));
        assert_close(name, &product, &bend, 1e-5);
    }
}

#[test]
fn patterns_are_fixed_and_later_calls_allocate_nothing() {
    for problem in examples() {
        let (n, m) = (problem.variable_count(), problem.constraint_count());
        let mut nlp = Nlp::new(&problem);
        let entries = (nlp.jacobian_pattern().nnz(), nlp.hessian_pattern().unwrap().nnz());
        let (y, v, mut long, mut short) = (vec![0.0; m], wave(n, 0.0), vec![0.0; n], vec![0.0; m]);
        let mut allocations_at = |x: &[f64]| {
            let before = ALLOCATIONS.get();
            nlp.constraints(x, &mut short).unwrap();
            nlp.gradient(x, &mut long).unwrap();
            nlp.jacobian_product(x, &v, &mut short).unwrap();
            nlp.hessian_product(x, 1.0, &y, &v, &mut long).unwrap();
            assert_eq!((nlp.jacobian(x).unwrap().nnz(), nlp.hessian(x, 1.0, &y).unwrap().nnz()), entries);
            ALLOCATIONS.get() - before
        };
        allocations_at(&problem.variables().start);
        assert_eq!(allocations_at(&moved(&problem.variables().start, 0.01, &v)), 0, "{}", problem.name());
    }
}

#[test]
fn a_hessian_too_dense_to_store_is_refused_and_still_multiplies() {
    let mut builder = ProblemBuilder::new("WIDE");
    let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
    let variables: Vec<_> = (0..20_000).map(|index| builder.variable(&format!("X{index}")).id()).collect();
    variables.iter().fold(builder.objective("SUM").function(square, []), |sum, &x| sum.linear(x, 1.0));
    let problem = builder.build().unwrap();
    let (mut nlp, ones) = (Nlp::new(&problem), vec![1.0; 20_000]);
    assert_eq!(nlp.hessian(&ones, 1.0, &[]).err(), Some(HessianError::TooDense));
    assert_eq!(filled(20_000, |out| nlp.hessian_product(&ones, 1.0, &[], &ones, out))[7], 40_000.0);
}
