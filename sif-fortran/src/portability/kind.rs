//! Types with their precision, and what is known of a value before the program runs.

use std::fmt;

use sif_syntax::fortran::Type;

/// Relative differences up to this are lost in the 11 digits that SIFDecode keeps of its data.
const NEGLIGIBLE: f64 = 1e-12;
/// Half the bits of a single-precision real, so that a product of two such numbers is exact.
const SHORT_BITS: u32 = 12;

/// A type, and the bytes that a compiler gives a value of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind(pub(super) Type, pub(super) u32);

pub(super) const SINGLE: Kind = Kind(Type::Real, 4);
pub(super) const DOUBLE: Kind = Kind(Type::Real, 8);
pub(super) const INTEGER: Kind = Kind(Type::Integer, 4);
pub(super) const LOGICAL: Kind = Kind(Type::Logical, 4);

impl Kind {
    pub(super) fn is_real(self) -> bool {
        self.0 == Type::Real
    }

    /// The kind of arithmetic on two numbers.
    pub(super) fn promoted(self, other: Self) -> Self {
        std::cmp::max_by_key(self, other, |kind| (kind.is_real(), kind.1))
    }

    /// What a compiled program keeps of a number that it converts to this kind.
    pub(super) fn stored(self, value: f64) -> f64 {
        match self {
            SINGLE => f64::from(value as f32),
            Self(Type::Integer, _) => value.trunc(),
            _ => value,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            SINGLE => formatter.write_str("single precision"),
            DOUBLE => formatter.write_str("double precision"),
            INTEGER => formatter.write_str("an integer"),
            Self(Type::Real, width) => write!(formatter, "REAL*{width}"),
            Self(Type::Integer, width) => write!(formatter, "INTEGER*{width}"),
            Self(Type::Logical, _) => formatter.write_str("a logical"),
            Self(Type::Character, _) => formatter.write_str("text"),
        }
    }
}

/// A number as we compute it, and as a compiled program does.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub(super) ours: f64,
    pub(super) compiled: f64,
}

impl Known {
    pub(super) fn exact(value: f64) -> Self {
        Self { ours: value, compiled: value }
    }

    pub(super) fn differs(self) -> bool {
        let Self { ours, compiled } = self;
        (ours - compiled).abs() > NEGLIGIBLE * ours.abs() || (ours.is_finite() != compiled.is_finite())
    }
}

/// What the typing pass knows of a node.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) kind: Kind,
    pub(super) known: Option<Known>,
    /// Whether it is a constant expression, which the compiler evaluates itself.
    pub(super) is_constant: bool,
    /// Whether it has so few bits that sums and products of such values are exact in single precision.
    /// Integers that are not known are taken to be small.
    pub(super) is_short: bool,
    /// Whether a fault has been found in it.
    pub(super) is_reported: bool,
}

impl Value {
    pub(super) fn new(kind: Kind, known: Option<Known>, is_constant: bool) -> Self {
        let is_short = known.map_or(kind.0 == Type::Integer, |known| {
            known.ours.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - SHORT_BITS
        });
        Self { kind, known, is_constant, is_short, is_reported: false }
    }

    pub(super) fn differs(self) -> bool {
        self.known.is_some_and(Known::differs)
    }

    /// Whether a conversion to single precision leaves it as it is.
    pub(super) fn fits_single(self) -> bool {
        self.kind == SINGLE || self.is_short || self.known.is_some_and(|it| SINGLE.stored(it.ours) == it.ours)
    }

    pub(super) fn is_power_of_two(self) -> bool {
        let has_no_fraction = |value: f64| value.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
        self.known.is_some_and(|known| known.ours.is_normal() && has_no_fraction(known.ours))
    }
}
