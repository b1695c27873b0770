"""The plans that are nearly as cheap, and what they have in common."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from capplan.methods.alternatives.extents import Range, Standing
from capplan.methods.alternatives.result import Alternatives
from capplan.prose import period_called, without_flags
from capplan.report.blocks import Block, Cell, Section, Table, Text
from capplan.report.sections import rivals
from capplan.report.sections.building import period_headers
from capplan.report.sections.lineup import Lineup
from capplan.words import number, percent

_MOST_OPEN = 12


def alternatives(lineup: Lineup, found: Alternatives, notes: Sequence[str] = ()) -> Section:
    blocks: list[Block] = [Text(without_flags(" ".join(found.notes)))] if found.notes else []
    if len(lineup.plans) > 1:
        blocks += [
            rivals.plans_table(lineup, notes),
            *lineup.left_out(),
            rivals.extra_costs(lineup, "plan 1", None if found.judgements else found.limit),
            *rivals.builds_by_plan(lineup),
        ]
    blocks += [*_judgements(lineup, found), *_standings(lineup, found), *_ranges(lineup, found)]
    plans = f"plan {found.plans[0].condition}".strip()
    return Section(
        "alternatives",
        "Other plans that cost nearly the same",
        "A model leaves things out, such as what the neighbours will say, so a slightly dearer plan"
        f" may be the better one. The band is every {plans} that costs up to"
        f" {lineup.money(found.limit)} on paper.",
        blocks,
    )


def _judgements(lineup: Lineup, found: Alternatives) -> Iterator[Block]:
    if found.judgements:
        yield Table(
            f"Simulated cost ({found.judgements[0].statistic})",
            ["Plan", "Simulated", "May pass plan 1 by", "Its limit"],
            [
                [name, lineup.money(each.value), percent(each.target), lineup.money(each.limit)]
                for name, each in zip(lineup.names, found.judgements, strict=False)
            ],
            "From simulated futures that the search did not see.",
        )


def _standings(lineup: Lineup, found: Alternatives) -> Iterator[Block]:
    if not found.standings:
        return
    sites = {each.facility: each for each in found.standings if each.option is None}
    rows: list[list[str | Cell]] = []
    for name, site in sites.items():
        options = [each for each in found.standings if each.facility == name and each is not site]
        rows.append(
            [
                lineup.facility(lineup.layout.facilities.index(name)),
                rivals.capitalised(_verdict(site)),
                "; ".join(f"{each.option}: {_verdict(each)}" for each in options),
            ]
        )
    yield Table(
        "Musts and choices",
        ["Site", "Building here", "Its options"],
        rows,
        "A must is built by every plan in the band, and what is ruled out by none. A choice is"
        " built by some, so it can be settled on other grounds than cost.",
        labels=3,
    )
    if not all(each.proved for each in found.standings):
        yield Text(
            "Not proved means that it holds for every plan that was found, but the whole band was"
            " not searched. It may yet be a choice.",
            "warning",
        )


def _verdict(standing: Standing) -> str:
    when = f", ordered in {period_called(standing.period)}" if standing.period else ""
    return standing.verdict + when + " (not proved)" * (not standing.proved)


def _ranges(lineup: Lineup, found: Alternatives) -> Iterator[Block]:
    rows: list[list[str | Cell]] = [
        [lineup.facility(lineup.layout.facilities.index(name)), *map(_range, periods)]
        for name, periods in groupby(found.ranges, key=lambda each: each.facility)
    ]
    if rows:
        unproved = not all(each.proved for each in found.ranges)
        yield Table(
            f"How much each facility could take ({lineup.case.rate_unit})",
            ["Facility", *period_headers(lineup.plans[0])],
            rows,
            "The least and the most intake of any plan in the band, with its capacity below."
            + " A star means not proved: time ran out, so the true range may be wider." * unproved,
            folded=len(rows) > _MOST_OPEN,
        )


def _range(each: Range) -> Cell:
    def span(least: float | None, most: float | None) -> str:
        if least is None or most is None:
            return "no limit"
        return " to ".join(dict.fromkeys(map(number, (least, most))))

    intake = span(each.least_intake, each.most_intake) + "*" * (not each.proved)
    return Cell(intake, note=span(each.least_capacity, each.most_capacity))
