//! The last step, which puts the variables exactly on their active bounds.
//!
//! A bound is taken to be active if its multiplier exceeds its gap (El-Bakry, Tapia and Zhang, 1994). The
//! step is Newton's for the problem with those bounds as equations and without the others, as in
//! Ye's finite termination (1992).

use super::newton::NoFactors;
use super::point::Point;
use super::search::{Search, Workspace};
use super::settings::SETTINGS;
use crate::linear::vector::{clip, step_from};
use crate::optimality::Errors;

/// How the point gets to the active bounds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finish {
    NewtonStep,
    /// Moves unknowns onto their active bounds, and changes nothing else.
    Projection,
}

impl Search {
    /// Sets `trial` to the point on the active bounds, so that it is no longer inside them. Returns its
    /// errors, unless something fails.
    pub(super) fn move_to_active_set(
        &mut self,
        workspace: &mut Workspace<'_>,
        finish: Finish,
    ) -> Option<Errors> {
        let with_step = finish == Finish::NewtonStep;
        let is_active = self.active_bounds();
        self.trial.copy_from(&self.subproblem, &self.point);
        if with_step {
            self.solve_on_active_set(workspace, &is_active).ok()?;
            step_from(&mut self.trial.unknowns, &self.point.unknowns, 1.0, &self.other_step.unknowns);
            step_from(
                &mut self.trial.multipliers,
                &self.point.multipliers,
                1.0,
                &self.other_step.multipliers,
            );
        }
        let (model, Point { unknowns, functions, multipliers, .. }) = (&mut workspace.model, &mut self.trial);
        let mut is_held = vec![false; unknowns.len()];
        for (bound, _) in self.subproblem.bounds.iter().zip(&is_active).filter(|(_, is_active)| **is_active) {
            (unknowns[bound.unknown], is_held[bound.unknown]) = (bound.exact, true);
        }
        for (column, value) in unknowns[..model.width()].iter_mut().enumerate() {
            let (lower, upper) = model.bounds(column);
            *value = clip(*value, lower, upper);
        }
        for (slack, is_held) in self.subproblem.slacks.iter().zip(&is_held[model.width()..]) {
            if with_step && !slack.is_elastic && !is_held {
                multipliers[slack.row] = 0.0;
            }
        }
        (model.differentiate(unknowns, functions) && model.evaluate(unknowns, functions)).then_some(())?;
        let mut jt_y = vec![0.0; model.width()];
        model.jt_y(functions, multipliers, &mut jt_y);
        Some(model.errors(unknowns, functions, multipliers, &jt_y))
    }

    /// Of the two bounds of an unknown, only the nearer can be active.
    fn active_bounds(&self) -> Vec<bool> {
        let Point { gaps, bound_multipliers, .. } = &self.point;
        let mut is_active: Vec<bool> = gaps.iter().zip(bound_multipliers).map(|(gap, z)| gap < z).collect();
        for (at, pair) in self.subproblem.bounds.windows(2).enumerate() {
            if pair[0].unknown == pair[1].unknown {
                is_active[if gaps[at] < gaps[at + 1] { at + 1 } else { at }] = false;
            }
        }
        is_active
    }

    /// Sets `other_step`. The other bounds keep their small terms in the matrix, which hold the step
    /// near the point where the solution is not unique.
    fn solve_on_active_set(
        &mut self,
        workspace: &mut Workspace<'_>,
        is_active: &[bool],
    ) -> Result<(), NoFactors> {
        self.centres.fill(0.0);
        self.defects.copy_from_slice(&self.point.residuals);
        for (at, bound) in self.subproblem.bounds.iter().enumerate().filter(|&(at, _)| is_active[at]) {
            let (gap, multiplier) = (self.point.gaps[at], self.point.bound_multipliers[at]);
            let change = bound.sign * (bound.exact - bound.value) - gap;
            self.point.bound_multipliers[at] = SETTINGS.stiffening * multiplier;
            self.centres[at] = multiplier * (gap + SETTINGS.stiffening * change);
        }
        let shift = workspace.newton.shift;
        let outcome = self.factorize(workspace).and_then(|()| self.solve(&mut workspace.newton));
        workspace.newton.shift = shift;
        self.point.bound_multipliers.copy_from_slice(&self.trial.bound_multipliers);
        outcome
    }
}
