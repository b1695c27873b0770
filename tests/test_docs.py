"""Every example in the docs runs, page by page and in order, in an empty folder.

A `yaml` block that starts with `# file: NAME` is written there. In an `sh` block, each line that
starts with `capplan` must exit with 0, or with the code in its comment `# exit N`.
"""

import re
import shlex
from pathlib import Path

import pytest

from tests.support import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(page):
    text, names = page.read_text(encoding="utf-8"), {}
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if kind == "python":
            exec(compile(block, page.name, "exec"), names)
        elif file := re.match(r"# file: (\S+)", block):
            Path(file[1]).write_text(block, encoding="utf-8")
        elif kind == "sh":
            for line in re.findall(r"^capplan (.*)", block.replace("\\\n", ""), re.MULTILINE):
                expected = re.search(r"# exit (\d)", line)
                ran = command(*shlex.split(line, comments=True))
                assert ran.code == (int(expected[1]) if expected else 0), (line, ran.err)
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
