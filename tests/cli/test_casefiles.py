import subprocess
import sys

from capplan.case import load
from tests.case.samples import YAML, write
from tests.support import command


def test_init_writes_a_case_that_checks_and_is_not_overwritten():
    assert 'capplan check "my region.xlsx"' in command("init", "my region.xlsx").out
    checked = command("check", "my region.xlsx")
    assert checked.code == 0
    assert "220 t/d in 2030" in checked.out and "No mistakes found." in checked.out
    again = command("init", "my region.xlsx")
    assert again.code == 2 and "--force" in again.err
    assert command("init", "my region.xlsx", "--force").code == 0


def test_check_lists_every_fault_and_exits_2(tmp_path):
    write(tmp_path / "a.yaml", YAML.replace("110", "-1").replace("cost", "cots"))
    result = command("check", "a.yaml", "--json")
    places = [fault["place"] for fault in result.json["faults"]]
    assert (result.code, places) == (2, ["a.yaml, line 6", "a.yaml, line 8"])
    assert "Did you mean 'cost'?" in result.err


def test_warnings_go_to_standard_error_and_into_the_json():
    result = command("check", "huang1997", "--set", "options.wte>small.capital=10", "--json")
    (warning,) = result.json["warnings"]
    assert result.code == 0 and "millions" in warning["message"]
    assert warning["message"] in result.err


def test_markup_in_a_name_is_printed_as_it_is():
    assert "[bold]a[/oops]" in command("check", "huang1997", "--set", "name=[bold]a[/oops]").out


def test_convert_applies_scenarios_and_lists_its_files():
    result = command("convert", "huang1997", "out", "--scenario", "one-build", "--json")
    assert len(result.json["files"]) == 12
    assert load("out") == load("huang1997", scenario="one-build")


def test_cases_lists_the_shipped_cases_with_their_scenarios():
    assert "huang1997" in command("cases").out
    listed = {each["case"]: each for each in command("cases", "--json").json["cases"]}
    assert listed["huang1997"]["scenarios"] == ["one-build"]


def test_a_yaml_case_is_read_without_the_slow_libraries():
    code = "import sys, capplan.case as c; c.check('huang1997'); print(*sys.modules)"
    found = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"openpyxl", "pandas", "scipy", "ortools"} & set(found.stdout.split())
