"""The app in Chromium. Costs are worked by hand from case.yaml."""

import http.client
import json
import re
import signal
import socket
import time
import zipfile
from contextlib import closing

import openpyxl
import pytest

import capplan
from capplan.case.limits import CASE_FILE
from tests.app.support import (
    CASE,
    PATIENCE,
    decide,
    download,
    drop,
    enter,
    hard_case,
    press,
    running,
    shows,
    visiting,
)
from tests.report.test_browser import browser  # noqa: F401
from tests.support import command

SECRET = "not-for-the-page"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    capplan.convert(CASE, folder / "mine.xlsx")
    (folder / "secret.csv").write_text(f"name,generation\n{SECRET},5\n")
    with running(folder, "mine.xlsx") as app:
        yield app
    assert {each.name for each in folder.iterdir()} == {
        "mine.xlsx",
        "secret.csv",
        "errors.txt",
        "temporary",
    }


@pytest.fixture(scope="module")
def page(browser, app):  # noqa: F811
    with visiting(browser, app) as page:
        yield page


def dropped(page, folder, name, text=None):
    """Each test has a case of its own, and so finds no what-ifs of another's."""
    (folder / name).write_text(text or CASE.read_text())
    drop(page, folder / name)
    shows(page, ".bar", name)
    return folder / name


def costs(page, amount):
    shows(page, ".status", re.compile(rf": \${amount:,}(?! ?\d)"))


def type_in_cell(page, row, column, text):
    page.locator(f'[row-index="{row}"] [col-id="{column}"]').dblclick()
    page.locator(".ag-cell input").fill(text)
    page.keyboard.press("Enter")


def test_saving_in_excel_solves_again_and_mistakes_leave_the_old_answer(page, app):
    def save(cost):
        book = openpyxl.load_workbook(file)
        [heading] = [cell for cell in book["facilities"][1] if cell.value == "cost"]
        book["facilities"].cell(2, heading.column, cost)
        # As Excel does: write a new file, move the old one away, and put the new in its place.
        book.save(app.folder / "new.tmp")
        file.rename(app.folder / "old.tmp")
        (app.folder / "new.tmp").rename(file)
        (app.folder / "old.tmp").unlink()
        return f"{heading.column_letter}2"

    file = app.folder / "mine.xlsx"
    press(page, "Open another case")
    press(page, "mine.xlsx")
    costs(page, 470_000)
    decide(page, "plant (small)", "Forbidden")
    costs(page, 500_000)
    cell = save("fifty")
    shows(
        page,
        ".problem",
        re.compile(rf"mine.xlsx.*facilities.*cell {cell}: .*'fifty' is not a number"),
    )
    shows(page, "[data-old=true] .headline", "$500,000")
    assert page.get_by_text("Old answer").is_visible()
    save(70)
    saved = file.read_bytes()
    shows(page, "[data-old=false] .headline", "$700,000, which is $70,000 (11.1%) more")
    assert page.locator(".problem").count() == 0 and file.read_bytes() == saved


def test_what_ifs_are_answered_undone_kept_and_saved(page, tmp_path):
    dropped(page, tmp_path, "asked.yaml")
    costs(page, 470_000)

    # By keyboard, from Free through Required to Forbidden.
    page.get_by_role("radiogroup", name="plant (small)").get_by_label("Free").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    shows(page, ".headline", "It costs $500,000, which is $30,000 (6.4%) more than the base plan.")
    # The base pays 88 to run, and 3 on its loan in nine of the ten years.
    shows(page, ".answer", re.compile(r"drops plant.*averages \$100\.00, against \$90\.70"))
    shows(page, ".figures", re.compile(r"household\$100\.00.*Base: \$88\.00", re.S))
    page.locator("#beside .chart").first.scroll_into_view_if_needed()
    page.locator("#beside .chart .bars").first.wait_for()
    press(page, "Undo Forbid plant")
    shows(page, ".status", "Base: $470,000")

    for group in ("Programmes", "Closings", "Targets and budgets", "Growth", "Prices"):
        page.locator(".controls summary", has_text=group).press("Enter")
    decide(page, "town (bins)", "Required")
    costs(page, 475_000)  # started as late as it can be
    decide(page, "tip (close)", "Required")
    costs(page, 635_000)  # 40 more on 4,000 t
    page.get_by_role("combobox", name="Scenario").click()
    press(page, "dear-tip", "option")
    costs(page, 675_000)
    page.locator(".q-menu").wait_for(state="detached")
    page.keyboard.press("Tab")  # from the scenario, which has kept the focus
    page.keyboard.press("ArrowDown")
    press(page, "bury", "option")
    costs(page, 755_000)
    press(page, "Undo Require tip")
    costs(page, 605_000)
    page.get_by_role("slider", name="Cost at tip").press("ArrowRight")
    shows(page, ".changes", "Cost at tip: 60 → 63")
    costs(page, 635_000)
    enter(page, "Name of this what-if", "bury")
    shows(page, ".q-notification", "already uses the name")
    enter(page, "Name of this what-if", "all at once")
    shows(page, ".keep", "Kept as all at once")
    press(page, "Undo all")
    shows(page, ".status", "Base: $470,000")  # a redraw between key down and up would lose the key

    page.get_by_role("slider", name="Growth").press("ArrowLeft")
    shows(page, ".changes", "→ -0.1%")
    enter(page, "Growth", "-50%")
    costs(page, 99_902)  # 50 on each of 1,000 × (2 − 2⁻⁹) t
    press(page, "Undo Growth")
    shows(page, ".status", "Base: $470,000")
    enter(page, "Diversion target, 2035", "60%")
    shows(page, ".problem", "There is no plan.")
    press(page, "Make this change")
    shows(page, ".changes", re.compile(r"Diversion target, 2035: blank → (20|19\.99\d+)%"))
    costs(page, 470_000)
    decide(page, "plant (small)", "Forbidden")
    press(page, "Undo: Forbid plant (small)")
    costs(page, 470_000)
    press(page, "Undo all")

    press(page, "Cells", "tab")
    type_in_cell(page, 2, "cost", "cheap")
    shows(page, ".grid .wrong", "cheap")
    shows(page, ".help", re.compile("Cost per tonne taken in.*'cheap' is not a number"))
    type_in_cell(page, 2, "cost", "[10, 15]")
    costs(page, 455_000)
    press(page, "Keep")
    press(page, "Kept", "tab")
    shows(page, "#kept", "$455,000")

    page.reload()
    shows(page, ".changes", "Cost at plant: 20 → [10, 15]")
    shows(page, "#kept table", re.compile(r"\$470,000\s*\$635,000\s*\$455,000"))
    copy = download(page, "Save a copy", tmp_path)
    for name, cost in (("all at once", 635_000), ("what-if", 455_000)):
        assert json.loads(command("solve", copy, "--scenario", name, "--json").out)[
            "cost"
        ] == pytest.approx(cost)
    assert (tmp_path / "asked.yaml").read_text() == CASE.read_text()


def test_quick_changes_never_show_one_answer_as_another(page, tmp_path):
    dropped(page, tmp_path, "quick.yaml")
    costs(page, 470_000)
    page.locator(".controls summary", has_text="Prices").click()
    page.evaluate(
        """() => {
          const text = (selector) => document.querySelector(selector)?.textContent;
          window.seen = [];
          const look = () => seen.push([text(".listed"), text("[data-old=false] .headline")]);
          new MutationObserver(look)
            .observe(document.querySelector(".results"), { subtree: true, childList: true });
        }"""
    )
    for price in (60, 70, 80, 55, 65):
        enter(page, "Cost at tip", str(price))
    costs(page, 590_000)
    shown = [each for each in page.evaluate("seen") if each[1] and "→" in each[0]]
    assert shown
    for changes, headline in shown:
        price = int(re.search(r"→ (\d+)", changes)[1])
        assert headline.startswith(f"It costs ${8000 * price + 70_000:,}")


def test_going_further_keeps_the_what_if_and_gives_files(page, tmp_path):
    dropped(page, tmp_path, "further.yaml")
    decide(page, "plant (small)", "Forbidden")
    costs(page, 500_000)
    report = download(page, "Download the report", tmp_path).read_text()
    assert "$500,000" in report and "--forbid plant&gt;small" in report
    press(page, "Go further", "tab")
    for work in ("Alternatives", "Stress test", "Frontier", "Strategies", "Whole study"):
        press(page, work)
        shows(page, ".about", re.compile(rf"{work}( of emissions)?, for: Forbid plant"))
        shows(page, ".panel .report", "500,000")
    book = openpyxl.load_workbook(download(page, "Download the workbook", tmp_path))
    assert pytest.approx(500_000) in [cell for row in book["plans"].values for cell in row]
    press(page, "Undo all")
    shows(page, "[data-old=true]", "Old result")


def test_a_case_starts_from_the_shipped_a_country_or_files(page, tmp_path):
    press(page, "Open another case")
    page.get_by_role("button", name="Three-period expansion").press("Enter")
    shows(page, ".status", f"${capplan.solve(capplan.load('huang1997')).cost / 1e6:.2f} million")
    press(page, "Go further", "tab")
    press(page, "Frontier")
    shows(page, ".about", "Frontier of diversion")  # it has no figures for emissions
    shows(page, ".panel .report", "diversion")
    press(page, "Open another case")
    page.get_by_label("Population").fill("20,000")
    enter(page, "Country", "Kenia")
    shows(page, ".problem", "Kenya")
    enter(page, "Country", "Kenya")
    shows(page, ".bar", "20,000 people in Kenya")
    shows(page, ".answer", "typical")
    page.get_by_label("Forbidden").first.check()
    shows(page, ".answer", re.compile("the base plan.*typical", re.S))
    press(page, "Open another case")
    page.get_by_label("Choose a case's files").set_input_files(
        capplan.convert(CASE, tmp_path / "csv")
    )
    costs(page, 470_000)
    file = dropped(page, tmp_path, "watched.yaml")
    page.locator(".watched").wait_for()
    file.write_text(CASE.read_text().replace("cost: 50", "cost: 60"))
    costs(page, 550_000)


def test_names_stay_text(page, tmp_path):
    title = "</script><img src=x onerror=window.hit=1>${window.hit=1}`{{window.hit=1}}"
    name = "<img src=x onerror=window.hit=1 "
    text = re.sub(r"(?<= )(plant|bury|dear-tip)(?=,)", rf"'{name}\1'", CASE.read_text())
    dropped(page, tmp_path, "names.yaml", text.replace("Testville", f"'{title}'"))
    shows(page, ".bar h1", title)
    decide(page, f"{name}plant (small)", "Required")
    shows(page, ".changes", name)
    page.locator("#beside .chart").first.scroll_into_view_if_needed()
    page.locator("#beside .chart").first.locator(".trace.bars").last.locator("path").first.hover(
        force=True
    )
    shows(page, ".hovertext", "<img src=x")
    page.get_by_role("combobox", name="Scenario").click()
    press(page, name, "option")
    enter(page, "Name of this what-if", f"{name}bury")
    page.locator(".q-notification", has_text=name).wait_for()
    enter(page, "Name of this what-if", f"{name}kept")
    press(page, "Kept", "tab")
    shows(page, "#kept", f"{name}kept")
    press(page, "Cells", "tab")
    type_in_cell(page, 0, "cost", title)
    shows(page, ".grid .wrong", title)
    shows(page, ".mistake", "<img src=x")
    page.reload()
    shows(page, ".grid", f"{name}plant")
    assert page.evaluate("window.hit") is None and page.locator("img").count() == 0


def test_the_page_reaches_no_other_file(page, app, tmp_path):
    secret = app.folder / "secret.csv"
    naming = re.sub(r"sources:\n.*\n", "sources: NAME\n", CASE.read_text())
    for at, name in enumerate((secret, "../../../secret.csv", "secret.csv", "~/secret.csv")):
        dropped(page, tmp_path, f"naming{at}.yaml", naming.replace("NAME", str(name)))
        shows(page, ".problem", "'secret.csv', which did not come with it")
        assert SECRET not in page.content()
    (tmp_path / "own.csv").write_text("name,generation\ntown,2000\n")
    (tmp_path / "own.yaml").write_text(naming.replace("NAME", "own.csv"))
    drop(page, tmp_path / "own.yaml", tmp_path / "own.csv")
    costs(page, 970_000)

    press(page, "Cells", "tab")
    type_in_cell(page, 0, "cost", str(secret))
    shows(page, ".mistake", "is not a number")
    press(page, "Open another case")
    page.get_by_label("Population").fill("20000")
    enter(page, "Country", str(secret))
    shows(page, ".problem", "could not be opened")

    # A workbook that links to the file, and one whose XML includes it.
    book = openpyxl.load_workbook(*capplan.convert(CASE, tmp_path / "plain.xlsx"))
    book["sources"]["A2"] = f"='{secret.parent}/[secret.csv]secret'!A2"
    book.save(tmp_path / "linked.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
        zipfile.ZipFile(tmp_path / "entity.xlsx", "w") as out,
    ):
        for part in plain.namelist():
            content = plain.read(part).decode()
            if ">town<" in content:
                entity = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
                content = entity + re.sub(r"<\?xml.*?>", "", content).replace(">town<", ">&e;<")
            out.writestr(part, content)
    for name in ("linked.xlsx", "entity.xlsx"):
        drop(page, tmp_path / name)
        shows(page, ".problem", name)
        assert SECRET not in page.content()

    for size in (CASE_FILE.size + 1, 2 * CASE_FILE.size):
        (tmp_path / "large.yaml").write_bytes(b"#" * size)
        drop(page, tmp_path / "large.yaml")
        shows(page, ".problem", "larger than the limit of 10 MB")
        press(page, "Dismiss")
    for name in ("../../../mine.xlsx", str(app.folder / "mine.xlsx"), ".."):
        part = f'Content-Disposition: form-data; name="files"; filename="{name}"'
        form = f"--b\r\n{part}\r\n\r\nx\r\n--b--"
        kind = {"Content-Type": "multipart/form-data; boundary=b"}
        assert status(app, f"{app.root}drop", kind, form) == 422
    assert capplan.load(app.folder / "mine.xlsx").name == "Testville"
    for path in ("secret.csv", "../secret.csv", f"{static()}/..%2f..%2f__init__.py"):
        assert status(app, app.root + path) == 404


def status(*request):
    return fetch(*request)[0]


def fetch(app, path, headers=(), body=None):
    connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=60)
    connection.request("GET" if body is None else "POST", path, body, dict(headers))
    with closing(connection), connection.getresponse() as response:
        return response.status, response.read()


def static():
    from importlib.metadata import version

    return f"_nicegui/{version('nicegui')}/static"


def test_nothing_is_served_without_the_token_or_to_another_site(app):
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    }
    here, there = f"127.0.0.1:{app.port}", f"elsewhere.example:{app.port}"
    for path, headers, body, served in (
        ("", {}, None, 200),
        ("app.js", {}, None, 200),
        (f"{static()}/nicegui.js", {}, None, 200),
        ("drop", {}, "", 422),
        ("_nicegui_ws/socket.io/?EIO=4&transport=polling", {}, None, 200),
        ("_nicegui_ws/socket.io/?EIO=4&transport=websocket", upgrade, None, 101),
    ):
        assert status(app, app.root + path, headers | {"Origin": f"http://{here}"}, body) == served
        for root in ("/", f"{app.root[:-2]}/", f"{app.root[:-1]}x/", "/%ff/", f"/x{app.root}"):
            assert status(app, root + path, headers, body) == 403
        for foreign in (
            {"Host": there},
            {"Host": there, "Origin": f"http://{there}"},
            {"Host": f"127.0.0.1.{there}"},
            {"Origin": f"http://{there}"},
            {"Origin": f"http://127.0.0.1:{app.port + 1}"},
            {"Origin": "null"},
        ):
            assert status(app, app.root + path, headers | foreign, body) == 403
    listening = [each for each in app.process.net_connections() if each.status == "LISTEN"]
    assert [tuple(each.laddr) for each in listening] == [("127.0.0.1", app.port)]
    assert len(app.root) > 30


def test_slow_work_shows_its_best_and_stops_with_it(page, tmp_path):
    drop(page, hard_case(tmp_path / "hard.yaml"))
    shows(page, ".status", re.compile(r"best so far, gap [\d.]+%"))
    press(page, "Stop")
    shows(page, ".progress", "stopped early")
    shows(page, ".report .warning", "Its gap is")
    press(page, "Go further", "tab")
    press(page, "Alternatives")
    shows(page, ".progress", re.compile(r"within [\d.]+%"))
    press(page, "Stop")
    shows(page, ".panel .warning", "This is what it had found")
    shows(page, ".panel .report", "cell")


def test_ctrl_c_in_the_midst_of_work_leaves_nothing(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    slow, deadline = hard_case(tmp_path / "hard.yaml"), time.monotonic() + PATIENCE / 1000
    with running(tmp_path, slow, "--port", port, ending=signal.SIGINT) as app:
        assert app.port == port
        while b"Solving: " not in fetch(app, app.root)[1]:
            assert time.monotonic() < deadline
            time.sleep(0.3)
