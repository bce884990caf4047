"""ESPRI: the sort by hand, planted and absent signals, and no use of the future."""

import numpy as np
import pandas as pd
import pytest

from tranchelab import InputError
from tranchelab.studies.allocation import best_weight, performance, regime_weights
from tranchelab.studies.bond_panel import simulated_panel
from tranchelab.studies.espri import backtest, rank

NOTHING = {"momentum": 0, "value": 0, "regime": 0}


@pytest.fixture(scope="module")
def small():
    return simulated_panel(months=30, issuers=30)


def t_statistics(returns):
    summary = performance(returns)
    return summary["mean"] / summary["mean_error"]


def test_the_sort_is_nested():
    # Spread rises with duration and share return with spread, so only a nested sort fills all nine.
    order = np.arange(45)
    panel = pd.DataFrame({"bond": order, "issuer": order, "duration": order, "spread": order / 1e3})
    panel = panel.assign(month=1, rating="A", equity_return=order / 100, next_return=0.0)
    one_duration = [spread + share for spread in "LMH" for share in "LMMMH"]
    assert list(rank(panel)["portfolio"]) == 3 * one_duration
    high_yield = rank(panel.assign(rating="HY"))["portfolio"]
    assert list(high_yield) == list(np.repeat(one_duration, 3))


def test_returns_match_a_plain_loop(small):
    panel, macro = small
    panel = panel.assign(market_value=1.0 + panel["bond"] % 7)
    ranked = rank(panel).query("rating == 'BBB'")
    now = ranked[ranked["month"] == 20].set_index("bond")

    def mean(bonds):
        return np.average(now["next_return"][bonds], weights=now["market_value"][bonds])

    vintages = [ranked.query(f"month == {m} and portfolio == 'HL'")["bond"] for m in (18, 19, 20)]
    expected = np.mean([mean(bonds) for bonds in vintages]) - mean(now.index)
    result = backtest(panel, macro, history=12)
    assert result.portfolios.loc[("BBB", 20), "HL"] == pytest.approx(expected)

    scores = result.scores.loc[("BBB", 20)]
    weight = result.weights["BBB", 20]
    assert np.allclose(scores["new"], weight * scores["bull"] + (1 - weight) * scores["bear"])
    picked = now.index[now["issuer"].isin(scores.index[scores["old"] > 7.4999])]
    assert result.screens.loc[("BBB", 20), "old high"] == pytest.approx(
        mean(picked) - mean(now.index)
    )


def test_a_downgrade_does_not_hide_a_loss(small):
    panel, macro = small
    bond = rank(panel).query("month == 20 and rating == 'A' and portfolio == 'HL'")["bond"].iloc[0]
    later = (panel["bond"] == bond) & (panel["month"] > 20)
    moved = panel.assign(rating=panel["rating"].mask(later, "BBB"))
    blown = moved.assign(next_return=moved["next_return"].mask(later, -0.5))
    before, after = (backtest(p, macro, history=12).portfolios["HL"] for p in (moved, blown))
    assert after["A", 21] < before["A", 21] - 0.005


def test_planted_momentum_is_found():
    result = backtest(*simulated_panel(120, 45, **NOTHING | {"momentum": 0.3}))
    assert t_statistics(result.strategies.loc["BBB"])["Aggregate"] > 4
    screens = t_statistics(result.screens.loc["BBB"])
    assert screens["old high"] > 4 and screens["old low"] < -4


def test_a_planted_regime_moves_the_weight_and_pays():
    panel, macro = simulated_panel(180, 45, **NOTHING | {"regime": 1.5})
    result = backtest(panel, macro)
    assert result.weights.loc["BBB"].corr(macro["index_spread"].diff(3)) < -0.5
    found = t_statistics(result.strategies.loc["BBB"])
    assert found["Dynamic"] > 4 and abs(found["Aggregate"]) < 3


def test_nothing_is_found_when_nothing_is_planted():
    runs = [backtest(*simulated_panel(80, 30, seed=s, **NOTHING), history=24) for s in range(8)]
    pooled = pd.concat([run.strategies.join(run.screens).loc["BBB"] for run in runs])
    assert t_statistics(pooled).abs().max() < 3


def test_the_future_changes_no_past_weight(small):
    panel, macro = small
    rng, changed = np.random.default_rng(1), panel.copy()
    # Month 22's own return is earned after its weight is set.
    for column, first in {"next_return": 22, "spread": 23, "equity_return": 23}.items():
        future = panel["month"] >= first
        changed.loc[future, column] = rng.permutation(panel.loc[future, column].to_numpy())
    other = macro.mul(np.where(macro.index > 22, 2, 1), axis=0)
    before, after = backtest(panel, macro, history=12), backtest(changed, other, history=12)
    past = before.weights.index.get_level_values("month") <= 22
    assert before.weights[past].equals(after.weights[past])
    assert not np.allclose(before.weights[~past], after.weights[~past])
    assert before.scores.query("month <= 22").equals(after.scores.query("month <= 22"))


def test_dates_any_order_and_a_last_month_still_to_come(small):
    panel, macro = small
    dates = pd.date_range("2001-01-31", periods=30, freq="ME")
    dated = panel.assign(
        month=dates[panel["month"] - 1].astype(str),
        next_return=panel["next_return"].mask(panel["month"] == 30),
    ).sample(frac=1, random_state=0)
    live = backtest(dated, macro.set_axis(dates), history=12)
    full = backtest(panel, macro, history=12)
    assert np.allclose(live.weights, full.weights)
    assert np.allclose(live.strategies, full.strategies.query("month < 30"))


@pytest.mark.parametrize("seed", range(20))
def test_best_weight_beats_a_grid(seed):
    rng = np.random.default_rng(seed)
    root, means = rng.standard_normal((2, 2)), rng.standard_normal(2)
    covariance, grid = root @ root.T, np.linspace(0, 1, 2001)
    mixes = np.column_stack([grid, 1 - grid])
    risk = np.sqrt(np.sum(mixes @ covariance * mixes, axis=1))
    merit = mixes @ means / risk if means.max() > 0 else -risk
    assert best_weight(means, covariance) == pytest.approx(grid[merit.argmax()], abs=1e-3)


def test_the_error_of_an_information_ratio_is_its_scatter():
    summary = performance(pd.DataFrame(np.random.default_rng(0).normal(0.5, 1, (120, 2000))))
    ratios = summary["information_ratio"]
    assert ratios.mean() == pytest.approx(0.5 * np.sqrt(12), abs=0.04)
    assert ratios.std() == pytest.approx(summary["ratio_error"].mean(), rel=0.06)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p.drop(columns="equity_return"), "no column 'equity_return'"),
        (lambda p: p.assign(duration=p["duration"].mask(p.index == 7)), "'duration'.*row 7"),
        (lambda p: p.assign(spread="wide"), "'spread'.*wide in row 0"),
        (lambda p: p.assign(spread=1e4 * p["spread"]), "'spread' must be a decimal"),
        (lambda p: p.assign(market_value=0), "'market_value' must be positive"),
        (lambda p: p.assign(month="soon"), "whole number or a date"),
        (lambda p: pd.concat([p, p.iloc[[3]]]), "once a month; got 3 in row 3"),
        (lambda p: p[p["month"] != 9], "9 is missing"),
        (lambda p: p[p["bond"] > 55], "rating 'A' has too few bonds"),
        (lambda p: p[p["month"] < 10], "more than history=12"),
        (lambda p: p.iloc[:0], "no rows"),
    ],
)
def test_a_bad_panel_is_named(small, spoil, message):
    with pytest.raises(InputError, match=message):
        backtest(spoil(small[0]), small[1], history=12)


def test_other_bad_input_is_named(small):
    panel, macro = small
    with pytest.raises(InputError, match="'index_spread' has no number for month 5"):
        backtest(panel, macro.drop(5))
    with pytest.raises(InputError, match="lockstep"):
        regime_weights(macro[["volatility", "volatility"]], macro[[]], history=12)
    with pytest.raises(InputError, match="'flat' has no information ratio"):
        performance(pd.DataFrame({"flat": [0.0, 0.0]}))
