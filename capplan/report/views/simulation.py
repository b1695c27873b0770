"""Plans under simulation."""

from collections.abc import Iterator

from capplan.methods.simulate.result import Simulation
from capplan.methods.simulate.wording import worst_misses
from capplan.plan.prose import does, proof
from capplan.report.blocks import Block, Bullets, Figure, Opening, Section, Table
from capplan.report.sections import basis, bills, hazards, risk, rivals, strain
from capplan.report.sections.building import schedule
from capplan.report.sections.lineup import Lineup
from capplan.support.result import Record
from capplan.support.words import counted, listed, percent


def opening(simulation: Simulation) -> Opening:
    lineup, outcomes = _lineup(simulation), simulation.to_dict()["results"]
    outcome = outcomes[lineup.chosen]
    figures = risk.figures(lineup, simulation, outcomes)
    mean = figures[1].value
    misses = worst_misses([outcome])
    verb = "misses" if all(shares == [1] for shares in misses.values()) else "can miss"
    headline = f"The plan costs {mean} on average"
    if len(lineup.plans) > 1:
        headline = f"{lineup.names[lineup.chosen]} has the lowest average cost, {mean}"
    headline += f", but {verb} the {' and the '.join(misses)}." if misses else "."
    broken = [
        _misfit(name, each["planned_breaches"])
        for name, each in zip(lineup.names, outcomes, strict=True)
        if each["planned_breaches"]
    ]
    figures[2:2] = (
        Figure(f"Misses the {words} in", percent(share), "of futures, in its worst period")
        for words, (share,) in misses.items()
    )
    return Opening(
        "Stress test",
        headline,
        [*_sentences(lineup, simulation, outcome)],
        [*figures, *bills.figures(lineup, outcome)],
        risk.outcomes_table(lineup, simulation, outcomes),
        basis.settings(lineup.plans[simulation.baseline], *risk.settings(simulation)),
        lineup.case,
        [*risk.warnings(simulation), *broken],
        risk.TERMS,
        more=[
            *_plans(simulation, lineup),
            Bullets("Limits that it breaks", [*hazards.breaches(outcome)]),
            *(strain.thresholds(lineup, outcomes).blocks if outcome["thresholds"] else ()),
        ],
    )


def sections(simulation: Simulation) -> list[Section]:
    lineup, outcomes = _lineup(simulation), simulation.to_dict()["results"]
    plans = _plans(simulation, lineup)
    if broken := [
        [name, message]
        for name, each in zip(lineup.names, outcomes, strict=True)
        for message in each["planned_breaches"]
    ]:
        plans.append(Table("Limits broken in an average week", ["Plan", "What"], broken, labels=2))
    return [
        Section("plans", "The plans", "", plans),
        *risk.stress_test(lineup, simulation, outcomes, asked=True),
        schedule(lineup),
    ]


def _plans(simulation: Simulation, lineup: Lineup) -> list[Block]:
    files = {at: file.name for at, file in enumerate(simulation.files) if file}
    notes = [
        f"{files.get(at, '')}{f' without {listed(names)}' if names else ''}".strip()
        for at, names in enumerate(plan.network.forbidden for plan in lineup.plans)
    ]
    return [rivals.plans_table(lineup, notes, simulation.baseline)] if notes[1:] else []


def _misfit(name: str, breaches: list[str]) -> str:
    first, *others = breaches
    rest = f" The details list this and {len(others):,} more under “The plans”." * bool(others)
    return f"{name} breaks {counted(len(breaches), 'limit')} even in an average week: {first}{rest}"


def _lineup(simulation: Simulation) -> Lineup:
    cheapest = int(simulation.costs.mean(axis=1).argmin())
    return Lineup.numbered(simulation.plans, cheapest, "lowest average")


def _sentences(lineup: Lineup, simulation: Simulation, outcome: Record) -> Iterator[str]:
    plan = lineup.plans[lineup.chosen]
    yield f"It {does(plan)}."
    if plan.network.forbidden:
        yield f"It goes without {listed(plan.network.forbidden)}."
    if (base := lineup.plans[simulation.baseline]).bound is not None and base.status != "optimal":
        yield f"Of plan {simulation.baseline + 1} on paper: " * (base is not plan) + proof(base)
    yield from hazards.worries(simulation, outcome)
    if lineup.chosen != simulation.baseline:
        difference = outcome["difference"]
        sure = difference["mean_high"] is not None and difference["mean_high"] < 0
        yield (
            f"It saves {lineup.money(-difference['mean'])} against plan {simulation.baseline + 1},"
            f" the cheapest on paper{'' if sure else ', but that could be chance'}."
        )
    if not lineup.plans[0].network.uncertain:
        yield "Nothing in the case varies, so every future is the same."
