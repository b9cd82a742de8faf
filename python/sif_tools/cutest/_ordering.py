"""The orders that CUTEst's set-up gives to constraints and variables."""

import numpy as np
from numpy.typing import NDArray

from .._pattern import Indices

Flags = NDArray[np.bool_]


def bring_forward(order: Indices, flags: Flags) -> int:
    """Moves the flagged members of `order` to its front, and counts them.

    It swaps misplaced pairs from both ends inwards, as CUTEst does, so it is not a stable sort.
    """
    is_flagged = flags[order]
    count = int(is_flagged.sum())
    early = np.flatnonzero(~is_flagged[:count])
    late = count + np.flatnonzero(is_flagged[count:])[::-1]
    order[early], order[late] = order[late], order[early]
    return count


def constraint_order(is_equation: Flags, is_linear: Flags, efirst: bool, lfirst: bool) -> Indices:
    """With both flags, equations come first among the linear constraints, and again among the others."""
    order = np.arange(is_equation.size)
    linear = bring_forward(order, is_linear) if lfirst else 0
    if efirst:
        bring_forward(order[:linear], is_equation)
        bring_forward(order[linear:], is_equation)
    return order


def nonlinear_first(in_objective: Flags, in_constraints: Flags) -> Indices:
    """Among the nonlinear variables, the smaller of the two sets leads."""
    order = np.arange(in_objective.size)
    nonlinear = bring_forward(order, in_objective | in_constraints)
    bring_forward(order[:nonlinear], min(in_constraints, in_objective, key=np.count_nonzero))
    return order
