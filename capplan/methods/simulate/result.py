"""What a simulation found."""

import copy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from capplan.case.schema import Case
from capplan.methods.simulate.drivers import drivers, uncertain_inputs
from capplan.methods.simulate.evaluate import Batch, Job
from capplan.methods.simulate.findings import Findings, Mean
from capplan.methods.simulate.households import per_household
from capplan.methods.simulate.wording import backlog, missed_targets
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.audit import breaches
from capplan.support.arrays import Floats
from capplan.support.result import Record, Result, frame
from capplan.support.words import counted

if TYPE_CHECKING:
    from pandas import DataFrame

# The lists in each plan's result, with the columns of those that can be empty.
_TABLES = {
    "facilities": (),
    "periods": (),
    "annual": (),
    "per_household": ("year", "planned", "mean", "p5", "p50", "p95"),
    "landfills": (
        "facility",
        "fills",
        "years_p5",
        "years_p50",
        "years_p95",
        "space_left",
        "calendar_year_p5",
        "calendar_year_p50",
        "calendar_year_p95",
    ),
    "breaches": ("address", "period", "weeks"),
    "drivers": ("input", "share"),
    "thresholds": ("name", "kind", "tonnes", "period", "above", "below"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """Plans run week by week through the same futures. In its tables, `plan` counts from 1.

    Attributes:
        plans: The plans that were run.
        runs: How many futures were finished.
        seed: The seed that drew them.
        policy: `adaptive` or `fixed`.
        files: The file of each of the first plans, if it came from one.
    """

    plans: tuple[Plan, ...]
    runs: int
    seed: int
    policy: str
    _job: Job
    _batch: Batch
    files: tuple[Path | None, ...] = ()

    def __repr__(self) -> str:
        plans, runs = counted(len(self.plans), "plan"), counted(self.runs, "run")
        return f"Simulation({plans}, {runs}, seed={self.seed}, policy={self.policy})"

    @property
    def case(self) -> Case:
        """The case that was simulated."""
        return self.plan.case

    @property
    def plan(self) -> Plan:
        """The plan with the least planned cost, which the others are set against."""
        return self.plans[self.baseline]

    @property
    def complete(self) -> bool:
        """Whether every run that was asked for was finished."""
        return self.runs == self.runs_asked

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what the costs leave out: missed targets, and waste that still waits."""
        return tuple(
            f"Plan {each['number']}: " * (len(self.plans) > 1) + note
            for each in self._records
            for note in (*missed_targets(each, "runs"), *backlog(each, "runs", self.case.unit("t")))
        )

    @property
    def network(self) -> Network:
        """The case as arrays, without what all the plans forbid."""
        return self._job.network

    @property
    def inputs(self) -> tuple[Path, ...]:
        return (*self.case.files, *filter(None, self.files))

    @property
    def runs_asked(self) -> int:
        """More than `runs` if the simulation was stopped early."""
        return self._job.runs

    @property
    def unserved_cost(self) -> float:
        """Money per tonne that found no outlet."""
        return self._job.inputs.unserved_price

    @cached_property
    def costs(self) -> Floats:
        """[plan, run]: the present value of all costs."""
        costs = np.array([np.concatenate(tally.cost) for tally in self._batch.tallies])
        costs.setflags(write=False)
        return costs

    @property
    def baseline(self) -> int:
        """The index of `plan` in `plans`."""
        return int(np.argmin([plan.cost for plan in self.plans]))

    @property
    def summary(self) -> "DataFrame":
        """A row for each plan: statistics of its cost, and its difference from `plan`."""
        ends = "difference", "difference_low", "difference_high"
        rows = [
            {"plan": number, "builds": found.plan.describe(), "planned": found.plan.cost}
            | found.cost
            | dict(zip(ends, found.difference, strict=True))
            | {"cheapest": found.cheapest, **found.left_over}
            for number, found in enumerate(self.findings, 1)
        ]
        return frame(rows)

    @property
    def weekly(self) -> "DataFrame":
        """Every week of the first three runs. `value` is in tonnes, or money for `cost`."""
        import pandas as pd  # slow to import, and the terminal does without it

        parts = (pd.DataFrame({"plan": n, **one.weeks()}) for n, one in enumerate(self.findings, 1))
        return pd.concat(parts, ignore_index=True)

    @property
    def flows(self) -> "DataFrame":
        """The mean rate of each stream on each route."""
        rows = [{"plan": n, **row} for n, one in enumerate(self.findings, 1) for row in one.flows()]
        return frame(rows, "plan", "from", "to", "stream", "period", "rate")

    def tables(self) -> "dict[str, DataFrame]":
        """`weekly` is cut to the first run and each period's first year, to fit a workbook."""
        tables = {"summary": self.summary}
        for name, columns in _TABLES.items():
            rows = [{"plan": each["number"], **row} for each in self._records for row in each[name]]
            tables[name] = frame(rows, *(("plan", *columns) if columns else ()))
        weekly, first_years = self.weekly, self.plans[0].network.layout.starts + 1
        weekly = weekly[(weekly["run"] == 1) & weekly["year"].isin(first_years)]
        return tables | {"flows": self.flows, "weekly": weekly.reset_index(drop=True)}

    def to_dict(self) -> Record:
        return {
            "runs": self.runs,
            "runs_asked": self.runs_asked,
            "seed": self.seed,
            "policy": self.policy,
            "unserved_cost": self.unserved_cost,
            "baseline": self.baseline + 1,
            "results": [
                {"plan": plan.to_dict(), **copy.deepcopy(result)}
                for plan, result in zip(self.plans, self._records, strict=True)
            ],
        }

    @cached_property
    def findings(self) -> tuple[Findings, ...]:
        """How each plan fared."""
        job, least = self._job, self.costs.min(axis=0)
        lowest = self.costs <= least + 1e-11 * np.abs(least)
        cheapest = (lowest / lowest.sum(axis=0)).mean(axis=1).tolist()  # a tie is shared
        differences = map(Mean.of, self.costs - self.costs[self.baseline])
        watched = job.detail.thresholds if job.detail else ()
        parts = zip(self.plans, self._batch.tallies, self.costs, differences, cheapest, strict=True)
        return tuple(Findings(job.inputs, self.policy, watched, *each) for each in parts)

    @cached_property
    def _records(self) -> list[Record]:
        quantiles, weeks_down = zip(*self._batch.draws, strict=True)
        sampled = sum(map(len, quantiles))
        causes = uncertain_inputs(self.network, np.vstack(quantiles), np.hstack(weeks_down))
        bills = per_household(self.network, quantiles, self.plans, self._batch.tallies)
        return [
            {
                "number": number,
                "cost": found.cost,
                "difference": found.difference._asdict(),
                "cheapest": found.cheapest,
                **found.left_over,
                "planned_breaches": [breach.message for breach in breaches(found.plan)],
                "thresholds": found.thresholds(),
                "facilities": found.facilities(),
                "periods": found.periods(),
                "annual": found.annual(),
                "per_household": found.per_household(bills[number - 1]),
                "landfills": found.landfills(),
                "breaches": found.breaches(),
                "drivers": [
                    {"input": name, "share": share}
                    for name, share in drivers(causes, found.costs[:sampled]).items()
                ],
            }
            for number, found in enumerate(self.findings, 1)
        ]
