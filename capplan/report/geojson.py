"""A plan for a GIS, as RFC 7946 features: each place and each flow, once for each period."""

from collections.abc import Iterator

import numpy as np

from capplan.network.layout import Layout
from capplan.plan import Plan
from capplan.report.units import rate_unit
from capplan.support.arrays import Flags
from capplan.support.result import Record

_Position = list[float] | None


def collection(plan: Plan) -> Record:
    """Properties are flat, so that each is a column that a GIS can filter and style by."""
    case, layout = plan.case, plan.network.layout
    positions = [
        None if row.lon is None or row.lat is None else [row.lon, row.lat]
        for row in case.sources + case.facilities
    ]
    features = [
        {"type": "Feature", "geometry": geometry, "properties": own | _when(layout, period)}
        for period in range(len(layout.periods))
        for geometry, own in (
            *zip(map(_point, positions), _places(plan, period), strict=True),
            *_flows(plan, period, positions),
        )
    ]
    return {
        "type": "FeatureCollection",
        "name": case.name or "plan",
        "units": {"rate": rate_unit(case), "space": case.unit("t")},
        "without_coordinates": [
            name for name, at in zip(layout.nodes, positions, strict=True) if at is None
        ],
        "features": features,
    }


def _when(layout: Layout, period: int) -> Record:
    first = layout.case.first_year + int(layout.starts[period])
    last = first + int(layout.years[period]) - 1
    return {"period": layout.periods[period], "first_year": first, "last_year": last}


def _places(plan: Plan, period: int) -> Iterator[Record]:
    layout = plan.network.layout

    def made(place: str, table: str, when: Flags) -> str:
        decisions = (layout.decisions[at] for at in np.flatnonzero(when[:, period]))
        return ", ".join(it.name for it in decisions if (it.place, it.table) == (place, table))

    for at, name in enumerate(layout.sources):
        yield {
            "kind": "source",
            "name": name,
            "generation": float(plan.network.generation[at, period]),
            "collected": float(plan.collected[at, period]),
            "programmes": made(name, "programmes", plan.in_service),
        }
    opened = np.asarray((layout.commissioned & plan.ordered[..., None]).any(axis=1))
    records = plan.facility_records()[period :: len(layout.periods)]
    for at, (row, record) in enumerate(zip(plan.case.facilities, records, strict=True)):
        closed = not plan.is_open[at, period]
        yield {
            "kind": row.kind,
            "name": row.name,
            "ordered": made(row.name, "options", plan.ordered),
            "built": made(row.name, "options", opened),
            "closed": closed,
            **{key: record[key] for key in ("capacity", "intake", "utilisation")},
            "space_left": 0.0 if closed and record["space_left"] else record["space_left"],
        }


def _flows(
    plan: Plan, period: int, positions: list[_Position]
) -> Iterator[tuple[Record | None, Record]]:
    layout, rates = plan.network.layout, plan.rates[:, period]
    carried = rates > 1e-9 * rates.sum()
    for route in np.unique(layout.arc_route[carried]):
        start, end = layout.route_from[route], len(layout.sources) + layout.route_to[route]
        streams = layout.arc_stream[carried & (layout.arc_route == route)]
        flow = {
            "kind": "flow",
            "from": layout.nodes[start],
            "to": layout.nodes[end],
            "streams": ", ".join(layout.streams[at] for at in streams),
            "rate": float(plan.route_rates[route, period]),
        }
        yield _line(positions[start], positions[end]), flow


def _point(position: _Position) -> Record | None:
    return None if position is None else {"type": "Point", "coordinates": position}


def _line(start: _Position, end: _Position) -> Record | None:
    """One that crosses the 180th meridian is cut there, or it would be drawn round the world."""
    if start is None or end is None:
        return None
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = 180.0 if start[0] > 0 else -180.0
    width = end[0] + 2 * edge - start[0]
    lat = start[1] + (end[1] - start[1]) * ((edge - start[0]) / width if width else 0)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, lat]], [[-edge, lat], end]]}
