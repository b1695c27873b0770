"""Figures that carry their source, and the catalogue that holds most of them."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml


class Figure(NamedTuple):
    """A number or a range, in metric units and US dollars."""

    low: float
    high: float
    source: str

    @classmethod
    def around(cls, middle: float, reach: float, source: str) -> "Figure":
        return cls(middle - reach, middle + reach, source)

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    def times(self, factor: float, remark: str = "") -> "Figure":
        source = f"{self.source}; {remark}" if remark else self.source
        return Figure(self.low * factor, self.high * factor, source)


@functools.cache
def catalogue() -> dict[str, Any]:
    text = Path(__file__).with_name("catalogue.yaml").read_text(encoding="utf-8")
    return dict(yaml.safe_load(text))


def figure(entry: Mapping[str, Any], income: str) -> Figure:
    """An entry of the catalogue, for one income group."""
    low, _, high = str(entry.get(income, entry.get("value"))).partition("..")
    found = Figure(float(low), float(high or low), entry["source"])
    level = catalogue()["price_level"][income] if entry.get("by_price_level") else 1
    return found.times(level, f"times {level} for the income group" * (level != 1))
