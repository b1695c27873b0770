"""What a search for alternatives is asked for."""

import math
from dataclasses import dataclass
from numbers import Real

from capplan.errors import InputError
from capplan.methods.alternatives.result import METHODS
from capplan.methods.arguments import one_of, whole_number
from capplan.support.advice import Advice


@dataclass(frozen=True)
class Request:
    method: str
    vary: str
    count: int | None
    targets: tuple[float, ...]  # shares of the optimum's cost
    seed: int
    statistic: str = "mean"

    def check(self) -> None:
        method, vary, count, targets = self.method, self.vary, self.count, self.targets
        faults = one_of("method", method, METHODS)
        faults += one_of("vary", vary, ("builds", "flows"), "choice")
        faults += one_of("statistic", self.statistic, ("mean", "p95", "cvar95", "max"))
        faults += whole_number("count", 1 if count is None else count, 1)
        if faults := faults + whole_number("seed", self.seed, 0):
            raise InputError(faults)
        if not (targets and all(isinstance(t, Real) and 0 <= float(t) < math.inf for t in targets)):
            raise InputError("within must be a share of 0 or more, such as 0.05 for 5%.")
        if count is None and (method, vary) != ("bbs", "builds"):
            advice = "{all} lists build schedules, which only {method} does. Use {count} instead."
            raise InputError(Advice(advice, method="bbs"))
        if (method, vary) == ("bbs", "flows"):
            advice = "{method} varies only builds. For flows, use hsj, random or population."
            raise InputError(Advice(advice, method="bbs"))
        if (len(targets) > 1 or self.statistic != "mean") and method != "population":
            advice = "Several {within} targets, and {statistic}, need {method}."
            raise InputError(Advice(advice, method="population"))
