//! [`Nlp`] with NumPy's arrays.

use std::sync::{Mutex, PoisonError, TryLockError};

use numpy::{IntoPyArray, ToPyArray};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sif_model::{Cancel, HessianError, Name, Nlp};

use crate::arrays::{Array, coordinates, pair, vector};
use crate::interrupt::{self, watched};
use crate::source::Source;
use crate::{errors, fork, structure};

/// Below so many variables, groups and terms, an evaluation takes microseconds. It then keeps the GIL,
/// which another thread would not give back for milliseconds.
const SMALL: usize = 2000;

type Shared<'p> = Mutex<Nlp<'p>>;

self_cell::self_cell!(
    struct View {
        owner: sif_model::Problem,
        #[not_covariant]
        dependent: Shared,
    }
);

fn is_quick(problem: &sif_model::Problem) -> bool {
    let groups = problem.groups();
    let terms = groups.linear.entries().len() + groups.elements.entries().len();
    problem.variable_count() + problem.group_count() + terms < SMALL && !problem.calls_routines()
}

fn shared(problem: &sif_model::Problem) -> Shared<'_> {
    let mut nlp = Nlp::new(problem);
    if !is_quick(problem) {
        nlp.set_cancel(interrupt::on_signal());
    }
    Mutex::new(nlp)
}

type Given<'a, 'py> = &'a Bound<'py, PyAny>;

#[pyclass(frozen, subclass, module = "sif_tools._native")]
pub(crate) struct Problem {
    #[pyo3(get, name = "_source")]
    source: Py<Source>,
    view: View,
    /// The number of variables.
    #[pyo3(get)]
    n: usize,
    /// The number of constraints, not counting bounds.
    #[pyo3(get)]
    m: usize,
    is_quick: bool,
}

impl Problem {
    fn model(&self) -> &sif_model::Problem {
        self.view.borrow_owner()
    }

    /// Does `work` in the cheapest way that leaves Python responsive.
    fn run<T: Send, E: Into<HessianError>>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Nlp) -> Result<T, E> + Send,
    ) -> PyResult<T> {
        fork::prepare_thread()?;
        let locked = || {
            self.view.with_dependent(|_, nlp| {
                work(&mut nlp.lock().unwrap_or_else(PoisonError::into_inner)).map_err(Into::into)
            })
        };
        // Of a problem's callers, either all hold the GIL throughout or none waits with it: no deadlock.
        let result = if self.is_quick {
            locked()
        } else if interrupt::is_in_handler() && self.is_busy() {
            return Err(PyRuntimeError::new_err("a signal handler called a problem that is being evaluated"));
        } else {
            let result = py.detach(locked);
            interrupt::take_raised()?;
            result
        };
        result.map_err(|error| errors::of_evaluation(error, &self.source.get().input))
    }

    fn is_busy(&self) -> bool {
        self.view.with_dependent(|_, nlp| matches!(nlp.try_lock(), Err(TryLockError::WouldBlock)))
    }

    /// An array of `length` values that `work` writes.
    fn filled<'py>(
        &self,
        py: Python<'py>,
        length: usize,
        work: impl FnOnce(&mut Nlp, &mut [f64]) -> Result<(), sif_model::EvaluationError> + Send,
    ) -> PyResult<Array<'py>> {
        let mut out = vec![0.0; length];
        self.run(py, |nlp| work(nlp, &mut out))?;
        Ok(out.into_pyarray(py))
    }

    fn multipliers(&self, y: Option<Given>) -> PyResult<Vec<f64>> {
        y.map_or_else(|| Ok(vec![0.0; self.m]), |y| vector("y", y, self.m))
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python, source: Py<Source>) -> PyResult<Self> {
        let (input, options) = (&source.get().input, source.get().options());
        let prepare = || {
            let view = |problem| View::new(problem, shared);
            input.decode(&options).map(|decoded| view(decoded.problem))
        };
        let view = watched(py, &options.cancel, prepare)?.map_err(|error| errors::of_input(py, error))?;
        let problem = view.borrow_owner();
        let (n, m, is_quick) = (problem.variable_count(), problem.constraint_count(), is_quick(problem));
        Ok(Self { source, view, n, m, is_quick })
    }

    /// The name on the NAME card.
    #[getter]
    fn name(&self) -> &str {
        self.model().name()
    }

    /// Whether the file asks for a maximum. The objective is as written either way.
    #[getter]
    fn maximize(&self) -> bool {
        self.model().is_maximized()
    }

    /// f(x), which is 0 if there is no objective.
    fn objective(&self, py: Python, x: Given) -> PyResult<f64> {
        let x = vector("x", x, self.n)?;
        self.run(py, |nlp| nlp.objective(&x))
    }

    /// The gradient of f.
    fn gradient<'py>(&self, py: Python<'py>, x: Given) -> PyResult<Array<'py>> {
        let x = vector("x", x, self.n)?;
        self.filled(py, self.n, |nlp, out| nlp.gradient(&x, out))
    }

    /// f(x) and its gradient, in one pass.
    fn objective_and_gradient<'py>(&self, py: Python<'py>, x: Given) -> PyResult<(f64, Array<'py>)> {
        let (x, mut out) = (vector("x", x, self.n)?, vec![0.0; self.n]);
        let value = self.run(py, |nlp| nlp.gradient(&x, &mut out).and_then(|()| nlp.objective(&x)))?;
        Ok((value, out.into_pyarray(py)))
    }

    /// c(x), constants and scales included.
    fn constraints<'py>(&self, py: Python<'py>, x: Given) -> PyResult<Array<'py>> {
        let x = vector("x", x, self.n)?;
        self.filled(py, self.m, |nlp, out| nlp.constraints(&x, out))
    }

    /// The gradient of sigma f + y'c.
    #[pyo3(signature = (x, y, *, sigma = 1.0))]
    fn lagrangian_gradient<'py>(
        &self,
        py: Python<'py>,
        x: Given,
        y: Given,
        sigma: f64,
    ) -> PyResult<Array<'py>> {
        let (x, y) = (vector("x", x, self.n)?, vector("y", y, self.m)?);
        self.filled(py, self.n, |nlp, out| nlp.lagrangian_gradient(&x, sigma, &y, out))
    }

    /// J(x) v.
    fn jacobian_product<'py>(&self, py: Python<'py>, x: Given, v: Given) -> PyResult<Array<'py>> {
        let (x, v) = (vector("x", x, self.n)?, vector("v", v, self.n)?);
        self.filled(py, self.m, |nlp, out| nlp.jacobian_product(&x, &v, out))
    }

    /// J(x)' y.
    fn jacobian_transpose_product<'py>(&self, py: Python<'py>, x: Given, y: Given) -> PyResult<Array<'py>> {
        self.lagrangian_gradient(py, x, y, 0.0)
    }

    /// The Hessian of sigma f + y'c, times v. Without y it is that of the objective.
    #[pyo3(signature = (x, v, y = None, *, sigma = 1.0))]
    fn hessian_product<'py>(
        &self,
        py: Python<'py>,
        x: Given,
        v: Given,
        y: Option<Given>,
        sigma: f64,
    ) -> PyResult<Array<'py>> {
        let (x, v, y) = (vector("x", x, self.n)?, vector("v", v, self.n)?, self.multipliers(y)?);
        self.filled(py, self.n, |nlp, out| nlp.hessian_product(&x, sigma, &y, &v, out))
    }

    /// The rows and the columns of the Jacobian's entries.
    fn jacobian_pattern<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py, isize>, Array<'py, isize>)> {
        let places = self.run(py, |nlp| Ok::<_, HessianError>(coordinates(nlp.jacobian_pattern())))?;
        Ok(pair(py, places).into())
    }

    /// The Jacobian's entries, in the order of its pattern.
    fn jacobian_values<'py>(&self, py: Python<'py>, x: Given) -> PyResult<Array<'py>> {
        let x = vector("x", x, self.n)?;
        let values = self.run(py, |nlp| nlp.jacobian(&x).map(|matrix| matrix.data().to_vec()))?;
        Ok(values.into_pyarray(py))
    }

    /// The rows and the columns of the entries in the Hessian's lower triangle.
    fn hessian_pattern<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py, isize>, Array<'py, isize>)> {
        Ok(pair(py, self.run(py, |nlp| nlp.hessian_pattern().map(coordinates))?).into())
    }

    /// The entries in the lower triangle of the Hessian of sigma f + y'c, in the order of its pattern.
    #[pyo3(signature = (x, y = None, *, sigma = 1.0))]
    fn hessian_values<'py>(
        &self,
        py: Python<'py>,
        x: Given,
        y: Option<Given>,
        sigma: f64,
    ) -> PyResult<Array<'py>> {
        let (x, y) = (vector("x", x, self.n)?, self.multipliers(y)?);
        let values = |nlp: &mut Nlp| nlp.hessian(&x, sigma, &y).map(|matrix| matrix.data().to_vec());
        Ok(self.run(py, values)?.into_pyarray(py))
    }

    /// Start values, lower bounds and upper bounds: of the variables, and then of the constraints.
    fn _vectors<'py>(&self, py: Python<'py>) -> [Array<'py>; 6] {
        let (x, c) = (self.model().variables(), self.model().constraints());
        [&x.start, &x.lower, &x.upper, &c.multipliers, &c.lower, &c.upper].map(|values| values.to_pyarray(py))
    }

    /// Which variables are integer, and which zero-one; and which constraints are linear.
    fn _flags<'py>(&self, py: Python<'py>) -> [Array<'py, bool>; 3] {
        let (problem, x) = (self.model(), self.model().variables());
        let linear =
            problem.constraints().groups.iter().map(|&group| problem.is_linear_group(group as usize));
        [&x.integer, &x.zero_one, &linear.collect()].map(|flags| flags.to_pyarray(py))
    }

    fn _variable_names(&self) -> Vec<&str> {
        self.model().variables().names.iter().map(Name::as_str).collect()
    }

    fn _constraint_names(&self) -> Vec<&str> {
        (0..self.m).map(|row| self.model().constraint_name(row).as_str()).collect()
    }

    fn _nonlinear_variables<'py>(&self, py: Python<'py>) -> [Array<'py, bool>; 2] {
        structure::nonlinear_variables(self.model()).map(|flags| flags.into_pyarray(py))
    }

    fn _hessian_entries(&self, py: Python) -> PyResult<usize> {
        let cancel = Cancel::default();
        watched(py, &cancel, || structure::hessian_entries(self.model(), &cancel))
    }
}
