import json
import math
from datetime import date, timedelta

import pytest
import yaml
from pytest import approx

from capplan.case import load
from tests.support import command, village

NAMES = ["01", "=1+1", "[bold]Süd: a, b", "NO"]


@pytest.fixture
def records(tmp_path):
    path = tmp_path / "records.csv"
    lines = [
        f'{date(2022, 1, 3) + timedelta(weeks=week)},"{name}",{70 + 5 * math.sin(week**2):.2f}'
        for week in range(104)
        for name in NAMES
    ]
    path.write_text("\n".join(["Week,District,Tonnes", *lines]), encoding="utf-8")
    return path


def run(records, *more):
    return command("fit", records, "--date", "week", "--weight", "tonnes", "--unit", "t", *more)


def test_json_holds_rows_in_the_grammar_of_a_case(records):
    sources = run(records, "--by", "district", "--json").json["sources"]
    rows = [
        {key: row[key] for key in ("name", "generation", "weekly", "season")} for row in sources
    ]
    case = load(village(sources=rows))
    assert sorted(source.name for source in case.sources) == sorted(NAMES)
    for source in case.sources:
        assert source.generation == approx(10, rel=0.02)
        assert source.weekly.mean == 1
        assert sum(source.season) == approx(12)


def test_the_printed_rows_can_be_pasted(records):
    printed = run(records, "--by", "district").out
    rows = yaml.safe_load(printed[printed.index("sources:  #") :])["sources"]
    assert sorted(row["name"] for row in rows) == sorted(NAMES)
    assert "They cover 4 sources" in printed


def test_one_source_is_described_in_full(records):
    printed = run(records, "--forecast", 2030).out
    assert all(
        words in printed for words in ("Trend", "Lightest", "Heaviest", "Weekly totals", "In 2030")
    )


@pytest.mark.parametrize("forecast", [(), ("--forecast", 2025, "--forecast", 2028)])
def test_both_kinds_of_saved_rows_give_the_same_case(records, tmp_path, forecast):
    for name in "rows.csv", "rows.yaml":
        assert run(records, "--by", "district", *forecast, "--out", tmp_path / name).code == 0
    rest = yaml.safe_dump({key: rows for key, rows in village().items() if key != "sources"})
    pasted, named = tmp_path / "pasted.yaml", tmp_path / "named.yaml"
    pasted.write_text(rest + (tmp_path / "rows.yaml").read_text("utf-8"), encoding="utf-8")
    named.write_text(rest + "sources: rows.csv\n")
    assert load(named).sources == load(pasted).sources
    assert sorted(source.name for source in load(named).sources) == sorted(NAMES)
    assert "\n=" not in (tmp_path / "rows.csv").read_text("utf-8")


def test_rows_replace_no_file_unless_forced(records, tmp_path):
    before, out = records.read_bytes(), tmp_path / "rows.csv"
    assert "is an input" in run(records, "--out", records).err
    assert records.read_bytes() == before
    out.write_text("mine")
    assert run(records, "--out", out).code == 2
    assert out.read_text() == "mine"
    assert run(records, "--out", out, "--force").code == 0
    assert out.read_text().startswith("name,generation,weekly,season")


def test_a_json_file_holds_the_whole_result(records, tmp_path):
    printed = run(records, "--json", "--out", tmp_path / "fit.json").json
    assert json.loads((tmp_path / "fit.json").read_text("utf-8")) == printed


def test_a_folder_with_rows_in_it_is_left_untouched(records, tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "sources.csv").write_text("mine")
    assert run(records, "--out", tmp_path / "case").code == 2
    assert [path.name for path in (tmp_path / "case").iterdir()] == ["sources.csv"]


def test_a_wrong_column_exits_with_2_and_a_suggestion(records):
    ran = run(records, "--by", "distrct", "--json")
    assert (ran.code, ran.json["status"]) == (2, "invalid")
    assert "Did you mean 'District'?" in ran.err


def test_an_assumption_that_moves_the_average_stands_beside_it(tmp_path):
    (tmp_path / "periods.csv").write_text("Period,Tonnes\n2024 P01,280\n2024 P02,280\n")
    opening, rest = command("fit", tmp_path / "periods.csv").out.split("\n\n", 1)
    assert "show 10.00 t/d" in opening
    assert "four weeks each" in opening
    assert "four weeks each" not in rest


@pytest.mark.parametrize("out", ["rows.csv", "fit.pdf", "."])
def test_an_output_that_cannot_be_written_is_refused_before_the_records_are_read(tmp_path, out):
    for name in ("rows.csv", "sources.csv"):
        (tmp_path / name).write_text("mine")
    ran = command("fit", tmp_path / "missing.csv", "--out", tmp_path / out)
    assert ran.code == 2 and "missing.csv" not in ran.err
