"""What the whole band allows: which builds are a must or a choice, and each facility's range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from capplan.methods.alternatives.band import Band
from capplan.model.formulation import Model
from capplan.model.solver import solve_program
from capplan.plan import Plan
from capplan.support.arrays import Flags
from capplan.support.clock import Clock
from capplan.support.progress import announce
from capplan.support.result import finite

Verdict = Literal["must", "choice", "ruled out"]


@dataclass(frozen=True)
class BuildVerdict:
    """Whether the band's plans build an option or, if `option` is None, anything at the facility.

    Unless `proved`, the verdict holds only for the plans that were found.
    """

    facility: str
    option: str | None
    verdict: Verdict
    proved: bool
    # The period in which every plan orders it, if they agree.
    period: str | None

    @property
    def extent(self) -> str:
        """What is said of a programme that has this verdict at every source."""
        return {"must": "everywhere", "ruled out": "anywhere"}.get(self.verdict, "in a given place")


@dataclass(frozen=True)
class Range:
    """A facility's extremes in the band, None if unlimited. Unless `proved`, they may be wider."""

    facility: str
    period: str
    least_capacity: float | None
    most_capacity: float | None
    least_intake: float
    most_intake: float
    proved: bool


def standings(band: Band, clock: Clock) -> tuple[BuildVerdict, ...]:
    """A verdict on each build. If the band is not complete, it looks for plans that refute one."""
    layout = band.model.network.layout
    decisions = np.arange(len(layout.decisions))
    groups: list[tuple[str, str | None, Flags]] = [
        (name, None, np.isin(decisions, layout.named[name]))
        for name in layout.facilities
        if layout.named[name]
    ]
    groups += [(each.place, each.name, decisions == at) for at, each in enumerate(layout.decisions)]
    proved = [band.complete] * len(groups)
    with clock.interruptible():
        for number, (*_, group) in enumerate(groups):
            if band.complete or clock.expired:
                break
            announce("Finding which builds are a must", number / len(groups))
            members = set(np.flatnonzero(group).tolist())
            proved[number] = any(map(members.issuperset, band.needed))
            if not proved[number] and _agreed(band, group):
                _try_neighbours(band, group, clock)
            if not proved[number] and _agreed(band, group):
                turn = clock.part(min(1, 3 / (len(groups) - number)))
                built = bool(band.optimum.ordered[group].any())
                proved[number] = _no_plan_differs(band, group, built, turn)
    ordered = np.array([plan.ordered for plan in band.schedules])
    found = []
    for (facility, option, group), sure in zip(groups, proved, strict=True):
        when = np.asarray(ordered[:, group].any(axis=1))
        built_in = when.any(axis=1)
        verdict: Verdict = "must" if built_in.all() else "choice" if built_in.any() else "ruled out"
        shared = np.flatnonzero(when.all(axis=0))
        period = layout.periods[shared[0]] if band.complete and option and len(shared) else None
        found.append(BuildVerdict(facility, option, verdict, sure or verdict == "choice", period))
    return tuple(found)


def in_view_of(known: Sequence[BuildVerdict], plans: Sequence[Plan]) -> tuple[BuildVerdict, ...]:
    """Plans of the band that came from another search may show that a build is a choice."""
    decisions = plans[0].network.layout.decisions
    made = ([decisions[at] for at, _ in plan.schedule] for plan in plans)
    built = [
        {key for each in some for key in ((each.place, each.name), (each.group, None))}
        for some in made
    ]

    def refuted(standing: BuildVerdict) -> bool:
        seen = {(standing.facility, standing.option) in each for each in built}
        return (standing.verdict != "must") in seen

    return tuple(
        replace(each, verdict="choice", proved=True, period=None) if refuted(each) else each
        for each in known
    )


def _agreed(band: Band, group: Flags) -> bool:
    return len({bool(plan.ordered[group].any()) for plan in band.schedules}) == 1


def _try_neighbours(band: Band, group: Flags, clock: Clock) -> None:
    """Price the optimum without these decisions, or with one of them. An LP settles most so."""
    ordered, possible = band.optimum.ordered, band.model.program.upper[band.model.orders] > 0
    if ordered[group].any():
        band.at_cheapest(ordered & ~group[:, None], clock)
        return
    # The latest order is most often the cheapest.
    for period, decision in np.argwhere((possible & group[:, None]).T)[::-1].tolist():
        more = ordered.copy()
        more[decision, period] = True
        if clock.expired or ((plan := band.at_cheapest(more, clock)) and plan.cost <= band.cutoff):
            return


def _no_plan_differs(band: Band, group: Flags, built: bool, clock: Clock) -> bool:
    model = band.capped()
    model.program.cost = band.model.program.cost.copy()  # the cost leads the search to a plan
    row = model.program.add_rows(upper=0.0) if built else model.program.add_rows(1.0)
    model.program.add_terms(row, model.orders[group])
    found = solve_program(model.program, replace(band.settings, gap=0.5), clock)
    if found.values is not None:
        band.at_cheapest(found.values[model.orders] > 0.5, clock)
    return found.status == "infeasible"


def ranges(band: Band, others: list[Plan], clock: Clock) -> tuple[Range, ...]:
    """Each facility's extremes. Each takes a solve of its own, unless a known plan settles it."""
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
    # Capacity is least with nothing built and all closed that can be, and most the other way round.
    least, most = (
        network.capacity_with(possible & only[:, None])
        for only in (layout.is_closing, layout.is_option)
    )
    proved[0] = band.complete | (least == most)
    with clock.interruptible():
        for number, at in enumerate(np.ndindex(ends.shape)):
            of_intake, side, facility, period = at
            floors = (least, np.zeros(least.shape))
            full = np.where(proved[0, 1], ends[0, 1], -math.inf)
            furthest = (full if side else floors[of_intake])[facility, period]
            proved[at] |= ends[at] <= furthest + 1e-12 * network.peak_rate
            if proved[at] or clock.expired:
                continue
            announce("Finding each facility's range", number / ends.size)
            model = band.capped()
            model.program.upper[model.orders] = possible
            _aim_at(model, bool(of_intake), facility, period, float(signs[side, 0, 0]))
            found = solve_program(
                model.program, band.settings, clock.part(min(1, 4 / (~proved).sum()))
            )
            if found.values is not None:
                plan = model.plan(found.values)
                ends = np.minimum(ends, np.array([plan.capacity, plan.intake])[:, None] * signs)
            proved[at] = found.status == "optimal"  # only once its end is in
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
    network, layout, program = model.network, model.network.layout, model.program
    if intake:
        program.cost[model.flows.intake[facility, period]] = sign
        return
    here = layout.decision_facility == facility
    added = (network.size * layout.serves[:, :, period])[here]
    if not layout.can_close[facility]:
        program.cost[model.orders[here]] = sign * added
        return
    # capacity = (standing + added) × (1 − closed). Any figure will do for an unlimited one.
    standing = float(np.nan_to_num(network.capacity[facility, period], posinf=1.0))
    largest = standing + added.max(axis=1).sum()
    capacity = program.add_variables(largest, cost=sign)
    closed = model.orders[layout.closes[facility], : period + 1]
    if sign > 0:
        whole = shut = program.add_rows(standing)
    else:
        whole, shut = program.add_rows(upper=np.array([standing, largest]))
        program.add_terms(shut, capacity)
    program.add_terms(whole, capacity)
    program.add_terms(whole, model.orders[here], -added)
    program.add_terms(shut, closed, largest)
