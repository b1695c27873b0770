"""One plan's tally, as records in the case's own names and units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from capplan.arrays import Floats
from capplan.methods.simulate.evaluate import breached_weeks
from capplan.methods.simulate.staging import Stage
from capplan.methods.simulate.thresholds import threshold_name
from capplan.plan import Plan
from capplan.result import Record, finite
from sim.tally import Tally, Threshold

_POINTS = {"p5": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True, eq=False)
class Findings:
    plan: Plan
    tally: Tally
    stage: Stage
    policy: str
    watched: Sequence[Threshold]

    def thresholds(self) -> list[Record]:
        layout, tally = self.plan.network.layout, self.tally
        weeks = self.stage.calendar.full_weeks * tally.runs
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
        weeks = self.stage.calendar.weeks * tally.runs
        mean = tally.worked / tally.runs / layout.duration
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
                    }
                )
        return records

    def breaches(self) -> list[Record]:
        """Each limit that is ever broken, and in what share of a period's weeks."""
        weeks = self.stage.calendar.weeks * self.tally.runs
        periods = self.plan.network.layout.periods
        return [
            {"address": address, "period": period, "weeks": float(share)}
            for address, count in breached_weeks(self.stage, self.tally, self.policy).items()
            for period, share in zip(periods, count / weeks, strict=True)
            if share > 0
        ]

    def periods(self) -> list[Record]:
        """Means over the runs, with each target and the share of runs that miss it."""
        network, tally = self.plan.network, self.tally
        achieved, missed = tally.achieved / tally.runs, tally.missed / tally.runs
        records = []
        for period, name in enumerate(network.layout.periods):
            least = float(network.diversion[period]) or None
            most = finite(network.max_emissions[period])
            records.append(
                {
                    "period": name,
                    "unserved": float(tally.unserved[period] / tally.runs),
                    "diversion": float(achieved[0, period]),
                    "diversion_target": least,
                    "diversion_missed": None if least is None else float(missed[0, period]),
                    "emissions": float(achieved[1, period]),
                    "emissions_limit": most,
                    "emissions_missed": None if most is None else float(missed[1, period]),
                }
            )
        return records

    def landfills(self) -> list[Record]:
        """The share of runs in which each limited space fills and, in those, when."""
        tally, layout = self.tally, self.plan.network.layout
        years, space = (
            np.hstack(tally.filled_sample),
            self.plan.network.space_with(self.plan.ordered),
        )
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
                }
            )
        return records

    def annual(self) -> list[Record]:
        """Running and fixed costs, undiscounted, and beside them the mean capital ordered."""
        tally, layout = self.tally, self.plan.network.layout
        sample, capital = np.hstack(tally.annual_sample), np.zeros(layout.horizon)
        capital[layout.starts] = tally.capital / tally.runs
        return [
            {
                "year": year.number + 1,
                "period": layout.periods[year.period],
                "mean": float(tally.annual[year.number] / tally.runs),
                **points,
                "capital": float(capital[year.number]),
            }
            for year, points in zip(self.stage.calendar.years, _points(sample), strict=True)
        ]

    def flows(self) -> list[Record]:
        """Mean rates."""
        network, tally = self.plan.network, self.tally
        rates = tally.carried[: len(self.plan.rates)] / tally.runs / network.layout.duration
        rates[rates < 1e-10 * network.generation.sum(axis=0)] = 0
        return Plan(network, self.plan.ordered, rates).flow_records()

    def weeks(self) -> dict[str, np.ndarray]:
        """Columns of a table with a row for each of the first runs, week and measure."""
        layout, years = self.plan.network.layout, self.stage.calendar.years
        series = {
            measure: np.concatenate([year[measure] for year in self.tally.series], axis=1)
            for measure in self.tally.series[0]
        }
        names = {"stream": layout.streams, "intake": layout.facilities}
        names["waiting"] = layout.facilities
        rows = [
            (measure, name, index)
            for measure in ("generation", "stream", "intake", "waiting", "unserved", "cost")
            for index, name in enumerate(names.get(measure, ["all"]))
            if measure not in names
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
        }


def _points(samples: Floats) -> list[Record]:
    """The percentiles of each row."""
    points = np.quantile(samples, list(_POINTS.values()), axis=1)
    return [dict(zip(_POINTS, row, strict=True)) for row in points.T.tolist()]
