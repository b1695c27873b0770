"""Branch-and-bound that always splits the lowest branch, so that its bound rises steadily."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from capplan.clock import Clock
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.race.local import halves
from capplan.model.race.reformulation import Reformulation

_MOST_BRANCHES = 200_000


def best_first(quick: Reformulation, cutoff: float, clock: Clock) -> Iterator[Solution]:
    """Yields its bound after each small step, and at last any solution that beats `cutoff`."""
    program = quick.program.copy()
    # "Ordered by this period" splits the schedules more evenly than "ordered in it".
    so_far = program.add_variables(np.ones(quick.orders.shape))
    rows = program.add_rows(0.0, np.zeros(so_far.shape))
    program.add_terms(rows, quick.orders)
    program.add_terms(rows, so_far, -1.0)
    program.add_terms(rows[:, 1:], so_far[:, :-1])
    whole = np.concatenate([quick.counts, so_far.ravel()])
    relaxation = Relaxation(program, only=whole)
    lower, upper = program.lower[whole], program.upper[whole]
    root = relaxation.solve(whole, lower, upper, clock.left)
    if root.values is None:
        return
    # [down or up, variable]: how much a split has raised the cost so far, per unit moved.
    gains, tries = np.zeros((2, len(whole))), np.zeros((2, len(whole)))
    arrivals = itertools.count(1)
    waiting = [(root.objective, 0, lower, upper, root.values)]
    for split in range(_MOST_BRANCHES):
        cost, _, lower, upper, values = heapq.heappop(waiting)
        moved = np.array([values % 1, -values % 1])
        doubtful = np.flatnonzero(moved.min(axis=0) > 1e-7)
        if not len(doubtful):
            found = Relaxation(program).solve(whole, values.round(), values.round())
            best = None if found.values is None else found.values[: len(quick.program.cost)]
            yield Solution("stopped", best, found.objective, cost)
            return
        hoped = 5 * (gains.sum(axis=1, keepdims=True) + 1) / (tries.sum(axis=1, keepdims=True) + 1)
        expected = np.where(tries > 0, gains / np.maximum(tries, 1), hoped) * moved
        least = 1e-6 * abs(cost) + 1e-9
        ranked = doubtful[
            np.argsort(-np.maximum(expected, least).prod(axis=0)[doubtful], kind="stable")
        ]
        trials = []
        # The first splits shape the whole tree, so more candidates are tried for them.
        for at in ranked[: 60 if split < 2 else 10 if split < 30 else 2 if split < 150 else 1]:
            ways = halves(lower, upper, at, values[at])
            sides = [relaxation.solve(whole, *way, clock.left) for way in ways]
            if any(side.status == "stopped" for side in sides):
                return
            ceiling = min(cutoff, cost + 1e5 * least)
            rise = np.array([min(side.objective, ceiling) - cost for side in sides])
            gains[:, at] += rise / moved[:, at]
            tries[:, at] += 1
            trials.append((np.maximum(rise, least).prod(), sides, ways))
            yield Solution("stopped", bound=min(cost, cutoff))
        _, sides, ways = max(trials, key=lambda trial: trial[0])
        for side, way in zip(sides, ways, strict=True):
            if side.values is not None and side.objective < cutoff:
                heapq.heappush(waiting, (side.objective, next(arrivals), *way, side.values))
        if not waiting:
            if cutoff < np.inf:
                yield Solution("stopped", bound=cutoff)
            return
