from pathlib import Path

import openpyxl
import pytest

import capplan
from capplan.files import write_file
from tests.support import village


@pytest.fixture(scope="module")
def plan():
    return capplan.solve(capplan.load(village()))


@pytest.mark.parametrize("name", ["out.json", "out.html", "out.xlsx"])
def test_a_result_replaces_its_own_file_but_not_the_users(plan, tmp_path, name):
    path = tmp_path / name
    path.write_text("mine")
    with pytest.raises(capplan.InputError, match="--force"):
        plan.save(path)
    assert path.read_text() == "mine"
    plan.save(path, force=True)
    assert plan.save(path) == (path,)


def test_a_folder_is_left_alone_if_one_of_its_files_is_the_users(plan, tmp_path):
    openpyxl.Workbook().save(tmp_path / "results.xlsx")
    with pytest.raises(capplan.InputError, match=r"results\.xlsx"):
        plan.save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["results.xlsx"]


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(capplan.InputError, match="Close it"):
        write_file(path, "new", force=True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
