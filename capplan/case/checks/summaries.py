"""Finds the rows that sum up or head other rows, and so are not data."""

import math
import re
from collections.abc import Iterator, Sequence, Set
from itertools import islice

from capplan.case import links
from capplan.case.checks.totals import is_average, is_plain_total, is_total
from capplan.case.faults import Finding
from capplan.case.schema import Case, Facility, Row, columns
from capplan.case.text import fold

# The columns that a row of totals may add up. An accident is least likely in the first ones.
_SUMMED = {
    "periods": ("years", "budget"),
    "sources": ("generation", "population"),
    "composition": ("share",),
    "programmes": ("fixed_cost", "capital", "household_cost"),
    "facilities": ("capacity", "total_capacity", "fixed_cost", "cost"),
    "outputs": ("share",),
    "options": ("size", "total", "capital"),
}
_MOST_LABELLED = 50
_HEADING = re.compile(
    r".*:.*|[-=*—].*|(existing|proposed|planned|current|future|potential|candidates?|new)|"
    r"(.* )?(sites|facilities|plants|landfills|stations|options|outlets|infrastructure|anlagen|"
    r"deponien|standorte|installations|instalaciones|impianti|locaties)( \(.*\))?"
)
_ONE_OUTLET = re.compile(
    r".*\b(plant|shop|mill|farm|yard|tip|depot|cent(re|er)|outlet|recycler|market|charity|export|"
    r"mrf|wte|incinerator|digester|landfill|station|facility|site|compost|reuse) ?\d*"
)
_REMOVE = "Remove this row or, if it is real, rename it."


def mistakes(case: Case, lone: Set[int]) -> Iterator[Finding]:
    """The rows that are plainly totals or headings, and would change the plan.

    `lone` are the facilities of a sheet or CSV file whose row has one filled cell.
    """
    yield from (finding for finding, sure in (*_totals(case), *_headed_sums(case)) if sure)
    yield from _headings(case, lone)


def warnings(case: Case) -> Iterator[Finding]:
    """The rows that only their name, or only arithmetic, shows to be totals."""
    yield from (finding for finding, _ in (*_totals(case), *_headed_sums(case)))
    for table in _SUMMED:
        yield from _unlabelled_totals(case, table)


def _label(row: Row) -> str:
    return str(getattr(row, row.label_attribute()))


def _is_summary(row: Row) -> bool:
    return is_total(_label(row)) or is_average(_label(row))


def _amounts(case: Case, rows: Sequence[Row], attribute: str) -> list[float]:
    """Each row's cell, summed over the periods. Unlimited counts as blank."""
    sums = (sum(links.totals([getattr(row, attribute)], case)) for row in rows)
    return [each if math.isfinite(each) else 0.0 for each in sums]


def _named_elsewhere(case: Case) -> set[str]:
    """The facilities that another table names, which shows that they are real."""
    named = {row.facility for row in case.options} | {row.facility for row in case.outputs}
    named |= {end for route in case.routes for end in (route.origin, route.destination)}
    named |= {row.facility for row in case.handling}
    named |= {name.rpartition(">")[0] for row in case.rules for name in row.of or ()}
    changed = {fold(row.set or "").partition(".")[2].rpartition(".")[0] for row in case.scenarios}
    return named | {row.name for row in case.facilities if fold(row.name) in changed}


def _totals(case: Case) -> Iterator[tuple[Finding, bool]]:
    """Each row that is labelled as a total, and whether its figures bear that out."""
    real = _named_elsewhere(case)
    for table, summed in _SUMMED.items():
        rows = getattr(case, table)
        labelled = [at for at, row in enumerate(rows) if _is_summary(row)]
        if not labelled or len(rows) < 2:
            continue
        amounts = {attribute: _amounts(case, rows, attribute) for attribute in summed}
        for index in labelled[:_MOST_LABELLED]:
            row, plain = rows[index], is_plain_total(_label(rows[index]))
            matched = [
                attribute
                for attribute in summed
                if (plain or attribute != "cost")
                and _sums_neighbours(amounts[attribute], index, set(labelled), 1 if plain else 2)
            ]
            is_site = isinstance(row, Facility)
            if is_site and row.name in real:
                continue
            harmless = is_site and links.replaces_routes(case) and row.fixed_cost is None
            whole = table == "composition" and amounts["share"][index] == len(case.periods)
            if matched:
                message = f"Its {matched[0]} is the sum of the other rows. {_REMOVE}"
            elif (plain and whole) or (is_site and row.cost is None and row.kind == "treatment"):
                message = f"This reads as a row of totals. {_REMOVE}"
            else:
                message = "This counts as one more row. If it sums the others up, remove it."
                harmless = True
            yield Finding(table, index, "", message), not harmless


def _headed_sums(case: Case) -> Iterator[tuple[Finding, bool]]:
    """Each facility with no price whose capacity sums its neighbours; and if it is named so."""
    rows, real = case.facilities, _named_elsewhere(case)
    free = [at for at, row in enumerate(rows) if row.cost is None and row.name not in real]
    for attribute in ("capacity", "total_capacity") if free else ():
        amounts = _amounts(case, rows, attribute)
        for index in free[:_MOST_LABELLED]:
            if not _is_summary(rows[index]) and _sums_neighbours(amounts, index, set(free), 2):
                message = f"It has no cost, and its {attribute} is the sum of the rows beside it."
                remedy = "Remove this row or, if it is real, give its cost."
                sure = bool(
                    _HEADING.fullmatch(fold(rows[index].name))
                ) and not links.replaces_routes(case)
                yield Finding("facilities", index, "", f"{message} {remedy}"), sure


def _sums_neighbours(amounts: list[float], index: int, totals: set[int], least: int) -> bool:
    """Whether an amount is the sum of all other rows, or of a run just above or below it."""
    own = amounts[index]
    if own <= 0:
        return False
    others = [each for at, each in enumerate(amounts) if at not in totals]
    if len(others) >= least and math.isclose(sum(others), own, rel_tol=0.01):
        return True
    for run in (range(index - 1, -1, -1), range(index + 1, len(amounts))):
        total = 0.0
        for count, at in enumerate((at for at in run if at not in totals), 1):
            total += amounts[at]
            if count >= least and math.isclose(total, own, rel_tol=0.01):
                return True
    return False


def _unlabelled_totals(case: Case, table: str) -> Iterator[Finding]:
    """A row whose every amount is the sum of a section that it ends, or that it starts."""
    rows = getattr(case, table)
    if len(rows) < 3:
        return
    summed = [each for each in _SUMMED[table] if each != "cost"]
    cells = list(zip(*(_amounts(case, rows, each) for each in summed), strict=True))
    kept = [at for at, row in enumerate(rows) if any(cells[at]) and not _is_summary(row)]

    def sections(order: list[int]) -> Iterator[int]:
        sums, count = [0.0] * len(summed), 0
        for index in order:
            pairs = [(own, total) for own, total in zip(cells[index], sums, strict=True) if own]
            if (
                count > 1
                and all(math.isclose(own, total, rel_tol=0.002) for own, total in pairs)
                and _may_be_total(case, table, index)
            ):
                yield index
                sums, count = [0.0] * len(summed), 0
            else:
                sums, count = [a + b for a, b in zip(sums, cells[index], strict=True)], count + 1

    for where, order in (("above", kept), ("below", kept[::-1])):
        for index in islice(sections(order), _MOST_LABELLED):
            message = f"This equals the sum of the rows {where}. If it is their total, remove it."
            yield Finding(table, index, "", message)


def _may_be_total(case: Case, table: str, index: int) -> bool:
    """Round figures often add up by chance, so a row with signs of its own is let be."""
    rows = getattr(case, table)
    row = rows[index]
    if table == "periods":
        spans_all = re.fullmatch(rf"{re.escape(rows[0].name[:4])}\D+\d+", row.name)  # 2030-2049
        return index == len(rows) - 1 and bool(spans_all or not re.search(r"\d", row.name))
    if table == "programmes":
        return False
    if table == "facilities":
        return row.cost is not None and row.kind == "treatment" and not row.accepts
    if table == "options":
        return row.capital is not None and (row.size, row.total) != (None, None) and not row.life
    if table == "composition" and row.captured is not None:
        return False
    if table == "outputs" and any(each.input for each in rows):
        return False
    if table in ("composition", "outputs"):
        return not any(row.stream in site.accepts for site in case.facilities)
    return True


def _headings(case: Case, lone: Set[int]) -> Iterator[Finding]:
    """A facility with a name and nothing else would take all the waste for free."""
    if links.replaces_routes(case) or len(case.facilities) < 2:
        return  # no waste reaches it, or it is the only outlet
    real, places = _named_elsewhere(case), case._provenance.places
    rest = [each for each in columns("facilities").values() if each.attribute != "name"]

    def is_bare(row: Facility) -> bool:
        return all(getattr(row, each.attribute) == each.default for each in rest)

    for index, row in enumerate(case.facilities):
        if row.name in real or not is_bare(row) or is_total(row.name):
            continue
        following = case.facilities[index + 1 : index + 4]
        heads_rows = index in lone and not all(map(is_bare, following))
        name = fold(row.name)
        # `Landfill` above landfills is a heading, though it could be the name of one.
        is_kind = name.removesuffix(" station") in [each.kind for each in following[:1]]
        by_place = heads_rows and (is_kind or not _ONE_OUTLET.fullmatch(name))
        alone = index in lone or not any(("facilities", index, c.attribute) in places for c in rest)
        by_name = alone and (_HEADING.fullmatch(name) or len(name.split()) > 6)
        if by_place or by_name:
            message = (
                "This row has a name and nothing else, like a heading, and would take any amount "
                "for free. Remove it or, if it is a real free outlet, give it cost 0."
            )
            yield Finding("facilities", index, "", message)
