//! The approaches: each is a method with one of its strategies.

use super::structure::Structure;
use crate::Method;
use crate::methods::interior_point::{self, Strategy};
use crate::methods::{Begun, Setup, convex, lancelot, marquardt};
use crate::run::Run;

/// The iterations of a first turn, unless the approach says otherwise.
const FIRST_TURN: usize = 150;

pub(super) struct Approach {
    pub(super) method: Method,
    /// Its description in the log, which is unique.
    pub(super) manner: &'static str,
    /// Whether it is of use on such a problem.
    pub(super) applies: fn(&Structure) -> bool,
    /// The iterations of its first turn: more where it often succeeds only after hundreds of steps.
    pub(super) first_turn: fn(&Structure) -> usize,
    pub(super) begin: for<'p> fn(&Setup<'p>, &Run<'_>) -> Begun<'p>,
}

impl PartialEq for Approach {
    fn eq(&self, other: &Self) -> bool {
        self.manner == other.manner
    }
}

pub(super) const MONOTONE: &Approach = &Approach {
    method: Method::InteriorPoint,
    manner: "plain Newton steps",
    applies: |_| true,
    first_turn: |_| FIRST_TURN,
    begin: |setup, run| interior_point::Attempt::begin(setup, run, Strategy::Monotone),
};

pub(super) const PREDICTOR: &Approach = &Approach {
    manner: "predictor-corrector steps",
    first_turn: |structure| {
        if structure.has_linear_constraints_only { FIRST_TURN } else { 450 }
    },
    begin: |setup, run| interior_point::Attempt::begin(setup, run, Strategy::Predictor),
    ..*MONOTONE
};

pub(super) const RELAXED: &Approach = &Approach {
    manner: "relaxed constraints",
    applies: |structure| structure.constraints > 0,
    begin: |setup, run| interior_point::Attempt::begin(setup, run, Strategy::Relaxed),
    ..*MONOTONE
};

pub(super) const FEASIBILITY_FIRST: &Approach = &Approach {
    manner: "the least violation sought first",
    begin: |setup, run| interior_point::Attempt::begin(setup, run, Strategy::FeasibilityFirst),
    ..*RELAXED
};

pub(super) const LANCELOT: &Approach = &Approach {
    method: Method::Lancelot,
    manner: "trust regions",
    applies: |_| true,
    first_turn: |_| FIRST_TURN,
    begin: |setup, _| Ok(Box::new(lancelot::Attempt::new(&setup.start, setup.derivatives))),
};

pub(super) const MARQUARDT: &Approach = &Approach {
    method: Method::Marquardt,
    manner: "damped and corrected steps",
    applies: Structure::has_narrow_groups,
    first_turn: |structure| {
        let is_fit = structure.constraints == 0 && structure.is_fit();
        if is_fit || structure.is_dense_fit() { 2400 } else { FIRST_TURN }
    },
    begin: |setup, run| marquardt::Attempt::begin(setup, run),
};

pub(super) const CONVEX: &Approach = &Approach {
    method: Method::Convex,
    manner: "proximal predictor-corrector steps",
    applies: |structure| structure.is_convex_program,
    // It knows when it has stalled, and no other method is likely to be quicker.
    first_turn: |_| usize::MAX,
    begin: convex::begin,
};
