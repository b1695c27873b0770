"""Cells that are each sound, but contradict one another or lack one that they need."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Set

from capplan.case import limits, links
from capplan.case.faults import Finding
from capplan.case.schema import CLOSE, OTHER, Case, Facility, Route, Row, Rule, Source
from capplan.case.text import fold, some
from capplan.support.words import percent

_NO_RECYCLING = "A {} recycles nothing. Leave this blank, or make its kind treatment."
_KINDS = {"landfill": "landfill", "transfer": "transfer station"}


def within_row(table: str, index: int, row: Row) -> Iterator[Finding]:
    if check := _ROW_CHECKS.get(table):
        yield from (Finding(table, index, *each) for each in check(row))


def _source(row: Source) -> Iterator[tuple[str, str]]:
    if row.per_person is None:
        if row.generation is None:
            yield "generation", "This needs a value. Or else give population and per_person."
    elif row.generation is not None:
        yield "per_person", "Both this and generation state the source's waste. Clear one."
    elif row.population is None:
        yield "population", "This is blank, but per_person needs it. Give the number of people."
    if isinstance(row.generation, tuple) and row.growth is not None:
        problem = "Its generation is given by period, so it is a forecast already."
        yield "growth", f"{problem} Clear this, or give only the first year's generation."


def _facility(row: Facility) -> Iterator[tuple[str, str]]:
    if row.kind in _KINDS and not links.is_zero(row.recycled):
        yield "recycled", _NO_RECYCLING.format(_KINDS[row.kind])
    if row.closing_cost is None:
        for name in ("aftercare", "aftercare_years"):
            if getattr(row, name) != Facility.model_fields[name].default:
                yield name, "This needs a closing_cost. Give one, even 0, or clear this."
                break
    if row.shortfall_cost is not None and row.minimum is None:
        problem = "This prices each tonne below the minimum, but there is none."
        yield "shortfall_cost", f"{problem} Give the contract's rate as minimum, or clear this."


def _route(row: Route) -> Iterator[tuple[str, str]]:
    if row.km is not None and row.miles is not None:
        yield "miles", "The distance is given both in km and in miles. Clear one."


def _rule(row: Rule) -> Iterator[tuple[str, str]]:
    if row.at_least is None and row.at_most is None:
        yield "", "This rule asks for nothing. Give at_least, at_most or both."
    elif row.at_most is not None and (row.at_least or 0) > row.at_most:
        yield "at_least", f"{row.at_least} is above at_most, which is {row.at_most}. Change one."
    if row.condition and row.by:
        yield "by", "A rule with if holds in every period from then on. Clear by, or clear if."


_ROW_CHECKS: dict[str, Callable[..., Iterator[tuple[str, str]]]] = {
    "sources": _source,
    "facilities": _facility,
    "routes": _route,
    "rules": _rule,
}


def between_rows(
    case: Case, *, spoilt: Set[str] = frozenset(), changed: Set[str] | None = None
) -> Iterator[Finding]:
    """Runs each check that reads no `spoilt` column and, if given, some `changed` one."""
    for check, words in _CHECKS.items():
        reads = set(words.split())
        if not reads & spoilt and (changed is None or reads & changed):
            yield from check(case)


def _programme_streams(case: Case) -> Iterator[Finding]:
    offered: dict[int, set[str]] = defaultdict(set)  # the streams of the sources that it is for
    for _, mix, programmes in links.offers(case):
        for index in programmes:
            offered[index].update(mix)
    for index, row in enumerate(case.programmes):
        for stream in row.streams:
            if stream == OTHER:
                message = f"'{OTHER}' is the mixed waste itself. Name a stream of the composition."
            elif index in offered and stream not in offered[index]:
                who = f"{row.source} has no" if row.source else "No source that it is for has"
                message = f"{who} '{stream}'. Give that stream a row in composition, or remove it."
            else:
                continue
            yield Finding("programmes", index, "streams", message)


def _captures(case: Case) -> Iterator[Finding]:
    found: dict[tuple[int, int], Finding | None] = {}
    for source, mix, programmes in links.offers(case):
        for stream, at in mix.items():
            rivals = [index for index in programmes if stream in case.programmes[index].streams]
            if len(rivals) > limits.PROGRAMMES:
                message = (
                    f"{len(rivals)} programmes collect '{stream}' at {source.name}, and the limit "
                    f"is {limits.PROGRAMMES}. Merge or remove some."
                )
                yield Finding("programmes", rivals[-1], "streams", message)
                return
            for index in rivals if stream != OTHER else ():
                if (at, index) not in found:
                    found[at, index] = _capture(case, at, index)
    yield from filter(None, found.values())


def _capture(case: Case, at: int, index: int) -> Finding | None:
    """Programmes that pass 100% only together are legal: the model runs one or the other."""
    row, programme = case.composition[at], case.programmes[index]
    if row.captured is None:
        message = (
            f"This is blank, which means 100%, but a programme collects more '{row.stream}'. "
            "Give the share that is collected apart today, or 0."
        )
        return Finding("composition", at, "captured", message)
    today = links.shares(row.captured, case)
    sums = [a + b for a, b in zip(today, links.totals([programme.capture], case), strict=True)]
    if (most := max(sums, default=0)) <= 1 + 1e-9:
        return None
    period = sums.index(most)
    when = "" if min(sums) == most else f" in period {case.periods[period].name}"
    where = f" at {row.source}" if row.source else ""
    message = (
        f"{percent(today[period])} of '{row.stream}' is captured already{where}{when}, and this "
        f"comes on top, which passes 100%. Give {percent(1 - today[period])} or less."
    )
    return Finding("programmes", index, "capture", message)


def _households(case: Case) -> Iterator[Finding]:
    lacking = defaultdict(list)
    for source, _, programmes in links.offers(case):
        for index in programmes if source.households is None else ():
            if case.programmes[index].household_cost is not None:
                lacking[index].append(source.name)
    for index, names in lacking.items():
        message = (
            f"This is per household, but no households are given for {some(names)}. "
            "Give them in sources, or use fixed_cost."
        )
        yield Finding("programmes", index, "household_cost", message)


def _streams_taken(case: Case) -> Iterator[Finding]:
    facilities = {row.name: row for row in case.facilities}
    for table, attribute in (("handling", "stream"), ("outputs", "input")):
        for index, row in enumerate(getattr(case, table)):
            site, stream = facilities[row.facility], getattr(row, attribute)
            if stream and site.accepts and stream not in site.accepts:
                message = (
                    f"{site.name} does not accept '{stream}'. Add it to its accepts, or remove "
                    "this row."
                )
                yield Finding(table, index, attribute, message)
            if table == "handling" and site.kind in _KINDS and not links.is_zero(row.recycled):
                yield Finding(table, index, "recycled", _NO_RECYCLING.format(_KINDS[site.kind]))


def _closings(case: Case) -> Iterator[Finding]:
    closable = {
        row.name: at for at, row in enumerate(case.facilities) if row.closing_cost is not None
    }
    for existing, added, noun in (
        ("capacity", "size", "capacity"),
        ("total_capacity", "total", "space"),
    ):
        grown = {row.facility for row in case.options if getattr(row, added) is not None}
        for name, index in closable.items():
            first = links.each_period(getattr(case.facilities[index], existing), case)[0]
            if name in grown if first is None else links.is_zero(first):
                message = (
                    f"It has no {noun} in the first period, so there is nothing to close. Give "
                    f"its {existing} or, for a new site, count its closure in its own costs."
                )
                yield Finding("facilities", index, "closing_cost", message)
    for index, option in enumerate(case.options):
        if option.facility in closable and fold(option.name) == CLOSE:
            message = f"'{CLOSE}' means closing {option.facility}, which has a closing_cost."
            yield Finding("options", index, "name", f"{message} Rename the option.")


def _densities(case: Case) -> Iterator[Finding]:
    grown = {row.facility for row in case.options if row.total is not None}
    for index, row in enumerate(case.facilities):
        if row.density is not None and row.total_capacity is None and row.name not in grown:
            problem = "This turns a volume of space into mass, but its space has no limit."
            remedy = "Give the volume as total_capacity, or clear this."
            yield Finding("facilities", index, "density", f"{problem} {remedy}")


def _growth(case: Case) -> Iterator[Finding]:
    years = min(sum(row.years for row in case.periods), limits.YEARS)
    for index, row in enumerate(case.sources):
        rate = links.growth(row, case)
        if years * math.log1p(rate) > math.log(limits.GROWTH):
            message = (
                f"{percent(rate)} a year for {years} years multiplies the waste by over "
                f"{limits.GROWTH:,}. For 1% a year, write 1%."
            )
            spot = ("", 0) if row.growth is None else ("sources", index)
            yield Finding(*spot, "growth", message)


# Each check, and the columns that it reads.
_CHECKS = {
    _programme_streams: "name source stream streams",
    _captures: "name source stream streams capture captured",
    _households: "name source households household_cost",
    _streams_taken: "name facility stream input accepts kind recycled",
    _closings: "name facility closing_cost capacity total_capacity size total",
    _densities: "name facility density total_capacity total",
    _growth: "years growth",
}
