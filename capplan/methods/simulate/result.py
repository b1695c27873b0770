"""What a simulation found."""

import copy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from capplan.arrays import Floats
from capplan.audit import breaches
from capplan.case.schema import Case
from capplan.methods.simulate.drivers import drivers, uncertain_inputs
from capplan.methods.simulate.evaluate import Job, Outcome
from capplan.methods.simulate.findings import Findings
from capplan.plan import Plan
from capplan.result import Record, Result, frame
from capplan.words import counted
from sim.statistics import STATISTICS, mean_interval, statistic

if TYPE_CHECKING:
    from pandas import DataFrame

# The lists in each plan's result, with the columns of those that can be empty.
_TABLES = {
    "facilities": (),
    "periods": (),
    "annual": (),
    "landfills": ("facility", "fills", "years_p5", "years_p50", "years_p95", "space_left"),
    "breaches": ("address", "period", "weeks"),
    "drivers": ("input", "share"),
    "thresholds": ("name", "kind", "tonnes", "period", "above", "below"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """In its tables, `plan` counts from 1 in the order of `plans`."""

    plans: tuple[Plan, ...]
    runs: int  # those that were finished
    seed: int
    policy: str
    _job: Job
    _outcome: Outcome
    # The file of each of the first plans, if it came from one.
    files: tuple[Path | None, ...] = ()

    def __repr__(self) -> str:
        plans, runs = counted(len(self.plans), "plan"), counted(self.runs, "run")
        return f"Simulation({plans}, {runs}, seed={self.seed}, policy={self.policy})"

    @property
    def case(self) -> Case:
        return self.plans[0].case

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
        return self._job.stage.unserved_price

    @cached_property
    def costs(self) -> Floats:
        """[plan, run]: the present value of all costs."""
        costs = np.array([np.concatenate(tally.cost) for tally in self._outcome.tallies])
        costs.setflags(write=False)
        return costs

    @property
    def baseline(self) -> int:
        """The index of the plan with the least planned cost, which the others are set against."""
        return int(np.argmin([plan.cost for plan in self.plans]))

    @property
    def summary(self) -> "DataFrame":
        """A row for each plan."""
        return frame(
            [
                {
                    "plan": result["number"],
                    "builds": plan.describe(),
                    "planned": plan.cost,
                    **result["cost"],
                    "difference": result["difference"]["mean"],
                    "difference_low": result["difference"]["mean_low"],
                    "difference_high": result["difference"]["mean_high"],
                    **{key: result[key] for key in ("cheapest", "unserved", "unserved_runs")},
                }
                for plan, result in zip(self.plans, self._results, strict=True)
            ]
        )

    @property
    def weekly(self) -> "DataFrame":
        """Every week of the first three runs. `value` is in tonnes, or money for `cost`."""
        import pandas as pd  # slow to import, and the terminal does without it

        parts = [
            pd.DataFrame({"plan": number, **findings.weeks()})
            for number, findings in enumerate(self._findings, 1)
        ]
        return pd.concat(parts, ignore_index=True)

    @property
    def flows(self) -> "DataFrame":
        """The mean rate of each stream on each route."""
        rows = [
            {"plan": number, **row}
            for number, findings in enumerate(self._findings, 1)
            for row in findings.flows()
        ]
        return frame(rows, "plan", "from", "to", "stream", "period", "rate")

    def tables(self) -> "dict[str, DataFrame]":
        """`weekly` is cut to the first run and each period's first year, to fit a workbook."""
        tables = {"summary": self.summary}
        for name, columns in _TABLES.items():
            rows = [{"plan": each["number"], **row} for each in self._results for row in each[name]]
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
                for plan, result in zip(self.plans, self._results, strict=True)
            ],
        }

    @cached_property
    def _findings(self) -> list[Findings]:
        watched = self._job.detail.thresholds if self._job.detail else ()
        return [
            Findings(plan, tally, self._job.stage, self.policy, watched)
            for plan, tally in zip(self.plans, self._outcome.tallies, strict=True)
        ]

    @cached_property
    def _results(self) -> list[Record]:
        misfortune, weeks_down = zip(*self._outcome.luck, strict=True)
        sampled = sum(map(len, misfortune))
        inputs = uncertain_inputs(self._job.network, np.vstack(misfortune), np.hstack(weeks_down))
        least = self.costs.min(axis=0)
        lowest = self.costs <= least + 1e-11 * np.abs(least)
        cheapest = (lowest / lowest.sum(axis=0)).mean(axis=1)  # a tie is shared
        return [
            {
                "number": index + 1,
                "cost": {name: float(statistic(name, costs)) for name in STATISTICS} | _mean(costs),
                "difference": _mean(costs - self.costs[self.baseline]),
                "cheapest": float(cheapest[index]),
                "unserved": float(found.tally.unserved.sum() / self.runs),
                "unserved_runs": found.tally.unserved_runs / self.runs,
                "planned_breaches": [breach.message for breach in breaches(found.plan)],
                "thresholds": found.thresholds(),
                "facilities": found.facilities(),
                "periods": found.periods(),
                "annual": found.annual(),
                "landfills": found.landfills(),
                "breaches": found.breaches(),
                "drivers": [
                    {"input": name, "share": share}
                    for name, share in drivers(inputs, costs[:sampled]).items()
                ],
            }
            for index, (costs, found) in enumerate(zip(self.costs, self._findings, strict=True))
        ]


def _mean(values: Floats) -> Record:
    """With its 95% confidence interval."""
    low, high = mean_interval(values) or (None, None)
    return {"mean": float(values.mean()), "mean_low": low, "mean_high": high}
