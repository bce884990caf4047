"""The implied correlation bump recovers a factor that was put in."""

import numpy as np
import pytest

import tranchelab as tl

POOL = tl.Pool.from_spreads(np.linspace(0.005, 0.02, 20), 0.4, tl.DiscountCurve.flat(0.04))
BETAS = np.linspace(0.25, 0.75, 20)
MODEL = tl.Gaussian(BETAS**2)
EQUITY = tl.Tranche(0, 0.05, 3)


def quote_at(bump, tranche=EQUITY):
    return tl.Quote(tranche, tl.price(tranche, POOL, tl.Gaussian(bump * BETAS**2)).par_spread)


@pytest.mark.parametrize("bump", [0, 0.925, 1.5])
def test_betas(bump):
    assert tl.correlation_bumps(quote_at(bump), POOL, MODEL) == pytest.approx([bump])


def test_a_matrix_agrees_with_its_betas():
    matrix = np.outer(BETAS, BETAS)
    np.fill_diagonal(matrix, 1)
    model, engine = tl.GaussianMatrix(matrix), tl.Simulation(40_000)
    bumps = tl.correlation_bumps(quote_at(0.8), POOL, model, engine=engine)
    assert bumps == pytest.approx([0.8], abs=0.06)


def test_a_mezzanine_has_the_bumps_of_its_two_compound_correlations():
    mezzanine = tl.Tranche(0.07, 0.12, 3)
    quote = tl.Quote(mezzanine, tl.price(mezzanine, POOL, tl.Gaussian(0.15)).par_spread)
    roots = tl.compound_correlations(quote, POOL)
    assert len(roots) == 2
    assert tl.correlation_bumps(quote, POOL, tl.Gaussian(0.5)) == pytest.approx(2 * np.array(roots))


def test_a_quote_out_of_reach_has_none():
    assert tl.correlation_bumps(tl.Quote(EQUITY, 0.9), POOL, MODEL) == []


@pytest.mark.parametrize(
    ("quote", "model", "message"),
    [
        (tl.Quote(EQUITY, 0.1), tl.Gaussian(0), "all zero"),
        (tl.Quote(EQUITY, 0.1), tl.GaussianMatrix(np.eye(20)), "all zero"),
        (tl.Quote(EQUITY, 0.1), BETAS, "model must be"),
        (tl.Quote(tl.Index(), 0.01), MODEL, "does not depend on correlation"),
    ],
)
def test_bad_input(quote, model, message):
    with pytest.raises(tl.InputError, match=message):
        tl.correlation_bumps(quote, POOL, model)
