"""Run a solver's branch-and-bound so that Ctrl-C can stop it and keep what it has."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.model import highs, mathopt
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.progress import announce

# CP-SAT knows only whole numbers, so each continuous variable is cut into this many steps.
_STEPS = 2**23


def search(
    program: Program, solver: str, gap: float, clock: Clock, start: Floats | None
) -> Solution:
    if clock.expired:
        return Solution("stopped")
    if program.squares or solver == "scip":
        return _in_thread(program, "scip", gap, clock, start, {"misc/catchctrlc": False})
    if solver == "cp-sat":
        return _on_grid(program, gap, clock)
    return highs.search(program, gap, clock, start)


def _in_thread(
    program: Program,
    solver: str,
    gap: float,
    clock: Clock,
    start: Floats | None,
    options: dict[str, Any],
) -> Solution:
    """The main thread only waits, so that it is free to hear Ctrl-C."""
    interrupter, started = mathopt.new_interrupter(), time.monotonic()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(
            mathopt.run,
            *(program, solver),
            gap=gap,
            seconds=clock.left,
            start=start,
            options=options,
            interrupter=interrupter,
        )
        try:
            with clock.interruptible():
                while not wait([running], timeout=0.2).done:
                    announce(f"Solving for {time.monotonic() - started:.0f} s", clock.used)
        finally:
            interrupter.interrupt()
        return running.result()


def _on_grid(program: Program, gap: float, clock: Clock) -> Solution:
    """Rows are widened by what rounding to the grid can add, so that no solution is lost."""
    step = np.where(program.integer, 1.0, np.maximum(program.upper - program.lower, 1e-9) / _STEPS)
    rounding = np.where(program.integer, 0.0, step / 2)
    rows, variables, factors = program.matrix()
    widening = np.bincount(rows, np.abs(factors) * rounding[variables], len(program.row_lower))
    largest = np.full(len(program.row_lower), 1e-30)
    np.maximum.at(largest, rows, np.abs(factors) * step[variables])
    scale = np.minimum(1 / np.maximum(2 * widening, 1e-6 * largest), 1e9)

    grid = Program()
    grid.constant = program.constant
    lower, upper = np.round(program.lower / step), np.round(program.upper / step)
    grid.add_variables(upper, lower=lower, cost=program.cost * step, integer=True)
    kept = grid.add_rows(
        (program.row_lower - widening) * scale, (program.row_upper + widening) * scale
    )
    grid.add_terms(kept[rows], variables, factors * step[variables] * scale[rows])
    options = {"catch_sigint_signal": False, "mip_max_bound": 1e12, "num_workers": 8}
    # With factors this large, its presolve cut off the optimum of huang1997 and "proved" the rest.
    options["cp_model_presolve"] = False
    found = _in_thread(grid, "cp-sat", gap / 2, clock, None, options)
    if found.values is None:
        return found
    doubt = float(np.abs(program.cost) @ rounding) if math.isfinite(found.bound) else 0.0
    return replace(found, values=found.values * step, bound=found.bound - doubt)
