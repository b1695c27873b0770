"""The model as an MPS file, for another solver."""

import re
from collections.abc import Iterator
from math import inf
from pathlib import Path

import numpy as np

from capplan.errors import Fault, InputError
from capplan.model.formulation import Model
from capplan.model.program import Program
from capplan.support.advice import Advice, Message
from capplan.support.files import MAKER, write_files
from capplan.support.quoting import set_flag


def export_mps(model: Model, path: Path, *, force: bool, inputs: tuple[Path, ...]) -> None:
    if path.suffix.lower() != ".mps":
        raise InputError([Fault(str(path), "the model is written as MPS. End the name in .mps.")])
    if model.program.curves:
        case = model.network.case
        curved = {
            "facilities": any(row.scale_cost for row in case.facilities),
            "routes": any(row.scale_cost for row in case.routes),
        }
        flags = (set_flag(f"{table}.*.scale_cost", "0") for table in curved if curved[table])
        advice = Advice(f"To export the case without them, add {' '.join(flags)}")
        fact = "MPS cannot hold the curves of the scale_cost columns."
        raise InputError(Message(fact, advice))
    text = "\n".join(_lines(model.program, _names(model))) + "\n"
    write_files({path: text}, force=force, inputs=inputs, own=True)


def _lines(program: Program, names: list[str]) -> Iterator[str]:
    """Free MPS. OR-Tools' writer keeps six digits, which unbalances held flows and moves costs."""
    limits = list(zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True))
    yield from (f"* {MAKER}", "NAME capplan", "ROWS", " N  COST")
    for row, (low, high) in enumerate(limits):
        kind = "E" if low == high else "G" if low > -inf else "L" if high < inf else "N"
        yield f" {kind}  row{row}"

    yield "COLUMNS"
    terms = [[("COST", cost)] for cost in program.cost.tolist()]
    for row, variable, factor in zip(*(each.tolist() for each in program.matrix()), strict=True):
        terms[variable].append((f"row{row}", factor))
    for name, column, integral in zip(names, terms, program.integer.tolist(), strict=True):
        yield from ["    MARKER  'MARKER'  'INTORG'"] * integral
        yield from (f"    {name}  {row}  {factor!r}" for row, factor in column)
        yield from ["    MARKER  'MARKER'  'INTEND'"] * integral

    yield from ("RHS", f"    RHS  COST  {-float(program.constant)!r}")
    for row, (low, high) in enumerate(limits):
        if (side := low if low > -inf else high) < inf:
            yield f"    RHS  row{row}  {side!r}"
    yield "RANGES"
    for row, (low, high) in enumerate(limits):
        if -inf < low < high < inf:
            yield f"    RANGE  row{row}  {high - low!r}"

    yield "BOUNDS"
    for name, low, high in zip(names, program.lower.tolist(), program.upper.tolist(), strict=True):
        yield f" LO BOUND  {name}  {low!r}" if low > -inf else f" MI BOUND  {name}"
        yield f" UP BOUND  {name}  {high!r}" if high < inf else f" PL BOUND  {name}"
    yield "ENDATA"


def _names(model: Model) -> list[str]:
    """Each ends in its index, since names that differ only in other scripts would collide."""
    layout = model.network.layout
    arcs = [
        f"{layout.routes[route].key}>{layout.streams[stream]}"
        for route, stream in zip(layout.arc_route, layout.arc_stream, strict=True)
    ]
    names = ["x"] * len(model.program.cost)
    for kind, variables, keys in (
        ("order", model.orders, [each.key for each in layout.decisions]),
        ("flow", model.flows.rates, arcs),
        ("intake", model.flows.intake, layout.facilities),
    ):
        for (row, period), variable in np.ndenumerate(variables):
            names[variable] = f"{kind}_{keys[row]}_{layout.periods[period]}"
    return [f"{re.sub('[^A-Za-z0-9]', '_', name)[:200]}_{at}" for at, name in enumerate(names)]
