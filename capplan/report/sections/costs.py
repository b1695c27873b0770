"""What a plan costs, by kind and period."""

from collections.abc import Iterable, Iterator

import numpy as np

from capplan.plan import Plan
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Figure, Key, Section, Table
from capplan.report.sections.building import period_headers
from capplan.report.sections.lineup import Lineup
from capplan.words import counted, money, number, percent

ON_PAPER = "“On paper” means with every figure of the case at its average."
# One hue for what is paid and another for what comes back, and neither is a facility's.
KINDS = {
    "capital": ("Capital", "building", "#143642"),
    "fixed": ("Fixed", "paid yearly, whatever the tonnage", "#33697c"),
    "operating": ("Operating", "paid on each tonne taken in", "#c0d5db"),
    "haul": ("Haul", "transport", "#7ba3b0"),
    "revenue": ("Revenue", "sales of materials and energy", "#b8962e"),
    "salvage": ("Salvage", "plant life left at the end", "#e8d796"),
}


def costs(lineup: Lineup) -> Section:
    rate = lineup.case.discount_rate
    return Section(
        "costs",
        "What it costs",
        f"Costs are present values: money paid later counts for less, by {percent(rate)} a year, so"
        " that early and late spending can be added up."
        if rate
        else "Costs are added up as the case gives them, with no discounting of later years.",
        lineup.by_plan(lambda at: _view(lineup.plans[at])),
    )


def _view(plan: Plan) -> Iterator[Block]:
    kinds = {kind: values for kind, values in plan.cost_by_kind.items() if values.any()}
    if not kinds:
        return
    currency, total = plan.case.currency, np.sum(list(kinds.values()), axis=0)
    scale = charts.money_scale(list(kinds.values()), currency)
    traces = [
        charts.columns(
            scale(values),
            KINDS[kind][2],
            (f"{KINDS[kind][0]}: {money(each, currency)}" for each in values),
        )
        for kind, values in kinds.items()
    ]
    x, y = charts.period_axis(plan.network.layout), charts.axis(f"Cost ({scale.unit})")
    yield Chart(
        "Cost by kind and period",
        charts.figure(traces, x, y, barmode="relative"),
        "Below zero is money that comes back." * any((each < 0).any() for each in kinds.values()),
        [Key(KINDS[kind][0], KINDS[kind][2]) for kind in kinds],
    )

    def row(name: Cell, values: Iterable[float]) -> list[str | Cell]:
        decimals = 2 if scale.size > 1 else 0
        return [name, *(f"{each / scale.size:z,.{decimals}f}" for each in (*values, sum(values)))]

    rows = [row(kind_cell(kind), values) for kind, values in kinds.items()]
    yield Table(
        "",
        [f"Kind ({scale.unit})", *period_headers(plan), "All"],
        [*rows, row(Cell("Total"), total)],
        marked=len(rows),
    )


def kind_cell(kind: str) -> Cell:
    name, meaning, colour = KINDS[kind]
    return Cell(name, colour, meaning)


def cost_note(plan: Plan) -> str:
    years = counted(plan.network.layout.horizon, "year")
    return f"over {years}" + ", in present value" * bool(plan.case.discount_rate)


def key_figures(plan: Plan) -> list[Figure]:
    """The cost first."""
    currency, network = plan.case.currency, plan.network
    figures = [Figure("Cost on paper", money(plan.cost, currency), cost_note(plan))]
    if plan.cost_per_tonne is not None:
        each = money(plan.cost_per_tonne, currency)
        note = f"on {number(plan.tonnes)} t of waste"
        if plan.case.discount_rate:  # the cost over the tonnes would give another figure
            note = "the steady fee that would pay for it"
        figures.append(Figure("Cost a tonne", each, note))
    if plan.schedule:
        builds = f"for {counted(len(plan.schedule), 'build')}"
        builds += ", not discounted" * bool(plan.case.discount_rate)
        figures.append(Figure("Capital to find", money(plan.spending.sum(), currency), builds))
    if network.layout.is_landfill.any() and plan.tonnes:
        waste = network.generation.sum(axis=0) * network.layout.duration
        kept = percent(float(plan.diversion @ waste) / plan.tonnes)
        figures.append(Figure("Kept out of landfills", kept, "of all the waste"))
    return figures
