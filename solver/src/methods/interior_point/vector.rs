//! Norms and updates of vectors.

/// The largest magnitude, or NaN if there is one. Magnitudes are ordered as their bits are.
pub(super) fn largest(values: &[f64]) -> f64 {
    f64::from_bits(values.iter().fold(0, |largest, value| largest.max(value.abs().to_bits())))
}

pub(super) fn sum_of_magnitudes(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

/// Sets `target` to `origin + length · direction`.
pub(super) fn step_from(target: &mut [f64], origin: &[f64], length: f64, direction: &[f64]) {
    for ((target, origin), direction) in target.iter_mut().zip(origin).zip(direction) {
        *target = origin + length * direction;
    }
}

/// The longest step, up to 1, that takes away no more than `fraction` of any of the positive `values`.
pub(super) fn longest_step(values: &[f64], changes: &[f64], fraction: f64) -> f64 {
    let mut length = 1.0;
    for (value, change) in values.iter().zip(changes) {
        if fraction * value + length * change < 0.0 {
            length = -fraction * value / change;
        }
    }
    length
}

/// The sum of the logarithms, with one logarithm for four values.
pub(super) fn sum_of_logarithms(values: &[f64]) -> f64 {
    let logarithm = |four: &[f64]| match four.iter().product::<f64>() {
        product if product.is_normal() => product.ln(),
        _ => four.iter().map(|value| value.ln()).sum(),
    };
    values.chunks(4).map(logarithm).sum()
}
