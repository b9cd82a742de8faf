//! Acts on the derivative check's verdict on a problem's `H` cards.

use sif_model::derivative::{self, Fault, TypeVerdict};
use sif_model::{Derivatives, Order};

use crate::run::Run;

/// The derivatives to solve with: exact second ones, if `H` cards are wrong beside `G` cards that are right.
pub(super) fn trusted_derivatives(run: &mut Run<'_>) -> Derivatives {
    let is_wrong = |verdict: &TypeVerdict, order| {
        let mut used =
            verdict.mismatches.iter().filter(|one| one.user.is_some() && one.entry.order() == order);
        used.any(|one| matches!(one.fault, Fault::Wrong | Fault::Sporadic))
    };
    let mut verdicts = derivative::verdicts(run.problem, &run.stop.cancel).iter();
    let Some(verdict) = verdicts.find(|one| is_wrong(one, Order::Hessian) && !is_wrong(one, Order::Gradient))
    else {
        return Derivatives::AsWritten;
    };
    run.observer.note(&format!(
        "the file's Hessian is wrong in the type {}: exact second derivatives are used instead",
        verdict.name
    ));
    Derivatives::ExactHessians
}
