"""A large program: tighten its LP, branch and search locally, and call on HiGHS if that is slow."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, cycle
from typing import Any

import numpy as np

from capplan.model import incumbents
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.model.search import NO_HEURISTICS, SMALL
from capplan.model.search.local import LocalSearch
from capplan.model.search.pricing import linked_root
from capplan.model.search.reformulation import Reformulation, with_counts
from capplan.model.search.tree import Tree
from capplan.support.arrays import Flags, Floats
from capplan.support.clock import Clock
from capplan.support.defaults import FINE_GAP, GAP
from capplan.support.progress import announce
from capplan.support.words import percent

# Once a proof is unlikely, a better plan is worth more, and local search gets this share.
_LATER_SHARE = 0.6
_HEAD_START = 0.5  # work, as `Relaxation` counts it, by which most small trees are done
# HiGHS is slow to start, so the tree is left alone for this much work for each variable.
_ALONE = 8e-4
_PACE = 3.0  # and then for as long as it keeps the pace of halving the LP's gap by this much work
_ITERATION = 2e-7  # HiGHS's work in a simplex iteration, for each row
_HIGHS: dict[str, Any] = {"mip_pscost_minreliable": 2, "mip_pool_soft_limit": 50}

# The best solution after each step of a search, and its work so far.
Steps = Iterator[tuple[Solution, float]]


def search_in_stages(program: Program, gap: float, clock: Clock, start: Floats | None) -> Solution:
    form = Reformulation(program)

    def restored(found: Solution) -> Solution:
        return found if found.values is None else replace(found, values=form.restored(found.values))

    with incumbents.converted(restored):
        return restored(_search(form, gap, clock, None if start is None else form.reduced(start)))


def search_locally(program: Program, clock: Clock) -> Floats | None:
    """A good solution, if one is quickly found, with no proof."""
    form = Reformulation(program)
    root = linked_root(form.program, form.most, clock).solution
    if root.values is None:
        return None
    local = LocalSearch(form.program, form.most, root)
    for _ in local.run(root.values, clock):
        pass
    return None if local.best.values is None else form.restored(local.best.values)


def _search(form: Reformulation, gap: float, clock: Clock, start: Floats | None) -> Solution:
    announce("Solving: looking for a first plan", clock.used)
    best, program, rival = Solution("stopped"), form.program, None
    with ThreadPoolExecutor(1) as helper:
        with clock.interruptible():
            root = linked_root(form.program, form.most, clock)
            if (relaxed := root.solution).status == "infeasible":
                return relaxed
            if relaxed.values is not None:
                local = LocalSearch(form.program, form.most, relaxed)
                starts = [relaxed.values] if start is None else [start, relaxed.values]
                finer = len(program.cost) < SMALL and gap <= GAP
                tree = Tree(root, min(gap, FINE_GAP) if finer else gap, helper)
                steps = (_settled(*it, gap) for it in _together(tree, local, starts, clock))
                program = root.linked
                for best, work in steps:
                    announce_gap(best, clock)
                    left, whole = best.objective - best.bound, best.objective - relaxed.bound
                    is_slow = work > _ALONE * len(form.most) and left * (1 + work / _PACE) >= whole
                    if is_slow or best.status != "stopped":
                        break
                local.share = _LATER_SHARE
                rival = ((step, total - work) for step, total in steps)
        if best.status != "stopped" or clock.expired:
            return best
        return _with_highs(program, form.implied, best, rival, gap, clock)


def _settled(best: Solution, work: float, gap: float) -> tuple[Solution, float]:
    """A small program is searched beyond the gap while that is cheap, to tell near ties apart."""
    enough = work > _HEAD_START and best.gap <= 0.999 * gap
    return replace(best, status="optimal") if enough else best, work


def _with_highs(
    program: Program, implied: Flags, best: Solution, rival: Steps | None, gap: float, clock: Clock
) -> Solution:
    options, start = dict(_HIGHS), None
    if best.values is not None:
        options |= NO_HEURISTICS | {"mip_heuristic_effort": 0.0}
        counts = [best.values[each].round().sum() for each in program.counts]
        start = np.append(best.values, counts)
    implied = np.append(implied, np.zeros(len(program.counts), dtype=bool))
    settings = {"gap": gap, "start": start, "implied": implied, "options": options}
    return supervise(with_counts(program, program.counts), "highs", best, clock, rival, **settings)


def _together(tree: Tree, local: LocalSearch, starts: list[Floats], clock: Clock) -> Steps:
    """First local search, and then mostly the tree."""
    for _ in chain.from_iterable(local.run(start, clock) for start in starts):
        tree.best = tree.best.joined(local.best)
        if tree.best.bound >= tree.cutoff:
            yield replace(tree.best, status="optimal"), 0.0
            return
        yield tree.best, 0.0

    def improving() -> Iterator[None]:
        for shaking in cycle((False, True)):
            values = tree.best.values
            if values is not None and tree.best.objective < local.best.objective:
                local.best = tree.best
                yield from local.run(values, clock)
            elif values is not None and shaking:
                yield from local.shake(values, clock)
            else:
                yield from local.run(tree.latest, clock)

    steps, paid = improving(), local.work
    for _ in tree.run(clock):
        if local.work - paid < local.share * (tree.work - _HEAD_START):
            next(steps)
            if local.best.objective < tree.best.objective:
                tree.best, paid = tree.best.joined(local.best), local.work
        yield tree.best, tree.work
    yield tree.best, tree.work


def supervise(
    program: Program,
    solver: str,
    best: Solution,
    clock: Clock,
    rival: Steps | None = None,
    **settings: Any,
) -> Solution:
    """Let a child improve on `best`, while a `rival` here yields its best and its work so far.

    The answer is that of whichever finishes on less work, so that timing cannot change it.
    """
    from capplan.model.child import Child

    own, work, shown = best, 0.0 if rival else math.inf, best
    per_iteration = _ITERATION * len(program.row_lower)
    with Child(program, solver, seconds=clock.left, **settings) as child, clock.interruptible():
        while not clock.expired:
            child_is_behind = child.iterations * per_iteration <= work
            if child.done and child_is_behind:
                return child.best.joined(shown if child.best.status == "stopped" else best)
            if own.status != "stopped" and not child_is_behind:
                return own
            step = next(rival, None) if rival and own.status == "stopped" else None
            own, work = step or (own, math.inf if own.status == "stopped" else work)
            child.poll(0.0 if step else min(0.2, clock.left))
            shown = child.best.joined(own)
            announce_gap(shown, clock)
    return child.best.joined(own)


def announce_gap(best: Solution, clock: Clock) -> None:
    known = f"within {percent(best.gap)} of the best" if best.gap < 1 else "searching"
    announce(f"Solving: {known}", clock.used)
    incumbents.offer(best)
