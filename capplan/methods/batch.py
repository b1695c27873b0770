"""Many solves on many workers, under one time limit."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, TypeVar

from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.progress import announce, listening

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def solve_each(
    team: Workers,
    function: Callable[[Task, Clock], Answer | None],
    tasks: Sequence[Task],
    clock: Clock,
    *,
    doing: str,
    turns: int,
    abreast: int = 1,
) -> dict[Task, Answer]:
    """The answer to each task, but for those that the time limit or Ctrl-C left without one.

    Each task may use an equal share of the time left, as if at most `turns` were still to come,
    `abreast` at a time.
    """
    answers: dict[Task, Answer] = {}
    # Another process has its own monotonic clock, so the end is told by the time of day.
    end = time.time() + clock.left
    jobs = [
        (function, task, end, min(1.0, abreast / min(len(tasks) - done, turns)))
        for done, task in enumerate(tasks)
    ]
    if not clock.expired:
        with clock.interruptible(), closing(team.map(_run, jobs)) as results:
            announce(doing, 0.0)
            for done, (answer, interrupted) in enumerate(results):
                if answer is not None:
                    answers[tasks[done]] = answer
                announce(doing, (done + 1) / len(tasks))
                if interrupted:
                    clock.interrupt()
                    break
    return answers


def _run(job: tuple[Callable[[Any, Clock], Any], Any, float, float]) -> tuple[Any, bool]:
    function, task, end, share = job
    if (seconds := (end - time.time()) * share) <= 0:
        return None, False
    clock = Clock(seconds)
    with listening(None):
        return function(task, clock), clock.interrupted
