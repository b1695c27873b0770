"""Branch on the integer variables of a linear relaxation, and dive to an integral solution."""

import math
from collections.abc import Callable

import numpy as np

from capplan.model.mathopt import Solution
from capplan.support.arrays import Floats, Ints

# The lower and the upper bounds of the integer variables.
Node = tuple[Floats, Floats]


def halves(lower: Floats, upper: Floats, at: int, value: float) -> list[Node]:
    """The bounds with one variable held below, and above, a fractional value."""
    below, above = upper.copy(), lower.copy()
    below[at], above[at] = math.floor(value), math.ceil(value)
    return [(lower, below), (above, upper)]


def dive(
    solve: Callable[[Floats, Floats], Solution],
    integers: Ints,
    node: Node,
    branch: Callable[[Node, Floats, Floats], list[Node]],
    *,
    cheapest: bool = False,
) -> tuple[Solution, Node]:
    """Go down the tree until the solution is integral or there is none, and say where that is.

    `branch` gives the nodes to try from the values and their distances from a whole number. The
    first that has a solution is taken, or else the `cheapest`.
    """
    found = solve(*node)
    while found.values is not None:
        values = found.values[integers].clip(*node)
        fractional = np.abs(values - values.round())
        fractional[fractional < 1e-9] = 0
        if not fractional.any():
            break
        tried = []
        for child in branch(node, values, fractional):
            tried.append((solve(*child), child))
            if not cheapest and tried[-1][0].values is not None:
                break
        found, node = min(tried, key=lambda each: each[0].objective)
    return found, node
