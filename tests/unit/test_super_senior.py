"""Leveraged super senior notes against enumeration, closed forms and direct pricing."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import tranchelab as tl
from tranchelab.studies.market_paths import MarketPaths, SpreadProcess, simulate_market
from tranchelab.studies.super_senior import (
    LeveragedSuperSenior,
    loss_trigger,
    loss_trigger_probability,
    spread_trigger,
)

DISCOUNT = tl.DiscountCurve.flat(0.04)
POOL = tl.Pool.homogeneous(125, 0.005, 0.4, DISCOUNT)
MODEL = tl.Gaussian(0.6)
PROCESS = SpreadProcess(0.005, 0.6, reversion=0.4, link=0.5)
NOTE = LeveragedSuperSenior(tl.Tranche(0.3, 1), 10)
LIMITS = {1: 0.16, 2: 0.18, 3: 0.2, 4: 0.21, 5: 0.215}


@pytest.fixture(scope="module")
def paths():
    return simulate_market(POOL, MODEL, PROCESS)


def test_loss_profile():
    note = LeveragedSuperSenior(tl.Tranche(0.2, 0.7), 10)
    assert note.loss([0.1, 0.22, 0.25, 0.6]) == pytest.approx([0, 0.4, 1, 1])


def test_exact_hitting_probability_against_enumeration():
    pool = tl.Pool(tl.SurvivalCurve.flat([0.2] * 4), 0.2, DISCOUNT)
    limits = {1: 0.2, 2: 0.5, 3: 0.3}  # The first is met exactly by one default; the last falls.
    by_year = np.diff([0, *pool.curve.default_probability([1, 2, 3])[0], 1])
    expected = np.zeros(3)
    for years in product(range(4), repeat=4):
        over = [sum(y <= t for y in years) > most for t, most in enumerate([1, 2, 1])]
        expected += np.maximum.accumulate(over) * by_year[list(years)].prod()
    assert loss_trigger_probability(pool, tl.Gaussian(0), limits).to_numpy() == pytest.approx(
        expected
    )
    together = loss_trigger_probability(pool, tl.Gaussian(1), limits)
    assert together.to_numpy() == pytest.approx(by_year.cumsum()[:3])


def test_simulated_defaults_hit_as_often_as_they_should(paths):
    exact = loss_trigger_probability(POOL, MODEL, LIMITS).to_numpy()
    hit = np.maximum.accumulate(loss_trigger(paths, LIMITS), axis=1)[:, 11::12].mean(axis=0)
    assert (np.abs(hit - exact) < 3.5 * np.sqrt(exact / len(paths.spreads))).all()


def test_the_spread_has_its_closed_form_variance_and_rises_with_defaults(paths):
    logs = np.log(paths.spreads / 0.005)
    deviation = 0.6 * np.sqrt(-np.expm1(-0.8 * paths.times) / 0.8)
    assert logs.std(axis=0) == pytest.approx(deviation, rel=0.02)
    assert np.abs(logs.mean(axis=0)).max() < 0.02
    assert np.corrcoef(logs[:, -1], paths.defaults[:, -1])[0, 1] > 0.2


@pytest.mark.parametrize(
    "model", [MODEL, tl.BaseCorrelation(np.array([0.1, 0.3]), np.array([0.4, 0.6]))]
)
def test_marks_against_direct_prices(paths, model):
    marks = paths.marks(NOTE.tranche, 0.0005, model)
    rng = np.random.default_rng(0)
    usable = (paths.defaults < 125) & (paths.times < 4.99)
    for low, high, tolerance in [(-0.01, 1, 3e-5), (-0.2, -0.01, 1e-3)]:
        for path, date in rng.choice(np.argwhere(usable & (marks > low) & (marks < high)), 12):
            defaults = POOL.default(range(paths.defaults[path, date]))
            rest = tl.Tranche(0.3, 1, 5 - paths.times[date]).after(defaults)
            pool = tl.Pool.homogeneous(
                len(defaults.survivors), paths.spreads[path, date], 0.4, DISCOUNT
            )
            legs = tl.price(rest.contract, pool, model.after(defaults))
            direct = rest.notional * legs.mark_to_market(0.0005) - rest.payout
            assert marks[path, date] == pytest.approx(direct, abs=tolerance)
    assert marks[:, -1] == pytest.approx(-NOTE.tranche.loss(paths.losses[:, -1]), abs=1e-9)


def test_the_spread_matrix_is_read_by_loss_and_years_left():
    matrix = pd.DataFrame({2: [0.03, 0.01], 1: [0.05, 0.03]}, index=[0, 0.048])
    defaults = np.repeat([[0], [5], [10], [11]], 4, axis=1)
    market = MarketPaths(POOL, np.array([0.5, 1, 1.5, 2]), defaults, np.full((4, 4), 0.025))
    expected = [[0, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0], [1, 1, 1, 1]]
    assert (spread_trigger(market, matrix) == expected).all()


def test_outcomes_by_hand():
    owed = np.array(
        [
            [0.1, 0.2, 0.1, 0.0],  # Never triggered.
            [0.6, 0.3, 0.1, 0.0],  # Deleverages and recovers.
            [0.6, 1.6, 2.3, 0.0],  # Deleverages, is closed out, and gaps meanwhile.
            [0.2, 1.4, 1.2, 0.0],  # Jumps past the collateral, so the investor walks away.
        ]
    )
    result = NOTE.outcomes(-owed / 10, [owed > 0.5, owed > 1.5], delay=1)
    assert result["triggered"].tolist() == [False, True, True, True]
    assert result["unwound"].tolist() == [False, False, True, True]
    assert result["collateral"].tolist() == [1, 2, 2, 1]
    assert result["investor_loss"].tolist() == pytest.approx([0, 0, 2, 1])
    assert result["gap"].tolist() == pytest.approx([0, 0, 0.3, 0.2])


def test_without_triggers_the_investor_holds_the_effective_tranche(paths):
    result = NOTE.outcomes(-NOTE.tranche.loss(paths.losses), [])
    thin, whole = (
        tl.expected_loss(t, POOL, MODEL, 5) for t in (NOTE.effective_tranche, NOTE.tranche)
    )
    for column, exact in {"investor_loss": thin, "gap": 10 * whole - thin}.items():
        assert abs(result[column].mean() - exact) < 3.5 * result[column].sem()


def test_bad_input_is_named(paths):
    mixed = tl.Pool.from_spreads([0.004, 0.006], 0.4, DISCOUNT)
    holes = pd.DataFrame({5: [0.03, np.nan]}, index=[0, 0.1])
    for call, message in [
        (lambda: LeveragedSuperSenior(NOTE.tranche, 0.1), "leverage must be 1 or more"),
        (lambda: SpreadProcess(50, 0.6, 0.4), "not basis points"),
        (lambda: SpreadProcess(0.005, 60, 0.4), "volatility"),
        (lambda: simulate_market(mixed, MODEL, PROCESS), "names must be equal"),
        (lambda: loss_trigger(paths, {1: 0.16}), "must reach 5 years"),
        (lambda: loss_trigger(paths, {5: 16}), "loss limit"),
        (lambda: spread_trigger(paths, holes), "trigger spread"),
        (lambda: paths.marks(tl.Tranche(0.3, 1, 7), 0.0005, MODEL), "paths end at 5"),
        (lambda: NOTE.outcomes(paths.spreads, paths.spreads > 0.03), "list of true-or-false"),
    ]:
        with pytest.raises(tl.InputError, match=message):
            call()
