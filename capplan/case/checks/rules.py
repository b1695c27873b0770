"""Finds the decisions, periods and strategies that rules name, however they are spelt."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from capplan.case import links
from capplan.case.checks.names import spellings
from capplan.case.faults import Finding, suggestion
from capplan.case.schema import CLOSE, LEAST_COST, Case
from capplan.case.text import fold, fold_key, is_blank, quoted
from capplan.case.values import CellError

# The columns that a scenario can set, and that bear on what rules name.
COLUMNS = frozenset({"of", "condition", "by", "strategy", "closing_cost"})


def decisions(case: Case) -> dict[str, list[str]]:
    """Each name that a rule may use, with what it counts: a programme, one at each source."""
    named = defaultdict(list)
    for option in case.options:
        named[option.facility], named[option.key] = [option.facility], [option.key]
    for source, _, programmes in links.offers(case):
        for name in (case.programmes[index].name for index in programmes):
            key = f"{source.name}>{name}"
            named[name].append(key)
            named[key] = [key]
    closings = (f"{row.name}>{CLOSE}" for row in case.facilities if row.closing_cost is not None)
    return dict(named) | {key: [key] for key in closings}


def respelt(case: Case) -> tuple[Case, list[Finding]]:
    """The case with its rules and its strategy spelt as declared, and what names nothing."""
    if not case.rules and not case.strategy:
        return case, []
    known = {fold_key(name): name for name in decisions(case)}
    periods = spellings(row.name for row in case.periods)
    strategies = spellings(name for name in case.strategy_names if not is_blank(name))
    readers: dict[str, Any] = {
        "of": lambda names: tuple(dict.fromkeys(_decision(each, known, case) for each in names)),
        "condition": lambda name: _unless_blank(name, known) and _decision(name, known, case),
        "by": lambda name: _unless_blank(name, periods) and _deadline(name, periods, case),
        "strategy": lambda name: _own_strategy(name, strategies),
    }
    rules, findings = [], []
    for index, rule in enumerate(case.rules):
        update = {}
        for attribute, read in readers.items():
            try:
                if given := getattr(rule, attribute):
                    update[attribute] = read(given)
            except CellError as error:
                findings.append(Finding("rules", index, attribute, str(error)))
        rules.append(rule.model_copy(update=update))
    chosen = None
    if case.strategy and not is_blank(case.strategy) and fold(case.strategy) != LEAST_COST:
        try:
            chosen = _one_of(case.strategy, strategies | {LEAST_COST: LEAST_COST}, "strategy")
        except CellError as error:
            findings.append(Finding("", 0, "strategy", str(error)))
    return case.model_copy(update={"rules": tuple(rules), "strategy": chosen}), findings


def _unless_blank(name: str, known: Mapping[str, str]) -> str | None:
    return None if is_blank(name) and fold(name) not in known else name


def _one_of(name: str, known: Mapping[str, str], noun: str) -> str:
    if found := known.get(fold(name)):
        return found
    hint = suggestion(name, known.values())
    raise CellError(f"{quoted(name)} is not a {noun} of this case. {hint}")


def _deadline(name: str, periods: Mapping[str, str], case: Case) -> str:
    """For a year, the period with the nearest name might start too late."""
    if fold(name) not in periods and re.fullmatch(r"[0-9]{4}", name) and case.first_year > 1:
        starts = accumulate((row.years for row in case.periods), initial=case.first_year)
        started = [
            row.name for row, at in zip(case.periods, starts, strict=False) if at <= int(name)
        ]
        if started:
            raise CellError(
                f"{quoted(name)} is not a period of this case, and decisions are made only where"
                f" one starts. To be in time write {started[-1]}, or start a period in {name}."
            )
    return _one_of(name, periods, "period")


def _own_strategy(name: str, strategies: Mapping[str, str]) -> str | None:
    if fold(name) == LEAST_COST:
        raise CellError(
            f"{LEAST_COST} is the strategy with no rules of its own. Choose another name, or "
            "leave this blank for a rule that always holds."
        )
    return strategies.get(fold(name))


def _decision(name: str, known: Mapping[str, str], case: Case) -> str:
    # A list in a cell may keep its brackets.
    if found := known.get(fold_key(name)) or known.get(fold_key(name.strip("[]"))):
        return found
    facilities = spellings(row.name for row in case.facilities)
    place, _, last = fold_key(name).rpartition(">")
    if fold(name) in facilities:
        remedy = f"It has no options. Give it one or, to mean its closing, write {name}>{CLOSE}."
    elif place in facilities and last == CLOSE:
        remedy = f"To let {facilities[place]} close, give it a closing_cost."
    elif any(fold_key(part) in known for part in name.split(",")):
        remedy = "Give one decision here, and write a rule for each."
    elif whole := [each for each in known.values() if fold(each).startswith(f"{fold(name)},")]:
        remedy = f'A name that holds a comma goes in a list, such as ["{whole[0]}"].'
    else:
        remedy = suggestion(name, known.values())
    raise CellError(f"{quoted(name)} is not a decision. {remedy}")
