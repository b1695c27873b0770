"""Cost against emissions, recycling or diversion, and the price of each step."""

from itertools import pairwise

from capplan.methods.frontier import Frontier
from capplan.plan.prose import does
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Figure, Key, Opening, Section, Table, drawing
from capplan.report.colours import ACCENT, PALE
from capplan.report.sections import basis, rivals
from capplan.report.sections.building import decisions_by_plan
from capplan.report.sections.costs import ON_PAPER, cost_note
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.support.words import decimals_apart, extra, money, number

NOT_PROVED = "not proved"


def opening(found: Frontier) -> Opening:
    lineup, first, last = _lineup(found), found.points[0], found.points[-1]
    least, values = lineup.money(first.plan.cost), _values(found)
    cheapest = "The cheapest plan" + " found" * (not first.proved)
    sentences = [f"{cheapest} costs {least} {cost_note(first.plan)}."]
    headline = f"No plan does better on {found.of} than the cheapest, at {values[0]}."
    if not found.complete:
        headline = f"The search stopped with only one plan priced, at {values[0]}."
    figures = []
    if len(found.points) > 1:
        more = extra(last.plan.cost, first.plan.cost, found.case.currency).removesuffix(" than")
        more += f" ({NOT_PROVED})" * (not (first.proved and last.proved))
        headline = f"Raising {found.of} from {values[0]} to {values[-1]} costs {more}."
        if unit := found.measure.unit:
            gain = number(abs(last.value - first.value))
            headline = f"Cutting {found.of} by {gain} {unit} costs {more}."
        if found.complete:
            sentences.append(
                f"No plan within the case's limits does better on {found.of} than plan"
                f" {len(found.points)}, and each is proved the cheapest that does as well."
            )
        figures = _prices_from_first(found)
    widest = max(found.plans, key=lambda plan: 1.0 if plan.gap is None else plan.gap)
    return Opening(
        f"Cost against {found.of}",
        headline,
        sentences,
        figures,
        steps_table(found),
        basis.settings(widest, ("Measure", f"{found.of}, over the whole horizon, undiscounted")),
        found.case,
        [] if found.complete else found.notes,
        f"{ON_PAPER} {_meaning(found)}",
    )


def sections(found: Frontier) -> list[Section]:
    return [section(found), *details(_lineup(found))]


def section(found: Frontier) -> Section:
    """The chart, the steps and each plan's decisions."""
    blocks: list[Block] = [chart(found), steps_table(found), *decisions_by_plan(_lineup(found))]
    return Section(
        "frontier",
        f"What {'more' if found.measure.more_is_better else 'lower'} {found.of} would cost",
        f"Each plan is the cheapest for a target between the cheapest plan's {found.of} and the"
        " best that the case's limits allow. Other plans may lie between them.",
        blocks if len(found.points) > 1 else [steps_table(found)],
    )


def steps_table(found: Frontier) -> Table:
    lineup, values, points = _lineup(found), _values(found), found.points
    costs = [plan.cost for plan in found.plans]
    rows: list[list[str | Cell]] = []
    for at, point in enumerate(points):
        said = "; ".join(point.differences) if at else does(point.plan)
        cost = Cell(lineup.money(costs[at], costs), note=NOT_PROVED * (not point.proved))
        notes = [_per(found)] + [NOT_PROVED] * (not (point.proved and points[at - 1].proved))
        price = Cell(_price(found, at), note=", ".join(notes)) if at else "–"
        said = rivals.sentence(said or "small changes to its flows")
        rows.append([f"Plan\N{NO-BREAK SPACE}{at + 1}", said, values[at], cost, price])
    headers = ["Plan", "What changes from the plan before", found.of.capitalize(), "Cost on paper"]
    return Table("", [*headers, "Price of the step"], rows, labels=2, wordy=True)


@drawing
def chart(found: Frontier) -> Chart:
    points, unit, values = found.points, found.measure.unit, _values(found)
    costs, amounts = [each.plan.cost for each in points], [each.value for each in points]
    across = charts.scale(amounts, f"* {unit}") if unit else charts.Scale(0.01, "% of all waste")
    up = charts.money_scale(costs, found.case.currency)
    x, y = across(amounts), up(costs)
    texts = [
        f"Plan {at + 1}: {values[at]} for {money(costs[at], found.case.currency, costs)}"
        + (f". The step costs {_price(found, at)} {_per(found)}" if at else "")
        for at in range(len(points))
    ]
    symbols = ["circle" if each.proved else "circle-open" for each in points]
    dots = charts.marks(x, y, color=ACCENT, size=11, symbol=symbols) | charts.hover(texts)
    dots |= {"mode": "markers+text", "textposition": "top left", "cliponaxis": False}
    dots["text"] = [str(at + 1) for at in range(len(points))]
    joins = charts.line(y, PALE, x=x, line={"color": PALE, "width": 2, "dash": "dot"})
    order = True if found.measure.more_is_better else "reversed"
    return Chart(
        f"Cost against {found.of}",
        charts.figure(
            [joins, dots],
            charts.axis(f"{found.of.capitalize()} ({across.unit})", autorange=order),
            charts.axis(f"Cost on paper ({up.unit})", rangemode="normal"),
        ),
        "Plans to the right are greener, and a steeper step is dearer. The axes need not start at"
        " zero, and the dotted line only joins the plans.",
        [Key("Not proved", ACCENT, "ring")] * ("circle-open" in symbols),
    )


def _prices_from_first(found: Frontier) -> list[Figure]:
    """Not of single steps, since a cheap one may lie beyond a dear one."""
    first, *others = found.points
    prices = {place: found.price(first, point) for place, point in enumerate(others, 2)}
    ends = {min(prices, key=prices.__getitem__): "Best value", len(found.points): "All the way"}
    per = _per(found) + f", {NOT_PROVED}" * (not all(each.proved for each in found.points))
    return [
        Figure(label, money(prices[at], found.case.currency), f"{per}, plan 1 to plan {at}")
        for at, label in ends.items()
    ]


def _lineup(found: Frontier) -> Lineup:
    return Lineup.numbered(found.plans, 0, "cheapest")


def _values(found: Frontier) -> list[str]:
    """With the digits that tell them apart."""
    unit = found.measure.unit
    values = [each.value * (1 if unit else 100) for each in found.points]
    texts = [number(each) if unit else f"{each:z.1f}" for each in values]
    if any(one == other for one, other in pairwise(texts)):
        texts = [f"{each:z,.{decimals_apart(values)}f}" for each in values]
    return [f"{each} {unit}" if unit else f"{each}%" for each in texts]


def _price(found: Frontier, at: int) -> str:
    return money(found.price(found.points[at - 1], found.points[at]), found.case.currency)


def _per(found: Frontier) -> str:
    return f"per {found.measure.unit or 'percentage point'}"


def _meaning(found: Frontier) -> str:
    years = "over the whole horizon"
    price = "A step's price is its extra cost divided by what it gains, which is not discounted."
    if not found.measure.unit:
        return f"{found.of.capitalize()} is a share of all the waste generated {years}. {price}"
    below = " Below zero, more is avoided than emitted." * (found.points[-1].value < 0)
    return f"Emissions are the total {years}, in metric tonnes.{below} {price}"
