"""The interface of PyCUTEst."""

import itertools

import numpy as np
import pytest
from conftest import PROBLEMS
from numpy.testing import assert_array_equal
from scipy.sparse import coo_matrix

import sif_tools.cutest as pycutest

MIXED = PROBLEMS / "MIXED.SIF"
POINT = {"L": 1.0, "F": 2.0, "A": 3.0, "B": 4.0, "K": 5.0}
MULTIPLIERS = {"CURVE": 10.0, "LINE": 20.0, "BOWL": 30.0, "WALL": 40.0}
# At that point: each function's value, gradient, and one triangle of its Hessian.
FUNCTIONS = {
    None: (19, {"L": 2, "F": 4, "A": 4, "B": 2, "K": 1}, {"AA": 2, "FB": 1}),
    "CURVE": (11, {"A": 4, "B": 3}, {"AB": 1}),
    "LINE": (0, {"L": 1, "F": 1}, {}),
    "BOWL": (12, {"L": 1, "B": 8}, {"BB": 2}),
    "WALL": (-6, {"A": 1, "K": -1}, {}),
}


def expected(function, names):
    value, gradient, hessian = FUNCTIONS[function]
    rows = [[hessian.get(i + j, hessian.get(j + i, 0)) for j in names] for i in names]
    return value, np.array([gradient.get(name, 0) for name in names]), np.array(rows)


def assert_same(found, wanted):
    """A list stands for a `coo_matrix` of its rows, and a tuple for several results."""
    if isinstance(wanted, tuple):
        for one, other in zip(found, wanted, strict=True):
            assert_same(one, other)
    elif isinstance(wanted, list):
        assert type(found) is coo_matrix
        assert_same(found.toarray(), np.array(wanted))
    else:
        assert type(found) is (np.ndarray if np.ndim(wanted) else type(None) if wanted is None else float)
        assert np.shape(found) == np.shape(wanted)
        assert_array_equal(found, wanted)


@pytest.mark.parametrize("flags", list(itertools.product([False, True], repeat=4)))
def test_every_method_in_every_order(flags):
    options = dict(zip(["efirst", "lfirst", "nvfirst", "drop_fixed_variables"], flags, strict=True))
    p = pycutest.import_problem(MIXED, **options)
    names = [name for name in p.varnames() if name != "F" or not options["drop_fixed_variables"]]
    x, v = np.array([POINT[name] for name in names]), np.array([MULTIPLIERS[name] for name in p.connames()])
    f, g, bend = expected(None, names)
    c, J, bends = map(np.array, zip(*(expected(name, names) for name in p.connames()), strict=True))
    gl, H = g + v @ J, bend + np.tensordot(v, bends, 1)

    assert_same((p.obj(x), p.obj(x, gradient=True), p.objcons(x), p.grad(x)), (f, (f, g), (f, c), g))
    assert_same((p.cons(x), p.cons(x, gradient=True)), (c, (c, J)))
    assert_same((p.lag(x, v), p.lag(x, v, gradient=True)), (f + v @ c, (f + v @ c, gl)))
    assert_same((p.lagjac(x), p.lagjac(x, v=v)), ((g, J), (gl, J)))
    assert_same((p.jprod(x), p.jprod(v, transpose=True, x=x)), (J @ x, v @ J))
    assert_same((p.ihess(x), p.hess(x, v=v), p.hprod(x), p.hprod(g, x=x, v=v)), (bend, H, H @ x, H @ g))
    assert_same((p.gradhess(x, v), p.gradhess(x, v, gradient_of_lagrangian=False)), ((gl, J, H), (g, J, H)))

    sg, sgl, sJ, sH = [g], [gl], list(J), list(H)
    assert_same((p.sobj(x), p.sobj(x, gradient=True), p.sgrad(x)), (f, (f, sg), sg))
    assert_same((p.scons(x), p.scons(x, gradient=True)), (c, (c, sJ)))
    assert_same((p.slagjac(x), p.slagjac(x, v)), ((sg, sJ), (sgl, sJ)))
    assert_same((p.sphess(x, v), p.isphess(x)), (sH, list(bend)))
    assert_same((p.gradsphess(x, v), p.gradsphess(x, v, False)), ((sgl, sJ, sH), (sg, sJ, sH)))
    for i in range(p.m):
        assert_same((p.cons(x, index=i), p.cons(x, i, True), p.grad(x, index=i)), (c[i], (c[i], J[i]), J[i]))
        assert_same((p.scons(x, index=i), p.scons(x, i, True), p.sgrad(x, i)), (c[i], (c[i], [J[i]]), [J[i]]))
        assert_same((p.ihess(x, cons_index=i), p.isphess(x, cons_index=i)), (bends[i], list(bends[i])))
    assert p.v0[p.connames().index("BOWL")] == 7
    assert p.x0[names.index("B")] == 4
    assert_array_equal(p.all_to_free(p.free_to_all(x)), x)
    assert_array_equal(p.free_to_all(x), [POINT[name] for name in p.varnames()])


def test_attributes_with_and_without_the_fixed_variable():
    p = pycutest.import_problem(MIXED)
    assert (p.name, p.n, p.m, p.n_full, p.n_free, p.n_fixed, p.nnzh, p.nnzj) == ("MIXED", 4, 4, 5, 4, 1, 5, 8)
    assert (p.sifParams, p.sifOptions) == (None, None)
    assert (p.eq_cons_first, p.linear_cons_first, p.nonlinear_vars_first) == (False, False, False)
    assert_array_equal([p.bl, p.bu], [[-1e20, -1e20, -1e20, 0], [1e20, 1e20, 1e20, 9]])
    assert_array_equal([p.cl, p.cu], [[0, 0, 0, -1e20], [1e20, 0, 0, 0]])
    assert_array_equal(
        [p.is_eq_cons, p.is_linear_cons, p.vartype], [[0, 1, 1, 0], [0, 1, 0, 1], [0, 0, 0, 2]]
    )
    assert_array_equal(p.free_to_all(np.ones(4), use_zeros=True), [1, 0, 1, 1, 1])
    whole = pycutest.import_problem(MIXED, drop_fixed_variables=False)
    assert (whole.n, whole.n_free, whole.n_fixed, whole.bl[1], whole.bu[1]) == (5, 4, 1, 2, 2)


def test_orders():
    assert pycutest.import_problem(MIXED, efirst=True).connames() == ["BOWL", "LINE", "CURVE", "WALL"]
    assert pycutest.import_problem(MIXED, lfirst=True).connames() == ["WALL", "LINE", "BOWL", "CURVE"]
    p = pycutest.import_problem(MIXED, efirst=True, lfirst=True, nvfirst=True)
    assert (p.connames(), p.varnames()) == (["LINE", "WALL", "BOWL", "CURVE"], ["B", "A", "F", "L", "K"])


def test_without_constraints_their_results_are_none():
    p = pycutest.import_problem("BANANA")
    x = p.x0
    g, H = p.grad(x), p.hess(x)
    absent = ["cl", "cu", "v0", "nnzj", "is_eq_cons", "is_linear_cons", "eq_cons_first", "linear_cons_first"]
    assert all(getattr(p, name) is None for name in absent)
    assert_same((p.cons(x), p.scons(x), p.jprod(x), p.lag(x, None), p.report()["cg"]), (None,) * 5)
    assert_same((p.objcons(x), p.lagjac(x), p.slagjac(x)), ((p.obj(x), None), (g, None), ([g], None)))
    assert_same((p.gradhess(x), p.gradsphess(x), p.ihess(x)), ((g, H), ([g], list(H)), H))
    assert p.hprod(g, x=x) == pytest.approx(H @ g)


def test_a_product_without_a_point_is_where_the_matrix_was_last_taken():
    p = pycutest.import_problem(MIXED, drop_fixed_variables=False)
    x, v = np.arange(5.0), np.ones(4)
    _, J, H = p.gradhess(x, v)
    x += 1
    v += 1
    p.objcons(x)
    assert_same((p.jprod(x), p.hprod(x)), (J @ x, H @ x))


@pytest.mark.parametrize("kind", [ValueError, RuntimeError, AssertionError])
def test_a_bad_argument_raises_what_scripts_catch(kind):
    p, free = pycutest.import_problem(MIXED), pycutest.import_problem("BANANA")
    for call in (
        lambda: p.obj(np.ones(5)),
        lambda: p.hess(p.x0),
        lambda: p.lagjac(p.x0, v=np.ones(3)),
        lambda: p.cons(p.x0, index=4),
        lambda: p.ihess(p.x0, cons_index=-1),
        lambda: free.hess(free.x0, v=np.ones(1)),
    ):
        with pytest.raises(kind):
            call()


def test_the_report_counts_calls():
    p = pycutest.import_problem(MIXED)
    p.obj(p.x0, gradient=True), p.objcons(p.x0), p.cons(p.x0, 1, True), p.hess(p.x0, p.v0), p.hprod(p.x0)
    report = p.report()
    assert min(report.pop("tsetup"), report.pop("trun")) >= 0
    assert report == {"f": 2, "g": 1, "H": 1, "Hprod": 1, "c": 5, "cg": 1, "cH": 4}


def test_parameters_take_the_values_on_offer_unless_forced(capsys):
    pycutest.print_available_sif_params("CHAIN")
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], lines[-1]) == (
        "Parameters available for problem CHAIN:",
        "End of parameters for problem CHAIN",
    )
    offered = {int(line.split()[2]): line.endswith("[default]") for line in lines if line.startswith("N = ")}
    default = pycutest.import_problem("CHAIN").n
    for value, is_default in offered.items():
        p = pycutest.import_problem("CHAIN", sifParams={"N": value})
        assert (p.n == default, p.sifParams) == (is_default, {"N": value})
    assert len(offered) > 1
    assert pycutest.import_problem("CHAIN", sifParams={"N": 7}, sifOptions=["-force"]).n_full == 16
    for arguments in ({"sifParams": {"N": 7}}, {"sifParams": {"Q": 1}}, {"sifOptions": ["-sp"]}):
        with pytest.raises(RuntimeError):
            pycutest.import_problem("CHAIN", **arguments)
    with pytest.raises(RuntimeError, match="ABSENT"):
        pycutest.import_problem("ABSENT")


def test_imports_are_listed_until_they_are_cleared():
    pycutest.import_problem("CAN")
    assert ("CAN", None) in pycutest.all_cached_problems()
    pycutest.clear_cache("CAN")
    pycutest.clear_cache("ABSENT", sifParams={"N": 1})
    assert ("CAN", None) not in pycutest.all_cached_problems()


def test_a_problem_in_use_is_shared_until_something_changes(edited):
    path, _ = edited("BANANA", "-1.5", "-2.5")
    first = pycutest.import_problem(path)
    first.x0 += 1
    assert pycutest.import_problem(path) is first
    assert first.x0[0] == -2.5
    assert pycutest.import_problem(path, drop_fixed_variables=False) is not first
    pycutest.clear_cache(path)
    second = pycutest.import_problem(path)
    assert second is not first
    edited("BANANA", "-1.5", "-3.5")
    assert (pycutest.import_problem(path).x0[0], second.x0[0]) == (-3.5, -2.5)


def test_problems_are_found_by_their_classification(monkeypatch, tmp_path):
    for name, string in {
        "FIT": "SUR2-MN-3-0",
        "GRID": "QXI1-AY-V-0",
        "NET": "LNR2-RN-V-V",
        "BARE": "",
    }.items():
        (tmp_path / f"{name}.SIF").write_text(f"NAME          {name}\n*   classification {string}\n")
    monkeypatch.setenv("MASTSIF", str(tmp_path))
    assert pycutest.problem_properties("GRID") == {
        "objective": "quadratic",
        "constraints": "fixed",
        "regular": False,
        "degree": 1,
        "origin": "academic",
        "internal": True,
        "n": "variable",
        "m": 0,
    }
    find = pycutest.find_problems
    assert find() == ["FIT", "GRID", "NET"]
    assert find(objective="linear, sum of squares") == find(objective="LS") == ["FIT", "NET"]
    assert find(constraints="fixed") == find(constraints="equality") == find(regular=False) == ["GRID"]
    assert find(internal=True) == find(degree=[0, 1]) == find(userN=True, userM=False) == ["GRID"]
    assert find(n=[4, 9]) == ["GRID", "NET"]
    assert find(m=[1, 9]) == find(origin="real-world") == ["NET"]
    with pytest.raises(KeyError):
        pycutest.problem_properties("BARE")
