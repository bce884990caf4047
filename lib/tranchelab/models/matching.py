"""Two ways to give each name its own hazard rates in a set of scenarios, and so its own spreads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tranchelab.checks import BP, Array
from tranchelab.errors import CalibrationError
from tranchelab.market.convention import Schedule
from tranchelab.market.discount import time_in_segments

MAX_STEPS = 100
# High enough to stand for default at once.
CEILING = 1e8


@dataclass(frozen=True, eq=False)
class Swaps:
    """The default swaps to be matched: ``spreads`` is (names, tenors), with a schedule a tenor."""

    names: Sequence[str]
    tenors: Array
    schedules: Sequence[Schedule]
    spreads: Array


def scaled_hazards(swaps: Swaps, hazards: Array, weights: Array, recoveries: Array) -> Array:
    """For each name and tenor, the multiple of every scenario's hazard rate that gives its spread.

    This is the beta of Hull and White's section VII, bootstrapped. ``recoveries`` is
    (names, scenarios), and the result (names, tenors).
    """
    held = weights > 0
    multiples, misses = _bootstrap(
        swaps, swaps.spreads, 1 - recoveries[:, held], hazards[held], weights[held], 0.0
    )
    _refuse_misses(swaps, misses[:, None])
    return multiples


def proportional_hazards(
    swaps: Swaps, values: Array, recoveries: Array, maturity: float, limit: float
) -> Array:
    """Hazard rates at which each name's swaps are worth a fixed multiple of the index's.

    This is Hull and White's equation 9, with their ratios between the tenors up to ``maturity``.
    ``values`` is the index swap's value in each scenario as a multiple of its riskless premium, and
    ``recoveries`` is (names, scenarios). The result is (names, scenarios, tenors).

    The paper leaves each name's constant open. It is taken as large as it can be: the name's
    hazard rate is zero where the index's is, unless that needs more than ``limit`` in the worst
    scenario. Each later tenor has a constant of its own, since keeping the ratio would mean
    sparing names in the worst scenario for it.
    """
    one = np.ones(1)
    premiums = swaps.spreads * [schedule.riskless_annuity for schedule in swaps.schedules]
    worst = int(values.argmax())
    targets = premiums * max(values[worst], 0)
    shares, tied = np.ones(premiums.shape), swaps.tenors <= maturity
    # Asking less of the early tenors leaves more names alive for the late ones, so repeat.
    for _ in range(MAX_STEPS):
        loss = 1 - recoveries[:, [worst]]
        misses = _bootstrap(swaps, swaps.spreads, loss, one, one, shares * targets, limit)[1]
        short = np.minimum(misses, 0) / np.maximum(targets, 1e-12)
        short[:, tied] = short[:, tied].min(axis=1, keepdims=True)
        shares = np.clip(shares + short, 0, 1)
        if short.min() > -1e-12:
            break
    targets = (shares * premiums)[:, None] * values[:, None]
    spreads = np.repeat(swaps.spreads, len(values), axis=0)
    loss = 1 - recoveries.reshape(-1, 1)
    hazards, misses = _bootstrap(swaps, spreads, loss, one, one, targets.reshape(spreads.shape))
    _refuse_misses(swaps, misses.reshape(targets.shape))
    return hazards.reshape(targets.shape)


def _bootstrap(
    swaps: Swaps,
    spreads: Array,
    loss: Array,
    rates: Array,
    weights: Array,
    targets: Array | float,
    ceiling: float = CEILING,
) -> tuple[Array, Array]:
    """Multiples of ``rates`` at which swaps, averaged with ``weights``, are worth ``targets``.

    Each row of ``spreads`` is solved one tenor at a time. Returns the multiples, and the value
    still missed where zero or ``ceiling`` stopped them. A swap's value is concave in the
    multiple, so Newton's method from zero climbs to the root.
    """
    multiples, misses = np.zeros((2, *spreads.shape))
    targets = np.broadcast_to(targets, spreads.shape)
    for k, schedule in enumerate(swaps.schedules):
        spent = time_in_segments(swaps.tenors, schedule.times)
        # What a default by each date adds to the buyer's value: (rows, scenarios, dates).
        worth = loss[..., None] * schedule.protection_weights
        worth = weights[:, None] * (worth + spreads[:, k, None, None] * schedule.annuity_weights)
        owed = spreads[:, k] * schedule.riskless_annuity + targets[:, k]
        so_far = rates[:, None] * (multiples @ spent)[:, None]
        exposure = rates[:, None] * spent[k]
        for _ in range(MAX_STEPS):
            defaulted = -np.expm1(-so_far - multiples[:, k, None, None] * exposure)
            misses[:, k] = np.einsum("rst,rst->r", worth, defaulted) - owed
            slope = np.einsum("rst,st->r", worth * (1 - defaulted), exposure)
            moved = np.clip(multiples[:, k] - misses[:, k] / np.maximum(slope, 1e-30), 0, ceiling)
            settled = (np.abs(misses[:, k]) < 1e-14) | (moved == multiples[:, k])
            multiples[:, k] = moved
            if settled.all():
                break
    return multiples, misses


def _refuse_misses(swaps: Swaps, misses: Array) -> None:
    """Name the first swap that was not matched. ``misses`` is (names, scenarios, tenors)."""
    for name, scenario, tenor in np.argwhere(np.abs(misses) > 1e-10)[:1]:
        why = "low after its shorter quotes" if misses[name, scenario, tenor] > 0 else "high"
        raise CalibrationError(
            f"No hazard rates in these scenarios give {swaps.names[name]} its "
            f"{swaps.tenors[tenor]:g}Y spread of {swaps.spreads[name, tenor] / BP:g} bp: "
            f"it is too {why}"
        )
