"""Cases that strain a report, and a reader of its page that needs no browser."""

import json
from html.parser import HTMLParser

from capplan.report.page import page
from tests.support import village

PLANT = '<img src=x onerror="document.title=1">%{y}'
TIP = "=SUM(1+1)</script><b>&amp;"
PERIOD = "<i>{{7*7}}</i>"


def awkward():
    """Every name looks like markup. It has coordinates, a lead time and things that vary."""
    return {
        "name": "</title><h1>Tom & Jerry",
        "description": "<script>document.title=1</script>",
        "currency": "<u>%{x}",
        "periods": [{"name": PERIOD, "years": 1}, {"name": "2030", "years": 2}],
        "sources": [
            {"name": "<a href='x'>town</a>", "generation": "9..11", "weekly": "normal(1, 0.1)"}
            | {"lat": 50, "lon": 5}
        ],
        "composition": [{"stream": "<s>food", "share": 0.4}],
        "facilities": [
            {"name": PLANT, "accepts": "<s>food", "cost": "15..25", "lat": 50.1, "lon": 5},
            {"name": TIP, "kind": "landfill", "cost": "70..90", "emissions": 0.5}
            | {"total_capacity": 20_000, "lat": 50, "lon": 5.2},
        ],
        "options": [{"facility": PLANT, "name": "+1", "size": 3, "capital": 20_000, "lead": 1}],
        "scenarios": [{"name": "<br>@dear", "set": "options.*.capital", "to": "1e6"}],
    }


def with_places(*sites):
    """The village at 60° N, with a landfill at each (lat, lon)."""
    return village(
        sources=[{"name": "village", "generation": 10, "lat": 60, "lon": 179.95}],
        facilities=[
            {"name": f"site {number}", "kind": "landfill", "cost": 50, "lat": lat, "lon": lon}
            for number, (lat, lon) in enumerate(sites, 1)
        ],
        options=[],
    )


class Page(HTMLParser):
    """By section: its `text`, and its `charts` by title, with one figure for each view."""

    def __init__(self, result):
        super().__init__()
        self.tags, self.text, self.charts = set(), {"opening": ""}, {}
        self._section, self._title, self._code = "opening", None, None
        self.feed(page(result).partition("</footer>")[0])

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        if tag == "section":
            self._section = attributes["id"]
            self.text[self._section] = ""
        self._title = attributes.get("aria-label", self._title)
        self._code = tag if tag in ("script", "style") else None

    def handle_endtag(self, tag):
        self._code = None

    def handle_data(self, data):
        if self._code == "script":
            figure = json.loads(data, parse_constant=_refuse)
            self.charts.setdefault(self._title, []).append(figure)
        elif not self._code and data.strip():
            self.text[self._section] += " ".join(data.split()) + " "


def strings(value):
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from strings(each)
    elif isinstance(value, str):
        yield value


def _refuse(constant):
    raise ValueError(f"a browser cannot read {constant}")
