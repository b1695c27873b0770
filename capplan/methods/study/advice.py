"""Which plan a study recommends, and why, in sentences drawn from its numbers."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from capplan.prose import differences, period_name, proof
from capplan.result import Record
from capplan.words import counted, extra, listed, money, number, percent

if TYPE_CHECKING:
    from capplan.methods.study.result import Study


def pick(outcomes: list[Record]) -> int:
    """The lowest simulated mean, among the plans that beat the optimum by more than chance."""
    better = [
        index
        for index, outcome in enumerate(outcomes)
        if (high := outcome["difference"]["mean_high"]) is not None
        and high < -1e-9 * abs(outcome["cost"]["mean"])
    ]
    return min(better, key=lambda index: outcomes[index]["cost"]["mean"], default=0)


def sentences(study: "Study") -> Iterator[str]:
    plan, best, chosen = study.plan, study.plans[0], study.recommended
    currency, years = plan.case.currency, counted(plan.network.layout.horizon, "year")
    action = f"build {plan.describe()}" if plan.schedule else "build nothing new"
    yield f"Choose plan {chosen + 1}: {action}."
    if chosen:
        yield (
            f"On paper it costs {money(plan.cost, currency)} over {years}, which is"
            f" {extra(plan.cost, best.cost, currency)} the cheapest plan, plan 1."
            f" Beside that plan, it {listed(differences(plan, best))}."
        )
        if study.beyond_band(chosen):
            yield (
                "That is beyond the band of plans nearly as cheap, so what is said of musts and"
                " choices does not cover it."
            )
    else:
        yield f"On paper it costs {money(plan.cost, currency)} over {years}. {proof(best)}"
    if not study.simulation:
        cause = "The study was interrupted" if study.interrupted else "Time ran out"
        yield f"{cause} before any stress test, so nothing is known of how the plans hold up."
    elif not plan.network.uncertain:
        yield (
            "Nothing in the case varies, so the stress test tells no more."
            " Add weekly variation or ranges to learn how the plans hold up."
        )
    else:
        yield from _stress(study, study.simulation.runs)
    yield from _other_way(study)


def _stress(study: "Study", runs: int) -> Iterator[str]:
    outcome, currency = study.outcomes[study.recommended], study.plan.case.currency
    cost, change = outcome["cost"], outcome["difference"]
    average = f"In {counted(runs, 'simulated future')} it averages {money(cost['mean'], currency)}"
    if study.recommended:
        low, high = (money(-change[end], currency) for end in ("mean_high", "mean_low"))
        margin = f" ({low} to {high}, with 95% confidence)" * (low != high)
        yield f"{average}, which is {money(-change['mean'], currency)} less than plan 1{margin}."
    else:
        yield (
            average + ", and no other plan tested is clearly cheaper" * (len(study.plans) > 1) + "."
        )
    if runs >= 20 and cost["range"] > 1e-9 * abs(cost["mean"]):
        yield f"In 19 futures out of 20 it stays under {money(cost['p95'], currency)}."
    if outcome["unserved"] >= 0.5:
        yield (
            f"In {percent(outcome['unserved_runs'])} of futures some waste finds no outlet,"
            f" {number(outcome['unserved'])} t on average over all futures."
        )
    for target in ("diversion", "emissions"):
        missed = [period[f"{target}_missed"] or 0 for period in outcome["periods"]]
        if (worst := max(missed)) >= 0.05:
            when = period_name(study.plan.network.layout, missed.index(worst))
            yield f"It misses the {target} target of {when} in {percent(worst)} of futures."


def _other_way(study: "Study") -> Iterator[str]:
    best, records = study.plans[0], study.alternatives.plan_records()
    others = [each for each in records[1:] if each["plan"] != study.recommended + 1]
    if others:
        far = max(others, key=lambda each: each["distance"])
        yield (
            f"For a different way, see plan {far['plan']}, which costs"
            f" {extra(far['cost'], best.cost, best.case.currency)} plan 1 on paper."
        )
