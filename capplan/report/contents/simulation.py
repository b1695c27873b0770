"""Plans under simulation."""

from collections.abc import Iterator

from capplan.methods.simulate.result import Simulation
from capplan.report.blocks import Figure, Opening, Section
from capplan.report.sections import basis, risk, rivals, strain
from capplan.report.sections.building import schedule
from capplan.report.sections.costs import cost_note
from capplan.report.sections.lineup import Lineup
from capplan.result import Record
from capplan.words import counted, number, percent


def opening(simulation: Simulation) -> Opening:
    lineup, outcomes = _lineup(simulation), simulation.to_dict()["results"]
    plan, outcome = lineup.plans[lineup.chosen], outcomes[lineup.chosen]
    mean, futures = lineup.money(outcome["cost"]["mean"]), counted(simulation.runs, "future")
    headline = f"The plan costs {mean} on average."
    if len(lineup.plans) > 1:
        headline = f"{lineup.names[lineup.chosen]} has the lowest average cost, {mean}."
    broken = [
        f"{name} breaks a limit even in an average week: {each['planned_breaches'][0]}"
        for name, each in zip(lineup.names, outcomes, strict=True)
        if each["planned_breaches"]
    ]
    figures = [
        Figure("Cost on paper", lineup.money(plan.cost), cost_note(plan)),
        Figure("Cost on average", mean, f"of {futures}"),
        *risk.bad_future(lineup, simulation, outcome),
    ]
    return Opening(
        "Stress test",
        basis.title(lineup.case),
        headline,
        [*_sentences(lineup, simulation, outcome)],
        figures,
        risk.outcomes_table(lineup, simulation, outcomes),
        basis.settings(lineup.plans[simulation.baseline], *risk.settings(simulation)),
        lineup.case,
        [*risk.warnings(simulation), *broken],
        risk.TERMS,
    )


def sections(simulation: Simulation) -> list[Section]:
    lineup, outcomes = _lineup(simulation), simulation.to_dict()["results"]
    files = {at: file.name for at, file in enumerate(simulation.files) if file}
    notes = [files.get(at, "") for at in range(len(lineup.plans))]
    plans = [rivals.plans_table(lineup, notes, simulation.baseline)] if notes[1:] else []
    return [
        Section("plans", "The plans", "", plans),
        risk.risk(lineup, simulation, outcomes),
        strain.thresholds(lineup, outcomes),
        strain.weeks(lineup, simulation, outcomes),
        strain.causes(lineup, outcomes),
        schedule(lineup),
        basis.basis(opening(simulation)),
    ]


def _lineup(simulation: Simulation) -> Lineup:
    cheapest = int(simulation.costs.mean(axis=1).argmin())
    return Lineup.numbered(simulation.plans, cheapest, "lowest average")


def _sentences(lineup: Lineup, simulation: Simulation, outcome: Record) -> Iterator[str]:
    yield f"It builds {lineup.plans[lineup.chosen].describe()}."
    if lineup.chosen != simulation.baseline:
        difference = outcome["difference"]
        sure = difference["mean_high"] is not None and difference["mean_high"] < 0
        yield (
            f"It saves {lineup.money(-difference['mean'])} against plan {simulation.baseline + 1},"
            f" the cheapest on paper{'' if sure else ', but that could be chance'}."
        )
    if not lineup.plans[0].network.uncertain:
        yield "Nothing in the case varies, so every future is the same."
    if simulation.policy == "fixed" and outcome["breaches"]:
        worst = percent(max(row["weeks"] for row in outcome["breaches"]))
        yield f"It breaks a limit in up to {worst} of a period's weeks, which is not in its cost."
    if outcome["unserved_runs"]:
        yield (
            f"In {percent(outcome['unserved_runs'])} of futures some waste finds no outlet,"
            f" {number(outcome['unserved'])} t on average over all futures."
        )
