"""What is said of a whole band, against the plans that are shown."""

import pytest

import capplan
from capplan.methods.alternatives import branching
from capplan.report.page import page
from tests.report.support import Page
from tests.support import builds_of, command, village


def two_heaps():
    """The big heap may wait for the second period, but the sorter may not."""
    return capplan.load(
        village(
            periods=[{"name": "2030", "years": 1}, {"name": "2031", "years": 9}],
            composition=[{"stream": "food", "share": 0.1}, {"stream": "cans", "share": 0.5}],
            facilities=[
                {"name": "compost", "accepts": "food", "cost": 20},
                {"name": "sorter", "accepts": "cans", "cost": 0},
                {"name": "burner", "cost": 60},
                {"name": "tip", "kind": "landfill", "cost": 50},
            ],
            options=[
                {"facility": "compost", "name": "heap", "size": 1, "capital": 1000},
                {"facility": "compost", "name": "hall", "size": 9, "capital": 1e6},
                {"facility": "sorter", "name": "line", "size": 5, "capital": 1000},
                {"facility": "burner", "name": "grate", "size": 5, "capital": 1e6},
            ],
        )
    )


def test_a_period_or_a_site_does_not_seem_to_cover_the_builds_beside_it():
    assert capplan.alternatives(two_heaps(), within=0.02).verdicts() == [
        "Every plan in the band builds sorter (line) in 2030 and compost (heap).",
        "No plan in the band builds compost (hall) or anything at burner.",
    ]


@pytest.mark.parametrize("method", ["hsj", "random"])
def test_no_verdict_contradicts_a_plan_found_by_varying_flows(method):
    found = capplan.alternatives(capplan.load(village()), within=0.2, vary="flows", method=method)
    assert {bool(builds_of(plan)) for plan in found.plans} == {True, False}
    assert {each.verdict for each in found.standings} == {"choice"}


def test_a_band_that_was_only_sampled_proves_no_must():
    found = capplan.alternatives(two_heaps(), within=0.02, vary="flows", count=2)
    assert found.verdicts()
    assert all(each.startswith("Not proved") for each in found.verdicts())
    assert "time ran out" not in Page(found).text["alternatives"]


def test_the_page_keeps_the_facts_of_a_note_and_leaves_out_its_flags(monkeypatch):
    monkeypatch.setattr(branching, "MOST_SCHEDULES", 1)
    found = capplan.alternatives(two_heaps(), within=0.02, count=None)
    assert "--time-limit" in " ".join(found.notes)
    assert "The list is incomplete" in page(found) and "--time-limit" not in page(found)


def test_a_count_that_the_targets_cannot_give_is_refused():
    ran = command("alternatives", "huang1997", "--within", "2%,4%", "--count", "5")
    assert ran.code == 2 and "2 targets give 3 plans" in ran.err


def test_what_was_forbidden_is_not_passed_off_as_too_dear():
    found = capplan.alternatives(two_heaps(), within=0.02, forbid="compost")
    assert found.verdicts()[0] == "By request, the band holds only plans without compost."
    assert "every plan without compost that costs up to" in Page(found).text["alternatives"]


def test_asking_for_one_plan_does_not_deny_the_others():
    found = capplan.alternatives(two_heaps(), within=0.02, count=1)
    assert "Of 2 build schedules found, only the cheapest" in Page(found).text["opening"]
