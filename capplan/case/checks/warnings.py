"""Warnings: what is legal, but probably not what the planner meant."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import pairwise

from capplan.case import links, units
from capplan.case.changes import TIMES, Editor, set_addresses
from capplan.case.checks import reach, summaries, timing
from capplan.case.column import RATE
from capplan.case.faults import Finding, in_order, locate
from capplan.case.loading import CaseSource, load
from capplan.case.schema import TABLES, Case, Facility, Option, Route, Series, Spot, columns
from capplan.case.text import fold, quoted, some
from capplan.case.values import ends, mean
from capplan.errors import Fault
from capplan.support.words import listed, money, number, percent

_MOST_TONNES_A_YEAR = 20e6  # more than the largest city makes
_MOST_PER_PERSON = 30  # kg or lb a day
_MOST_DENSITY = 3  # t/m³ or tons/yd³: more than concrete
_TWINS = {"generation": "per_person", "per_person": "generation", "km": "miles", "miles": "km"}


def check(case: Case | CaseSource) -> tuple[Fault, ...]:
    """Find what is legal in a case but probably wrong.

    Args:
        case: A case, or anything that `load` takes.

    Returns:
        The warnings, in the order of the case's files.

    Raises:
        InputError: The case had to be loaded, and has mistakes.

    Example:
        >>> [warning] = capplan.check(capplan.load("huang1997", set=["discount_rate=40%"]))
        >>> "discount_rate" in warning.message
        True
    """
    case = case if isinstance(case, Case) else load(case)
    advisers = (
        _periods,
        _rates,
        _sources,
        _unmultiplied,
        summaries.warnings,
        _changed_units,
        _wide_shares,
        _similar_streams,
        _unreachable,
        _facilities,
        _short_outages,
        _unorderable,
        _options,
        _timing,
        _distances,
        _idle_curves,
        _gaps,
        _as_above,
        reach.buried_programmes,
        reach.high_targets,
        reach.long_rules,
    )
    origin = case._provenance
    found = (locate(each, case, origin.places) for advise in advisers for each in advise(case))
    return tuple(in_order([*origin.warnings, *found]))


def _periods(case: Case) -> Iterator[Finding]:
    if case.discount_rate > 0.25:
        message = f"{percent(case.discount_rate)} a year is very high. Most plans use 2% to 8%."
        yield Finding("", 0, "discount_rate", message)
    first = case.periods[0].name
    if case.start_year and re.fullmatch(r"(19|2[01])\d\d", first) and int(first) != case.start_year:
        message = f"This is {case.start_year}, but the first period is named {first}. Check both."
        yield Finding("", 0, "start_year", message)
    for index, (period, following) in enumerate(pairwise(case.periods)):
        if all(len(row.name) == 4 and row.name.isdecimal() for row in (period, following)):
            gap = int(following.name) - int(period.name)
            if gap != period.years:
                message = f"This is {period.years}, but the next period is named {following.name}."
                yield Finding("periods", index, "years", f"{message} Check the length and order.")


def _rates(case: Case) -> Iterator[Finding]:
    rates = [("", 0, "growth", mean(case.growth), 0.15)]
    rates += [("", 0, name, mean(getattr(case, name)), 0.5) for name in ("inflation", "loan_rate")]
    rates += [
        ("sources", at, "growth", mean(row.growth), 0.15) for at, row in enumerate(case.sources)
    ]
    for table, index, attribute, rate, most in rates:
        if abs(rate) > most:
            message = f"{percent(rate)} a year is very much. For 1% a year, write 1%."
            yield Finding(table, index, attribute, message)


def _sources(case: Case) -> Iterator[Finding]:
    for index, source in enumerate(case.sources):
        most = max(links.totals([source.generation], case))
        if most * links.UNITS_PER_YEAR[case.rate_unit] > _MOST_TONNES_A_YEAR:
            message = f"{number(most)} {case.unit(RATE)} is more than any city makes."
            yield Finding("sources", index, "generation", f"{message} Is rate_unit right?")
        if (each := mean(source.per_person)) > _MOST_PER_PERSON:
            message = f"{number(each)} {case.unit('kg')} a day is more than anyone makes."
            yield Finding("sources", index, "per_person", f"{message} Is it for a year?")
        if source.population and (source.households or 0) > source.population:
            message = "There are more households than people. Are the two swapped?"
            yield Finding("sources", index, "households", message)


def _unmultiplied(case: Case) -> Iterator[Finding]:
    """A factor leaves a blank alone, though another cell may state the same thing."""
    editor = Editor(case)
    factors: list[tuple[str, Spot | None]] = [
        (each[:-1].strip(), None) for each in set_addresses(case) if each.endswith(TIMES)
    ]
    factors += [
        (row.set, ("scenarios", at, "times"))
        for at, row in enumerate(case.scenarios)
        if row.times is not None
    ]
    targets = [(editor.target(address), spot) for address, spot in factors]
    done = {(each.table, at, each.column.attribute) for each, _ in targets for at in each.rows}
    for (table, indexes, column), spot in targets:
        if not (twin := _TWINS.get(column.attribute)):
            continue
        rows = getattr(case, table)
        if left := [
            at
            for at in indexes
            if getattr(rows[at], twin) is not None and (table, at, twin) not in done
        ]:
            names = some([rows[at].key for at in left])
            message = (
                f"Multiplying {column.heading} does nothing for {names}, "
                f"where {twin} is given instead. Multiply {twin} too."
            )
            yield Finding(*(spot or (table, left[0], column.attribute)), message)


def _changed_units(case: Case) -> Iterator[Finding]:
    """A scenario or `set` gives values in the case's units, whatever a heading says."""
    origin = case._provenance
    if not origin.converted:
        return
    editor = Editor(case)
    given = (editor.target(each) for each in set_addresses(case) if not each.endswith(TIMES))
    spots = ((each.table, at, each.column.attribute) for each in given for at in each.rows)
    changes = [(spot, spot) for spot in spots]
    for index, row in enumerate(case.scenarios):
        if row.times is None:
            table, _, column = editor.target(row.set)
            changes.append(((table, 0, column.attribute), ("scenarios", index, "to")))
    rates = [
        text for (_, name), text in origin.converted.items() if units.KIND[name] == "mass/time"
    ]
    for (table, _, attribute), spot in changes:
        if heading := origin.converted.get((table, attribute)):
            own = units.own_unit(attribute, case.rate_unit, us=case.units == "us")
            if attribute in units.SPACE and any(row.density for row in case.facilities):
                own += f" or, with a density, {case.unit('m³')}"
            own = own.replace("$", case.currency)
            yield Finding(*spot, f"This is read in {own}, not in the unit of {quoted(heading)}.")
        elif attribute in ("rate_unit", "units") and rates:
            message = f"This also changes the meaning of {quoted(rates[0])}, once converted."
            yield Finding(*spot, f"{message} Set {attribute} in the settings instead.")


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
        for route in links.all_routes(case):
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
            remedy = f"{links.only_listed(case)}Check its accepts and the routes."
            yield Finding("facilities", index, "", f"{message} {remedy}")
        elif row.kind == "transfer" and not sent[row.name] & outlets[row.name]:
            message = "No route leads on from this transfer station, so it is never used."
            yield Finding("facilities", index, "", f"{message} {links.only_listed(case)}".strip())


def _facilities(case: Case) -> Iterator[Finding]:
    grown = {row.facility for row in case.options}
    hauled = {r.destination for r in case.routes if r.cost or r.scale_cost or r.km or r.miles}
    priced = hauled | {r.facility for r in case.handling if (r.cost, r.revenue) != (None, None)}
    for index, row in enumerate(case.facilities):
        if row.kind == "treatment" and "landfill" in fold(row.name):
            message = "This is a treatment plant, so its waste counts as diverted."
            yield Finding("facilities", index, "kind", f"{message} Should its kind be landfill?")
        if (density := mean(row.density)) > _MOST_DENSITY:
            small, large = case.unit("kg/m³"), links.kg_per_tonne(case)
            message = f"{number(density)} {case.unit('t/m³')} is denser than any waste."
            remedy = f"If this is in {small}, write {density / large:g}."
            yield Finding("facilities", index, "density", f"{message} {remedy}")
        if row.name in grown:
            continue
        stated = (row.cost, row.scale_cost, row.revenue, row.capacity, row.total_capacity)
        if row.kind != "transfer" and row.name not in priced and stated == (None,) * len(stated):
            message = "It has no cost and no limit, so it takes any amount for free."
            yield Finding("facilities", index, "", f"{message} If that is right, give cost 0.")
        least, most = (links.totals([cell], case) for cell in (row.minimum, row.capacity))
        periods = zip(least, most, links.each_period(row.shortfall_cost, case), strict=True)
        hard = [0 < capacity < minimum for minimum, capacity, price in periods if price is None]
        if any(hard) and row.closing_cost is None:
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
    for index, option in enumerate(case.options):
        offers = [
            (mean(capital), period.budget)
            for at, (capital, period) in enumerate(
                zip(links.each_period(option.capital, case), case.periods, strict=True)
            )
            if capital is not None and timing.opening_year(case, option, at) is not None
        ]
        if option.capital is None:
            message = "This is blank, so the option can never be ordered. If it is free, write 0."
            yield Finding("options", index, "capital", message)
        elif not offers:
            when = "end of the plan" if case.timing == "exact" else "start of the last period"
            message = f"It could not be in service by the {when}."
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
        if 0 < capital < max(1000, size * links.UNITS_PER_YEAR[case.rate_unit] / 2):
            message = (
                f"{money(capital, case.currency)} is very little. Is it in millions or thousands? "
                "Give money in full, such as 20e6 or 20 million."
            )
            yield Finding("options", index, "capital", message)


def _timing(case: Case) -> Iterator[Finding]:
    def long_wait(case: Case, option: Option, at: int) -> str:
        # Nearly every lead is rounded up a little, and a later order can be brought forward.
        return timing.stretched_lead(case, option, at, least=5 if at else 4)

    notes = (("life", timing.stretched_life), ("life", timing.cell_salvage), ("lead", long_wait))
    for index, option in enumerate(case.options):
        if option.life is None and not option.lead:
            continue
        capitals = links.each_period(option.capital, case)
        offered = [period for period, capital in enumerate(capitals) if capital is not None]
        for attribute, note in notes:
            if message := next(filter(None, (note(case, option, at) for at in offered)), ""):
                yield Finding("options", index, attribute, message)


def _distances(case: Case) -> Iterator[Finding]:
    sites = [
        (table, index, row)
        for table in ("sources", "facilities")
        for index, row in enumerate(getattr(case, table))
    ]
    located = {row.name for _, _, row in sites if row.lat is not None}
    own = {row.name: row.haul_cost for row in case.facilities if row.haul_cost is not None}

    def rate(route: Route) -> Series:
        rates = (route.haul_cost, own.get(route.origin), case.haul_cost or None)
        return next((each for each in rates if each is not None), None)

    if any((route.km or route.miles) and rate(route) is None for route in case.routes):
        distance = case.unit("km")
        message = f"This is 0, so the {distance} of the routes cost nothing."
        yield Finding("", 0, "haul_cost", f"{message} Give a cost in {case.unit('$/t/km')}.")
    if not (case.haul_cost or own or any(route.haul_cost for route in case.routes)):
        return
    message = "so haul_cost does not apply and haulage is free."
    unplaced = set()
    for index, route in enumerate(links.all_routes(case)):
        stated = (route.km, route.miles, route.cost, route.scale_cost)
        lacking = {route.origin, route.destination} - located
        if not lacking or links.is_zero(rate(route)) or stated != (None,) * len(stated):
            continue
        if index < len(case.routes):
            problem = f"It has no {case.unit('km')}, cost or coordinates"
            yield Finding("routes", index, "", f"{problem}, {message}")
        else:
            unplaced |= lacking
    for table, index, row in sites:
        if row.name in unplaced:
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
                    has_default = column.unlimited or "Blank" in column.help or table == "handling"
                    message = (
                        f"This is blank in {listed(blanks)}, which means "
                        f"{'the default' if has_default else '0'} there, not the value before."
                    )
                    yield Finding(table, index, column.attribute, message)


def _as_above(case: Case) -> Iterator[Finding]:
    """Sheets often name a group on its first row alone, but here a blank has its own meaning."""
    for table, attribute, meaning in (
        ("composition", "source", "every source"),
        ("programmes", "source", "every source"),
        ("rules", "strategy", "that the rule always holds"),
    ):
        names = [getattr(row, attribute) for row in getattr(case, table)]
        counts = Counter(names)
        for index, (above, own) in enumerate(pairwise(names), 1):
            has_cell = (table, index, attribute) in case._provenance.places  # as YAML has not
            if above and not own and has_cell and counts[above] == 1 and any(names[index:]):
                message = f"This is blank, which means {meaning}, not {quoted(above)} as above."
                remedy = "Repeat the name or, if that is meant, put the blank rows first."
                yield Finding(table, index, attribute, f"{message} {remedy}")
                break
