"""The interface of PyCUTEst: a script for it runs after `import sif_tools.cutest as pycutest`.

This is an independent implementation. It compiles nothing, and so keeps no cache on disk.
"""

from .._native import VERSION
from ._collection import find_problems, print_available_sif_params, problem_properties
from ._importing import all_cached_problems, clear_cache, import_problem
from ._problem import CUTEstProblem

__version__ = VERSION

__all__ = [
    "CUTEstProblem",
    "all_cached_problems",
    "clear_cache",
    "find_problems",
    "import_problem",
    "print_available_sif_params",
    "problem_properties",
]
