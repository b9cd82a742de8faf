//! The one table of operators. A new function needs a row here, and nothing else.
//!
//! A row has the operator's [`Class`]; its names for reading, in Fortran, in AMPL, in LaTeX and on
//! parameter cards; its `.nl` opcode; its value; its derivatives as numbers; and its derivative as a
//! formula. A name is empty where there is none. In LaTeX, `#` stands for the operand.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use super::declare::{Class, Names, operators};
use super::special;

operators! {
    /// An operator with one operand. True is 1 and false is 0.
    ///
    /// `Signum` is 1 or −1, by the sign bit. `Exponent` is the `e` of `x = f · 2ᵉ`, with `f` in [0.5, 1).
    /// `ErfcScaled(n)` and `LogGamma(n)` are the `n`th derivatives of `exp(x²) erfc(x)` and `log |Γ(x)|`.
    enum Unary: |x| y;
    /// The first and second derivative at `x`, where the result is `y`.
    derivatives: (f64, f64);
    formula: |f, dx|;

    Negate: Cheap, ["-", "-", "-", "-", ""], Some(16), -x, (-1.0, 0.0), f.negated(dx);
    Not: Logical, ["not", ".NOT.", "not", r"\lnot", ""], Some(34), f64::from(x == 0.0), (0.0, 0.0), f.zero();
    Abs: Cheap, ["abs", "ABS", "abs", r"\left|#\right|", "ABS"], Some(15), x.abs(), (1f64.copysign(x), 0.0),
        f.times(dx, f.unary(Self::Signum, x));
    Signum: Stepwise, ["sign", "", "", "", ""], None, 1f64.copysign(x), (0.0, 0.0), f.zero();
    Truncate: Stepwise, ["trunc", "AINT", "trunc", "", ""], None, x.trunc() + 0.0, (0.0, 0.0), f.zero();
    Round: Stepwise, ["round", "ANINT", "round", "", ""], None, x.round() + 0.0, (0.0, 0.0), f.zero();
    Floor: Stepwise, ["floor", "FLOOR", "floor", r"\left\lfloor #\right\rfloor", ""], Some(13),
        x.floor() + 0.0, (0.0, 0.0), f.zero();
    Ceiling: Stepwise, ["ceil", "CEILING", "ceil", r"\left\lceil #\right\rceil", ""], Some(14),
        x.ceil() + 0.0, (0.0, 0.0), f.zero();
    Exponent: Stepwise, ["exponent", "EXPONENT", "", "", ""], None,
        f64::from(libm::frexp(x).1), (0.0, 0.0), f.zero();
    Sqrt: Cheap, ["sqrt", "SQRT DSQRT", "sqrt", r"\sqrt{#}", "SQRT"], Some(39),
        x.sqrt(), (0.5 / y, -0.25 / (x * y)), f.over(dx, f.scaled(2.0, y));
    Exp: Costly, ["exp", "EXP DEXP", "exp", r"\exp", "EXP"], Some(44), x.exp(), (y, y), f.times(dx, y);
    Log: Costly, ["log", "LOG ALOG DLOG", "log", r"\log", "LOG"], Some(43),
        x.ln(), (1.0 / x, -1.0 / (x * x)), f.over(dx, x);
    Log10: Costly, ["log10", "LOG10 ALOG10 DLOG10", "log10", r"\log_{10}", "LOG10"], Some(42),
        x.log10(), (1.0 / (LN_10 * x), -1.0 / (LN_10 * x * x)), f.over(dx, f.scaled(LN_10, x));
    Sin: Costly, ["sin", "SIN DSIN", "sin", r"\sin", "SIN"], Some(41),
        x.sin(), (x.cos(), -y), f.times(dx, f.unary(Self::Cos, x));
    Cos: Costly, ["cos", "COS DCOS", "cos", r"\cos", "COS"], Some(46),
        x.cos(), (-x.sin(), -y), f.negated(f.times(dx, f.unary(Self::Sin, x)));
    Tan: Costly, ["tan", "TAN DTAN", "tan", r"\tan", "TAN"], Some(38),
        x.tan(), (1.0 + y * y, 2.0 * y * (1.0 + y * y)), f.times(dx, f.plus_square(1.0, y));
    Asin: Costly, ["asin", "ASIN DASIN", "asin", r"\arcsin", "ARCSIN"], Some(51),
        x.asin(), inverse_root(1.0 - x * x, x), f.over(dx, f.unary(Self::Sqrt, f.minus_square(1.0, x)));
    Acos: Costly, ["acos", "ACOS DACOS", "acos", r"\arccos", "ARCCOS"], Some(53),
        x.acos(), opposite(Self::Asin, x), f.negated(Self::Asin.formula(f, x, y, dx));
    Atan: Costly, ["atan", "ATAN DATAN", "atan", r"\arctan", "ARCTAN"], Some(49),
        x.atan(), (1.0 / (1.0 + x * x), -2.0 * x / (1.0 + x * x).powi(2)), f.over(dx, f.plus_square(1.0, x));
    Sinh: Costly, ["sinh", "SINH DSINH", "sinh", r"\sinh", "HYPSIN"], Some(40),
        x.sinh(), (x.cosh(), y), f.times(dx, f.unary(Self::Cosh, x));
    Cosh: Costly, ["cosh", "COSH DCOSH", "cosh", r"\cosh", "HYPCOS"], Some(45),
        x.cosh(), (x.sinh(), y), f.times(dx, f.unary(Self::Sinh, x));
    Tanh: Costly, ["tanh", "TANH DTANH", "tanh", r"\tanh", "HYPTAN"], Some(37),
        x.tanh(), (x.cosh().powi(-2), -2.0 * y * x.cosh().powi(-2)), f.times(dx, f.minus_square(1.0, y));
    Asinh: Costly, ["asinh", "ASINH DASINH", "asinh", "", ""], Some(50),
        x.asinh(), inverse_root(x * x + 1.0, -x), f.over(dx, f.unary(Self::Sqrt, f.plus_square(1.0, x)));
    Acosh: Costly, ["acosh", "ACOSH DACOSH", "acosh", "", ""], Some(52),
        x.acosh(), inverse_root(x * x - 1.0, -x), f.over(dx, f.unary(Self::Sqrt, f.plus_square(-1.0, x)));
    Atanh: Costly, ["atanh", "ATANH DATANH", "atanh", "", ""], Some(47),
        x.atanh(), (1.0 / (1.0 - x * x), 2.0 * x / (1.0 - x * x).powi(2)), f.over(dx, f.minus_square(1.0, x));
    Erf: Costly, ["erf", "ERF DERF", "", "", ""], None,
        libm::erf(x), { let slope = FRAC_2_SQRT_PI * (-x * x).exp(); (slope, -2.0 * x * slope) },
        f.times(dx, f.scaled(FRAC_2_SQRT_PI, f.unary(Self::Exp, f.negated(f.times(x, x)))));
    Erfc: Costly, ["erfc", "ERFC DERFC", "", "", ""], None,
        libm::erfc(x), opposite(Self::Erf, x), f.negated(Self::Erf.formula(f, x, y, dx));
    Gamma: Costly, ["gamma", "GAMMA DGAMMA", "", r"\Gamma", ""], None, libm::tgamma(x),
        { let [psi, next] = [1, 2].map(|n| special::log_gamma(n, x)); (y * psi, y * (psi * psi + next)) },
        f.times(dx, f.times(y, f.unary(Self::LogGamma(1), x)));
    ErfcScaled(n: u8): Costly, ["erfc_scaled", "ERFC_SCALED", "", "", ""], None,
        special::erfc_scaled(n, x), (special::erfc_scaled(n + 1, x), special::erfc_scaled(n + 2, x)),
        f.times(dx, f.unary(Self::ErfcScaled(n + 1), x));
    LogGamma(n: u8): Costly, ["log_gamma", "LOG_GAMMA LGAMMA ALGAMA DLGAMA", "", r"\log\Gamma", ""], None,
        special::log_gamma(n, x), (special::log_gamma(n + 1, x), special::log_gamma(n + 2, x)),
        f.times(dx, f.unary(Self::LogGamma(n + 1), x));
}

operators! {
    /// An operator with two operands. `a > b` is `b < a`.
    ///
    /// `Weighted` is a product that is zero when its first factor is, even if the second is not finite.
    /// `Remainder` has the sign of the dividend, and `Modulo` that of the divisor. The Bessel functions
    /// take an order and an argument. `Nearest` is the next double on the side that the sign of `b` gives.
    /// `Shift` moves the bits of an integer left. In `.nl`, `Max` and `Min` take a count of operands.
    enum Binary: |a, b| y;
    /// The derivatives by `a` and `b`, and by `aa`, `ab` and `bb`, where the result is `y`.
    derivatives: ([f64; 2], [f64; 3]);
    formula: |f, da, db|;

    Add: Cheap, ["+", "+", "+", "+", ""], Some(0), a + b, linear(1.0, 1.0), f.plus(da, db);
    Subtract: Cheap, ["-", "-", "-", "-", ""], Some(1), a - b, linear(1.0, -1.0), f.minus(da, db);
    Multiply: Cheap, ["*", "*", "*", r"\cdot", ""], Some(2),
        a * b, ([b, a], [0.0, 1.0, 0.0]), f.plus(f.times(da, b), f.times(a, db));
    Weighted: Cheap, ["*", "*", "*", r"\cdot", ""], Some(2), if a == 0.0 { 0.0 } else { a * b },
        ([b, a], [0.0, 1.0, 0.0]), f.plus(f.binary(Self::Weighted, da, b), f.binary(Self::Weighted, a, db));
    Divide: Cheap, ["/", "/", "/", "/", ""], Some(3), a / b,
        ([1.0 / b, -y / b], [0.0, -1.0 / (b * b), 2.0 * y / (b * b)]), f.over(f.minus(da, f.times(y, db)), b);
    Power: Costly, ["^", "**", "^", "^", ""], Some(5),
        special::power(a, b), power_partials(a, b, y), f.of_power([a, b], [da, db], y);
    Remainder: Costly, ["mod", "MOD", "mod", r"\bmod", ""], Some(4),
        a % b, linear(1.0, -(a / b).trunc()), f.minus(da, f.times(f.unary(Unary::Truncate, f.over(a, b)), db));
    Modulo: Costly, ["modulo", "MODULO", "", "", ""], None, special::modulo(a, b),
        linear(1.0, -(a / b).floor()), f.minus(da, f.times(f.unary(Unary::Floor, f.over(a, b)), db));
    Atan2: Costly, ["atan2", "ATAN2 DATAN2 ATAN", "atan2", "", ""], Some(48), a.atan2(b),
        { let r = a * a + b * b; ([b / r, -a / r], [-2.0 * a * b, a * a - b * b, 2.0 * a * b].map(|it| it / (r * r))) },
        f.over(f.minus(f.times(b, da), f.times(a, db)), f.plus(f.times(a, a), f.times(b, b)));
    Hypot: Costly, ["hypot", "HYPOT", "", "", ""], None, a.hypot(b),
        { let (cos, sin) = (a / y, b / y); ([cos, sin], [sin * sin / y, -cos * sin / y, cos * cos / y]) },
        f.plus(f.times(f.over(a, y), da), f.times(f.over(b, y), db));
    BesselJ: Costly, ["bessel_jn", "BESSEL_JN", "", "", ""], None,
        special::bessel(libm::jn, a, b), bessel_partials(libm::jn, a, b, y), f.of_bessel(Self::BesselJ, a, b, db);
    BesselY: Costly, ["bessel_yn", "BESSEL_YN", "", "", ""], None,
        special::bessel(libm::yn, a, b), bessel_partials(libm::yn, a, b, y), f.of_bessel(Self::BesselY, a, b, db);
    Nearest: Cheap, ["nearest", "NEAREST", "", "", ""], None,
        if b < 0.0 { a.next_down() } else { a.next_up() }, linear(1.0, 0.0), da;
    BitAnd: Stepwise, ["iand", "IAND", "", "", ""], None, f64::from(a as i32 & b as i32), FLAT, f.zero();
    Shift: Stepwise, ["ishft", "ISHFT", "", "", ""], None, special::shift(a, b), FLAT, f.zero();
    Max: Cheap, ["max", "MAX", "max", r"\max", ""], Some(12), if a >= b || a.is_nan() { a } else { b },
        linear(f64::from(y == a), f64::from(y != a)), f.if_at_most(b, a, da, db);
    Min: Cheap, ["min", "MIN", "min", r"\min", ""], Some(11), if a <= b || a.is_nan() { a } else { b },
        linear(f64::from(y == a), f64::from(y != a)), f.if_at_most(a, b, da, db);
    Less: Logical, ["<", ".LT.", "<", "<", ""], Some(22), f64::from(a < b), FLAT, f.zero();
    LessOrEqual: Logical, ["<=", ".LE.", "<=", r"\le", ""], Some(23), f64::from(a <= b), FLAT, f.zero();
    Equal: Logical, ["==", ".EQ.", "=", "=", ""], Some(24), f64::from(a == b), FLAT, f.zero();
    NotEqual: Logical, ["!=", ".NE.", "!=", r"\ne", ""], Some(30), f64::from(a != b), FLAT, f.zero();
    And: Logical, ["and", ".AND.", "and", r"\land", ""], Some(21), f64::from((a != 0.0) & (b != 0.0)), FLAT, f.zero();
    Or: Logical, ["or", ".OR.", "or", r"\lor", ""], Some(20), f64::from((a != 0.0) | (b != 0.0)), FLAT, f.zero();
}

const FLAT: ([f64; 2], [f64; 3]) = linear(0.0, 0.0);

#[inline]
const fn linear(by_a: f64, by_b: f64) -> ([f64; 2], [f64; 3]) {
    ([by_a, by_b], [0.0; 3])
}

/// `1 / √square` and its derivative, where that of `square` is `−2 rate`.
fn inverse_root(square: f64, rate: f64) -> (f64, f64) {
    (square.sqrt().recip(), rate / (square * square.sqrt()))
}

/// The derivatives of a constant minus `operator(x)`.
fn opposite(operator: Unary, x: f64) -> (f64, f64) {
    let (slope, curvature) = operator.derivatives(x, f64::NAN);
    (-slope, -curvature)
}

/// The products are weighted so that `x**1` and `0**y` have their derivatives at `x = 0`.
fn power_partials(a: f64, b: f64, y: f64) -> ([f64; 2], [f64; 3]) {
    let (times, log) = (|a, b| Binary::Weighted.apply(a, b), a.ln());
    let (by_a, by_aa) = special::power_derivatives(a, b);
    ([by_a, times(y, log)], [by_aa, times(special::power(a, b - 1.0), 1.0 + b * log), times(y, log * log)])
}

fn bessel_partials(function: fn(i32, f64) -> f64, order: f64, x: f64, y: f64) -> ([f64; 2], [f64; 3]) {
    let at = |step: f64| special::bessel(function, order + step, x);
    ([0.0, 0.5 * (at(-1.0) - at(1.0))], [0.0, 0.0, 0.25 * (at(-2.0) - 2.0 * y + at(2.0))])
}

/// What the derivatives in the table are written with: `Node` is a handle to an expression.
pub(crate) trait Formulas {
    type Node: Copy;

    fn constant(&self, value: f64) -> Self::Node;
    fn value(&self, a: Self::Node) -> Option<f64>;
    fn unary(&self, operator: Unary, a: Self::Node) -> Self::Node;
    fn binary(&self, operator: Binary, a: Self::Node, b: Self::Node) -> Self::Node;
    /// `if a <= b then first else second`
    fn if_at_most(&self, a: Self::Node, b: Self::Node, first: Self::Node, second: Self::Node) -> Self::Node;

    fn zero(&self) -> Self::Node {
        self.constant(0.0)
    }

    fn negated(&self, a: Self::Node) -> Self::Node {
        self.unary(Unary::Negate, a)
    }

    fn plus(&self, a: Self::Node, b: Self::Node) -> Self::Node {
        self.binary(Binary::Add, a, b)
    }

    fn minus(&self, a: Self::Node, b: Self::Node) -> Self::Node {
        self.binary(Binary::Subtract, a, b)
    }

    fn times(&self, a: Self::Node, b: Self::Node) -> Self::Node {
        self.binary(Binary::Multiply, a, b)
    }

    fn over(&self, a: Self::Node, b: Self::Node) -> Self::Node {
        if self.value(a) == Some(0.0) { a } else { self.binary(Binary::Divide, a, b) }
    }

    fn scaled(&self, factor: f64, a: Self::Node) -> Self::Node {
        self.times(self.constant(factor), a)
    }

    fn plus_square(&self, offset: f64, a: Self::Node) -> Self::Node {
        self.plus(self.constant(offset), self.times(a, a))
    }

    fn minus_square(&self, offset: f64, a: Self::Node) -> Self::Node {
        self.minus(self.constant(offset), self.times(a, a))
    }

    /// The derivative of `y = a ^ b`, weighted as in [`power_partials`].
    fn of_power(&self, [a, b]: [Self::Node; 2], [da, db]: [Self::Node; 2], y: Self::Node) -> Self::Node {
        let lower = self.binary(Binary::Power, a, self.minus(b, self.constant(1.0)));
        let through_base = self.times(self.binary(Binary::Weighted, b, lower), da);
        if self.value(db) == Some(0.0) {
            return through_base;
        }
        self.plus(through_base, self.times(self.binary(Binary::Weighted, y, self.unary(Unary::Log, a)), db))
    }

    /// Fortran has no Bessel function of order −1, which is minus that of order 1.
    fn of_bessel(&self, operator: Binary, order: Self::Node, x: Self::Node, dx: Self::Node) -> Self::Node {
        let [lower, higher] = [-1.0, 1.0].map(|step| match self.plus(order, self.constant(step)) {
            order if self.value(order) == Some(-1.0) => {
                self.negated(self.binary(operator, self.constant(1.0), x))
            }
            order => self.binary(operator, order, x),
        });
        self.times(self.scaled(0.5, self.minus(lower, higher)), dx)
    }
}
