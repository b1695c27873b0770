"""Random numbers for a block of runs, which do not depend on where the block begins and ends."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sim.distributions import Floats


@dataclass(frozen=True)
class Draws:
    """As a NumPy generator, for shapes whose last axis is the block's runs."""

    # Each generator, the number of runs that it draws for, and which of those are in the block.
    parts: Sequence[tuple[Generator, int, slice]]

    def spawn(self, count: int) -> list["Draws"]:
        spawned = ([(it, *rest) for it in random.spawn(count)] for random, *rest in self.parts)
        return [Draws(parts) for parts in zip(*spawned, strict=True)]

    def random(self, shape: tuple[int, ...]) -> Floats:
        return self._joined(Generator.random, shape)

    def standard_normal(self, shape: tuple[int, ...]) -> Floats:
        return self._joined(Generator.standard_normal, shape)

    def _joined(self, draw: Callable[..., Floats], shape: tuple[int, ...]) -> Floats:
        parts = [draw(each, (*shape[:-1], runs))[..., wanted] for each, runs, wanted in self.parts]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)


Random = Generator | Draws
