"""Search a mixed-integer program, so that Ctrl-C can stop it and keep what it has.

No step depends on how long another took, so a search that no limit cuts has one result.
"""

from capplan.model import mathopt
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.support.arrays import Floats
from capplan.support.clock import Clock

# Up to this many build decisions, a solver alone is quickest and a band can mostly be listed.
FEW_DECISIONS = 40
# Ctrl-C must wait for a solver in this process, so it gets only small programs, for a few seconds.
SMALL = 2000
_NODES_TIMES_VARIABLES = 500_000
# On a small program, and given a good start, these cost more time than they save.
NO_HEURISTICS = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def has_many_decisions(program: Program) -> bool:
    return int((program.lower < program.upper)[program.orders].sum()) > FEW_DECISIONS


def solve_milp(
    program: Program, solver: str, gap: float, clock: Clock, start: Floats | None
) -> Solution:
    best, solver = Solution("stopped"), "scip" if program.squares else solver
    if clock.expired:
        return best
    if solver == "cp-sat":
        from capplan.model.benders import decompose

        return decompose(program, gap, clock)
    if len(program.cost) < SMALL and not has_many_decisions(program):
        with clock.interruptible():
            best = mathopt.run(
                program,
                solver,
                gap=gap,
                seconds=clock.left,
                nodes=_NODES_TIMES_VARIABLES // len(program.cost),
                start=start,
                options=NO_HEURISTICS if solver == "highs" else None,
            )
    if best.status != "stopped" or clock.expired:
        return best
    from capplan.model.search.stages import search_in_stages, supervise

    start = start if best.values is None else best.values
    if solver == "highs":
        return search_in_stages(program, gap, clock, start).joined(best)
    return supervise(program, solver, best, clock, gap=gap, start=start)
