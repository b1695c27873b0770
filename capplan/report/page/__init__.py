"""A result as one HTML file that needs no network."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from capplan.files import MAKER
from capplan.report.contents import contents
from capplan.result import Result


def page(result: Result) -> str:
    report = contents(result)
    return (
        environment()
        .get_template("page.html")
        .render(
            maker=MAKER,
            opening=report.opening(result),
            sections=[section for section in report.sections(result) if section.blocks],
            plotly=_plotly_script(),
        )
    )


@cache
def environment() -> Environment:
    made = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return made


def _plotly_script() -> str:
    """Read from Plotly's folder, because importing Plotly takes longer than all the rest."""
    package = find_spec("plotly")
    if not package or not package.origin:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
