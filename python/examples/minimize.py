"""SciPy's `minimize` on a constrained problem, with sparse first and second derivatives."""

from pathlib import Path

from scipy.optimize import Bounds, NonlinearConstraint, minimize

import sif_tools

problem = sif_tools.load(Path(__file__).parents[2] / "examples/CAN.SIF")
constraints = NonlinearConstraint(
    problem.constraints,
    problem.constraint_lower,
    problem.constraint_upper,
    jac=problem.jacobian,
    hess=lambda x, y: problem.hessian(x, y, sigma=0.0),
)
result = minimize(
    problem.objective_and_gradient,
    problem.x0,
    method="trust-constr",
    jac=True,
    hess=problem.hessian,
    bounds=Bounds(problem.lower, problem.upper),
    constraints=constraints,
)
ours = sif_tools.solve(problem)
print(f"{problem.name}: SciPy finds {result.fun:.4f}, and sif_tools.solve {ours.objective:.4f}")
assert abs(result.fun - ours.objective) < 1e-4 * abs(ours.objective)
