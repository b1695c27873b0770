import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import capplan
from capplan.network.layout import Layout
from capplan.report.colours import facility_colours
from tests.report.support import PLANT, Page, strings, with_places
from tests.support import random_case, village


def solved(tables):
    return capplan.solve(capplan.load(tables))


def test_names_stay_text_in_the_page_and_in_every_chart(result):
    page = Page(result)
    assert PLANT in " ".join(page.text.values())
    assert not page.tags & {"img", "u", "s", "br"}
    assert page.charts
    for text in strings(page.charts):
        assert "<" not in text.replace("<br>", "").replace("<extra></extra>", "")
        assert "%{y}" not in text
        assert "%{x}" not in text.removeprefix("Week %{x}")


def test_every_axis_that_shows_says_what_it_measures(result):
    for title, figures in Page(result).charts.items():
        for figure, name in itertools.product(figures, ("xaxis", "yaxis")):
            axis = figure["layout"].get(name, {"visible": False})
            assert not axis.get("visible", True) or axis["title"]["text"], title


def test_saving_again_replaces_the_files_without_force(results, tmp_path):
    assert results["study"].save(tmp_path) == results["solve"].save(tmp_path)
    assert "Choose plan" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_full_study_has_every_section(results):
    assert list(Page(results["study"]).text) == [
        *("opening", "need", "schedule", "accounts", "alternatives", "risk", "drivers"),
        *("decisions", "capacity", "flows", "map", "costs", "environment", "weeks", "basis"),
    ]


def test_a_section_with_nothing_to_say_is_left_out():
    tables = village(facilities=[{"name": "burner", "cost": 5}], options=[])
    page = Page(capplan.study(capplan.load(tables), runs=2, workers=1))
    assert " ".join(page.text) == "opening accounts alternatives capacity flows costs basis"


def test_a_study_cut_short_says_what_is_not_known(results):
    study = results["study"]
    found = replace(
        study.alternatives,
        standings=[
            replace(each, verdict="must", proved=False) for each in study.alternatives.standings
        ],
        ranges=[replace(each, proved=False) for each in study.alternatives.ranges],
    )
    page = Page(replace(study, simulation=None, alternatives=found, interrupted=True))
    assert not {"risk", "weeks", "drivers"} & set(page.text)
    assert "may have missed plans" in page.text["opening"]
    for words in ("(not proved)", "It may yet be a choice", "the true range may be wider"):
        assert words in page.text["alternatives"]
        assert words not in Page(study).text["alternatives"]


def test_few_runs_give_no_one_in_twenty_figure(results):
    page = Page(capplan.simulate(results["solve"].case, runs=1, workers=1))
    assert "little can be said about risk" in page.text["opening"]
    assert "19 in 20" not in " ".join(page.text.values())


def test_limits_broken_at_no_cost_are_named_beside_the_cost():
    tables = village(
        sources=[{"name": "village", "generation": 10, "weekly": "uniform(0.8, 1.2)"}],
        facilities=[{"name": "tip", "capacity": 11, "cost": 50}],
        options=[],
    )
    page = Page(capplan.simulate(capplan.load(tables), runs=200, policy="fixed", workers=1))
    share = re.search(r"up to ([\d.]+)% of a period's weeks, which is not in", page.text["opening"])
    assert float(share[1]) == pytest.approx(25, abs=1.5)


def test_ten_periods_of_negative_cost_are_drawn_below_zero():
    tables = village(
        periods=[{"name": 2030 + year, "years": 1} for year in range(10)],
        facilities=[{"name": "mill", "revenue": 100}],
        options=[],
    )
    page = Page(solved(tables))
    (figure,) = page.charts["Cost by kind and period"]
    assert figure["layout"]["yaxis"]["title"]["text"] == "Cost ($ thousand)"
    assert [trace["y"] for trace in figure["data"]] == [[-365] * 10]
    assert "-$3.65 million" in page.text["opening"]


def test_a_case_with_no_waste_and_no_cost_has_a_page():
    page = Page(solved(village(sources=[{"name": "village", "generation": 0}])))
    assert not {"flows", "costs"} & set(page.text)


def test_scenarios_without_a_plan_are_listed_with_the_reason():
    tables = village(facilities=[{"name": "tip", "capacity": 4}], options=[])
    page = Page(capplan.compare(capplan.load(tables), workers=1))
    assert "No scenario has a plan" in page.text["opening"]
    assert "tip needs 6 t/d more" in page.text["scenarios"]


def test_the_timeline_shows_the_wait_and_the_end_of_a_life():
    option = {"facility": "compost", "name": "heap", "size": 3, "lead": 1, "life": 2}
    tables = village(
        periods=[
            {"name": name, "years": years} for name, years in zip("abc", (2, 3, 4), strict=True)
        ],
        options=[option | {"capital": [1, "none", "none"]}],
    )
    (figure,) = Page(solved(tables)).charts["Timeline"]
    # It opens with period b, and serves all of it though its life ends within it.
    assert [(bar["base"], bar["x"]) for bar in figure["data"]] == [([0], [2]), ([2], [3])]


def test_landfill_space_falls_by_what_is_buried():
    tables = village(
        facilities=[{"name": "tip", "kind": "landfill", "total_capacity": 20_000}], options=[]
    )
    (figure,) = Page(solved(tables)).charts["Landfill space left"]
    assert figure["data"][0]["x"] == [0, 2, 2, 5]
    assert figure["data"][0]["y"] == pytest.approx([20, 12.7, 12.7, 1.75])


@pytest.mark.parametrize("seed", range(5))
def test_the_charts_add_up_to_the_plan(seed):
    plan = capplan.solve(random_case(seed))
    page = Page(plan)
    (costs,) = page.charts["Cost by kind and period"]
    size = 1e6 if "million" in costs["layout"]["yaxis"]["title"]["text"] else 1e3
    assert size * np.sum([trace["y"] for trace in costs["data"]]) == pytest.approx(plan.cost)
    waste = plan.network.generation.sum(axis=0)
    for figure, made in zip(page.charts["Flows (t/d)"], waste, strict=True):
        link = figure["data"][0]["link"]
        pairs = zip(link["source"], link["value"], strict=True)
        assert sum(rate for at, rate in pairs if at not in link["target"]) == pytest.approx(made)


def test_many_sources_and_stations_are_added_together():
    hubs = [{"name": f"hub {at}", "kind": "transfer"} for at in range(5)]
    routes = [{"from": f"ward {at}", "to": f"hub {at % 5}"} for at in range(59)]
    tables = village(
        sources=[{"name": f"ward {at}", "generation": 10} for at in range(59)],
        facilities=[*hubs, {"name": "tip", "kind": "landfill", "cost": 1}],
        routes=routes + [{"from": hub["name"], "to": "tip"} for hub in hubs],
        options=[],
    )
    (figure,) = Page(solved(tables)).charts["Flows (t/d)"]
    labels = [text.replace("<br>", " ") for text in figure["data"][0]["node"]["label"]]
    assert labels == ["food: 236", "other: 354", "5 transfer stations: 590", "tip: 590"]


def test_weeks_are_drawn_as_rates_even_when_the_last_is_short():
    tables = village(
        rate_unit="t/week",
        periods=[{"name": "only", "years": 1}],
        facilities=[{"name": "tip", "capacity": 12, "cost": "40..60"}],
        options=[],
    )
    (figure,) = Page(capplan.simulate(capplan.load(tables), runs=2, workers=1)).charts["tip"]
    assert [trace["y"] for trace in figure["data"]] == [[10] * 53, [12] * 53]


def drawn_places(*sites):
    page = Page(solved(with_places(*sites)))
    figure = page.charts["Sources, facilities and routes"][0]
    assert figure["layout"]["yaxis"]["scaleanchor"] == "x"
    source, facilities = (np.column_stack([each["x"], each["y"]]) for each in figure["data"][-2:])
    return facilities - source, page.text["map"]


def test_the_map_is_true_to_scale_across_the_180th_meridian():
    offsets, _ = drawn_places((60.1, 179.95), (60, -179.85))
    tenth = 6371 * math.radians(0.1)  # a degree of longitude at 60° is half one of latitude
    assert offsets == pytest.approx(np.array([[0, tenth], [tenth, 0]]), abs=0.03)


def test_a_distant_site_is_drawn_at_the_edge_with_its_distance():
    offsets, text = drawn_places((60.1, 179.95), (60, -179.85), (55, 179.95))
    assert -15 < offsets[2, 1] < 0
    assert "site 3 (556 km south)" in text


def test_sites_in_one_place_do_not_hide_each_other():
    offsets, _ = drawn_places(*[(60.1, 179.95)] * 3)
    assert min(math.dist(*pair) for pair in itertools.combinations(offsets, 2)) > 0.4


def test_each_facility_of_a_large_case_has_a_colour_of_its_own():
    colours = facility_colours(Layout(capplan.load("nyc")))
    assert len(set(colours)) == len(colours)


def test_a_facility_has_one_colour_throughout(results):
    charts = Page(results["study"]).charts
    colours = {
        charts["Timeline"][0]["data"][1]["marker"]["color"][0],
        charts["Capacity by period"][0]["data"][0]["marker"]["color"],
        charts["Flows (t/d)"][1]["data"][0]["node"]["color"][1],
        charts["Sources, facilities and routes"][1]["data"][-1]["marker"]["color"][0],
        charts[PLANT][0]["data"][0]["line"]["color"],
    }
    assert len(colours) == 1


def test_of_many_plans_all_are_listed_and_twelve_are_drawn():
    page = Page(capplan.alternatives(capplan.load("huang1997"), limit=170e6, count=None))
    assert "Plan 18" in page.text["alternatives"]
    assert "12 of the 18 plans" in page.text["alternatives"]
    assert len(page.charts["Timeline"]) == 12


def test_the_tornado_shows_each_end_against_the_base():
    tables = village(facilities=[{"name": "tip", "cost": "40..60"}], options=[])
    page = Page(capplan.sensitivity(capplan.load(tables), workers=1))
    (figure,) = page.charts["The inputs with the largest swing"]
    # 18,250 t at $10 either way, and a fifth of the waste at $50.
    assert [bars["x"] for bars in figure["data"]] == [[-182.5] * 2, [182.5] * 2]
