"""CP-SAT knows only whole numbers, so it picks the builds and an LP prices them (Benders, 1962).

Each LP gives a cut: a bound on the cost of any builds, or a rule that infeasible ones break.
Putting flows on a grid instead made CP-SAT overrun its time limit, and prove wrong optima.
"""

import math
from dataclasses import replace

import numpy as np

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.model import mathopt
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.program import Program
from capplan.progress import announce

# Cuts are rounded down to whole numbers, of which the largest term has this many.
_STEPS = 1e10
_ROUND_SECONDS = 2.0
_OPTIONS = {
    "catch_sigint_signal": False,
    "cp_model_presolve": False,
    "linearization_level": 2,
    "mip_max_bound": 1e15,
    "mip_max_activity_exponent": 60,
    "num_workers": 1,
}


def decompose(program: Program, gap: float, clock: Clock) -> Solution:
    """The program's whole numbers must be yes-or-no decisions."""
    cuts = _Cuts(program)
    root = cuts.flows.solve(cuts.whole, program.lower[cuts.whole], program.upper[cuts.whole])
    if root.values is None:
        return root
    best = Solution("stopped", bound=root.objective)
    cuts.start(root)
    with clock.interruptible():
        while not clock.expired:
            seconds = min(clock.left, _ROUND_SECONDS if best.values is not None else math.inf)
            choice = mathopt.run(cuts.master, "cp-sat", seconds=seconds, options=_OPTIONS)
            bound = min(root.objective + choice.bound * cuts.unit, best.objective)
            best = replace(best, bound=max(best.bound, bound))
            if choice.status == "infeasible" and best.values is None:
                return choice
            if best.values is not None and best.objective - bound <= gap * abs(best.objective):
                return replace(best, status="optimal")
            if choice.values is not None:
                priced = cuts.price(np.round(choice.values[:-1]))
                if priced.objective < best.objective:
                    best = Solution("stopped", priced.values, priced.objective, best.bound)
            announce("Solving", clock.used)
    return best


class _Cuts:
    """`master` has the decisions and then the cost above the root's, in steps of `unit`."""

    def __init__(self, program: Program) -> None:
        self.whole = np.flatnonzero(program.integer)
        self.flows, self.excess = Relaxation(program), Relaxation(_elastic(program))
        self.master = Program()
        lower, upper = program.lower[self.whole], program.upper[self.whole]
        self.decisions = self.master.add_variables(upper, lower=lower, integer=True)
        self.cost = self.master.add_variables(1e3 * _STEPS, cost=1.0, integer=True)
        for factors, least, most in zip(*program.rows_within(self.whole), strict=True):
            self._forbid(factors, -most)
            self._forbid(-factors, least)

    def start(self, root: Solution) -> None:
        assert root.values is not None
        self.base, self.core = root.objective, root.values[self.whole]
        self.unit = max(abs(root.objective), 1.0) / _STEPS
        self._cut(self.core)

    def price(self, chosen: Floats) -> Solution:
        """Cut here, and on the way to the LP's optimum, where the prices say more about others."""
        for share in (0.001, 0.3):
            self._cut(chosen + share * (self.core - chosen))
        # Once priced it need never be chosen again, however the cuts were rounded.
        self._forbid(2 * chosen - 1, 1 - chosen.sum())
        return self._cut(chosen)

    def _cut(self, point: Floats) -> Solution:
        found = self.flows.solve(self.whole, point, point)
        if found.reduced_costs is not None:
            slopes = found.reduced_costs[self.whole]
            height = (found.objective - self.base - slopes @ point) / self.unit
            row = self.master.add_rows(math.floor(height))
            self.master.add_terms(row, self.cost)
            self.master.add_terms(row, self.decisions, -np.floor(slopes / self.unit))
        elif (lack := self.excess.solve(self.whole, point, point)).reduced_costs is not None:
            slopes = lack.reduced_costs[self.whole]
            self._forbid(slopes, float(lack.objective - slopes @ point))
        return found

    def _forbid(self, slopes: Floats, height: float) -> None:
        """Add `height + slopes @ decisions ≤ 0`, rounded so that it rules out no more."""
        if math.isfinite(height) and (size := np.abs(slopes).max()) > 1e-9:
            scale = 1e6 / size
            row = self.master.add_rows(upper=math.ceil(-height * scale) + 1)
            self.master.add_terms(row, self.decisions, np.floor(slopes * scale))


def _elastic(program: Program) -> Program:
    """The same rows, each free to give way, and the least total by which they must."""
    elastic = program.copy()
    elastic.clear_objective()
    rows = np.arange(len(program.row_lower))
    for sign in (1.0, -1.0):
        elastic.add_terms(rows, elastic.add_variables(np.full(len(rows), np.inf), cost=1.0), sign)
    return elastic
