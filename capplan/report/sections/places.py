"""A map from coordinates alone, since a background would have to be fetched."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from capplan.network.layout import EARTH_RADIUS_KM, Layout
from capplan.network.network import KM_PER_MILE
from capplan.plan import Plan
from capplan.report import charts
from capplan.report.blocks import Block, Chart, Drawing, Key, Section
from capplan.report.colours import INK, QUIET, faded, legible_on
from capplan.report.sections.flows import own_period
from capplan.report.sections.lineup import Lineup
from capplan.report.units import rate_unit
from capplan.support.arrays import Flags, Floats
from capplan.support.result import Record
from capplan.support.words import number

_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)
_SYMBOLS = {"treatment": "circle", "transfer": "diamond", "landfill": "square"}
# The width of a facility's marker, as a share of the map's.
_MARKER = 0.05
_LINE_WIDTHS = (1, 2.5, 5)


def places(lineup: Lineup) -> Section:
    degrees = _degrees(lineup.layout)
    located = np.unique(degrees[np.isfinite(degrees).all(axis=1)], axis=0)
    laid_out = cache(lambda: _Map(lineup))

    def view(at: int, period: int) -> list[Block]:
        return [Drawing(lambda: laid_out().view(at, own_period(lineup, at, period)))]

    return Section(
        "map",
        "On the map",
        "A small dot is a source of waste, such as a district. It is larger the more it makes, and"
        " has the colour of the facility that takes most of it. A line joins the two ends of a"
        " route, and is thicker the more it carries.",
        lineup.by_plan_and_period(view) if len(located) > 1 else [],
    )


class _Map:
    def __init__(self, lineup: Lineup) -> None:
        self.lineup, self.first = lineup, len(lineup.layout.sources)
        self.unit = lineup.case.unit("km")
        self.true = _kilometres(lineup.layout) / (KM_PER_MILE if self.unit == "miles" else 1)
        self.known: Flags = np.asarray(np.isfinite(self.true).all(axis=1))
        self.far = _far(self.true, self.known, self.first)
        near = self.true[self.known & ~self.far]
        self.size = max(float(np.ptp(near, axis=0).max()), 0.1)
        self.at = self.true.copy()
        edge = np.abs(near).max(axis=0) + 0.1 * self.size
        self.at[self.far] /= np.abs(self.true[self.far] / edge).max(axis=1, keepdims=True)
        _separate(self.at[self.first :], _MARKER * self.size)

    def view(self, index: int, period: int) -> Iterator[Block]:
        plan = self.lineup.plans[index]
        shown = np.flatnonzero(self.known[self.first :] & (plan.capacity[:, period] > 0)).tolist()
        traces = [
            *self._routes(plan, period),
            self._sources(plan, period),
            self._facilities(plan, period, shown),
        ]
        corners, pad = self.at[self.known], 0.04 * self.size
        low, high = corners.min(axis=0) - pad, corners.max(axis=0) + pad
        x, y = (
            charts.axis(
                f"{self.unit} {way} of the centre", range=charts.numbers(ends), zeroline=False
            )
            | {"gridcolor": "#f0f3f4"}
            for way, *ends in zip(("east", "north"), low, high, strict=True)
        )
        height = int(np.clip(900 * (high - low)[1] / (high - low)[0], 320, 700))
        missing = int((~self.known).sum())
        notes = [
            "Circles are plants, diamonds are transfer stations and squares are landfills.",
            "Sites that would overlap are moved a little apart.",
            "A dotted line leads to a distant site, drawn at the edge." * bool(self.far.any()),
            f"Places without coordinates are not drawn: {missing:,}." * bool(missing),
        ]
        yield Chart(
            "Sources, facilities and routes",
            charts.figure(traces, x, y | {"scaleanchor": "x"}, height),
            " ".join(filter(None, notes)),
            [Key(self._name(at), self.lineup.colours[at], number=str(at + 1)) for at in shown],
        )

    def _name(self, facility: int) -> str:
        name = self.lineup.layout.facilities[facility]
        if not self.far[self.first + facility]:
            return name
        east, north = self.true[self.first + facility]
        way = _COMPASS[round(math.atan2(north, east) / math.tau * 8) % 8]
        return f"{name} ({number(math.hypot(east, north))} {self.unit} {way})"

    def _routes(self, plan: Plan, period: int) -> Iterator[Record]:
        """One trace for all the routes that look alike."""
        layout, rates = plan.network.layout, plan.route_rates[:, period]
        ends = np.column_stack([layout.route_from, layout.route_to + self.first])
        alike: dict[tuple[int, int, bool], list[Floats]] = {}
        for route in np.flatnonzero((rates > 1e-9 * rates.sum()) & self.known[ends].all(axis=1)):
            weight = int(np.searchsorted([0.15, 0.5], rates[route] / rates.max()))
            look = (int(layout.route_to[route]), weight, bool(self.far[ends[route]].any()))
            alike.setdefault(look, []).extend([*self.at[ends[route]], np.full(2, np.nan)])
        for (facility, weight, far), points in alike.items():
            x, y = np.round(points, 3).T
            style = {"color": faded(self.lineup.colours[facility], 0.35 if far else 0.65)}
            look_of = {"width": _LINE_WIDTHS[weight], "dash": "2px,4px" if far else "solid"}
            yield charts.line(charts.numbers(y), INK, x=charts.numbers(x), line=style | look_of)

    def _sources(self, plan: Plan, period: int) -> Record:
        layout, waste = plan.network.layout, plan.network.generation[:, period]
        sent = np.zeros((len(layout.nodes), len(layout.facilities)))
        sent[layout.route_from, layout.route_to] = plan.route_rates[:, period]
        shown = np.flatnonzero(self.known[: self.first])
        main = sent[shown].argmax(axis=1)
        texts = (
            f"{layout.sources[at]}: {number(waste[at])} {rate_unit(plan.case)}"
            + f", most to {layout.facilities[to]}" * bool(waste[at])
            for at, to in zip(shown, main, strict=True)
        )
        return self._marks(
            shown,
            size=charts.numbers(np.round(4 + 9 * np.sqrt(waste[shown] / (waste.max() or 1)), 1)),
            color=[
                self.lineup.colours[to] if waste[at] else QUIET
                for at, to in zip(shown, main, strict=True)
            ],
            line={"color": "#fff", "width": 1},
        ) | charts.hover(texts)

    def _facilities(self, plan: Plan, period: int, shown: list[int]) -> Record:
        colours = [self.lineup.colours[at] for at in shown]
        texts = (
            f"{self._name(at)}: takes {number(plan.intake[at, period])} {rate_unit(plan.case)}"
            for at in shown
        )
        trace = self._marks(
            np.array(shown, dtype=int) + self.first,
            size=[21] * len(shown),
            color=colours,
            symbol=[_SYMBOLS[plan.case.facilities[at].kind] for at in shown],
            line={"color": "#fff", "width": 1.5},
        )
        font = {"size": 11, "weight": 700, "color": [legible_on(each) for each in colours]}
        numbered = {"mode": "markers+text", "text": [str(at + 1) for at in shown], "textfont": font}
        return trace | numbered | charts.hover(texts)

    def _marks(self, nodes: np.ndarray, **marker: object) -> Record:
        x, y = np.round(self.at[nodes], 3).T
        return charts.marks(charts.numbers(x), charts.numbers(y), opacity=1, **marker)


def _degrees(layout: Layout) -> Floats:
    """[node, (lat, lon)]. NaN if not given."""
    given = [(row.lat, row.lon) for row in layout.case.sources + layout.case.facilities]
    return np.array(given, dtype=np.float64)


def _kilometres(layout: Layout) -> Floats:
    """[node, (east, north)] from the middle, true in distance and direction. NaN if not given."""
    lat, lon = np.radians(_degrees(layout)).T
    # Longitudes are taken from one place's, so that a region may straddle the 180th meridian.
    lon = (lon - lon[np.isfinite(lon)][0] + math.pi) % math.tau - math.pi
    lon, middle = lon - np.nanmedian(lon), np.nanmedian(lat)
    east = np.cos(lat) * np.sin(lon)
    north = np.cos(middle) * np.sin(lat) - np.sin(middle) * np.cos(lat) * np.cos(lon)
    up = np.sin(middle) * np.sin(lat) + np.cos(middle) * np.cos(lat) * np.cos(lon)
    angle = np.arctan2(np.hypot(east, north), up)
    return np.asarray(EARTH_RADIUS_KM * np.array([east, north]) / np.sinc(angle / math.pi)).T


def _far(points: Floats, known: Flags, sources: int) -> Flags:
    """The facilities so far out that a map with room for them would shrink the rest to a blot."""
    distance = np.hypot(*points.T)
    usual = np.quantile(distance[known], 0.75, method="lower")
    reach = max(usual, distance[:sources][known[:sources]].max(initial=0))
    return np.asarray(known & (distance > 2.5 * reach) & (reach > 0))


def _separate(points: Floats, gap: float) -> None:
    """Move each point along a spiral until it is clear of those before it."""
    for at, home in enumerate(points.copy()):
        turn = 0.0
        while (np.hypot(*(points[:at] - points[at]).T) < gap).any():
            turn += 0.7
            points[at] = home + gap * turn / 12 * np.array([math.cos(turn), math.sin(turn)])
