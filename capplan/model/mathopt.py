"""The one module that imports OR-Tools.

It talks to MathOpt in protos, since the Python objects above them cost more than a small solve.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    model_update_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver as core

from capplan.errors import SolverError
from capplan.model.program import Program, terms_of
from capplan.model.proof import is_proved, valid_bound
from capplan.model.scaling import Scaling
from capplan.support.arrays import Flags, Floats, Ints

SOLVERS = {
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "cp-sat": parameters_pb2.SOLVER_TYPE_CP_SAT,
}
_NO_CALLBACK = callback_pb2.CallbackRegistrationProto()
_NO_HINTS = model_parameters_pb2.ModelSolveParametersProto()
_NO_SETUP = parameters_pb2.SolverInitializerProto()
_INFEASIBLE = {
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    # Every variable has bounds, so nothing is unbounded.
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
}
_STOPPED = {result_pb2.TERMINATION_REASON_FEASIBLE, result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND}


@dataclass(frozen=True)
class Solution:
    """`stopped` means that a limit was reached; there may or may not be values."""

    status: Literal["optimal", "stopped", "infeasible"]
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    # Of a linear program: the objective's change per unit of each row's and variable's bound.
    row_prices: Floats | None = None
    reduced_costs: Floats | None = None
    iterations: int = 0  # in a report from a search that goes on

    @property
    def gap(self) -> float:
        if self.values is None:
            return math.inf
        return (self.objective - self.bound) / max(abs(self.objective), 1e-30)

    def joined(self, other: "Solution") -> "Solution":
        """The better values and the better bound of two searches of one program."""
        if other.objective < self.objective:
            if self.status == "infeasible":
                return other
            return replace(other, status=self.status, bound=max(self.bound, other.bound))
        return replace(self, bound=max(self.bound, other.bound))

    def judged(self, gap: float, program: Program) -> "Solution":
        """With the status that its objective and bound support, whatever a solver said."""
        if self.values is None:
            return self
        rounding = program.rounding
        proved = is_proved(self.objective, self.bound, gap, rounding)
        bound = valid_bound(self.objective, self.bound, rounding)
        return replace(self, status="optimal" if proved else "stopped", bound=bound)


def run(
    program: Program,
    solver: str,
    *,
    gap: float = 0.0,
    seconds: float = math.inf,
    start: Floats | None = None,
    nodes: int | None = None,
    implied: Flags | None = None,
    options: Mapping[str, Any] | None = None,
    log: Callable[[list[str]], None] | None = None,
    interrupter: Any = None,
) -> Solution:
    """One call of a solver, on a program without curves. `options` are the solver's own.

    It stops after so many `nodes`. Upper bounds that the rows have `implied` are kept from it,
    since they would stop its presolve from dropping routes that are never worth taking.
    """
    scaling = Scaling(program, exact=solver == "cp-sat")
    parameters = parameters_pb2.SolveParametersProto()
    hints = model_parameters_pb2.ModelSolveParametersProto()
    _limit(parameters, seconds)
    if program.integer.any() or program.squares:
        parameters.relative_gap_tolerance = gap
    if start is not None:
        _fill(
            hints.solution_hints.add().variable_values,
            np.arange(len(start)),
            np.clip(start, program.lower, program.upper) / scaling.columns,
        )
    if nodes is not None:
        parameters.node_limit = nodes
    if implied is not None:
        program = program.copy()
        program.upper[implied & (program.upper > program.lower)] = np.inf
    if solver == "scip":
        options = {"misc/catchctrlc": False, **(options or {})}
    for name, value in (options or {}).items():
        _set_option(parameters, solver, name, value)
    arguments = (_NO_SETUP, parameters, hints, log, _NO_CALLBACK, None, interrupter)
    try:
        found = core.solve(_proto(program, scaling), SOLVERS[solver], *arguments)
        return _solution(found, solver, scaling)
    except Exception as error:
        raise SolverError(f"The solver {solver} failed ({error}).") from error


class Relaxation:
    """A program without its integrality, solved again and again from the last basis.

    Variables that are `waiting` stay at 0, unknown to the solver, until they are admitted.
    """

    def __init__(self, program: Program, waiting: Flags | None = None) -> None:
        self.program = program.relaxed()
        self.waiting = np.zeros(len(program.cost), bool) if waiting is None else waiting.copy()
        # About the seconds spent on a usual machine, but the same in every run.
        self.work = 0.0
        self._known = np.flatnonzero(~self.waiting)  # in the solver's order
        self._place: Ints = np.cumsum(~self.waiting, dtype=np.int64) - 1
        self._scaling = Scaling(self.program)
        proto = _proto(self.program, self._scaling, ~self.waiting)
        self._solver = core.new(parameters_pb2.SOLVER_TYPE_GLOP, proto, _NO_SETUP)
        # False while the solver's bounds may differ from the program's, as after Ctrl-C.
        self._in_step = True
        self._parameters = parameters_pb2.SolveParametersProto()
        # With presolve, GLOP would throw the last basis away.
        self._parameters.glop.use_preprocessing = False
        self._basis: Any = None
        self._hints = _NO_HINTS
        self._parameters.glop.use_dual_simplex = True

    def set_cost(self, cost: Floats) -> None:
        update = model_update_pb2.ModelUpdateProto()
        scaling = self._scaling
        scaling.objective = scaling.unit_for(cost)
        scaled = (cost * scaling.columns / scaling.objective)[self._known]
        _fill(update.objective_updates.linear_coefficients, np.arange(len(scaled)), scaled)
        update.objective_updates.offset_update = self.program.constant / scaling.objective
        self.program.cost = cost.copy()
        self._solver.update(update)

    @property
    def basis(self) -> bytes:
        """Where the last solve ended."""
        return bytes(self._basis.SerializeToString()) if self._basis else b""

    def resume(self, basis: bytes) -> None:
        """Start the next solve from an earlier basis. It is worth it only from far away."""
        if not basis:
            return
        self._hints = model_parameters_pb2.ModelSolveParametersProto()
        self._hints.initial_basis.ParseFromString(basis)
        given = self._hints.initial_basis
        for vector, size, status in (
            (given.variable_status, len(self._known), solution_pb2.BASIS_STATUS_AT_LOWER_BOUND),
            (given.constraint_status, len(self.program.row_lower), solution_pb2.BASIS_STATUS_BASIC),
        ):
            vector.values.extend([status] * (size - len(vector.ids)))
            vector.ids.extend(range(len(vector.ids), size))

    def admit(self, new: Ints) -> None:
        """Let the solver use these waiting variables."""
        program, scaling, update = self.program, self._scaling, model_update_pb2.ModelUpdateProto()
        chosen = np.zeros(len(self.waiting), dtype=bool)
        chosen[new] = True
        self._place[new] = len(self._known) + np.arange(len(new))
        self._known, self.waiting[new] = np.append(self._known, new), False
        _add_variables(update.new_variables, self._place[new], program, scaling, new)
        cost = (program.cost * scaling.columns / scaling.objective)[new]
        _fill(update.objective_updates.linear_coefficients, self._place[new], cost)
        rows, variables, factors = terms_of(scaling.matrix, chosen)
        _add_terms(update.linear_constraint_matrix_updates, rows, self._place[variables], factors)
        self._solver.update(update)
        self.resume(self.basis)  # GLOP loses its own when the program grows
        self._parameters.glop.use_dual_simplex = False

    def add_rows(self, upper: Floats, rows: Ints, variables: Ints, factors: Floats) -> None:
        """Rows with an upper bound, numbered from 0. None of their variables is waiting."""
        scaling, update = self._scaling, model_update_pb2.ModelUpdateProto()
        order = np.lexsort((self._place[variables], rows))
        rows, variables, factors = rows[order], variables[order], factors[order]
        added = self.program.add_rows(upper=upper)
        self.program.add_terms(added[rows], variables, factors)
        scaled, units = factors * scaling.columns[variables], np.zeros(len(upper))
        np.maximum.at(units, rows, np.where(factors > 0, scaled, 0))
        scaling.rows = np.append(scaling.rows, units)
        _add_rows(update.new_linear_constraints, added, np.full(len(upper), -np.inf), upper / units)
        terms = added[rows], self._place[variables], scaled / units[rows]
        _add_terms(update.linear_constraint_matrix_updates, *terms)
        self._solver.update(update)
        self.resume(self.basis)

    def solve_as_it_is(self, seconds: float = math.inf) -> Solution:
        return self.solve(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0), seconds)

    def solve(
        self, variables: Ints, lower: Floats, upper: Floats, seconds: float = math.inf
    ) -> Solution:
        """With these bounds on `variables`, given in rising order. They stay until changed."""
        program, update = self.program, model_update_pb2.ModelUpdateProto()
        in_step, self._in_step = self._in_step, False
        for held, new, vector in (
            (program.lower, lower, update.variable_updates.lower_bounds),
            (program.upper, upper, update.variable_updates.upper_bounds),
        ):
            changed = variables[held[variables] != new] if in_step else self._known
            held[variables] = new
            _fill(vector, self._place[changed], held[changed] / self._scaling.columns[changed])
        _limit(self._parameters, seconds)
        try:
            self._solver.update(update)
            self._in_step = True
            hints, self._hints = self._hints, _NO_HINTS
            found = self._solver.solve(self._parameters, hints, None, _NO_CALLBACK, None, None)
            self._parameters.glop.use_dual_simplex = True
            self._basis = found.solutions[0].basis if found.solutions else None
            size = len(self._known) + len(program.row_lower)
            self.work += 3e-4 + 1.2e-8 * size * (50 + found.solve_stats.simplex_iterations)
            solution = _solution(found, "glop", self._scaling, self._known)
        except Exception:
            # GLOP gives up now and then on badly scaled cases, where HiGHS does not.
            self.work += 0.1
            solution = run(program.fixed(np.flatnonzero(self.waiting), 0), "highs", seconds=seconds)
        return Solution("stopped") if solution.status == "stopped" else solution


def new_interrupter() -> Any:
    """Its `interrupt()` stops SCIP. HiGHS pays it no heed."""
    from ortools.util.python.solve_interrupter import SolveInterrupter

    return SolveInterrupter().pybind_interrupter


def _proto(program: Program, scaling: Scaling, kept: Flags | None = None) -> Any:
    model, columns = model_pb2.ModelProto(), scaling.columns
    kept = np.ones(len(columns), dtype=bool) if kept is None else kept
    place = np.cumsum(kept) - 1
    _add_variables(model.variables, place[kept], program, scaling, np.flatnonzero(kept))
    model.objective.offset = program.constant / scaling.objective
    priced, cost = kept & (program.cost != 0), program.cost * columns / scaling.objective
    _fill(model.objective.linear_coefficients, place[priced], cost[priced])
    for variable, factor in sorted(program.squares.items()):
        squares = model.objective.quadratic_coefficients
        squares.row_ids.append(variable)
        squares.column_ids.append(variable)
        squares.coefficients.append(factor * columns[variable] ** 2 / scaling.objective)
    rows: Ints = np.arange(len(program.row_lower))
    _add_rows(model.linear_constraints, rows, scaling.row_lower, scaling.row_upper)
    rows, variables, factors = terms_of(scaling.matrix, kept)
    _add_terms(model.linear_constraint_matrix, rows, place[variables], factors)
    return model


def _add_variables(added: Any, ids: Ints, program: Program, scaling: Scaling, which: Ints) -> None:
    added.ids.extend(ids.tolist())
    added.lower_bounds.extend((program.lower / scaling.columns)[which].tolist())
    added.upper_bounds.extend((program.upper / scaling.columns)[which].tolist())
    added.integers.extend(program.integer[which].tolist())


def _add_rows(constraints: Any, rows: Ints, lower: Floats, upper: Floats) -> None:
    constraints.ids.extend(rows.tolist())
    constraints.lower_bounds.extend(lower.tolist())
    constraints.upper_bounds.extend(upper.tolist())


def _add_terms(matrix: Any, rows: Ints, variables: Ints, factors: Floats) -> None:
    matrix.row_ids.extend(rows.tolist())
    matrix.column_ids.extend(variables.tolist())
    matrix.coefficients.extend(factors.tolist())


def _limit(parameters: Any, seconds: float) -> None:
    parameters.time_limit.FromMicroseconds(max(int(min(seconds, 1e8) * 1e6), 1))


def _fill(vector: Any, indexes: Ints, values: Floats) -> None:
    vector.ids.extend(indexes.tolist())
    vector.values.extend(values.tolist())


def _set_option(parameters: Any, solver: str, name: str, value: Any) -> None:
    if solver == "cp-sat":
        setattr(parameters.cp_sat, name, value)
    elif solver == "highs":
        kind = {bool: "bool", int: "int", float: "double", str: "string"}[type(value)]
        getattr(parameters.highs, f"{kind}_options")[name] = value
    else:
        kind = {bool: "bool", int: "int", float: "real", str: "char"}[type(value)]
        getattr(parameters.gscip, f"{kind}_params")[name] = value


def _solution(result: Any, solver: str, scaling: Scaling, known: Ints | None = None) -> Solution:
    """In the program's own units. The solver may have `known` only some of its variables."""

    def padded(vector: Any) -> Floats:
        whole = np.zeros(len(scaling.columns))
        whole[slice(None) if known is None else known] = _array(vector)
        return whole

    reason = result.termination.reason
    if reason in _INFEASIBLE:
        return Solution("infeasible", bound=math.inf)
    optimal = reason == result_pb2.TERMINATION_REASON_OPTIMAL
    if not optimal and reason not in _STOPPED:
        raise RuntimeError(f"{result_pb2.TerminationReasonProto.Name(reason)} from {solver}")
    unit, columns = scaling.objective, scaling.columns
    bound = result.termination.objective_bounds.dual_bound * unit
    best = result.solutions[0] if result.solutions else None
    if best is None or reason == result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND:
        return Solution("stopped", bound=bound)
    primal, dual = best.primal_solution, best.dual_solution
    priced = optimal and best.HasField("dual_solution")
    objective = primal.objective_value * unit
    row_prices = _array(dual.dual_values) if priced else np.zeros(0)
    return Solution(
        "optimal" if optimal else "stopped",
        padded(primal.variable_values) * columns,
        objective,
        objective if priced else bound,
        row_prices * unit / scaling.rows if len(row_prices) else None,
        padded(dual.reduced_costs) * unit / columns if priced else None,
    )


def _array(vector: Any) -> Floats:
    return np.array(vector.values[:], dtype=float)
