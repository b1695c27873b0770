"""The plans that are nearly as cheap, and what they have in common."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from capplan.methods.alternatives.extents import BuildVerdict, Range
from capplan.methods.alternatives.result import Alternatives
from capplan.plan.prose import period_called
from capplan.report.blocks import Block, Cell, Section, Table, Text
from capplan.report.sections import rivals
from capplan.report.sections.building import action_cell, decisions_by_plan
from capplan.report.sections.lineup import Lineup
from capplan.report.units import period_headers, rate_unit
from capplan.support.advice import Advice, Message
from capplan.support.words import capitalised, percent, span

_TO_PROVE = Advice("To prove them, run alternatives with {ranges} and a longer {time_limit}.")
_MOST_OPEN = 12


def alternatives(
    lineup: Lineup, found: Alternatives, notes: Sequence[str] = (), said: Iterable[str] = ()
) -> Section:
    blocks: list[Block] = [Text(Message(*it)) for it in ([*said], found.notes) if it]
    if len(lineup.plans) > 1:
        blocks += [
            rivals.plans_table(lineup, notes),
            *lineup.left_out(),
            rivals.extra_costs(lineup, "plan 1", None if found.judgements else found.limit),
            *decisions_by_plan(lineup),
        ]
    blocks += [*judgements(lineup, found), *_standings(lineup, found), *ranges(lineup, found)]
    if len(found.plans) > 1:
        least, mean = map(percent, found.spread)
        apart = "the share of the waste that is built for or routed differently"
        blocks.append(
            Text(f"Distance between plans: at least {least}, on average {mean} ({apart}).")
        )
    plans = f"plan {found.plans[0].condition}".strip()
    return Section(
        "alternatives",
        "Other plans that cost nearly the same",
        "A model leaves things out, such as what the neighbours will say, so a slightly dearer plan"
        f" may be the better one. The band is every {plans} that costs up to"
        f" {lineup.money(found.limit)} on paper.",
        blocks,
    )


def judgements(lineup: Lineup, found: Alternatives) -> Iterator[Block]:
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
    builds, others = found.build_standings, found.other_standings
    sites = {each.facility: each for each in builds if each.option is None}
    rows: list[list[str | Cell]] = []
    for name, site in sites.items():
        options = [each for each in builds if each.facility == name and each is not site]
        rows.append(
            [
                lineup.place(name),
                capitalised(_verdict(site)),
                "; ".join(f"{each.option}: {_verdict(each)}" for each in options),
            ]
        )
    meaning = (
        "A must is {0} by every plan in the band, and what is ruled out by none. A choice is"
        " {0} by some, so it can be settled on other grounds than cost."
    )
    if rows:
        headers = ["Site", "Building here", "Its options"]
        yield Table("Musts and choices", headers, rows, meaning.format("built"), labels=3)
    if others:
        rows = [
            [action_cell(lineup, group, standing.extent), capitalised(_verdict(standing, "in"))]
            for standing, group in others
        ]
        caption = "" if sites else meaning.format("done")
        yield Table("Programmes and closings", ["Decision", "Verdict"], rows, caption, labels=2)
    if not all(each.proved for each in found.standings):
        yield Text(
            "Not proved means that it holds for every plan that was found, but the whole band was"
            " not searched. It may yet be a choice.",
            "warning",
        )


def _verdict(standing: BuildVerdict, dated: str = "ordered in") -> str:
    when = f", {dated} {period_called(standing.period)}" if standing.period else ""
    return standing.verdict + when + " (not proved)" * (not standing.proved)


def ranges(lineup: Lineup, found: Alternatives) -> Iterator[Block]:
    rows: list[list[str | Cell]] = [
        [lineup.place(name), *map(_range, periods)]
        for name, periods in groupby(found.ranges, key=lambda each: each.facility)
    ]
    if rows:
        unproved = not all(each.proved for each in found.ranges)
        yield Table(
            f"How much each facility could take ({rate_unit(lineup.case)})",
            ["Facility", *period_headers(lineup.layout)],
            rows,
            "The least and the most intake of any plan in the band, with its capacity below."
            + " A star means not proved: the true range may be wider." * unproved,
            folded=len(rows) > _MOST_OPEN,
        )
        yield from [Text(_TO_PROVE, "note")] * unproved
    else:
        yield Text(Advice("For each facility's least and most capacity and intake, add {ranges}."))


def _range(each: Range) -> Cell:
    least, most = each.least_capacity, each.most_capacity
    capacity = "no limit" if least is None or most is None else span(least, most)
    return Cell(span(each.least_intake, each.most_intake) + "*" * (not each.proved), note=capacity)
