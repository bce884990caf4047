"""Default tables and migration matrices, against the handbook and hand calculation."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import tranchelab as tl
from tranchelab.studies.ratings import curve_from_defaults, generator, migration_pools

SCALE = ["A", "B", "C", "D"]
MATRIX = pd.DataFrame(
    [[0.9, 0.08, 0.02, 0], [0.05, 0.85, 0.08, 0.02], [0.01, 0.09, 0.7, 0.2], [0, 0, 0, 1]],
    SCALE,
    SCALE,
)
DEFAULTS = pd.DataFrame([[0, 0.01], [0.02, 0.05], [0.2, 0.3]], SCALE[:3])
POOL = tl.Pool.homogeneous(2, 0.01, 0.4, tl.DiscountCurve.flat(0.04))


def changed(row, values):
    matrix = MATRIX.copy()
    matrix.loc[row] = values
    return matrix


def test_hazards_of_table_27():
    rates = np.array([0.28, 0.62, 0.91, 1.52, 2.17]) / 100
    curve = curve_from_defaults(rates)
    assert 100 * curve.hazards == pytest.approx([0.280, 0.342, 0.292, 0.618, 0.662], abs=6e-4)
    assert curve.default_probability([1, 2, 3, 4, 5]) == pytest.approx(rates)


def test_a_falling_default_rate_is_named():
    with pytest.raises(tl.InputError, match="row 'B' falls in year 2"):
        curve_from_defaults(pd.DataFrame([[0, 0.01], [0.05, 0.02]], ["A", "B"]))


@pytest.mark.parametrize("years", [[1, 2, 5], ["Y1", "Y3", "Y5"]])
def test_a_table_that_skips_years_is_refused(years):
    with pytest.raises(tl.InputError, match="every year in turn"):
        curve_from_defaults(pd.Series([0.01, 0.02, 0.05], years))


def test_the_generator_is_exact_when_only_one_move_is_possible():
    matrix = pd.DataFrame([[0.9, 0.1], [0, 1]], ["B", "D"], ["B", "D"])
    assert expm(2.5 * generator(matrix).to_numpy())[0, 1] == pytest.approx(1 - 0.9**2.5)


def test_the_generator_follows_the_printed_formula():
    rates = generator(MATRIX)
    assert rates.loc["B", "C"] == pytest.approx(0.08 * np.log(0.85) / (0.85 - 1))
    assert rates.sum(axis=1).to_numpy() == pytest.approx(0, abs=1e-15)
    assert expm(rates.to_numpy())[0, -1] > 0


def test_outlooks_by_hand():
    (up, better), (same, held), (down, worse) = migration_pools(POOL, ["A", "B"], DEFAULTS, MATRIX)
    assert [up, same, down] == pytest.approx(np.array([0.05, 1.75, 0.18]) / 1.98)
    assert held.curve.default_probability([1, 2]) == pytest.approx(DEFAULTS.to_numpy()[:2])
    assert better.curve.default_probability(2) == pytest.approx([0.01, 0.01])
    first, second = 0.8 * 0.98 + 0.2 * 0.8, 0.8 * 0.95 / 0.98 + 0.2 * 0.7 / 0.8
    assert worse.curve.survival(2) == pytest.approx([first * second, 0.7])


def test_the_adjusted_matrix_can_be_used_for_outlooks():
    adjusted = pd.DataFrame(expm(generator(MATRIX).to_numpy()), SCALE, SCALE)
    outlooks = migration_pools(POOL, ["A", "B"], DEFAULTS, adjusted)
    assert sum(chance for chance, _ in outlooks) == pytest.approx(1)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (changed("B", [0.05, 0.8, 0.08, 0.02]), r"row 'B' of the migration matrix sums to 0\.95"),
        (changed("C", [np.nan, 0.1, 0.7, 0.2]), "row 'C'"),
        (changed("C", [0, 0.5, 0, 0.5]), "row 'C' keeps no name"),
        (changed("D", [0, 0, 0.1, 0.9]), "must be default"),
        (100 * MATRIX, "row 'A'.*decimal"),
        (MATRIX.drop(columns="C"), "no column for 'C'"),
        (MATRIX.drop(index="D"), "no row for 'D'"),
        (MATRIX[["B", "A", "C", "D"]], "same order"),
        (MATRIX.to_numpy(), "DataFrame"),
    ],
)
def test_a_bad_matrix_is_named(matrix, message):
    with pytest.raises(tl.InputError, match=message):
        generator(matrix)


@pytest.mark.parametrize(
    ("ratings", "defaults", "message"),
    [
        (["A", "BB"], DEFAULTS, "'BB' is not one of"),
        (["A"], DEFAULTS, "each of 2 names"),
        (["A", "B"], DEFAULTS.drop(index="C"), "no row for 'C'"),
    ],
)
def test_bad_ratings_are_named(ratings, defaults, message):
    with pytest.raises(tl.InputError, match=message):
        migration_pools(POOL, ratings, defaults, MATRIX)
