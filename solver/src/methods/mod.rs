//! The methods, behind one trait. None knows of another, or of the portfolio.

mod augmented_lagrangian;
mod best_point;
pub(crate) mod convex;
pub(crate) mod interior_point;
pub mod lancelot;
pub(crate) mod marquardt;

use std::rc::Rc;

use sif_model::{Derivatives, Problem};

use self::convex::QuadraticProgram;
use crate::run::Run;
use crate::{Solution, Start, Status};

/// One run of a method from one start point, which can be paused and taken up again.
pub(crate) trait Algorithm {
    /// Takes up to `iterations` more steps. The status is [`Status::IterationLimit`]
    /// if it could go on, and the counts are those of this call alone.
    ///
    /// The status is provisional: the caller checks `x` and `y`, and may change it.
    fn advance(&mut self, run: &mut Run<'_>, iterations: usize) -> Solution;

    /// About how many multiplications a factorisation takes, if every step needs one.
    fn factorization_cost(&self) -> Option<f64> {
        None
    }
}

/// What a method begins with.
pub(crate) struct Setup<'p> {
    pub(crate) problem: &'p Problem,
    pub(crate) start: Start,
    pub(crate) derivatives: Derivatives,
    /// The problem's coefficients, if it is a convex quadratic program.
    pub(crate) program: Option<Rc<QuadraticProgram>>,
}

/// A method that is ready for its first step, or else the result that says why it cannot begin.
pub(crate) type Begun<'p> = Result<Box<dyn Algorithm + 'p>, Box<Solution>>;

/// How an attempt ended, and the cause in words.
type End = (Status, Option<&'static str>);
