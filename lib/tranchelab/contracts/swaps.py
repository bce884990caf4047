"""Swaps that do not depend on correlation: one name, and the whole index."""

from dataclasses import dataclass

import numpy as np

from tranchelab.checks import Array, check_years
from tranchelab.contracts.contract import Contract, Profile, Remainder
from tranchelab.engines.engine import Engine
from tranchelab.errors import InputError
from tranchelab.market.pool import Defaults, Name, Pool
from tranchelab.models.scenarios import Model, ScenarioModel


@dataclass(frozen=True)
class Index(Contract):
    """Protection on every name of the pool. A default removes that name's whole notional."""

    maturity: float = 5.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "maturity", check_years(self.maturity))

    def profile(
        self, pool: Pool, model: Model | None, times: Array, engine: Engine | None = None
    ) -> Profile:
        return _weighted_swaps(pool.weights, pool, model, times)

    def after(self, defaults: Defaults) -> Remainder:
        return Remainder(self if defaults.remaining else None, defaults.remaining, defaults.loss)

    def __str__(self) -> str:
        return f"{self.maturity:.4g}Y index"


@dataclass(frozen=True)
class CDS(Contract):
    """A credit default swap on one name of the pool. A pool of one needs no ``name``."""

    name: Name | None = None
    maturity: float = 5.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "maturity", check_years(self.maturity))

    def position(self, pool: Pool) -> int:
        """Where the reference name stands in the pool."""
        if self.name is None and len(pool) > 1:
            raise InputError(f"say which name the CDS is on, such as CDS({pool.names[0]!r})")
        return pool.positions(0 if self.name is None else self.name)[0]

    def profile(
        self, pool: Pool, model: Model | None, times: Array, engine: Engine | None = None
    ) -> Profile:
        shares = np.zeros(len(pool))
        shares[self.position(pool)] = 1
        return _weighted_swaps(shares, pool, model, times)

    def after(self, defaults: Defaults) -> Remainder:
        position = self.position(defaults.pool)
        if defaults.alive[position]:
            return Remainder(CDS(defaults.pool.names[position], self.maturity), 1.0, 0.0)
        return Remainder(
            None, 0.0, float(1 - defaults.recoveries[defaults.positions.index(position)])
        )

    def __str__(self) -> str:
        return f"{self.maturity:.4g}Y CDS" + ("" if self.name is None else f" on {self.name}")


def _weighted_swaps(shares: Array, pool: Pool, model: Model | None, times: Array) -> Profile:
    """Single-name swaps held in the given shares.

    A model with scenarios is asked for them, since an implied copula sets its own default
    probabilities. Every other model keeps the pool's curves.
    """
    if not isinstance(model, ScenarioModel):
        defaulted = pool.curve.default_probability(times)
        paid = (shares * (1 - pool.recovery)) @ defaulted
        return Profile(np.ones(1), paid[None], (shares @ defaulted)[None])

    def total(by_name: Array) -> Array:
        return by_name[0] if len(by_name) == 1 else np.tensordot(shares, by_name, axes=1)

    states = model.states(pool, times, len(pool))
    blocks = [
        (total(block.probabilities * (1 - block.recoveries)), total(block.probabilities))
        for block in model.blocks(states, pool, times)
    ]
    paid, written_down = np.concatenate(blocks, axis=-1)
    return Profile(states.weights, paid, written_down)
