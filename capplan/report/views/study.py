"""A study: the full report."""

import math

from capplan.methods.alternatives.result import METHODS
from capplan.methods.study import Study, advice
from capplan.report.blocks import Opening, Section
from capplan.report.sections import band, basis, risk, rivals
from capplan.report.sections.accounts import household_figures
from capplan.report.sections.costs import ON_PAPER, key_figures
from capplan.report.sections.decisions import decisions
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.report.sections.need import need
from capplan.support.words import percent

# The council's questions, in their order. The other sections follow as details.
_ORDER = ("need", "schedule", "accounts", "alternatives", "risk", "drivers", "decisions")


def opening(study: Study) -> Opening:
    lineup, simulation = _lineup(study), study.simulation
    briefing = [(heading, " ".join(said)) for heading, said in study.briefing.items()]
    figures = key_figures(lineup)
    if simulation and study.plan.network.uncertain:
        figures[:1] = risk.figures(lineup, simulation, study.outcomes)[:2]
    if household := household_figures(study.plan):
        # It says more to a council than the cost of a tonne, and one row of figures is enough.
        each = study.case.unit("Cost a tonne")
        figures = [figures[0], *household, *(it for it in figures[1:] if it.label != each)]
    return Opening(
        "Briefing",
        advice.headline(study),
        [said for _, said in briefing],
        figures,
        rivals.names_table(lineup, study.outcomes if study.plan.network.uncertain else []),
        _settings(study),
        lineup.case,
        [*study.plan.caveats, *_warnings(study)],
        risk.TERMS if simulation else ON_PAPER,
        study.command,
        weeks_of=study.recommended + 1,
        briefing=briefing,
    )


def sections(study: Study) -> list[Section]:
    lineup, simulation = _lineup(study), study.simulation
    found = [
        need(lineup, study.need, study.briefing.get("The need", ())),
        *details(lineup),
        band.alternatives(lineup, study.alternatives, study.reasons(), advice.tie(study)),
        *(risk.stress_test(lineup, simulation, study.outcomes) if simulation else ()),
        decisions(lineup, study),
    ]
    return sorted(found, key=lambda section: (*_ORDER, section.name).index(section.name))


def _lineup(study: Study) -> Lineup:
    return Lineup.numbered(study.plans, study.recommended, "recommended", study.names)


def _warnings(study: Study) -> list[str]:
    warnings = ["The study was interrupted, so it may have missed plans."] * study.interrupted
    if study.plans[0].status != "optimal":
        warnings.append(
            "The search for the cheapest plan stopped early, so a cheaper one may exist."
        )
    if study.recommended:
        warnings += [
            f"Plan 1: {caveat}"
            for caveat in study.plans[0].caveats
            if caveat not in study.plan.caveats
        ]
    return warnings + (risk.warnings(study.simulation) if study.simulation else [])


def _settings(study: Study) -> list[tuple[str, str]]:
    asked, found = dict(study.settings), study.alternatives
    seconds = asked["time_limit"] or math.inf
    return basis.settings(
        study.plans[0],
        (
            "Other plans",
            f"within {percent(asked['within'])}, by {METHODS[found.method]}, varying {found.vary}",
        ),
        *(risk.settings(study.simulation) if study.simulation else [("Seed", str(asked["seed"]))]),
        ("Solver", f"{asked['solver']}, asked for a gap of {percent(asked['gap'])}"),
        ("Time limit", "none" if math.isinf(seconds) else f"{seconds:g} seconds"),
    )
