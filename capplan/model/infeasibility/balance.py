"""Waste that no limit explains: it has no way out, or given flows carry more than there is."""

import numpy as np

from capplan.case.column import RATE
from capplan.errors import Shortfall
from capplan.model.formulation import Model, formulate
from capplan.model.infeasibility.cells import cells_of, rows_of, without
from capplan.model.infeasibility.diving import relaxed
from capplan.model.program import NONE
from capplan.plan.prose import period_name
from capplan.support.words import number


def imbalances(model: Model) -> list[Shortfall] | None:
    """What fails to add up with every limit lifted; None if the restrictions defy even that."""
    program = without(model.program, rows_of(cells_of(model)))
    if relaxed(program).values is not None:
        return []
    network, layout, balance = model.network, model.network.layout, model.flows.balance
    # The formulation's own bounds on flows assume that they balance.
    usual = formulate(network.without(())).program.upper[: len(program.upper)]
    upper = program.upper[: len(usual)]
    upper[(upper == usual) & ~program.integer[: len(usual)]] = np.inf
    room = np.where(balance == NONE, 0.0, np.inf)
    stuck, lacking = program.add_variables(np.array([room, room]), cost=1.0)
    program.add_terms(balance, stuck)
    program.add_terms(balance, lacking, -1.0)
    if (values := relaxed(program).values) is None:
        return None
    left = values[stuck] - values[lacking]
    found = []
    for period, node, stream in np.argwhere(np.abs(left).transpose(2, 0, 1) > 1e-8):
        amount, name = float(left[node, stream, period]), layout.nodes[node]
        rate, when = f"{number(abs(amount))} {network.case.unit(RATE)}", period_name(layout, period)
        what = f"'{layout.streams[stream]}'" if len(layout.streams) > 1 else "waste"
        message = (
            f"{rate} of {what} has no way out of {name} in {when}."
            if amount > 0
            else f"The flows take {rate} more {what} from {name} in {when} than it has."
        )
        if node < len(layout.sources):
            address = f"sources.{name}.generation"
        elif layout.is_transfer[node - len(layout.sources)]:
            address = f"facilities.{name}.accepts"
        else:
            made = (layout.output_facility == node - len(layout.sources)) & (
                layout.output_stream == stream
            )
            address = f"outputs.{network.case.outputs[made.argmax()].key}.share"
        found.append(Shortfall(address, abs(amount), message, layout.periods[period], alone=False))
    return found
