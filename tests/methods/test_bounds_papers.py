"""Sun and Huang's fitted lines, and Jin, Hu and Chan's genetic algorithm."""

import numpy as np
import pytest

from capplan.case import load
from capplan.errors import InfeasibleError
from capplan.methods.bounds import bounds, genetic
from capplan.methods.bounds.genome import Genome
from capplan.methods.bounds.quadratic import fit
from capplan.methods.solve import solve
from capplan.model.program import Curve
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan.audit import breaches
from capplan.support.clock import Clock
from tests.support import command, random_case, village


def test_the_fit_of_a_parabola_has_the_closed_form():
    """Least squares puts x - 1/6 through x² on [0, 1], and misses by a sixth of its size."""
    slopes, intercepts, error = fit(Curve(0, 1.0, 1.0, 2.0, 1.0), np.array([0.0, 1.0]))
    assert [slopes[0], intercepts[0], error] == pytest.approx([1, -1 / 6, 1 / 6], rel=1e-3)


def test_one_piece_is_exact_where_the_cost_per_tonne_is_straight():
    result = bounds(load("jin2017", scenario="quadratic"), curve="quadratic", pieces=1)
    for each, best in zip(result.comparisons, (234_699_214, 499_585_391), strict=True):
        assert [each.cost, each.fitted_cost] == pytest.approx([best, best], rel=1e-6)
        assert each.fit_error < 1e-9


def test_two_pieces_fit_better_than_one_and_every_plan_is_priced_truly():
    one, two = (
        bounds(load("sun2010"), method="corners", curve="quadratic", pieces=pieces)
        for pieces in (1, 2)
    )
    for rough, fine, best in zip(
        one.comparisons, two.comparisons, (81_798_029, 164_474_628), strict=True
    ):
        assert fine.fit_error < rough.fit_error
        assert abs(fine.fitted_cost - fine.cost) < abs(rough.fitted_cost - rough.cost)
        assert rough.optimum == pytest.approx(best) and rough.cost >= best * (1 - 1e-8)
    assert not any(map(breaches, (one.low, one.high, two.low, two.high)))
    assert one.low.bound == pytest.approx(81_798_029)


def test_fitted_lines_go_with_builds_and_convex_curves():
    """A tonne costs 20 + 7.5 x at the heap, so the margin meets the tip's 50 at 2 t/d."""
    curve = {"scale_cost": 7.5, "scale_flow": 1, "scale_power": 1}
    changes = {f"facilities.compost.{column}": value for column, value in curve.items()}
    case = load(village(), set=changes | {"options.compost>heap.capital": "1000..90000"})
    result = bounds(case, method="corners", curve="quadratic")
    assert result.pieces == 4
    assert result.low.cost == pytest.approx(1000 + 1825 * (2 * 35 + 8 * 50), rel=1e-6)
    assert result.high.cost == pytest.approx(1825 * 10 * 50)


@pytest.mark.parametrize("seed", range(8))
def test_genes_are_judged_as_the_audit_judges_their_plans(seed):
    case = random_case(seed, tight=seed % 3 == 0)
    genome, random = Genome(Network.of(case)), np.random.default_rng(seed)
    genes = random.random((10, genome.size))
    try:
        best = solve(case)
    except InfeasibleError:
        pass
    else:
        # The optimum lies on its limits, so one changed gene often breaks just one.
        near = np.tile(genome.of(best), (30, 1))
        near[np.arange(1, 30), random.integers(genome.size, size=29)] = random.random(29)
        genes = np.vstack([near, genes])
        assert genome.plan(genes[0]).cost == pytest.approx(best.cost)
    plans, (costs, broken) = list(map(genome.plan, genes)), genome.judge(genes)
    assert costs == pytest.approx([plan.cost for plan in plans])
    # The audit forgives a solver's last digits, and the genes' judge does not.
    failed = np.array([bool(breaches(plan)) for plan in plans])
    assert not failed[broken <= 0].any() and failed[broken > 1e-5].all()


def test_the_genetic_algorithm_lands_near_the_proved_optima_and_prints_nothing(capfd, monkeypatch):
    monkeypatch.setattr(genetic, "_GENERATIONS", 50)
    monkeypatch.setattr(genetic, "_TRIAL_GENERATIONS", 3)
    result = bounds(load("sun2010"), method="ga")
    assert capfd.readouterr() == ("", "")
    for each, best in zip(result.comparisons, (81_798_029, 164_474_628), strict=True):
        assert each.optimum == pytest.approx(best)
        assert -1e-7 < each.distance < 0.01
        assert each.distance == pytest.approx(each.cost / best - 1, abs=1e-7)
    assert not breaches(result.low) and not breaches(result.high)


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(genetic, "_GENERATIONS", 6)
    monkeypatch.setattr(genetic, "_TRIAL_GENERATIONS", 3)


def test_the_seed_decides_the_plans_which_keep_every_limit_with_builds_too(brief):
    runs = [bounds(load("huang1997-ranges"), method="ga", seed=seed) for seed in (0, 0, 1)]
    assert runs[0].to_dict() == runs[1].to_dict()
    assert runs[0].to_dict()["flows"] != runs[2].to_dict()["flows"]
    assert runs[0].high.schedule
    assert not any(breaches(run.low) + breaches(run.high) for run in runs)
    assert runs[0].high.status == "feasible" and runs[0].high.gap > 0


def test_stage_two_finds_that_the_dear_curve_is_the_cheaper_at_the_trial_plan(brief):
    curve = {"scale_cost": 9, "scale_flow": 100, "scale_power": "-0.3..-0.1"}
    case = load(village(), set={f"facilities.tip.{key}": value for key, value in curve.items()})
    ends = genetic.Evolution(1, Settings()).choose_ends(Network.of(case), Clock())
    assert (ends["low"].scale_power[1, 0], ends["high"].scale_power[1, 0]) == (-0.1, -0.3)


def test_the_genetic_algorithm_returns_no_plan_where_there_is_none(brief):
    with pytest.raises(InfeasibleError, match="1,572,625 t"):
        bounds(load("jin2017", scenario="as-published"), method="ga")


def test_the_command_shows_the_fit_and_the_distance(brief):
    fitted = command("bounds", "sun2010", "--curve", "quadratic", "--pieces", 1).out
    assert "Error of the worst fit" in fitted and "True cost" in fitted
    assert "Dearer by" in command("bounds", "sun2010", "--method", "ga").out
