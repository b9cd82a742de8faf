"""`load`, and the problem that it gives."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy

import numpy as np
import pytest
from conftest import EXAMPLES, PROBLEMS
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

import sif_tools

X = np.array([1.0, 2.0, 3.0, 4.0, 5.0])
Y = np.array([10.0, 20.0, 30.0, 40.0])


@pytest.fixture
def mixed():
    return sif_tools.load(PROBLEMS / "MIXED.SIF")


def test_the_data_are_those_of_the_file(mixed):
    assert (mixed.name, mixed.n, mixed.m, mixed.maximize) == ("MIXED", 5, 4, False)
    assert mixed.variable_names == ["L", "F", "A", "B", "K"]
    assert mixed.constraint_names == ["CURVE", "LINE", "BOWL", "WALL"]
    assert_array_equal(mixed.x0, [0.5, 0, 3, 4, 0])
    assert_array_equal(mixed.y0, [0, 0, 7, 0])
    assert_array_equal(mixed.lower, [-np.inf, 2, -np.inf, -np.inf, 0])
    assert_array_equal(mixed.constraint_upper, [np.inf, 0, 0, 0])
    assert_array_equal(mixed.is_integer, [0, 0, 0, 0, 1])
    assert_array_equal(mixed.is_linear, [0, 1, 0, 1])


def test_values_and_derivatives_are_those_of_the_formulas(mixed):
    jacobian = [[0, 0, 4, 3, 0], [1, 1, 0, 0, 0], [1, 0, 0, 8, 0], [0, 0, 1, 0, -1]]
    hessian = np.zeros((5, 5))
    hessian[1, 3] = hessian[3, 1] = 0.5
    hessian[2, 3] = hessian[3, 2] = 10
    hessian[2, 2], hessian[3, 3] = 1, 60
    assert mixed.objective(X) == mixed.objective_and_gradient(X)[0] == 19
    assert_array_equal(mixed.gradient(X), [2, 4, 4, 2, 1])
    assert_array_equal(mixed.constraints(X), [11, 0, 12, -6])
    assert_array_equal(mixed.jacobian(X).toarray(), jacobian)
    assert_array_equal(mixed.jacobian_product(X, X), jacobian @ X)
    assert_array_equal(mixed.jacobian_transpose_product(X, Y), Y @ jacobian)
    assert_array_equal(mixed.lagrangian_gradient(X, Y, sigma=2), 2 * mixed.gradient(X) + Y @ jacobian)
    assert_array_equal(mixed.hessian(X, Y, sigma=0.5).toarray(), hessian)
    assert_array_equal(mixed.hessian_product(X, X, Y, sigma=0.5), hessian @ X)
    assert_array_equal(mixed.hessian_values(X, Y, sigma=0.5), hessian[mixed.hessian_pattern()])
    assert mixed.hessian(X)[3, 3] == 0


def test_a_matrix_is_the_callers_own(mixed):
    first = mixed.hessian(X)
    assert type(first) is csr_array
    first.check_format()
    entries = first.nnz
    first.eliminate_zeros()
    first.data[:] = 99
    second = mixed.hessian(X, Y)
    assert first.nnz < second.nnz == entries
    assert second[3, 3] == 60


@pytest.mark.parametrize(
    "x", [[1, 2, 3, 4, 5], X.astype(np.float32), X.astype(">f8"), np.repeat(X, 2)[::2], X[::-1].copy()[::-1]]
)
def test_any_vector_of_reals_is_a_point(mixed, x):
    assert mixed.objective(x) == 19


@pytest.mark.parametrize("bad", [X[:3], np.zeros((5, 1)), np.zeros((1, 4)), 1.0, [], None])
def test_a_wrong_shape_is_a_value_error(mixed, bad):
    for method in (mixed.objective, mixed.gradient, mixed.constraints, mixed.jacobian, mixed.hessian):
        with pytest.raises(ValueError, match=r"x has shape .*\(5,\)"):
            method(bad)
    for method in (mixed.jacobian_product, mixed.jacobian_transpose_product, mixed.hessian_product):
        with pytest.raises(ValueError, match="shape"):
            method(X, bad)


def test_a_complex_point_is_not_cut_to_its_real_part(mixed):
    with pytest.raises(TypeError):
        mixed.objective(X + 1j)


def test_parameters_and_vectors_choose_the_problem():
    assert sif_tools.load("CHAIN", N=np.int64(9)).n == sif_tools.load("CHAIN", N=8).n + 2
    assert_array_equal(sif_tools.load("CROSSING", vectors={"start": "WEST"}).x0, [-5, -1])
    with pytest.raises(ValueError, match="no settable parameter `M`"):
        sif_tools.load("CHAIN", M=3)
    with pytest.raises(ValueError, match="needs an integer"):
        sif_tools.load("CHAIN", N=2.5)


def test_a_problem_travels_to_another_process():
    problem = sif_tools.load("CHAIN", N=9)
    problem.x0 += 1
    copy = pickle.loads(pickle.dumps(problem))
    assert copy.objective(copy.x0) == problem.objective(problem.x0)


def test_a_copy_is_the_same_problem_after_its_file_has_changed(tmp_path):
    path = tmp_path / "BOWL.SIF"
    path.write_text("NAME          BOWL\n*> var x;\n*> minimize f: (x - 3)^2;\n")
    problem = sif_tools.load(path)
    path.write_text("NAME          BOWL\n*> var x;\n*> minimize f: (x - 5)^2;\n")
    pickled, copied = pickle.dumps(problem), deepcopy(problem)
    path.unlink()
    assert [it.objective([0.0]) for it in (pickle.loads(pickled), copied)] == [9.0, 9.0]


def test_a_model_is_loaded_with_its_data(tmp_path):
    model, data = tmp_path / "hill.mod", tmp_path / "hill.dat"
    model.write_text("param top; var x; maximize f: top - (x - 1)^2;")
    data.write_text("param top := 12;")
    problem = pickle.loads(pickle.dumps(sif_tools.load(model, data=data)))
    assert (problem.name, problem.objective([1.0])) == ("HILL", -12.0)
    assert sif_tools.solve(model, data=[data]).model_objective == pytest.approx(12.0)


def test_what_is_no_problem_file_raises_the_usual_errors(tmp_path):
    with pytest.raises(FileNotFoundError, match="MASTSIF"):
        sif_tools.load("ABSENT")
    with pytest.raises(OSError):
        sif_tools.load(tmp_path)
    (tmp_path / "NOISE.SIF").write_bytes(bytes(range(256)))
    with pytest.raises(sif_tools.SifError, match=r"NOISE\.SIF"):
        sif_tools.load("NOISE")


def test_an_error_has_the_files_line(edited):
    path, line = edited("BANANA", "2.0 * V", "2.0 * Q")
    with pytest.raises(sif_tools.SifError, match=rf"EDITED\.SIF:{line}:") as raised:
        sif_tools.load(path)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.path, error.line, error.findings[0].severity) == (str(path), line, "error")


def test_a_fault_in_a_routine_has_its_line_and_leaves_the_problem_usable():
    problem = sif_tools.load(PROBLEMS / "SLOW.SIF")
    with pytest.raises(sif_tools.EvaluationError) as raised:
        problem.objective([-1.0])
    assert "STEP( K )" in problem.path.read_text().splitlines()[raised.value.line - 1]
    assert problem.objective([2.0]) == 2000


@pytest.mark.parametrize("size", [5, 2000])
def test_threads_may_share_a_problem(size):
    problem = sif_tools.load("CHAIN", N=size)
    points = [problem.x0 + shift / 10 for shift in range(40)]

    def evaluate(x):
        return problem.jacobian(x) @ x + problem.hessian(x, np.ones(problem.m)).sum()

    with ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(evaluate, points)), [evaluate(x) for x in points])


@pytest.mark.skipif(sys.platform == "win32", reason="needs pthread_kill")
@pytest.mark.parametrize("call", [lambda p: p.objective([5e7]), lambda p: sif_tools.solve(p, x0=[5e7])])
def test_a_long_call_lets_threads_run_and_answers_ctrl_c(call):
    problem = sif_tools.load(PROBLEMS / "SLOW.SIF")

    def interrupt():
        time.sleep(0.3)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt).start()
        call(problem)
    assert problem.objective([1.0]) == 1000


@pytest.mark.skipif(sys.platform == "win32", reason="needs setitimer")
def test_a_signal_handler_that_calls_the_busy_problem_gets_an_error():
    problem = sif_tools.load(PROBLEMS / "SLOW.SIF")
    previous = signal.signal(signal.SIGALRM, lambda *_: problem.objective([1.0]))
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(RuntimeError, match="signal handler"):
        problem.objective([5e7])
    signal.signal(signal.SIGALRM, previous)


def work_on_several_threads(size):
    problem = sif_tools.load("CHAIN", N=size)
    return sif_tools.check("CHAIN", N=size), problem.hessian_product(
        problem.x0, problem.x0, problem.y0 + 1
    ).sum()


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_forked_child_does_not_wait_for_its_parents_threads():
    expected = work_on_several_threads(50_000)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(work_on_several_threads, [50_000]).get(timeout=120) == expected


@pytest.mark.parametrize("script", sorted((EXAMPLES.parent / "python/examples").glob("*.py")), ids=str)
def test_an_example_runs(script):
    run = subprocess.run([sys.executable, "-W", "error", script], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout
