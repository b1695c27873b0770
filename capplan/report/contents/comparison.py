"""The scenarios side by side."""

from capplan.methods.compare import Comparison, Outcome
from capplan.report.blocks import Block, Cell, Figure, Opening, Section, Table
from capplan.report.sections import basis, rivals
from capplan.report.sections.costs import ON_PAPER, cost_note
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.words import counted, listed, money, percent


def opening(comparison: Comparison) -> Opening:
    case, plans, outcomes = comparison.case, comparison.plans, comparison.outcomes
    ranked = sorted(plans, key=lambda name: plans[name].cost)
    costs = {name: money(plan.cost, case.currency) for name, plan in plans.items()}
    headline, sentences, figures = "No scenario has a plan.", [], []
    if ranked:
        least, most = ranked[0], ranked[-1]
        figures = [Figure("Cheapest", costs[least], least), Figure("Dearest", costs[most], most)]
        headline = f"Across the scenarios, the cost runs from {costs[least]} to {costs[most]}."
        if len(ranked) == 1:
            headline, figures = f"The only plan, that of {least}, costs {costs[least]}.", []
        sentences.append(f"Costs are on paper, {cost_note(plans[least])}.")
    if moved := [each.name for each in outcomes if comparison.differences(each)]:
        sentences.append(f"What to build changes in {listed(moved)}.")
    if failed := [each.name for each in outcomes if not each.plan]:
        sentences.append(f"There is no plan for {listed(failed)}.")
    unproved = [name for name, plan in plans.items() if plan.status != "optimal"]
    count = ("Scenarios", f"{counted(len(outcomes) - 1, 'scenario')} and the case as it is")
    worst = max(plans.values(), key=lambda plan: plan.gap or 0, default=None)
    return Opening(
        "Scenarios compared",
        basis.title(case),
        headline,
        sentences,
        figures,
        _table(comparison),
        basis.settings(worst, count, case=case) if worst else [count, basis.VERSION],
        case,
        [f"Time ran out, so a cheaper plan may exist for {listed(unproved)}."] * bool(unproved),
        ON_PAPER,
    )


def sections(comparison: Comparison) -> list[Section]:
    lineup, base = _lineup(comparison), comparison.outcomes[0]
    blocks: list[Block] = (
        [_table(comparison), *lineup.left_out()] if lineup.plans else [_table(comparison)]
    )
    if len(lineup.plans) > 1:
        blocks += [rivals.extra_costs(lineup, lineup.names[0]), *rivals.builds_by_plan(lineup)]
    changes = [[row.name, row.set, row.to or "blank"] for row in comparison.case.scenarios]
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
        basis.basis(opening(comparison)),
    ]


def _lineup(comparison: Comparison) -> Lineup:
    return Lineup(list(comparison.plans.values()), list(comparison.plans), noun="scenario")


def _table(comparison: Comparison) -> Table:
    lineup, base = _lineup(comparison), comparison.outcomes[0]

    def row(each: Outcome) -> list[str | Cell]:
        if not (plan := each.plan):
            return [each.name, each.reason or "", "no plan", "–"]
        proved = plan.status == "optimal" or plan.gap is None
        cost = Cell(lineup.money(plan.cost), note="" if proved else f"gap {percent(plan.gap or 0)}")
        if each is base or not base.plan:
            return [each.name, rivals.sentence(f"builds {plan.describe()}"), cost, "–"]
        changes = "; ".join(comparison.differences(each)) or "the same builds"
        against = rivals.change(lineup, plan.cost, base.plan.cost)
        return [each.name, rivals.sentence(changes), cost, against]

    headers = ["Scenario", "Its plan", "Cost on paper", f"Against {base.name}"]
    return Table("", headers, [*map(row, comparison.outcomes)], labels=2)
