"""A running app, and a page on it."""

import json
import os
import random
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil

ROOT = Path(__file__).parents[2]
CASE = Path(__file__).with_name("case.yaml")
PATIENCE = 60_000  # milliseconds, which only a failure or a loaded machine uses


def hard_case(path):
    """Small, and yet slow to prove: in what order should 30 cells of much the same value open?"""
    rng = random.Random(1)
    waste = [1000 + 437 * year + rng.randrange(99) for year in range(12)]
    sizes = [rng.randrange(200, 600) for _ in range(30)]
    case = {
        "capplan": 1,
        "rate_unit": "t/yr",
        "discount_rate": 0.05,
        "periods": [{"name": str(2030 + year), "years": 1} for year in range(12)],
        "sources": [{"name": "town", "generation": waste}],
        "facilities": [{"name": "tip"}, {"name": "export", "cost": 150}],
        "options": [
            {"facility": "tip", "name": f"cell {at}", "size": size, "capital": 100 * size + 5000}
            for at, size in enumerate(sizes)
        ],
    }
    path.write_text(json.dumps(case))
    return path


@contextmanager
def running(folder, *arguments, ending=signal.SIGTERM):
    """On leaving, it checks that the app went quietly, and left no process or temporary file."""
    temporary = folder / "temporary"
    temporary.mkdir()
    # NiceGUI behaves otherwise if it finds itself in a test.
    variables = {name: value for name, value in os.environ.items() if "PYTEST" not in name}
    with (folder / "errors.txt").open("w+") as errors:
        process = psutil.Popen(
            [sys.executable, "-m", "capplan", "app", "--no-browser", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            cwd=folder,
            env=variables | {"TMPDIR": str(temporary), "PYTHONPATH": str(ROOT)},
        )
        try:
            url = process.stdout.readline().rpartition(" ")[2].strip()
            assert url, (folder / "errors.txt").read_text()
            parts = urlsplit(url)
            yield SimpleNamespace(
                url=url, port=parts.port, root=parts.path, process=process, folder=folder
            )
            family = process.children(recursive=True)
            assert family and list(temporary.iterdir())
        finally:
            process.send_signal(ending)
            process.communicate(timeout=30)
    _, alive = psutil.wait_procs(family, timeout=0.5)
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    assert (process.returncode, list(temporary.iterdir())) == (0, [])
    said = (folder / "errors.txt").read_text()
    assert [line for line in said.splitlines() if not line.endswith(" not found")] == []


@contextmanager
def visiting(browser, app):
    """On leaving, it checks that the page raised no error, and spoke to the app alone."""
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE)
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    page, faults, asked = context.new_page(), [], []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", faults.append)
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url.replace("ws:", "http:")))
    page.goto(app.url)
    page.wait_for_function("window.socket?.connected")
    try:
        yield page
    finally:
        context.close()
    assert faults == [] and len(asked) > 5
    assert [url for url in asked if not url.startswith((app.url, "blob:", "data:"))] == []


def shows(page, selector, text):
    from playwright.sync_api import expect

    expect(page.locator(selector).first).to_contain_text(text)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def decide(page, decision, stance):
    page.get_by_role("radiogroup", name=decision).get_by_label(stance).check()


def enter(page, label, text):
    page.get_by_role("textbox", name=label).or_(page.get_by_role("combobox", name=label)).fill(text)
    page.keyboard.press("Enter")


def drop(page, *files):
    """As from the desktop, onto whatever screen is showing."""
    browser = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(file) for file in files], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": step, "x": 700, "y": 20, "data": data})


def download(page, name, folder):
    with page.expect_download() as coming:
        press(page, name)
    coming.value.save_as(file := folder / coming.value.suggested_filename)
    return file
