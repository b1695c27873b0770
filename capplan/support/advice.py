"""Advice as data: which argument to change, and to what. A report can leave it out."""

from collections.abc import Iterable
from itertools import groupby
from string import Formatter
from typing import Any, Self


def flag(argument: str, value: object = None) -> str:
    """The command line's spelling, such as `--time-limit` or `--method ga`."""
    return f"--{argument.replace('_', '-')}" + ("" if value is None else f" {value}")


class Advice(str):
    """A sentence with a gap for each argument to change: `Advice("Add {method}.", method="ga")`.

    As text it has the command line's spelling, which is also that of the JSON. The sentence is a
    template, so a name from the case belongs in a `Message` beside it.
    """

    template: str
    changes: dict[str, object]  # the new value of each argument, or None if the user must choose

    def __new__(cls, template: str, **values: object) -> Self:
        changes = {name: values.get(name) for _, name, _, _ in Formatter().parse(template) if name}
        flags = {name: flag(name, value) for name, value in changes.items()}
        advice = super().__new__(cls, template.format_map(flags))
        advice.template, advice.changes = template, changes
        return advice

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.changes


class Message(str):
    """Sentences of fact and of `Advice`, joined by spaces, that can still be told apart."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> Self:
        flat = tuple(each for part in parts for each in _parts(part) if each)
        message = super().__new__(cls, _joined(flat))
        message.parts = flat
        return message

    def __getnewargs__(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.parts


def lines(texts: Iterable[str]) -> Message:
    """One `Message`, with each text on a line of its own."""
    return Message(*[part for text in texts for part in ("\n", text)][1:])


def facts(text: str) -> str:
    """The text without its advice, for readers who will never run a command."""
    return _joined(part for part in _parts(text) if not isinstance(part, Advice))


def _joined(parts: Iterable[str]) -> str:
    return "".join(" ".join(run) for _, run in groupby(parts, lambda part: part == "\n"))


def _parts(text: str) -> tuple[str, ...]:
    return text.parts if isinstance(text, Message) else (text,)


MORE_TIME = Advice("Allow more time with {time_limit}.")
