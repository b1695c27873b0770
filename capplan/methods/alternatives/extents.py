"""What the whole band allows: which builds are a must or a choice, and each facility's range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from capplan.arrays import Flags
from capplan.clock import Clock
from capplan.methods.alternatives.band import Band
from capplan.model.formulation import Model
from capplan.model.solver import minimise
from capplan.plan import Plan
from capplan.progress import announce
from capplan.result import finite

Verdict = Literal["must", "choice", "ruled out"]


@dataclass(frozen=True)
class Standing:
    """Of an option or, where `option` is None, of building anything at the facility.

    Unless `proved`, the verdict holds only for the plans that were found.
    """

    facility: str
    option: str | None
    verdict: Verdict
    proved: bool
    # The period in which every plan orders it, if they agree.
    period: str | None


@dataclass(frozen=True)
class Range:
    """Capacities are None where unlimited. Unless `proved`, the true range may be wider."""

    facility: str
    period: str
    least_capacity: float | None
    most_capacity: float | None
    least_intake: float
    most_intake: float
    proved: bool


def standings(band: Band, clock: Clock) -> tuple[Standing, ...]:
    """If the band is not complete, the time is spent in looking for plans that say otherwise."""
    layout = band.model.network.layout
    options = np.arange(len(layout.option_facility))
    groups: list[tuple[str, str | None, Flags]] = [
        (layout.facilities[index], None, layout.option_facility == index)
        for index in np.unique(layout.option_facility)
    ]
    groups += [
        (row.facility, row.name, options == at) for at, row in enumerate(layout.case.options)
    ]
    proved = [band.complete] * len(groups)
    with clock.interruptible():
        for number, (*_, group) in enumerate(groups):
            if band.complete or clock.expired:
                break
            announce("Finding which builds are a must", number / len(groups))
            built = [plan.ordered[group].any() for plan in band.schedules]
            if all(built) or not any(built):
                turn = clock.part(min(1, 3 / (len(groups) - number)))
                proved[number] = _no_plan_differs(band, group, all(built), turn)
    ordered = np.array([plan.ordered for plan in band.schedules])
    found = []
    for (facility, option, group), sure in zip(groups, proved, strict=True):
        when = np.asarray(ordered[:, group].any(axis=1))
        built_in = when.any(axis=1)
        verdict: Verdict = "must" if built_in.all() else "choice" if built_in.any() else "ruled out"
        shared = np.flatnonzero(when.all(axis=0))
        period = layout.periods[shared[0]] if band.complete and option and len(shared) else None
        found.append(Standing(facility, option, verdict, sure or verdict == "choice", period))
    return tuple(found)


def in_view_of(known: Sequence[Standing], plans: Sequence[Plan]) -> tuple[Standing, ...]:
    """Plans of the band that came from another search may show that a build is a choice."""
    options = plans[0].case.options
    built = [
        {(options[at].facility, key) for at, _ in plan.schedule for key in (options[at].name, None)}
        for plan in plans
    ]

    def refuted(standing: Standing) -> bool:
        seen = {(standing.facility, standing.option) in each for each in built}
        return (standing.verdict != "must") in seen

    return tuple(
        replace(each, verdict="choice", proved=True, period=None) if refuted(each) else each
        for each in known
    )


def _no_plan_differs(band: Band, group: Flags, built: bool, clock: Clock) -> bool:
    model = band.capped()
    model.program.cost = band.model.program.cost.copy()  # the cost leads the search to a plan
    row = model.program.add_rows(upper=0.0) if built else model.program.add_rows(1.0)
    model.program.add_terms(row, model.orders[group])
    found = minimise(model.program, replace(band.settings, gap=0.5), clock)
    if found.values is not None:
        band.at_cheapest(found.values[model.orders] > 0.5, clock)
    return found.status == "infeasible"


def ranges(band: Band, others: list[Plan], clock: Clock) -> tuple[Range, ...]:
    """Each end is the optimum of a program of its own, unless a known plan settles it."""
    network = band.model.network
    layout = network.layout
    plans = band.schedules + others
    # [capacity or intake, least or most, facility, period], with the most negated.
    signs = np.array([1.0, -1.0])[:, None, None]
    seen = np.array([[plan.capacity, plan.intake] for plan in plans])
    ends = np.stack([seen.min(axis=0), -seen.max(axis=0)], axis=1)
    possible = band.model.program.upper[band.model.orders] > 0
    if band.complete:
        possible &= np.any([plan.ordered for plan in plans], axis=0)
    proved = np.zeros(ends.shape, dtype=bool)
    proved[0] = band.complete | (network.capacity == network.capacity_with(possible))
    with clock.interruptible():
        for number, at in enumerate(np.ndindex(ends.shape)):
            of_intake, side, facility, period = at
            floors = (network.capacity, np.zeros(network.capacity.shape))
            full = np.where(proved[0, 1], ends[0, 1], -math.inf)
            furthest = (full if side else floors[of_intake])[facility, period]
            proved[at] |= ends[at] <= furthest + 1e-9
            if proved[at] or clock.expired:
                continue
            announce("Finding each facility's range", number / ends.size)
            model = band.capped()
            model.program.upper[model.orders] = possible
            _aim_at(model, bool(of_intake), facility, period, float(signs[side, 0, 0]))
            found = minimise(model.program, band.settings, clock.part(min(1, 4 / (~proved).sum())))
            proved[at] = found.status == "optimal"
            if found.values is not None:
                plan = model.plan(found.values)
                ends = np.minimum(ends, np.array([plan.capacity, plan.intake])[:, None] * signs)
    capacity, intake = np.abs(ends)
    return tuple(
        Range(
            layout.facilities[facility],
            layout.periods[period],
            finite(capacity[0, facility, period]),
            finite(capacity[1, facility, period]),
            float(intake[0, facility, period]),
            float(intake[1, facility, period]),
            bool(proved[:, :, facility, period].all()),
        )
        for facility, period in np.ndindex(network.capacity.shape)
    )


def _aim_at(model: Model, intake: bool, facility: int, period: int, sign: float) -> None:
    network = model.network
    if intake:
        model.program.cost[model.flows.intake[facility, period]] = sign
    else:
        here = network.layout.option_facility == facility
        added = network.size * network.layout.serves[:, :, period]
        model.program.cost[model.orders[here]] = sign * added[here]
