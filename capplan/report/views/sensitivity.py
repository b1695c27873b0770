"""Which inputs matter, and what easing a limit is worth."""

from collections.abc import Iterator

import numpy as np

from capplan.methods.sensitivity.ends import End
from capplan.methods.sensitivity.inputs import SPREAD
from capplan.methods.sensitivity.margins import Margin
from capplan.methods.sensitivity.result import Effect, Sensitivity
from capplan.plan.prose import decided, does, period_called, proof
from capplan.report import charts
from capplan.report.blocks import (
    Block,
    Bullets,
    Cell,
    Chart,
    Figure,
    Key,
    Opening,
    Section,
    Table,
    Text,
    drawing,
)
from capplan.report.colours import ACCENT, AMBER
from capplan.report.sections import basis
from capplan.report.sections.building import schedule
from capplan.report.sections.costs import ON_PAPER, paper_cost
from capplan.report.sections.lineup import Lineup
from capplan.report.sections.rivals import NO_PLAN, change
from capplan.support.advice import Advice, Message
from capplan.support.words import abridged, capitalised, counted, money, number

_MOST_BARS, _MOST_BRIEF = 15, 5
_FINISH = Advice("Allow more time with {time_limit}, more cores with {workers}, or a wider {gap}.")
_SIDES = {"low": AMBER, "high": ACCENT}


def opening(found: Sensitivity) -> Opening:
    base, lineup = found.base, Lineup.numbered([found.base])
    figures = [paper_cost(lineup)]
    headline = "No input was found that moves the cost."
    if found.effects and (top := found.effects[0]).swing:
        headline = f"The input that moves the cost most is {top.name}."
        figures.append(Figure("Largest swing", lineup.money(top.swing), "from that input alone"))
    if base.network.layout.decisions:
        moving = sum(bool(each.changes_builds) for each in found.effects)
        tried = f"of the {len(found.effects):,} tried"
        figures.append(
            Figure(f"Inputs that change the {decided(lineup.layout)}s", str(moving), tried)
        )
    sentences = [f"The plan {does(base)}.", proof(base)]
    if fatal := [each.name for each in found.effects if each.low.error or each.high.error]:
        sentences.append(f"There is no plan at all at one end of {abridged(fatal)}.")
    return Opening(
        "Sensitivity",
        headline,
        sentences,
        figures,
        _table(found, lineup, _MOST_BRIEF),
        basis.settings(base),
        base.case,
        [*_unfinished(found), *base.caveats],
        f"{ON_PAPER} The swing is how far the cost moves over one input's range.",
        more=[*_changes(found, _MOST_BRIEF)],
    )


def _unfinished(found: Sensitivity) -> Iterator[str]:
    inputs, limits = [each.name for each in found.unfinished], found.unpriced
    if inputs or limits:
        yield Message(
            "Not finished, so the ranking may change.",
            f"Of {counted(len(found.effects), 'input')}, not solved to the gap: {abridged(inputs)}."
            * bool(inputs),
            f"Limits not priced: {abridged(limits)}." * bool(limits),
            _FINISH,
        )


def sections(found: Sensitivity) -> list[Section]:
    lineup = Lineup.numbered([found.base])
    ranking: list[Block] = [_tornado(found, lineup), _table(found, lineup)]
    return [
        Section(
            "inputs",
            "Which inputs matter",
            "One input at a time is moved to the low and to the high end of its range, and the"
            " cheapest plan is found again. A range such as ±20% is assumed, not the case's."
            f" Mixed ranges are each row's own, or else ±{SPREAD:.0%}.",
            ranking if found.effects else [],
        ),
        Section("changes", "What would change the plan", "", [*_changes(found)]),
        Section(
            "limits",
            "What easing a limit would save",
            "These are the limits that the plan runs up against. Each is eased alone, and the"
            " saving is over all the years of the plan.",
            [*_margins(found)],
        ),
        schedule(lineup),
    ]


@drawing
def _tornado(found: Sensitivity, lineup: Lineup) -> Iterator[Block]:
    moving = [each for each in found.effects if each.swing]
    effects = moving[:_MOST_BARS]
    if not effects:
        return
    costs = np.array([[each.low.cost, each.high.cost] for each in effects], dtype=float)
    scale = charts.money_scale(costs - found.base.cost, lineup.case.currency)
    traces = [
        charts.row_bars(
            scale(ends - found.base.cost),
            colour,
            (f"{each.name}, {side}: {_end(lineup, each.ends[side]).text}" for each in effects),
            # Both ends may lie on one side, so neither may cover the other.
            y=[row + shift for row in range(len(effects))],
            width=0.22,
        )
        for (side, colour), ends, shift in zip(_SIDES.items(), costs.T, (-0.07, 0.15), strict=True)
    ]
    x = charts.axis(f"Change in cost ({scale.unit})")
    yield Chart(
        "The inputs with the largest swing",
        charts.rows_figure(traces, len(effects), x),
        "A bar to the right is a dearer plan, and a bar to the left a cheaper one."
        + f" These are {_MOST_BARS} of the {len(moving):,} inputs that move the cost."
        * (len(moving) > _MOST_BARS),
        [Key(f"The input at its {side} end", colour) for side, colour in _SIDES.items()],
        rows=[Cell(capitalised(each.name), note=_note(each)) for each in effects],
    )


def _range(effect: Effect) -> str:
    return {"own": "the case's range", "mixed": "mixed ranges"}.get(effect.range, effect.range)


def _note(effect: Effect) -> str:
    ends = effect.ends.items()
    missing = (f"{side} end: {NO_PLAN[end.status]}" for side, end in ends if end.cost is None)
    return ", ".join([_range(effect), *missing])


def _end(lineup: Lineup, end: End) -> Cell:
    if end.cost is None:
        return Cell(NO_PLAN[end.status])
    base = lineup.plans[0]
    # Within the base plan's own gap, even the sign may be wrong.
    noise = (base.gap or 0) * abs(base.cost) * (base.status == "optimal")
    near = 0.005 <= abs(end.cost - base.cost) <= noise
    text = "about 0" if near else change(lineup, end.cost, base.cost).text
    return Cell(text, note="" if end.status == "optimal" else "not proved least")


def _table(found: Sensitivity, lineup: Lineup, most: int | None = None) -> Table:
    rows: list[list[str | Cell]] = [
        [
            capitalised(each.name),
            _range(each),
            *(_end(lineup, end) for end in each.ends.values()),
            lineup.money(each.swing),
        ]
        for each in found.effects[:most]
    ]
    headers = ["Input", "Range", "At its low end", "At its high end", "Swing"]
    title = f"Inputs by swing ({len(rows):,} of {len(found.effects):,})"
    return Table(title, headers, rows, labels=2, folded=len(rows) > _MOST_BARS)


def _changes(found: Sensitivity, most: int | None = None) -> Iterator[Block]:
    noun = decided(found.base.network.layout)

    def at(effect: Effect, side: str) -> str:
        how = f"at its {side} end"
        if effect.range.startswith("±"):
            how = f"{effect.range[1:]} {'lower' if side == 'low' else 'higher'}"
        return f"{capitalised(effect.name)}{',' * (',' in effect.name)} {how}:"

    def worth(end: End) -> str:
        if end.held_cost is None or end.cost is None:
            return f"The base plan's {noun}s would not work."
        return f"That saves {money(end.held_cost - end.cost, found.base.case.currency)}."

    ends = [(at(each, side), end) for each in found.effects for side, end in each.ends.items()]
    changes = [
        f"{where} {'; '.join(end.differences)}. {worth(end)}"
        for where, end in ends
        if end.changes_builds
    ]
    if changes:
        cut = f" ({most} of {len(changes):,})" * (len(changes[:most]) < len(changes))
        yield Bullets(f"What changes the {noun}s{cut}", changes[:most])
    elif found.base.network.layout.decisions:
        sure = all(each.changes_builds is False for each in found.effects)
        what = "what to build" if noun == "build" else "the decisions"
        yield Text(f"No one input {'changes' if sure else 'was found to change'} {what}.")
    failures = [
        Message(where, error.reason, *(each.message for each in error.shortfalls))
        for where, end in ends
        if (error := end.error)
    ]
    if failures and most is None:
        yield Bullets("What leaves no plan at all, and what would mend it from there", failures)


def _margins(found: Sensitivity) -> Iterator[Block]:
    currency = found.base.case.currency
    rows: list[list[str | Cell]] = [
        [
            Cell(capitalised(each.name), note="; ".join(each.differences)),
            each.period or "all",
            f"1 {each.unit}"
            if each.builds_held
            else money(each.step, currency)
            if each.unit == currency
            else f"{number(each.step)} {each.unit}",
            money(each.value if each.builds_held else each.saving, currency),
            "–" if each.per_tonne is None else money(each.per_tonne, currency),
        ]
        for each in found.margins
        if each.saving
    ]
    if rows:
        caption = (
            f"The {decided(found.base.network.layout)}s stay as they are, unless a change is named."
        )
        headers = ["Limit", "Period", "Eased by", "Saves", found.base.case.unit("A tonne")]
        yield Table("", headers, rows, caption)
    idle = [
        capitalised(each.name) + f", in {period_called(each.period or '')}" * _dated(each)
        for each in found.margins
        if not each.saving
    ]
    if idle:
        yield Bullets("Reached, but worth nothing if eased alone", idle)


def _dated(margin: Margin) -> bool:
    """A period's own limit has the period in its name."""
    return bool(margin.period) and not margin.address.startswith("periods.")
