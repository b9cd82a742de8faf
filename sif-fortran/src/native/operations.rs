//! Arithmetic in machine code, to the same bits as the interpreter's.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use sif_expr::special::{multiplied_out, small_exponent};
use sif_expr::{Binary, Unary};

use super::runtime;
use super::writer::{Operand, Writer};

/// `at` is the instruction, by which the runtime finds an operation that is left to it.
pub(super) fn unary(w: &mut Writer, at: usize, operation: Unary, a: Operand) -> Operand {
    if operation == Unary::Not {
        let is_zero = compare(w, Binary::Equal, a, Operand::Known(0.0));
        return logical(w, is_zero);
    }
    let x = w.real(a);
    let rounded = match operation {
        Unary::Negate => return Operand::Real(w.out.ins().fneg(x)),
        Unary::Abs => return Operand::Real(w.out.ins().fabs(x)),
        Unary::Sqrt => return Operand::Real(w.out.ins().sqrt(x)),
        Unary::Signum => {
            let one = w.out.ins().f64const(1.0);
            return Operand::Real(w.out.ins().fcopysign(one, x));
        }
        Unary::Truncate => w.out.ins().trunc(x),
        Unary::Floor => w.out.ins().floor(x),
        Unary::Ceiling => w.out.ins().ceil(x),
        _ => return in_runtime(w, at, a, a),
    };
    let zero = w.out.ins().f64const(0.0);
    Operand::Real(w.out.ins().fadd(rounded, zero))
}

pub(super) fn binary(w: &mut Writer, at: usize, operation: Binary, a: Operand, b: Operand) -> Operand {
    if operation.is_logical() {
        let holds = compare(w, operation, a, b);
        return logical(w, holds);
    }
    // Trip counts come this way. These operations give no negative zero.
    let keeps_integers = matches!(operation, Binary::Add | Binary::Subtract | Binary::Max | Binary::Min);
    if keeps_integers && a.is_integer() && b.is_integer() {
        return integer(w, at, operation, a, b);
    }
    let (x, y) = (w.real(a), w.real(b));
    Operand::Real(match (operation, b) {
        (Binary::Add, _) => w.out.ins().fadd(x, y),
        (Binary::Subtract, _) => w.out.ins().fsub(x, y),
        (Binary::Multiply, _) => w.out.ins().fmul(x, y),
        (Binary::Divide, _) => w.out.ins().fdiv(x, y),
        (Binary::Max | Binary::Min, _) => {
            let order =
                if operation == Binary::Max { FloatCC::GreaterThanOrEqual } else { FloatCC::LessThanOrEqual };
            let (wins, is_nan) = (w.out.ins().fcmp(order, x, y), w.out.ins().fcmp(FloatCC::Unordered, x, x));
            let otherwise = w.out.ins().select(is_nan, x, y);
            w.out.ins().select(wins, x, otherwise)
        }
        (Binary::Power, Operand::Known(exponent)) if let Some(whole) = small_exponent(exponent) => {
            let one = w.out.ins().f64const(1.0);
            let product = multiplied_out(x, one, whole.unsigned_abs(), |a, b| w.out.ins().fmul(a, b));
            if whole < 0 { w.out.ins().fdiv(one, product) } else { product }
        }
        _ => return in_runtime(w, at, a, b),
    })
}

/// Integer arithmetic. The interpreter takes over where it fails.
pub(super) fn integer(w: &mut Writer, at: usize, operation: Binary, a: Operand, b: Operand) -> Operand {
    let (i, j) = (w.integer(a), w.integer(b));
    let result = match operation {
        Binary::Add => w.plus(i, j),
        Binary::Subtract => w.minus(i, j),
        Binary::Multiply => w.times(i, j),
        Binary::Divide | Binary::Remainder => {
            w.check(j);
            if operation == Binary::Divide { w.out.ins().sdiv(i, j) } else { w.out.ins().srem(i, j) }
        }
        Binary::Max => return Operand::Integer(w.out.ins().smax(i, j)),
        Binary::Min => return Operand::Integer(w.out.ins().smin(i, j)),
        _ => {
            let result = in_runtime(w, at, a, b);
            return Operand::Integer(w.integer(result));
        }
    };
    if let Some(known) = w.known(result).and_then(|known| i32::try_from(known).ok()) {
        return Operand::Known(known.into());
    }
    let half = w.low_half(result);
    let fits = w.out.ins().icmp(IntCC::Equal, half, result);
    w.check(fits);
    Operand::Integer(result)
}

/// The condition that a comparison or a connective holds.
pub(super) fn compare(w: &mut Writer, operation: Binary, a: Operand, b: Operand) -> Value {
    let (of_integers, of_reals) = match operation {
        Binary::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Binary::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Binary::Equal => (IntCC::Equal, FloatCC::Equal),
        Binary::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        _ => {
            let (a, b) = (truth(w, a), truth(w, b));
            return if operation == Binary::And { w.out.ins().band(a, b) } else { w.out.ins().bor(a, b) };
        }
    };
    if a.is_integer() && b.is_integer() {
        let (a, b) = (w.integer(a), w.integer(b));
        return w.out.ins().icmp(of_integers, a, b);
    }
    let (a, b) = (w.real(a), w.real(b));
    w.out.ins().fcmp(of_reals, a, b)
}

pub(super) fn truth(w: &mut Writer, a: Operand) -> Value {
    compare(w, Binary::NotEqual, a, Operand::Known(0.0))
}

pub(super) fn select(w: &mut Writer, condition: Operand, a: Operand, b: Operand) -> Operand {
    let (condition, a, b) = (truth(w, condition), w.real(a), w.real(b));
    Operand::Real(w.out.ins().select(condition, a, b))
}

fn logical(w: &mut Writer, condition: Value) -> Operand {
    Operand::Integer(w.out.ins().uextend(I64, condition))
}

fn in_runtime(w: &mut Writer, at: usize, a: Operand, b: Operand) -> Operand {
    let function = w.constant(runtime::operate as *const () as i64);
    let arguments = [w.context, w.constant(at as i64), w.real(a), w.real(b)];
    Operand::Real(w.call_at(function, &arguments))
}
