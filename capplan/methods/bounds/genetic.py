"""Jin, Hu and Chan's (2017) GAINLP: a genetic algorithm, in three stages.

The first plans for one random outcome. The second prices that plan at both ends of the ranges, to
learn which end is the favourable one. The third plans for each end.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.config import Config
from pymoo.core.problem import Problem

from capplan.arrays import Floats
from capplan.audit import audited
from capplan.clock import Clock
from capplan.errors import TimeLimitError
from capplan.methods.bounds.genome import Genome
from capplan.model.formulation import Model, formulate
from capplan.model.optimise import cheapest
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.progress import announce

Config.warnings["not_compiled"] = False  # it would print

# The paper's settings are a population of 100 and 50 generations, for two variables.
_POPULATION = 100
_TRIAL_GENERATIONS = 50
_GENERATIONS = 150


class Evolution:
    def __init__(self, seed: int, settings: Settings) -> None:
        self.random, self.settings = np.random.default_rng(seed), settings

    def choose_ends(self, network: Network, clock: Clock) -> dict[str, Network]:
        """Stages one and two. Only a cost curve can turn out cheaper at its dear end."""
        curved = {each.draw for each in network.estimates if "scale_" in each.field}
        swapped: set[int] = set()
        if curved:
            outcome = formulate(network.drawn(self.random.random(network.draws)))
            with suppress(TimeLimitError):
                if trial := self._evolve(outcome, _TRIAL_GENERATIONS, clock):
                    cheap = _cost(trial, network, set())
                    swapped = {draw for draw in curved if _cost(trial, network, {draw}) < cheap}
        return {"low": _at_end(network, swapped, True), "high": _at_end(network, swapped, False)}

    def search(self, model: Model, clock: Clock) -> tuple[Plan, dict[str, float]]:
        """Stage three, for one end that is known to have a plan."""
        plan = self._evolve(model, _GENERATIONS, clock)
        assert plan
        return plan, {}

    def _evolve(self, model: Model, generations: int, clock: Clock) -> Plan | None:
        # One founder keeps every limit, so the fittest always does. It is chosen blind to cost.
        blind = model.copy()
        blind.program.clear_objective()
        if (founder := cheapest(blind, self.settings, clock)) is None:
            return None
        genome = Genome(model.network)
        population = self.random.random((_POPULATION, genome.size))
        population[0] = genome.of(founder)
        algorithm = GA(pop_size=_POPULATION, sampling=population, eliminate_duplicates=False)
        algorithm.setup(
            _Problem(genome),
            termination=("n_gen", generations),
            seed=int(self.random.integers(2**31)),
        )
        best = Plan(model.network, founder.ordered, founder.rates)
        with clock.interruptible():
            while algorithm.has_next() and not clock.expired:
                algorithm.next()
                if (fittest := algorithm.opt[0]).feas:
                    best = genome.plan(fittest.X)
                announce("Evolving plans", min(algorithm.n_gen / generations, 1))
        return audited(best)


def _cost(plan: Plan, network: Network, swapped: set[int]) -> float:
    return Plan(_at_end(network, swapped, True), plan.ordered, plan.rates).cost


def _at_end(network: Network, swapped: set[int], favourable: bool) -> Network:
    """As `Network.at_end`, but with the other end for the draws that are `swapped`."""
    return network.valued(
        lambda cell, value: value.ends[
            (cell.more_is_favourable == favourable) != (cell.draw in swapped)
        ]
    )


class _Problem(Problem):  # type: ignore[misc]
    def __init__(self, genome: Genome) -> None:
        super().__init__(n_var=genome.size, n_obj=1, n_ieq_constr=1, xl=0.0, xu=1.0)
        self.genome = genome

    def _evaluate(self, genes: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"], out["G"] = self.genome.judge(genes)
