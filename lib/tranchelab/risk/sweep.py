"""How a capped loss depends on every name, from one backward sweep of the recursion.

With f the payoff, name i's slope is E[f(L' + a) - f(L')], where L' is the loss of the other names
and a its own. The forward pass keeps the distribution of the names before i, the backward pass
the expected payoff over the names after it, and the slope is their inner product. No name is ever
divided out of a distribution, which is unstable when its default probability is high.
"""

import numpy as np
from scipy.special import bdtr

from tranchelab.checks import Array
from tranchelab.engines.engine import Exposures, ScenarioEngine
from tranchelab.engines.grid import Chunk, GridEngine
from tranchelab.engines.large_pool import LargePool
from tranchelab.engines.recursion import add_name

# Cells of forward distributions kept at once. Beyond it, some are built twice instead.
STORED_CELLS = 8_000_000


def capped_changes(
    engine: ScenarioEngine, exposures: Exposures, moved: Exposures, caps: Array
) -> Array:
    """Change in E[min(total, cap)] if one name alone takes its slightly ``moved`` terms.

    The shape is (caps, names, cases), with one row for all names if they are alike.
    """
    resized = moved.amounts - exposures.amounts
    slopes, fits = capped_slopes(engine, exposures, caps, with_fits=bool(resized.any()))
    changes = slopes * (moved.probabilities - exposures.probabilities)
    return changes + fits * (exposures.probabilities * resized) if len(fits) else changes


def capped_slopes(
    engine: ScenarioEngine, exposures: Exposures, caps: Array, with_fits: bool = False
) -> tuple[Array, Array]:
    """The slope of E[min(total, cap)] in each name's probability, shape (caps, names, cases).

    ``with_fits`` fills a second array with the chance that the total stays under the cap when the
    name defaults. Times the name's probability, that is the slope in its amount.
    """
    # Where the total is certain to end on one side of the cap, a name counts in full or not at all.
    reachable = caps < exposures.most * (1 - 1e-12)
    under = ((exposures.mean < caps[:, None]) | ~reachable[:, None])[:, None, :]
    slopes = under * exposures.amounts
    fits = np.ones_like(slopes) * under if with_fits else np.empty(0)
    inside = np.flatnonzero((caps > 0) & reachable)
    if isinstance(engine, LargePool) or not inside.size:
        return slopes, fits
    if len(exposures.amounts) == 1:
        exact = _binomial_slopes(exposures, caps[inside])
    else:
        assert isinstance(engine, GridEngine)
        exact = _grid_slopes(engine, exposures, caps[inside], slopes[inside], with_fits)
    slopes[inside] = exact[0]
    if with_fits:
        fits[inside] = exact[1]
    return slopes, fits


def _binomial_slopes(exposures: Exposures, caps: Array) -> tuple[Array, Array]:
    """Equal names need no sweep: the other names' defaults are binomial."""
    others, chance = exposures.copies - 1, np.clip(exposures.probabilities, 0, 1)
    level = np.minimum(caps[:, None, None] / np.maximum(exposures.amounts, 1e-300), others + 1)
    whole = np.minimum(level.astype(int), others)
    fits = np.where(whole > 0, bdtr(np.maximum(whole - 1, 0), others, chance), 0)
    partly = bdtr(whole, others, chance)
    slopes = exposures.amounts * (fits + (level - whole) * (partly - fits))
    return slopes, np.where(level > others + 0.999999, 1, fits)


def _grid_slopes(
    engine: GridEngine, exposures: Exposures, caps: Array, slopes: Array, with_fits: bool
) -> tuple[Array, Array]:
    """Correct ``slopes`` in the cases where the total can fall on either side of a cap."""
    fits = (slopes > 0).astype(float) if with_fits else np.empty(0)
    unit, levels, open_caps, chunks = engine.plan(exposures, caps)
    for chunk in chunks:
        is_open = open_caps[chunk.cases].T
        # min(L, K) = K - (K - L)+, and the second term is zero beyond the last cell.
        level = np.where(is_open, levels[chunk.cases].T, 0)
        room = np.maximum(level - np.arange(chunk.cells)[:, None, None], 0)
        payoffs = np.hstack([-room, room > 1e-9]) if with_fits else -room
        start = np.zeros((chunk.cells, len(chunk.cases)))
        start[0] = 1
        gains, before = _sweep(start, payoffs, chunk, range(len(chunk.sizes)))
        exact = gains[: len(caps)] * unit[chunk.cases]
        slopes[..., chunk.cases] = np.where(is_open[:, None], exact, slopes[..., chunk.cases])
        if with_fits:
            # From the mean payoff to the payoff given default: add the gain on surviving paths.
            exact = before[len(caps) :, None] + (1 - chunk.probabilities) * gains[len(caps) :]
            fits[..., chunk.cases] = np.where(is_open[:, None], exact, fits[..., chunk.cases])
    return slopes, fits


def _sweep(start: Array, payoffs: Array, chunk: Chunk, names: range) -> tuple[Array, Array]:
    """Each name's gain from defaulting, (payoffs, names, cases), and the mean, (payoffs, cases).

    ``start`` is the distribution before ``names``. ``payoffs``, shape (cells, payoffs, cases), is
    the expected payoff after them, and is rolled back in place to the one before them.
    """
    if len(names) * start.size > STORED_CELLS and len(names) > 1:
        early, late = names[: len(names) // 2], names[len(names) // 2 :]
        middle = start.copy()
        for i in early:
            add_name(middle, chunk.probabilities[i], chunk.sizes[i])
        late_gains, _ = _sweep(middle, payoffs, chunk, late)
        early_gains, mean = _sweep(start, payoffs, chunk, early)
        return np.hstack([early_gains, late_gains]), mean

    stored = np.empty((len(names), *start.shape))
    stored[0] = start
    for k, i in enumerate(names[:-1], start=1):
        stored[k] = stored[k - 1]
        add_name(stored[k], chunk.probabilities[i], chunk.sizes[i])

    gains = np.empty((len(names), *payoffs.shape[1:]))
    gain = np.empty_like(payoffs)
    for k, i in reversed(list(enumerate(names))):
        _gain_on_default(payoffs, chunk.sizes[i], out=gain)
        np.einsum("lc,lpc->pc", stored[k], gain, out=gains[k])
        gain *= chunk.probabilities[i]
        payoffs += gain
    return gains.swapaxes(0, 1), np.einsum("lc,lpc->pc", start, payoffs)


def _gain_on_default(payoffs: Array, size: Array, out: Array) -> None:
    """The payoff ``size`` cells further up, less the payoff here."""
    shift = int(size[0])
    if len(size) == 1 and shift == size[0]:
        kept = max(len(payoffs) - shift, 0)
        np.subtract(payoffs[shift:], payoffs[:kept], out=out[:kept])
        np.negative(payoffs[kept:], out=out[kept:])
        return
    # Reading a payoff from above is moving mass up, with the cells in reverse order.
    for k in range(payoffs.shape[1]):
        shifted = payoffs[::-1, k].copy()
        add_name(shifted, np.ones(shifted.shape[1]), size)
        np.subtract(shifted[::-1], payoffs[:, k], out=out[:, k])
