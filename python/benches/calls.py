"""Times the first value of a small problem, and each kind of call on it.

Usage: `python python/benches/calls.py [FILE]`.
The times hold the evaluation itself, so they bound the binding's overhead from above.
"""

import statistics
import subprocess
import sys
import timeit
from collections.abc import Callable
from itertools import cycle
from pathlib import Path

import numpy as np

import sif_tools
import sif_tools.cutest as pycutest

FIRST_VALUE = """
import sys, time, sif_tools
began = time.perf_counter()
problem = sif_tools.load(sys.argv[1])
problem.objective(problem.x0)
print(time.perf_counter() - began)
"""
CALLS = 2000


def first_value(path: Path) -> float:
    """The median seconds from `load` to a value, each time in a new process."""
    command = [sys.executable, "-c", FIRST_VALUE, str(path)]
    return statistics.median(float(subprocess.check_output(command)) for _ in range(11))


def per_call(call: Callable[..., object], x0: np.ndarray, *arguments: object) -> float:
    """The best seconds for a call. Points alternate, since the last one is remembered."""
    points = cycle([x0, x0 + 0.125])
    return min(timeit.repeat(lambda: call(next(points), *arguments), number=CALLS, repeat=50)) / CALLS


def main() -> None:
    path = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "examples/CAN.SIF"
    print(f"{'load and first value':34}{first_value(path) * 1e3:8.2f} ms")
    problem, other = sif_tools.load(path), pycutest.import_problem(path)
    x, y = problem.x0, problem.y0
    for name, arguments in {
        "objective": (),
        "gradient": (),
        "constraints": (),
        "jacobian_values": (),
        "jacobian": (),
        "hessian_product": (x, y),
        "hessian_values": (y,),
        "hessian": (y,),
    }.items():
        print(f"{name:34}{per_call(getattr(problem, name), x, *arguments) * 1e6:8.2f} µs")
    for name, arguments in {
        "obj": (),
        "grad": (),
        "cons": (),
        "hess": (other.v0,),
        "sphess": (other.v0,),
    }.items():
        print(f"{'cutest ' + name:34}{per_call(getattr(other, name), other.x0, *arguments) * 1e6:8.2f} µs")


if __name__ == "__main__":
    main()
