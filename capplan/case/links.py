"""How a case hangs together: which streams arise where, and where they can go."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from typing import NamedTuple

from capplan.case.schema import OTHER, Amount, Case, Facility, Route, Series, Source
from capplan.case.values import ends, mean
from capplan.support.words import counted

UNITS_PER_YEAR = {"t/d": 365.0, "t/week": 365 / 7, "t/yr": 1.0}
# Without a routes table, the kinds of facility that each kind of place reaches.
DEFAULT_REACH = {
    "source": ("treatment", "landfill", "transfer"),
    "transfer": ("treatment", "landfill"),
    "treatment": ("landfill",),
    "landfill": (),
}


def streams(case: Case) -> tuple[str, ...]:
    named = (row.stream for rows in (case.composition, case.outputs) for row in rows)
    return tuple(dict.fromkeys([*named, OTHER]))


def each_period(series: Series, case: Case) -> tuple[Amount | None, ...]:
    return series if isinstance(series, tuple) else (series,) * len(case.periods)


def totals(
    cells: Iterable[Series], case: Case, value: Callable[[Amount | None], float] = mean
) -> list[float]:
    """The sum of some cells in each period."""
    rows = [map(value, each_period(cell, case)) for cell in cells]
    return [sum(period) for period in zip(*rows, strict=False)] or [0.0] * len(case.periods)


def shares(cell: Series, case: Case) -> list[float]:
    """A cell's mean in each period, where a blank is 100%."""
    return totals([cell], case, lambda each: 1.0 if each is None else mean(each))


def is_zero(cell: Series) -> bool:
    """Whether it is blank or 0 throughout."""
    return not any(any(ends(each)) for each in (cell if isinstance(cell, tuple) else (cell,)))


def growth(source: Source, case: Case) -> float:
    return mean(case.growth if source.growth is None else source.growth)


def kg_per_tonne(case: Case) -> int:
    """With US units, the pounds in a short ton."""
    return 2000 if case.units == "us" else 1000


def waste(source: Source, case: Case) -> list[float]:
    """The mean rate of a source's waste in each period."""
    if isinstance(source.generation, tuple):
        return totals([source.generation], case)
    a_year = (source.population or 0) * mean(source.per_person) * 365
    first = mean(source.generation) + a_year / kg_per_tonne(case) / UNITS_PER_YEAR[case.rate_unit]
    if (factor := 1 + growth(source, case)) == 1:
        return [first] * len(case.periods)
    spans = (range(*each) for each in pairwise(period_bounds(case)))
    return [first * sum(factor**year for year in years) / len(years) for years in spans]


def period_bounds(case: Case) -> list[int]:
    """The year in which each period starts, and then the horizon."""
    return [0, *accumulate(period.years or 0 for period in case.periods)]


def part_count(case: Case) -> int:
    """At most, the periods that exact timing makes of those stated."""
    *starts, horizon = period_bounds(case)
    if case.timing != "exact":
        return len(starts)
    leads = {math.ceil(row.lead) for row in case.options}
    lives = {math.ceil(row.lead) + math.ceil(row.life or 0) for row in case.options}
    waits = [each for each in {0, *leads, *lives} if each < horizon]
    return len({start + wait for start in starts for wait in waits if start + wait < horizon})


def mixes(case: Case) -> dict[str | None, dict[str, int]]:
    """Each stream's composition row, for each source with its own rows, and (None) the rest."""
    own: dict[str | None, dict[str, int]] = defaultdict(dict)
    for index, row in enumerate(case.composition):
        own[row.source][row.stream] = index
    common = own.pop(None, {})
    found = {source: common | rows for source, rows in own.items()}
    if any(source.name not in own for source in case.sources):
        found[None] = common
    return found


def offers(case: Case) -> Iterator[tuple[Source, dict[str, int], tuple[int, ...]]]:
    """Each source, with its streams' composition rows and the programme rows that apply to it."""
    by_source = mixes(case)
    own: dict[str | None, dict[str, int]] = defaultdict(dict)
    for index, row in enumerate(case.programmes):
        own[row.source][row.name] = index
    for source in case.sources:
        mix = by_source[source.name if source.name in by_source else None]
        yield source, mix, tuple((own[None] | own.get(source.name, {})).values())


def arising(case: Case) -> dict[str, frozenset[str]]:
    """The streams that each source can put out. What is not captured stays in `other`."""

    def of(mix: Mapping[str, int], programmes: Iterable[int]) -> Iterator[str]:
        collected = {name for index in programmes for name in case.programmes[index].streams}
        rows = [case.composition[index] for index in mix.values()]
        if min(totals((row.share for row in rows), case), default=0) < 1 - 1e-9:
            yield OTHER
        for row in rows:
            periods = zip(totals([row.share], case), shares(row.captured, case), strict=False)
            captured = [each for share, each in periods if share]
            if any(captured) or (captured and row.stream in collected):
                yield row.stream
            if min(captured, default=1) < 1 - 1e-9:
                yield OTHER

    found, alike = {}, {}
    for source, mix, programmes in offers(case):
        if (key := (id(mix), programmes)) not in alike:
            alike[key] = frozenset(of(mix, programmes))
        found[source.name] = alike[key]
    return found


class Yield(NamedTuple):
    """What becomes of a stream at a facility: the share recycled, and its rows of `outputs`."""

    recycled: Series
    outputs: list[int]


def yields(case: Case) -> dict[str, dict[str | None, Yield]]:
    """At each facility, for each stream that has rows of its own and (None) for the rest."""
    residues: dict[str, dict[str | None, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    for index, output in enumerate(case.outputs):
        residues[output.facility][output.input][output.stream] = index
    handled: dict[str, dict[str | None, Series]] = defaultdict(dict)
    for row in case.handling:
        handled[row.facility][row.stream] = row.recycled

    def of(site: Facility, stream: str | None) -> Yield:
        own = each_period(handled[site.name].get(stream), case)
        pairs = zip(own, each_period(site.recycled, case), strict=False)
        rows = residues[site.name].get(None, {}) | residues[site.name].get(stream, {})
        return Yield(tuple(b if a is None else a for a, b in pairs), sorted(rows.values()))

    return {
        site.name: {
            each: of(site, each) for each in (None, *residues[site.name], *handled[site.name])
        }
        for site in case.facilities
    }


def replaces_routes(case: Case) -> bool:
    """Whether the listed routes are the only ones."""
    return bool(case.routes) and case.default_routes == "no"


def all_routes(case: Case) -> tuple[Route, ...]:
    """The routes that the case lists and then, unless those replace them, the default ones."""
    if replaces_routes(case):
        return case.routes
    origins = [(row.name, "source") for row in case.sources]
    origins += [(row.name, row.kind) for row in case.facilities]
    listed = {(route.origin, route.destination) for route in case.routes}
    return case.routes + tuple(
        Route.model_construct(origin=origin, destination=to.name)
        for origin, kind in origins
        for to in case.facilities
        if to.kind in DEFAULT_REACH[kind] and (origin, to.name) not in listed
    )


def successors(case: Case) -> Mapping[str, list[str]]:
    """Where the routes lead from each place, if any are listed."""
    onward = defaultdict(list)
    for route in all_routes(case) if case.routes else ():
        if route.origin and route.destination:  # blank only while faults are being collected
            onward[route.origin].append(route.destination)
    return onward


def outlets(
    case: Case, counts: Callable[[Facility], bool] = lambda _: True
) -> dict[str, frozenset[str]]:
    """The streams that each place can be rid of, at facilities that count. No cycle is allowed."""
    every = frozenset(streams(case))
    facilities = {row.name: row for row in case.facilities}
    found: dict[str, frozenset[str]] = {}

    def taken(by: Iterable[Facility]) -> frozenset[str]:
        def takes(row: Facility) -> frozenset[str]:
            accepted = frozenset(row.accepts) or every
            if row.kind == "transfer":
                return accepted & found[row.name]
            return accepted if counts(row) else frozenset()

        return frozenset().union(*map(takes, by))

    if case.routes:
        onward = successors(case)
        for name in TopologicalSorter(onward).static_order():
            found[name] = taken(facilities[each] for each in onward.get(name, ()))
        return defaultdict(frozenset, found)
    for kind in ("landfill", "treatment", "transfer", "source"):
        reached = taken(row for row in case.facilities if row.kind in DEFAULT_REACH[kind])
        rows = case.sources if kind == "source" else [f for f in case.facilities if f.kind == kind]
        found.update((row.name, reached) for row in rows)
    return found


def route_count(case: Case) -> int:
    """Without listing them."""
    if replaces_routes(case):
        return len(case.routes)
    kinds = {row.name: str(row.kind) for row in case.facilities}
    count = Counter(kinds.values()) + Counter(source=len(case.sources))
    added = sum(
        kinds.get(route.destination) not in DEFAULT_REACH[kinds.get(route.origin, "source")]
        for route in case.routes
    )
    return added + sum(
        count[kind] * count[to] for kind in DEFAULT_REACH for to in DEFAULT_REACH[kind]
    )


def only_listed(case: Case) -> str:
    """A sentence and a space for a case whose routes replace the default ones, or blank."""
    if not replaces_routes(case):
        return ""
    count = counted(len(case.routes), "route")
    return f"Listing {count} has removed the default ones: only those listed exist. "
