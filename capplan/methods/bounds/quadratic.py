"""Sun and Huang's (2010) method: straight lines fitted, piece by piece, to each cost per tonne.

A line times the rate is a parabola, so the program is a mixed-integer quadratic one.
"""

import numpy as np

from capplan.model.curves import feasible_ranges
from capplan.model.formulation import Model, formulate
from capplan.model.optimise import no_plan_in_time
from capplan.model.program import Curve, Program
from capplan.model.solver import Settings, solve_program
from capplan.plan import Plan
from capplan.plan.audit import audited
from capplan.support.arrays import Floats
from capplan.support.clock import Clock

_SAMPLES = 50
# A rate with less room than this share of its curve is as good as fixed.
_NARROW = 1e-4


def by_regression(
    model: Model, clock: Clock, *, pieces: int, settings: Settings
) -> tuple[Plan, dict[str, float]]:
    program = model.program.copy()
    curves, program.curves = program.curves, []
    # Fitted without the tie to the other end, so that every method plans with the same lines.
    ranges = feasible_ranges(formulate(model.network).program, clock.part(1 / 4))
    errors = [
        _add_lines(program, curve, least, most, pieces)
        for curve, (least, most) in zip(curves, ranges.tolist(), strict=True)
    ]
    # A hundredth of the gap, so that what is compared is the fit and not the solver.
    found = solve_program(program, Settings("scip", settings.gap / 100), clock)
    if found.values is None:
        raise no_plan_in_time(clock)
    values = _cleaned(program, found.values, clock)
    facts = {"fitted_cost": program.objective(values), "fit_error": max(errors, default=0.0)}
    return audited(model.plan(values)), facts


def fit(curve: Curve, edges: Floats) -> tuple[Floats, Floats, float]:
    """Each piece's least-squares slope and intercept, and the relative error of them all."""
    steps = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    rates = edges[:-1, None] + np.diff(edges)[:, None] * steps
    each = curve.at(rates) / rates
    rise, start = np.polyfit(steps, each.T, 1)
    slopes = rise / np.diff(edges)
    error = np.linalg.norm(start[:, None] + rise[:, None] * steps - each) / np.linalg.norm(each)
    return slopes, start - slopes * edges[:-1], float(error)


def _add_lines(program: Program, curve: Curve, least: float, most: float, pieces: int) -> float:
    """The rate lies in one piece, and pays by that piece's line."""
    if most - least < _NARROW * curve.most:
        most, pieces = least + _NARROW * curve.most, 1
    edges = np.linspace(least, most, pieces + 1)
    slopes, intercepts, error = fit(curve, edges)
    rates = program.add_variables(edges[1:], cost=intercepts)
    program.squares |= dict(zip(rates.tolist(), slopes.tolist(), strict=True))
    chosen = program.add_variables(np.ones(pieces), integer=True)
    program.add_terms(program.add_rows(1.0, 1.0), chosen)
    total = program.add_rows(0.0, 0.0)
    program.add_terms(total, rates)
    program.add_terms(total, curve.variable, -1.0)
    for side, edge in ((1.0, edges[:-1]), (-1.0, edges[1:])):
        rows = program.add_rows(np.zeros(pieces))
        program.add_terms(rows, rates, side)
        program.add_terms(rows, chosen, -side * edge)
    return error


def _cleaned(program: Program, values: Floats, clock: Clock) -> Floats:
    """SCIP keeps limits only to its tolerance, so step to an exact solution close by."""
    local = program.relaxed(values)
    local.squares = {}
    for variable, factor in program.squares.items():
        rate, step = values[variable], _NARROW * program.upper[variable]
        local.cost[variable] += 2 * factor * rate
        local.lower[variable] = max(rate - step, 0.0)
        local.upper[variable] = min(rate + step, program.upper[variable])
    exact = solve_program(local, Settings(), clock).values
    return values if exact is None else exact
