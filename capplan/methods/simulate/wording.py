"""What a simulated plan's cost leaves out, in words. `outcome` is an entry of `results`."""

from collections.abc import Iterator, Sequence

from capplan.network.measures import TARGETED
from capplan.plan.prose import period_called
from capplan.support.result import Record
from capplan.support.words import listed, number, percent

TARGETS = {key: f"{key.removesuffix('s')} {each.goal_name}" for key, each in TARGETED.items()}


def worst_misses(outcomes: Sequence[Record]) -> dict[str, list[float]]:
    """For each target that any plan misses: each plan's share of runs, in its worst period."""
    shares = {
        words: [max(row[f"{key}_missed"] or 0 for row in each["periods"]) for each in outcomes]
        for key, words in TARGETS.items()
    }
    return {words: by_plan for words, by_plan in shares.items() if any(by_plan)}


def missed_targets(outcome: Record, runs: str) -> Iterator[str]:
    """A sentence for each target that is ever missed. `runs` is what to call them."""
    for key, words in TARGETS.items():
        if missed := [
            f"{percent(share)} of {runs} in {period_called(row['period'])}{_against(row, key)}"
            for row in outcome["periods"]
            if (share := row[f"{key}_missed"])
        ]:
            yield f"The {words} is missed in {listed(missed)}."


def _against(row: Record, key: str) -> str:
    """The mean beside the target, if even the mean misses it."""
    measure = TARGETED[key]
    level, goal = row[key], row[f"{key}_{measure.goal_name}"]
    mean, target = map(number if measure.unit else percent, (level, goal))
    misses = level < goal if measure.more_is_better else level > goal
    unit = f" {measure.unit} a year" * bool(measure.unit)
    return f" ({mean}{unit} on average, against {target})" * (misses and mean != target)


def backlog(outcome: Record, runs: str, unit: str = "t") -> Iterator[str]:
    """A sentence on the waste that still waits when the last period ends, if any does."""
    if outcome["waiting_runs"]:
        yield (
            f"In {percent(outcome['waiting_runs'])} of {runs} some waste is still waiting at the"
            f" end, {number(outcome['waiting'])} {unit} on average over all {runs}. It is charged"
            " as if worked, and is not counted as diverted."
        )
