"""Weekly tonnages whose odds the user asks for."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from capplan.errors import Fault, InputError
from capplan.network.layout import Layout
from capplan.support.words import did_you_mean, listed
from sim.tally import Threshold

Thresholds = Mapping[str, float | Iterable[float]] | Iterable[str | tuple[str, float]]


def read_thresholds(layout: Layout, given: Thresholds | None) -> tuple[Threshold, ...]:
    """From `{name: tonnes}`, `{name: [tonnes, ...]}`, pairs, or texts like `name=tonnes`."""
    found, faults = [], []
    for written, name, tonnes in _pairs(given or ()):
        try:
            found.append(_read(layout, name, tonnes))
        except InputError as error:
            faults.append(Fault(f"threshold '{written}'", str(error)))
    if faults:
        raise InputError(faults)
    return tuple(found)


def threshold_name(layout: Layout, threshold: Threshold) -> str:
    return _names(layout)[threshold.kind][threshold.index]


def _names(layout: Layout) -> dict[Any, tuple[str, ...]]:
    return {"stream": layout.streams, "source": layout.sources, "facility": layout.facilities}


def _pairs(given: object) -> Iterator[tuple[str, str, object]]:
    items = given.items() if isinstance(given, Mapping) else given
    for item in items if _several(items) and isinstance(items, Iterable) else [items]:
        if isinstance(item, tuple | list) and len(item) == 2:
            for tonnes in item[1] if _several(item[1]) else [item[1]]:
                yield f"{item[0]}={tonnes}", str(item[0]), tonnes
        else:
            name, _, tonnes = str(item).rpartition("=")
            yield str(item), name, tonnes


def _several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _read(layout: Layout, name: str, written: object) -> Threshold:
    unit = layout.case.unit("tonnes")
    if not name.strip():
        raise InputError(f"write it as NAME={unit.upper()}, such as {layout.facilities[0]}=1500.")
    try:
        tonnes = float(str(written))
    except ValueError:
        tonnes = math.nan
    if not 0 <= tonnes < math.inf:
        raise InputError(f"'{written}' is not a number of {unit} a week. Write it like 1500.")
    matches = [
        Threshold(kind, index, tonnes)
        for kind, names in _names(layout).items()
        for index, each in enumerate(names)
        if name.strip().casefold() in (each.casefold(), f"{kind}:{each}".casefold())
    ]
    if not matches:
        known = [each for names in _names(layout).values() for each in names]
        raise InputError(f"no stream, source or facility is '{name}'. {did_you_mean(name, known)}")
    if len(matches) > 1:
        spelt = listed((f"{match.kind}:{name.strip()}" for match in matches), "or")
        raise InputError(f"'{name}' names both a stream and a place. Write {spelt}.")
    return matches[0]
