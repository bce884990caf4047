"""CDO-squared: both engines against a list of every outcome, and against each other."""

import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from multiprocessing import get_context

import numpy as np
import pytest

import tranchelab as tl
from tranchelab.pricing import profiles

DISCOUNT = tl.DiscountCurve.flat(0.035)
GAUSSIAN = tl.Gaussian(0.3)
WEIGHTS = np.array(
    [[2, 0, 0], [1, 1, 0], [1, 1, 0], [1, 1, 1], [0, 2, 1], [0, 0, 1], [1, 0, 3], [0, 0, 0]]
)
CHILDREN = [tl.Tranche(0.05, 0.3), tl.Tranche(0.0, 0.25), tl.Tranche(0.2, 0.9)]
SMALL = tl.CDOSquared(WEIGHTS, CHILDREN, 0.1, 0.8, maturity=2, notionals=[1, 2, 3])
MIXED = tl.Pool.from_spreads(np.linspace(0.02, 0.09, 8), [0.4, 0.4, 0.2, 0.6] * 2, DISCOUNT)
EQUAL = tl.Pool.homogeneous(8, 0.05, 0.4, DISCOUNT)


class ThreeEconomies(tl.ScenarioModel):
    """Hazards and recoveries that differ by scenario; one scenario has no weight."""

    def __init__(self, recovery_follows_spread=False):
        self.slope = 0.5 * recovery_follows_spread

    def states(self, pool, times, resolution):
        return tl.States(np.array([0.7, 0.0, 0.3]), np.array([0.3, 1.0, 4.0]))

    def conditional(self, states, pool, times):
        chances = 1 - pool.curve.survival(times)[:, None] ** states.factor[:, None]
        recoveries = np.array([0.55, 0.4, 0.1])[None, :, None]
        if self.slope:
            recoveries = recoveries * (1 - self.slope * chances)
        return tl.Scenarios(states.weights, chances, recoveries)


def enumerated(deal, pool, model):
    """Legs by scenario, (2, scenarios), from the term sheet applied to all 2^n outcomes."""
    schedule = pool.schedule(deal.maturity)
    scenarios = model.scenarios(pool, schedule.times)
    p, recovery = np.broadcast_arrays(scenarios.probabilities, scenarios.recoveries)
    dead = np.array(list(product([0, 1], repeat=len(pool))))[:, :, None, None]
    chance = np.where(dead, p, 1 - p).prod(axis=1)
    lost = outstanding = 0
    for column, child, size in zip(deal.weights.T, deal.children, deal.notionals, strict=True):
        share = size / deal.notionals.sum()
        bottom = np.einsum("n,onst->ost", column, dead * (1 - recovery))
        top = 1 - np.einsum("n,onst->ost", column, dead * recovery)
        lost += share * child.loss(bottom)
        outstanding += share * (child.loss(top) - child.loss(bottom))
    paid = deal.parent.loss(lost)
    gone = 1 - (deal.parent.loss(lost + outstanding) - paid)
    if not pool.convention.amortise_recoveries:
        gone = paid
    if pool.convention.tranche_premium == "original":
        gone = 0 * paid
    annuity = schedule.annuity((chance * gone).sum(axis=0))
    return np.array([annuity, schedule.protection((chance * paid).sum(axis=0))]), scenarios.weights


def both(legs):
    return np.array([legs.annuity, legs.protection])


def assert_within_errors(simulated, expected):
    assert (np.abs(both(simulated) - expected) < 4 * np.sqrt(np.diag(simulated.covariance))).all()
    assert simulated.spread_error < 0.03 * simulated.par_spread


@pytest.mark.parametrize(
    ("pool", "model"),
    [
        (MIXED, GAUSSIAN),
        (MIXED, tl.Gaussian(0.0)),
        (MIXED, tl.Gaussian(1.0)),
        (MIXED, tl.Gaussian(np.linspace(0, 0.7, 8))),
        (MIXED, ThreeEconomies()),
        (EQUAL, ThreeEconomies(recovery_follows_spread=True)),
        (MIXED.replace(convention=tl.Convention(amortise_recoveries=False)), GAUSSIAN),
        (MIXED.replace(convention=tl.Convention(tranche_premium="original")), GAUSSIAN),
        (MIXED.with_spreads([0, 0, 0.3, 0.01, 0, 0.05, 0.05, 0], recovery=0), GAUSSIAN),
    ],
)
def test_recursion_matches_every_outcome_listed(pool, model):
    [(profile, schedule)] = profiles([SMALL], pool, model)
    expected, _ = enumerated(SMALL, pool, model)
    np.testing.assert_allclose(profile.legs_by_outcome(schedule), expected, atol=1e-12)


@pytest.mark.parametrize("pool", [MIXED, EQUAL])
@pytest.mark.parametrize("model", [GAUSSIAN, ThreeEconomies(), ThreeEconomies(True)])
@pytest.mark.parametrize("engine", [tl.Simulation(20_000), tl.Simulation(4000, by_scenario=True)])
def test_simulation_matches_every_outcome_listed(pool, model, engine):
    by_scenario, weights = enumerated(SMALL, pool, model)
    assert_within_errors(tl.price(SMALL, pool, model, engine=engine), by_scenario @ weights)


@pytest.mark.parametrize("pool", [MIXED, EQUAL])
def test_simulation_by_scenario_values_even_a_scenario_with_no_weight(pool):
    engine = tl.Simulation(20_000, by_scenario=True)
    [(profile, schedule)] = profiles([SMALL], pool, ThreeEconomies(), engine)
    expected, _ = enumerated(SMALL, pool, ThreeEconomies())
    assert not profile.sampled
    np.testing.assert_allclose(profile.legs_by_outcome(schedule), expected, rtol=0.02, atol=0.004)


def test_standard_error_by_scenario_is_the_scatter_between_seeds():
    engines = [tl.Simulation(200, seed, by_scenario=True) for seed in range(40)]
    prices = [tl.price(SMALL, EQUAL, ThreeEconomies(), engine=engine) for engine in engines]
    scatter = np.std([legs.par_spread for legs in prices], ddof=1)
    assert np.mean([legs.spread_error for legs in prices]) == pytest.approx(scatter, rel=0.3)


@pytest.mark.parametrize("engine", [tl.Simulation(30_000), tl.Simulation(1000, by_scenario=True)])
def test_engines_agree_on_three_pools_of_a_hundred(engine):
    weights = tl.overlapping_pools(3, 100, 0.4)
    pool = tl.Pool.homogeneous(len(weights), 0.0065, 0.4, DISCOUNT)
    children = [tl.Tranche(0.03, 0.06)] * 3
    deals = [tl.CDOSquared(weights, children, *k) for k in [(0, 0.05), (0.3, 0.6), (0.6, 1)]]
    for exact, simulated in zip(
        tl.price(deals, pool, GAUSSIAN), tl.price(deals, pool, GAUSSIAN, engine=engine), strict=True
    ):
        assert_within_errors(simulated, both(exact))


@pytest.mark.parametrize("child", [tl.Tranche(0.1, 0.3), tl.Tranche(0.3, 1.0)])
def test_a_tranche_of_identical_children_is_a_plain_tranche(child):
    deal = tl.CDOSquared(np.ones((8, 2)), [child] * 2, 0.5, 1.0, maturity=3.3)
    plain = tl.Tranche(child.attach + child.width / 2, child.detach, maturity=3.3)
    squared, tranche = tl.price([deal, plain], MIXED, GAUSSIAN)
    np.testing.assert_allclose(both(squared), both(tranche), rtol=1e-10)


def test_deals_priced_together_equal_deals_priced_alone():
    deals = [SMALL, replace(SMALL, notionals=1), replace(SMALL, attach=0), SMALL]
    for deal, legs in zip(deals, tl.price(deals, MIXED, GAUSSIAN), strict=True):
        np.testing.assert_allclose(both(legs), both(tl.price(deal, MIXED, GAUSSIAN)), rtol=1e-12)


def test_a_riskless_pool_pays_the_riskless_annuity():
    pool = EQUAL.with_spreads(np.zeros(8))
    for engine in (None, tl.Simulation(100), tl.Simulation(100, by_scenario=True)):
        legs = tl.price(SMALL, pool, GAUSSIAN, engine=engine)
        np.testing.assert_allclose(both(legs), [pool.schedule(2).riskless_annuity, 0], atol=1e-14)


@pytest.mark.parametrize("first", [[3], [0, 1], [1, 2, 4], [3, 5, 6], [7], list(range(7))])
def test_defaults_in_two_steps_pay_what_they_would_in_one(first):
    defaults = MIXED.default(first)
    rest = SMALL.after(defaults)
    for later in product([0, 1], repeat=8 - len(first)):
        dead = np.ones(8)
        dead[defaults.alive] = later
        losses = dead * (1 - MIXED.recovery)
        more = rest.notional * rest.contract.loss(losses[defaults.alive]) if rest.contract else 0
        assert rest.payout + more == pytest.approx(SMALL.loss(losses), abs=1e-12)


def test_a_default_shared_by_three_children_is_paid_three_times():
    deal = tl.CDOSquared(np.ones((100, 3)), [tl.Tranche(0, 0.03)] * 3, 0, 0.5)
    rest = deal.after(tl.Pool.homogeneous(100, 0.01, 0.4, DISCOUNT).default(0))
    assert (rest.payout, rest.notional) == pytest.approx((0.4, 0.6))
    assert deal.name_notionals(tl.Pool.homogeneous(100, 0.01, 0.4, DISCOUNT)) == pytest.approx(
        2 / 3
    )


@pytest.mark.parametrize(
    ("model", "engine", "tolerance"),
    [
        (ThreeEconomies(), None, 1e-5),
        (ThreeEconomies(), tl.Simulation(20_000), 0.03),
        (ThreeEconomies(recovery_follows_spread=True), tl.Simulation(20_000), 0.03),
    ],
)
def test_spread_slopes_match_bumping_each_name(model, engine, tolerance):
    def value(spreads):
        return np.matmul(*enumerated(SMALL, MIXED.with_spreads(spreads), model))

    spreads, bump = MIXED.spreads[:, 0], 1e-7
    expected = np.array([value(spreads + bump * row) - value(spreads) for row in np.eye(8)]).T
    slopes = SMALL.spread_slopes(MIXED, MIXED.with_spreads(spreads + bump), model, engine)
    np.testing.assert_allclose(slopes, expected, rtol=tolerance, atol=1e-15)


@pytest.mark.parametrize(
    "model",
    [
        GAUSSIAN,
        tl.Gaussian(1.0),
        tl.StudentT(0.2, dof=5),
        tl.DoubleT(0.3),
        tl.StochasticCorrelation(0.4, 0.5, 0.3),
        tl.CompositeBasket(0.3, 0.4, 0.01),
        tl.HazardScenarios([0.02, 0.1], [0.7, 0.3], recovery=0.4),
    ],
    ids=lambda model: type(model).__name__,
)
def test_hedge_notionals_match_repricing_under_every_model(model):
    deal = replace(SMALL, maturity=1)
    par = tl.price(deal, MIXED, model).par_spread
    hedges = tl.hedge_notionals(deal, MIXED, model)
    for name in (0, 3, 7):
        ends = [MIXED.with_spreads(MIXED.spreads + d * np.eye(8)[:, [name]]) for d in (-1e-5, 1e-5)]
        ours = np.diff([tl.price(deal, end, model).upfront(par) for end in ends])
        swap = tl.CDS(name, maturity=1)
        its = np.diff([tl.price(swap, end).upfront(MIXED.par_spreads(1)[name]) for end in ends])
        assert hedges[name] == pytest.approx((ours / its).item(), rel=2e-3, abs=2e-5)


@pytest.mark.parametrize("premium", ["outstanding", "original"])
def test_deltas_and_value_on_default_of_one_whole_child_are_the_childs(premium):
    pool = MIXED.replace(convention=tl.Convention(tranche_premium=premium))
    child = tl.Tranche(0.05, 0.7)
    results = []
    for contract in (child, tl.CDOSquared(np.ones((8, 1)), [child], 0, 1)):
        book = tl.Portfolio(tl.Position.at_market(contract, 1, pool, GAUSSIAN), pool, GAUSSIAN)
        shocks = [tl.Shock(defaults=range(n), years=0.5) for n in (1, 4, 8)]
        results.append([*tl.deltas(contract, pool, GAUSSIAN), *book.hedged().pnl(shocks)])
    np.testing.assert_allclose(*results, rtol=1e-5)


def test_an_executor_changes_no_digit():
    contracts = [SMALL, tl.Tranche(0.1, 0.3), tl.NthToDefault(2)]
    spawned = ProcessPoolExecutor(2, mp_context=get_context("spawn"))
    with spawned as processes, ThreadPoolExecutor(3) as threads:
        for pool, by_scenario in [(MIXED, False), (MIXED, True), (EQUAL, True)]:
            serial, *shared = (
                tl.price(contracts, pool, GAUSSIAN, engine=tl.Simulation(80, 1, e, by_scenario))
                for e in (None, processes, threads)
            )
            assert shared == [serial, serial]


def test_a_deal_survives_pickling():
    copy = pickle.loads(pickle.dumps(SMALL))
    assert tl.price(copy, MIXED, GAUSSIAN) == tl.price(SMALL, MIXED, GAUSSIAN)


def test_a_grid_too_big_is_refused_and_points_to_simulation():
    weights = tl.overlapping_pools(40, 80, 0.25)
    deal = tl.CDOSquared(weights, [tl.Tranche(0.03, 0.06)] * 40, 0, 0.1)
    with pytest.raises(tl.InputError, match=r"limit is 50,000; use engine=Simulation"):
        tl.price(deal, tl.Pool.homogeneous(len(weights), 0.005, 0.4, DISCOUNT), GAUSSIAN)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(SMALL, weights=WEIGHTS.T), "a column for each of the 3 children"),
        (lambda: replace(SMALL, weights=-WEIGHTS), "zero or positive"),
        (lambda: replace(SMALL, weights=WEIGHTS * [1, 0, 1]), "child 1 has no names"),
        (lambda: replace(SMALL, children=CHILDREN[0]), "children must be"),
        (lambda: replace(SMALL, children=[(0.03, 0.06)] * 3), "each child"),
        (lambda: replace(SMALL, maturity=7), "must last the parent's 7 years"),
        (lambda: replace(SMALL, notionals=[1, 2]), "one a child"),
        (lambda: replace(SMALL, attach=0.9), "attach must be below"),
        (lambda: SMALL.loss([0.6, 0]), "8 names; got 2"),
        (lambda: tl.price(SMALL, MIXED.select([0, 1]), GAUSSIAN), "8 names; got 2"),
        (lambda: tl.price(SMALL, MIXED), "model must be"),
        (lambda: tl.price(SMALL, MIXED, tl.BaseCorrelation([0.03], [0.2])), "no joint"),
        (lambda: tl.price(SMALL, MIXED, GAUSSIAN, engine=tl.LargePool()), "Simulation"),
        (lambda: tl.price(SMALL, MIXED, ThreeEconomies(True)), "one unit"),
        (
            lambda: tl.price(SMALL, MIXED.replace(recovery=np.sqrt(MIXED.spreads[:, 0])), GAUSSIAN),
            "one unit",
        ),
        (lambda: tl.Simulation(executor=4), "executor must be"),
        (lambda: tl.overlapping_pools(10, 100, 0.2, names=234), "must be from 0.3689"),
        (lambda: tl.overlapping_pools(10, 100, 0.7, names=234, most=6), "to 0.55"),
        (lambda: tl.overlapping_pools(10, 100, 0.4, names=150, most=6), "cannot fill"),
        (lambda: tl.overlapping_pools(10, 80, 23), "overlap must be a decimal"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(tl.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("overlap", "limits"),
    [
        (0.0, {}),
        (0.005, {}),
        (0.23, {}),
        (0.23, {"names": 500}),
        (0.7, {"names": 500}),
        (1.0, {}),
        (1.0, {"names": 200}),
        (0.42, {"names": 190, "most": 6}),
    ],
)
def test_builder_meets_its_overlap(overlap, limits):
    member = tl.overlapping_pools(10, 80, overlap, **limits) > 0
    pools = [set(np.flatnonzero(column)) for column in member.T]
    shared = [len(a & b) / 80 for k, a in enumerate(pools) for b in pools[:k]]
    assert {len(pool) for pool in pools} == {80}
    assert np.mean(shared) == pytest.approx(overlap, abs=1e-3)
    assert np.std(shared) < 0.06
    assert member.sum(axis=1).max() <= limits.get("most", 10)
    assert tl.CDOSquared(member, [CHILDREN[0]] * 10, 0, 1).overlap == pytest.approx(np.mean(shared))


def test_builder_repeats_with_its_seed():
    first, again, other = (tl.overlapping_pools(3, 20, 0.3, seed=seed) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_overlap_is_hull_and_whites_example():
    weights = np.column_stack([np.arange(155) < 80, np.arange(155) >= 55])
    assert tl.CDOSquared(weights, CHILDREN[:2], 0, 1).overlap == pytest.approx(25 / 90)
