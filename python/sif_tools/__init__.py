"""Evaluates, checks and solves SIF problems, with no Fortran compiler.

`load` gives a problem's functions and derivatives, `check` its findings, and `solve` a solution.
`to_ampl` and `to_latex` give its formulas. `sif_tools.cutest` has the interface of PyCUTEst.
"""

from ._diff import Change, Diff, diff
from ._errors import EvaluationError, SifError
from ._findings import Finding
from ._formulas import to_ampl, to_latex
from ._native import VERSION
from ._problem import Problem, load
from ._solve import Card, Explanation, Result, solve
from ._source import check

__version__ = VERSION

__all__ = [
    "Card",
    "Change",
    "Diff",
    "EvaluationError",
    "Explanation",
    "Finding",
    "Problem",
    "Result",
    "SifError",
    "check",
    "diff",
    "load",
    "solve",
    "to_ampl",
    "to_latex",
]
