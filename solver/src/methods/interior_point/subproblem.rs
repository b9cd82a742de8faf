//! The form in which the search sees a problem: equations, and bounds on unknowns.
//!
//! The unknowns are the free variables and then the slacks. A row reads
//! `c(x) − its slacks = target`. An inequality has a slack with its bounds. In a *relaxed*
//! subproblem every row also has a free slack, its *elastic*, whose use is penalised.

use super::model::Model;
use super::settings::SETTINGS;

/// An unknown that enters one row, with the coefficient -1.
#[derive(Clone, Copy)]
pub(super) struct Slack {
    pub(super) row: usize,
    pub(super) is_elastic: bool,
}

impl Slack {
    /// Its part of the shift that makes the Hessian convex. An elastic's penalty is convex enough.
    pub(super) fn share_of(self, shift: f64) -> f64 {
        if self.is_elastic { 0.0 } else { shift }
    }
}

/// The condition `sign · (unknown − value) ≥ 0`, whose left side is the bound's *gap*.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub(super) unknown: usize,
    pub(super) sign: f64,
    pub(super) value: f64,
    /// The problem's own bound, which `value` may lie a little beyond.
    pub(super) exact: f64,
    /// The slope, in units of the barrier parameter, that keeps the barrier from driving an
    /// unknown with no other bound off to infinity.
    pub(super) damping: f64,
}

/// The penalty `Σ estimate · elastic + penalty/2 · elastic²` of violating the rows.
#[derive(Clone)]
pub(super) struct Relaxation {
    pub(super) estimates: Vec<f64>,
    pub(super) penalty: f64,
}

#[derive(Clone)]
pub(super) struct Subproblem {
    pub(super) width: usize,
    /// 1, or 0 when only feasibility is sought.
    pub(super) objective_weight: f64,
    pub(super) targets: Vec<f64>,
    /// The inequalities' slacks, and then any elastics.
    pub(super) slacks: Vec<Slack>,
    pub(super) bounds: Vec<Bound>,
    pub(super) relaxation: Option<Relaxation>,
}

impl Subproblem {
    /// The model with its bounds moved outwards by `margin`, so that the feasible set has an interior.
    pub(super) fn new(model: &Model<'_>, margin: f64) -> Self {
        let width = model.width();
        let (targets, slacks, bounds) = (Vec::new(), Vec::new(), Vec::new());
        let mut subproblem = Self { width, objective_weight: 1.0, targets, slacks, bounds, relaxation: None };
        let curved = curved_variables(model);
        for (column, &variable) in model.variables.iter().enumerate() {
            let (lower, upper) = model.bounds(column);
            // A function may be undefined just beyond a bound.
            let margin = if curved[variable] { 0.0 } else { margin };
            subproblem.add_bounds(column, (lower, upper), margin, 1.0);
        }
        for (index, row) in model.rows.iter().enumerate() {
            let is_equation = row.lower == row.upper;
            subproblem.targets.push(if is_equation { row.scale * row.lower } else { 0.0 });
            if !is_equation {
                subproblem.add_bounds(subproblem.unknown_count(), (row.lower, row.upper), margin, row.scale);
                subproblem.slacks.push(Slack { row: index, is_elastic: false });
            }
        }
        subproblem
    }

    fn add_bounds(&mut self, unknown: usize, (lower, upper): (f64, f64), margin: f64, scale: f64) {
        let damping = if lower.is_finite() && upper.is_finite() { 0.0 } else { SETTINGS.damping };
        for (sign, value) in [(1.0, lower), (-1.0, upper)] {
            if value.is_finite() {
                let (value, exact) = (scale * (value - sign * margin), scale * value);
                self.bounds.push(Bound { unknown, sign, value, exact, damping });
            }
        }
    }

    /// The same subproblem with an elastic in every row.
    pub(super) fn relaxed(&self, objective_weight: f64, penalty: f64) -> Self {
        let rows = self.targets.len();
        let relaxation = Some(Relaxation { estimates: vec![0.0; rows], penalty });
        let mut relaxed = Self { objective_weight, relaxation, ..self.clone() };
        relaxed.slacks.retain(|slack| !slack.is_elastic);
        relaxed.slacks.extend((0..rows).map(|row| Slack { row, is_elastic: true }));
        relaxed
    }

    pub(super) fn unknown_count(&self) -> usize {
        self.width + self.slacks.len()
    }

    /// The number of unknowns before the elastics.
    pub(super) fn first_elastic(&self) -> usize {
        self.unknown_count() - self.relaxation.as_ref().map_or(0, |_| self.targets.len())
    }

    /// Moves the unknowns inside their bounds, by `push` relative to the bound and to the room.
    pub(super) fn push_inside(&self, unknowns: &mut [f64], push: f64) {
        for bounds in self.bounds.chunk_by(|one, other| one.unknown == other.unknown) {
            let room = if let [lower, upper] = bounds { upper.value - lower.value } else { f64::INFINITY };
            for bound in bounds {
                let gap = push * bound.value.abs().max(1.0).min(room);
                if bound.sign * (unknowns[bound.unknown] - bound.value) < gap {
                    unknowns[bound.unknown] = bound.value + bound.sign * gap;
                }
            }
        }
    }
}

/// Whether each variable enters an element or a nonlinear group.
fn curved_variables(model: &Model<'_>) -> Vec<bool> {
    let (problem, groups) = (model.problem, model.problem.groups());
    let mut curved = vec![false; problem.variable_count()];
    let in_groups = groups.linear.iter().zip(&groups.types).filter(|(_, kind)| kind.is_some());
    let in_groups = in_groups.flat_map(|(terms, _)| terms.iter().map(|term| term.index));
    for variable in in_groups.chain(problem.elements().variables.entries().iter().copied()) {
        curved[variable as usize] = true;
    }
    curved
}
