"""Which inputs matter, and what easing a limit is worth."""

from collections.abc import Iterator

import numpy as np

from capplan.methods.sensitivity.ends import End
from capplan.methods.sensitivity.margins import Margin
from capplan.methods.sensitivity.result import Effect, Sensitivity
from capplan.prose import period_called, proof, without_flags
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
)
from capplan.report.colours import ACCENT, AMBER
from capplan.report.sections import basis
from capplan.report.sections.building import schedule
from capplan.report.sections.costs import ON_PAPER, cost_note
from capplan.report.sections.lineup import Lineup
from capplan.report.sections.rivals import capitalised, change, sentence
from capplan.words import counted, listed, money, number

_MOST_BARS = 15
_NO_COST = {"infeasible": "no plan", "time-limit": "not reached"}
_SIDES = {"low": AMBER, "high": ACCENT}


def opening(found: Sensitivity) -> Opening:
    base, lineup = found.base, Lineup.numbered([found.base])
    figures = [Figure("Cost on paper", lineup.money(base.cost), cost_note(base))]
    headline = "No input was found that moves the cost."
    if found.effects and (top := found.effects[0]).swing:
        headline = f"The input that moves the cost most is {top.name}."
        figures.append(Figure("Largest swing", lineup.money(top.swing), "from that input alone"))
    if base.case.options:
        moving = sum(bool(each.changes_builds) for each in found.effects)
        tried = f"of the {len(found.effects):,} tried"
        figures.append(Figure("Inputs that change the builds", str(moving), tried))
    sentences = [f"The plan builds {base.describe()}.", proof(base)]
    if fatal := [each.name for each in found.effects if each.low.error or each.high.error]:
        names = fatal if len(fatal) < 5 else [*fatal[:3], f"{len(fatal) - 3} more"]
        sentences.append(f"There is no plan at all at one end of {listed(names)}.")
    unfinished = (
        f"Time ran out with {counted(len(found.unfinished), 'input')} not fully solved and"
        f" {counted(len(found.unpriced), 'limit')} not priced, so the ranking may change."
    )
    return Opening(
        "Sensitivity",
        basis.title(base.case),
        headline,
        sentences,
        figures,
        _table(found, lineup),
        basis.settings(base),
        base.case,
        [unfinished] * bool(found.unfinished or found.unpriced),
        f"{ON_PAPER} The swing is how far the cost moves over one input's range.",
    )


def sections(found: Sensitivity) -> list[Section]:
    lineup = Lineup.numbered([found.base])
    ranking = [*_tornado(found, lineup), _table(found, lineup)] if found.effects else []
    return [
        Section(
            "inputs",
            "Which inputs matter",
            "One input at a time is moved to the low and to the high end of its range, and the"
            " cheapest plan is found again. A range such as ±20% is assumed, not the case's.",
            ranking,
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
        basis.basis(opening(found)),
    ]


def _tornado(found: Sensitivity, lineup: Lineup) -> Iterator[Block]:
    effects = [each for each in found.effects if each.swing][:_MOST_BARS]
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
        "A bar to the right is a dearer plan, and a bar to the left a cheaper one.",
        [Key(f"The input at its {side} end", colour) for side, colour in _SIDES.items()],
        rows=[Cell(capitalised(each.name), note=_note(each)) for each in effects],
    )


def _range(effect: Effect) -> str:
    return {"own": "the case's range", "mixed": "mixed ranges"}.get(effect.range, effect.range)


def _note(effect: Effect) -> str:
    ends = effect.ends.items()
    missing = (f"{side} end: {_NO_COST[end.status]}" for side, end in ends if end.cost is None)
    return ", ".join([_range(effect), *missing])


def _end(lineup: Lineup, end: End) -> Cell:
    if end.cost is None:
        return Cell(_NO_COST[end.status])
    text = change(lineup, end.cost, lineup.plans[0].cost).text
    return Cell(text, note="" if end.status == "optimal" else "not proved least")


def _table(found: Sensitivity, lineup: Lineup) -> Table:
    rows: list[list[str | Cell]] = [
        [
            capitalised(each.name),
            _range(each),
            *(_end(lineup, end) for end in each.ends.values()),
            lineup.money(each.swing),
        ]
        for each in found.effects
    ]
    headers = ["Input", "Range", "At its low end", "At its high end", "Swing"]
    return Table("Every input", headers, rows, labels=2, folded=len(rows) > _MOST_BARS)


def _changes(found: Sensitivity) -> Iterator[Block]:
    rows = [
        [
            capitalised(each.name),
            side,
            without_flags(" ".join(str(end.error).split()))
            if end.error
            else sentence("; ".join(end.differences)),
        ]
        for each in found.effects
        for side, end in each.ends.items()
        if end.changes_builds or end.error
    ]
    if rows:
        yield Table("", ["Input", "End", "The cheapest plan then"], rows, labels=3)
    elif found.base.case.options and all(each.changes_builds is False for each in found.effects):
        yield Text("No one input changes what to build.")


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
        caption = "The builds stay as they are, except where a change is named."
        yield Table("", ["Limit", "Period", "Eased by", "Saves", "A tonne"], rows, caption)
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
