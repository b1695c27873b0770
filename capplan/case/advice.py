"""Warnings: what is legal, but probably not what the planner meant."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise

from capplan.case import links
from capplan.case.checks import is_total
from capplan.case.faults import Finding, in_order, locate
from capplan.case.loading import CaseSource, load
from capplan.case.schema import TABLES, Case, Facility, Route, columns
from capplan.case.text import fold
from capplan.case.values import ends, mean
from capplan.errors import Fault
from capplan.words import listed, money, number, percent

_RATES_PER_YEAR = {"t/d": 365, "t/week": 365 / 7, "t/yr": 1}
_MOST_TONNES_A_YEAR = 20e6  # more than the largest city makes


def check(case: Case | CaseSource) -> tuple[Fault, ...]:
    """A case's warnings. A path or dict is loaded first, so its mistakes raise InputError."""
    case = case if isinstance(case, Case) else load(case)
    advisers = (
        _periods,
        _sources,
        _wide_shares,
        _similar_streams,
        _unreachable,
        _facilities,
        _short_outages,
        _unorderable,
        _options,
        _distances,
        _idle_curves,
        _gaps,
    )
    origin = case._provenance
    found = (locate(each, case, origin.places) for advise in advisers for each in advise(case))
    return tuple(in_order([*origin.doubts, *found]))


def _periods(case: Case) -> Iterator[Finding]:
    if case.discount_rate > 0.25:
        message = f"{percent(case.discount_rate)} a year is very high. Most plans use 2% to 8%."
        yield Finding("", 0, "discount_rate", message)
    for index, (period, following) in enumerate(pairwise(case.periods)):
        if all(len(row.name) == 4 and row.name.isdecimal() for row in (period, following)):
            gap = int(following.name) - int(period.name)
            if gap != period.years:
                message = f"This is {period.years}, but the next period is named {following.name}."
                yield Finding("periods", index, "years", f"{message} Check the length and order.")


def _sources(case: Case) -> Iterator[Finding]:
    for index, source in enumerate(case.sources):
        most = max(links.totals([source.generation], case))
        if len(case.sources) > 1 and is_total(source.name):
            message = "This counts as one more source. If it sums the others, remove it."
            yield Finding("sources", index, "", message)
        elif most * _RATES_PER_YEAR[case.rate_unit] > _MOST_TONNES_A_YEAR:
            message = f"{number(most)} {case.rate_unit} is more than any city makes."
            yield Finding("sources", index, "generation", f"{message} Is rate_unit right?")


def _wide_shares(case: Case) -> Iterator[Finding]:
    for source, rows in links.mixes(case).items():
        shares = (case.composition[index].share for index in rows.values())
        if (most := max(links.totals(shares, case, lambda share: ends(share)[1]))) > 1 + 1e-9:
            last = max(i for i in rows.values() if case.composition[i].source == source)
            message = (
                f"At their upper ends the shares of {listed(rows)} add up to {percent(most)}. "
                "They are scaled down whenever they pass 100%."
            )
            yield Finding("composition", last, "share", message)


def _similar_streams(case: Case) -> Iterator[Finding]:
    """A stream is declared by naming it, so a slip of the keys makes a new one."""
    seen: list[str] = []
    for table in ("composition", "outputs"):
        for index, row in enumerate(getattr(case, table)):
            if row.stream in seen or len(seen) > 100:
                continue
            near = difflib.get_close_matches(row.stream, seen, n=1, cutoff=0.88)
            if near and re.findall(r"\d", near[0]) == re.findall(r"\d", row.stream):
                message = f"This is a different stream from '{near[0]}'. Is it misspelt?"
                yield Finding(table, index, "stream", message)
            seen.append(row.stream)


def _unreachable(case: Case) -> Iterator[Finding]:
    sent: dict[str, frozenset[str]] = links.arising(case)
    facilities = {row.name: row for row in case.facilities}
    residues = defaultdict(set)
    for output in case.outputs:
        residues[output.facility].add(output.stream)
    reached = set()

    def receive(row: Facility, offered: frozenset[str]) -> None:
        if taken := offered.intersection(row.accepts or offered):
            reached.add(row.name)
            sent[row.name] = taken if row.kind == "transfer" else frozenset(residues[row.name])

    if case.routes:
        before = defaultdict(list)
        for route in case.routes:
            before[route.destination].append(route.origin)
        for name in TopologicalSorter(before).static_order():
            if name in facilities:
                offers = (sent.get(origin, ()) for origin in before.get(name, ()))
                receive(facilities[name], frozenset().union(*offers))
    else:
        for kind in ("transfer", "treatment", "landfill"):
            offered = frozenset().union(*sent.values())
            for row in (row for row in case.facilities if row.kind == kind):
                receive(row, offered)
    outlets = links.outlets(case)
    for index, row in enumerate(case.facilities):
        if row.name not in reached:
            message = "No waste that it accepts can reach it, so it is never used."
            yield Finding("facilities", index, "", f"{message} Check its accepts and the routes.")
        elif row.kind == "transfer" and not sent[row.name] & outlets[row.name]:
            message = "No route leads on from this transfer station, so it is never used."
            yield Finding("facilities", index, "", message)


def _facilities(case: Case) -> Iterator[Finding]:
    grown = {row.facility for row in case.options}
    hauled = {r.destination for r in case.routes if r.cost or r.scale_cost or r.km}
    for index, row in enumerate(case.facilities):
        if row.kind == "treatment" and "landfill" in fold(row.name):
            message = "This is a treatment plant, so its waste counts as diverted."
            yield Finding("facilities", index, "kind", f"{message} Should its kind be landfill?")
        if row.name in grown:
            continue
        stated = (row.cost, row.scale_cost, row.revenue, row.capacity, row.total_capacity)
        if row.kind != "transfer" and row.name not in hauled and stated == (None,) * len(stated):
            message = "It has no cost and no limit, so it takes any amount for free."
            yield Finding("facilities", index, "", f"{message} If that is right, give cost 0.")
        least, most = (links.totals([cell], case) for cell in (row.minimum, row.capacity))
        if any(0 < capacity < minimum for minimum, capacity in zip(least, most, strict=True)):
            message = "This is above its capacity, so no plan can meet it."
            yield Finding("facilities", index, "minimum", message)


def _short_outages(case: Case) -> Iterator[Finding]:
    sized = {row.facility for row in case.options if row.size is not None}
    for index, row in enumerate(case.facilities):
        unlimited = row.capacity is None and row.name not in sized
        if unlimited and row.outage_weeks and row.outage_length < 1:
            message = "With no limit on capacity, it makes up a short outage within the week."
            yield Finding("facilities", index, "outage_length", f"{message} Give it a capacity.")


def _unorderable(case: Case) -> Iterator[Finding]:
    starts = [0, *accumulate(period.years for period in case.periods)][:-1]
    for index, option in enumerate(case.options):
        offers = [
            (mean(capital), period.budget)
            for capital, period, start in zip(
                links.each_period(option.capital, case), case.periods, starts, strict=True
            )
            if capital is not None and start + option.lead <= starts[-1]
        ]
        if option.capital is None:
            message = "This is blank, so the option can never be ordered. If it is free, write 0."
            yield Finding("options", index, "capital", message)
        elif not offers:
            message = "It could not be in service by the start of the last period."
            yield Finding("options", index, "lead", f"{message} So it is never built.")
        elif all(budget is not None and capital > mean(budget) for capital, budget in offers):
            capital, budget = min(offers, key=lambda offer: offer[0] - mean(offer[1]))
            message = (
                f"No budget can pay for it: at best it costs {money(capital, case.currency)} "
                f"against {money(mean(budget), case.currency)}. So it is never built."
            )
            yield Finding("options", index, "capital", message)


def _options(case: Case) -> Iterator[Finding]:
    for index, option in enumerate(case.options):
        if option.size is None and option.total is None:
            yield Finding("options", index, "", "It adds nothing. Give it a size or a total.")
        capital, size = (max(links.totals([cell], case)) for cell in (option.capital, option.size))
        # No real plant costs less than half a unit of money per tonne a year.
        if 0 < capital < max(1000, size * _RATES_PER_YEAR[case.rate_unit] / 2):
            message = (
                f"{money(capital, case.currency)} is very little. Is it in millions or thousands? "
                "Give money in full, such as 20e6 for 20 million."
            )
            yield Finding("options", index, "capital", message)


def _distances(case: Case) -> Iterator[Finding]:
    sites = [
        (table, index, row)
        for table in ("sources", "facilities")
        for index, row in enumerate(getattr(case, table))
    ]
    located = {row.name for _, _, row in sites if row.lat is not None}
    if not mean(case.haul_cost):
        if any(route.km for route in case.routes):
            message = "This is 0, so the km of the routes cost nothing. Give a cost per t-km."
            yield Finding("", 0, "haul_cost", message)
        return
    message = "so haul_cost does not apply and haulage is free."
    for index, route in enumerate(case.routes):
        priced = (route.km, route.cost, route.scale_cost) != (None, None, None)
        if not priced and not {route.origin, route.destination} <= located:
            yield Finding("routes", index, "", f"It has no km, cost or coordinates, {message}")
    for table, index, row in () if case.routes else sites:
        if row.name not in located:
            yield Finding(table, index, "", f"It has no lat and lon, {message}")


def _idle_curves(case: Case) -> Iterator[Finding]:
    for table in ("facilities", "routes"):
        rows: tuple[Facility | Route, ...] = getattr(case, table)
        for index, row in enumerate(rows):
            if row.scale_cost is None and (row.scale_flow or row.scale_power):
                message = "This is blank, so scale_flow and scale_power do nothing."
                yield Finding(table, index, "scale_cost", message)


def _gaps(case: Case) -> Iterator[Finding]:
    for table in TABLES:
        for column in columns(table).values():
            if column.form != "series" or column.attribute == "capital":
                continue
            for index, row in enumerate(getattr(case, table)):
                if isinstance(cell := getattr(row, column.attribute), tuple) and None in cell:
                    blanks = [p.name for p, v in zip(case.periods, cell, strict=True) if v is None]
                    message = (
                        f"This is blank in {listed(blanks)}, which means "
                        f"{'the default' if column.unlimited else '0'} there, not the value before."
                    )
                    yield Finding(table, index, column.attribute, message)
