"""Waste that waits at a facility's gate until there is room for it."""

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from sim.calendar import Year
from sim.distributions import Floats
from sim.system import Value


class Gate:
    """One facility's gate through one year. Arrays are [week, run]; what waits is in tonnes."""

    def __init__(self, year: Year, capacity: Value, storage: Value, waiting: Floats) -> None:
        self._length = year.length[:, None]
        self._capacity, self._storage, self._waiting = capacity, storage, waiting
        self._arrivals: Floats | None = None

    def waiting(self, arrivals: Floats) -> Floats:
        """At the end of each week. What would pass the storage is left out."""
        return self._settled(arrivals)[0]

    def limit(self, arrivals: Floats) -> Floats:
        """The most that each week can admit, when these arrivals come first."""
        return self._settled(arrivals)[1]

    def growth(self, waiting: Floats) -> Floats:
        """The rate at which the heap grows."""
        return np.diff(waiting, axis=0, prepend=self._waiting[None]) / self._length

    def limit_with(self, admitted: Floats, more: Floats) -> Floats:
        """As `limit`, with as much `more` as leaves room for all that is already admitted."""
        slack = (self._capacity - admitted) * self._length
        most = np.empty(admitted.shape)
        storage = self._storage + np.zeros(len(self._waiting))
        most[-1] = storage
        for now, later, spare in zip(most[-2::-1], most[::-1], slack[::-1], strict=False):
            np.minimum(later + spare, storage, out=now)
        waiting = self._heap(admitted + more, np.maximum(most, 0.0))
        return np.asarray(self._capacity + self.growth(waiting))

    def _settled(self, arrivals: Floats) -> tuple[Floats, Floats]:
        """`waiting` and `limit`, which are often asked for again before anything has moved."""
        if self._arrivals is None or not np.array_equal(arrivals, self._arrivals):
            waiting = self._heap(arrivals, repeat(self._storage + np.zeros(len(self._waiting))))
            self._arrivals = arrivals.copy()
            self._last = waiting, np.asarray(self._capacity + self.growth(waiting))
        return self._last

    def _heap(self, arrivals: Floats, most: Iterable[Floats]) -> Floats:
        waiting, before = (arrivals - self._capacity) * self._length, self._waiting
        if not before.any() and waiting.max() <= 0:
            return np.zeros(waiting.shape)
        nothing = np.zeros(len(before))
        for now, room in zip(waiting, most, strict=False):
            now += before
            np.maximum(now, nothing, out=now)
            before = np.minimum(now, room, out=now)
        return waiting
