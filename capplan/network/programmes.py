"""Which streams each collection programme takes out of the mixed waste."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from capplan.case.links import shares, totals
from capplan.support.arrays import Flags, Floats, Ints, sum_rows

if TYPE_CHECKING:
    from capplan.network.layout import Layout


class Captures(NamedTuple):
    """One for each stream of each programme at each source."""

    decision: Ints
    source: Ints
    stream: Ints
    group: Ints  # those of one stream at one source have one number
    # [capture, period], at the case's means. These decide which programmes can run together.
    share: Floats
    uncaptured: Floats  # of its stream, with no programme

    def excess(self, in_service: Flags) -> Floats:
        """[capture, period]: how far its stream is captured beyond 100%."""
        running, group = self.share * in_service[..., self.decision, :], self.group
        return sum_rows(group, running, len(group))[..., group, :] - self.uncaptured


def captures_of(layout: "Layout") -> Captures:
    case = layout.case
    found = [
        (index, source, stream, decision.row, row)
        for index, decision in enumerate(layout.decisions)
        if decision.table == "programmes"
        for source in [layout.decision_source[index]]
        for stream in map(layout.streams.index, case.programmes[decision.row].streams)
        if stream and (row := layout.share_row[source, stream]) >= 0
    ]
    index, source, stream, programme, composition = np.array(found, np.int64).reshape(-1, 5).T

    def by_period(rows: list[list[float]]) -> Floats:
        return np.array(rows).reshape(-1, len(case.periods))[:, layout.stated]

    share = by_period([totals([case.programmes[row].capture], case) for row in programme])
    captured = by_period([shares(case.composition[row].captured, case) for row in composition])
    group = np.unique(source * len(layout.streams) + stream, return_inverse=True)[1]
    return Captures(index, source, stream, group, share, 1 - captured)
