//! The entry to every method.

use sif_model::Problem;

use crate::{InvalidOption, Method, Observer, Options, Silent, Solution, Start, Status, Stop, lancelot};

/// Why a solve could not begin.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of its range.
    #[error(transparent)]
    InvalidOption(#[from] InvalidOption),
    /// The start point belongs to a problem of another size.
    #[error("the start point does not have one value for each variable and each constraint")]
    StartSize,
}

/// Solves `problem` from its own start point, unobserved. [`Solver`] offers more control.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
    Solver::new(problem, options).solve(&mut Silent)
}

/// A solve that is being set up.
#[derive(Debug)]
pub struct Solver<'a> {
    problem: &'a Problem,
    options: &'a Options,
    start: Option<Start>,
    stop: Stop,
}

impl<'a> Solver<'a> {
    /// A solve from the problem's own start point, with no time limit.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Self {
        Self { problem, options, start: None, stop: Stop::default() }
    }

    /// Starts from another point.
    pub fn start(mut self, start: Start) -> Self {
        self.start = Some(start);
        self
    }

    /// Lets `stop` end the solve.
    pub fn stop(mut self, stop: Stop) -> Self {
        self.stop = stop;
        self
    }

    /// Runs the method. A solve that ends without converging is no error: see [`Solution::status`].
    pub fn solve(self, observer: &mut dyn Observer) -> Result<Solution, SolveError> {
        let Self { problem, options, start, stop } = self;
        options.validate()?;
        let mut start = start.unwrap_or_else(|| Start::of(problem));
        if (start.x.len(), start.y.len()) != (problem.variable_count(), problem.constraint_count()) {
            return Err(SolveError::StartSize);
        }
        if let Some(message) = crossed_bounds(problem) {
            let solution = Solution::at_start(options.method, Status::Infeasible, &start);
            return Ok(Solution { message: Some(message), ..solution });
        }
        start.y.iter_mut().for_each(|y| *y *= options.sign());
        let mut solution = dispatch(&mut Run { problem, options, stop: &stop, observer }, &start);
        solution.y.iter_mut().for_each(|y| *y *= options.sign());
        Ok(solution)
    }
}

/// What a method works with.
///
/// A method minimises `options.sign() · f`. The multipliers that it takes, reports and returns are
/// those of `sign · f + y'c`; the objective that it reports is `f` itself. No bounds are crossed.
pub(crate) struct Run<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub observer: &'a mut dyn Observer,
}

fn dispatch(run: &mut Run<'_>, start: &Start) -> Solution {
    if run.options.method == Method::Lancelot {
        run.observer.method_started(Method::Lancelot, "as asked");
        lancelot::solve(run, start)
    } else {
        crate::portfolio::solve(run, start)
    }
}

/// Describes the first variable or constraint whose lower bound is above its upper bound.
fn crossed_bounds(problem: &Problem) -> Option<String> {
    let first =
        |lower: &[f64], upper: &[f64]| lower.iter().zip(upper).position(|(lower, upper)| lower > upper);
    let (variables, constraints) = (problem.variables(), problem.constraints());
    let (name, lower, upper) = match first(&variables.lower, &variables.upper) {
        Some(j) => (&variables.names[j], variables.lower[j], variables.upper[j]),
        None => {
            let i = first(&constraints.lower, &constraints.upper)?;
            (problem.constraint_name(i), constraints.lower[i], constraints.upper[i])
        }
    };
    Some(format!("the lower bound of {name}, {lower}, is above its upper bound, {upper}"))
}
