import json
import shlex

import numpy as np
import pytest

import capplan
from capplan.methods.alternatives import directions
from capplan.methods.study import stages
from tests.support import builds_of, command, village


def test_on_the_1997_case_the_second_best_plan_is_recommended(tmp_path):
    ran = command("study", "huang1997", "--out", tmp_path, "--json")
    study = ran.json
    assert ran.code == 0
    assert study["plan"]["cost"] == pytest.approx(165_628_437.5)
    assert "composting (small) in period 2" in study["recommendation"]
    assert "runner-up" in study["candidates"][study["recommended"] - 1]["roles"]
    assert {path.name for path in tmp_path.iterdir()} == {
        "report.html",
        "results.xlsx",
        "results.json",
    }
    saved = capplan.solve(capplan.load("huang1997"), plan=tmp_path / "results.json")
    assert saved.cost == pytest.approx(165_628_437.5)


def test_the_stated_command_gives_the_same_study(tmp_path):
    capplan.convert(capplan.load(village()), file := tmp_path / "my village.yaml")
    case = capplan.load(file, set=["sources.village.weekly=uniform(0.5, 1.5)"])
    study = capplan.study(case, within=0.2, runs=50, seed=0, time_limit=None)
    again = command(*shlex.split(study.command)[1:], "--out", tmp_path / "x.json", "--json").json
    assert again["simulation"] == study.to_dict()["simulation"]


def test_a_case_in_which_nothing_varies_keeps_the_optimum_and_says_why():
    study = capplan.study(capplan.load(village()), within=0.2, runs=10)
    assert builds_of(study.plan) == {("compost", "heap", "early")}
    assert any("Nothing in the case varies" in sentence for sentence in study.recommendation)


def test_an_interrupted_study_keeps_what_it_has_found(monkeypatch):
    calls = iter(range(2))

    def announce(*_):
        if next(calls, None) is None:
            raise KeyboardInterrupt

    monkeypatch.setattr(stages, "FEW_DECISIONS", 0)
    monkeypatch.setattr(directions, "announce", announce)
    study = capplan.study(capplan.load("huang1997"))
    assert study.interrupted and study.simulation is None
    assert study.alternatives.method == "hsj" and len(study.plans) >= 3
    assert study.plan.cost == pytest.approx(164_905_000)
    assert any("interrupted" in sentence for sentence in study.recommendation)


def test_numpy_numbers_serve_as_arguments(tmp_path):
    whole = dict.fromkeys(("runs", "seed", "count", "time_limit"), np.int64(20))
    study = capplan.study(capplan.load(village()), within=np.float32(0.25), **whole)
    study.save(path := tmp_path / "study.json")
    assert json.loads(path.read_text(encoding="utf-8"))["plan"]["cost"] == study.plan.cost
