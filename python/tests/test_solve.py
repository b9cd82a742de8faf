"""`check` and `solve`."""

import numpy as np
import pytest
from conftest import PROBLEMS
from numpy.testing import assert_allclose

import sif_tools


def test_check_gives_findings_and_raises_for_none_of_them(edited):
    assert sif_tools.check("BANANA") == []
    path, line = edited("BANANA", "2.0 * V", "3.0 * V")
    finding = sif_tools.check(path)[0]
    assert (finding.code, finding.severity, finding.line) == ("derivative-mismatch", "error", line)
    assert str(finding).startswith(f"{path}:{line}:")


def test_a_solution_meets_the_first_order_conditions_and_writes_no_file(tmp_path):
    problem = sif_tools.load("CHAIN", N=6)
    result = sif_tools.solve(problem)
    assert result.converged
    assert (result.parameters["N"], result.variable_names) == (6, problem.variable_names)
    assert result.objective == pytest.approx(problem.objective(result.x))
    assert_allclose(result.c, problem.constraints(result.x), atol=1e-12)
    assert_allclose(problem.lagrangian_gradient(result.x, result.y) + result.z, 0, atol=1e-4)
    assert list(tmp_path.iterdir()) == []


def test_each_option_is_heeded():
    assert sif_tools.solve("CHAIN", N=4, method="lancelot").method == "lancelot"
    assert sif_tools.solve("BANANA", max_iterations=1).status == "iteration-limit"
    assert sif_tools.solve("BAKERY", maximize=True).objective > sif_tools.solve("BAKERY").objective
    assert sif_tools.solve("CROSSING", x0=[-5, -1]).x[0] < 0 < sif_tools.solve("CROSSING").x[0]
    assert sif_tools.solve("CAN", constraint_accuracy=1e-9, gradient_accuracy=1e-9).optimality <= 1e-8
    assert sif_tools.solve(PROBLEMS / "SLOW.SIF", x0=[5e7], time_limit=0.1).status == "time-limit"


@pytest.mark.parametrize(
    "option",
    [
        {"method": "simplex"},
        {"time_limit": np.nan},
        {"max_iterations": -1},
        {"gradient_accuracy": 0},
        {"x0": [1]},
    ],
)
def test_a_bad_option_is_a_value_error(option):
    with pytest.raises(ValueError):
        sif_tools.solve("BANANA", **option)


def test_a_loaded_problem_takes_no_change_that_would_be_lost():
    problem = sif_tools.load("CHAIN")
    with pytest.raises(TypeError, match="N"):
        sif_tools.solve(problem, N=3)
    with pytest.raises(ValueError, match="read-only"):
        problem.lower[0] = 1
    with pytest.raises(AttributeError):
        problem.lower = problem.upper


def test_a_wrong_derivative_is_among_the_warnings(edited):
    path, line = edited("BANANA", "2.0 * V", "3.0 * V")
    assert sif_tools.solve(path, max_iterations=50).warnings[0].line == line


def test_a_failed_solve_is_explained_by_cards(tmp_path):
    text = (PROBLEMS / "MIXED.SIF").read_text().replace("LINE      3.0", "LINE      9.0")
    (tmp_path / "APART.SIF").write_text(text)
    result = sif_tools.solve("APART")
    assert (result.status, result.explanation.kind) == ("infeasible", "infeasible")
    assert any("BOWL" in text.splitlines()[card.line - 1] for card in result.explanation.cards)
    assert "APART.SIF:" in str(result.explanation)
