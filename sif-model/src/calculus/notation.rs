//! How formulas are spelt: for people, or for field 7.

use super::sum::{Binding, Factor, Sum, Term};
use sif_expr::{Binary, Unary};

/// A number with more digits than this is written as a fraction, if a short one equals it.
const SHORT_NUMBER: usize = 9;
const LARGEST_DENOMINATOR: u32 = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Reading,
    Fortran,
}

impl Notation {
    fn choose<T>(self, reading: T, fortran: T) -> T {
        if self == Self::Reading { reading } else { fortran }
    }

    pub(super) fn power_sign(self) -> &'static str {
        self.choose("^", "**")
    }

    pub(super) fn number(self, value: f64) -> String {
        // People are shown ten digits, which hides the rounding of computed parameters.
        let value = self.choose(format!("{value:.9e}").parse().unwrap_or(value), value);
        let is_plain = value == 0.0 || (1e-4..1e10).contains(&value.abs());
        match (self, is_plain) {
            (Self::Reading, true) => value.to_string(),
            (Self::Reading, false) => format!("{value:e}"),
            (Self::Fortran, true) => format!("{value:?}D0"),
            (Self::Fortran, false) => format!("{value:E}").replace('E', "D"),
        }
    }

    pub(super) fn sum(self, Sum(terms): &Sum) -> String {
        let mut text = String::new();
        for term in terms {
            text += match (text.is_empty(), term.coefficient < 0.0) {
                (true, is_negative) => {
                    if is_negative {
                        "-"
                    } else {
                        ""
                    }
                }
                (false, is_negative) => {
                    if is_negative {
                        " - "
                    } else {
                        " + "
                    }
                }
            };
            match (&terms[..], &term.factors[..]) {
                ([Term { coefficient: 1.0, .. }], [Factor { text: whole, power: 1.0, .. }]) => text += whole,
                _ => text += &self.magnitude(term),
            }
        }
        if text.is_empty() { self.number(0.0) } else { text }
    }

    /// A sum as the base or the exponent of a power.
    pub(super) fn operand(self, sum: &Sum) -> String {
        let is_atom = match &sum.0[..] {
            [Term { coefficient: 1.0, factors }] if factors.len() == 1 => {
                factors[0].binding == Binding::Atom && factors[0].power == 1.0
            }
            _ => sum.as_constant().is_some_and(|value| value >= 0.0 && fraction(value).1 == 1.0),
        };
        if is_atom { self.sum(sum) } else { format!("({})", self.sum(sum)) }
    }

    /// A term without its sign.
    fn magnitude(self, term: &Term) -> String {
        let (top, bottom) = fraction(term.coefficient.abs());
        let side = |number: f64, sign: f64| {
            let factors = term.factors.iter().filter(|factor| factor.power * sign > 0.0);
            let number = (number != 1.0).then(|| self.number(number));
            number.into_iter().chain(factors.map(|factor| self.factor(factor))).collect::<Vec<_>>()
        };
        let (above, below) = (side(top, 1.0), side(bottom, -1.0));
        let above = if above.is_empty() { self.number(1.0) } else { above.join(" * ") };
        match &below[..] {
            [] => above,
            [only] => format!("{above} / {only}"),
            _ => format!("{above} / ({})", below.join(" * ")),
        }
    }

    /// A factor to the size of its power.
    fn factor(self, Factor { text, binding, power }: &Factor) -> String {
        let base = |needed: Binding| if *binding < needed { format!("({text})") } else { text.to_string() };
        let exponent = match power.abs() {
            1.0 => return base(Binding::Power),
            0.5 => return self.unary(Unary::Sqrt, text),
            whole if whole.fract() == 0.0 && whole < 1e9 => whole.to_string(),
            other => self.operand(&Sum::constant(other)),
        };
        format!("{}{}{exponent}", base(Binding::Atom), self.power_sign())
    }

    pub(super) fn unary(self, operation: Unary, argument: &str) -> String {
        let name = format!("{operation:?}");
        match (self, operation) {
            (Self::Fortran, Unary::Not) => format!("(.NOT. {argument})"),
            (Self::Fortran, Unary::Signum) => format!("SIGN(1.0D0, {argument})"),
            (Self::Fortran, Unary::Truncate) => format!("AINT({argument})"),
            (Self::Fortran, Unary::Round) => format!("ANINT({argument})"),
            (_, Unary::ErfcScaled(0)) => format!("{}({argument})", self.choose("erfc_scaled", "ERFC_SCALED")),
            (_, Unary::LogGamma(0)) => format!("{}({argument})", self.choose("log_gamma", "LOG_GAMMA")),
            (Self::Fortran, Unary::Floor | Unary::Ceiling | Unary::Exponent) => {
                format!("DBLE({}({argument}))", name.to_uppercase())
            }
            (Self::Fortran, _) => format!("{}({argument})", name.to_uppercase()),
            (Self::Reading, Unary::Signum) => format!("sign({argument})"),
            (Self::Reading, _) => format!("{}({argument})", name.to_lowercase()),
        }
    }

    /// A function of two arguments, a comparison or a connective.
    pub(super) fn binary(self, operation: Binary, a: &str, b: &str) -> Sum {
        let (reading, fortran) = match operation {
            Binary::Less => ("<", ".LT."),
            Binary::LessOrEqual => ("<=", ".LE."),
            Binary::Equal => ("==", ".EQ."),
            Binary::NotEqual => ("!=", ".NE."),
            Binary::And => ("and", ".AND."),
            Binary::Or => ("or", ".OR."),
            Binary::Remainder => ("mod", "MOD"),
            Binary::Atan2 => ("atan2", "ATAN2"),
            Binary::Max => ("max", "MAX"),
            Binary::Min => ("min", "MIN"),
            Binary::Modulo => ("modulo", "MODULO"),
            Binary::Hypot => ("hypot", "HYPOT"),
            Binary::Nearest => ("nearest", "NEAREST"),
            Binary::BesselJ => ("bessel_j", "BESSEL_J"),
            Binary::BesselY => ("bessel_y", "BESSEL_Y"),
            Binary::BitAnd => ("iand", "IAND"),
            Binary::Shift => ("ishft", "ISHFT"),
            Binary::Add => ("+", "+"),
            Binary::Subtract => ("-", "-"),
            Binary::Multiply | Binary::Weighted => ("*", "*"),
            Binary::Divide => ("/", "/"),
            _ => ("^", "**"),
        };
        let atom = |text: String| Sum::opaque(&text, Binding::Atom);
        match (operation, self.choose(reading, fortran)) {
            (Binary::Or, word) => Sum::opaque(&format!("({a} {word} {b})"), Binding::Atom),
            (_, word) if operation.is_logical() => Sum::opaque(&format!("{a} {word} {b}"), Binding::Sum),
            (_, sign) if operation <= Binary::Power => atom(format!("(({a}) {sign} ({b}))")),
            (Binary::BesselJ | Binary::BesselY, name) => match self.integer(a).as_str() {
                order @ ("0" | "1") => atom(format!("{name}{order}({b})")),
                order => atom(format!("{name}{}({order}, {b})", self.choose('n', 'N'))),
            },
            (Binary::BitAnd | Binary::Shift, name) if self == Self::Fortran => {
                atom(format!("DBLE({name}({}, {}))", self.integer(a), self.integer(b)))
            }
            (_, name) => atom(format!("{name}({a}, {b})")),
        }
    }

    /// The text of a whole number, as an argument that must be an integer.
    fn integer(self, real: &str) -> String {
        match real.strip_suffix(".0D0").filter(|digits| digits.parse::<i32>().is_ok()) {
            Some(digits) => digits.to_owned(),
            None => self.choose(real.to_owned(), format!("NINT({real})")),
        }
    }
}

/// A positive number as a short numerator and denominator, or else over 1.
fn fraction(value: f64) -> (f64, f64) {
    let is_short = |value: f64| format!("{value:e}").find('e').is_some_and(|digits| digits <= SHORT_NUMBER);
    let tidy = |value: f64| {
        let rounded: f64 = format!("{value:.7e}").parse().ok()?;
        ((rounded - value).abs() <= 4.0 * f64::EPSILON * value).then_some(rounded)
    };
    if is_short(value) {
        return (value, 1.0);
    }
    let whole_over =
        |bottom: f64| tidy(value * bottom).filter(|top| top.fract() == 0.0).map(|top| (top, bottom));
    (tidy(value).map(|top| (top, 1.0)))
        .or_else(|| (2..=LARGEST_DENOMINATOR).map(f64::from).find_map(whole_over))
        .or_else(|| tidy(value.recip()).map(|bottom| (1.0, bottom)))
        .unwrap_or((value, 1.0))
}
