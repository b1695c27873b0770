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
)
from ortools.math_opt.core.python import solver as core

from capplan.arrays import Floats, Ints
from capplan.errors import CapplanError
from capplan.model.program import Program
from capplan.model.silence import silence

SOLVERS = {
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "cp-sat": parameters_pb2.SOLVER_TYPE_CP_SAT,
}
_NO_CALLBACK = callback_pb2.CallbackRegistrationProto()
_NO_SETUP = parameters_pb2.SolverInitializerProto()
_INFEASIBLE = {
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    # Every variable has bounds, so nothing is unbounded.
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
}
_STOPPED = {result_pb2.TERMINATION_REASON_FEASIBLE, result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND}


@dataclass(frozen=True)
class Solution:
    """`stopped` means that time ran out; there may or may not be values."""

    status: Literal["optimal", "stopped", "infeasible"]
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    # Of a linear program: the objective's change per unit of each row's and variable's bound.
    row_prices: Floats | None = None
    reduced_costs: Floats | None = None

    @property
    def gap(self) -> float:
        if self.values is None:
            return math.inf
        return (self.objective - self.bound) / max(abs(self.objective), 1.0)

    def joined(self, other: "Solution") -> "Solution":
        """The better values and the better bound of two searches of one program."""
        if other.objective < self.objective:
            if self.status == "infeasible":
                return other
            return replace(other, status=self.status, bound=max(self.bound, other.bound))
        return replace(self, bound=max(self.bound, other.bound))

    def judged(self, gap: float) -> "Solution":
        return replace(self, status="optimal") if self.gap <= gap else self


def run(
    program: Program,
    solver: str,
    *,
    gap: float = 0.0,
    seconds: float = math.inf,
    start: Floats | None = None,
    options: Mapping[str, Any] | None = None,
    log: Callable[[list[str]], None] | None = None,
    interrupter: Any = None,
) -> Solution:
    """One call of a solver, on a program without curves. `options` are the solver's own."""
    parameters = parameters_pb2.SolveParametersProto()
    hints = model_parameters_pb2.ModelSolveParametersProto()
    _limit(parameters, seconds)
    if program.integer.any() or program.squares:
        parameters.relative_gap_tolerance = gap
    if start is not None:
        _fill(
            hints.solution_hints.add().variable_values,
            np.arange(len(start)),
            np.clip(start, program.lower, program.upper),
        )
    if solver == "scip":
        options = {"misc/catchctrlc": False, **(options or {})}
    for name, value in (options or {}).items():
        _set_option(parameters, solver, name, value)
    arguments = (_NO_SETUP, parameters, hints, log, _NO_CALLBACK, None, interrupter)
    try:
        with silence:
            return _solution(core.solve(_proto(program), SOLVERS[solver], *arguments), solver)
    except Exception as error:
        raise _failure(solver, error) from error


class Relaxation:
    """A program without its integrality, solved again and again from the last basis."""

    def __init__(self, program: Program, only: Ints | None = None) -> None:
        """With `only`, a solution holds the values of just those variables, which is quicker."""
        self._only = only
        self._program = program.copy()
        self._program.integer[:] = False
        self._solver = core.new(parameters_pb2.SOLVER_TYPE_GLOP, _proto(self._program), _NO_SETUP)
        self._parameters = parameters_pb2.SolveParametersProto()
        # With presolve, GLOP would throw the last basis away.
        self._parameters.glop.use_preprocessing = False
        self._parameters.glop.use_dual_simplex = True
        self._wanted = model_parameters_pb2.ModelSolveParametersProto()
        self._wanted.dual_values_filter.filter_by_ids = True
        if only is not None:
            self._wanted.reduced_costs_filter.filter_by_ids = True
            self._wanted.variable_values_filter.filter_by_ids = True
            self._wanted.variable_values_filter.filtered_ids.extend(only.tolist())

    def set_cost(self, cost: Floats) -> None:
        update = model_update_pb2.ModelUpdateProto()
        changed = np.flatnonzero(self._program.cost != cost)
        _fill(update.objective_updates.linear_coefficients, changed, cost[changed])
        self._program.cost = cost.copy()
        self._solver.update(update)

    def solve(
        self, variables: Ints, lower: Floats, upper: Floats, seconds: float = math.inf
    ) -> Solution:
        """With these bounds on `variables`, given in rising order. They stay until changed."""
        program, update = self._program, model_update_pb2.ModelUpdateProto()
        for held, new, vector in (
            (program.lower, lower, update.variable_updates.lower_bounds),
            (program.upper, upper, update.variable_updates.upper_bounds),
        ):
            changed = held[variables] != new
            _fill(vector, variables[changed], new[changed])
            held[variables] = new
        _limit(self._parameters, seconds)
        try:
            self._solver.update(update)
            found = self._solver.solve(
                self._parameters, self._wanted, None, _NO_CALLBACK, None, None
            )
            solution = _solution(found, "glop")
        except Exception:
            # GLOP gives up now and then on badly scaled cases, where HiGHS does not.
            solution = run(program, "highs", seconds=seconds)
            if self._only is not None and solution.values is not None:
                solution = replace(solution, values=solution.values[self._only])
        return Solution("stopped") if solution.status == "stopped" else solution


def new_interrupter() -> Any:
    """Its `interrupt()` stops SCIP. HiGHS pays it no heed."""
    from ortools.util.python.solve_interrupter import SolveInterrupter

    return SolveInterrupter().pybind_interrupter


def _proto(program: Program) -> Any:
    model = model_pb2.ModelProto()
    model.variables.ids.extend(range(len(program.cost)))
    model.variables.lower_bounds.extend(program.lower.tolist())
    model.variables.upper_bounds.extend(program.upper.tolist())
    model.variables.integers.extend(program.integer.tolist())
    model.objective.offset = program.constant
    priced = np.flatnonzero(program.cost)
    _fill(model.objective.linear_coefficients, priced, program.cost[priced])
    for variable, factor in sorted(program.squares.items()):
        model.objective.quadratic_coefficients.row_ids.append(variable)
        model.objective.quadratic_coefficients.column_ids.append(variable)
        model.objective.quadratic_coefficients.coefficients.append(factor)
    model.linear_constraints.ids.extend(range(len(program.row_lower)))
    model.linear_constraints.lower_bounds.extend(program.row_lower.tolist())
    model.linear_constraints.upper_bounds.extend(program.row_upper.tolist())
    rows, variables, factors = program.matrix()
    model.linear_constraint_matrix.row_ids.extend(rows.tolist())
    model.linear_constraint_matrix.column_ids.extend(variables.tolist())
    model.linear_constraint_matrix.coefficients.extend(factors.tolist())
    return model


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


def _solution(result: Any, solver: str) -> Solution:
    reason = result.termination.reason
    if reason in _INFEASIBLE:
        return Solution("infeasible", bound=math.inf)
    optimal = reason == result_pb2.TERMINATION_REASON_OPTIMAL
    if not optimal and reason not in _STOPPED:
        raise RuntimeError(f"{result_pb2.TerminationReasonProto.Name(reason)} from {solver}")
    bound = result.termination.objective_bounds.dual_bound
    best = result.solutions[0] if result.solutions else None
    if best is None or reason == result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND:
        return Solution("stopped", bound=bound)
    primal, dual = best.primal_solution, best.dual_solution
    priced = optimal and best.HasField("dual_solution")
    return Solution(
        "optimal" if optimal else "stopped",
        _array(primal.variable_values),
        primal.objective_value,
        primal.objective_value if priced else bound,
        _array(dual.dual_values) if priced else None,
        _array(dual.reduced_costs) if priced else None,
    )


def _array(vector: Any) -> Floats:
    return np.array(vector.values[:], dtype=float)


def _failure(solver: str, error: Exception) -> CapplanError:
    return CapplanError(
        f"The solver {solver} failed ({error}). Try another --solver, "
        "and look for numbers of very different sizes in the case."
    )
