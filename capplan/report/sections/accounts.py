"""A plan year by year: its cost with debt service, each household's share, fees and charges."""

from collections.abc import Iterator

import numpy as np

from capplan.plan import Plan
from capplan.plan.accounts import DEBT_SERVICE
from capplan.plan.prose import year_name
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Figure, Key, Section, Table, Text, drawing
from capplan.report.colours import INK, PALE
from capplan.report.sections.costs import kind_cell
from capplan.report.sections.lineup import Lineup
from capplan.support.arrays import Floats
from capplan.support.words import abridged, counted, listed, money, number, percent

_MOST_YEARS, _MOST_OPEN = 6, 12
_OWED = {"debt": "loans", "closing": "closing sites", "aftercare": "aftercare"}


def accounts(lineup: Lineup) -> Section:
    return Section(
        "accounts",
        "What it costs each year" + " and household" * _has_households(lineup.plans[lineup.chosen]),
        "These are the amounts paid in each year, not discounted. Only the costs in the case are"
        " counted.",
        lineup.by_plan(lambda at: _view(lineup, lineup.plans[at])),
    )


def household_figures(plan: Plan) -> list[Figure]:
    """The cost per household as a range, since the first year has no loans to repay."""
    if not _has_households(plan):
        return []
    case, each = plan.case, plan.books.per_household
    first, *later = _landmarks(each)
    amounts = {year: money(each[year], case.currency) for year in (first, *later)}
    value, note = amounts[first], f"in {year_name(case, first)}"
    if len(set(amounts.values())) > 1:
        value += f" to {amounts[later[0]]}"
        note = f"from {year_name(case, first)} to {year_name(case, later[0])}"
        for last in later[1:]:
            note += f", the peak; then {amounts[last]} by {year_name(case, last)}"
    elif later:
        note += f" and in {year_name(case, later[0])}"
    note += f", with {percent(case.inflation)} inflation" * bool(case.inflation and later)
    return [Figure("Yearly cost a household", value, note)]


def _has_households(plan: Plan) -> bool:
    return bool(np.isfinite(plan.books.per_household).any())


def _landmarks(values: Floats) -> list[int]:
    """The first year that has a figure, the last, and the peak if it is above both."""
    first, last = np.flatnonzero(np.isfinite(values))[[0, -1]].tolist()
    peak = int(np.nanargmax(values.round(2)))
    above = values[peak] > max(values[first], values[last]) + 0.005
    return sorted({first, last, peak if above else first})


def _view(lineup: Lineup, plan: Plan) -> Iterator[Block]:
    kinds = {kind: values for kind, values in plan.books.by_kind.items() if values.any()}
    if not kinds:
        return
    years = _years_shown(plan)
    yield Text(" ".join(_in_brief(plan)))
    yield _chart(plan, kinds)
    yield _by_kind(plan, kinds, years)
    yield Text(" ".join(_terms(plan)), "note")
    if _has_households(plan):
        yield _household_chart(plan)
    yield from _fees(lineup, plan, years)
    yield from _charges(plan, years)
    yield from _owed(plan)
    if len(years) < plan.network.layout.horizon:
        yield _every_year(plan)


def _in_brief(plan: Plan) -> Iterator[str]:
    case, books = plan.case, plan.books

    def course(values: Floats) -> str:
        first, *later = _landmarks(values)
        if np.nanmax(values) - np.nanmin(values) < 0.005 and np.isfinite(values).all():
            return f"{money(values[first], case.currency)} a year"
        return listed(
            "a peak of " * (year in later[:-1])
            + f"{money(values[year], case.currency)} in {year_name(case, year)}"
            for year in (first, *later)
        )

    yield f"The plan costs {course(books.total)}."
    if not _has_households(plan):
        missing = [row.name for row in case.sources if row.households is None]
        where = abridged(missing) if 0 < len(missing) < len(case.sources) else "each source"
        yield f"For the cost a household, give households for {where} in the sources table."
        return
    yield f"Shared among all households, that is {course(books.per_household)}."
    last = _landmarks(books.per_household)[-1]
    if case.inflation and last:
        real = money(books.per_household[last] / books.price_level[last], case.currency)
        yield f"At the prices of {year_name(case, 0)}, the last of these is {real}."


def _terms(plan: Plan) -> Iterator[str]:
    case, books = plan.case, plan.books
    rise = f"Prices rise by {percent(case.inflation)} a year."
    yield rise if case.inflation else "Prices are today's, with no inflation."
    if books.paid[DEBT_SERVICE].any():
        yield (
            f"Capital and closing costs are borrowed at {percent(books.loan_rate)}, and repaid from"
            f" the next year over {counted(case.loan_years, 'year')} or a plant's life, if that is"
            " shorter."
        )
        if case.loan_rate is None:
            yield "That rate follows from the discount rate, since the case sets no loan_rate."
    if (plan.network.grown != 1).any() and plan.network.layout.years.max() > 1:
        yield "Each year has its period's average waste and households, so growth shows in steps."
    if "carbon" in books.by_kind:
        yield "The carbon price counts as money that is really paid, or earned on a saving."


def _years_shown(plan: Plan) -> list[int]:
    """A few years that fit across a page: the first, the last, the peak and where periods start."""
    layout, books = plan.network.layout, plan.books
    if layout.horizon <= _MOST_YEARS:
        return list(range(layout.horizon))
    years = {0, *_landmarks(books.per_household if _has_households(plan) else books.total)}
    starts = [year for year in layout.starts.tolist() if year not in years]
    step = -(-len(starts) // (_MOST_YEARS - len(years))) or 1
    return sorted(years | set(starts[step // 2 :: step]))


def _headers(plan: Plan, years: list[int]) -> list[str]:
    return [year_name(plan.case, year).capitalize() for year in years]


def _figures(values: Floats, decimals: int = 2) -> list[str]:
    return [f"{each:z,.{decimals}f}" if np.isfinite(each) else "–" for each in values]


def _by_kind(plan: Plan, kinds: dict[str, Floats], years: list[int]) -> Table:
    case, books = plan.case, plan.books
    rows: list[list[str | Cell]] = [
        [kind_cell(case, kind), *_figures(values[years], 0)] for kind, values in kinds.items()
    ]
    rows.append(["Total", *_figures(books.total[years], 0)])
    rows.append([case.unit("A tonne collected"), *_figures(books.per_tonne[years])])
    if _has_households(plan):
        rows.append(["A household", *_figures(books.per_household[years])])
    headers = ["Kind", *_headers(plan, years)]
    return Table(f"Cost in the year ({case.currency})", headers, rows, marked=len(kinds))


def _fees(lineup: Lineup, plan: Plan, years: list[int]) -> Iterator[Table]:
    fees = plan.books.fees_and_charges[0]
    rows: list[list[str | Cell]] = [
        [lineup.facility(at), *_figures(each[years])]
        for at, each in enumerate(fees)
        if np.isfinite(each).any()
    ]
    caption = (
        "A fee is all that a facility costs in the year, over what it takes in. It includes its"
        " loans, and hauling and disposing of what leaves it."
    )
    caption += " A dash means that it takes nothing." * any("–" in row for row in rows)
    caption += " Below zero, it earns more than it costs." * bool((fees[:, years] < 0).any())
    if rows:
        yield Table(
            f"The fee that would pay for each facility ({plan.case.unit('$ a tonne')})",
            ["Facility", *_headers(plan, years)],
            rows,
            caption,
            folded=len(rows) > _MOST_OPEN,
        )


def _charges(plan: Plan, years: list[int]) -> Iterator[Table]:
    case, books, sources = plan.case, plan.books, plan.network.layout.sources
    if len(sources) < 2:
        return

    def cell(total: float, each: float) -> Cell:
        note = f"{money(each, case.currency)} a household" if np.isfinite(each) else ""
        return Cell(f"{total:z,.0f}", note=note)

    totals, shares = books.fees_and_charges[1][:, years], books.charge_per_household[:, years]
    rows: list[list[str | Cell]] = [
        [name, *map(cell, *pair)] for name, *pair in zip(sources, totals, shares, strict=True)
    ]
    yield Table(
        f"The charge to each source ({case.currency})",
        ["Source", *_headers(plan, years)],
        rows,
        "A source, such as a town, pays for its own collection, haul and programmes, and the fee on"
        " all that it delivers. All share the cost of a facility that takes nothing. The charges"
        " add up to the year's total.",
        folded=len(rows) > _MOST_OPEN,
    )


def _owed(plan: Plan) -> Iterator[Text]:
    case, owed = plan.case, plan.owed
    parts = {words: money(owed[key], case.currency) for key, words in _OWED.items() if owed[key]}
    if parts:
        split = ": " + listed(f"{amount} for {words}" for words, amount in parts.items())
        yield Text(
            f"At the end of {year_name(case, plan.network.layout.horizon - 1)},"
            f" {money(owed['total'], case.currency)} is still to be paid, in the money of that"
            f" time{split if len(parts) > 1 else f', all of it for {listed(parts)}'}."
            " It is in none of the years above."
        )


def _every_year(plan: Plan) -> Table:
    case, books = plan.case, plan.books
    columns = {
        "Total": _figures(books.total, 0),
        "Of which debt service": _figures(books.by_kind[DEBT_SERVICE], 0),
        case.unit("tonnes collected").capitalize(): [*map(number, books.tonnes)],
        case.unit("A tonne"): _figures(books.per_tonne),
    }
    if _has_households(plan):
        columns["A household"] = _figures(books.per_household)
    rows = [
        [str(year), *row]
        for year, row in enumerate(zip(*columns.values(), strict=True), case.first_year)
    ]
    return Table(f"Every year ({case.currency})", ["Year", *columns], rows, folded=True)


@drawing
def _chart(plan: Plan, kinds: dict[str, Floats]) -> Chart:
    case, total = plan.case, plan.books.total
    scale = charts.money_scale([total, *kinds.values()], case.currency)
    keys = [Key(*kind_cell(case, kind)[:2]) for kind in kinds]
    traces = [
        charts.columns(scale(values), key.colour, _hover(plan, key.text, values)) | {"width": 0.8}
        for key, values in zip(keys, kinds.values(), strict=True)
    ]
    if earns := any((each < 0).any() for each in kinds.values()):
        net = charts.levels(scale(total), _hover(plan, "Total", total))
        traces, keys = [*traces, net], [*keys, Key("Total", INK, "line")]
    x, y = charts.year_axis(plan.network.layout), charts.axis(f"Cost in the year ({scale.unit})")
    return Chart(
        "Cost by year",
        charts.figure(traces, x, y, barmode="relative"),
        "Below zero is money that comes in, and the total is what is left to pay." * earns,
        keys,
    )


@drawing
def _household_chart(plan: Plan) -> Chart:
    case, each = plan.case, plan.books.per_household
    bars = charts.columns(charts.numbers(each), PALE, _hover(plan, "A household", each))
    traces, keys = [bars | {"width": 0.8}], []
    if case.inflation:
        real = each / plan.books.price_level[: len(each)]
        name = f"At the prices of {year_name(case, 0)}"
        traces.append(charts.levels(charts.numbers(real), _hover(plan, name, real)))
        keys = [Key("As paid", PALE), Key(name, INK, "line")]
    x, y = charts.year_axis(plan.network.layout), charts.axis(f"{case.currency} a year")
    return Chart(
        "Cost a household",
        charts.figure(traces, x, y, 250),
        "The year's whole cost, over the households whose waste is collected. If businesses pay"
        " for part of the waste, a household's bill is lower.",
        keys,
    )


def _hover(plan: Plan, name: str, values: Floats) -> Iterator[str]:
    for year, each in enumerate(values):
        amount = money(each, plan.case.currency) if np.isfinite(each) else "none"
        yield f"{name}, {year_name(plan.case, year)}: {amount}"
