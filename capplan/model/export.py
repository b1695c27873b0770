"""The model as an MPS file, for another solver."""

import re
from pathlib import Path

import numpy as np

from capplan.errors import InputError
from capplan.files import MAKER, write_file
from capplan.model import mathopt
from capplan.model.formulation import Model


def export_mps(model: Model, path: Path, *, force: bool, inputs: tuple[Path, ...]) -> None:
    if model.program.curves:
        raise InputError(
            "MPS cannot hold the curves of the scale_cost columns. Export the case without them: "
            "--set facilities.*.scale_cost=0 --set routes.*.scale_cost=0."
        )
    text = f"* {MAKER}\n{mathopt.mps(model.program, _names(model))}"
    write_file(path, text, force=force, inputs=inputs, own=True)


def _names(model: Model) -> list[str]:
    """Each ends in its index, since names that differ only in other scripts would collide."""
    layout = model.network.layout
    arcs = [
        f"{layout.routes[route].key}>{layout.streams[stream]}"
        for route, stream in zip(layout.arc_route, layout.arc_stream, strict=True)
    ]
    names = ["x"] * len(model.program.cost)
    for kind, variables, keys in (
        ("order", model.orders, [option.key for option in layout.case.options]),
        ("flow", model.flows.rates, arcs),
        ("intake", model.flows.intake, layout.facilities),
    ):
        for (row, period), variable in np.ndenumerate(variables):
            names[variable] = f"{kind}_{keys[row]}_{layout.periods[period]}"
    return [f"{re.sub('[^A-Za-z0-9]', '_', name)[:200]}_{at}" for at, name in enumerate(names)]
