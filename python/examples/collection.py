"""A loop over the unconstrained and bounded problems of `$MASTSIF`, written as for PyCUTEst."""

import os
from pathlib import Path

from scipy.optimize import Bounds, minimize

import sif_tools.cutest as pycutest

os.environ.setdefault("MASTSIF", str(Path(__file__).parents[2] / "examples"))

for name in pycutest.find_problems(constraints="unconstrained bound", regular=True, n=[1, 100]):
    problem = pycutest.import_problem(name)
    bounds = Bounds(problem.bl, problem.bu)
    result = minimize(problem.obj, problem.x0, args=(True,), jac=True, bounds=bounds, method="L-BFGS-B")
    print(f"{name:10} n = {problem.n:<6} f = {result.fun:<14.6g} evaluations = {problem.report()['f']}")
