"""The plan that is best under uncertainty, beside the one that is cheapest on paper."""

from capplan.methods.hedge import Hedge
from capplan.methods.hedge.goal import OBJECTIVES
from capplan.prose import without_flags
from capplan.report.blocks import Figure, Opening, Section, Text
from capplan.report.sections import basis, risk, rivals, strain
from capplan.report.sections.costs import cost_note
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.words import counted


def opening(hedge: Hedge) -> Opening:
    lineup, simulation = _lineup(hedge), hedge.simulation
    outcomes, (headline, *sentences) = simulation.to_dict()["results"], hedge.verdict
    futures = counted(simulation.runs, "future")
    figures = [
        Figure("Cost on paper", lineup.money(hedge.plan.cost), cost_note(hedge.plan)),
        Figure("Cost on average", lineup.money(hedge.cost["mean"]), f"of {futures}"),
        *risk.bad_future(lineup, simulation, outcomes[hedge.chosen]),
    ]
    aim = ("Aim", f"the lowest {OBJECTIVES[hedge.goal.minimize]}")
    return Opening(
        "Hedge against uncertainty",
        basis.title(hedge.case),
        headline,
        [*filter(None, map(without_flags, sentences))],
        figures,
        risk.outcomes_table(lineup, simulation, outcomes),
        basis.settings(
            hedge.baseline, aim, ("Method", hedge.goal.method), *risk.settings(simulation)
        ),
        hedge.case,
        risk.warnings(simulation),
        f"The plan from solve is the cheapest on paper. {risk.TERMS}",
    )


def sections(hedge: Hedge) -> list[Section]:
    lineup, simulation = _lineup(hedge), hedge.simulation
    outcomes = simulation.to_dict()["results"]
    return [
        Section(
            "plans",
            "The plans",
            "A hedged plan is one that is chosen with the uncertainty in view.",
            [rivals.plans_table(lineup), Text(without_flags(" ".join(hedge.basis)), "note")],
        ),
        risk.risk(lineup, simulation, outcomes),
        strain.weeks(lineup, simulation, outcomes),
        strain.causes(lineup, outcomes),
        *details(lineup),
        basis.basis(opening(hedge)),
    ]


def _lineup(hedge: Hedge) -> Lineup:
    plans = hedge.simulation.plans
    names = ["The plan from solve", "The hedged plan" if hedge.chosen else "The plan put forward"]
    return Lineup(plans, names[: len(plans)], hedge.chosen, "recommended")
