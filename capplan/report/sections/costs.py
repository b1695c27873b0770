"""What a plan costs, by kind and period."""

from collections.abc import Iterator

import numpy as np

from capplan.case.schema import Case
from capplan.network.costs import KINDS
from capplan.network.measures import RECYCLING
from capplan.plan import Plan
from capplan.plan.accounts import DEBT_SERVICE
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Figure, Key, Section, Table, drawing
from capplan.report.colours import kind_colour
from capplan.report.sections.environment import uncollected
from capplan.report.sections.lineup import Lineup
from capplan.report.units import mass, period_headers
from capplan.support.arrays import Floats
from capplan.support.words import counted, listed, money, percent

ON_PAPER = "“On paper” means with every figure of the case at its average."


def costs(lineup: Lineup) -> Section:
    rate = lineup.case.discount_rate
    prices = " They are at today's prices, with no inflation." * bool(lineup.case.inflation)
    return Section(
        "costs",
        "What it costs in all",
        f"Costs are present values: money paid later counts for less, by {percent(rate)} a year, so"
        f" that early and late spending can be added up.{prices}"
        if rate
        else f"Costs are added up as the case gives them, with no discounting.{prices}",
        lineup.by_plan(lambda at: _view(lineup, lineup.plans[at])),
    )


def _view(lineup: Lineup, plan: Plan) -> Iterator[Block]:
    kinds = {kind: values for kind, values in plan.cost_by_kind.items() if values.any()}
    if not kinds:
        return
    yield _chart(plan, kinds)
    currency, total = plan.case.currency, np.sum(list(kinds.values()), axis=0)
    scale = charts.money_scale(list(kinds.values()), currency)
    # In billions, a year's small costs would all read as nothing.
    scale = charts.money_scale(1e6, currency) if scale.size > 1e6 else scale
    tonnes = float(plan.collected.sum(axis=0) @ plan.network.layout.weight)

    def row(name: Cell, values: Floats) -> list[str | Cell]:
        decimals = 2 if scale.size > 1 else 0
        figures = (f"{each / scale.size:z,.{decimals}f}" for each in (*values, values.sum()))
        return [name, *figures, money(values.sum() / tonnes, currency) if tonnes else "–"]

    rows = [row(kind_cell(plan.case, kind), values) for kind, values in kinds.items()]
    headers = [f"Kind ({scale.unit})", *period_headers(plan.network.layout), "All"]
    headers.append(plan.case.unit("A tonne"))
    caption = "The last period includes what falls due after the plan ends." * bool(
        kinds.keys() & {"closing", "aftercare"}
    )
    yield Table("", headers, [*rows, row(Cell("Total"), total)], caption, marked=len(rows))


@drawing
def _chart(plan: Plan, kinds: dict[str, Floats]) -> Chart:
    currency = plan.case.currency
    scale = charts.money_scale(list(kinds.values()), currency)
    keys = [Key(*kind_cell(plan.case, kind)[:2]) for kind in kinds]
    traces = [
        charts.columns(
            scale(values), key.colour, (f"{key.text}: {money(each, currency)}" for each in values)
        )
        for key, values in zip(keys, kinds.values(), strict=True)
    ]
    x, y = charts.period_axis(plan.network.layout), charts.axis(f"Cost ({scale.unit})")
    return Chart(
        "Cost by kind and period",
        charts.figure(traces, x, y, barmode="relative"),
        "Below zero is money that comes back." * any((each < 0).any() for each in kinds.values()),
        keys,
    )


def kind_cell(case: Case, kind: str) -> Cell:
    meaning = "repaying loans, with interest" if kind == DEBT_SERVICE else KINDS[kind]
    return Cell(kind.replace("_", " ").capitalize(), kind_colour(kind), case.unit(meaning))


def by_kind(lineup: Lineup) -> Table:
    """The plans side by side."""
    plans = [lineup.plans[at] for at in lineup.drawn]
    sums = {
        kind: [float(np.sum(plan.cost_by_kind.get(kind, 0))) for plan in plans] for kind in KINDS
    }
    rows: list[list[str | Cell]] = [
        [kind_cell(lineup.case, kind), *map(lineup.money, costs)]
        for kind, costs in sums.items()
        if any(costs)
    ]
    rows.append(["Total", *(lineup.money(plan.cost) for plan in plans)])
    headers = ["Kind", *(lineup.names[at] for at in lineup.drawn)]
    return Table("Cost by kind", headers, rows, marked=len(rows) - 1)


def cost_note(plan: Plan) -> str:
    years = counted(plan.network.layout.horizon, "year")
    return f"over {years}" + ", in present value" * bool(plan.case.discount_rate)


def paper_cost(lineup: Lineup) -> Figure:
    plan = lineup.plans[lineup.chosen]
    return Figure("Cost on paper", lineup.money(plan.cost), cost_note(plan))


def key_figures(lineup: Lineup) -> list[Figure]:
    """The cost first."""
    plan = lineup.plans[lineup.chosen]
    currency, network = plan.case.currency, plan.network
    figures = [paper_cost(lineup)]
    if plan.cost_per_tonne is not None:
        each = money(plan.cost_per_tonne, currency)
        note = f"on {mass(plan.case, plan.tonnes)} of waste"
        if plan.case.discount_rate:  # the cost over the tonnes would give another figure
            note = "the steady fee that would pay for it"
        figures.append(Figure(plan.case.unit("Cost a tonne"), each, note))
    figures += _capital(plan)
    waste = network.generation.sum(axis=0) * network.layout.duration

    if not waste.any():
        return figures
    recycled, kept, missed = (
        percent(float(shares @ waste / waste.sum()))
        for shares in (RECYCLING.of(plan), plan.diversion, uncollected(plan))
    )
    note, buries = "of all the waste", bool(network.layout.is_landfill.any())
    if recycled != percent(0):
        more = f"; {kept} is kept out of landfills" * (buries and kept != recycled)
        figures.append(Figure("Recycled or composted", recycled, note + more))
    elif buries:
        more = ", by treating it" * (missed != percent(0))
        figures.append(Figure("Kept out of landfills", kept, note + more))
    return figures + [Figure("Not collected", missed, note)] * (missed != percent(0))


def _capital(plan: Plan) -> Iterator[Figure]:
    layout, currency = plan.network.layout, plan.case.currency
    built = int(plan.ordered[layout.is_option].sum())
    paid = (plan.network.capital * plan.ordered).any(axis=1) & ~layout.is_option
    started = len({layout.decisions[at].name for at in paid.nonzero()[0]})
    if what := [counted(*each) for each in ((built, "build"), (started, "programme")) if each[0]]:
        note = f"for {listed(what)}" + ", not discounted" * bool(plan.case.discount_rate)
        closing = plan.network.by_decision("facilities", plan.network.closing_cost) * plan.ordered
        note += f"; closing takes {money(closing.sum(), currency)} more" * bool(closing.any())
        yield Figure("Capital to find", money(plan.spending.sum(), currency), note)
