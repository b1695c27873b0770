"""Jin, Hu and Chan's (2017) GAINLP: a genetic algorithm, in three stages.

The first plans for one random outcome. The second prices that plan at both ends of the ranges, to
learn which end is the favourable one. The third plans for each end.
"""

from contextlib import suppress

import numpy as np

from capplan.errors import TimeLimitError
from capplan.methods.bounds.genome import Genome
from capplan.methods.evolution import run_ga
from capplan.model.formulation import Model, formulate
from capplan.model.optimise import no_plan_in_time
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.audit import audited
from capplan.support.clock import Clock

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
        if (found := solve_program(blind.program, self.settings, clock)).status == "infeasible":
            return None
        if found.values is None:
            raise no_plan_in_time(clock)
        founder = model.plan(found.values)
        genome = Genome(model.network)
        population = self.random.random((_POPULATION, genome.size))
        population[0] = genome.of(founder)
        seed = int(self.random.integers(2**31))
        best = run_ga(population, genome.judge, generations, seed, clock)
        return audited(founder if best is None else genome.plan(best))


def _cost(plan: Plan, network: Network, swapped: set[int]) -> float:
    return Plan(_at_end(network, swapped, True), plan.ordered, plan.rates).cost


def _at_end(network: Network, swapped: set[int], favourable: bool) -> Network:
    """As `Network.at_end`, but with the other end for the draws that are `swapped`."""
    return network.valued(
        lambda cell, value: value.ends[
            (cell.more_is_favourable == favourable) != (cell.draw in swapped)
        ]
    )
