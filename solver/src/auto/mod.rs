//! Chooses a method, and hands over to another when it stalls.

use sif_model::Derivatives;

use crate::interior_point::{Attempt, Strategy, knob};
use crate::optimality::Referee;
use crate::run::Run;
use crate::{Method, Solution, Start, Status};

pub(crate) fn solve(run: &mut Run<'_>, start: &Start) -> Solution {
    let strategies = [Strategy::Predictor, Strategy::Monotone, Strategy::Relaxed, Strategy::FeasibilityFirst];
    let only = knob("S", -1.0);
    let strategies = if only < 0.0 { &strategies[..] } else { &strategies[only as usize..=only as usize] };
    let mut referee = Referee::new(run);
    let mut solution = Solution::at_start(Method::InteriorPoint, Status::Stalled, start);
    for &strategy in strategies {
        run.observer.method_started(Method::InteriorPoint, &format!("{strategy:?}"));
        solution = match Attempt::new(run, start, strategy, Derivatives::AsWritten) {
            Ok(mut attempt) => {
                attempt.advance(run, run.options.max_iterations.min(knob("ITS", 3000.0) as usize))
            }
            Err(failure) => return *failure,
        };
        referee.review(&mut solution);
        if solution.status == Status::Converged || run.stop.check().is_err() {
            break;
        }
    }
    solution
}
