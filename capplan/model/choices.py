"""What the user has decided: what a plan must do or go without, or the whole of a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from capplan.errors import Fault, InputError
from capplan.model.formulation import Model, formulate
from capplan.network import Layout, Network
from capplan.plan.proposal import Proposal
from capplan.support.advice import Advice, Message, flag
from capplan.support.words import did_you_mean, listed


class Restrictions(Protocol):
    """What narrows the question. As text it follows "No plan", as in "without wte"."""

    def formulate(self, network: Network) -> Model: ...


@dataclass(frozen=True)
class Choices:
    """Each name is one of `Layout.named`."""

    require: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()

    @classmethod
    def read(
        cls, layout: Layout, require: str | Sequence[str], forbid: str | Sequence[str]
    ) -> "Choices":
        faults: list[Fault] = []

        def spelt(argument: str, given: str | Sequence[str]) -> tuple[str, ...]:
            known = {
                name: layout.spelling(name)
                for name in ([given] if isinstance(given, str) else given)
            }
            for name in (name for name in known if not known[name]):
                hint = layout.why_not_closable(name) or did_you_mean(name, layout.named)
                faults.append(
                    Fault(
                        flag(argument),
                        f"there is no facility or decision '{name}'. {hint}",
                    )
                )
            return tuple(filter(None, known.values()))

        choices = cls(spelt("require", require), spelt("forbid", forbid))
        banned = {each for name in choices.forbid for each in layout.named[name]}
        for name in choices.require:
            problem = ""
            if not layout.orderable[layout.named[name]].any():
                minimum = f"facilities.{name}.minimum=RATE"
                remedy = Advice("To make a facility take waste, {set}.", set=minimum)
                hint = remedy if name in layout.facilities else "Give it a capital cost."
                problem = Message(f"'{name}' has nothing to order.", hint)
            elif any(map(banned.issuperset, layout.members(name))):
                problem = f"'{name}' is forbidden too. Drop one of the two."
            faults += [Fault(flag("require"), problem)] * bool(problem)
        if faults:
            raise InputError(faults)
        return choices

    def __str__(self) -> str:
        parts = (("with", self.require), ("without", self.forbid))
        return " and ".join(f"{word} {listed(names)}" for word, names in parts if names)

    def required(self, layout: Layout) -> list[list[int]]:
        """Groups of decisions, of each of which at least one must be made."""
        return [each for name in self.require for each in layout.members(name)]

    def formulate(self, network: Network) -> Model:
        model = formulate(network.without((*network.forbidden, *self.forbid)))
        for group in self.required(network.layout):
            model.program.add_terms(model.program.add_rows(1.0), model.orders[group])
        return model


@dataclass(frozen=True)
class Held:
    """Only these decisions are made, and the flows that are given are held."""

    proposal: Proposal

    def __str__(self) -> str:
        return str(self.proposal)

    def formulate(self, network: Network) -> Model:
        model, held = Choices(forbid=self.proposal.forbid).formulate(network), self.proposal.held
        model.program.fix(model.orders, self.proposal.ordered)
        rates = [flow.rate for flow in held]
        for row, flow in zip(model.program.add_rows(rates, rates), held, strict=True):
            model.program.add_terms(row, model.flows.rates[flow.arcs, flow.period])
        return model


UNRESTRICTED = Choices()
