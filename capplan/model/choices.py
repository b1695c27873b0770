"""What the user has decided: facilities and options that must, or must not, be in a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from capplan.case.text import fold
from capplan.errors import Fault, InputError
from capplan.layout import Layout
from capplan.model.formulation import Model, formulate
from capplan.network import Network
from capplan.words import did_you_mean, listed


@dataclass(frozen=True)
class Choices:
    """Each name is `facility` or `facility>option`, spelt as in the case."""

    require: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()

    @classmethod
    def read(
        cls, layout: Layout, require: str | Sequence[str], forbid: str | Sequence[str]
    ) -> "Choices":
        names = [*layout.facilities, *(option.key for option in layout.case.options)]
        known = {_key(name): name for name in names}
        faults: list[Fault] = []

        def spelt(flag: str, given: str | Sequence[str]) -> tuple[str, ...]:
            given = [given] if isinstance(given, str) else given
            faults.extend(
                Fault(flag, f"there is no facility or option '{name}'. {did_you_mean(name, names)}")
                for name in given
                if _key(name) not in known
            )
            return tuple(known[_key(name)] for name in given if _key(name) in known)

        choices = cls(spelt("--require", require), spelt("--forbid", forbid))
        banned = {option for name in choices.forbid for option in _options(layout, name)}
        for name in choices.require:
            options = _options(layout, name)
            if not layout.orderable[options].any():
                remedy = f"To make a facility take waste, --set facilities.{name}.minimum=RATE."
                hint = remedy if name in layout.facilities else "Give it a capital cost."
                faults.append(Fault("--require", f"'{name}' has nothing to order. {hint}"))
            elif banned.issuperset(options):
                faults.append(
                    Fault("--require", f"'{name}' is forbidden too. Drop one of the two.")
                )
        if faults:
            raise InputError(faults)
        return choices

    def __str__(self) -> str:
        parts = (("with", self.require), ("without", self.forbid))
        return " and ".join(f"{word} {listed(names)}" for word, names in parts if names)

    def required(self, layout: Layout) -> list[list[int]]:
        """Groups of options, of each of which at least one must be built."""
        return [_options(layout, name) for name in self.require]

    def formulate(self, network: Network) -> Model:
        """A forbidden facility takes no waste, even if it stands already."""
        layout = network.layout
        closed = np.array([name in self.forbid for name in layout.facilities])
        if closed.any():
            network = replace(network, minimum=network.minimum * ~closed[:, None])
        model = formulate(network)
        model.program.fix(model.flows.intake[closed], 0.0)
        for name in self.forbid:
            model.program.fix(model.orders[_options(layout, name)], 0.0)
        for group in self.required(layout):
            model.program.add_terms(model.program.add_rows(1.0), model.orders[group])
        return model


def _key(name: str) -> str:
    return ">".join(map(fold, name.split(">")))


def _options(layout: Layout, name: str) -> list[int]:
    return [
        index for index, row in enumerate(layout.case.options) if name in (row.facility, row.key)
    ]
