"""The general calibration: it finds planted parameters and reports what it cannot fit."""

import numpy as np
import pytest

import tranchelab as tl
from tranchelab.book import market_quotes

POOL = tl.Pool.homogeneous(125, 0.0036, 0.4, tl.DiscountCurve.flat(0.032))
MARKET = market_quotes("iTraxx", "2006-01-10")[0]
RHO = {"rho": (0, 0.95)}


def quoted_by(model):
    equity, *others = tl.price([quote.contract for quote in MARKET], POOL, model)
    return [tl.Quote(MARKET[0].contract, 0.05, equity.upfront(0.05))] + [
        tl.Quote(quote.contract, legs.par_spread)
        for quote, legs in zip(MARKET[1:], others, strict=True)
    ]


@pytest.mark.parametrize(
    ("family", "planted", "most"),
    [
        (tl.StochasticCorrelation, (0.55, 0.7, 0.12), 1),
        (tl.CompositeBasket, (0.3, 0.6, 5e-4), 5e-3),
    ],
)
def test_planted_parameters_are_found(family, planted, most):
    bounds = RHO | {"idiosyncratic": (0, 1), "systemic": (0, most)}
    fit = tl.calibrate(family, quoted_by(family(*planted)), POOL, bounds)
    assert list(fit.parameters.values()) == pytest.approx(planted, rel=1e-3)
    assert fit.rms_error < 1e-5


@pytest.mark.parametrize("rho", [0.0, 0.85])
def test_a_correlation_near_either_end_is_found(rho):
    fit = tl.calibrate(tl.Gaussian, quoted_by(tl.Gaussian(rho))[:2], POOL, RHO)
    assert fit.parameters["rho"] == pytest.approx(rho, abs=1e-3)


def test_a_poor_fit_is_the_best_of_a_scan_and_reports_its_prices():
    scales = np.array([0.01, 5e-4, 3e-4, 2e-4, 1e-4])

    def levels(model):
        equity, *others = tl.price([quote.contract for quote in MARKET], POOL, model)
        return np.array([equity.upfront(0.05)] + [legs.par_spread for legs in others])

    fit = tl.calibrate(tl.Gaussian, MARKET, POOL, RHO, scales=scales)
    assert fit.fitted == pytest.approx(levels(fit.model))
    scan = [(levels(tl.Gaussian(rho)) - fit.market) / scales for rho in np.linspace(0, 0.95, 39)]
    assert 1 < fit.rms_error <= np.sqrt(np.mean(np.square(scan), axis=1)).min()


def test_the_start_chooses_between_two_roots():
    roots = tl.compound_correlations(MARKET[1], POOL)
    for start, root in zip((0.0, 0.8), roots, strict=True):
        fit = tl.calibrate(tl.Gaussian, MARKET[1:2], POOL, {"rho": (0, 0.99)}, start={"rho": start})
        assert fit.parameters["rho"] == pytest.approx(root, abs=1e-4)


def test_a_negative_upfront_is_fitted():
    senior = tl.Tranche(0.12, 0.22)
    quote = tl.Quote(senior, 0.01, tl.price(senior, POOL, tl.Gaussian(0.3)).upfront(0.01))
    assert quote.upfront < 0
    assert tl.calibrate(tl.Gaussian, [quote], POOL, RHO).model.rho == pytest.approx(0.3, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"quotes": []}, "at least one quote"),
        ({"quotes": [tl.Quote(tl.Tranche(0.3, 1), 0)]}, "pays nothing"),
        ({"bounds": {"rho": (0.5, 0.2)}}, "bounds of rho"),
        ({"bounds": {"rho": (0, 95)}}, "correlation must be"),
        ({"bounds": {"beta": (0, 1)}}, "beta"),
        ({"start": {"rho": 0.99}}, "start of rho"),
        ({"start": {"beta": 0.5}}, "start must give"),
        ({"scales": [1, 2]}, "each of the 5 quotes"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(tl.InputError, match=message):
        tl.calibrate(tl.Gaussian, **{"quotes": MARKET, "pool": POOL, "bounds": RHO} | changes)
