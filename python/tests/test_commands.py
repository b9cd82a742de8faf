"""The three commands, as the wheel installs them."""

import json
import signal
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import pytest
from conftest import PROBLEMS
from numpy.testing import assert_array_equal
from scipy.io import mmread

import sif_tools

SCRIPTS = Path(sysconfig.get_path("scripts"))


def run(command, *arguments):
    return subprocess.run([SCRIPTS / command, *arguments], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("command", ["sif-check", "sif-solve", "sif-lsp"])
def test_a_command_has_the_modules_version(command):
    assert run(command, "--version").split() == [command, sif_tools.__version__]


def test_several_problems_are_solved_in_child_processes():
    results = map(json.loads, run("sif-solve", "BANANA", "CAN", "--json").splitlines())
    assert {result["name"]: result["status"] for result in results} == {
        "BANANA": "converged",
        "CAN": "converged",
    }


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_ends_a_solve_with_its_result(tmp_path):
    arguments = [SCRIPTS / "sif-solve", "CHAIN", "--param", "N=20000", "--method", "lancelot", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
        while process.poll() is None and not (tmp_path / "ALIVE.d").exists():
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert json.load(process.stdout)["status"] == "cancelled"


def test_scipy_reads_the_matrices_of_eval():
    run("sif-check", "eval", PROBLEMS / "MIXED.SIF", "--jacobian", "J.mtx", "--hessian", "H.mtx")
    problem = sif_tools.load(PROBLEMS / "MIXED.SIF")
    assert_array_equal(mmread("J.mtx").toarray(), problem.jacobian(problem.x0).toarray())
    assert_array_equal(mmread("H.mtx").toarray(), problem.hessian(problem.x0, problem.y0).toarray())
