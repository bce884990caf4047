"""Positions, shocks and the risk report, against cash flows worked by hand."""

import pickle

import numpy as np
import pytest

import tranchelab as tl

DISCOUNT = tl.DiscountCurve.flat(0.03)
NAMES = list("ABCDEFGHIJ")
POOL = tl.Pool.from_spreads(
    np.outer(np.linspace(0.005, 0.02, 10), [1, 1.3]), 0.4, DISCOUNT, [5, 10], names=NAMES
)
MODEL = tl.Gaussian(0.3)
EQUITY, MEZZANINE, SENIOR = tl.Tranche(0, 0.1), tl.Tranche(0.1, 0.2), tl.Tranche(0.2, 1)


def book(*contracts, pool=POOL, model=MODEL, running=None):
    trades = [tl.Position.at_market(c, 100, pool, model, running=running) for c in contracts]
    return tl.Portfolio(trades, pool, model)


def test_a_trade_at_market_costs_nothing():
    equity = book(EQUITY, running=0.05)
    assert equity.cash == pytest.approx(100 * tl.price(EQUITY, POOL, MODEL).upfront(0.05))
    assert equity.value + equity.cash == pytest.approx(0, abs=1e-12)
    assert equity.carry == pytest.approx(5)


@pytest.mark.parametrize("convention", [{}, {"amortise_recoveries": False}])
@pytest.mark.parametrize(
    "shock",
    [
        tl.Shock(spreads=0.002, correlation=0.2),
        tl.Shock(defaults=["B", "J", "C"], scale=1.5, years=0.6),
        tl.Shock(defaults=NAMES, recovery=0.3),
    ],
)
def test_the_capital_structure_is_the_index(shock, convention):
    pool = POOL.replace(convention=tl.Convention(**convention))
    whole = tl.Tranche(0, 1) if convention else tl.Index()
    slices = [tl.Position(t, t.width, 0.01) for t in (EQUITY, MEZZANINE, SENIOR)]
    together = tl.Portfolio([*slices, tl.Position(whole, -1, 0.01)], pool, MODEL)
    assert together.pnl(shock) == pytest.approx(0, abs=1e-9)


def test_a_default_pays_its_loss_and_restates_the_tranche():
    equity = book(EQUITY)
    left = tl.price(tl.Tranche(0, 0.04 / 0.9), POOL.select(NAMES[1:]), MODEL)
    expected = -60 + 40 * left.mark_to_market(equity.positions[0].running)
    assert equity.default_to_recovery("A") == pytest.approx(expected)
    assert equity.default_to_recovery() == equity.default_to_recovery("J")
    assert equity.default_to_recovery("A", recovery=0) == pytest.approx(-100)


def test_an_instant_default_is_the_limit_of_a_very_wide_name():
    hazards = np.where(np.arange(10)[:, None] == 0, 1e4, POOL.curve.hazards)
    for premium in ("outstanding", "original"):
        convention = tl.Convention(52, amortise_recoveries=False, tranche_premium=premium)
        pool = POOL.replace(convention=convention)
        doomed = pool.replace(curve=tl.SurvivalCurve(pool.tenors, hazards))
        for contract in (tl.Tranche(0, 0.1, 1), tl.Tranche(0.5, 1, 1), tl.NthToDefault(2, 1)):
            held = tl.Portfolio(tl.Position(contract, 1, 0.05), pool, MODEL)
            limit = tl.price(contract, doomed, MODEL).mark_to_market(0.05) - held.value
            assert held.default_to_recovery("A") == pytest.approx(limit, abs=6e-4)


def test_defaults_in_two_steps_or_one():
    hedged = book(
        MEZZANINE, tl.NthToDefault(3), model=tl.Gaussian(np.linspace(0, 0.5, 10))
    ).hedged()
    once = hedged.after(tl.Shock(defaults=["B", "D"]))
    twice = hedged.after(tl.Shock(defaults=1)).after(tl.Shock(defaults="D"))
    assert (twice.value, twice.cash) == pytest.approx((once.value, once.cash))


@pytest.mark.parametrize("using", ["names", "index"])
def test_a_hedged_flattener_ignores_small_moves_at_either_maturity(using):
    trades = [
        tl.Position.at_market(EQUITY, 100, POOL, MODEL, running=0.05),
        tl.Position.at_market(tl.Tranche(0, 0.1, 10), -100, POOL, MODEL, running=0.05),
    ]
    naked = tl.Portfolio(trades, POOL, MODEL)
    hedged = naked.hedged(using)
    shocks = [tl.Shock(spreads=1e-6)] + [tl.Shock(spreads={"C": 1e-6})] * (using == "names")
    for shock in shocks:
        assert abs(hedged.pnl(shock)) < 1e-3 * abs(naked.pnl(shock))
    assert naked.dv01() == pytest.approx(100 * naked.pnl(shocks[0]), rel=1e-3)
    assert hedged.hedged(using).carry == pytest.approx(hedged.carry, rel=1e-5)


def test_time_passing():
    swap = book(tl.CDS("A", 10))
    spread = POOL.spreads[0, 1]
    rolled = tl.price(tl.CDS("A", 5), POOL)
    assert swap.time_decay(5) == pytest.approx(100 * (spread - POOL.spreads[0, 0]) * rolled.annuity)
    assert swap.pnl(tl.Shock(years=5)) == pytest.approx(swap.time_decay(5) + 500 * spread)
    assert swap.pnl(tl.Shock(years=12)) == pytest.approx(1000 * spread)
    money_market = POOL.replace(convention=tl.Convention(day_count="ACT/360"))
    assert book(EQUITY, pool=money_market, running=0.036).carry == pytest.approx(3.65)


def test_convexities_have_the_handbooks_signs():
    pool = tl.Pool.homogeneous(50, 0.01, 0.35, DISCOUNT)
    for tranche, sign in [(tl.Tranche(0, 0.04), 1), (tl.Tranche(0.08, 0.12), -1)]:
        hedged = book(tranche, pool=pool, model=tl.Gaussian(0.25)).hedged()
        assert min(sign * hedged.rho(), sign * hedged.gamma()) > 0
        against = hedged.igamma(), hedged.ngamma(), hedged.default_to_recovery()
        assert max(sign * risk for risk in against) < 0


def test_correlation_shocks():
    skew = tl.BaseCorrelation([0.1, 0.2], [0.2, 0.3])
    moved = book(MEZZANINE, model=skew).after(tl.Shock(correlation=[0, 0.05]))
    assert moved.model.correlations == pytest.approx([0.2, 0.35])
    matrix = tl.Shock(correlation=0.1).move_model(tl.GaussianMatrix(np.eye(2))).matrix
    assert matrix.tolist() == [[1, 0.1], [0.1, 1]]
    equity = book(EQUITY)
    assert equity.pnl(tl.Shock(model=tl.Gaussian(0.31))) == pytest.approx(equity.rho())
    assert book(EQUITY, model=tl.Gaussian(1)).rho() > 0


@pytest.mark.parametrize("names", [["A", "B"], NAMES])
def test_a_wiped_out_tranche_has_no_value_and_no_greeks(names):
    gone = book(EQUITY, running=0.05).after(tl.Shock(defaults=names))
    assert gone.cash == pytest.approx(100 * tl.price(EQUITY, POOL, MODEL).upfront(0.05) - 100)
    assert (tl.risk_report(gone.hedged()).to_numpy() == 0).all()


def test_the_report_adds_up():
    hedged = book(EQUITY, tl.NthToDefault(1, 3)).hedged()
    report = tl.risk_report(pickle.loads(pickle.dumps(hedged)))
    labels = ["5Y 0-10%", "3Y basket on default 1", "3Y CDS hedges", "5Y CDS hedges", "total"]
    assert report.index.tolist() == labels
    total = report.loc["total"]
    assert total.dv01 == pytest.approx(0, abs=1e-5)
    assert total.rho == pytest.approx(hedged.rho())
    assert total["default"] == pytest.approx(hedged.default_to_recovery("J"))
    assert total.carry + total["time decay"] == pytest.approx(hedged.pnl(tl.Shock(years=1 / 12)))


@pytest.mark.parametrize(
    ("shock", "message"),
    [
        ({"defaults": "Z"}, "'Z' is not in the pool"),
        ({"spreads": {"Z": 0.001}}, "'Z' is not in the pool"),
        ({"defaults": ["A", 0]}, "'A' is named twice"),
        ({"spreads": -0.006}, "spread of A below zero"),
        ({"spreads": 25}, "basis points"),
        ({"spreads": [0.001, 0.002]}, "one a name"),
        ({"correlation": 0.8}, "correlation must be"),
        ({"years": -1}, "years must be"),
        ({"recovery": 0.2}, "name some in defaults"),
    ],
)
def test_bad_shocks(shock, message):
    with pytest.raises(tl.InputError, match=message):
        book(EQUITY).pnl(tl.Shock(**shock))


@pytest.mark.parametrize("first", ["A", NAMES])
def test_a_name_defaults_only_once(first):
    with pytest.raises(tl.InputError, match="already defaulted"):
        book(EQUITY).after(tl.Shock(defaults=first)).pnl(tl.Shock(defaults="A"))
