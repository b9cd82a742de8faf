//! What a job can look at before it solves: the derivatives, and the scale of the problem.

use sif_model::derivative::{self, Fault};
use sif_model::{ArgumentJacobian, Derivatives, Evaluator, Name, Order, Problem};

use super::error::JobError;
use super::number::Scientific;
use super::settings::Job;
use crate::lancelot::{Hessians, ScaleFactors};
use crate::{Method, Observer, Stop};

const MOST_REPORTS: usize = 10;

/// Fails on a wrong derivative, unless the options say to ignore it; then it is only noted.
pub(super) fn check_derivatives(
    job: &Job,
    problem: &Problem,
    stop: &Stop,
    observer: &mut dyn Observer,
) -> Result<(), JobError> {
    let (check, lancelot) = (&job.check, &job.options.lancelot);
    if !check.elements && !check.groups {
        return Ok(());
    }
    let of_every_use = check.every_use.then(|| derivative::verdicts_on_every_use(problem, &stop.cancel));
    let verdicts = of_every_use.as_deref().unwrap_or_else(|| derivative::verdicts(problem, &stop.cancel));
    let is_approximated = |order| {
        job.options.method == Method::Lancelot
            && (lancelot.finite_differences
                || order == Order::Hessian && lancelot.hessians != Hessians::Exact)
    };
    let (mut faults, mut notes) = (Vec::new(), Vec::new());
    for verdict in
        verdicts.iter().filter(|verdict| if verdict.is_group { check.groups } else { check.elements })
    {
        let (kind, is_forgiven) = if verdict.is_group {
            ("group", check.forgive_groups)
        } else {
            ("element", check.forgive_elements)
        };
        if verdict.points == 0 {
            notes.push(format!("the {kind} type {} could not be checked at any point", verdict.name));
        }
        for mismatch in &verdict.mismatches {
            let is_unused =
                mismatch.user.is_none() || !verdict.is_group && is_approximated(mismatch.entry.order());
            let is_fatal = mismatch.fault == Fault::Wrong && !is_forgiven && !is_unused;
            let text = format!("{kind} type {}: {}", verdict.name, verdict.describe(mismatch));
            if is_fatal { &mut faults } else { &mut notes }.push(text);
        }
    }
    if faults.is_empty() && notes.is_empty() && !stop.cancel.is_cancelled() {
        observer.note("the derivatives that were checked are right at every sample point");
    }
    notes.iter().take(MOST_REPORTS).for_each(|note| observer.note(note));
    faults.truncate(MOST_REPORTS);
    if faults.is_empty() { Ok(()) } else { Err(JobError::WrongDerivatives(faults)) }
}

/// Notes the Curtis-Reid factors, if the job asks for them.
pub(super) fn note_scale_factors(
    job: &Job,
    problem: &Problem,
    x: &[f64],
    stop: &Stop,
    observer: &mut dyn Observer,
) {
    if !job.printing.scale_range && !job.printing.scale_factors {
        return;
    }
    let variables = problem.variables();
    let inside = |(j, x): (usize, &f64)| x.max(variables.lower[j]).min(variables.upper[j]);
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    evaluator.set_cancel(stop.cancel.clone());
    if evaluator.evaluate(&x.iter().enumerate().map(inside).collect::<Vec<_>>(), Order::Hessian).is_err() {
        return observer.note("there are no scale factors: the problem cannot be evaluated at its start");
    }
    let mut jacobian = ArgumentJacobian::new(problem);
    jacobian.update(&evaluator);
    let factors = ScaleFactors::new(&evaluator, &jacobian);
    let mut note = |kind: &str, factors: &[f64], name: &dyn Fn(usize) -> Name| {
        let ends = [f64::min, f64::max].map(|pick| factors.iter().copied().reduce(pick));
        if let [Some(least), Some(most)] = ends {
            observer.note(&format!(
                "the {kind}s' scale factors run from {} to {}",
                Scientific(least, 2),
                Scientific(most, 2)
            ));
        }
        for (index, &factor) in factors.iter().enumerate().filter(|_| job.printing.scale_factors) {
            observer.note(&format!("scale factor of {kind} {:<10} {}", name(index), Scientific(factor, 4)));
        }
    };
    note("variable", &factors.variables, &|j| problem.variables().names[j]);
    note("constraint", &factors.constraints, &|i| *problem.constraint_name(i));
}
