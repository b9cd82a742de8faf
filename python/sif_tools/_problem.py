"""A problem as a plain nonlinear program."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._pattern import Pattern, Vector
from ._source import Data, Name, Value, Vectors, read

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from scipy.sparse import csr_array


class Problem(_native.Problem):
    """Minimise f(x) subject to `lower <= x <= upper` and `constraint_lower <= c(x) <= constraint_upper`.

    `load` makes one. Absent bounds are infinite, and fixed variables are kept. The Lagrangian is
    `sigma * f + y'c`, and derivatives are those that the file writes. A matrix has the same pattern at
    every point.
    """

    def __init__(self, source: _native.Source) -> None:
        x0, lower, upper, y0, constraint_lower, constraint_upper = self._vectors()
        #: The start point, which may lie outside the bounds, and the multipliers' start values.
        self.x0, self.y0 = x0, y0
        self._bounds = lower, upper, constraint_lower, constraint_upper
        # They are copies, so a change to them would reach no solve.
        for bounds in self._bounds:
            bounds.setflags(write=False)
        #: The variables that the file flags as integer; the constraints with no element or group function.
        self.is_integer, _, self.is_linear = self._flags()

    def __reduce__(self) -> tuple[object, ...]:
        return Problem, (self._source,), {"x0": self.x0, "y0": self.y0}

    def __repr__(self) -> str:
        return f"<sif_tools.Problem {self.name!r}: n={self.n}, m={self.m}>"

    @property
    def path(self) -> Path:
        """The file that was read."""
        return self._source.path

    @property
    def lower(self) -> Vector:
        return self._bounds[0]

    @property
    def upper(self) -> Vector:
        return self._bounds[1]

    @property
    def constraint_lower(self) -> Vector:
        return self._bounds[2]

    @property
    def constraint_upper(self) -> Vector:
        return self._bounds[3]

    @cached_property
    def variable_names(self) -> list[str]:
        return self._variable_names()

    @cached_property
    def constraint_names(self) -> list[str]:
        return self._constraint_names()

    def jacobian(self, x: ArrayLike) -> csr_array:
        """The Jacobian of c, with a row for each constraint."""
        return self._jacobian.csr(self.jacobian_values(x))

    def hessian(self, x: ArrayLike, y: ArrayLike | None = None, *, sigma: float = 1.0) -> csr_array:
        """Both triangles of the Hessian of `sigma * f + y'c`. Without `y` it is that of the objective."""
        return self._hessian.csr(self.hessian_values(x, y, sigma=sigma))

    def to_ampl(self) -> str:
        """The problem as indexed formulas in AMPL's notation, as `sif-check export --to ampl` prints it."""
        return self._source.formulas(latex=False, standalone=False)

    def to_latex(self, *, standalone: bool = False) -> str:
        """The same formulas as a display of `amsmath`; with `standalone`, as a whole document."""
        return self._source.formulas(latex=True, standalone=standalone)

    @cached_property
    def _jacobian(self) -> Pattern:
        return Pattern.general((self.m, self.n), *self.jacobian_pattern())

    @cached_property
    def _hessian(self) -> Pattern:
        return Pattern.symmetric(self.n, *self.hessian_pattern())


def load(path_or_name: Name, /, *, data: Data = (), vectors: Vectors = None, **parameters: Value) -> Problem:
    """Reads a problem. A bare name is also tried as `NAME.SIF`, here and in `$MASTSIF`.

    A model (`.mod`, `.run` or `.nl`) is read too; `data` names its data file, or a list of them.
    Each keyword sets the `$-PARAMETER` card of its name. `vectors` chooses among the file's vectors of
    `constants`, `ranges`, `bounds` or `start`, as in `{"start": "WEST"}`.
    """
    return Problem(read(path_or_name, vectors, parameters, data))
