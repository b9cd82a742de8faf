//! The entry to every method.

use sif_model::Problem;

use crate::methods::convex::QuadraticProgram;
use crate::run::Run;
use crate::{InvalidOption, Method, Observer, Options, Silent, Solution, Start, Status, Stop, portfolio};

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
    /// [`Method::Convex`] was asked for, and the problem could not be shown to be of its kind.
    #[error(
        "the convex method needs linear constraints and an objective that is linear or a convex quadratic"
    )]
    NotConvex,
}

/// Solves `problem` from its own start point, unobserved. [`Solver`] offers more control.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
    Solver::new(problem, options).solve(&mut Silent)
}

/// A solve that is being set up. Integer variables are [relaxed](Problem::relaxed).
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
        let (problem, options) = (&*problem.relaxed(), &options.for_problem(problem));
        let mut start = start.unwrap_or_else(|| Start::of(problem));
        if (start.x.len(), start.y.len()) != (problem.variable_count(), problem.constraint_count()) {
            return Err(SolveError::StartSize);
        }
        if let Some(message) = crossed_bounds(problem) {
            let solution = Solution::at_start(options.method, Status::Infeasible, &start);
            return Ok(Solution { message: Some(message), ..solution });
        }
        let program = QuadraticProgram::recognize(problem, options.sign(), &stop);
        if options.method == Method::Convex && program.is_none() && stop.check().is_ok() {
            return Err(SolveError::NotConvex);
        }
        start.y.iter_mut().for_each(|y| *y *= options.sign());
        let mut solution =
            portfolio::solve(&mut Run { problem, options, stop: &stop, observer }, &start, program);
        crate::last_values::fill_in(problem, &mut solution);
        // Adding zero turns -0 into 0.
        solution.y.iter_mut().chain(&mut solution.z).for_each(|y| *y = *y * options.sign() + 0.0);
        Ok(solution)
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
