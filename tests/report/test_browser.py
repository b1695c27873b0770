"""The report in Chromium, with the network off."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest

from tests.report.support import PERIOD, PLANT
from tests.support import command

QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


@pytest.fixture(scope="module")
def browser():
    unavailable = pytest.fail if os.environ.get("CAPPLAN_REQUIRE_BROWSER") == "1" else pytest.skip
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        unavailable("there is no chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("Playwright is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@contextmanager
def opened(browser, path):
    """On leaving, it checks that the page neither complained nor asked for anything."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 800})
    page, faults, requests = context.new_page(), [], []
    page.set_default_timeout(120_000)
    page.on("console", lambda said: said.type in ("error", "warning") and faults.append(said.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    context.close()
    assert faults == []
    assert requests == [path.as_uri()]


@pytest.fixture(scope="module")
def study(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    assert command("study", "huang1997", "--runs", 200, "--workers", 1, "--out", folder).code == 0
    with opened(browser, folder / "report.html") as page:
        yield page, json.loads((folder / "results.json").read_text(encoding="utf-8"))


def traces(page, title):
    return page.locator(f'.chart[aria-label="{title}"]:visible').evaluate("chart => chart.data")


def millions(cost):
    return f"${cost / 1e6:,.2f} million"


def test_the_opening_and_the_risks_agree_with_the_json(study):
    page, found = study
    said = page.locator(".headline, .briefing dd").all_inner_texts()
    assert " ".join(said) == found["recommendation"]
    assert page.locator(".briefing dt").all_inner_texts() == list(found["briefing"])
    assert page.locator("#drivers").count() == 0  # only the weeks vary
    outcomes = found["simulation"]["results"]
    assert page.locator(".figures b").all_inner_texts()[:2] == [
        millions(found["plan"]["cost"]),
        millions(outcomes[found["recommended"] - 1]["cost"]["mean"]),
    ]
    for row, outcome in zip(
        page.locator("#risk table").first.locator("tbody tr").all(), outcomes, strict=True
    ):
        cells = [text.splitlines()[0] for text in row.locator("td").all_inner_texts()]
        costs = (outcome["plan"]["cost"], outcome["cost"]["mean"], outcome["cost"]["p95"])
        assert [cells[1], cells[2], cells[4]] == [*map(millions, costs)]
    points = traces(page, "Average cost against risk")[0]
    for axis, name in (("x", "mean"), ("y", "p95")):
        assert points[axis] == pytest.approx([each["cost"][name] / 1e6 for each in outcomes])
    assert page.inner_text("#basis .code") == found["command"]


def test_the_controls_show_the_plan_and_period_chosen_in_every_section(study):
    page, found = study
    chosen = found["candidates"][found["recommended"] - 1]
    assert page.locator("#flows select[name=plan]").first.input_value() == (
        f"Plan {chosen['plan']}: {chosen['name']} (recommended)"
    )
    for number, period in ((4, "2"), (1, "3")):
        page.select_option("#flows select[name=plan]", index=number - 1)
        page.select_option("#weeks select[name=period]", period)
        plan = found["simulation"]["results"][number - 1]["plan"]
        (sankey,) = traces(page, "Flows (t/d)")
        names, link = [each.split(":")[0] for each in sankey["node"]["label"]], sankey["link"]
        ends = zip(link["source"], link["target"], link["value"], strict=True)
        expected = {}
        for flow in (each for each in plan["flows"] if each["period"] == period):
            route = flow["from"], flow["to"]
            expected[route] = expected.get(route, 0) + flow["rate"]
        assert {(names[a], names[b]): rate for a, b, rate in ends} == pytest.approx(expected)
        assert page.locator("#flows .sankey-link:visible").count() == len(expected)
        bars = traces(page, "Cost by kind and period")
        assert sum(sum(each["y"]) for each in bars) == pytest.approx(plan["cost"] / 1e6)
        assert page.locator("#schedule tbody td:first-child:visible").all_inner_texts() == [
            f"{build['facility']} ({build['option']})" for build in plan["builds"]
        ]


def chart_widths(page):
    """Of each chart that shows: its drawing's, or 0 if it has none."""
    return page.locator(".chart:visible").evaluate_all(
        "charts => charts.map(chart => chart.querySelector('svg')?.clientWidth ?? 0)"
    )


def test_it_fits_a_phone_and_a_sheet_of_paper(study):
    page, _ = study
    page.set_viewport_size({"width": 375, "height": 700})
    page.evaluate("dispatchEvent(new Event('resize'))")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert set(chart_widths(page)) == {375 - 2 * 16}
    page.set_viewport_size({"width": 1280, "height": 800})
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    widths = chart_widths(page)
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert min(widths) > 0
    assert max(widths) == 680 < max(chart_widths(page))


def test_the_briefing_has_the_first_printed_page_to_itself(study):
    page, found = study
    page.set_viewport_size({"width": 680, "height": 800})
    page.emulate_media(media="print")
    briefing = page.locator("#opening")
    assert briefing.locator(".briefing dt").all_inner_texts() == list(found["briefing"])
    assert briefing.evaluate("it => getComputedStyle(it).breakAfter") == "page"
    assert briefing.bounding_box()["height"] < 900  # within the margins of Letter and of A4
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1280, "height": 800})


def test_names_that_look_like_markup_are_drawn_as_typed(browser, results, tmp_path):
    (path,) = results["study"].save(tmp_path / "report.html")
    with opened(browser, path) as page:
        assert page.title() == "</title><h1>Tom & Jerry: briefing"
        assert page.locator("main img, main a, main u, main s").count() == 0
        assert page.locator("#costs .ytitle:visible").text_content() == "Cost (<u>%{x} thousand)"
        assert page.locator("#costs .xtick:visible").all_text_contents() == [PERIOD, "2030"]
        page.select_option("#flows select[name=period]", "2030")
        labels = page.locator("#flows .node-label:visible").all_text_contents()
        assert f"{PLANT}:3".replace(" ", "") in [each.replace(" ", "") for each in labels]
        page.locator("#flows .node-rect:visible").nth(1).hover(force=True)
        assert page.locator("#flows .hovertext").text_content() == f"{PLANT}: 3 t/d"
