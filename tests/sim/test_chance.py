"""The quick ways of drawing a year's waste agree with the plain ones."""

import numpy as np
import pytest
from scipy import stats

from capplan import load
from capplan.methods.simulate.inputs import Inputs
from capplan.network import Network
from sim.chance import chances, draw_waste

WEEKLY = {
    "normal(1, 0.45)": stats.norm(1, 0.45),
    "lognormal(1, 0.75)": stats.lognorm(np.log(1.5625) ** 0.5, scale=0.8),
    "uniform(0.5, 1.5)": stats.uniform(0.5, 1),
}


def drawn(correlation=0.0, **mix):
    sources = [
        {"name": f"s{at}", "generation": 10, "coverage": 0.9, "weekly": weekly}
        for at, weekly in enumerate(WEEKLY)
    ]
    tables = {
        "weekly_correlation": correlation,
        "periods": [{"name": "all", "years": 1}],
        "sources": sources,
        "composition": [{"stream": "food", "share": 0.3} | mix],
        "facilities": [{"name": "tip", "kind": "landfill", "cost": 1}],
    }
    network = Network.of(load(tables))
    inputs, random = Inputs(network), np.random.default_rng(0)
    conditions, year = inputs.conditions(network)[0], inputs.calendar.years[0]
    return inputs.system, draw_waste(inputs.system, inputs.variation, conditions, year, 4, random)


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_weeks_are_the_quantiles_of_a_gaussian_copula(correlation):
    generation = drawn(correlation)[1].generation
    tied = chances(np.random.default_rng(0), generation.shape, correlation)
    expected = [each.ppf(chance) for each, chance in zip(WEEKLY.values(), tied, strict=True)]
    assert generation == pytest.approx(10 * np.maximum(expected, 0))


@pytest.mark.parametrize("mix", [{}, {"weekly": "uniform(0.999999999, 1)"}])
def test_a_steady_mix_and_a_weekly_one_are_collected_alike(mix):
    system, waste = drawn(**mix)
    supply = waste.supply.put_out(system, np.array([[1.0], [0.5]] * 3))
    expected = waste.generation.repeat(2, axis=0) * 0.9 * np.array([[[0.85]], [[0.15]]] * 3)
    price = np.arange(24.0).reshape(6, 4)
    assert len(supply.rows) == (6 if mix else 3)
    assert supply.weeks() == pytest.approx(expected)
    assert supply.at(2) == pytest.approx(expected[2])
    assert supply.part(3, 0.5) == pytest.approx(expected[3] / 2)
    assert supply.least(5) == pytest.approx(expected[5].min())
    assert supply.charged(price) == pytest.approx((price[:, None] * expected).sum(axis=0))
