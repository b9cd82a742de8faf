"""`sif-check export --to nl`, as two readers that are not ours see it.

`SIF_NL_FOLDER` names a collection to take in place of the examples.
"""

import os
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, PROBLEMS

import sif_tools

ASL_HEADERS = Path("/usr/include/ampl-netlib-solvers")
FOLDERS = [Path(os.environ["SIF_NL_FOLDER"])] if "SIF_NL_FOLDER" in os.environ else [EXAMPLES, PROBLEMS]
FILES = sorted(path.resolve() for folder in FOLDERS for path in folder.glob("*.SIF"))
# `if`, the remainder, and the inverse hyperbolic functions.
UNKNOWN_TO_CASADI = {"o35", "o4", "o47", "o50", "o52"}


@pytest.fixture(scope="session")
def asl(tmp_path_factory):
    if not ASL_HEADERS.exists():
        pytest.skip("needs Debian's libamplsolver-dev")
    program = tmp_path_factory.mktemp("asl") / "reader"
    source = Path(__file__).with_name("asl_reader.c")
    subprocess.run(["cc", f"-I{ASL_HEADERS}", source, "-o", program, "-lamplsolver", "-lm"], check=True)

    def read(*vectors):
        given = " ".join(map(repr, np.concatenate(vectors).tolist()))
        run = subprocess.run([program, "out"], input=given, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
        return {name: np.array(values, float) for name, *values in map(str.split, run.stdout.splitlines())}

    return read


@pytest.fixture(scope="session")
def casadi():
    ca = pytest.importorskip("casadi")

    def read(x, y, _direction):
        if UNKNOWN_TO_CASADI.intersection(Path("out.nl").read_text().split()):
            pytest.skip("CasADi lacks an operator")
        nlp = ca.NlpBuilder()
        nlp.import_nl("out.nl")
        variables, c = ca.vertcat(*nlp.x), ca.vertcat(ca.MX(0, 1), *nlp.g)
        wanted = {"f": nlp.f, "gradient": ca.gradient(nlp.f, variables), "c": c}
        wanted["jty"] = ca.gradient(ca.dot(ca.MX(ca.DM(y)), c), variables)
        found = dict(zip(wanted, ca.Function("all", [variables], list(wanted.values()))(x), strict=True))
        found |= {"x0": nlp.x_init, "lower": nlp.x_lb, "upper": nlp.x_ub}
        found |= {"constraint_lower": nlp.g_lb, "constraint_upper": nlp.g_ub}
        return {name: np.array(values, float).ravel() for name, values in found.items()}

    return read


def export(path, *flags):
    command = [Path(sysconfig.get_path("scripts"), "sif-check"), "export", path, "--to", "nl", *flags]
    run = subprocess.run([*command, "--out", "out.nl", "--names"], capture_output=True, text=True)
    if "calls Fortran routines" in run.stderr:
        pytest.skip("it calls routines")
    assert run.returncode == 0, run.stderr


def positions(names, file):
    index = {name: place for place, name in enumerate(names)}
    return np.array([index[name] for name in Path(file).read_text().splitlines()[: len(names)]], int)


@pytest.mark.parametrize("reader", ["asl", "casadi"])
@pytest.mark.parametrize("flags", [[], ["--linear-last"]], ids=["in order", "linear last"])
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_reader_sees_the_same_problem(request, reader, flags, path):
    read = request.getfixturevalue(reader)
    export(path, *flags)
    problem, random = sif_tools.load(path), np.random.default_rng(1)
    columns, rows = (
        positions(problem.variable_names, "out.col"),
        positions(problem.constraint_names, "out.row"),
    )
    if not flags and not problem.is_integer.any():
        assert (columns.tolist(), rows.tolist()) == (list(range(problem.n)), list(range(problem.m)))

    # A start point often lies on a kink or a bound, where derivatives are a matter of convention.
    inside = np.clip(problem.x0, problem.lower, problem.upper)
    room = np.where(problem.upper - inside > inside - problem.lower, 1, -1)
    x = inside + room * random.uniform(1e-4, 1e-3, problem.n) * np.minimum(problem.upper - problem.lower, 1)
    y, direction = random.normal(size=problem.m), random.normal(size=problem.n)
    found = read(x[columns], y[rows], direction[columns])

    offset = np.where(problem.is_linear, problem.constraints(np.zeros(problem.n)), 0) if flags else 0
    by_row = {"c": problem.constraints(x) - offset, "duals": -problem.y0}
    by_row |= {name: getattr(problem, name) - offset for name in ("constraint_lower", "constraint_upper")}
    by_column = {"x0": problem.x0, "lower": problem.lower, "upper": problem.upper}
    if (is_zero_one := problem._flags()[1]).any():
        for name in ("lower", "upper"):
            by_column[name] = np.where(is_zero_one, by_column[name].clip(0, 1), by_column[name])
    # The reader differentiates the values, so it cannot agree with a card that is wrong.
    if not any(finding.code == "derivative-mismatch" for finding in sif_tools.check(path)):
        by_column |= {"gradient": problem.gradient(x), "jty": problem.jacobian_transpose_product(x, y)}
        by_column |= {"product": problem.hessian_product(x, direction, y)}
    wanted = {"f": np.array([problem.objective(x)])}
    wanted |= {name: values[rows] for name, values in by_row.items()}
    wanted |= {name: values[columns] for name, values in by_column.items()}
    for name in found.keys() & wanted.keys():
        size = np.abs(wanted[name][np.isfinite(wanted[name])]).max(initial=1)
        np.testing.assert_allclose(found[name], wanted[name], rtol=0, atol=1e-8 * size, err_msg=name)
