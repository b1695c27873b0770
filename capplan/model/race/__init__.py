"""The cheapest plan of a large linear case, by searches that help each other.

Local search finds a good plan within seconds. HiGHS then starts from it, and is the quickest to
finish a proof. Where none is likely, a best-first tree runs beside it, whose bound rises faster.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from capplan.clock import Clock
from capplan.model.child import Child
from capplan.model.formulation import Model
from capplan.model.mathopt import Solution
from capplan.model.race.local import LocalSearch
from capplan.model.race.reformulation import Reformulation, reformulate
from capplan.model.race.split import Pair, even_halves
from capplan.model.race.tree import best_first
from capplan.model.search import NO_HEURISTICS, announce_gap, supervise
from capplan.model.solver import Settings, minimise
from capplan.progress import announce

_HIGHS = {
    "presolve": "off",  # it would remove the counts
    "mip_pscost_minreliable": 2,
    "mip_pool_soft_limit": 50,
}
# With a start this near the bound, HiGHS need not look for plans of its own.
_GOOD_START = 0.1
# Up to this many build decisions a proof is likely, so HiGHS gets the tree's core too.
_PROVABLE = 130


def race(model: Model, settings: Settings, clock: Clock) -> Solution:
    """The model's added rows may limit a route's total, but not one stream of it."""
    quick = reformulate(model)
    best, tree = _opening(quick, clock)
    if not clock.expired and best.gap > settings.gap:
        best = _proof(quick, best, tree, settings.gap, clock)
    if best.values is None:
        return best
    # The flows of each stream come from the model itself.
    program = model.program.copy()
    program.fix(model.orders, np.round(best.values[quick.orders]))
    exact = minimise(program, settings, clock)
    if exact.values is None:  # the builds worked only within a tolerance
        return minimise(model.program, settings, clock)
    return replace(exact, status=best.status, bound=best.bound).judged(settings.gap)


def _opening(quick: Reformulation, clock: Clock) -> tuple[Solution, Iterator[Solution]]:
    """Two local searches side by side; then the better one goes on, beside the tree."""
    searches = [LocalSearch(quick, counts_first=first) for first in (False, True)]
    proved = Solution("stopped")
    with ThreadPoolExecutor(len(searches)) as pool:
        turn = clock.part(0.2, 30.0)
        announce("Solving: looking for a first plan", clock.used)
        with clock.interruptible():
            for running in [pool.submit(search.run, turn) for search in searches]:
                running.result()
        local = min(searches, key=lambda search: search.best.objective)
        tree = best_first(quick, local.best.objective, clock)
        # The larger the case, the less likely a proof, and the more a better plan is worth.
        patience = 0 if turn.expired or _provable(quick) else int((quick.orders.size / 60) ** 2)
        with clock.interruptible():
            shaking = pool.submit(local.shake, patience, clock.part(0.7, 120.0))
            for step in tree:
                proved = proved.joined(step)
                announce_gap(local.best.joined(proved), clock)
                if shaking.done():
                    break
            shaking.result()
    return local.best.joined(proved), tree


def _proof(
    quick: Reformulation, best: Solution, tree: Iterator[Solution], gap: float, clock: Clock
) -> Solution:
    options = dict(_HIGHS)
    if best.gap < _GOOD_START:
        options |= NO_HEURISTICS | {"mip_heuristic_effort": 0.0}
    parts = []
    if _provable(quick):
        with clock.interruptible():
            parts = even_halves(quick, best, clock)
    if parts:
        return supervise(Pair(parts, best, gap, clock, options), gap, clock, best)
    settings = {"gap": gap, "seconds": clock.left, "start": best.values, "options": options}
    return supervise(Child(quick.program, "highs", **settings), gap, clock, best, tree)


def _provable(quick: Reformulation) -> bool:
    return bool(quick.program.upper[quick.orders].sum() <= _PROVABLE)
