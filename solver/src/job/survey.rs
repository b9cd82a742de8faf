//! What a job can look at before it solves: the derivatives, and the scale of the problem.

use sif_model::{ArgumentJacobian, Derivatives, EvaluationError, Evaluator, Name, Order, Problem};

use super::number::Scientific;
use super::{Job, JobError};
use crate::lancelot::{Hessians, ScaleFactors};
use crate::{Observer, Stop};

/// Derivatives that differ by more than this share of the largest one beside them are wrong.
const TOLERANCE: f64 = 1e-6;
const MOST_REPORTS: usize = 10;

/// Which derivatives to compare with the exact ones before a solve. By default none.
///
/// Those that the options leave unused, such as second derivatives under BFGS, are not compared.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DerivativeCheck {
    /// Those of the elements.
    pub elements: bool,
    /// Those of the groups.
    pub groups: bool,
    /// Of every element or group, rather than of the first of each type.
    pub every_use: bool,
    /// Whether to solve even if an element's are wrong.
    pub forgive_elements: bool,
    /// Whether to solve even if a group's are wrong.
    pub forgive_groups: bool,
}

/// Notes the wrong derivatives that are forgiven, and fails on the others.
pub(super) fn check_derivatives(
    job: &Job,
    problem: &Problem,
    x: &[f64],
    stop: &Stop,
    observer: &mut dyn Observer,
) -> Result<(), JobError> {
    let check = &job.check;
    if !check.elements && !check.groups {
        return Ok(());
    }
    // Off the start point, where zeros and ones would hide many a mistake.
    let moved =
        x.iter().enumerate().map(|(j, x)| x + 0.01 * (0.5 + (j as f64 * 0.618).fract()) * x.abs().max(0.1));
    let x = within_bounds(problem, moved);
    let [Ok(written), Ok(exact)] =
        [Derivatives::AsWritten, Derivatives::Exact].map(|source| evaluated(problem, source, &x, stop))
    else {
        observer.note("the derivatives were not checked: the problem cannot be evaluated near its start");
        return Ok(());
    };
    let comparison = Comparison { job, problem, written, exact };
    let elements = if check.elements { comparison.wrong_elements() } else { Vec::new() };
    let groups = if check.groups { comparison.wrong_groups() } else { Vec::new() };
    if elements.is_empty() && groups.is_empty() {
        observer.note("the derivatives that were checked are right");
    }
    let mut faults = Vec::new();
    for (wrong, is_forgiven) in [(elements, check.forgive_elements), (groups, check.forgive_groups)] {
        if is_forgiven { wrong.iter().for_each(|fault| observer.note(fault)) } else { faults.extend(wrong) }
    }
    if faults.is_empty() { Ok(()) } else { Err(JobError::WrongDerivatives(faults)) }
}

struct Comparison<'a> {
    job: &'a Job,
    problem: &'a Problem,
    written: Evaluator<'a>,
    exact: Evaluator<'a>,
}

impl Comparison<'_> {
    /// The elements or groups to look at, each with its type.
    fn sample(
        &self,
        types: impl Iterator<Item = Option<u32>>,
        type_count: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let mut is_seen = vec![false; type_count];
        let typed = types.enumerate().filter_map(|(index, kind)| Some((index, kind? as usize)));
        typed.filter(move |&(_, kind)| {
            !std::mem::replace(&mut is_seen[kind], true) || self.job.check.every_use
        })
    }

    fn wrong_elements(&self) -> Vec<String> {
        let (elements, types, options) =
            (self.problem.elements(), self.problem.element_types(), &self.job.options.lancelot);
        let sample = self.sample(elements.types.iter().copied().map(Some), types.len());
        let faults = sample.filter_map(|(element, kind)| {
            let size = types[kind].dimension();
            let compare = |order, length: usize, read: &dyn Fn(&Evaluator<'_>, &mut [f64])| {
                let (mut written, mut exact) = (vec![0.0; length], vec![0.0; length]);
                read(&self.written, &mut written);
                read(&self.exact, &mut exact);
                mismatch(order, &written, &exact)
            };
            let first = compare("first", size, &|evaluator, out| evaluator.element_gradient(element, out));
            let second = compare("second", size * (size + 1) / 2, &|evaluator, out| {
                evaluator.element_hessian(element, out)
            });
            let fault = first
                .filter(|_| !options.finite_differences)
                .or(second.filter(|_| options.hessians == Hessians::Exact))?;
            Some(format!("element {} of type {}: {fault}", elements.names[element], types[kind].name))
        });
        faults.take(MOST_REPORTS).collect()
    }

    fn wrong_groups(&self) -> Vec<String> {
        let (groups, types) = (self.problem.groups(), self.problem.group_types());
        let faults = self.sample(groups.types.iter().copied(), types.len()).filter_map(|(group, kind)| {
            let compare = |order, written: &[f64], exact: &[f64]| {
                mismatch(
                    order,
                    &[written[group] * groups.scales[group]],
                    &[exact[group] * groups.scales[group]],
                )
            };
            let fault =
                compare("first", self.written.group_slopes(), self.exact.group_slopes()).or_else(|| {
                    compare("second", self.written.group_curvatures(), self.exact.group_curvatures())
                })?;
            Some(format!("group {} of type {}: {fault}", groups.names[group], types[kind].name))
        });
        faults.take(MOST_REPORTS).collect()
    }
}

fn mismatch(order: &str, written: &[f64], exact: &[f64]) -> Option<String> {
    let size = exact.iter().fold(1e-6, |size: f64, value| size.max(value.abs()));
    let (&written, &exact) =
        written.iter().zip(exact).find(|&(written, exact)| (written - exact).abs() > TOLERANCE * size)?;
    Some(format!(
        "a {order} derivative is {} as written, and should be {}",
        Scientific(written, 6),
        Scientific(exact, 6)
    ))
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
    let Ok(evaluator) =
        evaluated(problem, Derivatives::AsWritten, &within_bounds(problem, x.iter().copied()), stop)
    else {
        return observer.note("there are no scale factors: the problem cannot be evaluated at its start");
    };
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

fn within_bounds(problem: &Problem, x: impl Iterator<Item = f64>) -> Vec<f64> {
    let variables = problem.variables();
    x.enumerate().map(|(j, x)| x.max(variables.lower[j]).min(variables.upper[j])).collect()
}

fn evaluated<'p>(
    problem: &'p Problem,
    source: Derivatives,
    x: &[f64],
    stop: &Stop,
) -> Result<Evaluator<'p>, EvaluationError> {
    let mut evaluator = Evaluator::new(problem, source);
    evaluator.set_cancel(stop.cancel.clone());
    evaluator.evaluate(x, Order::Hessian)?;
    Ok(evaluator)
}
