"""The cheapest plan of a large linear case, by three searches that help each other.

Local search finds a good plan within seconds. HiGHS then starts from it, and is the quickest to
finish a proof. Beside it runs a best-first tree, whose bound rises faster while neither can finish.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from capplan.clock import Clock
from capplan.model.formulation import Model
from capplan.model.mathopt import Solution
from capplan.model.race.local import LocalSearch
from capplan.model.race.reformulation import reformulate
from capplan.model.race.tree import best_first
from capplan.model.search import NO_HEURISTICS, supervise
from capplan.model.solver import Settings, minimise

_HIGHS = {
    "presolve": "off",  # it would remove the counts
    "mip_pscost_minreliable": 2,
    "mip_pool_soft_limit": 50,
}


def race(model: Model, settings: Settings, clock: Clock) -> Solution:
    """The model's added rows may limit a route's total, but not one stream of it."""
    quick = reformulate(model)
    best, turn = Solution("stopped"), clock.part(0.2, 30.0)
    searches = [LocalSearch(quick, counts_first=first) for first in (False, True)]
    with ThreadPoolExecutor(len(searches)) as pool, clock.interruptible():
        for running in [pool.submit(search.run, turn) for search in searches]:
            running.result()
    for search in searches:
        best = best.joined(search.best)
    if not clock.expired and best.gap > settings.gap:
        options = dict(_HIGHS)
        if best.values is not None and not turn.expired:
            options |= NO_HEURISTICS | {"mip_heuristic_effort": 0.0}
        rival = best_first(quick, best.objective, clock)
        best = supervise(
            quick.program, "highs", settings.gap, clock, best, options=options, rival=rival
        )
    if best.values is None:
        return best
    # The flows of each stream come from the model itself.
    program = model.program.copy()
    program.fix(model.orders, np.round(best.values[quick.orders]))
    exact = minimise(program, settings, clock)
    if exact.values is None:  # the builds worked only within a tolerance
        return minimise(model.program, settings, clock)
    return replace(exact, status=best.status, bound=best.bound).judged(settings.gap)
