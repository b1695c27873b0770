"""What a study, a simulation and a hedge say, on a case that can be checked by hand."""

import pytest

import capplan
from capplan.errors import InputError
from tests.report.support import Page
from tests.support import command, village


@pytest.fixture(scope="module")
def summer():
    """A quarter of the year has 50 t/d too much: 9,125 t, which earn 40 or cost 20 a tonne."""
    season = "monthly(0.5, 0.5, 0.5, 1, 1, 1, 1.5, 1.5, 1.5, 1, 1, 1)"
    return capplan.load(
        {
            "periods": [{"name": "2030", "years": 2, "max_emissions": 30_000}],
            "sources": [{"name": "town", "generation": 100, "season": season}],
            "facilities": [{"name": "plant", "cost": 10, "revenue": 50}],
            "options": [
                {"facility": "plant", "name": "base", "size": 100, "capital": 100_000},
                {"facility": "plant", "name": "peak", "size": 50, "capital": 200_000},
            ],
        }
    )


def test_a_recommended_plan_beyond_the_band_is_said_to_be_so(summer):
    study = capplan.study(summer, runs=20, workers=1)
    said = " ".join(study.recommendation)
    assert "No plan in the band builds plant (peak)." in study.alternatives.verdicts()
    assert "plant (peak)" in study.recommendation[0] and "beyond the band" in said
    assert "made for uncertainty, beyond the band" in Page(study).text["alternatives"]
    # Every future is the same, so there are no odds to give.
    assert f"${9125 * 60 - 200_000:,} less than plan 1." in said
    assert "confidence" not in said and "19 futures" not in said


def test_a_lone_plan_is_not_said_to_beat_others():
    case = capplan.load(village(options=[]), set=["sources.village.weekly=normal(1, 0.1)"])
    assert "no other plan" not in " ".join(capplan.study(case, count=1, runs=20).recommendation)


@pytest.mark.parametrize("wrong", [{"count": None}, {"count": 2.5}, {"seed": "a"}, {"case": "x"}])
def test_a_study_refuses_arguments_of_the_wrong_kind(summer, wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        capplan.study(**{"case": summer} | wrong)


def test_the_pages_of_a_hedge_and_of_bounds_name_no_flag(summer):
    hedge = capplan.hedge(summer, minimize="cvar95", runs=20, workers=1)
    bounds = capplan.bounds(capplan.load(village(), set=["facilities.tip.cost=40..60"]))
    assert "--method" in " ".join(hedge.basis) and "--method" in bounds.guarantee
    assert "confidence" not in " ".join(hedge.verdict)
    for result in (hedge, bounds):
        assert " --m" not in " ".join(Page(result).text.get(at, "") for at in ("opening", "plans"))


def test_the_price_of_unserved_waste_is_explained_where_every_path_earns(summer, tmp_path):
    capplan.convert(summer, file := tmp_path / "summer.yaml")
    said = " ".join(command("simulate", file, "--runs", 1, "--policy", "adaptive").out.split())
    assert "priced at $20.00 a tonne, twice the dearest path before revenue." in said
    said = " ".join(command("simulate", file, "--runs", 1, "--policy", "fixed").out.split())
    assert "of weeks in 2030." in said


def test_saved_alternatives_can_be_simulated(tmp_path):
    case = capplan.load(village())
    found = capplan.alternatives(case, within=0.2)
    found.save(file := tmp_path / "band.json")
    costs = capplan.simulate(case, file, runs=1).costs[:, 0]
    assert len(costs) > 1 and costs == pytest.approx([plan.cost for plan in found.plans])


def test_a_period_with_no_waste_shows_no_diversion():
    case = capplan.load(village(sources=[{"name": "village", "generation": [0, 10]}], options=[]))
    assert "Diversion – 40%" in Page(capplan.solve(case)).text["environment"]


def test_a_token_price_of_unserved_waste_is_called_so(tmp_path):
    tables = village() | {"facilities": [{"name": "tip", "cost": 0}], "options": []}
    capplan.convert(capplan.load(tables), file := tmp_path / "free.yaml")
    said = " ".join(command("simulate", file, "--runs", 1, "--details").out.split())
    assert "$2.00 a tonne, a token price" in said
