"""The scenarios side by side."""

from collections.abc import Iterator

from capplan.errors import InfeasibleError
from capplan.methods.compare import Comparison, Outcome
from capplan.plan.prose import decided, does
from capplan.report.blocks import Block, Bullets, Cell, Figure, Opening, Section, Table
from capplan.report.sections import basis, rivals
from capplan.report.sections.building import decisions_by_plan
from capplan.report.sections.costs import ON_PAPER, by_kind, cost_note
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.support.words import counted, listed, percent


def opening(comparison: Comparison) -> Opening:
    case, plans, outcomes = comparison.case, comparison.plans, comparison.outcomes
    lineup = _lineup(comparison)
    ranked = sorted(plans, key=lambda name: plans[name].cost)
    costs = {name: lineup.money(plan.cost) for name, plan in plans.items()}
    headline, sentences, figures = "No scenario has a plan.", [], []
    if ranked:
        least, most = ranked[0], ranked[-1]
        figures = [Figure("Cheapest", costs[least], least), Figure("Dearest", costs[most], most)]
        headline = f"Across the scenarios, the cost runs from {costs[least]} to {costs[most]}."
        if costs[least] == costs[most]:
            headline = f"Every scenario that has a plan costs {costs[least]}."
        if len(ranked) == 1:
            headline, figures = f"The only plan, that of {least}, costs {costs[least]}.", []
        sentences.append(f"Costs are on paper, {cost_note(plans[least])}.")
        if all(plan.status == "optimal" for plan in plans.values()):
            gap = max(plan.gap or 0.0 for plan in plans.values())
            within = f", to within {percent(gap)}" * (gap >= 5e-7)
            sentences.append(f"Each is proved to be the least{within}.")
    if not case.scenarios:
        sentences.append(
            "This case has no scenarios. Add rows to its scenarios table, such as"
            f" name: more-waste, set: sources.{case.sources[0].name}.generation, to: a new rate."
        )
    if moved := [each.name for each in outcomes if comparison.differences(each)]:
        builds = all(plan.network.layout.is_option.all() for plan in plans.values())
        sentences.append(f"What to {'build' if builds else 'do'} changes in {listed(moved)}.")
    if failed := [each.name for each in outcomes if not each.plan]:
        sentences.append(f"There is no plan for {listed(failed)}.")
    unproved = [name for name, plan in plans.items() if plan.status != "optimal"]
    count = ("Scenarios", f"{counted(len(outcomes) - 1, 'scenario')} and the case as it is")
    worst = max(plans.values(), key=lambda plan: plan.gap or 0, default=None)
    return Opening(
        "Scenarios compared",
        headline,
        sentences,
        figures,
        _table(comparison),
        basis.settings(worst, count, case=case) if worst else [count, basis.VERSION],
        case,
        [f"Time ran out, so a cheaper plan may exist for {listed(unproved)}."] * bool(unproved),
        ON_PAPER,
        more=[*_failures(comparison)],
    )


def sections(comparison: Comparison) -> list[Section]:
    lineup, base = _lineup(comparison), comparison.outcomes[0]
    blocks: list[Block] = [_table(comparison), *_failures(comparison)]
    if lineup.plans:
        blocks += [*lineup.left_out(), by_kind(lineup)]
    if len(lineup.plans) > 1:
        blocks += [rivals.extra_costs(lineup, lineup.names[0]), *decisions_by_plan(lineup)]
    changes = [
        [
            row.name,
            row.set,
            row.to or "blank" if row.times is None else f"{row.times:g} times as much",
        ]
        for row in comparison.case.scenarios
    ]
    if changes:
        blocks.append(
            Table("What each scenario changes", ["Scenario", "Sets", "To"], changes, labels=3)
        )
    return [
        Section(
            "scenarios",
            "The scenarios side by side",
            f"A scenario is a set of changes to the case, and {base.name} is the case as it is."
            " Each has its own cheapest plan, made as if that scenario were known in advance.",
            blocks,
        ),
        *(details(lineup) if lineup.plans else []),
    ]


def _failures(comparison: Comparison) -> Iterator[Block]:
    for each in comparison.outcomes:
        if isinstance(error := each.error, InfeasibleError):
            remedies = (shortfall.message for shortfall in error.shortfalls)
            yield Bullets(f"{each.name}: no plan", [error.reason, *remedies])
        elif error:
            yield Bullets(f"{each.name}: {rivals.NO_PLAN[each.status]}", [str(error)])


def _lineup(comparison: Comparison) -> Lineup:
    return Lineup(list(comparison.plans.values()), list(comparison.plans), noun="scenario")


def _table(comparison: Comparison) -> Table:
    lineup, base = _lineup(comparison), comparison.outcomes[0]

    def row(each: Outcome) -> list[str | Cell]:
        if not (plan := each.plan):
            return [each.name, "", rivals.NO_PLAN[each.status], "–", "–"]
        proved = plan.status == "optimal" or plan.gap is None
        cost = Cell(lineup.money(plan.cost), note="" if proved else f"gap {percent(plan.gap or 0)}")
        price = "–" if plan.cost_per_tonne is None else lineup.money(plan.cost_per_tonne)
        if each is base or not base.plan:
            return [each.name, rivals.sentence(does(plan)), cost, "–", price]
        changes = (
            "; ".join(comparison.differences(each)) or f"the same {decided(plan.network.layout)}s"
        )
        against = rivals.change(lineup, plan.cost, base.plan.cost)
        return [each.name, rivals.sentence(changes), cost, against, price]

    headers = ["Scenario", "Its plan", "Cost on paper", f"Against {base.name}"]
    headers.append(comparison.case.unit("A tonne"))
    return Table("", headers, [*map(row, comparison.outcomes)], labels=2, wordy=True)
