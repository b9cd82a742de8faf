//! Powers, and the special functions that `libm` lacks. Formulas are cited from the NIST Digital Library (DLMF).

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

/// The highest order of a Bessel function, whose cost grows with it.
pub const HIGHEST_ORDER: f64 = 1000.0;

/// The Bernoulli numbers B₂, B₄, … B₁₄.
pub(crate) const BERNOULLI: [f64; 7] =
    [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0, 7.0 / 6.0];
/// From here on, the asymptotic series of the polygamma functions is exact to rounding.
const ASYMPTOTIC: f64 = 16.0;

/// The exponent as an integer, if its power is multiplied out.
#[inline(always)]
pub fn small_exponent(exponent: f64) -> Option<i32> {
    Some(exponent as i32).filter(|&whole| f64::from(whole) == exponent && whole.unsigned_abs() <= 16)
}

/// A power by repeated squaring, so that compiled code can round it as the interpreter does.
#[inline(always)]
pub fn multiplied_out<T: Copy>(base: T, one: T, exponent: u32, mut times: impl FnMut(T, T) -> T) -> T {
    let (mut product, mut square, mut bits) = (None, base, exponent);
    while bits > 0 {
        if bits % 2 == 1 {
            product = Some(product.map_or(square, |product| times(product, square)));
        }
        bits /= 2;
        if bits > 0 {
            square = times(square, square);
        }
    }
    product.unwrap_or(one)
}

#[inline(always)]
pub(super) fn power(base: f64, exponent: f64) -> f64 {
    let Some(whole) = small_exponent(exponent) else { return base.powf(exponent) };
    let product = multiplied_out(base, 1.0, whole.unsigned_abs(), |a, b| a * b);
    if whole < 0 { product.recip() } else { product }
}

/// The first and second derivative of a power by its base. A factor of zero prevails over an infinite one.
#[inline]
pub fn power_derivatives(base: f64, exponent: f64) -> (f64, f64) {
    let lowered =
        |factor: f64, by: f64| if factor == 0.0 { 0.0 } else { factor * power(base, exponent - by) };
    (lowered(exponent, 1.0), lowered(exponent * (exponent - 1.0), 2.0))
}

/// `function(order, x)`; NaN if the order is too high.
pub(super) fn bessel(function: fn(i32, f64) -> f64, order: f64, x: f64) -> f64 {
    // Derivatives reach a few orders further.
    if order.abs() <= HIGHEST_ORDER + 4.0 { function(order as i32, x) } else { f64::NAN }
}

/// The derivative of this order of `exp(x²) erfc(x)`.
///
/// They satisfy `f(n+1) = 2x f(n) + 2n f(n-1)`. That cancels for large `x`, where it is run backwards,
/// as a continued fraction for their ratios.
pub(super) fn erfc_scaled(order: u8, x: f64) -> f64 {
    if x >= 2.0 && (order > 0 || x >= 8.0) {
        let (mut ratio, mut product) = (0.0, 1.0);
        for n in (1..=u32::from(order) + 8 + (160.0 / x) as u32).rev() {
            ratio = 2.0 * f64::from(n) / (ratio - 2.0 * x);
            product *= if n <= u32::from(order) { ratio } else { 1.0 };
        }
        return product * FRAC_2_SQRT_PI / (2.0 * x - ratio);
    }
    let square = x * x;
    // The exponential would magnify the rounding error of the square.
    let value = square.exp() * (1.0 + x.mul_add(x, -square)) * libm::erfc(x);
    let (mut current, mut addend) = (value, -FRAC_2_SQRT_PI);
    for n in 1..=order {
        (current, addend) = (2.0 * x * current + addend, 2.0 * f64::from(n) * current);
    }
    current
}

/// The derivative of this order of `log |Γ(x)|`: the digamma function for 1, and so on up to 4.
pub(super) fn log_gamma(order: u8, x: f64) -> f64 {
    if order == 0 {
        return libm::lgamma(x);
    }
    let sign = if order.is_multiple_of(2) { 1.0 } else { -1.0 };
    if x <= 0.0 {
        // Reflection, DLMF 5.15.6.
        let cot = (PI * (x - x.round())).tan().recip();
        let csc2 = 1.0 + cot * cot;
        let of_cot = [cot, -csc2, 2.0 * cot * csc2, -2.0 * csc2 * (3.0 * cot * cot + 1.0)];
        let of_cot = of_cot.get(usize::from(order) - 1).copied().unwrap_or(f64::NAN);
        return -sign * log_gamma(order, 1.0 - x) - PI.powi(order.into()) * of_cot;
    }
    // Recurrence, DLMF 5.15.5, up to the asymptotic series, DLMF 5.11.2 and 5.15.9.
    let (n, mut z, mut sum) = (i32::from(order) - 1, x, 0.0);
    let product = |from: i32, to: i32| (from..=to).map(f64::from).product::<f64>();
    while z < ASYMPTOTIC {
        sum += product(1, n) / z.powi(n + 1);
        z += 1.0;
    }
    let term = |(bernoulli, k): (&f64, i32)| {
        bernoulli * product(2 * k, 2 * k + n - 1) / (f64::from(2 * k) * z.powi(2 * k + n))
    };
    let series: f64 = BERNOULLI.iter().zip(1..).map(term).sum();
    let leading = if n == 0 { -z.ln() } else { product(1, n - 1) / z.powi(n) };
    sign * (series + product(1, n) / (2.0 * z.powi(n + 1)) + sum + leading)
}

/// `a − floor(a / p) p`, which has the sign of `p`.
pub(super) fn modulo(a: f64, p: f64) -> f64 {
    match a % p {
        0.0 => 0f64.copysign(p),
        rest if (rest < 0.0) != (p < 0.0) => rest + p,
        rest => rest,
    }
}

/// The 32 bits of an integer, moved left, or right for a negative count.
pub(super) fn shift(value: f64, count: f64) -> f64 {
    let (bits, size) = ((value as i32).cast_unsigned(), count.abs() as u32);
    f64::from(if count < 0.0 { bits.unbounded_shr(size) } else { bits.unbounded_shl(size) }.cast_signed())
}
