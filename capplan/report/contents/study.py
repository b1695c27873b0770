"""A study: the full report."""

import math

from capplan.methods.alternatives.result import METHODS
from capplan.methods.study import Study
from capplan.report.blocks import Figure, Opening, Section
from capplan.report.sections import band, basis, risk, rivals, strain
from capplan.report.sections.costs import ON_PAPER, key_figures
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.words import counted, percent


def opening(study: Study) -> Opening:
    lineup, simulation = _lineup(study), study.simulation
    headline, *sentences = study.recommendation
    figures, table = key_figures(study.plan), rivals.plans_table(lineup, study.reasons())
    if simulation and study.plan.network.uncertain:
        mean = lineup.money(study.outcomes[study.recommended]["cost"]["mean"])
        futures = f"of {counted(simulation.runs, 'simulated future')}"
        figures.insert(1, Figure("Cost on average", mean, futures))
    return Opening(
        "Recommendation",
        basis.title(lineup.case),
        headline,
        sentences,
        figures,
        table,
        _settings(study),
        lineup.case,
        _warnings(study),
        risk.TERMS if simulation else ON_PAPER,
        study.command,
        weeks_of=study.recommended + 1,
    )


def sections(study: Study) -> list[Section]:
    lineup, simulation = _lineup(study), study.simulation
    found = [*details(lineup), band.alternatives(lineup, study.alternatives, study.reasons())]
    if simulation:
        found += [
            risk.risk(lineup, simulation, study.outcomes),
            strain.weeks(lineup, simulation, study.outcomes),
            strain.causes(lineup, study.outcomes),
        ]
    return [*found, basis.basis(opening(study))]


def _lineup(study: Study) -> Lineup:
    return Lineup.numbered(study.plans, study.recommended, "recommended")


def _warnings(study: Study) -> list[str]:
    warnings = ["The study was interrupted, so it may have missed plans."] * study.interrupted
    if study.plans[0].status != "optimal":
        warnings.append(
            "The search for the cheapest plan stopped early, so a cheaper one may exist."
        )
    return warnings + (risk.warnings(study.simulation) if study.simulation else [])


def _settings(study: Study) -> list[tuple[str, str]]:
    asked, found = dict(study.settings), study.alternatives
    seconds = asked["time_limit"] or math.inf
    return basis.settings(
        study.plans[0],
        ("Other plans", f"within {percent(asked['within'])}, by {METHODS[found.method]}"),
        *(risk.settings(study.simulation) if study.simulation else [("Seed", str(asked["seed"]))]),
        ("Solver", f"{asked['solver']}, asked for a gap of {percent(asked['gap'])}"),
        ("Time limit", "none" if math.isinf(seconds) else f"{seconds:g} seconds"),
    )
