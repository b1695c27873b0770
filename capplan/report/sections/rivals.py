"""Plans side by side."""

from collections.abc import Sequence

from capplan.plan.prose import differences, does
from capplan.report import charts
from capplan.report.blocks import Cell, Chart, Key, Table, drawing
from capplan.report.colours import INK
from capplan.report.sections.lineup import Lineup
from capplan.support.result import Record
from capplan.support.words import capitalised, money, percent

NO_PLAN = {"infeasible": "no plan", "time-limit": "not reached", "invalid": "invalid"}


def sentence(text: str) -> str:
    return f"{capitalised(text)}."


def change(lineup: Lineup, cost: float, base: float) -> Cell:
    """Such as `+$1.20 million` above `+0.7%`."""
    if abs(cost - base) <= 1e-9 * abs(base):
        return Cell("the same")
    sign = "+" if cost > base else "-"
    share = sign + percent(abs(cost / base - 1)) if base else ""
    return Cell(sign + money(abs(cost - base), lineup.case.currency), note=share)


def plans_table(lineup: Lineup, notes: Sequence[str] = (), base: int = 0) -> Table:
    first = lineup.plans[base]
    rows: list[list[str | Cell]] = [
        [
            lineup.cell(at, notes[at] if notes else ""),
            sentence(
                does(plan) if at == base else "; ".join(differences(plan, first)) or "the same"
            ),
            lineup.money(plan.cost),
            "–" if at == base else change(lineup, plan.cost, first.cost),
        ]
        for at, plan in enumerate(lineup.plans)
    ]
    name = lineup.names[base].lower().replace("plan ", "plan\N{NO-BREAK SPACE}")
    headers = ["Plan", f"How it differs from {name}", "Cost on paper", f"Against {name}"]
    return Table("", headers, rows, labels=2, marked=lineup.chosen, wordy=True)


def names_table(lineup: Lineup, outcomes: Sequence[Record]) -> Table | None:
    """A line for each plan."""
    columns = {"On paper": [plan.cost for plan in lineup.plans]}
    if outcomes:
        columns["On average"] = [each["cost"]["mean"] for each in outcomes]
    rows = [
        [lineup.cell(at).text, *(lineup.money(costs[at], costs) for costs in columns.values())]
        for at in range(len(lineup.plans))
    ]
    return Table("", ["Plan", *columns], rows, marked=lineup.chosen) if len(rows) > 1 else None


@drawing
def extra_costs(lineup: Lineup, base: str, limit: float | None = None) -> Chart:
    """Against the first plan, since bars from zero would all look alike."""
    first = lineup.plans[0].cost
    costs = [lineup.plans[at].cost for at in lineup.drawn]
    extras, room = [cost - first for cost in costs], [] if limit is None else [limit - first]
    scale = charts.money_scale([*extras, *room], lineup.case.currency)
    texts = (change(lineup, cost, first).text for cost in costs)
    traces = [charts.row_bars(scale(extras), lineup.drawn_colours, texts)]
    x = charts.axis(f"More than {base} ({scale.unit})")
    return Chart(
        f"Cost against {base}",
        charts.rows_figure(traces, len(costs), x, shapes=[*map(charts.upright, scale(room))]),
        legend=[Key("The end of the band", INK, "dashed")] * len(room),
        rows=[
            lineup.cell(at, lineup.money(cost))
            for at, cost in zip(lineup.drawn, costs, strict=True)
        ],
    )
