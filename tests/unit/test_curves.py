"""Discounting, the leg calculation, the bootstrap and pools."""

import numpy as np
import pytest
from pytest import approx

import tranchelab as tl

DISCOUNT = tl.DiscountCurve.flat(0.04)


def spread_by_hand(curve, dates, recovery, rate, point=0.5, accrued=True, basis=1.0):
    """Hull and White's equation 1, one period at a time."""
    annuity = protection = start = 0.0
    for end in dates:
        length, defaults = end - start, curve.survival(start) - curve.survival(end)
        at_default = np.exp(-rate * (start + point * length))
        annuity += basis * length * curve.survival(end) * np.exp(-rate * end)
        annuity += accrued * basis * point * length * defaults * at_default
        protection += (1 - recovery) * defaults * at_default
        start = end
    return protection / annuity


def quarters(maturity):
    return np.arange(maturity, 1e-9, -0.25)[::-1]


def test_zero_rates_are_kept_and_forwards_are_flat_between_them():
    curve = tl.DiscountCurve.from_zero_rates([5, 1], [0.03, -0.01])
    assert curve.discount([0, 1, 5]) == approx(np.exp([0, 0.01, -0.15]))
    assert curve.discount([3, 7]) == approx(np.exp([0.01 - 2 * 0.04, -0.15 - 2 * 0.04]))


@pytest.mark.parametrize(
    ("convention", "dates", "terms"),
    [
        (tl.Convention(), quarters(4.3), {}),
        (tl.Convention(frequency=1), [0.3, 1.3, 2.3, 3.3, 4.3], {}),
        (tl.Convention(day_count="ACT/360"), quarters(4.3), {"basis": 365 / 360}),
        (tl.Convention(default_timing="end"), quarters(4.3), {"point": 1.0}),
        (tl.Convention(accrual_on_default=False), quarters(4.3), {"accrued": False}),
    ],
)
def test_each_convention_at_a_broken_maturity(convention, dates, terms):
    curve = tl.SurvivalCurve([1, 3], [0.02, 0.09])
    expected = spread_by_hand(curve, dates, 0.4, 0.04, **terms)
    assert curve.par_spread(4.3, 0.4, DISCOUNT, convention) == approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("tenors", "spreads_bp", "recovery", "rate"),
    [
        ([1, 3, 5], [20, 20, 20], 0.4, -0.01),
        ([1, 3, 5], [20, 20, 20], 0.4, 0.0),
        ([0.5, 1, 2, 3], [1214, 1769, 2471, 2816], 0.6, 0.01),
        ([5, 1, 3], [70, 40, 55], 0.4, 0.04),
        ([0.1, 4.3, 6.85], [10, 70, 65], 0.0, 0.04),
        ([1, 5], [0, 30], 0.4, 0.04),
        ([5], [15_000], 0.1, 0.04),
    ],
)
def test_bootstrap_reprices(tenors, spreads_bp, recovery, rate):
    spreads = np.array(spreads_bp) / 1e4
    curve = tl.SurvivalCurve.bootstrap(tenors, spreads, recovery, tl.DiscountCurve.flat(rate))
    repriced = [spread_by_hand(curve, quarters(t), recovery, rate) for t in tenors]
    assert repriced == approx(spreads, abs=1e-11)


def test_hazards_above_one():
    spreads, discount = [0.1214, 0.1769, 0.2471, 0.2816], tl.DiscountCurve.flat(0.01)
    assert tl.SurvivalCurve.bootstrap([0.5, 1, 2, 3], spreads, 0.6, discount).hazards.max() > 1


def test_a_pool_is_bootstrapped_as_its_names_are_alone():
    spreads, recoveries = [[0.004, 0.007], [0.3, 0.25], [0.0, 0.0]], [0.4, 0.2, 0.5]
    pool = tl.Pool.from_spreads(spreads, recoveries, DISCOUNT, tenors=[3, 5])
    for hazards, row, recovery in zip(pool.curve.hazards, spreads, recoveries, strict=True):
        assert hazards == approx(
            tl.SurvivalCurve.bootstrap([3, 5], row, recovery, DISCOUNT).hazards
        )


def test_unsorted_tenors_sort_the_spreads_with_them():
    pool = tl.Pool.from_spreads([[0.007, 0.004]], 0.4, DISCOUNT, tenors=[5, 3])
    assert (pool.tenors.tolist(), pool.spreads.tolist()) == ([3, 5], [[0.004, 0.007]])


@pytest.mark.parametrize("far", [0.02, 1.5])
def test_a_quote_out_of_reach_is_named_with_the_attainable_range(far):
    with pytest.raises(
        tl.CalibrationError, match=rf"3Y quote of {far * 1e4:g} bp for Acme"
    ) as error:
        tl.Pool.from_spreads([[0.1, far]], 0.4, DISCOUNT, tenors=[1, 3], names=["Acme"])
    first = tl.SurvivalCurve.bootstrap([1], [0.1], 0.4, DISCOUNT).hazards[0]
    low, high = (
        1e4 * spread_by_hand(tl.SurvivalCurve([1, 3], [first, hazard]), quarters(3), 0.4, 0.04)
        for hazard in (0, 1e6)
    )
    assert f"{low:.1f} to {high:.1f} bp" in str(error.value)


def test_default_time_inverts_default_probability():
    curve, times = tl.SurvivalCurve([1, 3, 5], [0.02, 0.3, 0.1]), [0, 0.4, 1, 2.9, 40]
    assert curve.default_time(curve.default_probability(times)) == approx(times)
    assert tl.SurvivalCurve([1, 3], [0.02, 0.0]).default_time(0.5) == np.inf


def test_a_pool_does_not_share_the_callers_arrays():
    spreads = np.array([0.01, 0.02])
    pool = tl.Pool.from_spreads(spreads, 0.4, DISCOUNT)
    spreads[0] = 0.5
    assert pool.spreads[0, 0] == 0.01


def two_names(**changes):
    return tl.Pool.from_spreads(
        **{"spreads": [0.01, 0.02], "recovery": 0.4, "discount": DISCOUNT} | changes
    )


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: two_names(spreads=[45, 120]), "not basis points"),
        (lambda: two_names(spreads=[0.01, np.nan]), r"finite number; got nan at position \[1\]"),
        (lambda: two_names(spreads=[-0.01, 0.01]), "from 0"),
        (lambda: two_names(spreads=[]), "at least one name"),
        (lambda: two_names(spreads=["a", "b"]), "numeric"),
        (lambda: two_names(spreads=[[0.01, 0.02]] * 2), "one column for each"),
        (lambda: two_names(spreads=[[0.01, 0.02]] * 2, tenors=[5, 5]), "must all differ"),
        (lambda: two_names(recovery=40), "0.4 for 40%"),
        (lambda: two_names(recovery=1), "below 1"),
        (lambda: two_names(recovery=[0.4] * 3), "each of the 2 names"),
        (lambda: two_names(notionals=[1, 0]), "positive"),
        (lambda: two_names(names=["A", "A"]), "named twice"),
        (lambda: two_names(discount=0.04), "DiscountCurve.flat"),
        (lambda: two_names().default("Nobody"), "not in the pool"),
        (lambda: tl.DiscountCurve.flat(4), "0.04 for 4%"),
        (lambda: tl.DiscountCurve.flat(np.nan), "finite"),
        (lambda: tl.Convention(day_count="30/360"), "ACT/360"),
        (lambda: tl.Gaussian(30), "0.3 for 30%"),
        (lambda: tl.Gaussian(np.nan), "finite"),
        (lambda: tl.Tranche(0.07, 0.03), "attach must be below detach"),
        (lambda: tl.Tranche(0.03, 0.03), "attach must be below detach"),
        (lambda: tl.Tranche(3, 7), "decimal"),
        (lambda: tl.Tranche(0, 0.03, maturity=0), "in years"),
        (lambda: tl.Quote(tl.Tranche(0, 0.03), running=500), "not basis points"),
        (lambda: tl.Quote(tl.Tranche(0, 0.03), 0.05, upfront=24), "0.24 for 24%"),
        (lambda: tl.NthToDefault(1.5), "whole number"),
        (lambda: tl.price(tl.Tranche(0, 0.03), two_names(), 0.3), r"Gaussian\(0.3\)"),
        (lambda: tl.price(tl.NthToDefault(3), two_names(), tl.Gaussian(0)), "2 names"),
        (lambda: tl.price(tl.Tranche(0, 0.1), two_names(), tl.Gaussian([0.1] * 3)), "2 names"),
        (lambda: tl.GaussianMatrix([[1, 1, 0], [1, 1, 1], [0, 1, 1]]), "semi-definite"),
    ],
)
def test_bad_input_says_what_was_expected(mistake, message):
    with pytest.raises(tl.InputError, match=message):
        mistake()
