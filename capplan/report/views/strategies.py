"""Each strategy's cost and regret in each scenario, and what to commit to now."""

from collections.abc import Iterator
from dataclasses import replace

from capplan.errors import InfeasibleError
from capplan.methods.compare import Outcome
from capplan.methods.strategies import Regret, Strategies, Strategy
from capplan.methods.strategies.result import is_failure
from capplan.network.decisions import Decision
from capplan.plan.prose import VERBS, actions, period_called, phrases, subject, together
from capplan.report import charts
from capplan.report.blocks import Block, Bullets, Cell, Opening, Section, Table
from capplan.report.sections import basis, rivals
from capplan.report.sections.costs import ON_PAPER
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.support.advice import Message
from capplan.support.defaults import TIE
from capplan.support.words import capitalised, counted, listed, money, percent

_WAITING = {"options": "building {}", "programmes": "starting {}", "facilities": "closing {}"}
_MOST_NAMED = 10
_REGRET = (
    "A strategy's regret in a scenario is how much more it costs than the plan that would be made"
    " if that scenario were known today."
)


def opening(found: Strategies) -> Opening:
    plans = [each.plan for one in found.strategies for each in one.outcomes if each.plan]
    held = ("Decisions held", f"those of {_now(found)}")
    widest = max(plans, key=lambda plan: 1.0 if plan.gap is None else plan.gap, default=None)
    headline, *sentences = verdict(found)
    return Opening(
        "Strategies",
        headline,
        [*sentences, *commitments(found), *_missing(found)],
        [],
        regret_table(found, costs=False),
        basis.settings(widest, held, case=found.case) if widest else [held, basis.VERSION],
        found.case,
        found.notes,
        f"{_REGRET} {ON_PAPER}",
        more=[*failures(found, remedies=False)],
    )


def sections(found: Strategies) -> list[Section]:
    named = [(each.name, each.plan) for each in found.strategies if each.plan]
    plans, names = [plan for _, plan in named], [name for name, _ in named]
    chosen = plans.index(found.plan) if found.plan else 0
    lineup = Lineup(plans, names, chosen, "least worst regret" * bool(found.plan), "strategy")
    return [section(found), *(details(lineup) if plans else [])]


def section(found: Strategies) -> Section:
    """The shaded table, what each strategy commits to, and where any fails."""
    return Section(
        "strategies",
        "Each strategy in each scenario",
        f"What a strategy does, and does not do, in {_now(found)} is held. Then the scenario"
        " becomes known, and the rest is decided afresh under the strategy's rules.",
        [regret_table(found), *failures(found), commitments_table(found), *_later_table(found)],
    )


def verdict(found: Strategies) -> list[str]:
    """Which strategy has the least worst regret: a headline, and what qualifies it."""
    best = found.recommended
    if not best or not (worst := found.worst(best)):
        if found.complete:
            return ["No strategy has a plan in every scenario."]
        return ["No strategy was found to have a plan in every scenario before the search stopped."]
    so_far, amount = " so far" * (not found.complete), money(worst.regret or 0, found.case.currency)
    size = f"{amount}, in {worst.name}" if worst.regret else "none"
    regret = f"a worst regret of {size}" if worst.regret else "no regret in any scenario"
    if len(found.strategies) == 1:
        alone = f"There is no other strategy{so_far} to compare with {best.name}."
        return [alone, f"It has {regret}."]
    if len(found.leaders) == 1:
        return [f"The strategy {best.name} has the least worst regret{so_far}: {size}."]
    names = listed(each.name for each in found.leaders)
    return [
        f"The strategies {names} tie for the least worst regret{so_far}.",
        f"They differ by under {percent(TIE)} of the total cost, which is too little to choose"
        f" by. The strategy {best.name} has {regret}.",
    ]


def commitments(found: Strategies) -> list[str]:
    """What the recommended strategy commits to now, and what can wait."""
    if not (best := found.recommended):
        return []
    said = [f"To follow {best.name}, commit now to this: {_first(found, best)}."]
    said += [
        f"To follow {each.name} instead: {_first(found, each)}."
        for each in found.leaders[1:3]
        if each.commitments != best.commitments
    ]
    if found.commit == len(found.case.periods):
        return [*said, "Every period's decisions are held, so none is left to wait."]
    if not (later := _later(found, best)):
        return [*said, "Nothing more is needed later."]
    when = period_called(found.case.periods[found.commit].name)
    what = "; ".join(phrases(found.case, later, _WAITING))
    if len(together(later)) > _MOST_NAMED:
        what = counted(len(later), "decision")
    said.append(f"Under {best.name}, this can wait until {when} or later: {what}.")
    if any(len(set(periods)) > 1 for periods in later.values()):
        said.append("What is done then depends on the scenario.")
    return said


def regret_table(found: Strategies, *, costs: bool = True) -> Table:
    """Darker cells have more regret. With `costs`, each has its cost beneath."""
    outcomes = [each for one in found.strategies for each in one.outcomes]
    most = max((each.regret or 0.0 for each in outcomes), default=0.0)
    largest = max(abs(each.plan.cost) for each in found.optima if each.plan)
    # In millions, a small town's regrets would all read as nothing.
    scale = charts.money_scale(1e6 if largest >= 1e7 else 1, found.case.currency)

    def amount(value: float) -> str:
        return f"{value / scale.size:z,.{2 * (scale.size > 1 and value != 0)}f}"

    def cell(each: Regret | None, cost: bool = costs) -> str | Cell:
        if not each or not each.plan:
            return Cell(rivals.NO_PLAN[each.status], shade=1.0 * is_failure(each)) if each else "–"
        notes = (f"costs {amount(each.plan.cost)}" * cost, "not proved" * (not each.proved))
        regret = each.regret or 0.0
        shade = 0.8 * regret / most if regret else 0.0
        return Cell(amount(regret), note=", ".join(filter(None, notes)), shade=shade)

    def row(strategy: Strategy) -> list[str | Cell]:
        by_name = {each.name: each for each in strategy.outcomes}
        cells = [cell(by_name.get(each.name)) for each in found.optima]
        if worst := found.worst(strategy):
            sure = all(each.proved for each in strategy.outcomes)
            return [strategy.name, *cells, cell(replace(worst, proved=sure), cost=False)]
        fails = _failed(found, strategy) or all(map(is_failure, strategy.outcomes))
        return [strategy.name, *cells, Cell("fails", shade=1.0) if fails else "not known"]

    def optimum(each: Outcome) -> str | Cell:
        if not each.plan:
            return rivals.NO_PLAN[each.status]
        return Cell(amount(each.plan.cost), note="not proved" * (not each.plan.complete))

    rows = [*map(row, found.strategies), ["Optimum's cost", *map(optimum, found.optima), ""]]
    return Table(
        f"{'Regret and cost' if costs else 'Regret'} in each scenario ({scale.unit})",
        ["Strategy", *(each.name for each in found.optima), "Worst"],
        rows,
        f"Darker is worse. The column {found.optima[0].name} is the case as it is. The last row is"
        " what each scenario would cost if it were known today.",
        marked=found.strategies.index(found.recommended) if found.recommended else None,
    )


def commitments_table(found: Strategies) -> Table:
    kinds = {"scenario": "starts as that scenario's cheapest plan", "rules": "keeps its own rules"}
    rows: list[list[str | Cell]] = [
        [Cell(each.name, note=kinds.get(each.kind, "")), rivals.sentence(_first(found, each))]
        for each in found.strategies
        if any(outcome.plan for outcome in each.outcomes)
    ]
    return Table("What each commits to now", ["Strategy", "Its first decisions"], rows, labels=2)


def failures(found: Strategies, *, remedies: bool = True) -> Iterator[Block]:
    """Where and why. A scenario in which nothing works is given once."""
    failed: list[tuple[str, Outcome]]
    failed = [("Every strategy", each) for each in found.optima if is_failure(each)]
    failed += [(one.name, each) for one in found.strategies for each in _failed(found, one)]
    items = []
    for name, outcome in failed:
        why = str(outcome.error)
        if isinstance(error := outcome.error, InfeasibleError):
            fixes = [each.message for each in error.shortfalls]
            # The reason ends by leading into the remedies.
            brief = error.reason.rpartition(". ")[0] + "." if fixes else error.reason
            why = Message(error.reason, *fixes) if remedies else brief
        items.append(Message(f"{name}, in {outcome.name}:", why))
    if items:
        yield Bullets("Where a strategy fails" + ", and what would mend it" * remedies, items)


def _failed(found: Strategies, strategy: Strategy) -> list[Regret]:
    """Where it has no plan, though another might."""
    hopeless = {each.name for each in found.optima if is_failure(each)}
    own = [each for each in strategy.outcomes if is_failure(each)]
    return [each for each in own if each.name not in hopeless]


def _now(found: Strategies) -> str:
    if found.commit == 1:
        return "the first period"
    return f"the first {counted(found.commit, 'period')}"


def _first(found: Strategies, strategy: Strategy) -> str:
    plan = next(each.plan for each in strategy.outcomes if each.plan)
    layout = plan.network.layout
    early = [each for each in plan.schedule if layout.stated[each[1]] < found.commit]
    return actions(layout, early) if early else f"do nothing new in {_now(found)}"


def _later(found: Strategies, strategy: Strategy) -> dict[Decision, list[str]]:
    """When each decision that is not held is made, in each scenario that has a plan."""
    plans = [each.plan for each in strategy.outcomes if each.plan]
    # By key, since a scenario can change a decision's terms.
    first: dict[str, Decision] = {}
    later: dict[Decision, list[str]] = {}
    for column, plan in enumerate(plans):
        layout = plan.network.layout
        for at, period in plan.schedule:
            if layout.stated[period] >= found.commit:
                decision = first.setdefault(layout.decisions[at].key, layout.decisions[at])
                periods = later.setdefault(decision, ["–"] * len(plans))
                periods[column] = period_called(layout.periods[period])
    return later


def _later_table(found: Strategies) -> Iterator[Table]:
    if (best := found.recommended) and (later := _later(found, best)):
        yield Table(
            f"What can wait under {best.name}",
            ["Decision", *(each.name for each in best.outcomes if each.plan)],
            [
                [f"{capitalised(VERBS[each.table])} {subject(found.case, [each])}", *periods]
                for each, periods in later.items()
            ],
            "When each is decided in each scenario. A dash means never.",
        )


def _missing(found: Strategies) -> Iterator[str]:
    if not found.case.scenarios:
        yield "The case has no scenarios, so this compares costs alone. Add some to test the risk."
    if not found.case.strategy_names:
        yield "To try a strategy of your own, name it in the strategy column of the rules table."
