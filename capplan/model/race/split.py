"""One proof on two cores: HiGHS searches each half of the schedules in a process of its own."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

import numpy as np

from capplan.clock import Clock
from capplan.model.child import Child
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.program import Program
from capplan.model.race.local import halves
from capplan.model.race.reformulation import Reformulation


def even_halves(quick: Reformulation, best: Solution, clock: Clock) -> list[Program]:
    """Split on the count that shares the work best, if any does. `best` is in the first half."""
    program, counts = quick.program, quick.counts
    lower, upper = program.lower[counts], program.upper[counts]
    relaxation = Relaxation(program, only=counts)
    root = relaxation.solve(counts, lower, upper, clock.left)
    if best.values is None or root.values is None or root.objective >= best.objective:
        return []
    chosen, highest = [], 0.0
    for at in np.flatnonzero(np.abs(root.values - root.values.round()) > 1e-6).tolist():
        ways = halves(lower, upper, at, root.values[at])
        costs = np.array([relaxation.solve(counts, *way, clock.left).objective for way in ways])
        closed = np.minimum((costs - root.objective) / (best.objective - root.objective), 1)
        # Both halves should gain on the gap, but one that is soon ruled out leaves a core idle.
        if (score := closed.min() * (1 - closed.max())) > highest:
            is_below = round(best.values[counts[at]]) < root.values[at]
            chosen, highest = ways if is_below else ways[::-1], score
    parts = [program.copy() for _ in chosen]
    for part, way in zip(parts, chosen, strict=True):
        part.lower[counts], part.upper[counts] = way
    return parts


class Pair:
    """A child for each half. It reports on the whole, as one child would."""

    def __init__(
        self,
        parts: list[Program],
        start: Solution,
        gap: float,
        clock: Clock,
        options: dict[str, Any],
    ) -> None:
        # The far half cannot begin from the start, so it is told what cost it must beat.
        self._cutoff = start.objective - 0.99 * gap * abs(start.objective)
        beating = options | {"objective_bound": self._cutoff}
        settings = {"gap": gap, "seconds": clock.left}
        near, far = parts
        with ExitStack() as stack:
            self._children = [
                stack.enter_context(
                    Child(near, "highs", start=start.values, options=options, **settings)
                ),
                stack.enter_context(Child(far, "highs", options=beating, **settings)),
            ]
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def done(self) -> bool:
        return all(child.done for child in self._children)

    @property
    def best(self) -> Solution:
        near, far = (child.best for child in self._children)
        proved = near.status == "optimal" and far.status != "stopped"
        # What HiGHS says of costs above its cutoff is not proved.
        bound = min(near.bound, far.bound, self._cutoff)
        return replace(near.joined(far), status="optimal" if proved else "stopped", bound=bound)

    def hear(self, seconds: float = 0.0) -> None:
        for child in self._children:
            child.hear(seconds / 2)
