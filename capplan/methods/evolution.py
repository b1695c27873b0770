"""The genetic algorithm that every method runs. Only this module imports pymoo, which is slow."""

from collections.abc import Callable
from typing import Any

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.config import Config
from pymoo.core import crossover, mutation, problem

from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.progress import announce

Config.warnings["not_compiled"] = False  # it would print

# From genes, [individual, gene], to objectives and constraints, which are kept at 0 or less.
Fitness = Callable[[Floats], tuple[Floats, Floats]]


class Crossover(crossover.Crossover):  # type: ignore[misc]
    """`cross` turns [parent, couple, gene] into [child, couple, gene]."""

    def __init__(self, cross: Callable[[Floats], Floats], children: int, chance: float) -> None:
        super().__init__(2, children, prob=chance)
        self._do = lambda _, parents, *__, **___: cross(parents)


class Mutation(mutation.Mutation):  # type: ignore[misc]
    """`mutate` changes a copy of [individual, gene]."""

    def __init__(self, mutate: Callable[[Floats], Floats], chance: float) -> None:
        super().__init__(prob=chance)
        self._do = lambda _, genes, *__, **___: mutate(genes)


class _Problem(problem.Problem):  # type: ignore[misc]
    def __init__(self, fitness: Fitness, genes: int, constraints: int) -> None:
        # The bounds are for pymoo's own operators, which the others replace.
        super().__init__(n_var=genes, n_ieq_constr=constraints, xl=0.0, xu=1.0)
        self.fitness = fitness

    def _evaluate(self, genes: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"], out["G"] = self.fitness(genes)


def run_ga(
    founders: Floats,
    fitness: Fitness,
    generations: int,
    seed: int,
    clock: Clock,
    *,
    constraints: int = 1,
    stalled: Callable[[], bool] = lambda: False,
    **operators: Crossover | Mutation,
) -> Floats | None:
    """The fittest genes that keep the constraints, by the last generation, a stall or Ctrl-C."""
    search = GA(len(founders), sampling=founders, eliminate_duplicates=False, **operators)
    task, best = _Problem(fitness, founders.shape[1], constraints), None
    search.setup(task, termination=("n_gen", generations), seed=seed)
    with clock.interruptible():
        while search.has_next() and not (clock.expired or stalled()):
            announce("Evolving plans", max((search.n_gen or 0) / generations, clock.used or 0))
            search.next()
            best = search.opt[0].X if search.opt[0].feas else best
    return best
