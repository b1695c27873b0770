"""The few ways in which capplan fails, each with its exit code."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


class CapplanError(Exception):
    """Base of every error that capplan raises on purpose."""

    exit_code = 1

    def to_dict(self) -> dict[str, Any]:
        return {"status": "error", "message": str(self)}


@dataclass(frozen=True)
class Fault:
    """Something wrong in the user's input: where it is, what it is and how to mend it."""

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(CapplanError):
    """Bad input. `faults` holds every fault that was found."""

    exit_code = 2

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def to_dict(self) -> dict[str, Any]:
        faults = [{"place": fault.place, "message": fault.message} for fault in self.faults]
        return {"status": "invalid", "message": str(self), "faults": faults}


@dataclass(frozen=True)
class Shortfall:
    """How far a limit is from letting a plan through.

    `address` is as in `--set`. `amount` is the size of the change, in the cell's own unit, and
    `to` is text that `--set ADDRESS=...` takes to make it. `alone` says whether that one change is
    enough; those that are not must all be made together.
    """

    address: str
    amount: float
    message: str
    period: str | None = None
    to: str | None = None
    alone: bool = True


class InfeasibleError(CapplanError):
    """No plan meets every limit. `shortfalls` says what would have to change."""

    exit_code = 3

    def __init__(self, reason: str, shortfalls: Iterable[Shortfall] = ()) -> None:
        self.reason = reason
        self.shortfalls = tuple(shortfalls)
        super().__init__(self.reason, self.shortfalls)

    def __str__(self) -> str:
        return "\n".join([self.reason, *(f"- {each.message}" for each in self.shortfalls)])

    def to_dict(self) -> dict[str, Any]:
        shortfalls = [dict(vars(each)) for each in self.shortfalls]
        return {"status": "infeasible", "message": self.reason, "shortfalls": shortfalls}


class TimeLimitError(CapplanError):
    """The time limit passed, or the user interrupted, before any plan was found."""

    exit_code = 4

    def to_dict(self) -> dict[str, Any]:
        return {"status": "time-limit", "message": str(self)}
