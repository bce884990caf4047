"""The relative value screens, against closed forms, scans and the handbook's tables."""

import numpy as np
import pandas as pd
import pytest

import tranchelab as tl
from tranchelab.studies.relative_value import (
    allocation_bands,
    blended_legs,
    hedged_carry,
    implied_super_senior,
    loss_allocation,
)
from tranchelab.studies.trading_ranges import band_positions, carry_neutral_multiples, z_scores

POOL = tl.Pool.homogeneous(125, 0.005, 0.4, tl.DiscountCurve.flat(0.04))
STACK = [tl.Tranche(a, d) for a, d in [(0, 0.03), (0.03, 0.07), (0.07, 0.15), (0.15, 1)]]
HISTORY = pd.DataFrame(
    {"0-3%": [1000, 1200, 1400], "3-6%": [100, 100, 100], "6-9%": [50, 40, 25], "all": 50}
)


def test_allocations_sum_to_one_and_are_pro_rata_when_all_default_together():
    outlooks = [(0.7, POOL), (0.3, POOL.with_spreads(4 * POOL.spreads))]
    assert loss_allocation(STACK, outlooks, tl.Gaussian(0.3)).sum() == pytest.approx(1)
    together = loss_allocation(STACK, outlooks, tl.Gaussian(1))
    assert together == pytest.approx(np.array([3, 4, 8, 45]) / 60)


def test_bands_match_a_fine_scan():
    shares = np.array(
        [loss_allocation(STACK, POOL, tl.Gaussian(rho)) for rho in np.linspace(0, 1, 51)]
    )
    low, high = allocation_bands(STACK, POOL)
    assert low == pytest.approx(shares.min(axis=0), abs=1e-9)
    assert high == pytest.approx(shares.max(axis=0), rel=2e-3)


def test_bad_outlooks_are_refused():
    with pytest.raises(tl.InputError, match="sum to 1"):
        blended_legs(STACK, [(0.5, POOL)], tl.Gaussian(0.3))
    with pytest.raises(tl.InputError, match="no expected loss"):
        loss_allocation(STACK, POOL.with_spreads(0 * POOL.spreads), tl.Gaussian(0.3))


def test_carry_of_table_24():
    bids, offers = np.array([[500, 103, 22], [500, 107, 26]]) / 1e4
    printed = [[0, 37, 12], [-142, -4, 1], [-207, -23, -4]]
    assert 1e4 * hedged_carry(bids, offers, [20, 5.75, 1.5]) == pytest.approx(
        np.array(printed), abs=0.501
    )
    with pytest.raises(tl.InputError, match="above the offer at position 1"):
        hedged_carry(offers, bids, [20, 5.75, 1.5])


def test_the_super_senior_of_a_known_model_is_recovered():
    *legs, top = tl.price(STACK, POOL, tl.Gaussian(0.3))
    quotes = [tl.Quote(t, 0.01, x.upfront(0.01)) for t, x in zip(STACK, legs, strict=False)]
    implied = implied_super_senior(quotes, tl.Quote(tl.Index(5), 0.005), POOL)
    assert implied == pytest.approx(top.par_spread)
    assert implied_super_senior(quotes, tl.Quote(tl.Index(5), 0.004), POOL) < 0
    with pytest.raises(tl.InputError, match="5Y index"):
        implied_super_senior(quotes, tl.Quote(tl.Index(10), 0.005), POOL)


def test_multiples_bands_and_z_scores_by_hand():
    tranches = HISTORY.drop(columns="all")
    multiples = carry_neutral_multiples(tranches)
    assert multiples.iloc[-1].to_dict() == {"0-3%": 14, "3-6%": 4}
    assert carry_neutral_multiples(HISTORY, "all").iloc[-1].tolist() == [28, 2, 0.5]
    assert band_positions(tranches)["3-6%"].iloc[0] == pytest.approx(50 / 950)
    assert z_scores(multiples)["0-3%"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: carry_neutral_multiples(HISTORY, "index"), "no column 'index'"),
        (lambda: carry_neutral_multiples(HISTORY.replace(40, np.nan)), "column '6-9%'"),
        (lambda: band_positions(HISTORY.iloc[:, ::-1]), "column 'all' must be wider"),
        (lambda: z_scores(HISTORY), "column '3-6%' never changes"),
    ],
)
def test_a_bad_history_names_its_column(call, message):
    with pytest.raises(tl.InputError, match=message):
        call()
