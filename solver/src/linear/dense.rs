//! The inner loops that the factorisations share. They are inlined to take the caller's vector instructions.

/// Runs an `#[inline(always)]` closure with the widest vector instructions that the processor has.
///
/// The bound makes the closure a plain `FnOnce`. Any other is called through a shim, which is not inlined.
#[inline(always)]
pub(super) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Adds `values` at ascending `rows`, eight at a time where they are consecutive.
#[inline(always)]
pub(super) fn scatter_add(column: &mut [f64], rows: &[u32], values: &[f64]) {
    let ((eights, rows), (of_eights, values)) = (rows.as_chunks::<8>(), values.as_chunks::<8>());
    for (rows, values) in eights.iter().zip(of_eights) {
        if rows[7] - rows[0] == 7 {
            let run = &mut column[rows[0] as usize..][..8];
            let sums: [f64; 8] = std::array::from_fn(|at| run[at] + values[at]);
            run.copy_from_slice(&sums);
        } else {
            rows.iter().zip(values).for_each(|(&row, value)| column[row as usize] += value);
        }
    }
    rows.iter().zip(values).for_each(|(&row, value)| column[row as usize] += value);
}

/// Subtracts from `target` the `weights` times columns that start `stride` apart, four at a time.
#[inline(always)]
pub(super) fn subtract_combination(target: &mut [f64], columns: &[f64], stride: usize, weights: &[f64]) {
    let (length, (fours, rest)) = (target.len(), weights.as_chunks::<4>());
    let column = |at: usize| &columns[at * stride..][..length];
    for (&[p, q, r, s], at) in fours.iter().zip((0..).step_by(4)) {
        let (a, b, c, d) = (column(at), column(at + 1), column(at + 2), column(at + 3));
        for row in 0..length {
            target[row] -= (p * a[row] + q * b[row]) + (r * c[row] + s * d[row]);
        }
    }
    for (weight, at) in rest.iter().zip(4 * fours.len()..) {
        target.iter_mut().zip(column(at)).for_each(|(target, entry)| *target -= weight * entry);
    }
}

#[inline(always)]
pub(super) fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
    }
}

/// Eight sums side by side, so that the loop vectorises.
#[inline(always)]
pub(super) fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<8>(), other.as_chunks::<8>());
    let rest: f64 = one_rest.iter().zip(other_rest).map(|(a, b)| a * b).sum();
    if one.is_empty() {
        return rest;
    }
    let mut sums = [0.0; 8];
    for (one, other) in one.iter().zip(other) {
        (0..8).for_each(|lane| sums[lane] += one[lane] * other[lane]);
    }
    rest + sums.iter().sum::<f64>()
}
