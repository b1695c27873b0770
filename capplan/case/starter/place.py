"""The waste of a place: how much there is, what it is made of, and where it goes today."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

from capplan.case.schema import OTHER
from capplan.case.starter.countries import Country
from capplan.case.starter.figures import Figure, catalogue, figure

STREAMS = {
    "organics": ("food", "garden"),
    **{material: (material,) for material in ("paper", "plastic", "glass", "metal")},
}


@dataclass(frozen=True)
class Place:
    """Its rates are the tonnes collected in a year, with every figure at its mean."""

    country: Country
    population: int
    start_year: int
    years: int

    def figure(self, entry: Mapping[str, Any]) -> Figure:
        return figure(entry, self.country.income)

    @cached_property
    def periods(self) -> dict[int, int]:
        """Lengths by first year. There are at most four, to keep the decisions few."""
        early = min(5, max(2, round(self.years / 4)))
        rest = self.years - 2 * early
        lengths = [each for each in (early, early, rest // 2, rest - rest // 2) if each]
        return dict(zip(accumulate(lengths, initial=self.start_year), lengths, strict=False))

    @cached_property
    def rates(self) -> list[float]:
        """[year]"""
        country = self.country
        first = self.population * country.per_person(self.start_year).mean * 0.365
        growth = country.growth().mean
        return [first * country.coverage().mean * (1 + growth) ** y for y in range(self.years)]

    @property
    def rate_today(self) -> float:
        """The highest of the first period, so that what stands today can serve through it."""
        return max(self.rates[: self.periods[self.start_year]])

    @cached_property
    def treatment(self) -> dict[str, float]:
        least = catalogue()["collection"]["least_share"]
        return {way: share * (share >= least) for way, share in self.country.treatment()[0].items()}

    @cached_property
    def materials(self) -> dict[str, dict[str, float]]:
        """Each stream's materials, as shares of all waste."""
        shares = self.country.composition()[0]
        found = {stream: {name: shares[name] for name in of} for stream, of in STREAMS.items()}
        return {stream: mix for stream, mix in found.items() if sum(mix.values()) >= 0.002}

    def share(self, streams: Iterable[str]) -> float:
        return sum(sum(self.materials.get(stream, {}).values()) for stream in streams)

    @cached_property
    def captured(self) -> dict[str, float]:
        """The share of each stream that must be collected apart to give today's recycling."""
        found: dict[str, float] = {}
        for plant in catalogue()["plants"].values():
            if "today" in plant and OTHER not in plant["accepts"]:
                intake = self.treatment[plant["today"]] / (1 - self.figure(plant["residue"]).mean)
                most = catalogue()["collection"]["most_captured"]
                share = min(intake / self.share(plant["accepts"]), most)
                found |= dict.fromkeys(plant["accepts"], share)
        return found

    @cached_property
    def mixed(self) -> dict[str, float]:
        """The materials that are not collected apart today, as shares of all waste."""
        shares = self.country.composition()[0]
        for stream, mix in self.materials.items():
            shares |= {name: share * (1 - self.captured[stream]) for name, share in mix.items()}
        return shares

    def capture(self, stream: str) -> Figure | None:
        """What a programme would add, unless most of the stream is collected apart already."""
        entry = next(p for p in catalogue()["programmes"].values() if stream in p["streams"])
        usual = self.figure(entry["capture"])
        room = catalogue()["collection"]["most_captured"] - self.captured[stream]
        return usual.times(min(room / usual.high, 1)) if room >= usual.low else None

    def feed(self, streams: list[str], *, with_programme: bool = False) -> float:
        """The share of what is collected that arrives as these streams."""
        if OTHER in streams:
            return sum(self.mixed.values())
        more = self.capture(streams[0]) if with_programme else None
        return self.share(streams) * (self.captured[streams[0]] + (more.mean if more else 0))
