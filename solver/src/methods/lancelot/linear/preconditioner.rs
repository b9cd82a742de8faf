//! The preconditioners. To add one, implement [`Approximation`] and name it in [`choose`].

use std::sync::Arc;

use super::assembly::{Assembly, LongRows};
use super::modified::{Dropping, LEAST_RAISED_PIVOT, ModifiedCholesky};
use super::{ExactFactors, Factors, Schur};
use crate::linear::TooLarge;
use crate::methods::lancelot::model::{Face, Model};
use crate::methods::lancelot::{LinearSolver, Preconditioner};
use crate::{Status, Stop};

/// The share of the diagonal below which an incomplete factorisation drops an entry.
const DROP_TOLERANCE: f64 = 1e-3;

/// What a preconditioner is made from.
#[derive(Clone, Copy)]
struct Request<'a> {
    model: &'a Model,
    face: &'a Face,
    /// The merit function's distance from stationarity.
    optimality: f64,
    stop: &'a Stop,
}

/// A positive definite stand-in for the Hessian on a face.
trait Approximation {
    fn factorize(&mut self, request: Request<'_>) -> Result<(), Status>;

    fn factors(&mut self) -> &mut dyn Factors;

    /// A direction of negative curvature of the factorised Hessian, if one was found.
    fn negative_curvature(&self) -> Option<&[f64]> {
        None
    }
}

fn choose(model: &Model, solver: &LinearSolver, stop: &Stop) -> Result<Box<dyn Approximation>, TooLarge> {
    Ok(match solver {
        LinearSolver::ConjugateGradient => Box::new(Diagonal::new(model, false)),
        LinearSolver::Diagonal | LinearSolver::Automatic => Box::new(Diagonal::new(model, true)),
        LinearSolver::Band(semi_bandwidth) => Box::new(Incomplete::band(model, *semi_bandwidth, stop)?),
        LinearSolver::ExpandingBand => Box::new(Incomplete::sparse(model, stop, expanding_band)?),
        LinearSolver::Munksgaard => Box::new(Incomplete::sparse(model, stop, |_| Dropping {
            tolerance: DROP_TOLERANCE,
            ..Dropping::NOTHING
        })?),
        LinearSolver::SchnabelEskow | LinearSolver::ModifiedMultifrontal => {
            Box::new(Modified::new(model, stop)?)
        }
        LinearSolver::GillMurrayPonceleonSaunders | LinearSolver::Multifrontal => {
            Box::new(Reflected::new(model, stop)?)
        }
        LinearSolver::User(preconditioner) => Box::new(User::new(model, Arc::clone(preconditioner))),
    })
}

/// A preconditioner that follows the faces of a subproblem.
pub(in crate::methods::lancelot) struct Preconditioning {
    approximation: Box<dyn Approximation>,
    schur: Schur,
    pub factorizations: usize,
    /// Whether the diagonal stands in for factors that would not fit in memory.
    pub is_too_large: bool,
}

impl Preconditioning {
    pub(in crate::methods::lancelot) fn new(model: &Model, solver: &LinearSolver, stop: &Stop) -> Self {
        let chosen = choose(model, solver, stop);
        Self {
            is_too_large: chosen.is_err(),
            approximation: chosen.unwrap_or_else(|_| Box::new(Diagonal::new(model, true))),
            schur: Schur::new(model),
            factorizations: 0,
        }
    }

    /// The model has changed.
    pub(in crate::methods::lancelot) fn forget(&mut self) {
        self.schur.forget();
    }

    pub(in crate::methods::lancelot) fn prepare(
        &mut self,
        model: &Model,
        face: &Face,
        optimality: f64,
        stop: &Stop,
    ) -> Result<(), Status> {
        // Whether the Hessian is still indefinite on a smaller face, only fresh factors can tell.
        if self.approximation.negative_curvature().is_some()
            || !self.schur.update(self.approximation.factors(), model, face)
        {
            self.approximation.factorize(Request { model, face, optimality, stop })?;
            self.schur.reset(face);
            self.factorizations += usize::from(self.approximation.factors().cost() > 0.0);
        }
        Ok(())
    }

    pub(in crate::methods::lancelot) fn apply(&mut self, model: &Model, face: &Face, vector: &mut [f64]) {
        self.schur.solve(self.approximation.factors(), model, face, vector);
    }

    /// Fills `direction` if the factorisation found negative curvature.
    pub(in crate::methods::lancelot) fn negative_curvature(
        &self,
        face: &Face,
        direction: &mut [f64],
    ) -> bool {
        let Some(found) = self.approximation.negative_curvature() else { return false };
        direction.copy_from_slice(found);
        face.restrict(direction);
        direction.iter().any(|&entry| entry != 0.0)
    }
}

/// The Hessian's diagonal, or the identity.
struct Diagonal {
    inverse: Vec<f64>,
    follows_hessian: bool,
}

impl Diagonal {
    fn new(model: &Model, follows_hessian: bool) -> Self {
        Self { inverse: vec![1.0; model.size()], follows_hessian }
    }
}

impl Approximation for Diagonal {
    fn factorize(&mut self, request: Request<'_>) -> Result<(), Status> {
        if self.follows_hessian {
            request.model.diagonal(&request.face.weights, &mut self.inverse);
            self.inverse.iter_mut().for_each(|entry| *entry = entry.abs().max(LEAST_RAISED_PIVOT).recip());
        }
        Ok(())
    }

    fn factors(&mut self) -> &mut dyn Factors {
        self
    }
}

impl Factors for Diagonal {
    fn solve(&mut self, vector: &mut [f64]) {
        vector.iter_mut().zip(&self.inverse).for_each(|(entry, inverse)| *entry *= inverse);
    }
}

/// A modified Cholesky factorisation of part of the Hessian.
struct Incomplete {
    assembly: Assembly,
    factors: ModifiedCholesky,
    dropping: fn(Request<'_>) -> Dropping,
}

impl Incomplete {
    fn band(model: &Model, semi_bandwidth: usize, stop: &Stop) -> Result<Self, TooLarge> {
        let assembly = Assembly::band(model, semi_bandwidth, stop)?;
        let factors = ModifiedCholesky::new(&assembly.matrix, (0..model.size() as u32).collect());
        Ok(Self { assembly, factors, dropping: |_| Dropping::NOTHING })
    }

    fn sparse(model: &Model, stop: &Stop, dropping: fn(Request<'_>) -> Dropping) -> Result<Self, TooLarge> {
        let assembly = Assembly::whole(model, stop)?;
        let ordering = assembly.matrix.ordering_until(stop)?;
        let factors = ModifiedCholesky::new(&assembly.matrix, ordering.unknowns);
        Ok(Self { assembly, factors, dropping })
    }
}

fn expanding_band(request: Request<'_>) -> Dropping {
    let divisor = match request.optimality {
        ..=1e-2 => 1,
        ..=1e-1 => 2,
        _ => 5,
    };
    Dropping { semi_bandwidth: request.model.size() / divisor, ..Dropping::NOTHING }
}

impl Approximation for Incomplete {
    fn factorize(&mut self, request: Request<'_>) -> Result<(), Status> {
        self.assembly.assemble(request.model, request.face, LongRows::Diagonal, request.stop)?;
        self.factors.factorize(&self.assembly.matrix, (self.dropping)(request), request.stop)
    }

    fn factors(&mut self) -> &mut dyn Factors {
        &mut self.factors
    }
}

/// The Hessian itself if it is positive definite, and its modified Cholesky factors if not.
struct Modified {
    exact: ExactFactors,
    modified: Incomplete,
    is_definite: bool,
}

impl Modified {
    fn new(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        let modified = Incomplete::sparse(model, stop, |_| Dropping::NOTHING)?;
        Ok(Self { exact: ExactFactors::new(model, stop)?, modified, is_definite: true })
    }
}

impl Approximation for Modified {
    fn factorize(&mut self, request: Request<'_>) -> Result<(), Status> {
        self.exact.assemble(request.model, request.face, request.stop)?;
        self.is_definite = self.exact.factorize(0.0, request.stop)?;
        if self.is_definite { Ok(()) } else { self.modified.factorize(request) }
    }

    fn factors(&mut self) -> &mut dyn Factors {
        if self.is_definite { &mut self.exact } else { self.modified.factors() }
    }
}

/// The multifrontal factors of the Hessian, with the negative eigenvalues of their pivots reflected.
struct Reflected {
    exact: ExactFactors,
    bending: Vec<f64>,
    is_definite: bool,
}

impl Reflected {
    fn new(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        let exact = ExactFactors::pivoted(Assembly::whole(model, stop)?, stop)?;
        Ok(Self { exact, bending: vec![0.0; model.size()], is_definite: true })
    }
}

impl Approximation for Reflected {
    fn factorize(&mut self, Request { model, face, stop, .. }: Request<'_>) -> Result<(), Status> {
        self.exact.assemble(model, face, stop)?;
        self.is_definite = self.exact.factorize(0.0, stop)?;
        if self.is_definite {
            return Ok(());
        }
        self.exact.assembly.assemble(model, face, LongRows::Diagonal, stop)?;
        let mut shift = 1e-12;
        while self.exact.count_negatives(usize::MAX, stop)?.is_none() {
            if shift > 1e100 {
                return Err(Status::Stalled);
            }
            self.exact.assembly.shift(shift);
            shift *= 1e3;
        }
        self.exact.reflect_pivots(&mut self.bending);
        Ok(())
    }

    fn factors(&mut self) -> &mut dyn Factors {
        &mut self.exact
    }

    fn negative_curvature(&self) -> Option<&[f64]> {
        (!self.is_definite).then_some(&self.bending)
    }
}

/// The caller's preconditioner, which knows nothing of the model's scaling.
struct User {
    preconditioner: Arc<dyn Preconditioner>,
    x: Vec<f64>,
    scales: Vec<f64>,
    face: Face,
}

impl User {
    fn new(model: &Model, preconditioner: Arc<dyn Preconditioner>) -> Self {
        Self { preconditioner, x: model.origin.clone(), scales: model.scales.clone(), face: Face::new(model) }
    }

    fn unscale(&self, vector: &mut [f64]) {
        vector.iter_mut().zip(&self.scales).for_each(|(entry, scale)| *entry /= scale);
    }
}

impl Approximation for User {
    fn factorize(&mut self, Request { model, face, .. }: Request<'_>) -> Result<(), Status> {
        self.x.copy_from_slice(&model.origin);
        self.scales.copy_from_slice(&model.scales);
        self.face.copy_from(face);
        Ok(())
    }

    fn factors(&mut self) -> &mut dyn Factors {
        self
    }
}

impl Factors for User {
    fn solve(&mut self, vector: &mut [f64]) {
        self.unscale(vector);
        self.preconditioner.apply(&self.x, &self.face.free, vector);
        self.unscale(vector);
    }
}
