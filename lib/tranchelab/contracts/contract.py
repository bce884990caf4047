"""What a contract is: a rule for what it has paid out, and written down, by each date."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from tranchelab.checks import Array
from tranchelab.contracts.legs import Legs
from tranchelab.engines.engine import Engine
from tranchelab.market.convention import Schedule
from tranchelab.market.pool import Defaults, Pool
from tranchelab.models.scenarios import Model


@dataclass(frozen=True, eq=False)
class Profile:
    """A contract's cumulative payout and write-down per unit of notional: (outcomes, dates).

    An outcome is a scenario or, if ``sampled``, a batch of simulated paths.
    """

    weights: Array
    paid: Array
    written_down: Array
    sampled: bool = False

    def legs_by_outcome(self, schedule: Schedule) -> Array:
        """Annuities and protection legs, shape (2, outcomes)."""
        return np.array([schedule.annuity(self.written_down), schedule.protection(self.paid)])

    def legs(self, schedule: Schedule) -> Legs:
        """The legs averaged over outcomes, with their sampling error if there is one."""
        values = self.legs_by_outcome(schedule)
        annuity, protection = (values @ self.weights).tolist()
        if not self.sampled:
            return Legs(annuity, protection)
        return Legs(annuity, protection, np.cov(values) / len(self.weights))


@dataclass(frozen=True)
class Remainder:
    """A contract after defaults, per unit of its original notional.

    The seller pays ``payout`` now, and still holds ``notional`` of ``contract`` on the surviving
    pool. ``contract`` is None once nothing is left.
    """

    contract: "Contract | None"
    notional: float
    payout: float


class Contract(ABC):
    """A credit swap on a pool. Contracts are frozen dataclasses with a ``maturity`` in years."""

    maturity: float

    @abstractmethod
    def profile(
        self, pool: Pool, model: Model | None, times: Array, engine: Engine | None = None
    ) -> Profile:
        """What the contract is expected to have paid and written down by ``times``."""

    @abstractmethod
    def after(self, defaults: Defaults) -> Remainder:
        """What is paid now, and what is left, after ``defaults``."""
