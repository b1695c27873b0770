"""What the page hands back as files. None is written anywhere but in the app's own folder."""

from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from capplan.app.whatif import WhatIf, unused
from capplan.case import convert, load
from capplan.case.schema import LEAST_COST, Case, Rule, Scenario
from capplan.case.text import fold
from capplan.errors import InputError
from capplan.support.result import Result


def result_file(result: Result, suffix: str) -> bytes:
    return _written(result.save, suffix)


def case_copy(case: Case, what_ifs: Mapping[str, WhatIf]) -> bytes:
    """A workbook of the case, with a scenario for each what-if. It is read back, to be sure."""

    def write(path: Path) -> None:
        convert(with_scenarios(case, what_ifs), path)
        copy = load(path)
        for name, what_if in what_ifs.items():
            if _question(copy.with_scenario(name)) != _question(what_if.applied(case)):
                message = f"As a scenario, {name} would not give the same numbers."
                raise InputError(f"{message} Make its changes in the case's own file.")

    return _written(write, ".xlsx")


def with_scenarios(case: Case, what_ifs: Mapping[str, WhatIf]) -> Case:
    """One that requires or forbids anything also gets a strategy, which its scenario chooses."""
    scenarios, rules = list(case.scenarios), list(case.rules)
    for name, what_if in what_ifs.items():
        check_name(case, name)
        cells, edited = what_if.of_kind("cell"), what_if.edited(case)
        if decided := what_if.rules(edited):
            cells["strategy"] = name
            inherited = (
                it for it in edited.rules if it.strategy and it.strategy == edited.strategy
            )
            for rule in (*inherited, *decided.values()):
                label = unused(f"{name} {rule.name}", (each.name for each in rules))
                rules.append(rule.model_copy(update={"name": label, "strategy": name}))
        first = (row for row in case.scenarios if row.name == what_if.scenario)
        scenarios += [row.model_copy(update={"name": name}) for row in first]
        scenarios += [
            Scenario.model_construct(name=name, set=address, to=value or "none")
            for address, value in cells.items()
        ]
    return case.model_copy(update={"scenarios": tuple(scenarios), "rules": tuple(rules)})


def check_name(case: Case, name: str) -> None:
    if fold(name) in map(fold, ("base", LEAST_COST, *case.scenario_names, *case.strategy_names)):
        raise InputError(f"The case already uses the name '{name}'. Choose another.")


def _question(case: Case) -> tuple[dict[str, object], list[Rule]]:
    """All that bears on a plan: the cells, and the rules that hold, whatever they are called."""
    holding = (rule for rule in case.rules if rule.strategy in (None, case.strategy))
    return (
        {name: cells for name, cells in case if name not in ("rules", "scenarios", "strategy")},
        [rule.model_copy(update={"name": "", "strategy": None}) for rule in holding],
    )


def _written(write: Callable[[Path], object], suffix: str) -> bytes:
    with TemporaryDirectory() as folder:
        write(path := Path(folder, f"copy{suffix}"))
        return path.read_bytes()
