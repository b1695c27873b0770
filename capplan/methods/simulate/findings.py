"""How one plan fared in a simulation, in the case's own names and units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from capplan.methods.simulate.evaluate import breached_weeks
from capplan.methods.simulate.inputs import Inputs
from capplan.methods.simulate.thresholds import threshold_name
from capplan.plan import Plan
from capplan.support.arrays import Floats
from capplan.support.result import Record, finite
from sim.statistics import STATISTICS, mean_interval, statistic
from sim.tally import Tally, Threshold

_POINTS = {"p5": 0.05, "p50": 0.5, "p95": 0.95}
_WEEKLY = "generation", "uncollected", "stream", "intake", "waiting", "unserved", "cost"


class Mean(NamedTuple):
    """A mean with its 95% confidence interval. One run gives no interval."""

    mean: float
    mean_low: float | None
    mean_high: float | None

    @classmethod
    def of(cls, values: Floats) -> "Mean":
        return cls(float(values.mean()), *(mean_interval(values) or (None, None)))


@dataclass(frozen=True, eq=False)
class Findings:
    inputs: Inputs
    policy: str
    watched: Sequence[Threshold]
    plan: Plan
    tally: Tally
    costs: Floats  # [run]
    difference: Mean  # from the baseline
    cheapest: float  # the share of runs

    @cached_property
    def cost(self) -> Record:
        named = {name: float(statistic(name, self.costs)) for name in STATISTICS}
        return named | Mean.of(self.costs)._asdict()

    @property
    def left_over(self) -> dict[str, float]:
        """Mean tonnes unserved, and waiting at the end, each with the share of runs with any."""
        tally = self.tally
        return {
            "unserved": float(tally.unserved.sum() / tally.runs),
            "unserved_runs": tally.unserved_runs / tally.runs,
            "waiting": float(tally.waiting[:, -1].sum() / tally.runs),
            "waiting_runs": tally.waiting_runs / tally.runs,
        }

    @property
    def missed(self) -> dict[str, list[float]]:
        """By measure, [period]: the share of runs that miss its target."""
        names = (measure.name for measure in self.inputs.measures)
        return dict(zip(names, (self.tally.missed / self.tally.runs).tolist(), strict=True))

    def thresholds(self) -> list[Record]:
        layout, tally = self.plan.network.layout, self.tally
        weeks = self.inputs.calendar.full_weeks * tally.runs
        return [
            {
                "name": threshold_name(layout, threshold),
                "kind": threshold.kind,
                "tonnes": threshold.tonnes,
                "period": name,
                "above": float(tally.above[index, period] / weeks[period]),
                "below": float(tally.below[index, period] / weeks[period]),
            }
            for index, threshold in enumerate(self.watched)
            for period, name in enumerate(layout.periods)
        ]

    def facilities(self) -> list[Record]:
        """For each facility in service in each period. Intakes are rates."""
        plan, tally, layout = self.plan, self.tally, self.plan.network.layout
        weeks = self.inputs.calendar.weeks * tally.runs
        mean = self._mean_rates(tally.worked)
        records = []
        for period, name in enumerate(layout.periods):
            sample = np.hstack([rates for when, rates in tally.intake_sample if when == period])
            points = _points(sample)
            for facility in np.flatnonzero((plan.capacity[:, period] > 0) | (mean[:, period] > 0)):
                at = facility, period
                capacity = finite(plan.capacity[at])
                records.append(
                    {
                        "facility": layout.facilities[facility],
                        "period": name,
                        "capacity": capacity,
                        "planned": float(plan.intake[at]),
                        "mean": float(mean[at]),
                        **points[facility],
                        "max": float(tally.peak[at]),
                        "utilisation": float(mean[at] / capacity) if capacity else None,
                        "overflow_weeks": float(tally.over[at] / weeks[period]),
                        "overflow": float(tally.overflow[at] / tally.runs),
                        "space_left": finite(tally.space_left[at] / tally.runs),
                        "waiting": float(tally.waiting[at] / tally.runs),
                        "shortfall": float(tally.shortfall[at] / tally.runs),
                    }
                )
        return records

    def breaches(self) -> list[Record]:
        """Each limit that is ever broken, and in what share of a period's weeks."""
        periods = self.plan.network.layout.periods
        return [
            {"address": address, "period": period, "weeks": float(share)}
            for address, shares in breached_weeks(self.inputs, self.tally, self.policy).items()
            for period, share in zip(periods, shares, strict=True)
            if share > 0
        ]

    def periods(self) -> list[Record]:
        """Means over the runs, with each target and the share of runs that miss it."""
        network, tally = self.plan.network, self.tally
        columns: Record = {"period": network.layout.periods}
        columns["unserved"] = (tally.unserved / tally.runs).tolist()
        for measure, total in zip(self.inputs.measures, tally.achieved / tally.runs, strict=True):
            name, goals = measure.name, [*map(finite, measure.goal(network))]
            columns[name] = (0.0 - total if measure.more_is_better else total).tolist()
            if measure.target:
                pairs = zip(goals, self.missed[name], strict=True)
                columns[f"{name}_{measure.goal_name}"] = goals
                columns[f"{name}_missed"] = [None if goal is None else at for goal, at in pairs]
        columns["waiting"] = (tally.waiting.sum(axis=0) / tally.runs).tolist()
        columns["uncollected"] = (tally.uncollected / tally.runs / network.layout.duration).tolist()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def landfills(self) -> list[Record]:
        """The share of runs in which each limited space fills and, in those, when."""
        tally, layout = self.tally, self.plan.network.layout
        years = np.hstack(tally.filled_sample)
        space = self.plan.network.space_with(self.plan.ordered)
        records = []
        for facility in np.flatnonzero(np.isfinite(space[:, -1]) & (space[:, -1] > 0)):
            filled = years[facility][np.isfinite(years[facility])]
            points = _points(filled[None])[0] if len(filled) else dict.fromkeys(_POINTS)
            records.append(
                {
                    "facility": layout.facilities[facility],
                    "fills": float(tally.filling_runs[facility] / tally.runs),
                    **{f"years_{name}": point for name, point in points.items()},
                    "space_left": float(tally.space_left[facility, -1] / tally.runs),
                    **{
                        f"calendar_year_{name}": point
                        and layout.case.first_year + math.ceil(point) - 1
                        for name, point in points.items()
                    },
                }
            )
        return records

    def annual(self) -> list[Record]:
        """Running and fixed costs, undiscounted, and beside them the mean capital ordered."""
        tally, layout = self.tally, self.plan.network.layout
        sample = np.hstack(tally.annual_sample)
        return [
            {
                "year": year.number + 1,
                "period": layout.periods[year.period],
                "mean": float(tally.annual[year.number] / tally.runs),
                **points,
                "capital": float(tally.capital[year.number] / tally.runs),
                "calendar_year": layout.case.first_year + year.number,
            }
            for year, points in zip(self.inputs.calendar.years, _points(sample), strict=True)
        ]

    def per_household(self, sample: Floats) -> list[Record]:
        """From its [year, run], for the years that have households: on paper, and over the runs."""
        years = np.flatnonzero(np.isfinite(sample).all(axis=1)).tolist()
        return [
            {
                "year": self.plan.case.first_year + year,
                "planned": float(self.plan.books.per_household[year]),
                "mean": float(sample[year].mean()),
                **_points(sample[year, None])[0],
            }
            for year in years
        ]

    def _mean_rates(self, tonnes: Floats) -> Floats:
        """[row, period]. What is left by rounding, after all was sent elsewhere, is nothing."""
        network = self.plan.network
        rates = tonnes / self.tally.runs / network.layout.duration
        return np.where(rates < 1e-10 * network.generation.sum(axis=0), 0.0, rates)

    def flows(self) -> list[Record]:
        """Mean rates."""
        network = self.plan.network
        rates = self._mean_rates(self.tally.carried[: len(self.plan.rates)])
        return Plan(network, self.plan.ordered, rates).flow_records()

    def weeks(self) -> dict[str, np.ndarray]:
        """Columns of a table with a row for each of the first runs, week and measure."""
        layout, years = self.plan.network.layout, self.inputs.calendar.years
        series = {
            measure: np.concatenate([year[measure] for year in self.tally.series], axis=1)
            for measure in self.tally.series[0]
        }
        names = dict.fromkeys(("intake", "waiting"), layout.facilities) | {"stream": layout.streams}
        rows = [
            (measure, name, index)
            for measure in _WEEKLY
            for index, name in enumerate(names.get(measure, ["all"]))
            if measure in ("generation", "unserved", "cost")
            or series[measure][index].any()
            or (measure == "intake" and series["capacity"][index].any())
        ]
        values = np.array([series[measure][index] for measure, _, index in rows])
        capacity = np.full(values.shape, np.nan)
        for row, (measure, _, index) in enumerate(rows):
            if measure == "intake":
                capacity[row] = np.nan_to_num(series["capacity"][index], posinf=np.nan)
        run, week, row_of = np.indices(values.T.shape).reshape(3, -1)
        year = np.repeat([each.number for each in years], [each.weeks for each in years])
        period = np.array([layout.periods[each.period] for each in years], dtype=object)
        labels = np.array([each[:2] for each in rows], dtype=object)
        return {
            "run": run + 1,
            "period": period[year[week]],
            "year": year[week] + 1,
            "week": week + 1,
            "days": np.concatenate([each.days for each in years])[week],
            "measure": labels[row_of, 0],
            "name": labels[row_of, 1],
            "value": values.T.ravel(),
            "capacity": capacity.T.ravel(),
            "calendar_year": year[week] + layout.case.first_year,
        }


def _points(samples: Floats) -> list[Record]:
    """The percentiles of each row."""
    points = np.quantile(samples, list(_POINTS.values()), axis=1)
    return [dict(zip(_POINTS, row, strict=True)) for row in points.T.tolist()]
