"""The few ways in which capplan fails, each with its exit code."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from capplan.support.advice import Advice, Message, lines


class CapplanError(Exception):
    """Base of every error that capplan raises on purpose.

    Attributes:
        exit_code: That of the command: 2 for bad input, 3 for no plan, 4 for no time, or else 1.
    """

    exit_code = 1

    def __str__(self) -> str:
        is_text = len(self.args) == 1 and isinstance(self.args[0], str)
        return self.args[0] if is_text else super().__str__()  # which would drop the advice

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of the failed command, with `status` and `message`."""
        return {"status": "error", "message": str(self)}


class SolverError(CapplanError):
    """A solver failed, or gave an answer that capplan's own check refused."""

    def __str__(self) -> str:
        advice = "Try another {solver}, and look for numbers of very different sizes in the case."
        return Message(super().__str__(), Advice(advice))


@dataclass(frozen=True)
class Fault:
    """A mistake in the user's input, or a warning about it.

    Attributes:
        place: The file with its line or cell, or the argument. It may be blank.
        message: What is wrong, and how to mend it.
    """

    place: str
    message: str

    def __str__(self) -> str:
        return Message(f"{self.place}:", self.message) if self.place else self.message


class InputError(CapplanError):
    """Bad input.

    Attributes:
        faults: Every `Fault` that was found.
    """

    exit_code = 2

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return lines(map(str, self.faults))

    def to_dict(self) -> dict[str, Any]:
        faults = [dict(vars(fault)) for fault in self.faults]
        return {"status": "invalid", "message": str(self), "faults": faults}


@dataclass(frozen=True)
class Shortfall:
    """How far a limit is from letting a plan through.

    Attributes:
        address: The limit's cell, as `Case.with_values` takes it.
        amount: The size of the change, in the cell's own unit.
        message: The change, as a sentence.
        period: The period in which the limit falls short, if it is one period.
        to: The value for that address that makes the change.
        alone: Whether this change is enough. Those that are not must all be made together.
    """

    address: str
    amount: float
    message: str
    period: str | None = None
    to: str | None = None
    alone: bool = True


class InfeasibleError(CapplanError):
    """No plan meets every limit.

    Attributes:
        reason: Why, in words.
        shortfalls: A `Shortfall` for each limit that could change to let a plan through.
    """

    exit_code = 3

    def __init__(self, reason: str, shortfalls: Iterable[Shortfall] = ()) -> None:
        self.reason = reason
        self.shortfalls = tuple(shortfalls)
        super().__init__(self.reason, self.shortfalls)

    def __str__(self) -> str:
        return lines([self.reason, *(Message("-", each.message) for each in self.shortfalls)])

    def to_dict(self) -> dict[str, Any]:
        shortfalls = [dict(vars(each)) for each in self.shortfalls]
        return {"status": "infeasible", "message": self.reason, "shortfalls": shortfalls}


class TimeLimitError(CapplanError):
    """The time limit passed, or the user interrupted, before any plan was found."""

    exit_code = 4

    def to_dict(self) -> dict[str, Any]:
        return {"status": "time-limit", "message": str(self)}
