"""A study: the plans, how they held up, and the recommendation."""

from capplan.methods.alternatives.result import METHODS
from capplan.methods.study import Study
from capplan.report.terminal.alternatives import show_spread, show_verdicts
from capplan.report.terminal.plan import show_builds, show_cost, show_title
from capplan.report.terminal.style import bullets, heading, say, table
from capplan.words import counted, money, percent


def show_study(study: Study) -> None:
    best, found = study.plans[0], study.alternatives
    currency = best.case.currency
    show_title(best)
    heading("The cheapest plan on paper")
    show_cost(best)
    say()
    show_builds(best)

    heading(f"Other plans, up to {money(found.limit, currency)}")
    say(f"For a case of this size: {METHODS[found.method]}, varying {found.vary}.")
    say(" ".join(found.notes))
    for record, reasons in zip(study.candidate_records()[1:], study.reasons()[1:], strict=True):
        say(f"Plan {record['plan']}: {money(record['cost'], currency)}, {reasons}")
        bullets(record["differences"])
    show_spread(found)
    show_verdicts(found)

    if study.simulation:
        heading(f"Stress test: {counted(study.simulation.runs, 'simulated future')}, week by week")
        rows = [
            [
                f"{number}{' *' * (number == study.recommended + 1)}",
                *(
                    money(cost, currency)
                    for cost in (plan.cost, each["cost"]["mean"], each["cost"]["p95"])
                ),
                percent(each["cheapest"]),
            ]
            for number, (plan, each) in enumerate(zip(study.plans, study.outcomes, strict=True), 1)
        ]
        table(["Plan", "On paper", "Average", "19 in 20 under", "Cheapest in"], rows)
    heading("Recommendation")
    say(" ".join(study.recommendation))
