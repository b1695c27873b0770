"""From a change on the app's page to its final answer there, beside the same solve with no app."""

import shutil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import capplan
from benchmarks.support import timed
from capplan.network.decisions import decisions_of
from tests.app.support import decide, press, running, visiting

# The page's own clock, from the change to the first frame after the answer or the remedies.
STOPWATCH = """() => {
  const answered = () => /^(What if: (?!.*so far)|No plan)/.test(
    document.querySelector(".status").textContent);
  window.seconds = new Promise((resolve) => addEventListener("change", ({ timeStamp }) => {
    const look = () => answered()
      ? setTimeout(() => resolve((performance.now() - timeStamp) / 1000))
      : requestAnimationFrame(look);
    look();
  }, { once: true, capture: true }));
}"""
AT_BASE = "/^Base: (?!.*so far)/.test(document.querySelector('.status')?.textContent)"


def answers():
    """Each build is required, and then forbidden. No question is asked twice."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, target in (("huang1997", 1), ("riverbend", 3)):
            with (
                TemporaryDirectory() as folder,
                running(Path(folder), name) as app,
                visiting(browser, app) as page,
            ):
                on_page, bare = zip(*_each_change(page, capplan.load(name)), strict=True)
            print(
                f"{name}, {len(bare)} changes: median {median(on_page):.2f} s, most"
                f" {max(on_page):.2f} s, {sum(each < target for each in on_page)} under {target} s."
                f" Bare solve: median {median(bare):.2f} s, most {max(bare):.2f} s."
                f" Ratio of medians {median(on_page) / median(bare):.1f}"
            )


def _each_change(page, case):
    _solve(case)
    for decision in (each for each in decisions_of(case) if each.table == "options"):
        for argument, stance in (("require", "Required"), ("forbid", "Forbidden")):
            page.wait_for_function(AT_BASE)
            bare, _ = timed(_solve, case, **{argument: [decision.key]})
            page.evaluate(STOPWATCH)
            decide(page, decision.label, stance)
            yield page.evaluate("window.seconds"), bare
            press(page, "Undo all")


def _solve(case, **settings):
    try:
        return capplan.solve(case, **settings)
    except capplan.errors.InfeasibleError as error:
        return error
