"""The two layers of tranches in a CDO-squared, as the arrays that its engines work on."""

from dataclasses import dataclass, replace

import numpy as np

from tranchelab.checks import Array


@dataclass(frozen=True, eq=False)
class Layers:
    """Child tranches on overlapping pools, and any number of parent tranches on the children.

    ``weights`` is (names, children) and ``shares`` (children,); both sum to one down their first
    axis. ``children`` and ``parents`` have a row of two strikes for each tranche.
    """

    weights: Array
    children: Array
    shares: Array
    parents: Array
    amortise: bool

    def payoff(self, pool_losses: Array) -> Array:
        """Each parent's loss, shape (..., parents), given the child pools', (..., children)."""
        by_child = pool_losses.reshape(-1, len(self.shares)).T
        portfolio = self.shares @ _sliced(by_child, self.children)
        return _sliced(portfolio, self.parents).T.reshape(
            *pool_losses.shape[:-1], len(self.parents)
        )

    def sides(self, recoveries: Array) -> list[tuple["Layers", Array]]:
        """The layers, each with what a default takes from them per unit of the name's notional.

        Losses eat both layers from the bottom. Recoveries pay them down from the top, which is
        the same sum with the strikes upside down; it is left out if no child is senior enough.
        """
        sides = [(self, 1 - recoveries)]
        if self.amortise and recoveries.max(initial=0) > 1 - self.children.max():
            children, parents = 1 - self.children[:, ::-1], 1 - self.parents[:, ::-1]
            sides.append((replace(self, children=children, parents=parents), recoveries))
        return sides


def _sliced(losses: Array, strikes: Array) -> Array:
    """A row a tranche. NumPy is quick along rows, and the cases far outnumber the tranches."""
    attach, detach = strikes.T[..., None]
    lost: Array = np.subtract(losses, attach, order="C")
    lost /= detach - attach
    return lost.clip(0, 1, out=lost)
