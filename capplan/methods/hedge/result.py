"""The plan to choose, and the fresh runs that say why."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from capplan.case.schema import Case
from capplan.methods.hedge.goal import OBJECTIVES, SPREADS, Found, Goal
from capplan.methods.simulate.result import Simulation
from capplan.plan import Plan
from capplan.plan.prose import differences
from capplan.support.advice import Advice, Message
from capplan.support.defaults import TIE
from capplan.support.result import Record, Result, frame
from capplan.support.words import counted, money, percent
from sim.statistics import mean_interval, statistic

if TYPE_CHECKING:
    from pandas import DataFrame

# No sample shows the rarest weeks, so fresh runs may pass an allowance by this share of them.
_RARE = 0.002
_RESAMPLES = 400


class Saving(NamedTuple):
    """The fall in the objective, with its 95% confidence interval. One run gives no interval."""

    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Hedge(Result):
    """The best plan found under uncertainty, checked against the plan from `solve` on fresh runs.

    Attributes:
        goal: What was asked: `method`, `minimize`, `policy`, `allow_violation` and `max_cost`.
        search: What the search did. None if there was nothing to search for.
        simulation: The fresh runs of `plans`.
    """

    goal: Goal
    search: Found | None
    simulation: Simulation

    def __repr__(self) -> str:
        cost = self.cost[self.goal.minimize]
        return f"Hedge({self.goal.minimize}={cost:,.2f}, builds: {self.plan.describe()})"

    @property
    def case(self) -> Case:
        """The case that was hedged."""
        return self.simulation.case

    @property
    def plans(self) -> tuple[Plan, ...]:
        """The baseline and then, if the search found one, the candidate."""
        return self.simulation.plans

    @property
    def complete(self) -> bool:
        """Whether the baseline was proved, and the search and every run were finished."""
        searched = self.search is None or self.search.complete
        return searched and self.simulation.complete and self.baseline.status == "optimal"

    @property
    def notes(self) -> tuple[str, ...]:
        """The verdict, and then the basis."""
        return (*self.verdict, *self.basis)

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.case.files

    @property
    def baseline(self) -> Plan:
        """The plan from `solve`."""
        return self.plans[0]

    @property
    def candidate(self) -> Plan | None:
        """What the search put forward, whether or not fresh runs bore it out."""
        return self.search.plan if self.search else None

    @cached_property
    def chosen(self) -> int:
        """The index of `plan` in `plans`. Keeping to what was allowed comes before cost."""
        if self.saving is None:
            return 0
        if self._excess(0) or self._excess(1):
            return int(self._excess(1) < self._excess(0))
        return int(self.saving.low is not None and self.saving.low > 0)

    @property
    def plan(self) -> Plan:
        """The plan to choose: the candidate only if fresh runs confirm that it is better."""
        return self.plans[self.chosen]

    @property
    def cost(self) -> Record:
        """Statistics of the cost of `plan` on the fresh runs."""
        return dict(self.simulation.findings[self.chosen].cost)

    @property
    def within_limits(self) -> bool:
        """Whether `plan` kept to `allow_violation` and `max_cost` on the fresh runs."""
        return not self._excess(self.chosen)

    @cached_property
    def saving(self) -> Saving | None:
        """What the candidate saves against the baseline."""
        if self.candidate is None:
            return None
        costs, name = self.simulation.costs, self.goal.minimize
        value, runs = -float(np.diff(statistic(name, costs))[0]), self.simulation.runs
        if name == "mean" or runs < 2:
            return Saving(value, *(mean_interval(costs[0] - costs[1]) or (None, None)))
        random = np.random.default_rng(self.simulation.seed)
        again = [
            statistic(name, costs[:, random.integers(runs, size=runs)]) for _ in range(_RESAMPLES)
        ]
        low, high = np.quantile(-np.diff(again), [0.025, 0.975])
        return Saving(value, min(float(low), value), max(float(high), value))

    def worst_breach(self, index: int) -> Record | None:
        """The limit and period that a simulated plan breaches most often."""
        breaches = self.simulation.findings[index].breaches()
        return max(breaches, key=lambda row: row["weeks"], default=None)

    @property
    def verdict(self) -> tuple[str, ...]:
        """Which plan to choose and why, in sentences."""
        return (*self._choice(), *self._warnings())

    @property
    def basis(self) -> tuple[str, ...]:
        """How it was found and checked, in sentences."""
        return tuple(self._basis())

    @property
    def summary(self) -> "DataFrame":
        """A row for each simulated plan."""
        rows = [
            {"plan": ("baseline", "candidate")[at], "chosen": at == self.chosen}
            | {"builds": found.plan.describe(), "planned": found.plan.cost, **found.cost}
            | {"unserved": found.left_over["unserved"], "breached_weeks": self._breached(at)}
            for at, found in enumerate(self.simulation.findings)
        ]
        return frame(rows)

    def tables(self) -> "dict[str, DataFrame]":
        simulated = {f"simulated {name}": rows for name, rows in self.simulation.tables().items()}
        del simulated["simulated summary"]
        return {"summary": self.summary, **self.plan.tables(), **simulated}

    def to_dict(self) -> Record:
        search = self.search and {key: at for key, at in vars(self.search).items() if key != "plan"}
        return {
            "plan": self.plan.to_dict(),
            "cost": self.cost,
            **vars(self.goal),
            "runs": self.simulation.runs,
            "seed": self.simulation.seed,
            "hedged": bool(self.chosen),
            "within_limits": self.within_limits,
            "breached_weeks": self._breached(self.chosen),
            "saving": self.saving and self.saving._asdict(),
            "search": search,
            "notes": list(self.notes),
            "simulation": self.simulation.to_dict(),
        }

    def _breached(self, index: int) -> float:
        worst = self.worst_breach(index)
        return float(worst["weeks"]) if worst else 0.0

    def _too_often(self, index: int) -> float:
        allowed = self.goal.allow_violation
        return 0.0 if allowed is None else max(self._breached(index) - allowed - _RARE, 0.0)

    def _too_dear(self, index: int) -> float:
        most, mean = self.goal.max_cost, self.simulation.findings[index].cost["mean"]
        return 0.0 if most is None else max(float(mean) - most, 0.0) / max(abs(most), 1.0)

    def _excess(self, index: int) -> float:
        return self._too_often(index) + self._too_dear(index)

    def _money(self, amount: float) -> str:
        return money(amount, self.case.currency)

    def _choice(self) -> Iterator[str]:
        objective, saving = OBJECTIVES[self.goal.minimize], self.saving
        if not self.baseline.network.uncertain:
            yield "Nothing in this case is uncertain, so the plan from solve needs no hedging."
        elif self.search is None:
            yield "The plan from solve stands: milp chooses only builds, and this case has none."
            yield Advice("To hedge its routing, add {method}.", method="ga")
        elif self.candidate is None or saving is None:
            yield f"Keep the plan from solve: the search found none with a lower {objective}."
        else:
            changes = "; ".join(differences(self.candidate, self.baseline)) or "routes differently"
            if self.chosen:
                yield f"Choose the hedged plan, which {changes}."
            else:
                yield f"Keep the plan from solve. The search put forward one that {changes}."
            yield from self._reasons(objective, saving)

    def _reasons(self, objective: str, saving: Saving) -> Iterator[str]:
        way, sign = ("lower", 1) if saving.value >= 0 else ("higher", -1)
        change = f"{self._money(abs(saving.value))} {way} than that of the plan from solve"
        if saving.low is not None and saving.high is not None:
            low, high = map(self._money, sorted([sign * saving.low, sign * saving.high]))
            change += f" (95% confidence: {low} to {high})" * (low != high)
        yield f"On fresh runs its {objective} is {change}."
        extra = self.cost["mean"] - self.simulation.findings[0].cost["mean"]
        if self.goal.minimize != "mean" and extra > 0:
            capped = self.goal.max_cost is not None or self.goal.method == "milp"
            cap = "" if capped else Advice("You can cap that with {max_cost}.")
            yield Message(f"Its mean cost is {self._money(extra)} higher.", cap)
        if self._too_often(1 - self.chosen):
            solved, hedged = (percent(self._breached(index)) for index in (0, 1))
            yield f"It breaches a limit in {hedged} of weeks, and the plan from solve in {solved}."
        elif self._too_dear(1 - self.chosen):
            which = "The plan from solve" if self.chosen else "But it"
            yield f"{which} costs more on average than is allowed."
        elif not self.chosen:
            more = Advice("More {runs} may tell.") if saving.value > 0 else ""
            yield Message("So the gain is not confirmed.", more)
        elif self.goal.minimize not in SPREADS and saving.value <= TIE * abs(self.cost["mean"]):
            yield f"That is under {percent(TIE)} of the cost, so the two plans are as good as tied."

    def _warnings(self) -> Iterator[str]:
        if self._too_often(self.chosen) and (worst := self.worst_breach(self.chosen)):
            other = ", or try {policy}" * (self.goal.policy == "fixed")
            yield Message(
                "No plan was found that breaches as seldom as was asked: this one breaks"
                f" {worst['address']} in {percent(worst['weeks'])} of weeks.",
                Advice("Raise {allow_violation}" + other + ".", policy="adaptive"),
            )
        if self._too_dear(self.chosen):
            over = self.cost["mean"] - self.goal.max_cost
            yield f"Its mean cost is {self._money(over)} above the most that is allowed."
        if self.search and not self.search.complete:
            yield "The search was stopped early, so a better plan may exist."
        if self.baseline.status != "optimal":
            yield "Time ran out before the plan from solve was proved the cheapest."

    def _basis(self) -> Iterator[str]:
        goal, search, simulation = self.goal, self.search, self.simulation
        if search and search.weeks:
            futures = f", spread over {search.futures} futures" if search.futures > 1 else ""
            weeks = counted(search.weeks, "sampled week")
            yield f"The model weighed builds against {weeks} of each period{futures}."
            if search.futures == 1 and goal.minimize != "mean":
                yield "With no estimates in the case, the model minimises the cost of one future."
                yield Advice("{method} also sees the spread that weeks alone cause.", method="ga")
        elif search and search.plans_tried:
            tried = counted(search.plans_tried, "plan")
            yield f"A genetic search tried {tried}, each on {counted(search.futures, 'run')}."
        yield (
            f"The figures come from {counted(simulation.runs, 'fresh run')}"
            + (f" of the {simulation.runs_asked:,} asked for" if not simulation.complete else "")
            + f" (seed {simulation.seed}), under the {goal.policy} policy:"
            + (
                " waste keeps to the plan's shares, and a breach is counted but costs nothing."
                if goal.policy == "fixed"
                else " waste that a facility cannot take goes to the next best outlet."
            )
        )
        if goal.allow_violation:
            yield f"Each limit may be breached in {percent(goal.allow_violation)} of weeks."
        elif goal.allow_violation is not None:
            yield "The search allowed no breach."
            yield Advice("To accept some, add {allow_violation}.", allow_violation="10%")
