"""One plan."""

from capplan.plan import Plan
from capplan.prose import proof
from capplan.report.blocks import Opening, Section
from capplan.report.colours import facility_colours
from capplan.report.sections import basis
from capplan.report.sections.building import builds
from capplan.report.sections.costs import ON_PAPER, cost_note, key_figures
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.words import money


def opening(plan: Plan) -> Opening:
    return Opening(
        "Plan",
        basis.title(plan.case),
        f"Build {plan.describe() if plan.schedule else 'nothing new'}.",
        [
            f"It costs {money(plan.cost, plan.case.currency)} {cost_note(plan)}.",
            proof(plan),
        ],
        key_figures(plan),
        builds(plan, facility_colours(plan.network.layout)),
        basis.settings(plan, *([("Plan file", plan.file.name)] if plan.file else [])),
        plan.case,
        terms=ON_PAPER,
    )


def sections(plan: Plan) -> list[Section]:
    return [*details(Lineup.numbered([plan])), basis.basis(opening(plan))]
