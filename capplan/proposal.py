"""A plan as the user gives it: builds, and any flows to hold."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from capplan.arrays import Flags, Ints
from capplan.audit import build_breaches
from capplan.case.text import fold, keyword, quoted
from capplan.case.yamltext import read_document
from capplan.errors import Fault, InfeasibleError, InputError
from capplan.layout import Layout
from capplan.model.formulation import Model, formulate
from capplan.network import Network
from capplan.plan import Plan
from capplan.words import did_you_mean, listed

PlanSource = Plan | Mapping[str, Any] | str | os.PathLike[str]

# What `solve` prints beside the builds and flows. It is worked out afresh.
_DERIVED = (
    *("generator", "status", "cost", "gap", "bound", "cost_per_tonne"),
    *("costs", "utilisation", "periods", "name", "notes", "differences", "extra_cost", "distance"),
)


@dataclass(frozen=True)
class HeldFlow:
    arcs: Ints
    period: int
    rate: float


@dataclass(frozen=True, eq=False)
class Proposal:
    ordered: Flags
    held: tuple[HeldFlow, ...]

    @classmethod
    def read(cls, layout: Layout, source: PlanSource) -> "Proposal":
        if isinstance(source, Plan):
            return _Reader(layout, "plan").read(source.to_dict())
        if isinstance(source, Mapping):
            return _Reader(layout, "plan").read(source)
        path = Path(source)
        if path.suffix.lower() in (".xlsx", ".csv", ".html"):
            remedy = "`capplan solve CASE --out plan.json` writes one to start from."
            raise InputError([Fault(str(source), f"a plan is a JSON or YAML file. {remedy}")])
        return _Reader(layout, str(source)).read(read_document(path))

    def __str__(self) -> str:
        return "with these builds and flows" if self.held else "with these builds"

    def check_builds(self, network: Network) -> None:
        """Raise if the builds break a limit whatever the flows."""
        layout = network.layout
        no_flows = np.zeros((len(layout.arc_route), len(layout.periods)))
        if found := list(build_breaches(Plan(network, self.ordered.copy(), no_flows))):
            raise InfeasibleError("This plan's builds break the limits of the case.", found)

    def formulate(self, network: Network) -> Model:
        model = formulate(network)
        model.program.fix(model.orders, self.ordered)
        rates = [flow.rate for flow in self.held]
        for row, flow in zip(model.program.add_rows(rates, rates), self.held, strict=True):
            model.program.add_terms(row, model.flows.rates[flow.arcs, flow.period])
        return model


def _given(row: Mapping[str, Any], key: str) -> bool:
    return row.get(key) is not None and bool(str(row[key]).strip())


class _Reader:
    def __init__(self, layout: Layout, file: str) -> None:
        self.layout, self.file, self.place = layout, file, file
        self.faults: list[Fault] = []

    def read(self, document: object) -> Proposal:
        if isinstance(document, Mapping) and isinstance(document.get("plan"), Mapping):
            document = document["plan"]  # the result of `hedge` or `study`
        document = self.keyed(document) if isinstance(document, Mapping) else {}
        if "generator" in document and {"plans", "high", "results", "scenarios"} & set(document):
            remedy = "Copy the builds and flows of the one that you want to a file of their own."
            raise InputError([Fault(self.file, f"this holds several plans. {remedy}")])
        if not {"builds", "flows"} & set(document):
            example = "builds: [{facility: NAME, option: NAME, period: NAME}]"
            hint = "It must hold one plan, written like: " + example
            raise InputError([Fault(self.file, f"there is no 'builds' list here. {hint}")])
        self.check_keys(document, ("builds", "flows"), _DERIVED)
        proposal = Proposal(self.builds(document), tuple(self.flows(document)))
        if self.faults:
            raise InputError(self.faults)
        return proposal

    def builds(self, document: Mapping[str, Any]) -> Flags:
        layout = self.layout
        ordered = np.zeros(layout.orderable.shape, dtype=bool)
        ignored = ("in_service", "size", "total", "capital")
        for row in self.rows(document, "builds", ("facility", "option", "period"), ignored):
            facility = self.find(row, "facility", layout.facilities)
            period = self.find(row, "period", layout.periods)
            if facility is None:
                continue
            here = np.flatnonzero(layout.option_facility == facility)
            option = self.find(row, "option", [layout.case.options[each].name for each in here])
            if option is not None and period is not None:
                if ordered[here[option]].any():
                    self.fault(f"'{row['option']}' is listed twice. It can be built only once.")
                ordered[here[option], period] = True
        return ordered

    def flows(self, document: Mapping[str, Any]) -> Iterator[HeldFlow]:
        layout, seen = self.layout, set()
        for row in self.rows(document, "flows", ("from", "to", "period", "rate"), ("stream",)):
            origin = self.find(row, "from", layout.nodes)
            to = self.find(row, "to", layout.facilities)
            period, rate = self.find(row, "period", layout.periods), self.rate(row["rate"])
            stream = self.find(row, "stream", layout.streams) if _given(row, "stream") else -1
            if origin is None or to is None or period is None or stream is None or rate is None:
                continue
            on_route = (layout.arc_from == origin) & (layout.arc_to == to)
            arcs = np.flatnonzero(on_route & ((layout.arc_stream == stream) | (stream == -1)))
            if not len(arcs) and rate:
                what = f"'{row['stream']}'" if on_route.any() else "anything"
                self.fault(
                    f"no route carries {what} from '{row['from']}' to '{row['to']}'. "
                    "Remove this flow, or see the case's routes and what the facility accepts."
                )
            elif (origin, to, stream, period) in seen:
                self.fault("this flow is listed twice. Keep one.")
            seen.add((origin, to, stream, period))
            yield HeldFlow(arcs, period, rate)

    def rows(
        self, document: Mapping[str, Any], table: str, needed: Sequence[str], others: Sequence[str]
    ) -> Iterator[Mapping[str, Any]]:
        rows, self.place = document.get(table) or [], self.file
        if not isinstance(rows, list | tuple):
            self.fault(f"'{table}' must be a list of rows, each with {', '.join(needed)}.")
            return
        for number, row in enumerate(rows, 1):
            self.place = f"{self.file}, {table} row {number}"
            if not isinstance(row, Mapping):
                self.fault(f"'{row}' is not a row. Give {', '.join(needed)}.")
                continue
            cells = self.keyed(row)
            self.check_keys(cells, needed, (*others, "notes"))
            if missing := [key for key in needed if not _given(cells, key)]:
                self.fault(f"give {listed(missing)}.")
            else:
                yield cells

    def keyed(self, row: Mapping[Any, Any]) -> dict[str, Any]:
        """Keys match in any letter case, as they do in a case."""
        cells = {keyword(str(key)): value for key, value in row.items()}
        if len(cells) < len(row):
            self.fault("a key is given twice, in two spellings. Remove one.")
        return cells

    def check_keys(self, row: Iterable[Any], keys: Sequence[str], others: Sequence[str]) -> None:
        for key in row:
            if key not in (*keys, *others):
                self.fault(f"unknown key '{key}'. {did_you_mean(str(key), [*keys, *others])}")

    def find(self, row: Mapping[str, Any], key: str, names: Sequence[str]) -> int | None:
        name, known = str(row[key]), [fold(each) for each in names]
        if isinstance(row[key], float) and name not in known:
            name = name.removesuffix(".0")  # pandas turns the period 2030 into 2030.0
        if fold(name) in known:
            return known.index(fold(name))
        self.fault(f"{key} {quoted(name)} is not in the case. {did_you_mean(name, names)}")
        return None

    def rate(self, written: object) -> float | None:
        try:
            if 0 <= (rate := float(str(written))) < 1e15:
                return rate
        except ValueError:
            pass
        self.fault(f"rate '{written}' is not a number of 0 or more. Write it like 1250.5.")
        return None

    def fault(self, message: str) -> None:
        self.faults.append(Fault(self.place, message))
