//! Arithmetic on dense vectors.

/// Four sums side by side, so that the loop vectorises.
pub(crate) fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<4>(), other.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (one, other) in one.iter().zip(other) {
        (0..4).for_each(|lane| sums[lane] += one[lane] * other[lane]);
    }
    one_rest.iter().zip(other_rest).fold(sums.iter().sum(), |sum: f64, (a, b)| sum + a * b)
}

pub(crate) fn two_norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// The largest magnitude; NaN if there is one, since magnitudes are ordered as their bits are.
pub(crate) fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    f64::from_bits(values.into_iter().fold(0, |largest, value| largest.max(value.abs().to_bits())))
}

/// The largest magnitude; NaN if there is one.
pub(crate) fn norm_inf(vector: &[f64]) -> f64 {
    max_abs(vector.iter().copied())
}

pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// As [`f64::clamp`], but it cannot panic.
#[inline]
pub(crate) fn clip(value: f64, lower: f64, upper: f64) -> f64 {
    if value < lower {
        lower
    } else if value > upper {
        upper
    } else {
        value
    }
}

pub(crate) fn all_finite(values: &[f64]) -> bool {
    norm_inf(values).is_finite()
}

/// A second derivative may be undefined where the first is not, as that of `x^1.5` is at zero.
#[inline]
pub(crate) fn finite_or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

pub(crate) fn norm_1(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

/// Sets `target` to `origin + length · direction`.
pub(crate) fn step_from(target: &mut [f64], origin: &[f64], length: f64, direction: &[f64]) {
    for ((target, origin), direction) in target.iter_mut().zip(origin).zip(direction) {
        *target = origin + length * direction;
    }
}

/// The longest step, up to 1, that takes away no more than `fraction` of any of the positive `values`.
pub(crate) fn longest_step(values: &[f64], changes: &[f64], fraction: f64) -> f64 {
    let mut length = 1.0;
    for (value, change) in values.iter().zip(changes) {
        if fraction * value + length * change < 0.0 {
            length = -fraction * value / change;
        }
    }
    length
}

/// The sum of the logarithms, with one logarithm for four values.
pub(crate) fn sum_of_logarithms(values: &[f64]) -> f64 {
    let logarithm = |four: &[f64]| match four.iter().product::<f64>() {
        product if product.is_normal() => product.ln(),
        _ => four.iter().map(|value| value.ln()).sum(),
    };
    values.chunks(4).map(logarithm).sum()
}
