"""Inputs past a limit are refused, and damaged ones never give a traceback."""

import contextlib
import copy
import itertools
import zipfile
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capplan.case import check, init, limits
from capplan.errors import InputError
from tests.case.samples import YAML, faults, folder, only_fault, tiny, workbook, write


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "case.yaml").open("wb") as file:
        file.truncate(limits.CASE_FILE.size + 1)
    assert "limit of 10 MB" in only_fault(tmp_path / "case.yaml")


def test_deep_nesting_is_refused(tmp_path):
    assert "nested more than" in only_fault(write(tmp_path / "a.yaml", "a: " + "[" * 50 + "]" * 50))


@pytest.mark.parametrize(("width", "words"), [(10, "Aliases stand for"), (1, "nested more than")])
def test_aliases_cannot_multiply_or_nest_without_end(tmp_path, width, words):
    lines = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * width)}]" for n in range(30)]
    assert words in only_fault(write(tmp_path / "a.yaml", "\n".join(["a0: &a0 x", *lines])))


def test_an_alias_cannot_hold_itself(tmp_path):
    assert "no anchor" in only_fault(write(tmp_path / "a.yaml", "a: &a [*a]"))


def test_a_yaml_tag_is_not_obeyed(tmp_path):
    text = YAML.replace("[100, 110]", "!!python/object/apply:math.sqrt [4]")
    assert "has 1 value" in only_fault(write(tmp_path / "a.yaml", text))


@pytest.mark.parametrize(
    ("content", "words"), [(b" " * 200_000, "unpacks to"), (b'<!ENTITY a "b">', "XML entities")]
)
def test_a_workbook_that_would_swell_is_refused(tmp_path, monkeypatch, content, words):
    monkeypatch.setattr(limits, "CASE_FILE", limits.CASE_FILE._replace(unpacked=100_000))
    path = workbook(tmp_path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/extra.xml", content)
    assert words in only_fault(path)


def test_too_many_cells_are_refused_in_every_file_format(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CASE_FILE", limits.CASE_FILE._replace(cells=4))
    for source in (workbook(tmp_path), folder(tmp_path), write(tmp_path / "a.yaml", YAML)):
        assert "more than 4 cells" in faults(source)[0]


def test_a_long_or_ragged_table_is_refused_before_its_rows_are_read(tmp_path):
    assert "the limit is 200,000" in only_fault(folder(tmp_path, routes="a\n" * 201_000))
    assert "cells" in only_fault(folder(tmp_path, routes="from,to," * 2000 + "\na" * 2000))


def test_default_routes_count_towards_the_size_of_the_model():
    case = tiny()
    case["sources"] = [{"name": f"s{n}", "generation": 1} for n in range(1000)]
    case["facilities"] += [{"name": f"f{n}"} for n in range(1000)]
    assert "too large: 1,003,001 routes" in only_fault(case)


def test_a_horizon_of_centuries_is_refused():
    assert "600 years" in only_fault(tiny(periods=[{"name": n, "years": 300} for n in "ab"]))


def test_a_flood_of_faults_is_cut_short():
    found = faults(tiny(sources=[{"name": n, "generation": -1} for n in range(1000)]))
    assert len(found) == limits.FAULTS + 1 and "There are more" in found[-1]


@pytest.fixture(scope="module")
def templates(tmp_path_factory):
    root = tmp_path_factory.mktemp("damage")
    tables = [path for path in init(root / "folder") if path.stem != "help"]
    (text,) = init(root / "case.yaml")
    lines = text.read_text(encoding="utf-8").splitlines(keepends=True)
    write(text, "".join(line for line in lines if not line.startswith("#")))
    return [(text, text)] * 6 + [(path, path.parent) for path in tables] + [(workbook(root),) * 2]


_SCRAPS = [*(bytes([byte]) for byte in b"\n\t \"',;:.-[]{}()*&%#=>0e\x00\xff"), b"..", b"- ", b""]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.integers())
def test_a_damaged_file_loads_or_is_refused_in_words(templates, seed):
    random = Random(seed)
    path, source = random.choice(templates)
    damaged = whole = path.read_bytes()
    for _ in range(random.randint(1, 4)):
        at, other = (random.randrange(len(whole)) for _ in range(2))
        scrap = random.choice([random.choice(_SCRAPS), whole[other : other + random.randrange(30)]])
        damaged = damaged[:at] + scrap + damaged[at + random.choice([0, 1, 5, 40]) :]
    try:
        write(path, damaged)
        check(source)
    except InputError as error:
        assert all(fault.place and fault.message for fault in error.faults)
    finally:
        write(path, whole)


_ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.data())
def test_any_python_value_in_any_cell_loads_or_is_refused(data):
    case = tiny(scenarios=[{"name": "a", "set": "facilities.tip.cost", "to": 1}], currency="$")
    holder = data.draw(st.sampled_from([case, *(rows[0] for rows in case.values() if rows != "$")]))
    holder[data.draw(st.sampled_from(list(holder)))] = data.draw(_ANYTHING)
    with contextlib.suppress(InputError):
        assert all(warning.message for warning in check(case))


@pytest.mark.parametrize("spoilt", [None, "?", 0.9])
def test_checks_cope_with_any_two_spoilt_cells_in_a_table(spoilt):
    whole = tiny(
        composition=[{"source": "town", "stream": name, "share": 0.5} for name in ("paper", "a")],
        routes=[{"from": "town", "to": "tip", "min_share": 0.5}, {"from": "mill", "to": "tip"}],
        scenarios=[{"name": "a", "set": "composition.*.share", "to": 0.1}],
    )
    for table, rows in whole.items():
        cells = [(index, column) for index, row in enumerate(rows) for column in row]
        for pair in itertools.combinations(cells, 2):
            case = copy.deepcopy(whole)
            for index, column in pair:
                case[table][index][column] = spoilt
            try:
                check(case)
            except InputError as error:
                assert "None" not in str(error)
