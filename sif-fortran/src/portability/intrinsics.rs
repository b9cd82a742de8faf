//! The kinds that gfortran's intrinsic functions take and give.

use sif_syntax::fortran::Type;

use super::kind::{DOUBLE, Kind, SINGLE, Value};
use crate::resolve::intrinsic::is_intrinsic;

/// The kind that a specific name asks of its real arguments.
pub(super) fn wanted(name: &str) -> Option<Kind> {
    match name {
        "ALOG" | "ALOG10" | "AMOD" | "IFIX" | "DPROD" => Some(SINGLE),
        "DBLE" | "DIGITS" | "DIM" | "DMAX1" | "DMIN1" | "DBESJN" | "DBESYN" => None,
        _ => (name.starts_with('D') || name.starts_with("ID")).then_some(DOUBLE),
    }
}

/// Whether all real arguments must be of one kind. In `MAX`, `MIN`, `MOD` and `DIM`, gfortran lets them mix.
pub(super) fn needs_one_kind(name: &str) -> bool {
    matches!(name, "SIGN" | "ATAN" | "ATAN2" | "ATAN2D" | "HYPOT" | "MERGE")
}

/// The kind of a result of the type `result`.
pub(super) fn result_kind(name: &str, result: Type, arguments: &[Value]) -> Kind {
    match (name, arguments) {
        ("REAL" | "AINT" | "ANINT" | "INT" | "NINT" | "FLOOR" | "CEILING", [_, kind]) => {
            Kind(result, kind.known.map_or(8, |known| known.compiled as u32))
        }
        _ if result != Type::Real => Kind(result, 4),
        ("REAL" | "FLOAT" | "SNGL" | "AMAX0" | "AMIN0" | "AMAX1" | "AMIN1", _) => SINGLE,
        ("DBLE" | "DFLOAT" | "DPROD" | "DMAX1" | "DMIN1", _) => DOUBLE,
        ("NEAREST", [first, _]) => first.kind,
        _ => arguments.iter().fold(SINGLE, |kind, argument| kind.promoted(argument.kind)),
    }
}

/// Whether the function needs no rounding where its arguments need none.
pub(super) fn is_exact(name: &str) -> bool {
    matches!(name, "ABS" | "SIGN" | "MERGE" | "AINT" | "ANINT" | "REAL" | "FLOAT" | "SNGL" | "SCALE")
        || matches!(name.trim_start_matches('A').trim_end_matches(['0', '1']), "MAX" | "MIN" | "MOD")
}

/// What a function that describes the kind of its argument gives for a single-precision `x`.
pub(super) fn single_property(name: &str, x: f64) -> Option<f64> {
    let spacing = f64::from((x as f32).abs().next_up() - (x as f32).abs());
    Some(match name {
        "HUGE" => f32::MAX.into(),
        "TINY" => f32::MIN_POSITIVE.into(),
        "EPSILON" => f32::EPSILON.into(),
        "DIGITS" => f32::MANTISSA_DIGITS.into(),
        "PRECISION" => f32::DIGITS.into(),
        "RANGE" => (-f32::MIN_10_EXP).into(),
        "MAXEXPONENT" => f32::MAX_EXP.into(),
        "MINEXPONENT" => f32::MIN_EXP.into(),
        "KIND" => SINGLE.1.into(),
        "SPACING" => spacing,
        "RRSPACING" => x.abs() / spacing,
        _ => return None,
    })
}

/// Why gfortran refuses arguments, for the cases in which our own result is finite.
pub(super) fn domain_fault(name: &str, arguments: &[Value], result: Value) -> Option<&'static str> {
    let is_zero = |value: &Value| value.is_constant && value.known.is_some_and(|it| it.compiled == 0.0);
    match (name.trim_start_matches('D'), arguments) {
        ("MOD" | "AMOD" | "MODULO" | "NEAREST", [_, second]) if is_zero(second) => {
            Some("its second argument is zero")
        }
        ("ATAN" | "ATAN2" | "ATAN2D", [first, second]) if is_zero(first) && is_zero(second) => {
            Some("both its arguments are zero")
        }
        ("EXP" | "ERFC", _) if is_zero(&result) => Some("it underflows"),
        _ => None,
    }
}

/// What stands in place of the name and after the closing bracket, for a function of single precision
/// alone to become one of doubles.
pub(super) fn widened(name: &str) -> Option<(&'static str, &'static str)> {
    Some(match name {
        "REAL" | "FLOAT" | "SNGL" => ("DBLE", ""),
        "ALOG" => ("LOG", ""),
        "ALOG10" => ("LOG10", ""),
        "AMOD" => ("MOD", ""),
        "IFIX" => ("INT", ""),
        "AMAX1" => ("MAX", ""),
        "AMIN1" => ("MIN", ""),
        "AMAX0" => ("DBLE(MAX", ")"),
        "AMIN0" => ("DBLE(MIN", ")"),
        "DPROD" => ("(", ")"),
        _ => return None,
    })
}

/// The specific name of a generic function for double-precision arguments.
pub(super) fn double_name(generic: &str) -> Option<String> {
    let name = match generic {
        "MAX" | "MIN" => format!("D{generic}1"),
        "AINT" | "ANINT" | "ALOG" | "ALOG10" | "AMOD" => format!("D{}", &generic[1..]),
        "INT" | "NINT" => format!("ID{generic}"),
        "FLOAT" => return None,
        _ => format!("D{generic}"),
    };
    is_intrinsic(&name).then_some(name)
}
