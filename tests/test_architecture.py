"""Imports point one way, and whatever is declared is also used."""

import ast
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import capplan
from capplan.case.schema import TABLES, columns
from capplan.methods.simulate import stress
from capplan.model.formulation import formulate
from capplan.network import Network
from capplan.network.activity import Activity
from capplan.network.costs import total_cost
from capplan.network.limits import LIMITS
from capplan.network.network import FIELDS, ORIGINS

ROOT = Path(__file__).parents[1]
# Each may import only those before it.
LAYERS = ["sim", "support", "case", "network", "plan", "model", "methods", "report", "app", "cli"]
# A result's `save` and `_repr_html_`.
WAYS_BACK = {("capplan/support/result.py", "report")}
COMMAND_LINE = ("cli", "report/terminal.py")


def layer(module):
    top, _, rest = module.partition(".")
    name = rest.partition(".")[0] if top == "capplan" else top
    return "support" if name in ("errors", "version") else name


def test_imports_point_one_way():
    wrong, seen = [], 0
    for file in (file for top in ("capplan", "sim") for file in (ROOT / top).rglob("*.py")):
        path = file.relative_to(ROOT)
        if (own := layer(".".join(path.with_suffix("").parts))) in ("__init__", "__main__"):
            continue
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if not isinstance(node, ast.Import | ast.ImportFrom):
                continue
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for module in (start + each.name for each in node.names):
                if module.startswith(("capplan.", "sim.")):
                    seen += 1
                    other = layer(module)
                    is_back = other not in LAYERS or LAYERS.index(other) > LAYERS.index(own)
                    if is_back and (path.as_posix(), other) not in WAYS_BACK:
                        wrong.append(f"{path} imports {module}")
    assert seen > 1000 and wrong == []


def test_only_the_command_line_names_its_flags():
    """Elsewhere they are `Advice`, which each front end words its own way."""
    named, seen = [], 0
    for file in (file for top in ("capplan", "sim") for file in (ROOT / top).rglob("*.py")):
        if any(file.is_relative_to(ROOT / "capplan" / part) for part in COMMAND_LINE):
            continue
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                seen += 1
                # CSS variables start alike.
                if re.search(r"(?<![\w-])(?<!var\()--[a-z]{2}", str(node.value)):
                    named.append(f"{file.relative_to(ROOT)}:{node.lineno}")
    assert seen > 1000 and named == []


def test_every_column_of_estimates_has_an_array():
    estimates = {
        f"{table}.{heading}".lstrip(".")
        for table in ("", *TABLES)
        for heading, column in columns(table).items()
        if column.form in ("amount", "series")
    }
    assert estimates <= set(FIELDS)


def everything():
    """A network with a row in every table, and a plan that uses all of it."""
    network = Network.of(capplan.load("riverbend"))
    rates = np.ones((len(network.layout.arc_to), len(network.layout.periods)))
    # Closing comes last, so that what it ends has cost something first.
    late = network.layout.starts == network.layout.starts[-1]
    return network, network.layout.orderable & (late | ~network.layout.is_closing[:, None]), rates


@pytest.mark.parametrize(
    "field",
    [
        field
        for field, origin in ORIGINS.items()
        if "$" in origin.column.unit and origin.address not in {*LIMITS, "unserved_cost"}
    ],
)
def test_every_column_of_money_is_a_cost(field):
    network, *plan = everything()
    dearer = replace(network, **{field: np.nan_to_num(getattr(network, field)) + 7.0})
    assert total_cost(Activity(dearer, *plan)) != total_cost(Activity(network, *plan))


def test_every_limit_has_rows_and_every_row_a_limit():
    assert set(formulate(everything()[0]).limits) == set(LIMITS)


def test_every_column_that_may_be_unlimited_is_a_limit():
    unlimited = {origin.address for origin in ORIGINS.values() if origin.column.unlimited}
    assert unlimited <= set(LIMITS)


@pytest.mark.parametrize("address", [name for name, limit in LIMITS.items() if limit.on_flows])
def test_the_simulator_sees_every_limit_on_flows(address):
    plan, limit = sample_plan(), LIMITS[address]
    cells = getattr(plan.network, limit.field)

    def simulated(value):
        network = replace(plan.network, estimates=(), **{limit.field: np.full(cells.shape, value)})
        found = stress([replace(plan, network=network)], runs=1, policy="fixed", workers=1)
        return [found.tables()[name].to_csv() for name in ("breaches", "periods")]

    small, large = 1e-3, 0.999 if limit.column.share else 1e12
    assert simulated(small) != simulated(large)


@cache
def sample_plan():
    return capplan.solve(capplan.load(ROOT / "tests/release/2866262/sample.yaml"))
