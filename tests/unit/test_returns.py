"""The internal rate of return, against closed forms."""

import numpy as np
import pytest

from tranchelab import InputError
from tranchelab.studies.returns import irr


def test_a_bond_bought_at_par_returns_its_compounded_coupon():
    times = np.arange(1, 21) / 4
    payments = 0.08 / 4 + (times == 5)
    assert irr(payments, times) == pytest.approx(1.02**4 - 1)


@pytest.mark.parametrize("repaid", [1e-12, 0.3, 0.8, 50.0])
def test_one_payment_returns_its_growth_rate(repaid):
    assert irr([0, repaid], [0.25, 5], price=0.8) == pytest.approx((repaid / 0.8) ** 0.2 - 1)


def test_rows_are_separate_investments_and_a_total_loss_is_minus_one():
    golden = (np.sqrt(5) - 1) / 2
    assert irr([[1, 1], [0, 0], [0.5, 0]], [1, 2]) == pytest.approx([golden, -1, -0.5])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([-1, 2], [1, 2]), "payment must be zero or positive"),
        (([1, 2], [0, 1]), "time must be positive"),
        (([1, 2], [1, 2, 3]), "one column for each time"),
        (([1, 2], [1, 2], 0), "price must be positive"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        irr(*arguments)
