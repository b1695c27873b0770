"""Plans that are nearly as cheap as the cheapest."""

from capplan.methods.alternatives.names import plan_names
from capplan.methods.alternatives.result import METHODS, Alternatives
from capplan.plan.prose import does, proof
from capplan.report.blocks import Figure, Opening, Section, Text
from capplan.report.sections import band, basis, rivals
from capplan.report.sections.costs import ON_PAPER, cost_note
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.support.advice import Message
from capplan.support.words import counted, percent


def opening(found: Alternatives) -> Opening:
    lineup, best = _lineup(found), found.plans[0]
    figures = [
        Figure("Plan 1 on paper", lineup.money(found.optimum), cost_note(best)),
        Figure("The band ends at", lineup.money(found.limit), "plans up to here count as near"),
    ]
    headline = "No other plan was found that is nearly as cheap."
    if found.schedules > 1:
        headline = f"Of {found.schedules:,} build schedules found, only the cheapest is shown."
    if others := len(found.plans) - 1:
        headline = f"Beside the cheapest, here {'are' if others > 1 else 'is'}"
        headline += f" {counted(others, 'plan')} at nearly the same cost."
        apart = "of the waste is built for or routed differently, on average"
        figures.append(Figure("Between two plans", percent(found.spread[1]), apart))
    return Opening(
        "Alternatives",
        headline,
        [f"Plan 1 {does(best)}.", proof(best), *found.verdicts()],
        figures,
        rivals.plans_table(lineup),
        basis.settings(best, ("Method", f"{METHODS[found.method]}, varying {found.vary}")),
        best.case,
        terms=f"{ON_PAPER} The band is every plan that is nearly as cheap as plan 1.",
        more=[
            Text(Message(*found.notes)),
            *band.judgements(lineup, found),
            *(band.ranges(lineup, found) if found.ranges else ()),
        ],
    )


def sections(found: Alternatives) -> list[Section]:
    lineup = _lineup(found)
    return [band.alternatives(lineup, found), *details(lineup)]


def _lineup(found: Alternatives) -> Lineup:
    return Lineup.numbered(found.plans, titles=plan_names(found.plans))
