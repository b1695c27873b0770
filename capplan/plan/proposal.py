"""A plan as the user gives it: builds, any flows to hold, and what it must go without."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from capplan.case.formats.yamltext import read_document
from capplan.case.text import fold, keyword, quoted
from capplan.errors import Fault, InfeasibleError, InputError
from capplan.network import Network
from capplan.network.activity import Activity
from capplan.network.decisions import name_key
from capplan.network.layout import Layout
from capplan.plan.audit import decision_breaches
from capplan.plan.plan import Plan
from capplan.support.advice import Advice, Message
from capplan.support.arrays import Flags, Ints
from capplan.support.files import user_path
from capplan.support.words import did_you_mean, listed

PlanSource = Plan | Mapping[str, Any] | str | os.PathLike[str]

# What `solve` prints beside the builds and flows. It is worked out afresh.
_DERIVED = (
    *(
        "generator",
        "status",
        "cost",
        "gap",
        "bound",
        "cost_per_tonne",
        "caveats",
        "typical_figures",
    ),
    *(
        "costs",
        "utilisation",
        "periods",
        "name",
        "notes",
        "differences",
        "extra_cost",
        "distance",
        "accounts",
        "fees",
        "charges",
        "owed",
        "value",
        "step_cost",
        "kind",
        "worst_regret",
        "commitments",
        "outcomes",
    ),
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
    forbid: tuple[str, ...] = ()

    @classmethod
    def read(cls, layout: Layout, source: PlanSource) -> "Proposal":
        if isinstance(source, Plan):
            return _Reader(layout, "plan").read(source.to_dict())
        if isinstance(source, Mapping):
            return _Reader(layout, "plan").read(source)
        path = user_path(source)
        if path.suffix.lower() in (".xlsx", ".csv", ".html"):
            remedy = Advice("`capplan solve CASE {out}` writes one to start from.", out="plan.json")
            raise InputError(
                [Fault(str(source), Message("a plan is a JSON or YAML file.", remedy))]
            )
        return _Reader(layout, str(source)).read(read_document(path))

    def __str__(self) -> str:
        given = "with these builds and flows" if self.held else "with these builds"
        return f"{given} and without {listed(self.forbid)}" if self.forbid else given

    def check_builds(self, network: Network) -> None:
        """Raise if the builds break a limit whatever the flows."""
        if found := list(decision_breaches(Activity.without_flows(network, self.ordered))):
            raise InfeasibleError("This plan's builds break the limits of the case.", found)


def _given(row: Mapping[str, Any], key: str) -> bool:
    return row.get(key) is not None and bool(str(row[key]).strip())


class _Reader:
    def __init__(self, layout: Layout, file: str) -> None:
        self.layout, self.file, self.place = layout, file, file
        self.faults: list[Fault] = []
        self.forbid: tuple[str, ...] = ()

    def read(self, document: object) -> Proposal:
        if isinstance(document, Mapping) and isinstance(document.get("plan"), Mapping):
            document = document["plan"]  # the result of `hedge` or `study`
        document = self.keyed(document) if isinstance(document, Mapping) else {}
        if "generator" in document and {
            "plans",
            "high",
            "results",
            "scenarios",
            "points",
            "strategies",
        } & set(document):
            remedy = "Copy the builds and flows of the one that you want to a file of their own."
            raise InputError([Fault(self.file, f"this holds several plans. {remedy}")])
        if not {"builds", "flows"} & set(document):
            example = "builds: [{facility: NAME, option: NAME, period: NAME}]"
            hint = "It must hold one plan, written like: " + example
            raise InputError([Fault(self.file, f"there is no 'builds' list here. {hint}")])
        self.check_keys(document, ("builds", "flows", "forbid"), _DERIVED)
        self.forbid = tuple(dict.fromkeys(self.forbidden(document)))
        proposal = Proposal(self.builds(document), tuple(self.flows(document)), self.forbid)
        if self.faults:
            raise InputError(self.faults)
        return proposal

    def forbidden(self, document: Mapping[str, Any]) -> Iterator[str]:
        given = document.get("forbid") or []
        # What the plan's own case had and this one lacks is no misspelling, and cannot be used.
        rows = document.get("utilisation")
        had = {
            fold(str(row.get("facility")))
            for row in (rows if isinstance(rows, list) else ())
            if isinstance(row, Mapping)
        }
        self.place = f"{self.file}, forbid"
        for name in map(str, given if isinstance(given, list | tuple) else [given]):
            if known := self.layout.spelling(name):
                yield known
            elif name_key(name).partition(">")[0] not in had:
                hint = did_you_mean(name, self.layout.named)
                self.fault(f"there is no facility or option {quoted(name)}. {hint}")

    def check_allowed(self, *names: str) -> None:
        if banned := [name for name in names if name in self.forbid]:
            self.fault(f"this plan forbids '{banned[0]}'. Remove this row, or that from 'forbid'.")

    def builds(self, document: Mapping[str, Any]) -> Flags:
        layout, decisions = self.layout, self.layout.decisions
        ordered = np.zeros(layout.orderable.shape, dtype=bool)
        ignored = ("in_service", "size", "total", "capital")
        for row in self.rows(document, "builds", ("facility", "option", "period"), ignored):
            place = self.find(row, "facility", layout.nodes)
            period = self.find(row, "period", layout.periods)
            if place is None:
                continue
            here = [at for at, each in enumerate(decisions) if each.place == layout.nodes[place]]
            hint = layout.why_not_closable(f"{layout.nodes[place]}>{row['option']}")
            found = self.find(row, "option", [decisions[each].name for each in here], hint)
            if found is not None and period is not None:
                self.check_allowed(decisions[here[found]].group, decisions[here[found]].key)
                if ordered[here[found]].any():
                    self.fault(f"'{row['option']}' is listed twice. It can be built only once.")
                ordered[here[found], period] = True
        return ordered

    def flows(self, document: Mapping[str, Any]) -> Iterator[HeldFlow]:
        layout, seen = self.layout, set()
        # A saved plan lists its periods, so one that this case lacks is no misspelling.
        parts = ("periods" in document) * (
            "The plan was made with other periods: under exact timing, each option's lead and life"
            " divide them. To keep only its decisions, remove its flows."
        )
        for row in self.rows(document, "flows", ("from", "to", "period", "rate"), ("stream",)):
            origin = self.find(row, "from", layout.nodes)
            to = self.find(row, "to", layout.facilities)
            period, rate = self.find(row, "period", layout.periods, parts), self.rate(row["rate"])
            stream = self.find(row, "stream", layout.streams) if _given(row, "stream") else -1
            if origin is None or to is None or period is None or stream is None or rate is None:
                continue
            if rate:
                self.check_allowed(layout.facilities[to])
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

    def find(
        self, row: Mapping[str, Any], key: str, names: Sequence[str], hint: str = ""
    ) -> int | None:
        name, known = str(row[key]), [fold(each) for each in names]
        if isinstance(row[key], float) and name not in known:
            name = name.removesuffix(".0")  # pandas turns the period 2030 into 2030.0
        if fold(name) in known:
            return known.index(fold(name))
        message = f"{key} {quoted(name)} is not in the case. {hint or did_you_mean(name, names)}"
        if all(each.message != message for each in self.faults):
            self.fault(message)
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
