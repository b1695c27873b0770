"""Files as people save and type them."""

import datetime
import zipfile

import pytest

from capplan.case import check, load
from capplan.case.formats.grids import read_grids
from capplan.case.formats.yamltext import read_document
from capplan.errors import InputError
from sim.distributions import Uniform
from tests.case.samples import YAML, faults, folder, only_fault, workbook, write


def edited(tmp_path, old, new):
    assert old in YAML
    return write(tmp_path / "case.yaml", YAML.replace(old, new))


@pytest.mark.parametrize("name", ["NO", "01", "1e3", "2030-01-01", "null", "true", "12:30", "北区"])
def test_a_yaml_name_keeps_its_spelling(tmp_path, name):
    assert load(edited(tmp_path, "town", name)).sources[0].name == name


@pytest.mark.parametrize(
    ("written", "column", "value"),
    [
        ("cost: uniform(1, 2)", "cost", Uniform(1, 2)),
        ("cost: [uniform(1, 2), 3]", "cost", (Uniform(1, 2), 3)),
        ("cost: [1,2]", "cost", (1, 2)),
        ("cost: [1,500.5, 2,000]", "cost", (1500.5, 2000)),
        ("fixed_cost: 1,500,000, cost: 1", "fixed_cost", 1.5e6),
        ("accepts: other, Other, cost: 1", "accepts", ("other",)),
        ("<<: {cost: 7, kind: transfer}", "cost", 7),
    ],
)
def test_what_yaml_cuts_at_a_comma_is_made_whole(tmp_path, written, column, value):
    assert getattr(load(edited(tmp_path, "cost: 50", written)).facilities[0], column) == value


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("cost: 50", "cost: 50, cost: 60", 8, "'cost' is given twice"),
        ("facilities:", "sources: []\nfacilities:", 7, "'sources' is given twice"),
        ("cost: 50}", "}\ncost: 50", 9, "'cost' is not a setting"),
        ("cost: 50", "cost: {revenue: 50}", 8, "Check the indentation"),
        ("kind: landfill", "landfill", 8, "'landfill' is not a column"),
        ("[100, 110]", "1,500", 6, "ambiguous"),
        ("[100, 110]", ".nan", 6, "not a number"),
        ("    generation", "\tgeneration", 6, "not tabs"),
        ("  - name: town\n    gen", "  name: town\n  gen", 5, "must be a list of rows"),
        ("facilities:", "---\nfacilities:", 8, "second document"),
        ("facilities:", "routes: routes.csv\nfacilities:", 7, "no file 'routes.csv'"),
    ],
)
def test_a_yaml_fault_names_its_line(tmp_path, old, new, line, words):
    fault = only_fault(edited(tmp_path, old, new))
    assert f"case.yaml, line {line}:" in fault and words in fault


def test_a_table_may_be_a_csv_file_beside_the_yaml(tmp_path):
    season = "monthly(" + ", ".join(["0.9", "1.1"] * 6) + ")"
    table = write(
        tmp_path / "fitted.csv",
        f'name,generation,weekly,season,notes\n\'=a,56.125,"lognormal(1, 0.1)","{season}",t/d\n',
    )
    path = edited(tmp_path, "\n  - name: town\n    generation: [100, 110]", " fitted.csv")
    case = load(path)
    assert (case.sources[0].name, case.sources[0].generation) == ("=a", 56.125)
    assert case.sources[0].season == (0.9, 1.1) * 6
    assert case.files == (path, table)


CLEAN = 'name,generation,weekly\nZürich,1234.5,"uniform(0.8, 1.2)"\n01,2000,\n'


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("ü", "u\u0308"),
        CLEAN.replace('"', ""),
        "name;generation;weekly\nZürich;1.234,5;uniform(0.8, 1.2)\n01;2.000;\n",
        "name\tgeneration\tweekly\nZürich\t1 234,5\tuniform(0,8; 1,2)\n01\t2 000\n",
        'name,generation,weekly\nZürich,"1,234.5","uniform(80%, 120%)"\n01,"2,000",\n',
        "sep=|\nname|generation|weekly\nZürich|1234.5|uniform(0.8, 1.2)\n01|2000\n",
        ' NAME , Generation ,Weekly \n Zürich , 1234.5 , "uniform(0.8, 1.2)"\n01,2e3,none',
        "Waste, by town\nDraft, May\n\n;name;;generation;weekly;Notes;Unused\n;;;;\n"
        ";Zürich;;1234,5;0,8..1,2;big\n\n# a remark\n;01;;2000;;;\n;;;;;checked\n",
    ],
)
def test_a_csv_file_that_only_looks_different_gives_the_same_case(tmp_path, content):
    clean = load(folder(tmp_path, sources=CLEAN))
    assert [row.generation for row in clean.sources] == [1234.5, 2000]
    assert load(folder(tmp_path, sources=content)) == clean


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Besançon", "cp1252"), ("Wrocław", "cp1250"), ("Москва", "cp1251"), ("Αθήνα", "cp1253"),
        ("朝阳区", "cp936"), ("さいたま市", "cp932"), ("서울", "cp949"),
    ],
)  # fmt: skip
def test_a_code_page_is_told_from_its_words_with_a_warning(tmp_path, name, page):
    case = load(folder(tmp_path, sources=f"name,generation\n{name},5".encode(page)))
    assert case.sources[0].name == name
    assert name in check(case)[0].message


def test_one_stray_byte_does_not_garble_a_utf8_file(tmp_path):
    content = "name,generation\nZürich,1\nŁódź,2\n".encode() + "Liège,3".encode("cp1252")
    names = [row.name for row in load(folder(tmp_path, sources=content)).sources]
    assert names == ["Zürich", "Łódź", "Liège"]


def test_a_number_takes_its_clue_from_files_saved_alike_but_not_from_names(tmp_path):
    sources = "name;generation\n1.5;1.500"
    assert "ambiguous" in only_fault(folder(tmp_path, sources=sources))
    case = load(folder(tmp_path, sources=sources, facilities="name;cost\ntip;49,5"))
    assert case.sources[0].generation == 1500


def test_text_with_points_among_decimal_commas_is_not_read_as_thousands(tmp_path):
    sources = "name;generation\na;1,5\nb;1.125..2.125"
    assert "ambiguous" in only_fault(folder(tmp_path, sources=sources))


@pytest.mark.parametrize(
    "settings",
    [
        "setting,value\ndiscount_rate,4%\nname,Ours",
        "Our settings\nDiscount rate;0,04\nName;Ours",
        "name,value,notes\nname,Ours,\ndiscount_rate,0.04,from finance",
        "value,setting\nOurs,name\n0.04,discount_rate",
        "name,discount_rate\nOurs,4%",
    ],
)
def test_settings_may_be_laid_out_in_several_ways(tmp_path, settings):
    case = load(folder(tmp_path, settings=settings))
    assert (case.name, case.discount_rate) == ("Ours", 0.04)


@pytest.mark.parametrize(
    ("table", "content", "place", "words"),
    [
        ("sources", "name,generation\n\ntown,1,500", "line 3", "'500' is under no heading"),
        ("sources", 'name,generation\na,1\n"b,2\nc,3', "line 3", "never closed"),
        ("sources", "a,1\nname,generation\nb,2", "line 1", "above the header"),
        ("sources", "a,1\nb,2", "line 1", "no header row"),
        ("sources", "name,generation,Generation\na,1,2", "line 1", "given twice"),
        ("sources", "name,generation 2030\na,1", "line 2", "Add 'generation 2035'"),
        ("sources", "name,generation,generation 2030,generation 2035\na,1,2,3", "line 2", "both"),
        ("facilities", "name,capacity,cost\na,1,500,\nb,9,", "line 2", "'1,500' is one number"),
        ("facilities", "name,cost\ntip,5\nSource: our records", "line 3", "stands alone"),
        ("facilities", "name,cost,storage 2030\ntip,5,1", "line 1", "cannot vary by period"),
        ("settings", "discount_rate,0,04", "line 1", "'04' is under no heading"),
        ("settings", "setting,value\ndiscount,4%", "line 2", "Did you mean 'discount_rate'?"),
        ("option", "facility,name\ntip,a", "", "Did you mean 'options'?"),
        ("haulage", "from,to\ntown,tip", "", "Did you mean 'routes'?"),
    ],
)
def test_a_csv_fault_names_its_file_and_line(tmp_path, table, content, place, words):
    fault = only_fault(folder(tmp_path, **{table: content}))
    assert f"{table}.csv{', ' * bool(place)}{place}:" in fault and words in fault


def test_notes_are_passed_over_and_other_sheets_get_a_warning(tmp_path):
    case = load(workbook(tmp_path, Notes=[["any", "=1/0"]], sums=[["a", 1]]))
    assert case == load(folder(tmp_path))
    assert ["sheet sums" in warning.place for warning in check(case)] == [True]


def test_a_workbooks_numbers_and_dates_do_not_depend_on_its_text(tmp_path):
    def edit(book):
        book["sources"]["A2"].number_format = "00"
        book["composition"]["B2"].number_format = "0%"

    rows = [[1, 1.125], [datetime.date(2030, 1, 2), "2,5"], [True, 1e-5], [2.5, 3]]
    path = workbook(
        tmp_path,
        edit,
        sources=[["name", "generation"], *rows],
        composition=[["stream", "share"], ["paper", 0.25]],
    )
    case = load(path)
    expected = {"01": 1.125, "2030-01-02": 2.5, "TRUE": 1e-5, "2.5": 3}
    assert {row.name: row.generation for row in case.sources} == expected
    assert case.composition[0].share == 0.25


def test_a_merged_cell_holds_for_all_that_it_covers(tmp_path):
    rows = [["name", "cost 2030", "cost 2035"], ["tip", 50]]
    path = workbook(tmp_path, lambda book: book["facilities"].merge_cells("B2:C2"), facilities=rows)
    assert load(path).facilities[0].cost == (50, 50)


def test_a_workbook_fault_names_its_sheet_and_cell(tmp_path):
    rows = [
        ["Title"],
        [],
        ["name", "generation 2030", "generation 2035"],
        ["a", 1, -2],
        ["b", None, 1],
    ]
    first, second = faults(workbook(tmp_path, sources=rows))
    assert "case.xlsx, sheet sources, cell C4: sources.a.generation: '-2' is negative" in first
    assert "cell B5: sources.b.generation: This is blank" in second


def with_formula(tmp_path, saved, *, calculated=True):
    """The tip's cost as a formula. `saved` is the cell's type and value, as a program left them."""
    path = workbook(tmp_path, facilities=[["name", "cost"], ["tip", "=25*2"]])
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            if start := text.find('<c r="B2"><f>') + 1:
                rest = text[text.index("</c>", start) :]
                text = f'{text[:start]}c r="B2" t="{saved[0]}"><f>25*2</f><v>{saved[1]}</v>{rest}'
            archive.writestr(name, text.replace('fullCalcOnLoad="1"', "") if calculated else text)
    return path


@pytest.mark.parametrize(("saved", "cost"), [(("n", 50), 50), (("n", 0), 0), (("str", ""), None)])
def test_a_formula_is_read_by_its_saved_value(tmp_path, saved, cost):
    assert load(with_formula(tmp_path, saved)).facilities[0].cost == cost


@pytest.mark.parametrize(
    ("saved", "words"),
    [(("n", ""), "no saved value"), (("n", 0), "no saved value"), (("e", "#REF!"), "'#REF!'")],
)
def test_a_formula_without_a_value_is_a_fault(tmp_path, saved, words):
    fault = only_fault(with_formula(tmp_path, saved, calculated=False))
    assert "cell B2" in fault and words in fault


def test_a_grid_gives_records_their_numbers_and_places(tmp_path):
    (grid,) = read_grids(write(tmp_path / "log.csv", 'day;t\n\n"1\nMay";1.200\n2 May;0,5\n'))
    style = grid.number_style([1], start=1)
    assert [grid.number(row, 1, style) for row in (1, 2)] == [1200, 0.5]
    assert grid.place(2, 1).endswith("log.csv, line 5")


def test_a_document_is_json_or_yaml_and_never_repeats_a_key(tmp_path):
    path = tmp_path / "plan"
    assert read_document(write(path, '{"a":\t[1, "\\ud83d\\ude00"]}')) == {"a": [1, "😀"]}
    assert read_document(write(path, "a: [01, NO]\nb:")) == {"a": ["01", "NO"], "b": None}
    with pytest.raises(InputError, match="line 2: 'a' is given twice"):
        read_document(write(path, '{"a": 1,\n"a": 2}'))


def test_a_path_that_is_no_case_says_what_to_give(tmp_path):
    write(tmp_path / "region.yaml", "")
    assert "Did you mean 'region.yaml'?" in only_fault("region.yml")
    assert "Did you mean 'huang1997'?" in only_fault("huang97")
    assert "not a case" in only_fault("region.yaml")
    assert "holds no periods.csv" in only_fault(tmp_path)
    assert "no such file" in only_fault("x" * 5000)
    assert "Give the folder" in only_fault(write(tmp_path / "a.csv", ""))
    assert "has a password" in only_fault(write(tmp_path / "a.xls", b"\xd0\xcf\x11\xe0"))
    assert "damaged" in only_fault(write(tmp_path / "a.xlsx", "text"))


def test_a_folder_of_results_does_not_hide_a_shipped_case(tmp_path):
    (tmp_path / "town").mkdir()
    assert len(load("town").sources) == 6
