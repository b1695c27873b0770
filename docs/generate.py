"""Writes api.md from the docstrings, and the column tables of case-format.md from the schema.

Run it with `make docs`.
"""

import dataclasses
import inspect
import re
from functools import cached_property
from pathlib import Path

import capplan
from capplan.case.schema import TABLES, columns

FOLDER = Path(__file__).parent
_SECTIONS = "Args|Attributes|Returns|Raises|Example"
_TAKES = {
    "whole": "whole number",
    "amount": "estimate",
    "series": "by period",
    "weekly": "multiplier",
    "any": "as the target",
}


def sections(thing):
    """The parts of a Google-style docstring by heading. The opening text has a blank one."""
    parts = re.split(rf"^({_SECTIONS}):\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    bodies = (inspect.cleandoc("\n" + body) for body in parts[::2])
    return dict(zip(["", *parts[1::2]], bodies, strict=True))


def entries(thing, heading):
    """The `name: meaning` lines of one section. `a, b: meaning` explains both."""
    found = re.findall(r"^(\w[\w, ]*): (.*(?:\n .*)*)", sections(thing).get(heading, ""), re.M)
    return {name: " ".join(text.split()) for names, text in found for name in names.split(", ")}


def arguments(function):
    """Each argument's meaning: blank if it has none, and None if it is one of the shared ones."""
    own, shared = entries(function, "Args"), entries(capplan, "Args")
    names = inspect.signature(function).parameters
    return {name: None if name in shared else "" for name in names} | own


def members(cls):
    """The meaning of each public attribute and method that a class adds; blank if it has none."""
    found = {}
    if cls is capplan.Case:
        found = {each.attribute: each.help for each in columns("").values()}
        found |= {table: row.__doc__ for table, row in TABLES.items()}
    shared = entries(capplan.Result, "Attributes") if issubclass(cls, capplan.Result) else {}
    if dataclasses.is_dataclass(cls):
        found |= {name: shared.get(name, "") for name in inspect.get_annotations(cls)}
    for name, member in vars(cls).items():
        is_method = inspect.isfunction(member)
        if not (is_method or isinstance(member, property | cached_property)):
            continue
        # A method without a docstring is for capplan's own use.
        if member.__doc__ or not (is_method or any(hasattr(base, name) for base in cls.__bases__)):
            label = name + _signature(member) if is_method else name
            found[label] = " ".join((member.__doc__ or shared.get(name, "")).split())
    for name, text in entries(cls, "Attributes").items():
        found[next((label for label in found if label.startswith(f"{name}(")), name)] = text
    return {name: text for name, text in found.items() if not name.startswith(("_", "model_"))}


def _signature(function):
    signature = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(bare))


def _table(headings, rows):
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    top = [f"| {' | '.join(headings)} |", "|---" * len(headings) + "|"]
    return "\n".join([*top, *lines]) if lines else ""


def _meanings(heading, meanings):
    rows = [(f"`{name}`", text) for name, text in meanings.items() if text is not None]
    return _table([heading, "Meaning"], rows)


def _entry(name):
    thing = getattr(capplan, name)
    parts = sections(thing)
    returns = parts.get("Returns", "")
    if inspect.isclass(thing):
        head, table = "", _meanings("Member", members(thing))
    else:
        head = f"`capplan.{name}{_signature(thing)}`"
        table = _meanings("Argument", arguments(thing))
        result = getattr(inspect.signature(thing).return_annotation, "__name__", "")
        if result in capplan.__all__:
            returns = f"[`{result}`](#{_anchor(result)}). {returns}".strip()
    blocks = [f"### {_title(name)}", head, parts[""], table]
    blocks.append(returns and f"**Returns:** {returns}")
    blocks.append(_meanings("Raises", entries(thing, "Raises")))
    blocks.append("Example" in parts and f"```pycon\n{parts['Example']}\n```")
    return "\n\n".join(filter(None, blocks))


def _title(name):
    """`fit` and `Fit` must not share a link."""
    return f"class {name}" if name[0].isupper() else name


def _anchor(name):
    return _title(name).lower().replace(" ", "-")


def api():
    blocks = [
        "# Python reference",
        "<!-- Written by `make docs`. Edit the docstrings, not this page. -->",
        sections(capplan)[""],
        _meanings("Argument", entries(capplan, "Args")),
        "The examples follow `import capplan`.",
    ]
    groups = {"Functions": [], "Cases and results": [], "Errors": []}
    for name in capplan.__all__:
        is_error = getattr(capplan, name).__module__ == "capplan.errors"
        group = "Errors" if is_error else "Cases and results" if name[0].isupper() else "Functions"
        groups[group].append(name)
    for title, names in groups.items():
        links = ", ".join(f"[`{name}`](#{_anchor(name)})" for name in names)
        blocks += [f"## {title}", links, *map(_entry, names)]
    return "\n\n".join(blocks) + "\n"


def _column(column):
    is_estimate = column.form in ("amount", "series") and not column.curve
    return (
        f"`{column.heading}`" + " (needed)" * column.required,
        _TAKES.get(column.form, column.form),
        column.unit,
        ("more" if column.favourable else "less") * is_estimate,
        column.help.replace("*", r"\*"),
    )


def case_format():
    def table(marker):
        name = "" if marker[2] == "settings" else marker[2]
        headings = ["Column" if name else "Setting", "Takes", "Unit", "Favourable", "Meaning"]
        return f"{marker[1]}\n{_table(headings, map(_column, columns(name).values()))}\n\n"

    text = (FOLDER / "case-format.md").read_text(encoding="utf-8")
    return re.sub(r"(<!-- columns: (\w+) -->\n).*?(?=<!-- end -->)", table, text, flags=re.S)


PAGES = {"api.md": api, "case-format.md": case_format}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (FOLDER / name).write_text(page(), encoding="utf-8", newline="\n")
