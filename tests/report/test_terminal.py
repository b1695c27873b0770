"""The terminal gives the answer in about a screen, and says that long work goes on."""

import subprocess
import sys
import threading

import pytest

import capplan
from capplan.cli import ticker
from capplan.network.measures import MEASURES, Measure
from capplan.report.sections import environment
from capplan.support.progress import announce
from capplan.support.words import money, rounded_up
from tests.report.support import Page
from tests.support import command, village


@pytest.mark.parametrize("name", ["solve", "bounds", "compare", "sensitivity", "alternatives"])
def test_25_periods_fit_a_screen_and_in_detail_run_down_the_page(name, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    periods = [{"name": 2030 + year, "years": 1} for year in range(25)]
    capplan.convert(capplan.load(village(periods=periods)), file := tmp_path / "case.yaml")
    assert len(command(name, file).out.splitlines()) <= 36
    if name == "solve":
        lines = command(name, file, "--details").out.splitlines()
        assert ["2054", "3", "1", "6"] in [line.split() for line in lines]


def test_the_terminal_loads_no_library_of_the_page_or_the_workbook():
    script = (
        "import atexit, sys, capplan.cli;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr));"
        "capplan.cli.main('simulate huang1997 --runs 20 --workers 1 --details'.split())"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"plotly", "jinja2", "pandas", "openpyxl"} & set(ran.stderr.split())


@pytest.mark.parametrize(
    ("value", "among", "text"),
    [
        (4_147_780_000, [], "$4.15 billion"),
        (4_147_780_000, [4_147_780_000, 4_151_000_000], "$4.148 billion"),
        (4_147_780_000, [4_147_780_000, 4_147_780_000.01], "$4.15 billion"),
        (-3_220_000, [4_147_780_000, 4_151_000_000], "-$3.22 million"),
        (rounded_up(4_141_000_000), [], "$4.15 billion"),
    ],
)
def test_money_has_the_digits_that_tell_plans_apart(value, among, text):
    assert money(value, "$", among) == text


def test_progress_goes_on_while_the_work_is_silent(monkeypatch):
    said = threading.Semaphore(0)
    monkeypatch.setattr(ticker, "LINE_EVERY", 0.01)
    monkeypatch.setattr(ticker, "warn", lambda line: "Solving" in line and said.release())
    with ticker.ticking():
        announce("Solving")
        assert all(said.acquire(timeout=30) for _ in range(3))


def test_a_new_measure_gets_its_row_and_its_chart(monkeypatch):
    water = Measure("water", {"intake": lambda network: 0 * network.cost + 2}, unit="m3")
    monkeypatch.setattr(environment, "MEASURES", (*MEASURES, water))
    page = Page(capplan.solve(capplan.load(village())))
    assert "Water (m3 a year) 7,300 7,300" in page.text["environment"] and "Water" in page.charts
