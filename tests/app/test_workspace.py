"""What the page rests on, with no browser."""

import asyncio
import sys
import tomllib
from types import SimpleNamespace

import pytest

import capplan
from capplan.app import cells, views, workspace
from capplan.app.jobs import Job
from capplan.app.levers import levers
from capplan.app.origins import from_argument
from capplan.case.values import ends
from tests.app.support import CASE, ROOT
from tests.support import command


async def opened(path):
    """A workspace whose jobs end only when the test calls `finish`."""
    cases = {}

    def start(function, case):
        cases[job := Job(function)] = case
        return job

    async def finish(job):
        job.result, job.done = capplan.solve(cases[job]), True
        await space.word_answer()

    origin, jobs = from_argument(str(path)), SimpleNamespace(start=start)
    space = workspace.Workspace(origin, jobs, lambda: space.schedule())
    await space.read()
    return space, finish


def test_a_late_answer_does_not_replace_a_newer_one(tmp_path):
    async def story():
        (file := tmp_path / "case.yaml").write_text(CASE.read_text())
        space, finish = await opened(file)
        space.edit(("facilities.tip.cost", "60"))
        first = space.job
        space.edit(("facilities.tip.cost", "70"))
        await finish(space.job)
        await finish(first)
        assert first.stopping and space.answer.plan.cost == pytest.approx(630_000)

        # The same question, of a file that has since been saved.
        space.edit(("facilities.tip.cost", "80"))
        before = space.job
        file.write_text(CASE.read_text().replace("generation: 1000", "generation: 2000"))
        await space.read()
        await finish(before)
        assert space.is_old and space.answer.plan.cost == pytest.approx(630_000)
        await finish(space.job)
        assert not space.is_old and space.answer.plan.cost == pytest.approx(1_510_000)

    asyncio.run(story())


def test_mending_a_table_that_the_case_names_is_noticed(tmp_path, monkeypatch):
    async def story():
        space, _ = await opened(file)
        assert "'lots' is not a number" in space.faults[0].message
        table.write_text("name,generation\ntown,2000\n")
        for _ in range(2):
            await space.read_if_saved()
        assert not space.faults and space.case.sources[0].generation == 2000

    monkeypatch.setattr(workspace, "_RETRY", 0)
    monkeypatch.setattr(workspace, "_REST", 0)
    (table := tmp_path / "towns.csv").write_text("name,generation\ntown,lots\n")
    own = "sources:\n  - {name: town, generation: 1000, households: 500}"
    (file := tmp_path / "case.yaml").write_text(CASE.read_text().replace(own, "sources: towns.csv"))
    asyncio.run(story())


def test_sliders_write_what_they_show_and_keep_estimates():
    case = capplan.load("riverbend")
    found = {each.address: each for group in levers(case).values() for each in group}
    for address, lever in found.items():
        assert cells.typed(case, address, cells.text_of(lever.value, lever.column)) == lever.value
        for position in (lever.range or ())[:2]:
            value = cells.typed(case, address, lever.text_at(position))
            assert lever.position(value) == pytest.approx(position)
    low, high = ends(cells.typed(case, "growth", found["growth"].text_at(-1)))
    assert found["growth"].range[:2] == (-3, 6) and case.growth.high - case.growth.low > 0
    assert high - low == pytest.approx(case.growth.high - case.growth.low)
    assert found["haul_cost"].label == "Haul cost per mile"


def test_only_decisions_that_differ_are_in_view():
    case = capplan.load(CASE)
    base = capplan.solve(case)
    assert "Decisions that differ" not in views.beside(base, base)
    assert "Decisions that differ" in views.beside(base, capplan.solve(case, forbid=["plant"]))


def test_without_the_extra_the_command_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    [needed] = project["optional-dependencies"]["app"]
    ran = command("app")
    said = " ".join(ran.err.split())
    assert ran.code == 2 and "capplan[app]" in said and f'pip install "{needed}"' in said
