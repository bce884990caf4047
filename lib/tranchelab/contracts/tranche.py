"""A slice of a pool's losses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tranchelab.checks import (
    Array,
    check_finite,
    check_fraction_fields,
    check_years,
)
from tranchelab.contracts.contract import Contract, Profile, Remainder
from tranchelab.engines.base_correlation import base_losses
from tranchelab.engines.engine import Engine
from tranchelab.errors import InputError
from tranchelab.market.pool import Defaults, Pool
from tranchelab.models.scenarios import Model


@dataclass(frozen=True)
class Tranche(Contract):
    """Protection on the pool's losses between ``attach`` and ``detach``, as fractions of the pool.

    See :doc:`/book/foundations/tranches`.

    >>> Tranche(0.03, 0.07, maturity=5).loss([0.02, 0.05, 0.10]).round(2).tolist()
    [0.0, 0.5, 1.0]
    """

    attach: float
    detach: float
    maturity: float = 5.0

    def __post_init__(self) -> None:
        check_fraction_fields(self, "attach", "detach")
        object.__setattr__(self, "maturity", check_years(self.maturity))
        if self.attach >= self.detach:
            raise InputError(
                f"attach must be below detach; got {self.attach:g} and {self.detach:g}"
            )

    @property
    def width(self) -> float:
        """The tranche's notional as a fraction of the pool's."""
        return self.detach - self.attach

    @property
    def label(self) -> str:
        """The strikes as a desk writes them, such as ``3-7%``."""
        return f"{100 * self.attach:.4g}-{100 * self.detach:.4g}%"

    def loss(self, pool_loss: ArrayLike) -> Array:
        """The fraction of the tranche lost when the pool has lost the fraction ``pool_loss``."""
        return np.interp(check_finite(pool_loss, "pool loss"), [self.attach, self.detach], [0, 1])

    def profile(
        self, pool: Pool, model: Model | None, times: Array, engine: Engine | None = None
    ) -> Profile:
        return tranche_profiles([self], pool, model, times, engine)[0]

    def after(self, defaults: Defaults) -> Remainder:
        """Losses eat from the bottom and recoveries from the top; strikes are then restated."""
        return self.restated(defaults.loss, defaults.remaining)

    def restated(self, loss: float, remaining: float) -> Remainder:
        """What is left once the pool has lost ``loss`` and has only ``remaining`` outstanding."""
        low, high = (min(max(point - loss, 0.0), remaining) for point in (self.attach, self.detach))
        payout = float(self.loss(loss))
        if high - low < 1e-12:
            return Remainder(None, 0.0, payout)
        rest = Tranche(low / remaining, high / remaining, self.maturity)
        return Remainder(rest, (high - low) / self.width, payout)

    def __str__(self) -> str:
        return f"{self.maturity:.4g}Y {self.label}"


def tranche_profiles(
    tranches: Sequence[Tranche],
    pool: Pool,
    model: Model | None,
    times: Array,
    engine: Engine | None = None,
) -> list[Profile]:
    """Each tranche as a difference of two base tranches, all from one call to the engine."""
    points = np.array([(tranche.attach, tranche.detach) for tranche in tranches])
    strikes = np.unique(points[points > 0])
    base = base_losses(model, pool, times, strikes, engine)

    def between(amounts: Array, tranche: Tranche) -> Array:
        low, high = np.searchsorted(strikes, [tranche.attach, tranche.detach])
        below = amounts[..., low] if tranche.attach else 0
        return np.asarray((amounts[..., high] - below) / tranche.width)

    profiles = []
    for tranche in tranches:
        paid = between(base.lost, tranche)
        written_down = paid + pool.convention.amortise_recoveries * between(base.repaid, tranche)
        if pool.convention.tranche_premium == "original":
            written_down = np.zeros_like(paid)
        profiles.append(Profile(base.weights, paid, written_down, base.sampled))
    return profiles
