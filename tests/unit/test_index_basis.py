"""Scaling a pool's names to the quoted index."""

import numpy as np
import pytest

import tranchelab as tl

DISCOUNT = tl.DiscountCurve.flat(0.04)
POOL = tl.Pool.from_spreads(
    [[0.002, 0.003], [0.006, 0.009], [0.05, 0.04]],
    [0.4, 0.3, 0.2],
    DISCOUNT,
    tenors=[3, 5],
    notionals=[3, 2, 1],
    names="abc",
    convention=tl.Convention(day_count="ACT/360"),
)


def test_equal_names_end_up_quoted_at_the_index():
    pool = tl.Pool.homogeneous(10, 0.005, 0.4, DISCOUNT)
    assert tl.match_index(pool, tl.Quote(tl.Index(5), 0.0045)).spreads == pytest.approx(0.0045)


@pytest.mark.parametrize("upfront", [-0.02, 0.0, 0.05])
def test_one_quote_gives_one_factor_and_changes_nothing_else(upfront):
    matched = tl.match_index(POOL, tl.Quote(tl.Index(4.8), 0.01, upfront))
    assert tl.price(tl.Index(4.8), matched).upfront(0.01) == pytest.approx(upfront, abs=1e-12)
    assert np.ptp(matched.curve.hazards / POOL.curve.hazards) < 1e-12
    assert (matched.names, matched.convention) == (POOL.names, POOL.convention)
    assert matched.weights == pytest.approx(POOL.weights)


def test_several_maturities_in_any_order_are_all_repriced():
    levels = {10: 0.015, 2.9: 0.011, 5: 0.012, 7: 0.0135}
    matched = tl.match_index(POOL, (tl.Quote(tl.Index(t), s) for t, s in levels.items()))
    for maturity, spread in levels.items():
        assert tl.price(tl.Index(maturity), matched).par_spread == pytest.approx(spread, abs=1e-12)


def test_a_pool_with_no_basis_keeps_its_curves():
    quotes = [tl.Quote(tl.Index(t), tl.price(tl.Index(t), POOL).par_spread) for t in (2, 4, 7)]
    times = np.linspace(0, 12, 25)
    matched = tl.match_index(POOL, quotes)
    assert matched.curve.survival(times) == pytest.approx(POOL.curve.survival(times))


def test_quotes_out_of_reach_are_named():
    with pytest.raises(tl.CalibrationError, match="7Y index at 10 bp"):
        tl.match_index(POOL, [tl.Quote(tl.Index(5), 0.012), tl.Quote(tl.Index(7), 0.001)])
    with pytest.raises(tl.CalibrationError, match="5Y index"):
        tl.match_index(tl.Pool.homogeneous(2, 0, 0.4, DISCOUNT), tl.Quote(tl.Index(5), 0.01))


@pytest.mark.parametrize(
    "quotes", [[], 0.0045, tl.Quote(tl.Tranche(0, 0.03), 0.05), [tl.Quote(tl.Index(5), 0.01)] * 2]
)
def test_anything_but_one_index_quote_a_maturity_is_refused(quotes):
    with pytest.raises(tl.InputError, match="index quote"):
        tl.match_index(POOL, quotes)
