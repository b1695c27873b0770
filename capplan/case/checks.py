"""The mistakes that no single cell shows. Each check is one small function."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from capplan.case import limits, links
from capplan.case.faults import Finding
from capplan.case.schema import OTHER, Case, Facility, Route, Row, Series, Source
from capplan.case.text import fold
from capplan.words import listed, percent

# `network_findings` reads no other column that a scenario can set.
NETWORK_COLUMNS = frozenset({"years", "share", "kind", "accepts", "min_share"})
_SUMMED = {"periods": ["years"], "sources": ["generation"], "facilities": ["capacity", "cost"]}


def row_findings(table: str, index: int, row: Row) -> Iterator[Finding]:
    """Columns that only make sense together."""
    if isinstance(row, Source | Facility) and (row.lat is None) != (row.lon is None):
        missing = "lat" if row.lat is None else "lon"
        yield Finding(table, index, missing, "This is blank. Give both lat and lon, or neither.")
    if isinstance(row, Facility | Route) and row.scale_cost is not None:
        for needed in ("scale_flow", "scale_power"):
            if getattr(row, needed) is None:
                message = "This is blank, but scale_cost needs both scale_flow and scale_power."
                yield Finding(table, index, needed, message)


def network_findings(case: Case, *, complete: bool = True) -> Iterator[Finding]:
    """Unless the case is `complete`, a stream may only seem to have no outlet."""
    if too_large := list(_size(case)):
        yield from too_large
        return
    yield from _composition_totals(case)
    yield from _outputs(case)
    yield from _least_shares(case)
    if cycle := list(_cycle(case)):
        yield from cycle
    elif complete:
        yield from _stranded_streams(case)


def total_rows(case: Case) -> Iterator[Finding]:
    """A spreadsheet's row of sums would count everything twice."""
    for table, summed in _SUMMED.items():
        rows = getattr(case, table)
        for index, row in [each for each in enumerate(rows) if is_total(each[1].name)][:3]:
            for attribute in summed:
                own = sum(links.totals([getattr(row, attribute)], case))
                whole = sum(links.totals((getattr(each, attribute) for each in rows), case))
                if own > 0 and abs(whole - 2 * own) < 0.01 * own:
                    message = f"Its {attribute} is the sum of the other rows. Remove this row."
                    yield Finding(table, index, "", message)
                    break


def is_total(name: str) -> bool:
    return fold(name).strip(":") in ("total", "totals", "sum", "grand total")


def _size(case: Case) -> Iterator[Finding]:
    periods, streams = len(case.periods), len(links.streams(case))
    years = sum(row.years or 0 for row in case.periods)
    routes = links.route_count(case)
    places = len(case.sources) + len(case.facilities)
    variables = (max(routes, places) * streams + len(case.options)) * periods
    if years > limits.YEARS:
        message = (
            f"The periods last {years:,} years, and the limit is {limits.YEARS}. Shorten them."
        )
        yield Finding("periods", periods - 1, "years", message)
    elif variables > limits.VARIABLES:
        remedy = "Merge sources or streams" + ("." if case.routes else ", or list the routes.")
        message = (
            f"The case is too large: {routes:,} routes, {streams:,} streams and {periods:,} "
            f"periods make up to {variables:,} decisions, and the limit is {limits.VARIABLES:,}. "
            + remedy
        )
        yield Finding("", 0, "", message)


def _excess(shares: Iterable[Series], case: Case) -> str:
    """Words for a sum of shares above 100%, or blank."""
    sums = links.totals(shares, case)
    if (most := max(sums, default=0)) <= 1 + 1e-9:
        return ""
    when = "" if min(sums) == most else f" in period {case.periods[sums.index(most)].name}"
    shown = percent(most) if most > 1.001 else f"{most * 100:.10g}%"
    return f"add up to {shown}{when}. Lower them to 100% or less."


def _composition_totals(case: Case) -> Iterator[Finding]:
    for source, rows in links.mixes(case).items():
        if excess := _excess((case.composition[index].share for index in rows.values()), case):
            last = max(i for i in rows.values() if case.composition[i].source == source)
            where = f" at {source}" if source else ""
            message = f"The shares of {listed(rows)}{where} {excess}"
            yield Finding("composition", last, "share", message)


def _outputs(case: Case) -> Iterator[Finding]:
    stations = {row.name for row in case.facilities if row.kind == "transfer"}
    by_facility = defaultdict(list)
    for index, row in enumerate(case.outputs):
        by_facility[row.facility].append(index)
        if row.facility in stations:
            message = (
                f"'{row.facility}' is a transfer station, which passes all waste on unchanged. "
                "Remove this row, or make its kind treatment."
            )
            yield Finding("outputs", index, "facility", message)
    for facility, rows in by_facility.items():
        if excess := _excess((case.outputs[index].share for index in rows), case):
            yield Finding("outputs", rows[-1], "share", f"The outputs of {facility} {excess}")


def _least_shares(case: Case) -> Iterator[Finding]:
    facilities = {row.name for row in case.facilities}
    by_source = defaultdict(list)
    for index, route in enumerate(case.routes):
        if route.min_share is None:
            continue
        if route.origin not in facilities:
            by_source[route.origin].append(index)
        elif any(links.totals([route.min_share], case)):
            message = (
                f"This is a share of a source's waste, but '{route.origin}' is a facility. "
                "Leave it blank."
            )
            yield Finding("routes", index, "min_share", message)
    for source, rows in by_source.items():
        if excess := _excess((case.routes[index].min_share for index in rows), case):
            yield Finding("routes", rows[-1], "min_share", f"The shares from {source} {excess}")


def _cycle(case: Case) -> Iterator[Finding]:
    try:
        TopologicalSorter(links.successors(case)).prepare()
    except CycleError as error:
        loop = error.args[1][::-1]
        steps = set(pairwise(loop))
        last = max(i for i, r in enumerate(case.routes) if (r.origin, r.destination) in steps)
        message = f"The routes form a cycle: {' > '.join(loop)}. Remove one of them."
        yield Finding("routes", last, "", message)


def _stranded_streams(case: Case) -> Iterator[Finding]:
    outlets = links.outlets(case)
    every = links.streams(case)
    ends = [row for row in case.facilities if row.kind != "transfer"]
    accepted = {name for row in ends for name in row.accepts or every}
    declared = {row.stream: index for index, row in enumerate(case.composition)}
    unwanted = "Nothing accepts the stream '{}'{}. Add it to the accepts of a plant or landfill."
    arising = links.arising(case)
    for index, source in enumerate(case.sources):
        stranded = sorted(arising[source.name] - outlets[source.name])
        for stream in (name for name in stranded if name not in accepted):
            if stream == OTHER:
                rest = ", which is the waste that the composition leaves over"
                yield Finding(
                    "facilities", len(case.facilities) - 1, "", unwanted.format(OTHER, rest)
                )
            else:
                yield Finding(
                    "composition", declared[stream], "stream", unwanted.format(stream, "")
                )
        if names := [f"'{name}'" for name in stranded if name in accepted]:
            message = (
                "No route leads from here to a plant or landfill that accepts "
                f"{listed(names, 'or')}. Add one to the routes."
            )
            yield Finding("sources", index, "", message)
    stations = {row.name for row in case.facilities if row.kind == "transfer"}
    for index, row in enumerate(case.outputs):
        if row.stream in outlets[row.facility] or row.facility in stations:
            continue
        if not any(links.totals([row.share], case)):
            continue
        if row.stream not in accepted:
            message = unwanted.format(row.stream, "")
        else:
            message = f"No route leads from {row.facility} to a place that accepts '{row.stream}'. "
            message += (
                "Add one to the routes."
                if case.routes
                else "Without a routes table, residue goes only from plants to landfills."
            )
        yield Finding("outputs", index, "stream", message)
