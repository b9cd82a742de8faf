//! Cards in compiled form.

use sif_syntax::{CardId, CardKind, Field, Form, Operator, ParameterFunction};

use crate::Name;
use crate::fields::MOST_INDICES;

/// The place of a parameter in the machine's table of integers or of reals.
pub(super) type Slot = usize;

pub(super) struct Step {
    pub(super) card: CardId,
    pub(super) action: Action,
}

pub(super) enum Action {
    SetInteger(Slot, IntegerFormula),
    SetReal(RealPlace, RealFormula),
    Loop(Loop),
    Data(Data),
}

/// A name that may have indices.
#[derive(Clone, Copy, Default)]
pub(super) struct Template {
    pub(super) stem: Name,
    pub(super) indices: [u32; MOST_INDICES],
    pub(super) index_count: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Integer {
    Literal(i32),
    Parameter(Slot),
}

#[derive(Clone, Copy)]
pub(super) enum RealPlace {
    Scalar(Slot),
    Array(Template),
}

#[derive(Clone, Copy)]
pub(super) enum Real {
    Literal(f64),
    Parameter(Field, RealPlace),
}

pub(super) enum IntegerFormula {
    Value(Integer),
    Truncate(Real),
    Arithmetic(Integer, Operator, Integer),
}

pub(super) enum RealFormula {
    Value(Real),
    Widen(Integer),
    Arithmetic(Real, Operator, Real),
    Function(&'static ParameterFunction, Real),
}

pub(super) struct Loop {
    pub(super) index: Slot,
    pub(super) first: Integer,
    pub(super) last: Integer,
    pub(super) stride: Integer,
    pub(super) depth: usize,
    /// This loop and those inside it.
    pub(super) loop_count: usize,
    pub(super) body: Vec<Step>,
}

impl Loop {
    pub(super) fn index_at(first: i32, stride: i32, trip: u64) -> i32 {
        (i64::from(first) + trip as i64 * i64::from(stride)) as i32
    }
}

pub(super) struct Data {
    pub(super) kind: CardKind,
    pub(super) form: Form,
    pub(super) subject: Template,
    pub(super) first: Option<(Template, Real)>,
    pub(super) second: Option<(Template, f64)>,
}
