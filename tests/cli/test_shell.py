import json
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from rich.cells import cell_len

from capplan import load, sensitivity
from capplan.report.terminal import show
from tests.support import command, village

MARKUP = "[bold]tip[/oops] :smile:"


@pytest.fixture(autouse=True)
def _at_80_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def case_file(**changes):
    Path("case.yaml").write_text(json.dumps(village(**changes)))
    return "case.yaml"


def only_tip(name="tip", **cells):
    facilities = [{"name": name, "kind": "landfill", "cost": 50} | cells]
    return case_file(facilities=facilities, options=[])


def flags_in(text):
    return [word for line in text.splitlines() if "  --set" in line for word in shlex.split(line)]


def test_a_flag_of_one_value_that_is_given_twice_says_which_holds():
    sets = ["--set", "discount_rate=1%", "--set", "facilities.tip.cost=9"]
    ran = command("solve", only_tip(), "--out", "first.json", "--out=last.json", *sets)
    assert ran.err.count("takes one value") == 1
    assert "--out takes one value, so only the last is used" in ran.err
    assert [path.name for path in Path().glob("*.json")] == ["last.json"]
    assert "--port takes one value" in command("app", "--port=1", "--port=2", "--help").err


def test_a_plan_exits_0_with_one_document_even_when_it_is_saved_too():
    ran = command("solve", only_tip(), "--json", "--out", "plan.json")
    assert (ran.code, ran.json["status"], ran.json["cost"]) == (0, "optimal", 5 * 3650 * 50)
    assert "plan.json" in ran.err
    assert json.loads(Path("plan.json").read_text()) == ran.json


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["huang1997", "--set", "facilities.wet.cost=1"], "Did you mean"),
        (["missing.xlsx"], "no such file"),
        (["huang1997", "--gap", "5"], "Did you mean 5%?"),
        (["huang1997", "--time-limit", "soon"], "'soon'"),
        (["huang1997", "--bogus"], "--bogus"),
        (["huang1997", "--export", "model.lp"], ".mps"),
        (["huang1997", "--plan", "plan.xlsx"], "JSON or YAML"),
        ([], "CASE"),
    ],
)
def test_bad_input_exits_2_with_its_faults(arguments, words):
    ran = command("solve", *arguments, "--json")
    assert (ran.code, ran.json["status"]) == (2, "invalid")
    assert words in ran.json["faults"][0]["message"] and words in ran.err
    plain = command("solve", *arguments)
    assert (plain.code, plain.out) == (2, "")


def test_no_plan_exits_3_with_its_shortfalls():
    ran = command("solve", only_tip(capacity=7), "--json")
    (shortfall,) = ran.json["shortfalls"]
    assert (ran.code, ran.json["status"]) == (3, "infeasible")
    assert (shortfall["address"], shortfall["amount"]) == ("facilities.tip.capacity", 3)


def test_a_remedy_can_be_copied_from_the_terminal_however_long_it_is():
    case = only_tip("the old tip " * 7 + "by the river", capacity=7)
    ran = command("solve", case)
    assert (ran.code, command("solve", case, *flags_in(ran.out)).code) == (3, 0)


def test_a_plan_over_its_budget_and_its_builds_is_given_the_flags_that_admit_it():
    Path("plan.yaml").write_text("builds: [{facility: compost, option: heap, period: early}]")
    limits = ["--set", "periods.early.budget=5", "--set", "facilities.compost.max_builds=0"]
    arguments = ["solve", case_file(), "--plan", "plan.yaml", *limits]
    ran = command(*arguments)
    assert (ran.code, command(*arguments, *flags_in(ran.out)).code) == (3, 0)


def test_no_plan_in_time_exits_4():
    ran = command("solve", "town", "--time-limit", "1e-9", "--json")
    assert (ran.code, ran.json["status"]) == (4, "time-limit")


def test_the_list_of_commands_cuts_no_summary_short():
    ran = command("--help")
    assert ran.code == 0 and "..." not in ran.out.partition("Commands:")[2]
    assert "probably wrong" in " ".join(ran.out.split())


def test_an_input_given_as_the_output_is_refused_before_the_work():
    Path("case.json").write_text("not even read")
    ran = command("bounds", "case.json", "--out", "case.json")
    assert ran.code == 2 and "is an input" in ran.err


def test_a_result_is_saved_though_the_terminal_has_gone(monkeypatch):
    def closed(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("capplan.report.terminal.show", closed)
    command("solve", only_tip(), "--out", "plan.json")
    assert Path("plan.json").exists()


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_a_result_given_as_the_case_is_called_a_result(name):
    command("solve", only_tip(), "--out", name)
    ran = command("solve", name, "--json")
    (fault,) = ran.json["faults"]
    assert "a result that capplan wrote" in fault["message"]


def test_a_result_with_several_plans_is_not_read_as_one():
    command("bounds", only_tip(), "--out", "both.json")
    assert "several plans" in command("solve", "case.yaml", "--plan", "both.json").err


@pytest.mark.parametrize("name", ["solve", "bounds", "compare", "sensitivity"])
def test_long_names_and_many_periods_fit_80_columns(name):
    plant = "Northern district composting and 堆肥 works"
    case = case_file(
        periods=[{"name": 2030 + year, "years": 1} for year in range(9)],
        sources=[{"name": "village", "generation": "9000..11000"}],
        facilities=[
            {"name": plant, "accepts": "food", "cost": 20},
            {"name": "tip", "kind": "landfill", "cost": 50},
        ],
        options=[{"facility": plant, "name": "covered windrows", "size": 3000, "capital": 2e7}],
    )
    ran = command(name, case, "--details")
    assert ran.code == 0 and "Northern" in ran.out and "…" not in ran.out
    assert max(map(cell_len, ran.out.splitlines())) <= 80


def test_headings_wrap_before_a_name_does_and_a_wrapped_name_is_indented():
    def builds(plant):
        tables = village()
        tables["facilities"][0]["name"] = tables["options"][0]["facility"] = plant
        tables["options"][0]["capital"] = 1000
        return command("solve", case_file(**tables)).out.partition("Flows by")[0]

    assert "a" * 20 + " " + "b" * 21 in builds("a" * 20 + " " + "b" * 21)
    assert "\n  " + "b" * 30 in builds("a" * 30 + " " + "b" * 30)


@pytest.mark.parametrize(
    ("name", "capacity"), [("solve", 7), ("solve", 10), ("bounds", 10), ("sensitivity", 10)]
)
def test_markup_in_a_name_stays_text(name, capacity):
    assert MARKUP in " ".join(
        command(name, only_tip(MARKUP, capacity=capacity), "--details").out.split()
    )


def test_many_flows_are_added_up_by_kind_of_origin():
    names = range(32)
    case = case_file(
        sources=[{"name": f"s{each}", "generation": 10} for each in names],
        facilities=[{"name": f"h{each}", "kind": "transfer"} for each in names]
        + [{"name": "tip", "kind": "landfill", "cost": 50}],
        options=[],
        routes=[{"from": f"s{each}", "to": f"h{each}"} for each in names]
        + [{"from": f"h{each}", "to": "tip"} for each in names],
    )
    assert "(all stations) tip other 192 192" in " ".join(
        command("solve", case, "--details").out.split()
    )


def test_the_flags_offered_for_exporting_a_case_with_curves_work():
    case = only_tip(scale_cost=10, scale_flow=10, scale_power=-0.2)
    flags = shlex.split(command("solve", case, "--export", "a.mps").err.partition(" add ")[2])
    assert flags and command("solve", case, "--export", "a.mps", *flags).code == 0


def test_a_tied_plan_does_not_claim_that_its_builds_are_needed():
    assert "'In any case' means" in command("bounds", "huang1997-ranges").out
    assert "' means" not in command("bounds", "huang1997-ranges", "--method", "corners").out


def test_a_dearer_input_is_never_shown_as_a_saving_that_is_only_the_gap(capsys):
    found = sensitivity(load(only_tip()), workers=1)
    (effect,) = (each for each in found.effects if each.address == "facilities.tip.cost")
    cost = found.base.cost
    noisy = replace(effect, high=replace(effect.high, cost=cost - 3))
    show(replace(found, base=replace(found.base, bound=cost - 5), effects=(noisy,)))
    shown = capsys.readouterr().out
    assert "about 0" in shown and "-$182,500" in shown


def test_a_fault_of_a_flag_names_the_flag_once():
    ran = command("check", "huang1997", "--set", "composition.*.share=60%")
    assert ran.code == 2 and "With --set" not in ran.err and ran.err.startswith("--set: ")
