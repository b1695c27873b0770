"""Some of a year's [week, run] cells. Most moves concern few of them, and cost that much less."""

from functools import cached_property

import numpy as np

from sim.calendar import Year
from sim.distributions import Floats
from sim.system import Flags, Ints, Value

# Picking out more than this share of the cells is slower than working on all of them.
_FEW = 0.2
# So few are quicker to find one by one.
_HANDFUL = 12


def as_bits(flags: Flags) -> int:
    """A bit for each cell. Two such sets intersect a hundred times faster than arrays do."""
    return int.from_bytes(np.packbits(flags, axis=None, bitorder="little").tobytes(), "little")


class Grid:
    """All the cells of a year, week by week."""

    def __init__(self, year: Year, runs: int) -> None:
        self.year, self.runs, self.size = year, runs, year.weeks * runs
        self.bits = (1 << self.size) - 1
        self._first_run = sum(1 << cell for cell in range(0, self.size, runs))
        self._in_runs: dict[bytes, int] = {}

    @cached_property
    def run(self) -> Ints:
        """[cell]"""
        return np.tile(np.arange(self.runs), self.year.weeks)

    @cached_property
    def length(self) -> Floats:
        """[cell]"""
        return self.year.length.repeat(self.runs)

    def in_runs(self, runs: Flags) -> int:
        """All the cells of some runs, as bits."""
        if (key := runs.tobytes()) not in self._in_runs:
            self._in_runs[key] = as_bits(runs) * self._first_run
        return self._in_runs[key]

    def cells(self, bits: int) -> "Cells":
        """At least these."""
        if (count := bits.bit_count()) >= _FEW * self.size:
            return Cells(self)
        if count <= _HANDFUL:
            index, rest = [], bits
            while rest:
                index.append(rest.bit_length() - 1)
                rest ^= 1 << index[-1]
            return _FewCells(self, bits, np.array(index[::-1], dtype=np.int64))
        packed = np.frombuffer(bits.to_bytes(self.size // 8 + 1, "little"), np.uint8)
        return _FewCells(
            self, bits, np.unpackbits(packed, bitorder="little").view(bool).nonzero()[0]
        )


class Cells:
    """All of a grid's."""

    are_few = False

    def __init__(self, grid: Grid) -> None:
        self._grid, self.bits = grid, grid.bits

    def of(self, amount: Value) -> Value:
        """A number, a [run] array or a [week, run] array, at these cells."""
        return amount

    def read(self, row: Floats) -> Floats:
        """A [week, run] array at these cells."""
        return row

    def add(self, row: Floats, step: Floats, factor: Value) -> Floats:
        """Add to a [week, run] array, and `read` it."""
        if not isinstance(factor, float):
            row += step * factor
        elif factor == -1:
            row -= step
        else:
            row += step if factor == 1 else step * factor
        return row

    def total(self, rates: Floats) -> Floats:
        """[run]: tonnes."""
        return self._grid.year.total(rates)

    def without(self, bits: int, flags: Flags) -> int:
        """The bits, less those of these cells that are flagged."""
        return bits ^ (bits & as_bits(flags))


class _FewCells(Cells):
    are_few = True

    def __init__(self, grid: Grid, bits: int, index: Ints) -> None:
        self._grid, self.bits, self._index = grid, bits, index
        self._run, self._length = grid.run[index], grid.length[index]

    def of(self, amount: Value) -> Value:
        if isinstance(amount, float):
            return amount
        return amount.ravel()[self._index] if amount.ndim == 2 else amount[self._run]

    def read(self, row: Floats) -> Floats:
        return row.ravel()[self._index]

    def add(self, row: Floats, step: Floats, factor: Value) -> Floats:
        flat = row.ravel()
        now = flat[self._index]
        if not isinstance(factor, float):
            now += step * factor[self._run]
        elif factor == -1:
            now -= step
        else:
            now += step if factor == 1 else step * factor
        flat[self._index] = now
        return now

    def total(self, rates: Floats) -> Floats:
        return np.asarray(np.bincount(self._run, rates * self._length, self._grid.runs), float)

    def without(self, bits: int, flags: Flags) -> int:
        if not (count := np.count_nonzero(flags)):
            return bits
        if count == len(flags):
            return bits ^ (bits & self.bits)
        flagged = np.zeros(self._grid.size, dtype=bool)
        flagged[self._index] = flags
        return bits ^ (bits & as_bits(flagged))
