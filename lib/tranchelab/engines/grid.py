"""Losses counted in whole units, for the engines that build a distribution."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tranchelab.checks import Array, check_count
from tranchelab.engines.engine import Exposures, ScenarioEngine
from tranchelab.errors import InputError
from tranchelab.market.pool import Pool

MAX_NAMES = 2_500
MAX_UNITS = 100_000
# A shared unit is used if the whole pool is no more than this many of them.
MAX_SHARED_UNITS = 30_000
# A cap is out of reach if the chance of crossing it is below exp(-36), the rounding error.
LOG_ODDS = 36.0
# Cells worked on at once: small enough to stay in the processor's cache.
CHUNK_CELLS = 25_000


def shared_unit(amounts: Array) -> float | None:
    """The largest amount of which all are whole multiples, if there is a practical one.

    >>> round(shared_unit(np.array([0.6, 0.75])), 12)
    0.15
    """
    distinct = np.unique(amounts[amounts > 0])
    if len(distinct) == 1:
        return float(distinct[0])
    parts = np.arange(1, MAX_SHARED_UNITS * distinct[0] / amounts.sum() + 1e-9)
    for ratio in distinct / distinct[0]:
        parts = parts[np.abs(parts * ratio - np.rint(parts * ratio)) < 1e-9]
    return float(distinct[0] / parts[0]) if parts.size else None


def loss_units(amounts: Array, units: int) -> tuple[Array, Array]:
    """Each case's loss unit, shape (cases,), and each name's size in units, (names, cases).

    Either has one column if it is the same in every case. With no shared unit the sizes are
    fractional, the pool is at least ``units`` units and the typical name at least eight.
    """
    totals = np.maximum(amounts.sum(axis=0), 1e-300)
    shares = amounts / totals
    reference = shares[:, np.argmax(totals)]
    if np.abs(amounts - np.outer(reference, totals)).max() < 1e-14 * totals.max():
        shares = reference[:, None]
        if unit := shared_unit(reference):
            return totals * unit, np.rint(shares / unit)
    # Dividing the median name exactly keeps a nearly equal pool nearly exact.
    typical = np.quantile(reference[reference > 0], 0.5, method="higher")
    unit = float(typical / max(8, np.ceil(units * typical)))
    if 1 / unit > MAX_UNITS:
        raise InputError(
            f"these losses need {1 / unit:,.0f} loss units and the limit is {MAX_UNITS:,}; "
            "use engine=Simulation()"
        )
    return totals * unit, shares / unit


@dataclass(frozen=True, eq=False)
class Chunk:
    """Cases worked on together: their arrays, and how many cells of distribution they need."""

    cases: NDArray[np.intp]
    probabilities: Array
    sizes: Array
    cells: int


class GridEngine(ScenarioEngine):
    """An engine that builds each scenario's loss distribution on a grid of loss units.

    If the names' losses share a unit the distribution is exact. If not, each loss is split
    between the two nearest whole sizes so as to keep its mean, on a grid of at least ``units``
    for the whole pool. Pools beyond 2,500 unequal names or 100,000 units are refused.
    """

    def __init__(self, units: int = 4096) -> None:
        self.units = check_count(units, "units")

    @abstractmethod
    def distribution(self, probabilities: Array, sizes: Array, cells: int) -> Array:
        """Chance of a total of 0, 1, ... ``cells`` - 1 units, shape (cells, cases)."""

    def resolution(self, pool: Pool) -> float:
        if not pool.is_homogeneous:
            _refuse_too_many(len(pool))
            loss_units((pool.weights * (1 - pool.recovery))[:, None], self.units)
        return len(pool)

    def capped(self, exposures: Exposures, caps: Array) -> Array:
        result = np.minimum(exposures.mean[:, None], caps)
        unit, levels, open_caps, chunks = self.plan(exposures, caps)
        for chunk in chunks:
            chances = self.distribution(chunk.probabilities, chunk.sizes, chunk.cells)
            level = levels[chunk.cases]
            # min(L, K) = K - (K - L)+, and the second term needs only the cells below K.
            cell = np.minimum(level, chunk.cells - 1).astype(int).T
            mass = np.take_along_axis(chances.cumsum(axis=0), cell, axis=0).T
            chances *= np.arange(chunk.cells)[:, None]
            moment = np.take_along_axis(chances.cumsum(axis=0), cell, axis=0).T
            exact = unit[chunk.cases, None] * (level * (1 - mass) + moment)
            result[chunk.cases] = np.where(open_caps[chunk.cases], exact, result[chunk.cases])
        return result

    def plan(
        self, exposures: Exposures, caps: Array
    ) -> tuple[Array, Array, NDArray[np.bool_], Iterator[Chunk]]:
        """Decide how much of each case's distribution is needed.

        Returns the unit (cases,), the caps in units and whether the total can fall on both sides
        of each (cases, caps), and chunks of the cases in which it can.
        """
        _refuse_too_many(len(exposures.amounts) * exposures.copies)
        chances, amounts = exposures.probabilities, exposures.amounts
        if exposures.copies > 1:
            chances, amounts = (np.repeat(a, exposures.copies, axis=0) for a in (chances, amounts))
        unit, sizes = loss_units(amounts, self.units)
        unit = np.broadcast_to(unit, chances.shape[1])
        levels = caps / unit[:, None]
        low, high = _range_of_total(chances, sizes)
        open_caps = (levels > low[:, None]) & (levels < high[:, None])
        cells = np.where(open_caps, levels + 1, 0).max(axis=1).astype(int)
        return unit, levels, open_caps, _chunks(chances, sizes, cells)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(units={self.units})"


def _refuse_too_many(names: int) -> None:
    if names > MAX_NAMES:
        raise InputError(
            f"{names:,} names are more than this engine's limit of {MAX_NAMES:,}; "
            "use engine=LargePool() or engine=Simulation()"
        )


def likely_range(mean: Array, largest: Array) -> tuple[Array, Array]:
    """Chernoff bounds on a sum of independent losses, each at most ``largest``."""
    largest = np.maximum(largest, 1)
    count = np.maximum(mean / largest, 1e-30)
    swing = np.sqrt(2 * LOG_ODDS * count)
    high = count + swing + LOG_ODDS
    # Newton's method on k log(k / count) - k + count = LOG_ODDS; every step is still a bound.
    for _ in range(2):
        high = (LOG_ODDS + high - count) / np.log(high / count)
    return (count - swing) * largest, high * largest


def _range_of_total(chances: Array, sizes: Array) -> tuple[Array, Array]:
    """The likely range of each case's total, in units, with every size rounded down and up.

    Bennett's inequality is Chernoff's with the variance in place of the mean. It is far tighter at
    a high correlation, where most names are nearly sure to default or nearly sure not to.
    """
    down, up = np.floor(sizes), np.ceil(sizes)
    largest = np.maximum(up.max(axis=0), 1)
    most = Exposures(chances, up).mean
    least = most if (down == up).all() else Exposures(chances, down).mean
    variance = Exposures(chances * (1 - chances), up**2).mean
    # The floor leaves room for any one name to go the other way, as a delta supposes.
    doubt = np.maximum(variance / largest, 1e-14 * largest)
    swing = likely_range(doubt, largest)[1] - doubt
    low = np.maximum(likely_range(least, largest)[0], least - swing)
    return low, np.minimum(most + swing, up.sum(axis=0))


def _chunks(probabilities: Array, sizes: Array, cells: NDArray[np.int_]) -> Iterator[Chunk]:
    """Group the cases that need about as many cells, widest first."""
    waiting = np.argsort(-cells, kind="stable")[: np.count_nonzero(cells)]
    while waiting.size:
        width = int(cells[waiting[0]])
        cases, waiting = np.split(waiting, [max(32, CHUNK_CELLS // width)])
        own_sizes = sizes if sizes.shape[1] == 1 else sizes.take(cases, axis=1)
        yield Chunk(cases, probabilities.take(cases, axis=1), own_sizes, width)
