"""Distributions, drawn by inverse CDF so that every plan can be given the same random numbers."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_Z_975 = NormalDist().inv_cdf(0.975)


class Distribution(ABC):
    """A number that is not known. Subclasses are frozen, so they compare and hash by value."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def ends(self) -> tuple[float, float]:
        """The extremes or, where there are none, the 2.5% and 97.5% points."""

    @abstractmethod
    def quantile(self, probability: ArrayLike) -> Floats: ...

    def at_score(self, score: Floats) -> Floats:
        """The quantile whose probability is that of a standard normal below `score`."""
        return self.quantile(normal_chance(score))


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    def quantile(self, probability: ArrayLike) -> Floats:
        p: Floats = np.asarray(probability, dtype=float)
        return self.low + (self.high - self.low) * p


@dataclass(frozen=True)
class Interval(Uniform):
    """Written `low..high`. On a cost curve `low` is the cheap end, and may be the larger number."""


@dataclass(frozen=True)
class Triangular(Distribution):
    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    def quantile(self, probability: ArrayLike) -> Floats:
        p: Floats = np.asarray(probability, dtype=float)
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        # Both slopes for every draw, one of them idle: choosing between them takes far longer.
        peak = rise / width if width else 0.0
        climbed = np.sqrt(np.minimum(p, peak) * (width * rise))
        to_descend = np.sqrt((1 - np.maximum(p, peak)) * (width * fall))
        return np.asarray(self.low + fall + climbed - to_descend)


@dataclass(frozen=True)
class Normal(Distribution):
    average: float
    sd: float

    @property
    def mean(self) -> float:
        return self.average

    @property
    def ends(self) -> tuple[float, float]:
        return self.average - _Z_975 * self.sd, self.average + _Z_975 * self.sd

    def quantile(self, probability: ArrayLike) -> Floats:
        return self.at_score(normal_score(probability))

    def at_score(self, score: Floats) -> Floats:
        return self.average + self.sd * score


@dataclass(frozen=True)
class Lognormal(Distribution):
    """`average` and `sd` are those of the number itself, not of its logarithm."""

    average: float
    sd: float

    @property
    def mean(self) -> float:
        return self.average

    @property
    def ends(self) -> tuple[float, float]:
        return float(self.at_score(-_Z_975)), float(self.at_score(_Z_975))

    def quantile(self, probability: ArrayLike) -> Floats:
        return self.at_score(normal_score(probability))

    def at_score(self, score: float | Floats) -> Floats:
        variance = math.log1p((self.sd / self.average) ** 2)
        return np.asarray(self.average * np.exp(math.sqrt(variance) * score - variance / 2))


def normal_chance(score: Floats) -> Floats:
    """The standard normal's CDF."""
    from scipy.special import ndtr  # slow to import, and most cases never need it

    return np.asarray(ndtr(score))


def normal_score(probability: ArrayLike) -> Floats:
    """The standard normal's inverse CDF, kept finite at 0 and 1."""
    from scipy.special import ndtri  # slow to import, and most cases never need it

    return np.asarray(ndtri(np.clip(np.asarray(probability, dtype=float), 1e-12, 1 - 1e-12)))
