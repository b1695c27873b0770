import csv
import math
import shutil
import subprocess
import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from capplan.case import check, convert, init, load
from capplan.case.schema import TABLES, columns
from capplan.case.text import fold, tidy
from capplan.errors import InputError
from sim.distributions import Interval, Lognormal, Normal, Triangular, Uniform
from tests.case.samples import TINY, tiny, with_cell, write

FORMATS = ("case.yaml", "case.xlsx", "folder")

_AWKWARD = [
    "=1+1", "+a", "-2", "@a", "'=a", "'", "01", "1.500", "1,5", "NO", "none", "null", "~", "#N/A",
    "# a", "[a", "[red]a[/]", "a: b", '"a"', "a.b", "name", "value", "notes", "2030-01-01", "<<",
    "uniform(1", "sep=;", "北区", "😀", "a;b", "a|b", "Total",
]  # fmt: skip
_TEXT = st.sampled_from(_AWKWARD) | st.text(
    st.characters(exclude_categories=["C"], exclude_characters="*>"), min_size=1, max_size=6
).filter(tidy)
_TOGETHER = [
    {"lat", "lon"},
    {"scale_cost", "scale_flow", "scale_power"},
    {"closing_cost", "aftercare", "aftercare_years"},
    {"minimum", "shortfall_cost"},
    {"density", "total_capacity"},
]
_NOT_CLOSING = dict.fromkeys(["closing_cost", "aftercare", "aftercare_years"])


def _numbers(low, high):
    return st.floats(low, high) | st.sampled_from([0.125, 1.125, 1500.0]).filter(
        lambda number: low <= number <= high
    )


def _cells(column, periods):
    low, high = max(column.low, -1e9) + column.above / 8, min(column.high, 1e9)
    number = _numbers(low, 0.25 if column.share else high)
    three = st.lists(number, min_size=3, max_size=3).map(sorted)
    amount = st.one_of(
        number,
        three.map(lambda x: Interval(x[0], x[2])),
        three.map(lambda x: Uniform(x[0], x[2])),
        three.map(lambda x: Triangular(*x)),
        st.sampled_from([Normal(0.2, 0.01), Lognormal(0.2, 0.01), *[math.inf] * column.unlimited]),
    )
    whole = column.no_gaps or column.required or column.attribute in ("captured", "minimum")
    item = amount if whole else amount | st.none()
    return {
        "name": _TEXT,
        "text": st.lists(_TEXT, max_size=3).map("\n".join),
        "choice": st.sampled_from(column.choices or [""]),
        "whole": st.integers(1, 9),
        "number": number,
        "amount": amount,
        "series": amount | st.lists(item, min_size=periods, max_size=periods),
        "weekly": st.sampled_from([Uniform(0.875, 1.125), Lognormal(1, 1 / 3)]),
        "season": st.just([0.875, 1.125] * 6),
    }[column.form]


@st.composite
def any_case(draw):
    def names(least, most, text=_TEXT):
        return draw(st.lists(text, min_size=least, max_size=most, unique_by=fold))

    def row(table, needs=(), **fixed):
        known = {name: column for name, column in columns(table).items() if name not in fixed}
        chosen = set(needs) | (
            draw(st.sets(st.sampled_from(sorted(known)), max_size=4)) if known else set()
        )
        chosen |= {name for name, column in known.items() if column.required}
        for together in _TOGETHER:
            chosen |= together & set(known) if chosen & together else set()
        chosen -= {"miles"} if "km" in chosen else set()
        return fixed | {name: draw(_cells(known[name], len(periods))) for name in sorted(chosen)}

    periods = names(1, 3)
    town, plant, tip, bins = names(4, 4, _TEXT.filter(lambda name: name != "Total"))
    streams = names(1, 2, _TEXT.filter(lambda name: not {",", ";"} & set(name)))
    options = names(0, 2)
    by_person = draw(st.booleans())
    waste = {"generation": None} if by_person else {"per_person": None, "growth": None}
    needs = ["households", *(["population", "per_person"] if by_person else ["generation"])]
    decisions = [bins, f"{town}>{bins}", *(f"{plant}>{name}" for name in options)]
    when = draw(
        st.sampled_from([{"by": periods[0], "if": None}, {"by": None, "if": decisions[-1]}])
    )
    strategy = draw(st.none() | _TEXT)
    case = row("", strategy=strategy) | {
        "periods": [row("periods", name=name, years=n + 3) for n, name in enumerate(periods)],
        "sources": [row("sources", needs, name=town, **waste)],
        "composition": [
            row("composition", ["captured"], source=source, stream=stream)
            for source, stream in zip((town, None), streams, strict=False)
        ],
        "programmes": [row("programmes", name=bins, source=town, streams=streams)],
        "facilities": [
            row("facilities", name=plant, kind="treatment", accepts=streams, **_NOT_CLOSING),
            row(
                "facilities",
                name=tip,
                kind="landfill",
                accepts=None,
                recycled=None,
                capacity=9,
                total_capacity=9,
            ),
        ],
        "handling": [row("handling", facility=plant, stream=streams[-1])],
        "outputs": [
            row("outputs", facility=plant, stream=streams[0], input=each, share=0.125)
            for each in (None, streams[-1])
        ],
        "options": [row("options", facility=plant, name=name) for name in options],
        "routes": [
            row("routes", **{"from": town, "to": tip}),
            row("routes", **{"from": plant, "to": tip, "min_share": None}),
        ],
        "rules": [
            row(
                "rules", ["at_most"], name=bins, of=decisions, at_least=1, strategy=strategy, **when
            )
        ],
        "scenarios": [
            {"name": "more", "set": "periods.*.budget", "times": 1.125},
            {"name": "fewer", "set": "rules.*.of", "to": decisions[1:]},
        ],
    }
    for name in names(0, 2):
        table, address = draw(
            st.sampled_from([("", "name"), ("facilities", f"facilities.{tip}.cost")])
        )
        value = draw(_cells(columns(table)[address.rpartition(".")[2]], len(periods)))
        case["scenarios"].append({"name": name, "set": address, "to": value})
    return load(case)


@settings(
    derandomize=True,
    deadline=None,
    max_examples=15,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(any_case())
def test_any_case_survives_every_file_format(case):
    with tempfile.TemporaryDirectory() as root:
        for name in FORMATS:
            convert(case, Path(root, name))
            assert load(Path(root, name)) == case, name


@pytest.mark.parametrize("name", ["huang1997", "jin2017", "riverbend"])
def test_a_shipped_case_survives_the_file_formats_in_turn(tmp_path, name):
    source = name
    for file_format in reversed(FORMATS):
        convert(source, tmp_path / file_format)
        source = tmp_path / file_format
    assert load(source) == load(name)


def test_notes_survive_the_file_formats_in_turn(tmp_path):
    source = with_cell("sources", "Notes", "from the 2024 audit") | {"notes": "a draft"}
    for file_format in reversed(FORMATS):
        convert(source, tmp_path / file_format)
        source = tmp_path / file_format
    text = source.read_text(encoding="utf-8")
    assert "notes: from the 2024 audit" in text and "notes: a draft" in text


def test_a_name_is_never_written_as_a_formula(tmp_path):
    case = tiny(sources=[{"name": name, "generation": 1} for name in ("=1+1", "@a", "-b", "+c")])
    convert(case, tmp_path / "case.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "case.xlsx")["sources"]["A"][1:]
    assert [(cell.data_type, cell.quotePrefix) for cell in cells] == [("s", True)] * 4
    convert(case, tmp_path)
    with (tmp_path / "sources.csv").open(encoding="utf-8", newline="") as file:
        assert [row[0] for row in csv.reader(file)][1:] == ["'=1+1", "'@a", "'-b", "'+c"]


def test_the_template_is_one_sound_case_in_every_file_format(tmp_path):
    for name in FORMATS:
        init(tmp_path / name)
    first, *others = (load(tmp_path / name) for name in FORMATS)
    assert others == [first, first]
    assert [check(case) for case in (first, *others)] == [(), (), ()]


def test_what_a_first_case_needs_comes_first(tmp_path):
    book = openpyxl.load_workbook(*init(tmp_path / "case.xlsx"))
    assert book.sheetnames[-4:] == ["programmes", "handling", "routes", "rules"]
    sheet = book["facilities"]
    levels = {
        cell.value: sheet.column_dimensions[cell.column_letter].outlineLevel for cell in sheet[1]
    }
    assert list(levels).index("lon") < list(levels).index("density")
    assert (levels["capacity"], levels["closing_cost"]) == (0, 1)
    assert load(tmp_path / "case.xlsx").timing == "exact"


def test_the_workbook_has_help_drop_downs_and_frozen_headers(tmp_path):
    book = openpyxl.load_workbook(*init(tmp_path / "case.xlsx"))
    for table in TABLES:
        assert book[table].freeze_panes.endswith("2")
        assert all(cell.comment.text for cell in book[table][1])
    (kinds,) = book["facilities"].data_validations.dataValidation
    assert kinds.formula1 == '"treatment,landfill,transfer"'


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_saved_again_by_libreoffice_is_read_with_its_formulas(tmp_path):
    (path,) = init(tmp_path / "case.xlsx")
    case = load(path)
    book = openpyxl.load_workbook(path)
    book["periods"]["C3"] = "=C2"
    book["periods"]["E3"] = '=""'
    book.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", path]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert load(tmp_path / "again" / "case.xlsx") == case


@pytest.mark.parametrize("name", FORMATS)
def test_a_case_is_only_replaced_by_force(tmp_path, name):
    out = tmp_path / name
    init(out)
    template = load(out)
    for source, words in ((TINY, "exists"), (out, "is an input")):
        with pytest.raises(InputError, match=words):
            convert(source, out)
    assert load(out) == template
    convert(TINY, out, force=True)
    assert load(out) == load(TINY)


def test_a_folder_is_not_half_written(tmp_path):
    mine = write(tmp_path / "routes.csv", "mine")
    with pytest.raises(InputError, match="exists"):
        convert(TINY, tmp_path)
    assert list(tmp_path.iterdir()) == [mine]


def test_one_csv_file_cannot_hold_a_case(tmp_path):
    with pytest.raises(InputError, match="or a folder"):
        convert(TINY, tmp_path / "case.csv")
