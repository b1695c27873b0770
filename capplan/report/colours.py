"""Colours that colour-blind readers can tell apart. Each always stands beside a name."""

from itertools import cycle

from capplan.network.costs import KINDS
from capplan.network.layout import Layout
from capplan.plan.accounts import DEBT_SERVICE

INK, QUIET, ACCENT, PALE, AMBER = "#1f2a30", "#56646c", "#1f4e5f", "#9db4bc", "#e69f00"
# From Okabe and Ito's palette.
_ANY_WASTE = "#d55e00"
_SORTED_WASTE = ("#0072b2", "#009e73", "#cc79a7", AMBER, "#56b4e9")
TRANSFER = "#858a9c"
_KINDS = {"landfill": "#6b5234", "transfer": TRANSFER}
# Recycled, otherwise treated, landfilled and not collected.
FATES = ("#009e73", _ANY_WASTE, _KINDS["landfill"], "#cfd1d2")
# Dark and light in turn, so that neighbours in a stack differ even in grey.
_COSTS = (
    *("#143642", "#7ba3b0", "#33697c", "#c0d5db", "#b8962e", "#e8d796", "#5b3f7a"),
    *("#c3b1d9", "#8c3b2e", "#e6b0a3", "#3f6b3a", "#b5d1a7", "#55595c", "#cfd1d2"),
)


def kind_colour(kind: str) -> str:
    return _COSTS[list(KINDS).index("capital" if kind == DEBT_SERVICE else kind) % len(_COSTS)]


def facility_colours(layout: Layout) -> list[str]:
    """No palette has twenty safe hues, so facilities that do one job share a hue, dark to light."""
    # Stream 0 is unsorted waste. Negated, so that the case's first stream sorts first.
    refuses = [tuple((~each).tolist()) for each in layout.accepts]
    sorted_jobs = sorted({each for each in refuses if each[0]})
    hue_of = dict(zip(sorted_jobs, cycle(_SORTED_WASTE)))
    hues = [
        _KINDS.get(row.kind) or hue_of.get(job, _ANY_WASTE)
        for row, job in zip(layout.case.facilities, refuses, strict=True)
    ]
    return [_shade(hue, hues[:at].count(hue), hues.count(hue)) for at, hue in enumerate(hues)]


def faded(colour: str, opacity: float) -> str:
    return f"rgba({','.join(map(str, _channels(colour)))},{opacity})"


def legible_on(colour: str) -> str:
    red, green, blue = _channels(colour)
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 140 else "#fff"


def _shade(hue: str, place: int, count: int) -> str:
    if count == 1:
        return hue
    darkest = -0.1 if count == 2 else -0.35
    light = darkest + (0.5 - darkest) * place / (count - 1)
    mixed = (each + light * (255 - each if light > 0 else each) for each in _channels(hue))
    return "#" + "".join(f"{round(each):02x}" for each in mixed)


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
