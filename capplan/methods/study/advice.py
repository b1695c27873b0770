"""Which plan a study recommends, and why, in sentences drawn from its numbers."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from capplan.methods.simulate.findings import Findings
from capplan.methods.simulate.wording import TARGETS, backlog
from capplan.network.measures import DIVERSION, EMISSIONS, RECYCLING
from capplan.plan import Plan
from capplan.plan.prose import amount, differences, period_name, proof
from capplan.support.defaults import TIE
from capplan.support.words import counted, extra, listed, money, percent

if TYPE_CHECKING:
    from capplan.methods.study.result import Study

# Plans that cost the same are told apart by a point of a share, or by this share of an amount.
_POINT, _NOTABLE = 0.01, 0.02
_STEADIER = 0.05  # of the standard deviation of cost


def pick(findings: Sequence[Findings]) -> int:
    """The lowest simulated mean, among the plans that beat the optimum by more than chance.

    A saving too small to matter counts only for a plan whose cost is also steadier.
    """
    first = findings[0].cost
    better = {
        index: each.cost["mean"]
        for index, each in enumerate(findings)
        if (each.difference.mean_high or 0) < -1e-9 * abs(each.cost["mean"])
        and (
            -each.difference.mean > TIE * abs(each.cost["mean"])
            or each.cost["sd"] < (1 - _STEADIER) * first["sd"]
        )
    }
    return min(better, key=better.__getitem__, default=0)


def ties(study: "Study") -> tuple[int, ...]:
    costs = [plan.cost for plan in study.plans]
    if study.simulation:
        costs = [each.cost["mean"] for each in study.simulation.findings]
    own = costs[study.recommended]
    same = (at for at, cost in enumerate(costs) if abs(cost - own) <= TIE * abs(own))
    return tuple(at for at in same if at != study.recommended)


def called(study: "Study", index: int) -> str:
    return f"plan {index + 1}, “{study.names[index]}”" if index else "plan 1"


def headline(study: "Study") -> str:
    chosen = study.recommended
    if 0 in study.ties:
        return f"Choose {called(study, chosen)}: it costs the same as plan 1, and is steadier."
    why = "the cheapest" + " found" * (study.plan.status != "optimal")
    if chosen:
        why = "which is the cheapest once weeks and forecasts vary"
    return f"Choose {called(study, chosen)}, {why}."


def on_paper(study: "Study") -> Iterator[str]:
    plan, best = study.plan, study.plans[0]
    currency, years = plan.case.currency, counted(plan.network.layout.horizon, "year")
    cost = f"On paper it costs {money(plan.cost, currency)} over {years}"
    cost += ", in present value" * bool(plan.case.discount_rate)
    if not study.recommended:
        yield f"{cost}. {proof(best)}"
        return
    yield f"{cost}, which is {extra(plan.cost, best.cost, currency)} the cheapest plan, plan 1."
    if 0 not in study.ties:
        yield f"Beside that plan, it {listed(differences(plan, best))}."
    if study.beyond_band(study.recommended):
        yield (
            "That is beyond the band of plans nearly as cheap, so what is said of musts and"
            " choices does not cover it."
        )


def risks(study: "Study") -> Iterator[str]:
    if not study.simulation:
        cause = "The study was interrupted" if study.interrupted else "Time ran out"
        yield f"{cause} before any stress test, so nothing is known of how the plans hold up."
    elif not study.plan.network.uncertain:
        yield (
            "Nothing in the case varies, so the stress test tells no more."
            " Add weekly variation or ranges to learn how the plans hold up."
        )
    else:
        yield from _stress(study, study.simulation.findings[study.recommended])


def _stress(study: "Study", found: Findings) -> Iterator[str]:
    currency, runs = study.case.currency, len(found.costs)
    cost, change, left = found.cost, found.difference, found.left_over
    average = f"In {counted(runs, 'simulated future')} it averages {money(cost['mean'], currency)}"
    varies = cost["range"] > 1e-9 * abs(cost["mean"])
    if runs > 1 and not varies:
        average = f"In every simulated future it costs {money(cost['mean'], currency)}"
    if study.recommended:
        low, high = (money(-(end or 0), currency) for end in (change.mean_high, change.mean_low))
        margin = f" ({low} to {high}, with 95% confidence)" * (low != high)
        margin = ": too little to matter" if 0 in study.ties else margin
        yield f"{average}, which is {money(-change.mean, currency)} less than plan 1{margin}."
    else:
        rest = ", and no other plan tested saves enough to matter" * (len(study.plans) > 1)
        yield f"{average}{rest}."
    if runs >= 20 and varies:
        yield f"In 19 futures out of 20 it stays under {money(cost['p95'], currency)}."
    if left["unserved"] >= 0.5:
        yield (
            f"In {percent(left['unserved_runs'])} of futures some waste finds no outlet,"
            f" {amount(study.case, 't', left['unserved'])} on average over all futures."
        )
    yield from backlog(left, "futures", study.case.unit("t"))
    for target, missed in found.missed.items():
        if (worst := max(missed)) >= 0.05:
            when = period_name(study.plan.network.layout, missed.index(worst))
            others = sum(share > 0 for share in missed) - 1
            also = f", and can miss it in {counted(others, 'other period')}" * bool(others)
            yield f"It misses the {target} target of {when} in {percent(worst)} of futures{also}."


def tie(study: "Study") -> Iterator[str]:
    """Which plans cost the same, and what sets one of them apart."""
    if not study.ties:
        return
    numbers = listed(str(at + 1) for at in sorted((study.recommended, *study.ties)))
    basis = " on average" * bool(study.simulation and study.plan.network.uncertain)
    yield f"Plans {numbers} cost the same{basis}, to within {percent(TIE)}."
    chosen = study.recommended
    other = (
        0 if 0 in study.ties else max(study.ties, key=lambda at: len([*_apart(study, at, chosen)]))
    )
    one, base = (chosen, 0) if other == 0 else (other, chosen)
    yield (
        f"Beside plan {base + 1}, plan {one + 1}"
        f" {listed(differences(study.plans[one], study.plans[base]) or ['is the same'])}."
    )
    apart = listed(_apart(study, one, base))
    yield f"It {apart}." if apart else "Nothing else of note sets them apart."


def _apart(study: "Study", one: int, base: int) -> Iterator[str]:
    """What else than cost a council may choose by."""
    plans, case = (study.plans[one], study.plans[base]), study.case

    def more(amounts: Sequence[float], least: float, words: str = "more less") -> str:
        change = amounts[0] - amounts[1]
        return words.split()[change < 0] if abs(change) > least else ""

    capital = [float(plan.spending.sum()) for plan in plans]
    if word := more(capital, _NOTABLE * max(capital)):
        yield f"needs {money(abs(capital[0] - capital[1]), case.currency)} {word} capital"
    for measure, verb in ((RECYCLING, "recycles"), (DIVERSION, "keeps out of landfills")):
        waste = plans[0].network.generation.sum(axis=0) * plans[0].network.layout.years
        shares = [float(measure.of(plan) @ waste / (waste.sum() or 1)) for plan in plans]
        if more(shares, _POINT):
            yield f"{verb} {percent(shares[0])} of the waste against {percent(shares[1])}"
    emitted = [_emitted(plan) for plan in plans]
    if word := more(emitted, _NOTABLE * max(map(abs, emitted))):
        yield f"emits {amount(case, EMISSIONS.unit, abs(emitted[0] - emitted[1]))} {word}"
    if study.simulation and plans[0].network.uncertain:
        found = study.simulation.findings[one], study.simulation.findings[base]
        spreads = [each.cost["sd"] for each in found]
        if word := more(spreads, _STEADIER * spreads[1]):
            apart = percent(abs(spreads[0] - spreads[1]) / (spreads[1] or spreads[0]))
            yield f"varies {apart} {word} in cost from future to future"
        chances = {
            "leaves waste without an outlet": [it.left_over["unserved_runs"] for it in found]
        }
        for name in found[0].missed.keys() & TARGETS.keys():
            chances[f"misses the {TARGETS[name]}"] = [max(it.missed[name]) for it in found]
        for words, (mine, theirs) in sorted(chances.items()):
            if more((mine, theirs), 5 * _POINT):
                yield f"{words} in {percent(mine)} of futures against {percent(theirs)}"


def _emitted(plan: Plan) -> float:
    return float(plan.emissions @ plan.network.layout.years)


def other_way(study: "Study") -> Iterator[str]:
    best, found = study.plans[0], study.alternatives
    distances = [record["distance"] for record in found.plan_records()]
    pairs = zip(found.plans[1:], distances[1:], strict=True)
    if others := {plan: distance for plan, distance in pairs if plan is not study.plan}:
        far = max(others, key=others.__getitem__)
        yield (
            f"For a different way, see {called(study, study.plans.index(far))}, which costs"
            f" {extra(far.cost, best.cost, best.case.currency)} plan 1 on paper."
        )
