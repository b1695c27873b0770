import json

import pytest

import capplan
from tests.report.support import with_places
from tests.support import command, village


def saved(result, folder):
    (file,) = result.save(folder / "plan.geojson")
    return json.loads(file.read_text(encoding="utf-8"))


def test_a_county_has_its_places_and_flows_in_each_period(riverbend, tmp_path):
    found = saved(riverbend, tmp_path)
    rows = [each["properties"] | {"at": each["geometry"]} for each in found["features"]]
    places = {(row["name"], row["period"]): row for row in rows if row["kind"] != "flow"}
    assert (found["type"], found["units"]["rate"]) == ("FeatureCollection", "tons/yr")
    assert places["Millbrook", "2035"]["at"] == {"type": "Point", "coordinates": [-75.92, 42.10]}
    assert places["Millbrook", "2035"]["programmes"] == "carts, food-bins"
    assert [places["wte", year]["closed"] for year in ("2030", "2035")] == [False, True]
    digester = [places["digester", year] for year in ("2030", "2035")]
    assert [(it["ordered"], it["built"], it["capacity"], it["last_year"]) for it in digester] == [
        ("plant", "", 0, 2034),
        ("", "plant", 32_000, 2040),
    ]
    flows = [row for row in rows if row["kind"] == "flow"]
    for (name, period), place in places.items():
        end, total = ("from", "collected") if place["kind"] == "source" else ("to", "intake")
        own = [row for row in flows if (row[end], row["period"]) == (name, period)]
        assert sum(row["rate"] for row in own) == pytest.approx(place[total], abs=1e-3)
        assert all(
            row["at"]["coordinates"][end == "to"] == place["at"]["coordinates"] for row in own
        )


def test_every_result_with_a_plan_is_mapped_and_replaces_an_earlier_map(results, tmp_path):
    for kind in results.keys() - {"fit"}:
        assert saved(results[kind], tmp_path)["features"][0]["geometry"]["coordinates"] == [5, 50]
    with pytest.raises(capplan.InputError, match="no plan to put on a map"):
        saved(results["fit"], tmp_path)


def test_a_flow_is_cut_at_the_180th_meridian(tmp_path):
    flow = saved(capplan.solve(capplan.load(with_places((62, -179.85)))), tmp_path)["features"][2]
    (_, leaves), (enters, _) = flow["geometry"]["coordinates"]
    assert [*leaves, *enters] == pytest.approx([180, 60.5, -180, 60.5])


def test_a_place_without_coordinates_is_listed_and_named(tmp_path):
    capplan.convert(capplan.load(with_places((None, None))), case := tmp_path / "case.yaml")
    ran = command("solve", case, "--out", out := tmp_path / "plan.geojson")
    found = json.loads(out.read_text(encoding="utf-8"))
    assert "no coordinates for site 1" in " ".join(ran.err.split())
    assert found["without_coordinates"] == ["site 1"]
    assert [bool(each["geometry"]) for each in found["features"][:3]] == [True, False, False]


def test_a_case_without_coordinates_is_refused_before_the_work(tmp_path, monkeypatch):
    capplan.convert(capplan.load(village()), case := tmp_path / "case.yaml")
    monkeypatch.setattr(capplan, "study", lambda case: pytest.fail("the study began"))
    ran = command("study", case, "--out", out := tmp_path / "plan.geojson")
    assert "Give lat and lon" in " ".join(ran.err.split())
    assert not out.exists()
