"""The mistakes that no single cell shows. Each check is one small function."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from capplan.case import limits, links
from capplan.case.faults import Finding
from capplan.case.schema import OTHER, Case, Facility, Route, Row, Series, Source
from capplan.support.words import listed, percent

# `network_findings` reads no other column that a scenario can set.
NETWORK_COLUMNS = frozenset(
    {"years", "share", "kind", "accepts", "min_share", "captured", "streams", "recycled"}
    | {"default_routes", "timing"}
)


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


def _size(case: Case) -> Iterator[Finding]:
    years, streams = links.period_bounds(case)[-1], len(links.streams(case))
    periods = links.part_count(case) if years <= limits.YEARS else len(case.periods)
    routes = links.route_count(case)
    places = len(case.sources) + len(case.facilities)
    started = sum(
        len(row.streams or ()) * (1 if row.source else len(case.sources)) for row in case.programmes
    )
    closings = sum(row.closing_cost is not None for row in case.facilities)
    decisions = len(case.options) + started + closings + len(case.rules)
    variables = (max(routes, places) * streams + decisions) * periods
    if years > limits.YEARS:
        message = (
            f"The periods last {years:,} years, and the limit is {limits.YEARS}. Shorten them."
        )
        yield Finding("periods", periods - 1, "years", message)
    elif variables > limits.VARIABLES:
        remedy = "Merge sources or streams" + ", or list the routes" * (
            not links.replaces_routes(case)
        )
        remedy += ", or set timing: periods." if periods > len(case.periods) else "."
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
    for index, row in enumerate(case.outputs):
        if row.facility in stations:
            message = (
                f"'{row.facility}' is a transfer station, which passes all waste on unchanged. "
                "Remove this row, or make its kind treatment."
            )
            yield Finding("outputs", index, "facility", message)
    yields, every = links.yields(case), links.streams(case)
    handled = {
        (row.facility, row.stream): at for at, row in enumerate(case.handling) if row.recycled
    }
    for index, site in enumerate(case.facilities):
        own = yields[site.name]
        taken = dict.fromkeys(each if each in own else None for each in site.accepts or every)
        for stream in taken:
            recycled, rows = own[stream]
            left = [case.outputs[at].share for at in rows]
            whose = site.name + (f" for '{stream}'" if stream and own[stream] != own[None] else "")
            if excess := _excess(left, case):
                yield Finding("outputs", rows[-1], "share", f"The outputs of {whose} {excess}")
            elif excess := _excess([recycled, *left], case):
                at = handled.get((site.name, stream or ""))
                spot = ("facilities", index) if at is None else ("handling", at)
                message = f"The share recycled and the outputs of {whose} {excess}"
                yield Finding(*spot, "recycled", message)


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
                rest = ", which is the waste that the composition leaves over or is not captured"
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
                f"{listed(names, 'or')}. {links.only_listed(case)}Add one to the routes."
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
                f"{links.only_listed(case)}Add one to the routes."
                if case.routes
                else "Without a routes table, residue goes only from plants to landfills."
            )
        yield Finding("outputs", index, "stream", message)
