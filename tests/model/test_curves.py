"""Cost curves against vertex enumeration, closed forms and SciPy."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from capplan.case import load
from capplan.errors import CapplanError, InfeasibleError
from capplan.methods.solve import solve
from capplan.model import curves, mathopt
from capplan.model.curves import feasible_ranges, solve_curved
from capplan.model.formulation import formulate
from capplan.model.piecewise import PiecewiseBound
from capplan.model.program import Curve, Program
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.support.clock import Clock

seeds = st.integers(0, 2**32 - 1)
JIN = 341_459_285


def quick(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None)


def concave_tables(seed, *, options):
    """One year, two sources and three plants, with either paper's law here and there."""
    rng = np.random.default_rng(seed)

    def law(size):
        flow = rng.uniform(10, 60)
        falling = {"scale_cost": rng.uniform(0.5, 2) * size, "scale_power": rng.uniform(-0.8, -0.1)}
        rebate = {"scale_cost": -rng.uniform(0, 0.3) * size, "scale_power": rng.uniform(0.3, 1)}
        curve = [{}, falling | {"scale_flow": flow}, rebate | {"scale_flow": flow}][rng.integers(3)]
        return {"cost": rng.uniform(0.5, 1.5) * size} | curve

    return {
        "periods": [{"name": "now", "years": 1}],
        "sources": [{"name": name, "generation": rng.uniform(20, 60)} for name in "ab"],
        "facilities": [{"name": name, "capacity": rng.uniform(10, 60)} | law(30) for name in "xyz"],
        "routes": [{"from": a, "to": b} | law(10) for a in "ab" for b in "xyz"],
        "options": [
            {"facility": name, "name": "more", "size": rng.uniform(10, 60)}
            | {"capital": rng.uniform(1e4, 2e5)}
            for name in "xy" * options
        ],
    }


def yearly(row, rate):
    if rate < 1e-9:
        return 0.0
    extra = row.get("scale_cost", 0) * (rate / row.get("scale_flow", 1)) ** row.get(
        "scale_power", 0
    )
    return 365 * rate * (row["cost"] + extra)


def cheapest_vertex(tables):
    """A concave cost is least at a vertex, so try every basis of every set of builds."""
    plants, routes = tables["facilities"], tables["routes"]
    sent = [
        [route["from"] == row["name"] for route in routes] + [0] * 3 for row in tables["sources"]
    ]
    taken = np.array([[route["to"] == row["name"] for route in routes] for row in plants])
    matrix, best = np.vstack([sent, np.hstack([taken, np.eye(3)])]), np.inf
    for chosen in itertools.product([0, 1], repeat=len(tables["options"])):
        built = list(itertools.compress(tables["options"], chosen))
        sides = [row["generation"] for row in tables["sources"]] + [
            row["capacity"] + sum(each["size"] for each in built if each["facility"] == row["name"])
            for row in plants
        ]
        for basis in map(list, itertools.combinations(range(9), 5)):
            if abs(np.linalg.det(matrix[:, basis])) < 0.5:
                continue
            rates = np.zeros(9)
            rates[basis] = np.linalg.solve(matrix[:, basis], sides)
            if rates.min() > -1e-9:
                running = map(yearly, routes + plants, [*rates[:6], *taken @ rates[:6]])
                best = min(best, sum(running) + sum(each["capital"] for each in built))
    return best


@pytest.mark.parametrize("options", [False, True])
@quick(12)
@given(seed=seeds)
def test_a_gap_of_0_ends_at_the_cheapest_vertex(options, seed):
    tables = concave_tables(seed, options=options)
    if (best := cheapest_vertex(tables)) == np.inf:
        with pytest.raises(InfeasibleError):
            solve(load(tables), gap=0)
        return
    plan = solve(load(tables), gap=0)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(best, rel=1e-8)
    assert plan.bound == pytest.approx(best, rel=1e-7)


@quick(6)
@given(seeds, st.sampled_from([1e-4, 0.05, 0.9]))
def test_the_bound_is_below_every_vertex_and_within_the_gap(seed, gap):
    tables = concave_tables(seed, options=True)
    if (best := cheapest_vertex(tables)) < np.inf:
        plan = solve(load(tables), gap=gap)
        assert plan.bound <= best + 1e-9 * abs(best) <= plan.cost + 2e-9 * abs(best)
        assert plan.gap <= gap


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
@pytest.mark.parametrize("seed", [2, 5])
def test_every_solver_reaches_the_cheapest_vertex(solver, seed):
    tables = concave_tables(seed, options=True)
    best, plan = cheapest_vertex(tables), solve(load(tables), solver=solver)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(best, rel=1e-5)
    assert plan.bound <= best * (1 + 1e-9)


def two_plants(first, second=None):
    """100 t/d for a year. The second plant costs 50 a tonne unless it is given a curve."""
    columns = ("cost", "scale_cost", "scale_flow", "scale_power")
    return {
        "periods": [{"name": "now", "years": 1}],
        "sources": [{"name": "town", "generation": 100}],
        "facilities": [
            {"name": name, "kind": "landfill"} | dict(zip(columns, cells, strict=False))
            for name, cells in (("first", first), ("second", second or (50,)))
        ],
    }


@pytest.mark.parametrize(
    "law",
    [
        (20, 10, 30, 1),
        (20, 20, 30, 0.3),
        (20, 10, 2, 10),  # at 100 t/d a tonne would cost 1e18
        (70, -40, 25, -0.5),
        (70, -40, 1, -0.9),
    ],
)
def test_a_convex_plant_is_filled_until_its_marginal_cost_meets_the_other(law):
    cost, scale, flow, power = law
    rate, tables = flow * ((50 - cost) / (scale * (1 + power))) ** (1 / power), two_plants(law)
    best = yearly(tables["facilities"][0], rate) + 365 * 50 * (100 - rate)
    plan = solve(load(tables), gap=0)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(best, rel=1e-8)
    assert plan.bound <= best * (1 + 1e-12)
    assert plan.intake[0, 0] == pytest.approx(rate, rel=2e-3)


def test_a_plant_that_is_never_built_earns_no_rebate_however_steep_its_curve():
    tables = two_plants((70, -40, 30, -0.8))
    tables["options"] = [{"facility": "first", "name": "dear", "size": 50, "capital": 1e9}]
    plan = solve(load(tables))
    assert [plan.cost, plan.bound] == pytest.approx([365 * 50 * 100] * 2, rel=1e-6)


@quick(5)
@given(st.floats(0.2, 3), st.floats(-0.7, -0.05), st.floats(5, 80))
def test_a_convex_and_a_concave_curve_together_agree_with_scipy(rising, falling, scale):
    tables = two_plants((10, 20, 40, rising), (10, scale, 40, falling))
    first, second = tables["facilities"]

    def total(rate):
        return yearly(first, rate) + yearly(second, 100 - rate)

    local = [minimize_scalar(total, bounds=(at, at + 10)).fun for at in range(0, 100, 10)]
    best, plan = min(*local, total(0), total(100)), solve(load(tables))
    assert plan.cost == pytest.approx(best, rel=1e-6)
    assert plan.bound <= best * (1 + 1e-12)


@pytest.mark.parametrize(
    ("law", "limit"),
    [((20, 10, 30, 1), 46), ((70, -40, 25, -0.5), 48), ((20, 60, 30, -0.3), 52)],
)
def test_a_cap_on_cost_holds_on_the_true_curve(law, limit):
    """The most that the first plant can take is where the true cost reaches the cap."""
    tables = two_plants(law)
    limit *= 36_500
    rate = brentq(
        lambda x: yearly(tables["facilities"][0], x) + 365 * 50 * (100 - x) - limit,
        45 if law[3] == 1 else 1 if law[1] > 0 else 25,
        100,
    )
    model = formulate(Network.of(load(tables)))
    model.program.cap_objective(limit)
    model.program.cost[model.flows.intake[0]] = -1.0
    found = solve_program(model.program, Settings(), Clock())
    assert found.status == "optimal"
    assert -found.objective == pytest.approx(rate, rel=1e-5)
    assert -found.bound >= rate * (1 - 1e-9)
    assert model.plan(found.values).cost <= limit * (1 + 1e-9)


@pytest.mark.parametrize(("share", "status"), [(1.0001, "optimal"), (0.9999, "infeasible")])
def test_a_cap_is_feasible_only_above_the_true_optimum(share, status):
    program = formulate(Network.of(load("jin2017"))).program
    program.cap_objective(JIN * share)
    assert solve_program(program, Settings(), Clock()).status == status


@pytest.mark.parametrize("how", ["time limit", "ctrl-c"])
def test_a_search_cut_short_keeps_its_best_plan_and_a_true_bound(how):
    model, rounds = formulate(Network.of(load("jin2017"))), itertools.count()

    def cut_short(program, gap, clock, start):
        if next(rounds) == 1:
            if how == "ctrl-c":
                raise KeyboardInterrupt
            clock = clock.part(0)
        return solve_program(program, Settings(gap=gap), clock, start)

    found = solve_curved(model.program, cut_short, 1e-4, Clock())
    assert found.status == "stopped"
    assert found.bound < JIN * (1 - 1e-4) and found.objective >= JIN
    assert model.plan(found.values).cost == pytest.approx(found.objective)


def test_feasible_ranges_are_what_the_limits_allow():
    tables = two_plants((0, 40, 50, -0.2), (0, 40, 50, -0.2))
    tables["facilities"][0]["capacity"] = 70
    program = formulate(Network.of(load(tables))).program
    assert feasible_ranges(program, Clock()) == pytest.approx(np.array([[0, 70], [30, 100]]))


@quick(40)
@given(st.sampled_from([-5.0, 5.0]), st.floats(-0.9, 3), st.lists(st.floats(1, 100), max_size=4))
def test_pieces_lie_below_their_curve_and_touch_it_where_refined(cost, power, touched):
    curve = Curve(0, cost, 30.0, power or 0.1, 100.0)
    program = Program()
    program.add_variables([100.0])
    program.curves = [curve]
    pieces = PiecewiseBound(program)
    for rate in touched:
        pieces.refine(np.array([rate]))
    pieces.spread(1.0)
    straight = pieces.straightened()
    for rate in [*np.linspace(0, 100, 41), *touched]:
        values = pieces.lifted(np.array([rate]))
        assert np.all(straight.activity(values) >= straight.row_lower - 1e-9)
        assert np.all(straight.activity(values) <= straight.row_upper + 1e-9)
        assert straight.objective(values) <= curve.at(rate) + 1e-7
        if rate in touched:
            assert straight.objective(values) == pytest.approx(curve.at(rate), rel=1e-5)


def test_the_optimum_is_proved_though_the_solver_fails_at_every_polish(monkeypatch):
    def run(program, solver):
        failed.append(solver)
        raise CapplanError("Found primal feasible solution and dual ray")

    failed = []
    monkeypatch.setattr(curves, "mathopt", SimpleNamespace(run=run, Relaxation=mathopt.Relaxation))
    plan = solve(load("jin2017"))
    assert failed and plan.status == "optimal"
    assert plan.cost == pytest.approx(JIN, rel=1e-5)
