"""A result as one HTML file that needs no network."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from capplan.report.blocks import Block, Choice, Drawing, Opening, Section, Switch
from capplan.report.units import mass_note
from capplan.report.views import opening_of, sections_of
from capplan.support.advice import facts
from capplan.support.files import MAKER
from capplan.support.result import Result


class Views(NamedTuple):
    """A switch with every view worked out, of which the reader sees one."""

    choices: Sequence[Choice]
    views: "dict[tuple[int, ...], list[Block | Views]]"


def page(result: Result) -> str:
    opening = opening_of(result)
    content = _content(opening, sections_of(result, opening))
    template = environment().get_template("page.html")
    weights = mass_note(opening.case)
    return template.render(content, maker=MAKER, weights=weights, plotly=plotly_script())


def fragment(opening: Opening, sections: Iterable[Section]) -> str:
    """The body of a report, for a page that has its style and scripts already."""
    template = environment().get_template("page.html")
    return "".join(template.blocks["content"](template.new_context(_content(opening, sections))))


def _content(opening: Opening, sections: Iterable[Section]) -> dict[str, object]:
    drawn = [(section, [*_worked_out(section.blocks)]) for section in sections]
    return {"opening": opening, "sections": [each for each in drawn if each[1]]}


def _worked_out(blocks: Iterable[Block]) -> Iterator[Block | Views]:
    """With charts drawn. Where all the views of a switch agree, no choice is offered."""
    for block in blocks:
        if isinstance(block, Drawing):
            yield from block.draw()
        elif isinstance(block, Switch):
            indexes = product(*(range(len(choice.labels)) for choice in block.choices))
            views = {each: [*_worked_out(block.view(*each))] for each in indexes}
            first, *others = views.values()
            yield from first if all(it == first for it in others) else [Views(block.choices, views)]
        else:
            yield block


@cache
def environment() -> Environment:
    made = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters["facts"] = facts
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return made


def plotly_script() -> str:
    """Read from Plotly's folder, because importing Plotly takes longer than all the rest."""
    package = find_spec("plotly")
    if not package or not package.origin:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
