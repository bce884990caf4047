"""A quick engine for unequal names: a binomial with each scenario's mean and variance."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from tranchelab.checks import Array
from tranchelab.engines.engine import Engine, Exposures, ScenarioEngine, loss_and_recovery
from tranchelab.engines.slopes import OneAtATime
from tranchelab.engines.sweep import Layer
from tranchelab.market.pool import Pool
from tranchelab.models.scenarios import Model

BUMP = 1e-7


@dataclass(frozen=True)
class AdjustedBinomial(ScenarioEngine):
    r"""An approximation for names whose losses share no unit, as under stochastic recovery.

    In a scenario, names lose amounts :math:`a_i` with chances :math:`p_i`. They are replaced by
    :math:`n` equal names that each lose :math:`u`, where

    .. math:: m = \sum a_i p_i, \qquad u = \frac{\sum a_i^2 p_i}{m}, \qquad
              n = \frac{m^2}{\sum (a_i p_i)^2},

    and each defaults with chance :math:`m / un`. That keeps the mean and the variance of the loss,
    and is exact for equal names. :math:`n` need not be whole. On 125 names of similar size,
    upfronts are within a few basis points. On 25 they can be out by a point, and by many points if
    one name is a quarter of the pool, so check a small or lumpy pool against :class:`Recursion`.

    >>> discount, spreads = tl.DiscountCurve.flat(0.04), np.geomspace(0.002, 0.03, 125)
    >>> pool = tl.Pool.from_spreads(spreads, 0.4, discount)
    >>> tranche, model = tl.Tranche(0.03, 0.07), tl.StochasticRecovery(tl.Gaussian(0.3), floor=0)
    >>> for engine in (tl.AdjustedBinomial(), tl.Recursion()):
    ...     print(round(tl.price(tranche, pool, model, engine=engine).upfront(0.05), 3))
    0.1
    0.1
    """

    def capped(self, exposures: Exposures, caps: Array) -> Array:
        return _capped(_sums(exposures), caps)

    def one_at_a_time(self, wider: Pool, floor: float) -> OneAtATime:
        return OneAtATime(self, wider, floor, _layer)


def needs_guide(engine: Engine, model: Model, pool: Pool) -> bool:
    """Whether ``engine`` is exact and, as a count of defaults is not enough, slow to fit with."""
    if not (engine.exact and isinstance(engine, ScenarioEngine)):
        return False
    year = np.ones(1)
    model, states = engine.states(model, pool, year)
    amounts = loss_and_recovery(model.conditional(states, pool, year), pool)[0].amounts
    return not np.allclose(amounts, amounts[0], rtol=1e-12, atol=0)


def _sums(names: Exposures) -> Array:
    """The sums over names of a p, a² p and a² p², shape (3, cases)."""
    expected = names.amounts * names.probabilities
    squares = (np.einsum("nc,nc->c", expected, other) for other in (names.amounts, expected))
    return np.array([names.mean, *(names.copies * total for total in squares)])


def _capped(sums: Array, caps: Array) -> Array:
    result = np.minimum(sums[0, :, None], caps)
    at_risk = sums[0] > 1e-100  # Below this the squares underflow, and no cap is reached.
    mean, first, second = sums[:, at_risk, None]
    unit, size, chance = first / mean, mean**2 / second, np.minimum(second / first, 1)
    # The formula of equal names, with incomplete beta functions for the binomial's tails.
    fit = np.floor(caps / unit)
    spare = np.maximum(size - fit, 1e-300)
    below = np.where(fit > 0, 1 - betainc(np.maximum(fit, 1), spare, chance), 0)
    capped = mean * below + caps * betainc(fit + 1, spare, chance)
    # With a fraction of a name to spare, the formula can pass what any distribution gives.
    result[at_risk] = np.minimum(result[at_risk], np.where(size > fit, capped, np.inf))
    return np.asarray(result)


def _layer(engine: ScenarioEngine, names: Exposures, low: float, high: float, _: bool) -> Layer:
    """A name acts only through the three sums, so three bumps give every name's slope."""
    caps, sums = np.array([low, high]), _sums(names)
    reachable = caps < names.most * (1 - 1e-12)

    def layer(moved: Array) -> Array:
        return np.diff(np.where(reachable, _capped(moved, caps), moved[0, :, None]))[:, 0]

    mean = layer(sums)
    by_mean, by_first, by_second = (
        (layer(sums * (1 + BUMP * row[:, None])) - mean) / (BUMP * np.maximum(total, 1e-200))
        for row, total in zip(np.eye(3), sums, strict=True)
    )
    a, p = names.amounts, names.probabilities
    slopes = a * (by_mean + a * (by_first + 2 * p * by_second))
    return Layer(mean, slopes, by_mean + 2 * a * (by_first + p * by_second))
