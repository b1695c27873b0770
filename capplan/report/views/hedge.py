"""The plan that is best under uncertainty, beside the one that is cheapest on paper."""

from capplan.methods.hedge import Hedge
from capplan.methods.hedge.goal import OBJECTIVES
from capplan.report.blocks import Opening, Section, Text
from capplan.report.sections import basis, bills, hazards, risk, rivals
from capplan.report.sections.building import builds
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.support.advice import Advice, Message


def opening(hedge: Hedge) -> Opening:
    lineup, simulation = _lineup(hedge), hedge.simulation
    outcomes, (headline, *sentences) = simulation.to_dict()["results"], hedge.verdict
    aim = ("Aim", f"the lowest {OBJECTIVES[hedge.goal.minimize]}")
    return Opening(
        "Hedge against uncertainty",
        headline,
        [*sentences, *hazards.worries(simulation, outcomes[hedge.chosen])],
        [
            *risk.figures(lineup, simulation, outcomes),
            *bills.figures(lineup, outcomes[hedge.chosen]),
        ],
        risk.outcomes_table(lineup, simulation, outcomes),
        basis.settings(
            hedge.baseline, aim, ("Method", hedge.goal.method), *risk.settings(simulation)
        ),
        hedge.case,
        risk.warnings(simulation),
        f"The plan from solve is the cheapest on paper. {risk.TERMS}",
        more=[builds(lineup, hedge.plan), _how_found(hedge)],
    )


def sections(hedge: Hedge) -> list[Section]:
    lineup, simulation = _lineup(hedge), hedge.simulation
    outcomes = simulation.to_dict()["results"]
    return [
        Section(
            "plans",
            "The plans",
            "A hedged plan is one that is chosen with the uncertainty in view.",
            [rivals.plans_table(lineup), _how_found(hedge)],
        ),
        *risk.stress_test(lineup, simulation, outcomes, asked=True),
        *details(lineup),
    ]


def _how_found(hedge: Hedge) -> Text:
    reuse = "Save it with {out}, to give to simulate {plan}" + " {policy}" * (
        hedge.goal.policy == "fixed"
    )
    advice = Advice(f"{reuse}.", out="plan.json", plan="plan.json", policy="fixed")
    return Text(Message(*hedge.basis, advice), "note")


def _lineup(hedge: Hedge) -> Lineup:
    plans = hedge.simulation.plans
    names = ["The plan from solve", "The hedged plan" if hedge.chosen else "The plan put forward"]
    return Lineup(plans, names[: len(plans)], hedge.chosen, "recommended")
