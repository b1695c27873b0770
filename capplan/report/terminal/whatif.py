"""Scenarios side by side, and the inputs that matter."""

from collections.abc import Sequence

from capplan.errors import InfeasibleError
from capplan.layout import Layout
from capplan.methods.compare import Comparison, Outcome
from capplan.methods.sensitivity.ends import End
from capplan.methods.sensitivity.inputs import SPREAD
from capplan.methods.sensitivity.margins import Margin
from capplan.methods.sensitivity.result import Effect, Sensitivity
from capplan.prose import option_name, period_name
from capplan.report.terminal.plan import show_cost, show_title
from capplan.report.terminal.style import bullets, heading, say, table
from capplan.words import counted, listed, money, number, percent

_MOST_ROWS = 15
_NO_PLAN = {"infeasible": "no plan", "time-limit": "not reached", "invalid": "invalid"}
_RANGES = {
    "own": "own: the range that the case gives.",
    "mixed": f"mixed: each row's own range, or else ±{SPREAD:.0%}.",
}
_REST = "--out results.xlsx or --json has them all"


def show_comparison(comparison: Comparison) -> None:
    case = comparison.case
    say(case.name or case.origin, "bold")
    if case.changes:
        say(f"With {' '.join(case.changes)}")
    heading("Cost of each scenario")
    rows = [_outcome_row(comparison, outcome) for outcome in comparison.outcomes]
    table(["Scenario", "Cost", "Against base", "", "Per tonne"], rows)
    _show_proofs(comparison)
    _show_builds(comparison)
    _show_kinds(comparison)
    for outcome in comparison.outcomes:
        if outcome.error:
            heading(f"{outcome.name}: {_NO_PLAN[outcome.status]}")
            if isinstance(outcome.error, InfeasibleError):
                say(outcome.error.reason)
                bullets(shortfall.message for shortfall in outcome.error.shortfalls)
            else:
                say(str(outcome.error))
    if not case.scenarios:
        say()
        say(
            "This case has no scenarios. Add rows to its scenarios table, such as"
            f" name: more-waste, set: sources.{case.sources[0].name}.generation, to: a new rate."
        )


def _outcome_row(comparison: Comparison, outcome: Outcome) -> list[str]:
    plan, base = outcome.plan, comparison.outcomes[0].plan
    if plan is None:
        return [outcome.name, _NO_PLAN[outcome.status], "", "", ""]
    currency, each, against = plan.case.currency, plan.cost_per_tonne, ["", ""]
    if base and plan is not base:
        extra = plan.cost - base.cost
        share = "+" * (extra >= 0.005) + percent(extra / abs(base.cost)) if base.cost else ""
        against = [_signed(extra, currency), share]
    per_tonne = "-" if each is None else money(each, currency)
    return [outcome.name, money(plan.cost, currency), *against, per_tonne]


def _show_proofs(comparison: Comparison) -> None:
    plans = comparison.plans
    early = [
        f"{name} ({'no bound' if plan.gap is None else f'by up to {percent(plan.gap)}'})"
        for name, plan in plans.items()
        if plan.status != "optimal"
    ]
    gap = max((plan.gap or 0.0 for plan in plans.values()), default=0.0)
    if early:
        say(f"The search stopped early, so a cheaper plan may exist for {listed(early)}.")
    elif plans:
        within = f", to within {percent(gap)}" * (gap >= 5e-7)
        say(f"Each cost is proved to be the least{within}.")


def _show_builds(comparison: Comparison) -> None:
    plans = comparison.plans
    built = sorted({option for plan in plans.values() for option, _ in plan.schedule})
    if not built:
        return
    layout = next(iter(plans.values())).network.layout
    orders = [dict(plan.schedule) for plan in plans.values()]
    heading("What to build, and the period in which to order it")
    rows = [
        [option_name(layout, option)]
        + [layout.periods[own[option]] if option in own else "-" for own in orders]
        for option in built
    ]
    table(["Option", *plans], rows)


def _show_kinds(comparison: Comparison) -> None:
    if not (plans := comparison.plans):
        return
    costs = [
        {kind: float(each.sum()) for kind, each in plan.cost_by_kind.items()}
        for plan in plans.values()
    ]
    kinds = [kind for kind in costs[0] if any(own[kind] for own in costs)]
    large = max(abs(cost) for own in costs for cost in own.values()) >= 1e7
    heading(f"Cost by kind ({comparison.case.currency}{' million' * large})")
    rows = [
        [name, *(f"{own[kind] / 1e6:,.2f}" if large else f"{own[kind]:,.0f}" for kind in kinds)]
        for name, own in zip(plans, costs, strict=True)
    ]
    table(["Scenario", *map(str.capitalize, kinds)], rows)


def show_sensitivity(found: Sensitivity) -> None:
    base = found.base
    show_title(base)
    show_cost(base)
    if base.case.options:
        say(f"It builds {base.describe()}.")
    _show_ranking(found)
    _show_changes(found)
    _show_margins(found.margins, base.network.layout)
    _show_unfinished(found)


def _show_ranking(found: Sensitivity) -> None:
    base, currency = found.base, found.base.case.currency
    noise = (base.gap or 0) * abs(base.cost) if base.status == "optimal" else 0

    def change(end: End) -> str:
        if end.cost is None:
            return _NO_PLAN[end.status]
        extra = end.cost - base.cost
        # Within the base plan's own gap, even the sign may be wrong.
        size = "about 0" if 0.005 <= abs(extra) <= noise else _signed(extra, currency)
        return size + "*" * (end.status != "optimal")

    shown = [each for each in found.effects if each.swing or each.low.error or each.high.error]
    del shown[_MOST_ROWS:]
    heading("Change in cost with one input at its low or its high end")
    rows = [
        [effect.name, effect.range, change(effect.low), change(effect.high)] for effect in shown
    ]
    if rows:
        table(["Input", "Range", "Low end", "High end"], rows)
    if ranges := [words for key, words in _RANGES.items() if any(row[1] == key for row in rows)]:
        say(" ".join(ranges), "dim")
    if any(cell.endswith("*") for row in rows for cell in row[2:]):
        say("* Not proved least: other builds may cost less there.")
    left_out = {effect.address for effect in (*shown, *found.unfinished)}
    if rest := [effect for effect in found.effects if effect.address not in left_out]:
        most = max(effect.swing for effect in rest)
        size = f"a swing of at most {money(most, currency)}" if most else "no effect on cost"
        say(f"{counted(len(rest), 'other input')}: {size}.")


def _show_changes(found: Sensitivity) -> None:
    def at(effect: Effect, side: str) -> str:
        how = f"at its {side} end"
        if effect.range.startswith("±"):
            how = f"{effect.range[1:]} {'lower' if side == 'low' else 'higher'}"
        return f"{effect.name[0].upper()}{effect.name[1:]}{',' * (',' in effect.name)} {how}"

    def worth(end: End) -> str:
        if end.held_cost is None or end.cost is None:
            return "The base plan's builds would not work."
        return f"That saves {money(end.held_cost - end.cost, found.base.case.currency)}."

    ends = [(at(each, side), end) for each in found.effects for side, end in each.ends.items()]
    changes = [
        f"{where}: {'; '.join(end.differences)}. {worth(end)}"
        for where, end in ends
        if end.changes_builds
    ]
    if found.base.case.options:
        heading("What changes the builds")
        if not changes:
            sure = all(effect.changes_builds is False for effect in found.effects)
            say("None of the inputs does." if sure else "No input was found to, in the time.")
        _some(changes)
    if failures := [f"{where}: {_remedy(end.error)}" for where, end in ends if end.error]:
        heading("What leaves no plan at all, and what would mend it from there")
        _some(failures)


def _remedy(error: InfeasibleError) -> str:
    if not error.shortfalls:
        return error.reason
    first = error.shortfalls[0]
    return first.message if first.alone else " ".join(each.message for each in error.shortfalls)


def _some(items: Sequence[str]) -> None:
    if items:
        bullets(items[:_MOST_ROWS])
    if len(items) > _MOST_ROWS:
        say(f"And {len(items) - _MOST_ROWS} more: {_REST}.", "dim")


def _show_margins(margins: Sequence[Margin], layout: Layout) -> None:
    currency = layout.case.currency
    held = [margin for margin in margins if margin.builds_held and margin.saving]
    if held:
        heading("What easing a binding limit by one unit saves, with the builds held")
        held.sort(key=lambda margin: (margin.per_tonne is not None, -(margin.per_tonne or 0)))
        rows = [
            [
                margin.name.partition(" of ")[0]
                if margin.address.startswith("periods.")
                else margin.name,
                margin.period or "all",
                f"1 {margin.unit}".replace("percentage ", ""),
                money(margin.value, currency),
                "" if margin.per_tonne is None else money(margin.per_tonne, currency),
            ]
            for margin in held[:_MOST_ROWS]
        ]
        table(["Limit", "Period", "Unit", "Saves", "Per tonne"], rows)
        if layout.case.discount_rate:
            say("Savings are present values.", "dim")
        if len(held) > _MOST_ROWS:
            say(f"And {len(held) - _MOST_ROWS} more: {_REST}.", "dim")
    if steps := [margin for margin in margins if not margin.builds_held and margin.saving]:
        heading("What easing a limit on builds saves, with the builds chosen afresh")
        bullets(
            f"The {margin.name}: "
            + (number(margin.step) if margin.unit == "build" else money(margin.step, currency))
            + f" more saves {money(margin.saving, currency)}."
            + f" The plan then {'; '.join(margin.differences)}."
            for margin in steps
        )
    if idle := list(dict.fromkeys(_when(each, layout) for each in margins if not each.saving)):
        say()
        shown = idle if len(idle) <= 6 else [*idle[:5], f"{len(idle) - 5} more"]
        say(f"Reached, but worth nothing if eased alone: {listed(shown)}.")


def _when(margin: Margin, layout: Layout) -> str:
    if not margin.period or margin.address.startswith("periods."):
        return f"the {margin.name}"
    return f"the {margin.name} in {period_name(layout, layout.periods.index(margin.period))}"


def _show_unfinished(found: Sensitivity) -> None:
    if not (found.unfinished or found.unpriced):
        return
    heading("Not finished")
    notes = []
    for what, names in (
        (
            f"Of {counted(len(found.effects), 'input')}, not solved to the gap",
            [each.name for each in found.unfinished],
        ),
        ("Limits not priced", found.unpriced),
    ):
        if names:
            shown = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"]
            notes.append(f"{what}: {listed(shown)}.")
    bullets(notes)
    say("Allow more time with --time-limit, more cores with --workers, or a wider --gap.")


def _signed(amount: float, currency: str) -> str:
    return "+" * (amount >= 0.005) + money(amount, currency)
