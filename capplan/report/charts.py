"""The parts of a Plotly figure, as plain dicts. The page's script holds the common style."""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from capplan.network.layout import Layout
from capplan.plan.prose import period_name
from capplan.report.colours import INK
from capplan.support.result import Record
from capplan.support.words import scale_of

# In pixels. The page sets the labels of a chart of rows, and needs to know the first.
ROW_HEIGHT, _AXIS_HEIGHT = 48, 52


@lru_cache(4096)  # every plan and period repeats its names
def label(text: str, width: int = 0) -> str:
    """Text in which Plotly finds no tag or template, in lines of at most `width` letters."""
    lines = textwrap.wrap(text, width, max_lines=3, placeholder="…") if width else [text]
    return "<br>".join(html.escape(line, quote=False).replace("%{", "%&#123;") for line in lines)


def hover(texts: Iterable[str]) -> Record:
    """For a trace: what to say of each point."""
    return {"hovertext": [label(text, 60) for text in texts], "hoverinfo": "text"}


def numbers(values: ArrayLike) -> list[float | None]:
    """For JSON: with no more digits than a chart can show, and None for a gap."""
    flat = np.asarray(values, dtype=float).ravel().tolist()
    return [float(f"{each:.8g}") if math.isfinite(each) else None for each in flat]


class Scale(NamedTuple):
    """A unit that keeps an axis's numbers short, such as `$ million`."""

    size: float
    unit: str

    def __call__(self, values: ArrayLike) -> list[float | None]:
        return numbers(np.asarray(values, dtype=float) / self.size)


def scale(values: ArrayLike, pattern: str) -> Scale:
    """`pattern` has a `*` where the word goes, as in `* t`."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    size, word = (1e3, "thousand") if 1e4 <= largest < 1e6 else scale_of(largest)
    before, _, after = pattern.rpartition("*")
    return Scale(size, f"{before}{word}{after}".strip())


def money_scale(values: ArrayLike, currency: str) -> Scale:
    return scale(values, f"{currency} *")


def axis(title: str, **more: Any) -> Record:
    return {"title": {"text": label(title)}, **more}


def period_axis(layout: Layout) -> Record:
    """Periods are placed by number, or Plotly would take the name 2030 for a quantity."""
    count = len(layout.periods)
    return axis(
        "Period",
        tickvals=list(range(count)),
        ticktext=[
            label(period_name(layout, at).removeprefix("period "), 12) for at in range(count)
        ],
        range=[-0.6, count - 0.4] if count > 2 else [-1.2, count + 0.2],
        showgrid=False,
        zeroline=False,
    )


def year_axis(layout: Layout, most_ticks: int = 10) -> Record:
    """For a point or bar a year, at `x` counted from 0."""
    count = layout.horizon
    ticks = range(0, count, -(-count // most_ticks))
    return axis(
        "Year",
        tickvals=list(ticks),
        ticktext=[str(layout.case.first_year + year) for year in ticks],
        range=[-0.6, count - 0.4] if count > 2 else [-1.2, count + 0.2],
        showgrid=False,
        zeroline=False,
    )


def figure(
    traces: Iterable[Record], x: Record, y: Record, height: int = 320, **more: Any
) -> Record:
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, "height": height, **more}}


def rows_figure(traces: Iterable[Record], count: int, x: Record, **more: Any) -> Record:
    """Row `n` is drawn at `y = n`, below its label. Long names then take no width from the data."""
    return figure(
        traces,
        {**x, "automargin": False},
        {"range": [count - 0.67, -0.67], "visible": False},
        count * ROW_HEIGHT + _AXIS_HEIGHT,
        margin={"l": 16, "r": 16, "t": 0, "b": _AXIS_HEIGHT},
        barmode="overlay",
        **more,
    )


def row_bars(
    lengths: Sequence[float | None], colours: str | list[str], texts: Iterable[str], **more: Any
) -> Record:
    return {
        "type": "bar",
        "orientation": "h",
        "x": lengths,
        "y": list(range(len(lengths))),
        "width": 0.38,
        "marker": {"color": colours},
        **hover(texts),
        **more,
    }


def columns(heights: Sequence[float | None], colour: str, texts: Iterable[str]) -> Record:
    """One bar a period."""
    marker = {"color": colour, "line": {"color": "#fff", "width": 1}}
    return {"type": "bar", "y": heights, "width": 0.56, "marker": marker, **hover(texts)}


def hatched(colour: str | list[str]) -> Record:
    pattern = {"shape": "/", "fgcolor": colour, "bgcolor": "#fff", "size": 6, "solidity": 0.22}
    return {
        "color": colour,
        "line": {"color": colour, "width": 1},
        "pattern": pattern | {"fgopacity": 1},
    }


def line(values: Sequence[float | None], colour: str, **more: Any) -> Record:
    style = {"color": colour, "width": 2}
    return {"mode": "lines", "y": values, "line": style, "hoverinfo": "skip", **more}


def levels(heights: Sequence[float | None], texts: Iterable[str], dash: str = "solid") -> Record:
    """A level line across each period's bar."""
    return line(
        [each for height in heights for each in (height, height, None)],
        INK,
        x=[each for at in range(len(heights)) for each in (at - 0.4, at + 0.4, None)],
        line={"color": INK, "width": 2, "dash": dash},
        **hover(text for text in texts for _ in range(3)),
    )


def marks(x: Sequence[float | None], y: Sequence[float | None], **marker: Any) -> Record:
    return {"mode": "markers", "x": x, "y": y, "marker": marker, "hoverinfo": "skip"}


def upright(x: float | None, dash: str = "dash") -> Record:
    """A shape: a line from the top of the chart to its foot."""
    style = {"color": INK, "width": 1.5, "dash": dash}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}
