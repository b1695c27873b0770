"""Workbooks in the .xls and .ods formats."""

import random
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from capplan import solve
from capplan.case import load
from capplan.case.formats.grids import read_grids
from capplan.errors import InputError
from tests.case.samples import SHEETS, faults, only_fault, write

FAULTS = Path(__file__).parents[1] / "faults" / "cases"
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "calcext")
)


def cell(value, more="", kind="float"):
    if isinstance(value, str) and value.startswith("<"):
        return value
    typed = "string" if isinstance(value, str) else f'{kind}" office:value="{value}'
    return (
        f'<table:table-cell office:value-type="{typed}" {more}>'
        f"<text:p>{value}</text:p></table:table-cell>"
    )


def ods(folder, repeats=1, **sheets):
    """`repeats` is of each last row. Empty rows follow to the sheet's end, as they do in use."""
    empty = '<table:table-cell table:number-columns-repeated="1000"/>'
    tables = ""
    for name, rows in (SHEETS | sheets).items():
        counts = [*[1] * (len(rows) - 1), repeats, 1_000_000]
        lines = (
            f'<table:table-row table:number-rows-repeated="{count}">'
            f"{''.join(map(cell, row))}{empty}</table:table-row>"
            for row, count in zip([*rows, []], counts, strict=True)
        )
        tables += f'<table:table table:name="{name}">{"".join(lines)}</table:table>'
    with zipfile.ZipFile(folder / "case.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {SPACES}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return folder / "case.ods"


def test_an_xls_case():
    case = load(FAULTS / "sound.xls")
    assert [row.share for row in case.composition] == [0.3, 0.25]
    assert solve(case).cost == pytest.approx(36_500)
    notes = read_grids(FAULTS / "sound.xls")[-1]
    assert (notes.rows, notes.from_1904) == ([["2024-03-01"]], True)


def test_an_xls_cell_is_never_misread():
    unsaved, error, merged = faults(FAULTS / "spoilt.xls")
    assert "cell E3" in unsaved and "no saved value" in unsaved
    assert "cell E4" in error and "#REF!" in error
    assert "merged over C3:C4" in merged


def test_an_ods_case(tmp_path):
    shares = [["stream", "share (%)"], ["food", 30], ["paper", cell(0.25, kind="percentage")]]
    sources = [["name", "generation"], ["town", cell(100, 'table:formula="of:=50*2"')]]
    case = load(ods(tmp_path, composition=shares, sources=sources))
    assert [row.share for row in case.composition] == [0.3, 0.25]
    assert solve(case).cost == pytest.approx(100 * 365 * 10 * 50)


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        ('<table:table-cell table:formula="of:=5+5"/>', "no saved value"),
        (
            '<table:table-cell table:formula="of:=5" office:value-type="float" office:value="0"/>',
            "no saved value",
        ),
        (
            '<table:table-cell table:formula="of:=1/0" office:value-type="string" '
            'office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p>'
            "</table:table-cell>",
            "#DIV/0!",
        ),
    ],
)
def test_an_ods_formula_without_a_value_is_no_blank(tmp_path, cost, words):
    fault = only_fault(ods(tmp_path, facilities=[["name", "cost"], ["tip", cost]]))
    assert "cell B2" in fault and words in fault


def test_an_ods_merged_amount_is_refused(tmp_path):
    rows = [
        ["name", "generation"],
        ["a", cell(10, 'table:number-rows-spanned="2"')],
        ["b", "<table:covered-table-cell/>"],
    ]
    assert "merged over B2:B3" in only_fault(ods(tmp_path, sources=rows))


def test_repeated_ods_rows_count_towards_the_limit(tmp_path):
    assert "more than 2,000,000 cells" in only_fault(ods(tmp_path, repeats=10**9))


def test_a_damaged_xls_loads_or_is_refused_in_words(tmp_path):
    sound, rng = (FAULTS / "sound.xls").read_bytes(), random.Random(1)
    assert "damaged" in only_fault(write(tmp_path / "cut.xls", sound[:2000]))
    for _ in range(100):
        content = bytearray(sound)
        content[rng.randrange(len(content))] = rng.randrange(256)
        with suppress(InputError):
            assert load(write(tmp_path / "case.xls", bytes(content))).facilities
