"""Forward, fixed-recovery and loan swaps, bucketed hedges and counterparty risk."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import tranchelab as tl

DISCOUNT = tl.DiscountCurve.flat(0.04)
NAME = tl.Pool.from_spreads([0.01, 0.014, 0.02, 0.022], 0.4, DISCOUNT, tenors=[1, 3, 5, 7])
FLAT = tl.Pool(tl.SurvivalCurve.flat(0.03), 0.4, DISCOUNT)


def test_a_forward_on_a_flat_curve_is_a_spot_swap_discounted_for_time_and_survival():
    spot, forward = tl.price(tl.CDS(maturity=3), FLAT), tl.forward_legs(tl.CDS(), 2, FLAT)
    assert forward.annuity == pytest.approx(np.exp(-0.14) * spot.annuity)
    assert forward.par_spread == pytest.approx(spot.par_spread)
    assert tl.forward_legs(tl.CDS(), 0, NAME).par_spread == pytest.approx(0.02)
    with pytest.raises(tl.InputError, match="before the maturity"):
        tl.forward_legs(tl.CDS(), 5, NAME)


@pytest.mark.parametrize("model", [None, tl.Gaussian(0.4)])
def test_fixed_recovery_scales_the_spread_and_a_lock_is_the_difference(model):
    contracts = [tl.CDS(), tl.FixedRecoveryCDS(0.55), tl.RecoveryLock(0.55), tl.RecoveryLock(0.4)]
    plain, fixed, lock, fair = tl.price(contracts, NAME, model)
    assert fixed.par_spread == pytest.approx(0.02 * 0.45 / 0.6)
    assert lock.protection == pytest.approx(plain.protection * 0.15 / 0.6)
    assert fair.protection == pytest.approx(0, abs=1e-15)


def test_variants_settle_a_default_and_follow_their_name():
    pool = tl.Pool.from_spreads([0.01, 0.02], 0.4, DISCOUNT, names="ab")
    contracts = [tl.FixedRecoveryCDS(0.5), tl.RecoveryLock(0.5), tl.LoanCDS(0.2)]
    for contract, payout in zip(contracts, [0.5, 0.4, 0.9], strict=True):
        held = replace(contract, name=1, maturity=3)
        assert held.after(pool.default("b", recovery=0.1)).payout == pytest.approx(payout)
        assert held.after(pool.default("a")).contract == replace(held, name="b")


def test_a_loan_swap_against_competing_exponential_clocks():
    legs = tl.price(tl.LoanCDS(0.25), FLAT)
    continuous = (1 - np.exp(-0.32 * 5)) / 0.32
    assert legs.protection == pytest.approx(0.6 * 0.03 * continuous, rel=2e-4)
    # Premium is paid on average an eighth of a year after it accrues.
    assert legs.annuity == pytest.approx(continuous * np.exp(-0.04 / 8), rel=1e-3)
    assert tl.price(tl.LoanCDS(0), NAME).par_spread == pytest.approx(0.02)
    assert tl.price(tl.LoanCDS(0.25), NAME).par_spread < 0.019


def test_a_par_swap_is_hedged_by_itself():
    hedges = tl.bucket_hedges(lambda p: 10 * tl.price(tl.CDS(), p).mark_to_market(0.02), NAME)
    assert hedges == pytest.approx([0, 0, 10, 0], abs=1e-6)


def test_hedges_are_quote_sensitivities_over_annuities():
    pool = tl.Pool.from_spreads(NAME.spreads * [[2], [1]], 0.4, DISCOUNT, tenors=NAME.tenors)

    def value(moved):
        return tl.price(tl.CDS(1, 4.3), moved).mark_to_market(0.05)

    for k, hedge in enumerate(tl.bucket_hedges(value, pool, name=1)):
        change = value(pool.with_spreads(pool.spreads + 1e-7 * np.eye(4)[k])) - value(pool)
        annuity = tl.price(tl.CDS(1, pool.tenors[k]), pool).annuity
        assert hedge == pytest.approx(-change / 1e-7 / annuity, abs=1e-4)
    with pytest.raises(tl.InputError, match="which name"):
        tl.bucket_hedges(value, pool)


PARTIES = tl.Pool(tl.SurvivalCurve.flat([0.03, 0.02, 0.01]), [0.4, 0.3, 0.5], DISCOUNT)


@pytest.mark.parametrize("running", [0.005, 0.04])
def test_independent_counterparty_risk_in_closed_form(running):
    risk = tl.counterparty_risk(tl.CDS(0), running, PARTIES, tl.Gaussian(0), seller=1, buyer=2)
    t = (np.arange(5000) + 0.5) / 1000
    rest = (0.018 - running * np.exp(-0.005)) * (np.exp(-0.07 * t) - np.exp(-0.35)) / 0.07
    exposure = (rest * np.exp(-0.03 * t)).sum() / 1000
    assert risk.buyer_loss == pytest.approx(0.7 * 0.02 * max(exposure, 0), rel=2e-3)
    assert risk.seller_loss == pytest.approx(0.5 * 0.01 * max(-exposure, 0), rel=2e-3)
    riskless = tl.price(tl.CDS(0), PARTIES).upfront(running)
    assert risk.value == pytest.approx(riskless - risk.buyer_loss + risk.seller_loss)


@pytest.mark.parametrize("rho", [0.3, 0.8])
def test_counterparty_risk_against_simulated_default_times(rho):
    normals = np.random.default_rng(2).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 1_000_000)
    name, seller = (-stats.norm.logsf(normals) / [0.03, 0.02]).T
    first = seller < np.minimum(name, 5)
    name, seller = name[first], seller[first]
    premium = 0.018 * (np.exp(-0.04 * seller) - np.exp(-0.04 * np.minimum(name, 5))) / 0.04
    # With positive correlation the rest of the swap is always worth something to the buyer.
    lost = 0.7 * (0.6 * np.exp(-0.04 * name) * (name < 5) - premium).sum() / len(normals)
    risk = tl.counterparty_risk(tl.CDS(0), 0.018, PARTIES, tl.Gaussian(rho), seller=1)
    assert risk.buyer_loss == pytest.approx(lost, rel=0.025)


def test_a_name_cannot_sell_protection_on_itself():
    with pytest.raises(tl.InputError, match="twice"):
        tl.counterparty_risk(tl.CDS(0), 0.018, PARTIES, tl.Gaussian(0.3), seller=0)
