"""The side panel: scenario, strategy, decisions, targets, growth and prices."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby

from nicegui import ui

from capplan.app import cells
from capplan.app.levers import Lever, levers
from capplan.app.screens.widgets import Live, box, field, text
from capplan.app.whatif import Change
from capplan.app.workspace import Workspace
from capplan.case.schema import Case
from capplan.case.values import CellError
from capplan.errors import InputError
from capplan.network.decisions import Decision, decisions_of
from capplan.plan.prose import period_name

_STANCES = {"": "Free", "require": "Required", "forbid": "Forbidden"}
_GROUPS = {"options": "Builds", "programmes": "Programmes", "facilities": "Closings"}


def draw(live: Live, space: Workspace) -> None:
    """The lists are drawn apart from the rest, so that picking from one keeps the focus."""

    def names() -> tuple[Sequence[str], Sequence[str]]:
        assert space.case and space.unedited
        return space.case.scenario_names, space.unedited.strategy_names

    if space.case:
        text("What if…", "h2")
        live.part(names, lambda: _lists(live, space, *names()))
        live.part(lambda: (space.version, space.what_if.scenario), lambda: _groups(live, space))


def _lists(
    live: Live, space: Workspace, scenarios: Sequence[str], strategies: Sequence[str]
) -> None:
    def strategy() -> str:
        assert space.unedited
        return space.what_if.of_kind("cell").get("strategy", space.unedited.strategy or "")

    if scenarios:
        choose = partial(_set, space, "scenario", "")
        _pick(live, "Scenario", scenarios, lambda: space.what_if.scenario, choose)
    if strategies:
        _pick(live, "Strategy", strategies, strategy, lambda name: space.edit(("strategy", name)))


def _groups(live: Live, space: Workspace) -> None:
    case = space.unedited
    assert case

    def decisions() -> list[Decision]:
        """An edit can add one, as by giving a closing cost."""
        with suppress(InputError):
            return list(decisions_of(space.edited()))
        return list(decisions_of(case))

    live.part(decisions, lambda: _decisions(live, space, decisions()))
    for title, group in levers(case).items():
        _group(live, space, title, [partial(_lever, live, space, case, each) for each in group])


def _set(space: Workspace, kind: str, target: str, value: str) -> None:
    change = Change("scenario" if kind == "scenario" else "decision", target, value)
    space.ask(space.what_if.changed(change) if value else space.what_if.without(kind, target))


def _pick(
    live: Live,
    label: str,
    names: Sequence[str],
    now: Callable[[], str],
    pick: Callable[[str], None],
) -> None:
    options = {"": "None"} | {name: name for name in names}
    select = ui.select(options, label=label, value="").props("dense outlined options-dense")

    def shown() -> str:
        return now() if now() in options else ""

    live.follow(select, shown, lambda: select.set_value(shown()))
    select.on_value_change(lambda it: None if it.value == shown() else pick(it.value))


def _group(live: Live, space: Workspace, title: str, rows: Sequence[Callable[[], None]]) -> None:
    """Its rows are made when it is first opened, since a large case has hundreds."""
    is_open = space.choices.get(title, "open" * (title == "Builds")) == "open"
    with box("group", "details", open=is_open) as group:
        text(title, "summary")
        body = box()

    def fill(opened: bool) -> None:
        space.choices[title] = "open" * opened
        if opened and not body.default_slot.children:
            with body:
                for row in rows:
                    row()

    fill(is_open)
    group.on("toggle", lambda it: fill(bool(it.args)), js_handler="(e) => emit(e.target.open)")


def _decisions(live: Live, space: Workspace, decisions: list[Decision]) -> None:
    for table, group in groupby(decisions, lambda each: each.table):
        _group(live, space, _GROUPS[table], [partial(_decision, live, space, it) for it in group])


def _decision(live: Live, space: Workspace, decision: Decision) -> None:
    def made() -> str:
        """When the answer in view makes it."""
        if not (plan := space.answer and space.answer.plan):
            return ""
        layout = plan.network.layout
        periods = (at for each, at in plan.schedule if layout.decisions[each].key == decision.key)
        return "".join(f"✓ {period_name(layout, at)}" for at in periods)

    def state(stance: str) -> dict[str, bool]:
        return {"checked": space.what_if.of_kind("decision").get(decision.key, "") == stance}

    with box("decision", role="radiogroup", aria_label=decision.label) as row:
        with box("name"):
            text(decision.label, "span")
            live.text(made, "small")
        with box("stances"):
            for stance, word in _STANCES.items():
                with box(stance, "label"):
                    radio = box(tag="input", type="radio", name=f"decision{row.id}")
                    text(word, "span")
                live.props(radio, partial(state, stance))
                radio.on("change", partial(_set, space, "decision", decision.key, stance), [])


def _lever(live: Live, space: Workspace, case: Case, lever: Lever) -> None:
    def written() -> str:
        own = cells.text_of(lever.value, lever.column)
        return space.what_if.of_kind("cell").get(lever.address, own)

    def enter(new: object) -> None:
        if str(new) != written():
            space.edit((lever.address, str(new)))

    def mistake() -> dict[str, object]:
        found = space.mistakes().get(lever.address)
        return {"error": bool(found), "error-message": found}

    with box("lever", title=lever.column.help):
        unit = "" if lever.column.percent else case.unit(lever.column.unit)
        text(f"{lever.label} ({unit})" if unit else lever.label, "span")
        slider = lever.range and ui.slider(
            min=lever.range[0], max=lever.range[1], step=lever.range[2]
        )
        entry = field(lever.label).props("no-error-icon placeholder=none")
    entry.on("change", lambda it: enter(it.args))
    live.props(entry, mistake)

    def show() -> None:
        entry.set_value(written())
        with suppress(CellError):
            if slider and lever.range:
                position = lever.position(cells.typed(case, lever.address, written()))
                slider.set_value(min(max(position, lever.range[0]), lever.range[1]))

    live.follow(entry, written, show)
    if slider:
        slider.props("dense").props["aria-label"] = lever.label
        slider.on("update:model-value", lambda it: entry.set_value(lever.text_at(it.args)))
        slider.on("change", lambda it: enter(lever.text_at(it.args)))
