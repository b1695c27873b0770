"""Solve, search under uncertainty, and check the result on runs that the search did not see."""

from concurrent.futures import Executor
from functools import partial

from capplan.case.schema import Case
from capplan.errors import InfeasibleError, Shortfall, TimeLimitError
from capplan.methods.hedge.extensive import solve_extensive_form
from capplan.methods.hedge.goal import Found, Goal
from capplan.methods.hedge.result import Hedge
from capplan.methods.simulate import check_settings, stress
from capplan.model.optimise import solve_network
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.support import defaults
from capplan.support.advice import Advice
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.words import money, rounded_up

# Enough for a rough check, when Ctrl-C has come before the first block of runs.
_HURRIED_RUNS = 30


def hedge(
    case: Case,
    *,
    method: str = "milp",
    minimize: str = "mean",
    policy: str | None = None,
    allow_violation: float | None = None,
    max_cost: float | None = None,
    runs: int = 1000,
    seed: int = defaults.SEED,
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Hedge:
    """Find the plan that does best under uncertainty, and check it on fresh runs.

    Args:
        case: From `load`.
        method: "milp" chooses the builds. "ga" also chooses routing proportions.
        minimize: The statistic of cost: "mean", "cvar95" or "max". With "ga" it may also be "p95",
            "sd" or "range".
        policy: "adaptive" or, with "ga", "fixed", as in `simulate`. By default "ga" takes "fixed"
            if `allow_violation` is given or routing is all there is to choose.
        allow_violation: With "ga", the share of weeks in which each limit may be breached.
        max_cost: With "ga", the most that the mean cost may be.
        runs: How many fresh runs check the result.
        seed: Fixes the samples and the search.
        solver: "highs", "scip" or "cp-sat".
        gap: The share by which a plan may cost more than the least, and count as optimal.
        time_limit: Seconds in all, or None. Ctrl-C, too, keeps what was found by then.
        workers: How many processes simulate. By default, one for each core.
        executor: A pool of your own, in place of those processes.

    Returns:
        A `Hedge`. Its `plan` is that of `solve`, unless the fresh runs confirm a better one.

    Raises:
        InputError: An argument is wrong.
        InfeasibleError: The case has no plan, or none was found within `max_cost`.
        TimeLimitError: No plan was found in time.

    Example:
        >>> import capplan
        >>> result = capplan.hedge(capplan.load("hamilton"), runs=20)
        >>> result.plan is result.baseline  # this case has nothing to build
        True
    """
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    goal = Goal.of(network, method, minimize, policy, allow_violation, max_cost)
    check_settings(runs, seed, goal.policy)
    with Workers(workers, executor) as team:
        optimum = solve_network(network, settings, clock.part(0.4))
        found = _search(optimum, goal, settings, clock.part(0.7), int(seed), team, runs)
    plans = [optimum, found.plan] if found and found.plan else [optimum]
    check = partial(
        stress,
        plans,
        seed=seed,
        policy=goal.policy,
        workers=workers,
        executor=executor,
        clock=clock,
    )
    try:
        simulation = check(runs=runs)
    except TimeLimitError:
        simulation = check(runs=min(runs, _HURRIED_RUNS))
    result = Hedge(goal, found, simulation)
    _check_max_cost(result)
    return result


def _search(
    optimum: Plan, goal: Goal, settings: Settings, clock: Clock, seed: int, team: Workers, runs: int
) -> Found | None:
    network = optimum.network
    if not network.uncertain or (goal.method == "milp" and not network.layout.orderable.any()):
        return None
    with clock.interruptible():
        if goal.method == "milp":
            return solve_extensive_form(optimum, goal.minimize, settings, clock, seed)
        from capplan.methods.hedge.genetic import evolve  # pymoo is slow to import

        return evolve(optimum, goal, settings, clock, seed, team, runs)
    return Found(None, complete=False, futures=0)


def _check_max_cost(result: Hedge) -> None:
    """A cap that a whole search could not come near has no answer."""
    most, cost = result.goal.max_cost, result.cost
    hurried = result.search is not None and not result.search.complete
    if most is None or hurried or (cost["mean_low"] or cost["mean"]) <= most:
        return
    asked, enough = (money(each, result.case.currency) for each in (most, rounded_up(cost["mean"])))
    amount = enough.replace("{", "{{").replace("}", "}}")  # the currency is the user's text
    message = Advice(f"Raise {{max_cost}} to {amount} or more, which the nearest plan keeps.")
    raise InfeasibleError(
        f"No plan was found whose mean cost is at most {asked}.",
        [Shortfall("max_cost", cost["mean"] - most, message)],
    )
