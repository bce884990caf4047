"""Li's simulation of default times."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tranchelab.checks import Array, check_count
from tranchelab.engines.engine import BaseLosses, Engine
from tranchelab.errors import InputError
from tranchelab.market.pool import Pool
from tranchelab.models.scenarios import Copula, Model, ScenarioModel, Scenarios

# Standard errors come from the scatter of batch means: 200 of them pin it to about 5%.
BATCHES = 200
MAX_BATCH_DRAWS = 500_000


@dataclass(frozen=True, eq=False)
class Draws:
    """The defaults in one batch of paths, one entry a default.

    ``recoveries`` is (defaults, dates), or has one column if it does not depend on the date.
    """

    paths: int
    path: NDArray[np.intp]
    name: NDArray[np.intp]
    time: Array
    recoveries: Array

    def totals(self, amounts: Array, times: Array) -> Array:
        """Sum ``amounts``, a row a default, over the defaults by each time: (paths, dates)."""
        count = len(self.path)
        on_path = sparse.csr_array(
            (np.ones(count), (self.path, np.arange(count))), shape=(self.paths, count)
        )
        return np.asarray(on_path @ (amounts * (self.time[:, None] <= times)))


@dataclass(frozen=True)
class Simulation(Engine):
    """Monte Carlo over default times. Prices carry standard errors, and a seed repeats them.

    A copula that can be drawn directly is, so this engine is an independent check on the others'
    quadrature. Any other model is simulated by drawing a scenario and then independent defaults.
    """

    paths: int = 100_000
    seed: int = 0

    def __post_init__(self) -> None:
        check_count(self.paths, "paths", least=2)
        check_count(self.seed, "seed", least=0)

    def default_times(self, model: Model, pool: Pool) -> Array:
        """Simulated default times in years, shape (paths, names); infinite for never."""
        if not isinstance(model, Copula):
            raise InputError(f"default times need a copula such as Gaussian(0.3); got {model!r}")
        rng = np.random.default_rng(self.seed)
        return pool.curve.default_time(model.uniforms(len(pool), self.paths, rng))

    def batches(self, model: Model, pool: Pool, times: Array) -> Iterator[Draws]:
        """The defaults up to the last of ``times``, a bounded batch of paths at a time."""
        count = min(self.paths, max(BATCHES, self.paths * len(pool) // MAX_BATCH_DRAWS))
        sizes = np.diff(np.arange(count + 1) * self.paths // count).tolist()
        rng = np.random.default_rng(self.seed)
        if isinstance(model, Copula):
            return (_from_copula(model, pool, times[-1], paths, rng) for paths in sizes)
        if isinstance(model, ScenarioModel):
            scenarios = model.scenarios(pool, times)
            return (_from_scenarios(scenarios, len(pool), times, paths, rng) for paths in sizes)
        raise InputError(f"{type(model).__name__} is not a distribution, so it cannot be simulated")

    def base_losses(self, model: Model, pool: Pool, times: Array, strikes: Array) -> BaseLosses:
        weights, lost, repaid = [], [], []
        for draws in self.batches(model, pool, times):
            notional = pool.weights[draws.name, None]
            loss = draws.totals(notional * (1 - draws.recoveries), times)
            recovered = draws.totals(notional * draws.recoveries, times)
            weights.append(draws.paths / self.paths)
            lost.append([np.minimum(loss, k).mean(axis=0) for k in strikes])
            repaid.append([np.maximum(recovered - (1 - k), 0).mean(axis=0) for k in strikes])
        by_date = [np.array(values).transpose(0, 2, 1) for values in (lost, repaid)]
        return BaseLosses(np.array(weights), by_date[0], by_date[1], sampled=True)


def _from_copula(
    model: Copula, pool: Pool, horizon: float, paths: int, rng: np.random.Generator
) -> Draws:
    uniforms = model.uniforms(len(pool), paths, rng)
    path, name = np.nonzero(uniforms < pool.curve.default_probability(horizon))
    curves = type(pool.curve)(pool.tenors, pool.curve.hazards[name])
    time = np.minimum(curves.default_time(uniforms[path, name]), horizon)
    return Draws(paths, path, name, time, pool.recovery[name, None])


def _from_scenarios(
    scenarios: Scenarios, size: int, times: Array, paths: int, rng: np.random.Generator
) -> Draws:
    shape = (size, len(scenarios.weights), len(times))
    probabilities = np.broadcast_to(scenarios.probabilities, shape)
    state = rng.choice(shape[1], size=paths, p=scenarios.weights)
    uniforms = rng.random((paths, size))
    path, name = np.nonzero(uniforms < probabilities[:, state, -1].T)
    curves = np.pad(probabilities[name, state[path]], ((0, 0), (1, 0)))
    drawn = uniforms[path, name]
    # Within its period, a default is placed by linear interpolation of the probability.
    period, rows = np.argmax(curves > drawn[:, None], axis=1), np.arange(len(name))
    start, end = curves[rows, period - 1], curves[rows, period]
    dates = np.append(0, times)
    time = dates[period] - (end - drawn) / (end - start) * (dates[period] - dates[period - 1])
    return Draws(
        paths, path, name, time, np.broadcast_to(scenarios.recoveries, shape)[name, state[path]]
    )
