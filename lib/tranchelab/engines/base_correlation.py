"""Base correlation: a rule that gives each base tranche a model of its own.

It is no distribution and has no scenarios, so it sits with the engines that it calls.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from tranchelab.checks import (
    Array,
    check_choice,
    check_correlation,
    check_fraction,
    check_kind,
    read_only,
)
from tranchelab.engines.engine import BaseLosses, Engine, TrancheModel
from tranchelab.engines.recursion import Recursion
from tranchelab.engines.simulation import Simulation
from tranchelab.errors import InputError
from tranchelab.labels import by_number
from tranchelab.market.pool import Defaults, Pool
from tranchelab.models.gaussian import Gaussian
from tranchelab.models.scenarios import Copula, Model, ScenarioModel, check_model, shifted
from tranchelab.numerics.concave import concave_interpolation
from tranchelab.objects import stays_locked

Interpolation = Literal["linear", "spline", "expected-loss"]
Extrapolation = Literal["flat", "linear"]
CopulaFamily = Callable[[float], ScenarioModel]
"""Makes the model for one correlation: ``Gaussian``, or ``lambda rho: StudentT(rho, dof=4)``."""


@stays_locked
@dataclass(frozen=True, eq=False)
class BaseCorrelation(TrancheModel):
    """A correlation for each base tranche [0, K]. Any tranche is a difference of two of them.

    See :doc:`/book/foundations/implied-correlation`.

    Parameters
    ----------
    strikes, correlations
        Ascending detachment points, and the correlation of each.
    interpolation
        ``"linear"`` or ``"spline"`` (natural cubic) in correlation; both can
        imply negative probabilities. ``"expected-loss"`` interpolates E[min(L, K)] at each date
        with a concave spline, which adds no arbitrage to whatever the strikes themselves hold.
        (A steep skew does hold some: at early dates its senior expected losses dip below zero.)
    copula
        Makes the model for one correlation.
    engine
        The engine that the correlations were implied with, used unless a price names another.
    extrapolation
        Beyond the end strikes, correlation is ``"flat"``, or ``"linear"`` along the line through
        the two nearest, stopping at 0 and 1. ``"expected-loss"`` interpolation has no such choice.
    outside
        Pairs of strike and correlation that defaults have moved out of the pool. They still shape
        the curve between the others.
    """

    strikes: Array
    correlations: Array
    interpolation: Interpolation = "linear"
    copula: CopulaFamily = Gaussian
    engine: Engine | None = None
    extrapolation: Extrapolation = "flat"
    outside: tuple[tuple[float, float], ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        strikes = read_only(check_fraction(self.strikes, "strike"))
        given = by_number(self.correlations, self.strikes, "correlations")
        correlations = read_only(check_correlation(given))
        if strikes.ndim != 1 or not strikes.size or strikes.shape != correlations.shape:
            raise InputError("strikes and correlations must be two lists of the same length")
        if (np.diff(strikes, prepend=0) <= 0).any():
            raise InputError(f"strikes must be positive and ascending; got {strikes.tolist()}")
        check_choice(self.interpolation, "interpolation", ("linear", "spline", "expected-loss"))
        check_choice(self.extrapolation, "extrapolation", ("flat", "linear"))
        if (self.interpolation, self.extrapolation) == ("expected-loss", "linear"):
            raise InputError(
                "linear extrapolation extends correlations, and this skew interpolates losses; "
                "use interpolation='linear' or 'spline'"
            )
        object.__setattr__(self, "strikes", strikes)
        object.__setattr__(self, "correlations", correlations)

    def replace(self, **changes: object) -> Self:
        """The same skew with some fields changed, such as ``interpolation="spline"``."""
        if changes.keys() & {"strikes", "correlations"}:
            changes.setdefault("outside", ())
        return replace(self, **changes)  # type: ignore[arg-type]

    @property
    def _nodes(self) -> Array:
        return np.array(
            sorted([*zip(self.strikes, self.correlations, strict=True), *self.outside])
        ).T

    def correlation(self, strikes: ArrayLike) -> Array:
        """The interpolated correlation of the base tranche at each strike."""
        if self.interpolation == "expected-loss":
            raise InputError(
                "this skew interpolates losses, not correlations: price the base tranche and "
                "pass that quote to compound_correlations"
            )
        nodes, correlations = self._nodes
        wanted = check_fraction(strikes, "strike")
        inside = np.clip(wanted, nodes[0], nodes[-1])
        if self.interpolation == "linear" or len(nodes) < 3:
            rho = np.interp(inside, nodes, correlations)
        else:
            rho = scipy.interpolate.CubicSpline(nodes, correlations, bc_type="natural")(inside)
        if self.extrapolation == "linear" and len(nodes) > 1:
            slopes = np.diff(correlations) / np.diff(nodes)
            rho = rho + np.where(wanted < inside, slopes[0], slopes[-1]) * (wanted - inside)
        return np.asarray(np.clip(rho, 0, 1))[()]

    def base_losses(self, engine: Engine, pool: Pool, times: Array, strikes: Array) -> BaseLosses:
        """Each base tranche's expected losses under its own correlation."""
        if self.interpolation == "expected-loss":
            return self._interpolated_losses(engine, pool, times, strikes)
        correlations = self.correlation(strikes)
        parts = []
        for rho in np.unique(correlations):
            columns = correlations == rho
            part = base_losses(self.copula(float(rho)), pool, times, strikes[columns], engine)
            parts.append((columns, part if part.sampled else _averaged(part)))
        weights, sampled = parts[0][1].weights, parts[0][1].sampled
        lost, repaid = np.zeros((2, len(weights), len(times), len(strikes)))
        for columns, part in parts:
            lost[..., columns], repaid[..., columns] = part.lost, part.repaid
        return BaseLosses(weights, lost, repaid, sampled)

    def _interpolated_losses(
        self, engine: Engine, pool: Pool, times: Array, strikes: Array
    ) -> BaseLosses:
        recoveries = (
            self.copula(float(self.correlations[-1])).scenarios(pool, times[-1:]).recoveries
        )
        worst = 1 - float(np.sum(pool.weights * recoveries.min(axis=(1, 2))))
        nodes = np.concatenate([[0], self.strikes[self.strikes < worst], [worst]])
        linear = self.replace(interpolation="linear")
        known = linear.base_losses(engine, pool, times, nodes)
        lost = concave_interpolation(nodes, known.lost.reshape(-1, len(nodes)), strikes)
        repaid = linear.base_losses(engine, pool, times, strikes).repaid
        return replace(known, lost=lost.reshape(repaid.shape), repaid=repaid)

    def after(self, defaults: Defaults) -> Self:
        """Each base tranche keeps its correlation, at its strike on the surviving pool."""
        nodes, remaining = self._nodes, max(defaults.remaining, 1e-300)
        nodes[0] = strikes = (nodes[0] - defaults.loss) / remaining
        if strikes[-1] <= 0 and self.extrapolation == "flat":
            return self.replace(strikes=[1.0], correlations=nodes[1, -1:])
        within = (strikes > 0) & (strikes < 1)
        kept, outside = nodes[:, within], tuple(map(tuple, nodes.T[~within & (strikes != 1)]))
        if strikes[-1] >= 1 or not within.any():
            # One more node, on the curve as it was, leaves the curve as it was.
            edge = 1.0 if strikes[-1] >= 1 else 1e-6
            curve = self if self.interpolation == "spline" else self.replace(interpolation="linear")
            rho = curve.correlation(min(defaults.loss + edge * remaining, 1))
            kept = np.column_stack([kept, [edge, rho]])
        return self.replace(strikes=kept[0], correlations=kept[1], outside=outside)

    def shift_correlation(self, amount: Any) -> Self:
        """The skew with ``amount`` added to its correlations: one number, or one a strike."""
        correlations = shifted(self.correlations, amount)
        moves = self.strikes, correlations - self.correlations
        outside = [(k, np.clip(rho + np.interp(k, *moves), 0, 1)) for k, rho in self.outside]
        return self.replace(correlations=correlations, outside=tuple(outside))

    def name_groups(self, pool: Pool, maturity: float) -> Array:
        return self.copula(float(self.correlations[0])).name_groups(pool, maturity)


def _averaged(losses: BaseLosses) -> BaseLosses:
    lost, repaid = (np.tensordot(losses.weights, a, 1)[None] for a in (losses.lost, losses.repaid))
    return BaseLosses(np.ones(1), lost, repaid)


def choose_engine(model: Model | None, engine: Engine | None) -> Engine:
    """The engine asked for, or else the one that suits the model."""
    if engine is not None:
        check_kind(engine, "engine", Engine, "Recursion() or Simulation(paths=100_000)")
        return engine
    if isinstance(model, TrancheModel) and model.engine is not None:
        return model.engine
    only_draws = not isinstance(model, ScenarioModel) and isinstance(model, Copula)
    return Simulation() if only_draws else Recursion()


def base_losses(
    model: Model | None, pool: Pool, times: Array, strikes: Array, engine: Engine | None = None
) -> BaseLosses:
    """Expected base tranche losses under any model, base correlation included."""
    model, engine = check_model(model, pool), choose_engine(model, engine)
    if isinstance(model, TrancheModel):
        return model.base_losses(engine, pool, times, strikes)
    return engine.base_losses(model, pool, times, strikes)
