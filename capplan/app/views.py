"""What-ifs beside the base plan, in the blocks of the report."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from capplan.plan import Plan
from capplan.plan.prose import differences, period_name, proof
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Figure, Key, Opening, Panels, Section, Table
from capplan.report.page import fragment
from capplan.report.sections import rivals
from capplan.report.sections.costs import by_kind, cost_note
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.report.views import opening_of, sections_of, view_of
from capplan.support.result import Result
from capplan.support.words import money, number, percent

BASE_NAME, WHAT_IF_NAME = "Base", "What if"
_UNLIKE = (
    "These plans differ in their years, discount rate, currency or units, so their totals do not"
    " measure the same thing."
)


def report(result: Result) -> str:
    opening = opening_of(result)
    return fragment(opening, sections_of(result, opening))


def alone(plan: Plan) -> str:
    """The answer for the base, or for a what-if whose base has no plan."""
    opening = opening_of(plan)
    # Its report would say that the search has stopped, which it may not have.
    if plan.status != "optimal":
        sentences = [each for each in opening.sentences if each != proof(plan)]
        warnings = [*_cautions(Lineup([plan], ["Not proved"])), *opening.warnings]
        opening = replace(opening, sentences=sentences, warnings=warnings)
    return fragment(opening, sections_of(plan, opening))


def beside(base: Plan, plan: Plan) -> str:
    """The answer to a what-if."""
    lineup = Lineup([base, plan], [BASE_NAME, WHAT_IF_NAME], chosen=1)
    alike = _alike(lineup)
    own = view_of(plan).opening(plan)
    sentences = [
        _changes(lineup) if alike else own.headline,
        *_per_household(lineup),
        *[proof(plan)] * (plan.status == "optimal"),
        *_too_close(lineup),
        *_typical(plan),
    ]
    warnings = [*_cautions(lineup), *own.warnings]
    opening = Opening("", _headline(lineup), sentences, _figures(lineup), None, [], None, warnings)
    shown = details(lineup if alike else Lineup([plan], [WHAT_IF_NAME]))
    return fragment(opening, [Section("beside", "Beside the base", "", [*_blocks(lineup)]), *shown])


def side_by_side(plans: Mapping[str, Plan]) -> str:
    lineup = Lineup(list(plans.values()), list(plans))
    name = min(plans, key=lambda each: plans[each].cost)
    headline = f"{name} costs least: {lineup.money(plans[name].cost)} {cost_note(plans[name])}."
    headline = headline if _comparable(lineup) else "These plans cannot be ranked by cost."
    opening = Opening("", headline, _typical(plans[name]), [], None, [], None, [*_cautions(lineup)])
    blocks = [_figures_table(lineup), *_blocks(lineup)]
    return fragment(opening, [Section("kept", "Side by side", "", blocks)])


def in_brief(base: Plan | None, plan: Plan) -> str:
    cost = money(plan.cost, plan.case.currency, [plan.cost, (base or plan).cost])
    if base and _comparable(lineup := Lineup([base, plan], [BASE_NAME, WHAT_IF_NAME])):
        cost += f" ({rivals.change(lineup, plan.cost, base.cost).text})"
    gap = "no bound yet" if plan.gap is None else f"gap {percent(plan.gap)}"
    if plan.status != "optimal":
        return f"{cost}, best so far, {gap}"
    return cost + ", against the best base so far" * bool(base and base.status != "optimal")


def _headline(lineup: Lineup) -> str:
    base, plan = lineup.plans
    cost = money(plan.cost, plan.case.currency, [base.cost, plan.cost])
    if not _comparable(lineup):
        return f"It costs {cost} {cost_note(plan)}."
    if not (change := rivals.change(lineup, plan.cost, base.cost)).text.startswith(("+", "-")):
        return f"It costs {cost}, the same as the base plan."
    way, share = "more" if plan.cost > base.cost else "less", f" ({change.note[1:]})"
    extra = change.text[1:] + share * bool(change.note)
    return f"It costs {cost}, which is {extra} {way} than the base plan."


def _changes(lineup: Lineup) -> str:
    base, plan = lineup.plans
    changes = "; ".join(differences(plan, base))
    if plan.schedule != base.schedule:
        return f"It {changes}."
    return f"It makes the same decisions{f', and {changes}' * bool(changes)}."


def _per_household(lineup: Lineup) -> Iterator[str]:
    base, own = (float(np.mean(plan.books.per_household)) for plan in lineup.plans)
    if _comparable(lineup) and np.isfinite([base, own]).all():
        currency = lineup.case.currency
        yield (
            f"The yearly cost a household averages {money(own, currency)},"
            f" against {money(base, currency)} in the base plan."
        )


def _too_close(lineup: Lineup) -> Iterator[str]:
    """Each cost is proved only to within its gap, so even a restriction can seem to save."""
    cheaper, dearer = sorted(lineup.plans, key=lambda plan: plan.cost)
    margin, size = dearer.gap or 0.0, abs(dearer.cost)
    if _comparable(lineup) and 1e-9 * size < dearer.cost - cheaper.cost <= margin * size:
        yield "The difference in cost is within the solver's gap, so it may be none."


def _typical(plan: Plan) -> list[str]:
    return [typical["note"]] if (typical := plan.typical_figures) else []


def _cautions(lineup: Lineup) -> Iterator[str]:
    if not _comparable(lineup):
        yield _UNLIKE
    for name, plan in zip(lineup.names, lineup.plans, strict=True):
        if plan.status != "optimal":
            gap = "Nothing is proved about cheaper plans yet."
            if plan.gap is not None:
                gap = f"Its gap is {percent(plan.gap)}: a plan may exist that is that much cheaper."
            yield f"{name}: the best plan so far. {gap}"


def _own_figures(lineup: Lineup) -> list[dict[str, Figure]]:
    """Each plan's, as its own report gives them."""
    openings = (view_of(plan).opening(plan) for plan in lineup.plans)
    found = [{figure.label: figure for figure in each.figures} for each in openings]
    for figures, plan in zip(found, lineup.plans, strict=True):
        cost = next(iter(figures.values()))
        among = [each.cost for each in lineup.plans]
        figures[cost.label] = cost._replace(value=money(plan.cost, plan.case.currency, among))
    return found


def _figures(lineup: Lineup) -> list[Figure]:
    base, own = _own_figures(lineup)
    return [
        figure._replace(note=f"{figure.note}\n{BASE_NAME}: {base[label].value}")
        if label in base
        else figure
        for label, figure in own.items()
    ]


def _figures_table(lineup: Lineup) -> Table:
    figures, names = _own_figures(lineup), lineup.names

    def cell(figure: Figure) -> Cell:
        """A note that all the plans share is left out."""
        shared = all(it.get(figure.label, figure).note == figure.note for it in figures)
        return Cell(figure.value, note="" if shared else figure.note)

    rows: list[list[str | Cell]] = [
        [label, *(cell(it[label]) if label in it else "–" for it in figures)]
        for label in dict.fromkeys(label for each in figures for label in each)
    ]
    if _comparable(lineup):
        against = (rivals.change(lineup, it.cost, lineup.plans[0].cost) for it in lineup.plans[1:])
        rows.insert(1, [f"Against {names[0]}", "–", *against])
    return Table("", ["", *names], rows)


def _blocks(lineup: Lineup) -> Iterator[Block]:
    if _comparable(lineup):
        yield _intake(lineup)
    # By name, since an edit can change which decisions and periods there are.
    made = [
        {
            plan.network.layout.decisions[at].label: period_name(plan.network.layout, period)
            for at, period in plan.schedule
        }
        for plan in lineup.plans
    ]
    labels = dict.fromkeys(label for each in made for label in each)
    rows = [[label, *(each.get(label, "–") for each in made)] for label in labels]
    if differing := [row for row in rows if len(set(row[1:])) > 1]:
        caption = "The period in which it is ordered, started or closed. A dash means never."
        yield Table("Decisions that differ", ["Decision", *lineup.names], differing, caption)
    if shared := [row[:2] for row in rows if row not in differing]:
        yield Table("Decisions in common", ["Decision", "Period"], shared, folded=True)
    if _comparable(lineup):
        yield by_kind(lineup)


def _intake(lineup: Lineup) -> Panels:
    plans = {lineup.names[at]: lineup.plans[at] for at in lineup.drawn}
    facilities, unit = lineup.layout.facilities, lineup.case.unit("rate")
    used = [at for at in range(len(facilities)) if any(p.intake[at].any() for p in plans.values())]
    top = 1.05 * max(float(plan.intake.sum(axis=0).max()) for plan in plans.values())

    def chart(name: str, plan: Plan) -> Chart:
        traces = [
            charts.columns(
                charts.numbers(plan.intake[at]),
                lineup.colours[at],
                (f"{facilities[at]}: {number(rate)} {unit}" for rate in plan.intake[at]),
            )
            for at in used
        ]
        x, y = charts.period_axis(plan.network.layout), charts.axis(unit, range=[0, top or 1])
        return Chart(name, charts.figure(traces, x, y, 260, barmode="stack"))

    return Panels(
        "What each facility takes in",
        [chart(*each) for each in plans.items()],
        "Residue and transferred waste count at each place that takes them in.",
        [Key(facilities[at], lineup.colours[at]) for at in used],
    )


def _comparable(lineup: Lineup) -> bool:
    """Whether the costs and rates of the plans measure the same thing."""
    terms = {
        (p.network.layout.horizon, p.case.discount_rate, p.case.currency, p.case.unit("rate"))
        for p in lineup.plans
    }
    return len(terms) == 1


def _alike(lineup: Lineup) -> bool:
    """Whether one layout serves for all the plans, as the report's sections need."""
    first, *others = (
        ([d.key for d in it.decisions], it.periods, [*it.starts], [r.key for r in it.routes])
        for it in (plan.network.layout for plan in lineup.plans)
    )
    stated = {
        (plan.case.inflation, plan.books.loan_rate, plan.case.loan_years) for plan in lineup.plans
    }
    return _comparable(lineup) and len(stated) == 1 and all(each == first for each in others)
