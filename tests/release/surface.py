"""Describes what users rely on, through public names alone, as lists of facts by subject."""

import contextlib
import datetime
import importlib
import inspect
import io
import json
import re
import shlex
from pathlib import Path

import yaml

import capplan
from capplan.case import format_value
from capplan.cli import main

NAMES = {
    "capplan": capplan.__all__,
    "capplan.case": importlib.import_module("capplan.case").__all__,
    "capplan.errors": "CapplanError Fault InfeasibleError InputError Shortfall TimeLimitError",
    "capplan.plan": "Plan",
    "capplan.cli": "main",
}
# Attributes for users, by the way to them from a result. `[]` is each item of a sequence.
RESULT = "to_dict tables save inputs _repr_html_"
PLAN = f"""{RESULT} case status cost gap bound condition cost_per_tonne tonnes describe
    builds flows utilisation costs"""
ATTRIBUTES = {
    "load": {"": "origin files changes scenario_names with_scenario with_values"},
    "check": {"[]": "place message"},
    "solve": {"": PLAN},
    "alternatives": {
        "": f"""{RESULT} plans optimum limit complete schedules method vary standings ranges
            judgements notes spread summary""",
        "plans[]": PLAN,
        "standings[]": "facility option period verdict proved",
        "ranges[]": "facility period least_capacity most_capacity least_intake most_intake proved",
        "judgements[]": "statistic value target limit",
    },
    "simulate": {
        "": f"""{RESULT} case plans runs runs_asked seed policy unserved_cost costs baseline
            summary weekly flows"""
    },
    "bounds": {
        "": f"""{RESULT} case low high method pieces seed comparisons warnings guarantee costs
            flows builds""",
        "low": PLAN,
        "high": PLAN,
        "comparisons[]": "end cost optimum fitted_cost fit_error distance",
    },
    "hedge": {
        "": f"""{RESULT} case plan cost baseline candidate chosen saving within_limits
            worst_breach goal search simulation verdict basis summary""",
        "plan": PLAN,
        "saving": "value low high",
        "goal": "method minimize policy allow_violation max_cost",
        "search": "complete futures weeks plans_tried",
    },
    "compare": {
        "": f"{RESULT} case outcomes plans summary",
        "outcomes[]": "name plan error status reason",
    },
    "sensitivity": {
        "": f"{RESULT} base effects margins unpriced unfinished complete summary limits",
        "effects[]": "address name range low high swing changes_builds",
        "effects[].low": "value status cost held_cost changes_builds differences error",
        "margins[]": "address name period unit step saving builds_held per_tonne differences value",
    },
    "study": {
        "": f"""{RESULT} plan plans roles recommended recommendation alternatives
            simulation settings interrupted command summary""",
        "plan": PLAN,
    },
    "fit": {
        "": f"""{RESULT} history sources forecast_years weekly_correlation notes generation rows
            to_yaml""",
        "sources[]": """name every first last tonnes days generation last_year trend trend_margin
            forecast multipliers weekly_sd weekly_cv weekly season left_out""",
        "sources[].left_out[]": "first last reason in_average",
        "notes[]": "source kind message",
    },
    "InputError": {"": "exit_code to_dict faults", "faults[]": "place message"},
    "InfeasibleError": {
        "": "exit_code to_dict reason shortfalls",
        "shortfalls[]": "address amount message period to alone",
    },
}
COMMAND_LINES = [
    "--version",
    "cases --json",
    "init new.yaml --json",
    "convert case.yaml new.xlsx --json",
    "check case.yaml --set discount_rate=30% --json",
    "solve case.yaml --json",
    "alternatives case.yaml --count 2 --workers 1 --json",
    "simulate case.yaml --runs 4 --workers 1 --json",
    "bounds case.yaml --json",
    "hedge certain.yaml --runs 4 --workers 1 --json",
    "compare case.yaml --workers 1 --json",
    "sensitivity certain.yaml --workers 1 --json",
    "study case.yaml --count 2 --runs 4 --workers 1 --json",
    "fit tickets.csv --date Date --weight Net --unit t --json",
    "solve case.yaml --no-such-flag --json",
    "solve case.yaml --set periods.2030.years=soon --json",
    "solve case.yaml --set periods.2030.diversion=90% --json",
    "solve town --time-limit 1e-9 --json",
    "bounds case.yaml --set facilities.tip.capacity=15..40 --json",
]
CERTAIN = """
periods: [{name: 2030, years: 1}]
sources: [{name: village, generation: 20}]
facilities: [{name: tip, kind: landfill, cost: 60}]
"""
UNCERTAIN = """
periods: [{name: 2030, years: 1, budget: 30000}]
sources: [{name: village, generation: 10..50, weekly: "uniform(0.8, 1.2)"}]
composition: [{stream: food, share: 40%}]
facilities:
  - {name: compost, accepts: food, cost: 25, storage: 5}
  - {name: tip, kind: landfill, cost: 60, capacity: 45, total_capacity: 50000}
options:
  - {facility: compost, name: small, size: 12, capital: 20000}
  - {facility: compost, name: large, size: 20, capital: 25000}
scenarios:
  - {name: cheap, set: facilities.tip.cost, to: 26}
  - {name: impossible, set: periods.2030.diversion, to: 90%}
"""


def write_inputs():
    """Write illustrative cases and records into the current folder."""
    Path("certain.yaml").write_text(CERTAIN)
    Path("case.yaml").write_text(UNCERTAIN)
    lines = ["Date,District,Net"]
    for count in [*range(400), *range(440, 1096)]:
        day = datetime.date(2022, 1, 1) + datetime.timedelta(count)
        lines += [f"{day},North,{50 + day.month + count % 11}", f"{day},South,{20 + count % 5}"]
    Path("tickets.csv").write_text("\n".join(lines))


def results():
    """Yield each function's results, with arguments that fill every part of them."""
    case, quick = capplan.load("case.yaml"), {"runs": 4, "workers": 1}
    yield "load", case
    yield "check", capplan.check(case.with_values({"discount_rate": "30%"}))
    yield "solve", capplan.solve(case)
    band = capplan.alternatives(case, count=2, ranges=True, workers=1)
    yield "alternatives", band
    yield "alternatives", capplan.alternatives(case, method="population", count=2, workers=1)
    strict = case.with_values({"periods.2030.diversion": "90%"})
    for policy in "adaptive", "fixed":
        asked = {"policy": policy, "thresholds": {"food": 80}, "runs": 200, "workers": 1}
        yield "simulate", capplan.simulate(strict, band.plans, **asked)
    curve = {"scale_cost": 10, "scale_flow": 20, "scale_power": -0.15}
    curved = case.with_values({f"facilities.tip.{key}": to for key, to in curve.items()})
    yield "bounds", capplan.bounds(case)
    yield "bounds", capplan.bounds(curved, curve="quadratic", pieces=1)
    yield "hedge", capplan.hedge(case, **quick)
    yield "compare", capplan.compare(case, workers=1)
    tight = {"facilities.tip.capacity": 25, "options.compost>large.capital": 40000}
    tight["options.compost>small.size"] = 10
    yield "sensitivity", capplan.sensitivity(case.with_values(tight), workers=1)
    yield "study", capplan.study(case, count=2, **quick)
    columns = {"date": "Date", "weight": "Net", "by": "District"}
    yield "fit", capplan.fit("tickets.csv", unit="t", forecast=[2030], **columns)
    for changes in {"periods.2030.years": "soon"}, {"periods.2030.diversion": "90%"}:
        try:
            capplan.solve(case.with_values(changes))
        except capplan.InputError as error:
            yield "InputError", error
        except capplan.InfeasibleError as error:
            yield "InfeasibleError", error


def arguments(function):
    for place, each in enumerate(inspect.signature(function).parameters.values(), 1):
        if each.kind is not each.KEYWORD_ONLY:
            yield f"takes {each.name} in place {place}"
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"takes {each.name} by name"
        if each.default is not each.empty:
            yield f"defaults {each.name} to {each.default!r}"
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"needs {each.name}"


def keys(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list | tuple):
        for item in value:
            yield from keys(item, f"{path}[]")


def follow(value, path):
    found = [value]
    for step in re.findall(r"\w+|\[]", path):
        if step == "[]":
            found = [item for each in found for item in each]
        else:
            found = [item for each in found if (item := getattr(each, step, None)) is not None]
    return found


def run(line):
    """The exit code and standard output of a command line."""
    out, code = io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        try:
            main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue()


def python_names():
    for module, names in NAMES.items():
        for name in names.split() if isinstance(names, str) else names:
            if (value := getattr(importlib.import_module(module), name, None)) is None:
                continue
            yield module, [name]
            if inspect.isfunction(value):
                yield f"{module}.{name}()", arguments(value)
            elif inspect.isclass(value) and issubclass(value, capplan.CapplanError):
                kinds = [f"is a {base.__name__}" for base in value.__mro__]
                yield f"{module}.{name}", [f"exit code {value.exit_code}", *kinds]


def python_results():
    for name, result in results():
        for path, attributes in ATTRIBUTES[name].items():
            subject = f"result of {name} {path}".strip()
            for owner in follow(result, path)[:1]:
                for attribute in filter(lambda each: hasattr(owner, each), attributes.split()):
                    value = getattr(owner, attribute)
                    yield subject, [attribute]
                    if inspect.ismethod(value):
                        yield subject, [f"{attribute}()"]
                        yield f"{subject} .{attribute}()", arguments(value)
                    elif hasattr(value, "columns"):
                        yield f"{subject} .{attribute}", map(str, value.columns)
        if hasattr(result, "to_dict"):
            yield f"JSON of {name}", keys(result.to_dict())
        if hasattr(result, "tables"):
            for title, table in result.tables().items():
                yield f"tables of {name}", [title]
                yield f"table {title} of {name}", map(str, table.columns)


def command_line():
    for command in re.findall(r"^  (\w+)", run("--help")[1].partition("Commands:")[2], re.M):
        yield "commands", [command]
        options = run(f"{command} -h")[1].partition("Options:")[2]
        for entry in re.split(r"\n  (?=-)", options)[1:]:
            heading, words = re.split(r"\s\s", entry + "  ")[0].split(), " ".join(entry.split())
            for flag in (word.rstrip(",") for word in heading if word.startswith("-")):
                facts = [flag if heading[-1].startswith("-") else f"{flag} VALUE"]
                # A default in round brackets is prose, which may be reworded.
                defaults = re.findall(r"\[default: ([^(;\]][^;\]]*)", words)
                facts += [f"defaults {flag} to {default}" for default in defaults]
                facts += [f"needs {flag}"] * words.endswith("required]")
                yield f"flags of {command}", facts
    for line in COMMAND_LINES:
        code, out = run(line)
        yield f"capplan {line}", [f"exit code {code}"]
        if "--json" in line:
            document = json.loads(out)
            yield f"capplan {line}", keys(document)
            if code:
                yield f"capplan {line}", [f"status {document.get('status')}"]


def describe():
    """The facts of the code at hand. It writes files into the current folder."""
    write_inputs()
    found = {}
    for part in python_names, python_results, command_line:
        for subject, facts in part():
            found.setdefault(subject, set()).update(facts)
    return {subject: sorted(facts) for subject, facts in found.items()}


def breaks(released, present):
    """What the present code lacks of the released, or needs beyond it."""
    found = []
    for subject, facts in released.items():
        old, new = set(facts), set(present.get(subject, ()))
        found += [f"{subject}: lost '{fact}'" for fact in old - new if not _is_need(fact)]
        found += [f"{subject}: now {fact}" for fact in new - old if _is_need(fact)]
    return sorted(found)


def _is_need(fact):
    return fact.startswith("needs ")


def cells(value):
    """A case, or any part of one, as plain data."""
    if hasattr(type(value), "model_fields"):
        return {name: cells(getattr(value, name)) for name in type(value).model_fields}
    if isinstance(value, tuple):
        return [cells(each) for each in value]
    if value is None or (isinstance(value, str | int | float) and value != float("inf")):
        return value
    return format_value(value)


def notes(case, scratch):
    """The `notes` cells, which only `convert` gives back."""
    capplan.convert(case, scratch / "notes.yaml", force=True)
    written = yaml.safe_load((scratch / "notes.yaml").read_text(encoding="utf-8"))
    return {
        f"{table} {number}": row["notes"]
        for table, rows in written.items()
        if isinstance(rows, list)
        for number, row in enumerate(rows, 1)
        if "notes" in row
    }
