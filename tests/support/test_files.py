import itertools
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest

import capplan
from capplan.support.files import write_files
from tests.support import command, village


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
        write_files({path: "new"}, force=True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("mark", ["~$results.xlsx", ".~lock.results.xlsx#"])
@pytest.mark.parametrize("force", [[], ["--force"]])
def test_an_open_workbook_is_found_before_the_work(plan, tmp_path, mark, force):
    plan.save(tmp_path)
    (tmp_path / mark).touch()
    before = contents(tmp_path)
    ran = command("study", "a case that is never read", "--out", tmp_path, *force)
    assert ran.code == 2 and "results.xlsx: this file is open" in ran.err and mark in ran.err
    assert contents(tmp_path) == before


def test_a_file_that_cannot_be_opened_is_found_before_the_work(plan, tmp_path, monkeypatch):
    def as_on_windows(path, mode="r", *rest, **more):
        if path.name == "results.xlsx" and mode != "rb":
            raise PermissionError(13, "Permission denied")
        return opened(path, mode, *rest, **more)

    plan.save(tmp_path)
    opened = Path.open
    monkeypatch.setattr(Path, "open", as_on_windows)
    ran = command("study", "a case that is never read", "--out", tmp_path)
    assert ran.code == 2 and "results.xlsx: cannot be written" in ran.err and "Close it" in ran.err


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("step", range(8))  # three drafts, two old files out, three new ones in
def test_a_folder_keeps_its_old_files_whichever_step_fails(
    tmp_path, monkeypatch, step, after, failure
):
    steps = itertools.count()

    def failing(action):
        def act(*arguments):
            fails = next(steps) == step
            if after or not fails:
                action(*arguments)
            # What a crash would leave.
            assert len({text for name, text in contents(tmp_path).items() if name in "abc"}) <= 1
            if fails:
                raise failure

        return act

    write_files({tmp_path / name: "old" for name in "ac"})
    for name in ("write_bytes", "replace"):
        monkeypatch.setattr(Path, name, failing(getattr(Path, name)))
    new = {tmp_path / name: "new" for name in "abc"}
    with pytest.raises((capplan.InputError, KeyboardInterrupt)):
        write_files(new, force=True)
    assert contents(tmp_path) == dict.fromkeys("ac", b"old")
    write_files(new, force=True)
    assert contents(tmp_path) == dict.fromkeys("abc", b"new")


def test_a_result_that_fails_at_its_last_file_leaves_the_old_folder(plan, tmp_path, monkeypatch):
    def full(path, content):
        if "results.json" in path.name:
            raise OSError(28, "No space left")
        write(path, content)

    plan.save(tmp_path)
    before, write = contents(tmp_path), Path.write_bytes
    other = capplan.solve(capplan.load(village(options=[])))
    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(capplan.InputError, match=r"results\.json: cannot be written \(No space"):
        other.save(tmp_path)
    assert contents(tmp_path) == before


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("home", "here"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "here")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    yield tmp_path / "home"
    assert not list(Path().iterdir())


def test_a_tilde_is_the_home_folder(plan, home):
    assert plan.save("~/plan.json") == (home / "plan.json",)
    assert command("convert", "huang1997", "~/case.yaml").code == 0
    assert command("solve", "~/case.yaml", "--out=~/best.json", "--export=~/a.mps").code == 0
    assert command("solve", "~/case.yaml", "--plan=~/best.json").code == 0
    ran = command("solve", "~/case.yaml", "--plan=~/best.json", "--out=~/best.json")
    assert ran.code == 2 and "is an input" in ran.err
    assert set(contents(home)) == {"plan.json", "case.yaml", "best.json", "a.mps"}


def test_plans_records_and_cases_take_a_tilde_too(plan, home):
    plan.save("~/plan.json")
    assert capplan.solve(plan.case, plan="~/plan.json").cost == pytest.approx(plan.cost)
    assert home / "plan.json" in capplan.simulate(plan.case, ["~/plan.json"], runs=2).inputs
    assert capplan.init("~/mine.yaml") == (home / "mine.yaml",)
    days = (date(2024, 1, 1) + timedelta(day) for day in range(364))
    (home / "loads.csv").write_text("day,t\n" + "".join(f"{day},5\n" for day in days))
    fitted = capplan.fit("~/loads.csv", date="day", weight="t", unit="t")
    assert fitted.save("~/fit")[-1] == home / "fit" / "sources.csv"
    assert len(contents(home / "fit")) == 4


def test_a_case_that_fails_at_a_later_table_leaves_the_old_folder(tmp_path, monkeypatch):
    def full(path, content):
        if "options" in path.name:
            raise OSError(28, "No space left")
        write(path, content)

    capplan.convert("huang1997", tmp_path)
    before, write = contents(tmp_path), Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(capplan.InputError, match="No space"):
        capplan.convert(village(), tmp_path, force=True)
    assert contents(tmp_path) == before
