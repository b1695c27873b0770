"""Waste that waits at a facility's gate until there is room for it."""

import numpy as np

from sim.calendar import Year
from sim.distributions import Floats
from sim.system import Value


class Gate:
    """One facility's gate through one year. Arrays are [week, run]; what waits is in tonnes."""

    def __init__(self, year: Year, capacity: Value, storage: Value, waiting: Floats) -> None:
        self._length = year.length[:, None]
        self._capacity, self._storage, self._waiting = capacity, storage, waiting

    def waiting(self, arrivals: Floats, most: Floats | None = None) -> Floats:
        """At the end of each week. What would pass the storage, or `most`, is left out."""
        waiting, before = (arrivals - self._capacity) * self._length, self._waiting
        for week, now in enumerate(waiting):
            now += before
            np.maximum(now, 0.0, out=now)
            before = np.minimum(now, self._storage if most is None else most[week], out=now)
        return waiting

    def growth(self, waiting: Floats) -> Floats:
        """The rate at which the heap grows."""
        return np.diff(waiting, axis=0, prepend=self._waiting[None]) / self._length

    def limit(self, arrivals: Floats) -> Floats:
        """The most that each week can admit, when these arrivals come first."""
        return np.asarray(self._capacity + self.growth(self.waiting(arrivals)))

    def limit_with(self, admitted: Floats, more: Floats) -> Floats:
        """As `limit`, with as much `more` as leaves room for all that is already admitted."""
        slack = (self._capacity - admitted) * self._length
        most = np.empty(admitted.shape)
        most[-1] = self._storage
        for week in reversed(range(len(most) - 1)):
            np.minimum(most[week + 1] + slack[week + 1], self._storage, out=most[week])
        waiting = self.waiting(admitted + more, np.maximum(most, 0.0))
        return np.asarray(self._capacity + self.growth(waiting))
