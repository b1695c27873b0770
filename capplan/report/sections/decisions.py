"""What must be decided now, what can wait, and what each decision is worth."""

from collections.abc import Iterator

from capplan.methods.study import Study, briefing
from capplan.methods.study.worth import Worth
from capplan.plan.prose import period_name, subject
from capplan.report.blocks import Block, Cell, Section, Table, Text
from capplan.report.sections.building import steps
from capplan.report.sections.lineup import Lineup
from capplan.report.sections.rivals import sentence
from capplan.support.advice import MORE_TIME, Advice
from capplan.support.defaults import TIE
from capplan.support.words import capitalised, money, percent

_VERBS = {"options": "Order", "programmes": "Start", "facilities": "Close"}


def decisions(lineup: Lineup, study: Study) -> Section:
    blocks: list[Block] = []
    if study.plan.schedule:
        blocks += [Text(" ".join(briefing.decide_now(study))), _when(lineup, study)]
    blocks += _worth(lineup, study)
    if blocks and study.case.scenario_names:
        advice = (
            "To test today's decisions in each of the case's scenarios, run capplan strategies."
        )
        blocks.append(Text(Advice(advice), "note"))
    return Section(
        "decisions",
        "What must be decided now",
        "Only the first period's decisions bind today. Later ones can be planned again when more is"
        " known.",
        blocks,
    )


def _when(lineup: Lineup, study: Study) -> Table:
    plan, layout, rows = study.plan, lineup.layout, []
    for members, period in steps(plan):
        group = [layout.decisions[at] for at in members]
        capital = sum(plan.network.capital[at, period] for at in members)
        agree = sum(other.ordered[members, period].all() for other in study.plans)
        name = f"{_VERBS[group[0].table]} {subject(plan.case, group)}"
        when = period_name(layout, period)
        row: list[str | Cell] = [
            lineup.decision(members[0])._replace(text=name),
            capitalised(when) if layout.stated[period] else Cell("Now", note=when),
            money(capital, plan.case.currency) if capital else "–",
            f"{agree} of {len(study.plans)}",
        ]
        rows.append(row)
    headers = ["Decision", "Due", "Capital", "Plans that do so then"]
    return Table(f"When each decision of plan {study.recommended + 1} is due", headers, rows)


def _worth(lineup: Lineup, study: Study) -> Iterator[Block]:
    best = study.plans[0]

    def extra(worth: Worth) -> Cell:
        if worth.extra_cost is None:
            return Cell("no plan" if worth.status == "infeasible" else "not reached")
        most, share = (
            money(worth.extra_cost, best.case.currency),
            worth.extra_cost / (abs(best.cost) or 1),
        )
        if worth.status != "optimal":
            least = money(worth.least_extra_cost or 0, best.case.currency)
            return Cell(f"up to +{most}", note=f"at least +{least}")
        return Cell(f"+{most}", note=f"+{percent(share)}" + ", a tie" * (share <= TIE))

    def instead(worth: Worth) -> str:
        if worth.status == "infeasible":
            return "Nothing else keeps the case's limits."
        return sentence("; ".join(worth.differences)) if worth.differences else "–"

    rows: list[list[str | Cell]] = [
        [briefing.worth_subject(best, each), instead(each), extra(each)] for each in study.worth
    ]
    if rows:
        yield Table(
            "What each decision is worth",
            ["Without", "The best plan then", "Extra cost"],
            rows,
            "Each decision of plan 1 is forbidden in turn, and all else is planned afresh. The"
            " extra costs are on paper, and do not add up, since decisions depend on each other.",
            labels=2,
            wordy=True,
        )
    if any(each.status not in ("optimal", "infeasible") for each in study.worth):
        yield Text(MORE_TIME, "note")
