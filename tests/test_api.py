"""The Python reference is current and whole, and its examples run."""

import doctest
import inspect
import pickle

import pandas as pd
import pytest

import capplan
from capplan.case.schema import TABLES
from capplan.methods.fit.result import Note
from capplan.support.advice import Advice, Message, facts
from docs import generate
from tests.support import village

FUNCTIONS = [name for name in capplan.__all__ if name.islower()]
CLASSES = [name for name in capplan.__all__ if not name.islower()]


@pytest.mark.parametrize("name", generate.PAGES)
def test_a_generated_page_is_current(name):
    written = (generate.FOLDER / name).read_text(encoding="utf-8")
    assert written == generate.PAGES[name](), "Run `make docs`."


def test_every_table_has_its_place_in_the_case_format():
    page = generate.case_format()
    assert [name for name in ("settings", *TABLES) if f"<!-- columns: {name} -->" not in page] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_just_its_arguments_and_its_example_runs(name):
    function = getattr(capplan, name)
    explained = {each for each, text in generate.arguments(function).items() if text != ""}
    assert explained == set(inspect.signature(function).parameters)
    example = generate.sections(function)["Example"]
    test = doctest.DocTestParser().get_doctest(example, {"capplan": capplan}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_explains_just_its_members(name):
    cls = getattr(capplan, name)
    assert [member for member, text in generate.members(cls).items() if not text] == []
    if cls is not capplan.Result:
        example = {"InputError": ["a fault"], "InfeasibleError": ["a reason"]}.get(name)
        real = {*dir(cls(*example) if example else cls), *inspect.get_annotations(cls)}
        assert set(generate.entries(cls, "Attributes")) <= real


@pytest.mark.parametrize("name", ["solve", "compare", "sensitivity"])
def test_results_use_the_same_names(name):
    case = capplan.load(village())
    result = getattr(capplan, name)(case)
    assert result.case == case and result.complete and result.notes == ()
    assert result.plan.cost == pytest.approx(5 * 365 * (3 * 20 + 7 * 50) + 100_000)
    assert len(result.plans) == 1 and isinstance(result.summary, pd.DataFrame)


@pytest.mark.parametrize("name", ["Alternatives", "Bounds", "Hedge", "Simulation", "Study"])
def test_the_other_results_have_those_names(name):
    cls = getattr(capplan, name)
    assert set(generate.entries(capplan.Result, "Attributes")) <= {
        *dir(cls),
        *inspect.get_annotations(cls),
    }


def test_notes_and_errors_keep_their_advice_apart_even_from_another_process():
    text = Message("It is late.", Advice("Add {time_limit}.", time_limit=5))
    both = capplan.InputError([capplan.Fault("here", text), capplan.Fault("", "So is this.")])
    note, late, both = pickle.loads(
        pickle.dumps((Note(None, "late", text), capplan.TimeLimitError(text), both))
    )
    assert "".join(note) == str(late) == "It is late. Add --time-limit 5."
    assert facts(note) == facts(str(late)) == "It is late." and note.kind == "late"
    assert str(both) == "here: It is late. Add --time-limit 5.\nSo is this."
    assert facts(str(both)) == "here: It is late.\nSo is this."
