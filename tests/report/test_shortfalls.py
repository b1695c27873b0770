"""What a simulated cost leaves out stands beside it, and a list that is cut short says so."""

from pathlib import Path

import pytest
import yaml

import capplan
from capplan.report.views import simulation
from tests.report.support import Page
from tests.support import command

BACKLOG = Path(__file__).parents[1] / "faults" / "simulation" / "backlog.yaml"


@pytest.fixture
def misfit(tmp_path):
    """A plan that buries everything, and a case that asks ten periods to divert half."""
    case = {
        "periods": [{"name": f"p{number}", "years": 1} for number in range(10)],
        "sources": [{"name": "town", "generation": 10}],
        "facilities": [
            {"name": "tip", "kind": "landfill", "cost": 50},
            {"name": "compost", "cost": 80, "capacity": 2},
        ],
    }
    capplan.solve(capplan.load(case)).save(tmp_path / "plan.json")
    for row in case["periods"]:
        row["diversion"] = 0.5
    (tmp_path / "case.yaml").write_text(yaml.safe_dump(case))
    return tmp_path / "case.yaml", tmp_path / "plan.json"


def test_the_terminal_puts_missed_targets_with_the_cost_and_counts_what_it_cuts(misfit):
    arguments = "simulate", misfit[0], "--plan", misfit[1], "--runs", 1
    text, miss = " ".join(command(*arguments).out.split()), "(20% on average, against 50%)"
    assert "on average, but misses the diversion target" in text
    assert "10 limits" in text and text.count("diverts 0%, not 50%") == 1 and "9 more" in text
    assert text.count(miss) == 3 and "also missed in 7 other periods" in text
    details = " ".join(command(*arguments, "--details").out.split()).partition("The plans Limits")[
        2
    ]
    assert details.count("diverts 0%, not 50%") == details.count(miss) == 10


def test_the_report_puts_missed_targets_with_the_cost_and_lists_every_breach(misfit):
    found = capplan.simulate(capplan.load(misfit[0]), misfit[1], runs=1)
    opening = simulation.opening(found)
    assert opening.headline.endswith("on average, but misses the diversion target.")
    assert opening.figures[2][:2] == ("Misses the diversion target in", "100%")
    assert opening.table.headers[2:4] == ["On average", "Misses the diversion target in"]
    assert "breaks 10 limits" in opening.warnings[0] and "9 more" in opening.warnings[0]
    assert len(simulation.sections(found)[0].blocks[0].rows) == 10


def test_waste_that_still_waits_is_reported_everywhere():
    found, words = capplan.simulate(capplan.load(BACKLOG), runs=50), "still waiting at the end"
    tonnes = found.to_dict()["results"][0]["waiting"]
    assert tonnes > 0
    for table in ("summary", "periods", "facilities"):
        assert found.tables()[table]["waiting"].sum() == pytest.approx(tonnes)
    assert words in " ".join(simulation.opening(found).sentences)
    for name in ("simulate", "study", "hedge"):
        assert words in " ".join(command(name, BACKLOG, "--runs", 50, "--workers", 1).out.split())


def test_a_chart_of_the_largest_swings_says_how_many_there_are():
    case = {
        "periods": [{"name": "p", "years": 1}],
        "sources": [{"name": f"s{number}", "generation": 1} for number in range(17)],
        "facilities": [{"name": f"f{n}", "cost": 10 + n, "capacity": 1.3} for n in range(17)],
    }
    found = capplan.sensitivity(capplan.load(case), workers=1)
    moving = sum(bool(each.swing) for each in found.effects)
    assert f"15 of the {moving} inputs" in Page(found).text["inputs"]
