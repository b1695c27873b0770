"""Some of a year's [week, run] cells. Most moves concern few of them, and cost that much less."""

import numpy as np

from sim.calendar import Year
from sim.distributions import Floats
from sim.system import Flags, Ints, Value

# Picking out more than this share of the cells is slower than working on all of them.
_FEW = 0.15


def as_bits(flags: Flags) -> int:
    """A bit for each cell. Two such sets intersect a hundred times faster than arrays do."""
    return int.from_bytes(np.packbits(flags, axis=None, bitorder="little").tobytes(), "little")


class Cells:
    """At least the cells in `bits`; all of them by default."""

    def __init__(self, year: Year, runs: int, bits: int | None = None) -> None:
        self._year, self._runs, size = year, runs, year.weeks * runs
        self._index: Ints | None = None
        if bits is not None and bits.bit_count() < _FEW * size:
            packed = np.frombuffer(bits.to_bytes(size // 8 + 1, "little"), np.uint8)
            self._index = np.unpackbits(packed, bitorder="little").view(bool).nonzero()[0]

    def of(self, amount: Value) -> Value:
        """A number, a [run] array or a [week, run] array, at these cells."""
        if self._index is None or isinstance(amount, float):
            return amount
        return amount.take(self._index if amount.ndim == 2 else self._index % self._runs)

    def add(self, row: Floats, step: Floats, factor: Value) -> None:
        cells = row if self._index is None else row.take(self._index)
        if isinstance(factor, float) and abs(factor) == 1:
            (np.add if factor > 0 else np.subtract)(cells, step, out=cells)
        else:
            cells += step * self.of(factor)
        if self._index is not None:
            row.ravel()[self._index] = cells

    def total(self, rates: Floats) -> Floats:
        """[run]: tonnes."""
        if self._index is None:
            return self._year.total(rates)
        week, run = np.divmod(self._index, self._runs)
        return np.asarray(np.bincount(run, rates * self._year.length[week], self._runs), float)
