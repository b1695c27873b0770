"""Put-or-pay: a minimum that is settled once a year, on the calendar year's tonnes."""

from collections.abc import Mapping

import numpy as np

from sim.distributions import Floats
from sim.flows import Flows


class Contract:
    """One facility's, through one period. Nothing is owed for the time that it is down."""

    def __init__(self, facility: int, minimum: Floats) -> None:
        self._facility, self._minimum = facility, minimum
        # [run]: the tonnes lacking in the days before the year's first week began.
        self._brought_forward = np.zeros(1)

    def aim(self, flows: Flows, working: Mapping[int, Floats]) -> Floats:
        """[run]: the tonnes in the year's weeks that would just meet it."""
        year, (lacking, _) = flows.year, self._lacking(flows, working)
        settled_now = 1 - year.spill * year.length[-1] / year.duration
        return np.asarray(flows.tonnes(self._facility) + lacking / settled_now)

    def settle(self, flows: Flows, working: Mapping[int, Floats]) -> Floats:
        """End the year. [run]: the tonnes to pay for."""
        lacking, self._brought_forward = self._lacking(flows, working)
        return np.maximum(lacking, 0)

    def _lacking(self, flows: Flows, working: Mapping[int, Floats]) -> tuple[Floats, Floats]:
        """[run]: tonnes in this calendar year, and in the rest of its last week."""
        year, facility = flows.year, self._facility
        owed = np.broadcast_to(self._minimum * working.get(facility, 1.0), flows.shape)
        late = owed[-1] * year.spill * year.length[-1] - flows.in_next_year(facility)
        return self._brought_forward + year.total(owed) - flows.tonnes(facility) - late, late
