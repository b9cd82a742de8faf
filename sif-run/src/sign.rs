//! Iterations with the objective in the sign that the formulas give it.

use sif_check::Loaded;
use sif_solver::{Iteration, Method, Observer};

/// What a result says beside the objective of formulas that maximise.
pub const NEGATED: &str = "the formulas maximise; the cards minimise the negative";

/// An observer that passes everything on to `other`, with the objective negated if the formulas maximise.
pub fn in_model_sign<'a>(loaded: &Loaded, other: &'a mut dyn Observer) -> impl Observer + use<'a> {
    Signed { is_negated: loaded.is_negated, other }
}

struct Signed<'a> {
    is_negated: bool,
    other: &'a mut dyn Observer,
}

impl Observer for Signed<'_> {
    fn method_started(&mut self, method: Method, reason: &str) {
        self.other.method_started(method, reason);
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        let mut shown = *iteration;
        if self.is_negated {
            shown.objective = 0.0 - shown.objective;
        }
        self.other.iteration(&shown);
    }

    fn note(&mut self, text: &str) {
        self.other.note(text);
    }
}
