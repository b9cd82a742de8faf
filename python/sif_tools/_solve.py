"""A solve and its result."""

import json
import math
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from . import _native
from ._findings import Finding, record
from ._pattern import Vector
from ._problem import Problem
from ._source import Data, Name, Value, Vectors, read


@dataclass(frozen=True)
class Card:
    """A card that an explanation points at, with the indices of the loops around it."""

    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    message: str
    indices: dict[str, int]

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}: {self.message}"


@dataclass(frozen=True)
class Explanation:
    """Why a solve failed or was slow. With `proof`, that holds everywhere, and not only nearby."""

    kind: str
    code: str
    message: str
    help: str | None
    proof: bool
    sum_of_squares: float | None
    cards: list[Card]

    def __str__(self) -> str:
        advice = [f"help: {self.help}"] if self.help else []
        return "\n".join([self.message, *(f"  {card}" for card in self.cards), *advice])


@dataclass(frozen=True, eq=False)
class Result:
    """The last point of a solve, whatever its status. At a solution, `gradient + J'y + z = 0`."""

    name: str
    status: str
    message: str | None
    objective: float
    recorded_objective: float | None
    violation: float
    optimality: float
    iterations: int
    seconds: float
    method: str
    x: Vector
    y: Vector
    z: Vector
    c: Vector
    variable_names: list[str] = field(repr=False)
    constraint_names: list[str] = field(repr=False)
    parameters: dict[str, float]
    warnings: list[Finding]
    explanation: Explanation | None
    #: Where formulas maximise, the objective in their sign. `objective` is that of the cards, which minimise.
    model_objective: float | None = None
    #: `minimum`, `saddle`, `degenerate` or `untested` if the solve converged; then the same as a line.
    second_order: str | None = None
    point_kind: str | None = None

    @property
    def converged(self) -> bool:
        return self.status == "converged"


def solve(
    problem: Problem | Name,
    /,
    *,
    method: str = "auto",
    maximize: bool = False,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    constraint_accuracy: float | None = None,
    gradient_accuracy: float | None = None,
    x0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    data: Data = (),
    vectors: Vectors = None,
    **parameters: Value,
) -> Result:
    """Solves a problem as `sif-solve` does, but writes no file. Not converging is a status, and no error.

    Given a path or a name, it takes `data`, `vectors` and parameters as `load` does.
    """
    if not isinstance(problem, Problem):
        source = read(problem, vectors, parameters, data)
    elif data or vectors or parameters:
        given = ", ".join(parameters) or ("data" if data else "vectors")
        raise TypeError(f"solve() cannot set {given} on a problem that is loaded already")
    else:
        source = problem._source
        x0 = problem.x0 if x0 is None else x0
        y0 = problem.y0 if y0 is None else y0
    choices = {
        "method": method,
        "maximize": maximize,
        "time_limit": time_limit,
        "max_iterations": max_iterations,
        "constraint_accuracy": constraint_accuracy,
        "gradient_accuracy": gradient_accuracy,
        "x0": x0,
        "y0": y0,
    }
    text, (variable_names, constraint_names), arrays = _native.solve(source, choices)
    report = json.loads(text)
    values = report["summary"] | dict(zip("xyzc", arrays, strict=True))
    for figure in ("objective", "violation", "optimality"):
        if values[figure] is None:
            values[figure] = math.nan
    values["model_objective"] = 0.0 - values["objective"] if report["is_negated"] else None
    values |= {key: report[key] for key in ("second_order", "point_kind")}
    if explanation := report["explanation"]:
        cards = [record(Card, card) for card in explanation["cards"]]
        values["explanation"] = record(Explanation, explanation | {"cards": cards})
    values["warnings"] = [record(Finding, warning) for warning in report["warnings"]]
    values["parameters"] = dict(report["parameters"])
    return record(Result, values | {"variable_names": variable_names, "constraint_names": constraint_names})
