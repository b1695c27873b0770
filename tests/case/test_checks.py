import pickle
from pathlib import Path

import pydantic
import pytest

from capplan.case import cases, check, load
from capplan.case.schema import TABLES, columns
from tests.case.samples import TINY, faults, only_fault, tiny, with_cell

MILL, TIP = TINY["facilities"]


def routes(*keys, **cells):
    return [dict(zip(("from", "to"), key.split(">"), strict=True), **cells) for key in keys]


@pytest.mark.parametrize("name", cases())
def test_a_shipped_case_loads_pickles_and_hashes(name):
    case = load(name)
    copy = pickle.loads(pickle.dumps(case))
    assert (copy, hash(copy), copy.origin) == (case, hash(case), name)


def test_a_case_is_frozen():
    with pytest.raises(pydantic.ValidationError):
        load(TINY).sources[0].generation = 1


def test_references_take_the_spelling_first_declared():
    case = load(
        tiny(
            composition=[{"source": " TOWN", "stream": "Paper", "share": 0.2}],
            routes=routes("Town>MILL", "town >Tip", "mill>tip"),
        )
    )
    assert [route.key for route in case.routes] == ["town>mill", "town>tip", "mill>tip"]
    assert (case.composition[0].key, case.facilities[0].accepts) == ("town>Paper", ("Paper",))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_cell("options", "captal", 1), "of options. Did you mean 'capital'?"),
        (tiny(discount=0.1), "Did you mean 'discount_rate'?"),
        (tiny(rutes=[]), "Did you mean 'routes'?"),
        (tiny(sources=[{"name": "town", "generaton": 1}]), "Did you mean 'generation'?"),
        (tiny(sources=[]), "The case has no sources"),
        (tiny(capplan=2, future=1), "newer than this capplan"),
        (with_cell("options", "facility", "mil"), "'mil' is not a facility. Did you mean 'mill'?"),
        (with_cell("facilities", "accepts", "papr"), "Did you mean 'paper'?"),
        (with_cell("composition", "source", "tip"), "not a source, but a facility"),
        (tiny(facilities=[MILL, TIP, TIP | {"name": "Tip "}]), "also at facilities, row 2"),
        (tiny(facilities=[MILL, TIP, {"name": "town"}]), "cannot share a name"),
        (tiny(options=TINY["options"] * 2), "'mill>small' is repeated"),
        (tiny(periods=[*TINY["periods"][:1], {"years": 1}]), "periods.name: This is needed"),
        (with_cell("facilities", "cost 2040", 1), "names no period"),
        (tiny(routes=routes("town>tip", "town>mill", "mill>tip", "tip>mill")), "cycle"),
        (tiny(routes=routes("town>tip", "mill>tip", "mill>mill")), "cycle: mill > mill"),
        (tiny(routes=routes("town>mill", "mill>tip")), "accepts 'other'"),
        (tiny(routes=routes("town>tip", "town>mill")), "No route leads from mill"),
        (tiny(routes=routes("town>tip", "mill>tip", min_share=0.5)), "'mill' is a facility"),
        (
            tiny(routes=[*routes("town>tip", "town>mill", min_share=0.6), *routes("mill>tip")]),
            "add up to 120%",
        ),
        (with_cell("facilities", "accepts", "other", 1), "Nothing accepts the stream 'rejects'"),
        (with_cell("facilities", "accepts", "rejects", 1), "Nothing accepts the stream 'other'"),
        (with_cell("facilities", "kind", "transfer"), "passes all waste on unchanged"),
        (
            tiny(
                composition=[
                    {"stream": "paper", "share": 0.5},
                    {"source": "town", "stream": "food", "share": [0.5, 0.6]},
                ]
            ),
            "paper and food at town add up to 110% in period 2035",
        ),
        (
            tiny(facilities=[MILL, TIP | {"scale_cost": 1, "scale_flow": 9}]),
            "scale_power: This is blank",
        ),
        (
            tiny(
                facilities=[MILL, TIP | {"scale_cost": 1, "scale_flow": 9, "scale_power": "0..-1"}]
            ),
            "must be above -1",
        ),
        (
            tiny(
                sources=[
                    {"name": n, "generation": g} for n, g in (("a", 1), ("b", 2), ("Total", 3))
                ]
            ),
            "the sum of the other rows",
        ),
    ],
)
def test_one_mistake_gives_one_fault(case, words):
    assert words in only_fault(case)


def test_mistakes_of_every_kind_come_at_once():
    case = tiny(
        discount_rate=4,
        routes=routes("town>tipp", "mill>mill"),
        scenarios=[{"name": "x", "set": "facilities.pit.cost", "to": 1}],
    )
    case["sources"][0] |= {"generation": -1, "colour": "red"}
    found = "\n".join(faults(case))
    for words in ("4%", "'tipp'", "cycle", "'pit'", "negative", "'colour'"):
        assert words in found


def test_a_stream_may_reach_its_outlet_through_a_transfer_station():
    case = tiny(
        facilities=[MILL, TIP, {"name": "yard", "kind": "transfer"}],
        routes=routes("town>yard", "yard>mill", "yard>tip", "mill>tip"),
    )
    assert check(case) == ()
    case["facilities"][2]["accepts"] = "paper"
    assert "accepts 'other'" in only_fault(case)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (tiny(routes=routes("town>tip", "mill>tip")), "facilities.mill: No waste"),
        (with_cell("facilities", "accepts", "rejects"), "facilities.mill: No waste"),
        (
            tiny(
                facilities=[MILL, TIP, {"name": "yard", "kind": "transfer"}],
                routes=routes("town>yard", "town>mill", "town>tip", "mill>tip"),
            ),
            "No route leads on",
        ),
        (
            tiny(periods=[row | {"budget": 1e6} for row in TINY["periods"]]),
            "costs $2.00 million against $1.00 million",
        ),
        (with_cell("options", "capital", 2), "Is it in millions"),
        (with_cell("options", "capital", 2000), "millions or thousands"),
        (with_cell("options", "capital", None), "can never be ordered"),
        (with_cell("options", "lead", 6), "could not be in service"),
        (with_cell("options", "size", None), "adds nothing"),
        (with_cell("facilities", "cost", None, 1), "any amount for free"),
        (with_cell("facilities", "cost", [5, None]), "blank in 2035, which means 0"),
        (with_cell("facilities", "scale_flow", 5), "do nothing"),
        (tiny(facilities=[MILL, TIP | {"capacity": 5, "minimum": 6}]), "above its capacity"),
        (tiny(facilities=[MILL, TIP, {"name": "Old landfill", "cost": 1}]), "counts as diverted"),
        (
            tiny(facilities=[MILL, TIP | {"outage_weeks": 5, "outage_length": 0.5}]),
            "makes up a short outage",
        ),
        (with_cell("periods", "years", 1), "next period is named 2035"),
        (with_cell("sources", "generation", 1e6), "Is rate_unit right?"),
        (with_cell("outputs", "stream", "papers"), "different stream from 'paper'"),
        (tiny(discount_rate=0.5), "very high"),
        (tiny(routes=routes("town>mill", "town>tip", "mill>tip", km=9)), "haul_cost: This is 0"),
        (
            tiny(composition=[{"stream": name, "share": "30%..60%"} for name in ("paper", "food")]),
            "add up to 120%",
        ),
    ],
)
def test_what_is_legal_but_odd_gives_one_warning(case, words):
    (warning,) = check(case)
    assert words in str(warning)


def test_haulage_without_distances_is_pointed_out():
    assert all("haulage is free" in warning.message for warning in check(tiny(haul_cost=1)))
    assert len(check(tiny(haul_cost=1))) == 3


def test_a_sound_case_has_no_warning():
    assert check(TINY) == check("huang1997") == ()


def test_the_reference_page_gives_every_column_its_help_text():
    page = (Path(__file__).parents[2] / "docs" / "case-format.md").read_text(encoding="utf-8")
    lines = page.replace("\\", "").splitlines()
    for table in ("", *TABLES):
        for heading, column in columns(table).items():
            assert any(f"`{heading}`" in line and column.help in line for line in lines), heading
