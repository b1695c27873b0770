"""Benders decomposition: CP-SAT, which knows only integers, picks builds and an LP prices them.

Each LP gives a cut: a bound on the cost of any builds, or a rule that infeasible ones break.
Putting flows on a grid instead made CP-SAT overrun its time limit, and prove wrong optima.
"""

import math
from dataclasses import replace

import numpy as np

from capplan.model import mathopt
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.program import Program
from capplan.model.scaling import Scaling
from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.progress import announce

# Cuts are rounded down to whole steps: this many to the root's cost, and at most so many to a cut.
_STEPS, _MOST_STEPS = 1e10, 1e13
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
    """Solve a program whose integer variables are all yes-or-no decisions."""
    cuts = _Cuts(program)
    root = cuts.flows.solve(cuts.integral, cuts.rules.lower, cuts.rules.upper)
    if root.values is None:
        return root
    best = Solution("stopped", bound=root.objective)
    cuts.start(root)
    with clock.interruptible():
        while not clock.expired:
            seconds = min(clock.left, _ROUND_SECONDS if best.values is not None else math.inf)
            master, unit = cuts.master()
            choice = mathopt.run(master, "cp-sat", seconds=seconds, options=_OPTIONS)
            bound = min(root.objective + choice.bound * unit, best.objective)
            best = replace(best, bound=max(best.bound, bound))
            if choice.status == "infeasible" and best.values is None:
                return choice
            if (best := best.judged(gap, program)).status == "optimal":
                break
            if choice.values is not None:
                priced = cuts.price(np.round(choice.values[:-1]))
                if priced.objective < best.objective:
                    best = Solution("stopped", priced.values, priced.objective, best.bound)
            announce("Solving", clock.used)
    return best


class _Cuts:
    """A cut is slopes over the decisions and a height: of the cost above the root's, or a rule."""

    def __init__(self, program: Program) -> None:
        self.integral = np.flatnonzero(program.integer)
        self.flows, self.excess = Relaxation(program), Relaxation(_elastic(program))
        self.rules = Program()
        lower, upper = program.lower[self.integral], program.upper[self.integral]
        self.decisions = self.rules.add_variables(upper, lower=lower, integer=True)
        self.costs: list[Floats] = []
        for factors, least, most in zip(*program.rows_within(self.integral), strict=True):
            self._forbid(factors, -most)
            self._forbid(-factors, least)

    def start(self, root: Solution) -> None:
        assert root.values is not None
        self.base, self.core = root.objective, root.values[self.integral]
        self._cut(self.core)

    def master(self) -> tuple[Program, float]:
        """The decisions and then the cost, in steps so large that no cut can pass its top."""
        master, cuts = self.rules.copy(), np.array(self.costs)
        reach = np.abs(cuts) @ np.append(master.upper, 1)
        unit = max(abs(self.base) / _STEPS, reach.max() / _MOST_STEPS) or 1.0
        cost = master.add_variables(2 * _MOST_STEPS, cost=1.0, integer=True)
        rows = master.add_rows(np.floor(cuts[:, -1] / unit))
        master.add_terms(rows, cost)
        master.add_terms(rows[:, None], self.decisions, -np.floor(cuts[:, :-1] / unit))
        return master, unit

    def price(self, chosen: Floats) -> Solution:
        """Cut here, and on the way to the LP's optimum, where the prices say more about others."""
        for share in (0.001, 0.3):
            self._cut(chosen + share * (self.core - chosen))
        # Once priced it need never be chosen again, however the cuts were rounded.
        self._forbid(2 * chosen - 1, 1 - chosen.sum())
        return self._cut(chosen)

    def _cut(self, point: Floats) -> Solution:
        found = self.flows.solve(self.integral, point, point)
        if found.reduced_costs is not None:
            slopes = found.reduced_costs[self.integral]
            self.costs.append(np.append(slopes, found.objective - self.base - slopes @ point))
        elif (lack := self.excess.solve(self.integral, point, point)).reduced_costs is not None:
            slopes = lack.reduced_costs[self.integral]
            self._forbid(slopes, float(lack.objective - slopes @ point))
        return found

    def _forbid(self, slopes: Floats, height: float) -> None:
        """Add `height + slopes @ decisions ≤ 0`, rounded so that it rules out no more."""
        if math.isfinite(height) and (size := np.abs(slopes).max()) > 1e-9:
            scale = 1e6 / size
            row = self.rules.add_rows(upper=math.ceil(-height * scale) + 1)
            self.rules.add_terms(row, self.decisions, np.floor(slopes * scale))


def _elastic(program: Program) -> Program:
    """The same rows, each relaxed by a slack, and the least total slack as the objective."""
    elastic = program.copy()
    elastic.clear_objective()
    rows, units = np.arange(len(program.row_lower)), Scaling(program).rows
    for sign in (1.0, -1.0):
        slack = elastic.add_variables(np.full(len(rows), np.inf), cost=1.0)
        elastic.add_terms(rows, slack, sign * units)
    return elastic
