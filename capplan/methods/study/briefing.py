"""A council's questions, each answered in a few sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from capplan.methods.simulate.wording import TARGETS
from capplan.methods.study import advice
from capplan.methods.study.worth import Worth
from capplan.plan import Plan
from capplan.plan.prose import actions, amount, period_name, subject, to_do, together, year_name
from capplan.support.words import abridged, capitalised, counted, extra, listed, money, percent

if TYPE_CHECKING:
    from capplan.methods.study.result import Study

# More would not fit on one page.
_MOST_NAMED = 10


def answers(study: "Study") -> dict[str, list[str]]:
    said = {
        "The need": the_need(study),
        "The plan": [f"{capitalised(_in_short(study.plan))}."],
        "What it costs": (*advice.on_paper(study), *_yearly(study.plan)),
        "Other choices": (*advice.tie(study), *advice.other_way(study), *strategies(study)),
        "The risks": advice.risks(study),
        "To decide now": (*decide_now(study), *_most_valuable(study)),
    }
    return {heading: found for heading, sentences in said.items() if (found := [*sentences])}


def the_need(study: "Study") -> Iterator[str]:
    if not (need := study.need):
        return
    case, best, layout = study.case, study.plans[0], need.operation.network.layout
    first, *_, last = need.year_records() * 2

    def when(year: int) -> str:
        return year_name(case, year - case.first_year)

    waste = [amount(case, case.rate_unit, each["waste"]) for each in (first, last)]
    yield (
        f"There are {waste[0]} of waste to deal with"
        + f" in {when(first['year'])}, and {waste[1]} in {when(last['year'])}" * (len({*waste}) > 1)
        + "."
    )
    made = need.operation.network.generation[:, 0].sum()
    if first["waste"] < 0.9995 * made:
        left = amount(case, case.rate_unit, made - first["waste"])
        yield f"Another {left} are not collected in {when(first['year'])}."
    events = [(year, f"{name} is full in") for name, year in need.space_runs_out.items()]
    events += [
        (year, f"the {TARGETS[it]} is missed from") for it, year in need.targets_missed.items()
    ]
    if year := need.outlets_run_out:
        events.append((year, "some waste has nowhere to go from"))
    nothing = "If nothing is " + ("built" if layout.is_option.all() else "built or started")
    if events:
        yield f"{nothing}, {abridged([f'{it} {when(year)}' for year, it in sorted(events)], 5)}."
    elif layout.decisions:
        yield f"{nothing}, no space runs out, and all the waste has somewhere to go."
    if last["unserved"]:
        yield f"By {when(last['year'])}, {percent(last['unserved'] / last['waste'])} has no outlet."
    elif last["to_unlimited_outlets"] > first["to_unlimited_outlets"] + 0.1 * last["waste"] > 0:
        used = np.flatnonzero((need.received * need.unlimited)[:, -1] > 0)
        yield (
            f"By {when(last['year'])}, {percent(last['to_unlimited_outlets'] / last['waste'])} of"
            f" the waste depends on {abridged([layout.facilities[at] for at in used])}."
        )
    if need.cost is not None and need.cost > best.cost + best.rounding:
        yield f"Doing nothing costs {extra(need.cost, best.cost, case.currency)} the cheapest plan."


def _in_short(plan: Plan) -> str:
    layout, schedule = plan.network.layout, plan.schedule
    if len(together(layout.decisions[at] for at, _ in schedule)) <= _MOST_NAMED:
        return to_do(plan)
    first = [each for each in schedule if each[1] == schedule[0][1]][:_MOST_NAMED]
    return f"{actions(layout, first)}, and {counted(len(schedule) - len(first), 'more decision')}"


def _yearly(plan: Plan) -> Iterator[str]:
    case, books = plan.case, plan.books

    def course(values: np.ndarray) -> str:
        first, last = (money(values[year], case.currency) for year in (0, -1))
        if np.ptp(values) < 0.005:
            return f"{first} a year"
        said = [f"{first} in {year_name(case, 0)}", f"{last} in {year_name(case, len(values) - 1)}"]
        if values[peak := int(values.argmax())] > 1.01 * abs(values[[0, -1]]).max():
            said.insert(
                1, f"{money(values[peak], case.currency)} at its peak in {year_name(case, peak)}"
            )
        return listed(said)

    counting = ["loan repayments"] * bool(plan.spending.any())
    counting += [f"{percent(case.inflation)} inflation"] * bool(case.inflation)
    yield capitalised(
        f"with {listed(counting)}, " * bool(counting) + f"it comes to {course(books.total)}."
    )
    if np.isfinite(books.per_household).all():
        yield f"For each household that is {course(books.per_household)}."


def strategies(study: "Study") -> Iterator[str]:
    best, priced = study.plans[0], []
    failed: dict[str, list[str]] = {"infeasible": [], "time-limit": []}
    for name, at in study.strategies.items():
        if isinstance(at, str):
            failed[at].append(name)
        elif (more := study.plans[at].cost - best.cost) > best.rounding:
            priced.append(f"{name} costs {money(more, best.case.currency)} more")
        else:
            priced.append(f"{name} costs no more")
    if priced:
        yield f"Of the named strategies, {abridged(priced)} than plan 1 on paper."
    if failed["infeasible"]:
        yield f"No plan can keep the rules of {listed(failed['infeasible'], 'or')}."
    if failed["time-limit"]:
        yield f"No time was left to solve {listed(failed['time-limit'], 'or')}."


def decide_now(study: "Study") -> Iterator[str]:
    plan, layout = study.plan, study.plan.network.layout
    if not layout.orderable.any():
        return
    now, later = plan.schedule[: len(study.decide_now)], plan.schedule[len(study.decide_now) :]
    if now:
        sums = {"of capital": 0.0, "for closing": 0.0}
        for (at, _), row in zip(now, study.decide_now, strict=True):
            closes = layout.decisions[at].table == "facilities"
            sums["for closing" if closes else "of capital"] += row["capital"]
        paid = [f"{money(it, plan.case.currency)} {words}" for words, it in sums.items() if it]
        commits = f" That commits {listed(paid)}." if paid else ""
        more = f", and {len(now) - _MOST_NAMED} more" * (len(now) > _MOST_NAMED)
        yield f"{capitalised(actions(layout, now[:_MOST_NAMED]))}{more}.{commits}"
    else:
        yield "Nothing has to be ordered now."
    if later:
        start = "The rest can wait: the next" if now else "The first"
        yield f"{start} decision is due at the start of {period_name(layout, later[0][1])}."


def worth_subject(plan: Plan, worth: Worth) -> str:
    """Such as `food bins in Eastfield` or `closing tip`."""
    layout = plan.network.layout
    made = [layout.decisions[at] for at in layout.named[worth.decision] if plan.ordered[at].any()]
    return "closing " * (made[0].table == "facilities") + subject(plan.case, made)


def _most_valuable(study: "Study") -> Iterator[str]:
    """Of the decisions that are due now."""
    best, layout = study.plans[0], study.plan.network.layout
    now = {at for at, _ in study.plan.schedule[: len(study.decide_now)]}
    due = [each for each in study.worth if now.intersection(layout.named[each.decision])]
    if needed := [worth_subject(best, each) for each in due if each.status == "infeasible"]:
        yield f"No plan keeps the case's limits without {abridged(needed)}."
    if valued := [each for each in due if each.status == "optimal"][:3]:
        costs = (
            f"{money(each.extra_cost or 0, best.case.currency)} more with"
            f" {worth_subject(best, each)} ruled out"
            for each in valued
        )
        yield f"The best plan would cost {listed(costs)}."
    for other in study.ties:
        made = dict(study.plans[other].schedule)
        later = [layout.decisions[at] for at in sorted(now) if layout.stated[made.get(at, 0)]]
        if later:
            put_off = abridged([subject(best.case, group) for group in together(later)])
            yield f"Plan {other + 1} puts off {put_off}, and costs the same."
            return
