"""The problem class of PyCUTEst's interface."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._pattern import Vector
from .._problem import Problem
from .._source import Value
from ._ordering import constraint_order, nonlinear_first
from ._view import View, checked

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

INFINITY = 1e20
#: A variable whose bounds are this close is fixed.
FIXED_WIDTH = 1e-15


def clipped(bounds: Vector) -> Vector:
    return np.clip(bounds, -INFINITY, INFINITY)


class CUTEstProblem:
    """A problem from `import_problem`. The Lagrangian is `f + v'c`, and absent bounds are ±1e20.

    The attributes that describe constraints are `None` if there are none. A sparse result is a
    `scipy.sparse.coo_matrix`: one row for a gradient, and both triangles for a Hessian.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        sifParams: Mapping[str, Value] | None,
        sifOptions: Sequence[str] | None,
        efirst: bool,
        lfirst: bool,
        nvfirst: bool,
        drop_fixed_variables: bool,
        began: float,
    ) -> None:
        is_equation = problem.constraint_lower == problem.constraint_upper
        rows = constraint_order(is_equation, problem.is_linear, efirst, lfirst)
        # Without constraints, CUTEst's set-up has no way to reorder.
        reorders = nvfirst and problem.m > 0
        order = nonlinear_first(*problem._nonlinear_variables()) if reorders else np.arange(problem.n)
        is_fixed = (clipped(problem.upper) - clipped(problem.lower))[order] <= FIXED_WIDTH
        columns = order[~is_fixed] if drop_fixed_variables else order
        self._problem, self._order, self._view = problem, order, View(problem, columns, rows)
        self._is_shown = ~is_fixed | (not drop_fixed_variables)

        self.name = problem.name
        self.sifParams, self.sifOptions = sifParams, sifOptions
        self.n, self.m = int(columns.size), problem.m
        self.n_full, self.n_fixed = problem.n, int(is_fixed.sum())
        self.n_free = self.n_full - self.n_fixed
        self.nonlinear_vars_first = nvfirst
        self.eq_cons_first = efirst if self.m else None
        self.linear_cons_first = lfirst if self.m else None
        self._restore()
        self._ready = time.process_time()
        self._setup_time = self._ready - began

    def _restore(self) -> None:
        """Gives the attributes new arrays, since a script may have written into the last ones."""
        problem, columns = self._problem, self._view.variables
        self.x0 = problem.x0[columns]
        self.bl, self.bu = clipped(problem.lower[columns]), clipped(problem.upper[columns])
        is_integer, is_zero_one, _ = problem._flags()
        self.vartype = np.where(is_zero_one, 1, 2 * is_integer)[columns]

        def by_constraint(values: Any) -> Any:
            return values[self._view.constraints] if self.m else None

        self.v0 = by_constraint(problem.y0)
        self.cl = by_constraint(clipped(problem.constraint_lower))
        self.cu = by_constraint(clipped(problem.constraint_upper))
        self.is_eq_cons = by_constraint(problem.constraint_lower == problem.constraint_upper)
        self.is_linear_cons = by_constraint(problem.is_linear)

    @cached_property
    def nnzh(self) -> int:
        """The entries in one triangle of the Hessian, fixed variables included."""
        return self._problem._hessian_entries()

    @cached_property
    def nnzj(self) -> int | None:
        """The entries of the Jacobian, fixed variables included."""
        return int(self._problem.jacobian_pattern()[0].size) if self.m else None

    def __str__(self) -> str:
        parameters = "default params" if self.sifParams is None else f"params {self.sifParams}"
        return f"CUTEst problem {self.name} ({parameters}) with {self.n} variables and {self.m} constraints"

    __repr__ = __str__

    def varnames(self) -> list[str]:
        """The names of all variables, the fixed ones too."""
        return [self._problem.variable_names[variable] for variable in self._order]

    def connames(self) -> list[str]:
        """The names of the constraints."""
        return [self._problem.constraint_names[row] for row in self._view.constraints]

    def all_to_free(self, x: ArrayLike) -> Vector:
        """`x` without the variables that were dropped."""
        return checked("x", x, self.n_full)[self._is_shown]

    def free_to_all(self, x: ArrayLike, use_zeros: bool = False) -> Vector:
        """`x` with the variables that were dropped: at their bounds, or else at 0."""
        return (self._view.direction(x) if use_zeros else self._view.point(x))[self._order]

    def check_input_x(self, x: ArrayLike) -> None:
        """Raises unless `x` has one value for each variable."""
        self._view.point(x)

    def check_input_v(self, v: ArrayLike | None) -> None:
        """Raises unless `v` has one value for each constraint, or is `None` where there are none."""
        self._view.multipliers(v)

    def obj(self, x: ArrayLike, gradient: bool = False) -> Any:
        """`f`, or with `gradient` the pair `(f, g)`."""
        view = self._view
        x = view.point(x)
        view.counts["f"] += 1
        if not gradient:
            return self._problem.objective(x)
        view.counts["g"] += 1
        f, g = self._problem.objective_and_gradient(x)
        return f, view.by_variable(g)

    def objcons(self, x: ArrayLike) -> tuple[float, Any]:
        """`(f, c)`."""
        view = self._view
        x = view.point(x)
        view.counts["f"] += 1
        return self._problem.objective(x), view.constraint_values(x) if self.m else None

    def grad(self, x: ArrayLike, index: int | None = None) -> Vector:
        """The gradient of the objective, or of the constraint `index`."""
        view = self._view
        x = view.point(x)
        return view.gradient(x) if index is None or not self.m else view.constraint_gradient(x, index)

    def cons(self, x: ArrayLike, index: int | None = None, gradient: bool = False) -> Any:
        """`c`, or with `gradient` the pair `(c, J)`. With `index`, one value and its gradient."""
        if not self.m:
            return None
        view = self._view
        x = view.point(x)
        if not gradient:
            return view.constraint_values(x) if index is None else view.constraint_value(x, index)
        if index is None:
            jacobian = view.jacobian_pattern.dense(view.jacobian(x))
            return view.constraint_values(x), jacobian
        row = view.constraint_gradient(x, index)
        return view.constraint_value(x, index), row

    def lag(self, x: ArrayLike, v: ArrayLike | None, gradient: bool = False) -> Any:
        """The Lagrangian, or with `gradient` the pair of it and its gradient."""
        if not self.m:
            return None
        view = self._view
        x, y = view.point(x), view.multipliers(v)
        if gradient:
            view.note_jacobian(x)
            g = view.gradient(x, y)
        view.counts["f"] += 1
        value = self._problem.objective(x) + float(view.by_constraint(y) @ view.constraint_values(x))
        return (value, g) if gradient else value

    def lagjac(self, x: ArrayLike, v: ArrayLike | None = None) -> tuple[Vector, Any]:
        """`(g, J)`, where `g` is the gradient of the objective or, with `v`, of the Lagrangian."""
        g, values = self._first_derivatives(x, v)
        return g, self._view.jacobian_pattern.dense(values) if self.m else None

    def jprod(self, p: ArrayLike, transpose: bool = False, x: ArrayLike | None = None) -> Any:
        """`J p` or `J' p`, at `x` or else where the Jacobian was last taken."""
        if not self.m:
            return None
        view = self._view
        p = view.multipliers(p, "p") if transpose else view.direction(p)
        if x is not None:
            view.note_jacobian(view.point(x))
        if transpose:
            return view.by_variable(self._problem.jacobian_transpose_product(view.jacobian_point, p))
        return view.by_constraint(self._problem.jacobian_product(view.jacobian_point, p))

    def hess(self, x: ArrayLike, v: ArrayLike | None = None) -> Vector:
        """The Hessian of the Lagrangian. `v` is given if, and only if, there are constraints."""
        view = self._view
        return view.hessian_pattern.dense(view.hessian(view.point(x), view.multipliers(v)))

    def ihess(self, x: ArrayLike, cons_index: int | None = None) -> Vector:
        """The Hessian of the objective, or of one constraint."""
        view = self._view
        return view.hessian_pattern.dense(view.single_hessian(view.point(x), cons_index))

    def hprod(self, p: ArrayLike, x: ArrayLike | None = None, v: ArrayLike | None = None) -> Vector:
        """The Hessian of the Lagrangian times `p`, at `x` and `v` or else where it was last taken."""
        view = self._view
        p = view.direction(p)
        if x is not None:
            view.note_hessian(view.point(x), view.multipliers(v))
        point, y, sigma = view.hessian_point
        if x is None and v is not None:
            y, sigma = view.multipliers(v), 1.0
        view.counts["Hprod"] += 1
        return view.by_variable(self._problem.hessian_product(point, p, y, sigma=sigma))

    def gradhess(self, x: ArrayLike, v: ArrayLike | None = None, gradient_of_lagrangian: bool = True) -> Any:
        """`(g, J, H)`, or `(g, H)` without constraints. `H` is the Lagrangian's, whichever `g` is."""
        view = self._view
        hessian = self.hess(x, v)
        g, values = self._first_derivatives(x, v if gradient_of_lagrangian else None)
        return (g, view.jacobian_pattern.dense(values), hessian) if self.m else (g, hessian)

    def sobj(self, x: ArrayLike, gradient: bool = False) -> Any:
        """As `obj`, with a sparse gradient."""
        result = self.obj(x, gradient)
        return (result[0], self._view.sparse_row(result[1])) if gradient else result

    def sgrad(self, x: ArrayLike, index: int | None = None) -> Any:
        """As `grad`, and sparse."""
        return self._view.sparse_row(self.grad(x, index), index if self.m else None)

    def scons(self, x: ArrayLike, index: int | None = None, gradient: bool = False) -> Any:
        """As `cons`, with sparse derivatives."""
        if not self.m:
            return None
        view = self._view
        if not gradient:
            values = self.cons(x, index)
            # PyCUTEst takes the derivatives here whether they are wanted or not, and counts them.
            view.counts["cg"] += self.m if index is None else 1
            return values
        if index is not None:
            value, row = self.cons(x, index, True)
            return value, view.sparse_row(row, index)
        x = view.point(x)
        jacobian = view.jacobian_pattern.coo(view.jacobian(x))
        return view.constraint_values(x), jacobian

    def slagjac(self, x: ArrayLike, v: ArrayLike | None = None) -> tuple[Any, Any]:
        """As `lagjac`, and sparse."""
        g, values = self._first_derivatives(x, v)
        return self._view.sparse_row(g), self._view.jacobian_pattern.coo(values) if self.m else None

    def sphess(self, x: ArrayLike, v: ArrayLike | None = None) -> Any:
        """As `hess`, and sparse."""
        view = self._view
        return view.hessian_pattern.coo(view.hessian(view.point(x), view.multipliers(v)))

    def isphess(self, x: ArrayLike, cons_index: int | None = None) -> Any:
        """As `ihess`, and sparse."""
        view = self._view
        matrix = view.hessian_pattern.coo(view.single_hessian(view.point(x), cons_index))
        if self.m:
            # The pattern is that of all the functions together.
            matrix.eliminate_zeros()
        return matrix

    def gradsphess(
        self, x: ArrayLike, v: ArrayLike | None = None, gradient_of_lagrangian: bool = True
    ) -> Any:
        """As `gradhess`, and sparse."""
        hessian = self.sphess(x, v)
        g, jacobian = self.slagjac(x, v if gradient_of_lagrangian else None)
        return (g, jacobian, hessian) if self.m else (g, hessian)

    def report(self) -> dict[str, Any]:
        """Counts of evaluations, and the processor's seconds for the import (`tsetup`) and since (`trun`).

        `f`, `g`, `H` and `Hprod` count for the objective. `c`, `cg` and `cH` count each constraint.
        """
        absent = {} if self.m else dict.fromkeys(["c", "cg", "cH"])
        times = {"tsetup": self._setup_time, "trun": time.process_time() - self._ready}
        return {**self._view.counts, **absent, **times}

    def _first_derivatives(self, x: ArrayLike, v: ArrayLike | None) -> tuple[Vector, Vector]:
        view = self._view
        x = view.point(x)
        return view.gradient(x, None if v is None else view.multipliers(v)), view.jacobian(x)
