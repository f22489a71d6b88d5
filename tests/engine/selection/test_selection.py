import numpy as np
import pytest
from scipy.stats import ttest_rel

from lithofield.selection.choosing import advantage, share_of_rival, simplest_good_enough
from lithofield.selection.likelihood import by_differences, likeliest
from lithofield.selection.splits import blocks_of, lie_along_lines

RANDOM = np.random.default_rng(0)


def test_an_advantage_is_a_paired_t_statistic_in_which_a_group_counts_once():
    errors, rival = RANDOM.normal(size=(2, 40)) * [[1.0], [0.7]]
    expected = ttest_rel(np.abs(errors), np.abs(rival)).statistic
    assert advantage(errors, rival, np.arange(40), 0.0) == pytest.approx(expected)
    thrice = np.repeat(np.arange(40), 3)
    assert advantage(errors[thrice], rival[thrice], thrice, 0.0) == pytest.approx(expected)


def test_a_share_has_no_jump():
    shares = [share_of_rival(lead) for lead in np.linspace(-3, 4, 71)]
    assert (shares[0], shares[-1]) == (0, 1)
    assert 0 <= np.diff(shares).min() <= np.diff(shares).max() < 0.1


@pytest.mark.parametrize("start", [[0.0, 0.0], [0.6, -0.5], [-0.2, 0.3]])
def test_the_least_does_not_depend_on_the_start(start):
    def cost(at):
        x, y = at - [0.3, -0.1]
        return 20 * (np.cosh(2 * x) + (y - x) ** 2)

    np.testing.assert_allclose(likeliest(by_differences(cost), np.array(start), [(-9, 9)] * 2), [0.3, -0.1], atol=0.005)


@pytest.mark.parametrize(("limits", "expected"), [((-9, 9), None), ((-9, 1), 1), ((4, 9), 4)])
def test_the_likeliest_variance_is_the_mean_square_or_else_the_nearest_allowed(limits, expected):
    values = np.random.default_rng(0).normal(0, 3, 500)

    def deviance(logarithm):
        return len(values) * logarithm[0] + (values**2).sum() / np.exp(logarithm[0])

    found = likeliest(by_differences(deviance), np.array([-3.0]), [limits])
    assert found[0] == pytest.approx(expected or np.log(np.mean(values**2)), abs=0.002)


def test_the_simplest_fit_is_kept_unless_another_is_clearly_better():
    random = np.random.default_rng(0)
    errors = random.normal(size=200)
    by_luck = random.permutation(errors) * 0.999
    assert simplest_good_enough([errors, by_luck]) == 0
    assert simplest_good_enough([3 * errors, errors, by_luck]) == 1


def test_lines_are_told_from_scatter_and_blocks_ignore_the_order_of_rows():
    along = np.linspace(0, 10, 200)
    trace, scatter = np.c_[along, np.sin(along), 0 * along], RANDOM.random((200, 3)) * [1, 1, 0]
    kinds = np.zeros(200, dtype=int)
    assert lie_along_lines(trace, kinds) and not lie_along_lines(scatter, kinds)
    order = RANDOM.permutation(len(trace))
    blocks, shuffled = blocks_of(trace)[order], blocks_of(trace[order])
    np.testing.assert_array_equal(blocks[:, None] == blocks, shuffled[:, None] == shuffled)
