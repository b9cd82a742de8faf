"""SciPy's `least_squares` on a system of equations. CUTEst states its fits in the same way."""

from pathlib import Path

from scipy.optimize import least_squares

import sif_tools

problem = sif_tools.load(Path(__file__).parents[2] / "examples/CROSSING.SIF")
result = least_squares(
    problem.constraints,
    problem.x0,
    jac=lambda x: problem.jacobian(x).toarray(),
    bounds=(problem.lower, problem.upper),
)
for name, value in zip(problem.variable_names, result.x, strict=True):
    print(f"{name} = {value:.6f}")
assert result.cost < 1e-12
