"""A question about a case: a scenario, edited cells, and decisions required or forbidden."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from capplan.case.schema import Case, Rule
from capplan.case.text import fold
from capplan.errors import InputError
from capplan.network.decisions import decisions_of
from capplan.support.advice import flag


class Change(NamedTuple):
    """`target` is a cell's address, a decision's key, or blank for the scenario."""

    kind: Literal["scenario", "cell", "decision"]
    target: str
    value: str  # for a decision, `require` or `forbid`


@dataclass(frozen=True)
class WhatIf:
    """With no changes, it is the case as it stands."""

    changes: tuple[Change, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.changes)

    def of_kind(self, kind: str) -> dict[str, str]:
        return {each.target: each.value for each in self.changes if each.kind == kind}

    @property
    def scenario(self) -> str:
        return self.of_kind("scenario").get("", "")

    def without(self, kind: str, target: str) -> "WhatIf":
        return WhatIf(tuple(each for each in self.changes if each[:2] != (kind, target)))

    def changed(self, change: Change) -> "WhatIf":
        return WhatIf((*self.without(change.kind, change.target).changes, change))

    def unedited(self, case: Case) -> Case:
        """The case with the scenario alone."""
        return case.with_scenario(self.scenario) if self.scenario else case

    def edited(self, case: Case) -> Case:
        return self.unedited(case).with_values(self.of_kind("cell"))

    def applied(self, case: Case) -> Case:
        """The case that answers it. Decisions become rules, which every method keeps."""
        case = self.edited(case)
        if not (rules := self.rules(case)):
            return case
        ruled = case.model_copy(update={"rules": (*case.rules, *rules.values())})
        words = [word for key, how in self.of_kind("decision").items() for word in (flag(how), key)]
        ruled._provenance = replace(case._provenance, changes=(*case.changes, *words))
        return ruled

    def rules(self, case: Case) -> dict[str, Rule]:
        """By decision, the rule that requires or forbids it."""
        known = {each.key for each in decisions_of(case)}
        rules: dict[str, Rule] = {}
        for key, how in self.of_kind("decision").items():
            if key not in known:
                raise InputError(f"The case no longer has the decision {key}. Undo that change.")
            taken = [rule.name for rule in (*case.rules, *rules.values())]
            least, most = (1, None) if how == "require" else (None, 0)
            name = unused(f"{how} {key.replace('>', ' ')}", taken)
            rules[key] = Rule.model_construct(name=name, of=(key,), at_least=least, at_most=most)
        return rules


BASE = WhatIf()


def unused(name: str, taken: Iterable[str]) -> str:
    """The name, with a number after it if it is taken."""
    folded, found, count = set(map(fold, taken)), name, 1
    while fold(found) in folded:
        count += 1
        found = f"{name} {count}"
    return found
