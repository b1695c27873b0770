"""How a case hangs together: which streams arise where, and where they can go."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from graphlib import TopologicalSorter

from capplan.case.schema import OTHER, Amount, Case, Facility, Series
from capplan.case.values import mean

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


def arising(case: Case) -> dict[str, frozenset[str]]:
    """The streams that each source has any of."""
    by_mix = {}
    for source, rows in mixes(case).items():
        shares = {name: case.composition[index].share for name, index in rows.items()}
        present = {name for name, share in shares.items() if any(totals([share], case))}
        if min(totals(shares.values(), case), default=0) < 1 - 1e-9:
            present.add(OTHER)
        by_mix[source] = frozenset(present)
    return {row.name: by_mix[row.name if row.name in by_mix else None] for row in case.sources}


def successors(case: Case) -> Mapping[str, list[str]]:
    """Where the listed routes lead from each place."""
    onward = defaultdict(list)
    for route in case.routes:
        if route.origin and route.destination:  # blank only while faults are being collected
            onward[route.origin].append(route.destination)
    return onward


def outlets(case: Case) -> dict[str, frozenset[str]]:
    """The streams that each place can be rid of. The routes must have no cycle."""
    every = frozenset(streams(case))
    facilities = {row.name: row for row in case.facilities}
    found: dict[str, frozenset[str]] = {}

    def taken(by: Iterable[Facility]) -> frozenset[str]:
        def takes(row: Facility) -> frozenset[str]:
            accepted = frozenset(row.accepts) or every
            return accepted & found[row.name] if row.kind == "transfer" else accepted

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
    if case.routes:
        return len(case.routes)
    count = {kind: sum(row.kind == kind for row in case.facilities) for kind in DEFAULT_REACH}
    count["source"] = len(case.sources)
    return sum(count[kind] * count[end] for kind, ends in DEFAULT_REACH.items() for end in ends)
