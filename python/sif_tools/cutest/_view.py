"""A problem in CUTEst's terms: reordered, without its fixed variables, and with its calls counted."""

from __future__ import annotations

import operator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._pattern import Indices, Pattern, Vector
from .._problem import Problem

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class ArgumentError(ValueError, RuntimeError, AssertionError):
    """An argument that does not fit the problem. PyCUTEst raises the second base or the third."""


def checked(name: str, values: ArrayLike | None, size: int) -> Vector:
    if values is None:
        raise ArgumentError(f"{name} is needed, with shape ({size},)")
    array = np.asarray(values)
    if array.shape != (size,):
        raise ArgumentError(f"{name} has shape {array.shape}, and must have ({size},)")
    return array


class View:
    """Takes arguments from the user's order to the file's, and results back.

    The methods that evaluate take vectors in the file's order.
    """

    def __init__(self, problem: Problem, variables: Indices, constraints: Indices) -> None:
        self.problem = problem
        self.variables, self.constraints = variables, constraints
        self.n, self.m = variables.size, constraints.size
        self.keeps_variables = np.array_equal(variables, np.arange(problem.n))
        self.keeps_constraints = np.array_equal(constraints, np.arange(problem.m))
        self.counts = dict.fromkeys(["f", "g", "H", "Hprod", "c", "cg", "cH"], 0)
        start = self.point(problem.x0[variables])
        # Where derivatives were last taken, for the products that name no point.
        self.jacobian_point = start
        self.hessian_point = (start, problem.y0, 1.0)

    def point(self, x: ArrayLike) -> Vector:
        """A variable that was dropped is at its bound."""
        x = checked("x", x, self.n)
        if self.keeps_variables:
            return x
        full = self.problem.lower.copy()
        full[self.variables] = x
        return full

    def direction(self, p: ArrayLike) -> Vector:
        p = checked("p", p, self.n)
        if self.keeps_variables:
            return p
        full = np.zeros(self.problem.n)
        full[self.variables] = p
        return full

    def multipliers(self, v: ArrayLike | None, name: str = "v") -> Vector:
        if self.m == 0:
            if v is not None:
                raise ArgumentError(f"{name} must be None, since the problem has no constraints")
            return self.problem.y0
        v = checked(name, v, self.m)
        if self.keeps_constraints:
            return v
        y = np.empty(self.m)
        y[self.constraints] = v
        return y

    def row(self, index: int) -> int:
        """The file's number for a constraint."""
        if not 0 <= operator.index(index) < self.m:
            raise ArgumentError(f"there is no constraint {index}: the problem has {self.m}, counted from 0")
        return int(self.constraints[index])

    def unit(self, index: int) -> Vector:
        """The multipliers that pick one constraint."""
        y = np.zeros(self.m)
        y[self.row(index)] = 1.0
        return y

    def by_variable(self, values: Vector) -> Vector:
        return values if self.keeps_variables else values[self.variables]

    def by_constraint(self, values: Vector) -> Vector:
        return values if self.keeps_constraints else values[self.constraints]

    def constraint_values(self, x: Vector) -> Vector:
        self.counts["c"] += self.m
        return self.by_constraint(self.problem.constraints(x))

    def constraint_value(self, x: Vector, index: int) -> float:
        row = self.row(index)
        self.counts["c"] += 1
        return float(self.problem.constraints(x)[row])

    def gradient(self, x: Vector, y: Vector | None = None) -> Vector:
        """Of the objective, or with `y` of the Lagrangian."""
        self.counts["g"] += 1
        problem = self.problem
        return self.by_variable(problem.gradient(x) if y is None else problem.lagrangian_gradient(x, y))

    def constraint_gradient(self, x: Vector, index: int) -> Vector:
        y = self.unit(index)
        self.counts["cg"] += 1
        if self.m == 1:
            # This row is the whole Jacobian.
            self.jacobian_point = x.copy()
        return self.by_variable(self.problem.jacobian_transpose_product(x, y))

    def note_jacobian(self, x: Vector) -> None:
        self.counts["cg"] += self.m
        self.jacobian_point = x.copy()

    def note_hessian(self, x: Vector, y: Vector) -> None:
        self.counts["H"] += 1
        self.counts["cH"] += self.m
        self.hessian_point = (x.copy(), y.copy(), 1.0)

    def jacobian(self, x: Vector) -> Vector:
        """The values for `jacobian_pattern`."""
        self.note_jacobian(x)
        return self.problem.jacobian_values(x)

    def hessian(self, x: Vector, y: Vector) -> Vector:
        """The Lagrangian's values for `hessian_pattern`."""
        self.note_hessian(x, y)
        return self.problem.hessian_values(x, y)

    def single_hessian(self, x: Vector, index: int | None) -> Vector:
        """Those of the objective, or of one constraint."""
        y, sigma = (np.zeros(self.m), 1.0) if index is None else (self.unit(index), 0.0)
        self.counts["H" if index is None else "cH"] += 1
        self.hessian_point = (x.copy(), y, sigma)
        return self.problem.hessian_values(x, y, sigma=sigma)

    @cached_property
    def jacobian_pattern(self) -> Pattern:
        return self.problem._jacobian.submatrix(self.constraints, self.variables)

    @cached_property
    def hessian_pattern(self) -> Pattern:
        return self.problem._hessian.submatrix(self.variables, self.variables)

    def sparse_row(self, values: Vector, index: int | None = None) -> Any:
        """A gradient as a matrix of one row. A constraint's has the pattern of its row of the Jacobian."""
        from scipy.sparse import coo_matrix

        if index is None:
            columns = np.flatnonzero(values)
        else:
            start, end = np.searchsorted(self.jacobian_pattern.rows, [index, index + 1])
            columns = self.jacobian_pattern.columns[start:end]
        return coo_matrix((values[columns], (np.zeros_like(columns), columns)), shape=(1, self.n))
