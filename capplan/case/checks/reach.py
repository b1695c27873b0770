"""Warns of programmes that cannot help, and of targets and rules that cannot be reached."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter

import numpy as np

from capplan.case import links
from capplan.case.checks import rules
from capplan.case.faults import Finding
from capplan.case.schema import OTHER, Case
from capplan.case.text import some
from capplan.support.arrays import Floats
from capplan.support.words import counted, percent


def buried_programmes(case: Case) -> Iterator[Finding]:
    if not case.programmes:
        return
    plants = links.outlets(case, lambda row: row.kind == "treatment")
    buried = defaultdict(list)
    for source, mix, programmes in links.offers(case):
        for index in programmes:
            for stream in case.programmes[index].streams:
                if stream in mix and stream not in plants[source.name]:
                    buried[index, stream].append(source.name)
    for (index, stream), sources in buried.items():
        message = (
            f"'{stream}' from {some(sources)} has no outlet but landfill, so collecting it apart "
            "diverts nothing. Add a plant that accepts it, or a route to one."
        )
        yield Finding("programmes", index, "streams", message)


def long_rules(case: Case) -> Iterator[Finding]:
    named = rules.decisions(case) if case.rules else {}
    for index, rule in enumerate(case.rules):
        count = len({each for name in rule.of for each in named[name]})
        if (rule.at_least or 0) > count:
            message = f"This is {rule.at_least}, but the rule names {counted(count, 'decision')}."
            yield Finding("rules", index, "at_least", f"{message} Lower it, or name more.")


def high_targets(case: Case) -> Iterator[Finding]:
    remedies = {
        "recycling": "raise what is captured, or give the plants their share recycled",
        "diversion": "raise what is collected and captured, or add a plant",
    }
    for target, remedy in remedies.items():
        goals = [links.totals([getattr(row, target)], case)[0] for row in case.periods]
        for index, most in enumerate(most_reached(case, target) if any(goals) else ()):
            if goals[index] > most + 1e-6:
                how = "every programme and " if case.programmes else ""
                message = (
                    f"No plan can reach {percent(goals[index])}: with {how}no limit on capacity, "
                    f"the most is {percent(most)}. Lower it, {remedy}."
                )
                yield Finding("periods", index, target, message)


def most_reached(case: Case, target: str) -> Floats:
    """[period]: a bound on `recycling` or `diversion`, with each tonne on its best path."""
    worth = _best_paths(case, target)
    at = {name: index for index, name in enumerate(links.streams(case))}
    reached, generated = np.zeros((2, len(case.periods)))
    for source, mix, programmes in links.offers(case):
        best = worth[source.name]
        share = best[at[OTHER]] + (target == "diversion")
        for stream, index in mix.items():
            row = case.composition[index]
            offered = (case.programmes[each] for each in programmes)
            added = links.totals((each.capture for each in offered if stream in each.streams), case)
            today, gain = (
                np.array(links.shares(row.captured, case)),
                best[at[stream]] - best[at[OTHER]],
            )
            captured = np.where(gain > 0, np.minimum(today + added, 1), today)
            share = share + gain * captured * links.totals([row.share], case)
        waste = np.array(links.waste(source, case))
        reached += waste * share * links.shares(source.coverage, case)
        generated += waste
    return np.divide(reached, generated, out=np.ones_like(reached), where=generated > 0)


def _best_paths(case: Case, target: str) -> dict[str, Floats]:
    """[stream, period] for each place: the most that a tonne sent from it adds to the measure."""
    streams = {name: index for index, name in enumerate(links.streams(case))}
    shape = (len(streams), len(case.periods))
    worst = np.full(shape, -1.0 * (target == "diversion"))
    facilities = {row.name: row for row in case.facilities}
    yields, onward = links.yields(case), defaultdict(list)
    for route in links.all_routes(case):
        onward[route.origin].append(route.destination)
    sent: dict[str, Floats] = defaultdict(lambda: worst)
    taken: dict[str, Floats] = {}
    for name in TopologicalSorter(onward).static_order():
        sent[name] = np.max([worst, *(taken[each] for each in onward.get(name, ()))], axis=0)
        if not (row := facilities.get(name)):
            continue
        taken[name] = worst.copy()
        for stream in row.accepts or streams:
            recycled, outputs = yields[name].get(stream) or yields[name][None]
            if row.kind == "transfer":
                value = sent[name][streams[stream]]
            elif target == "diversion":
                value = np.full(shape[1], -1.0 * (row.kind == "landfill"))
            else:
                value = np.array(links.totals([recycled], case))
            for output in (case.outputs[index] for index in outputs):
                value = value + sent[name][streams[output.stream]] * links.totals(
                    [output.share], case
                )
            taken[name][streams[stream]] = value
    return sent
