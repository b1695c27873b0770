"""One plan."""

from capplan.plan import Plan
from capplan.plan.prose import actions, only_builds, proof, to_do
from capplan.report.blocks import Opening, Section
from capplan.report.sections import basis
from capplan.report.sections.accounts import household_figures
from capplan.report.sections.building import builds, steps
from capplan.report.sections.costs import ON_PAPER, cost_note, key_figures
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.support.words import capitalised, counted

# With more steps than this, the headline names only the first period's.
_MOST_NAMED = 5


def opening(plan: Plan) -> Opening:
    lineup = Lineup.numbered([plan])
    cost, *figures = key_figures(lineup)
    return Opening(
        "Plan",
        capitalised(_headline(plan)) + ".",
        [f"It costs {lineup.money(plan.cost)} {cost_note(plan)}.", proof(plan)],
        [cost, *household_figures(plan), *figures],
        builds(lineup, plan),
        basis.settings(plan, *([("Plan file", plan.file.name)] if plan.file else [])),
        plan.case,
        plan.caveats,
        ON_PAPER,
    )


def _headline(plan: Plan) -> str:
    layout, made = plan.network.layout, steps(plan)
    later = sum(period > made[0][1] for _, period in made)
    if not later or len(made) <= _MOST_NAMED:
        return to_do(plan)
    first = actions(layout, [each for each in plan.schedule if each[1] == made[0][1]])
    if only_builds(layout, plan.schedule):
        return f"{first}, and {later} more later"
    return f"{first}. Later, take {counted(later, 'more step')}"


def sections(plan: Plan) -> list[Section]:
    return details(Lineup.numbered([plan]))
