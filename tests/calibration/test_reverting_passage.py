"""The Ornstein-Uhlenbeck first passage against Laplace inversion, and its known limits."""

import numpy as np
import pytest
from scipy.stats import norm

from tests.calibration.reference import passage_probability
from xl_coco.numerics.ou_first_passage import survival_curves

TIMES = np.array([0.1, 0.25, 2.0, 4.3, 10.0])


def passage_probabilities(start, drift, reversion, times):
    return 1 - survival_curves(np.array([[start, drift, reversion]]), times)[0]


@pytest.mark.parametrize(
    ("start", "target", "reversion", "tolerance"),
    [
        pytest.param(2.27, 1.9, 0.943, 1e-7, id="ING"),
        pytest.param(0.5, 1.0, 1.0, 2e-5, id="inverted"),
        pytest.param(3.0, -10.0, 0.1, 1e-6, id="target below default"),
        pytest.param(1.0, 0.6, 10.0, 2e-5, id="quick reversion"),
        pytest.param(0.1, 1.0, 3.0, 3e-4, id="days from default"),
    ],
)
def test_against_laplace_inversion(start, target, reversion, tolerance):
    expected = [passage_probability(start, reversion * target, reversion, time) for time in TIMES]
    np.testing.assert_allclose(
        passage_probabilities(start, reversion * target, reversion, TIMES), expected, atol=tolerance, rtol=0
    )


@pytest.mark.parametrize("drift", [-0.8, 0.0, 0.5])
def test_no_reversion_is_brownian_motion(drift):
    root = np.sqrt(TIMES)
    expected = norm.cdf((-1.2 - drift * TIMES) / root) + np.exp(-2.4 * drift) * norm.cdf((drift * TIMES - 1.2) / root)
    np.testing.assert_allclose(passage_probabilities(1.2, drift, 0.0, TIMES), expected, atol=1e-7)


def test_with_next_to_no_noise_passage_comes_when_the_mean_arrives():
    start, target, reversion = 1e5, -1e5, 0.25  # at 4 ln 2 = 2.77 years
    passed = passage_probabilities(start, reversion * target, reversion, np.array([2.5, 3.0, 30.0]))
    np.testing.assert_allclose(passed, [0, 1, 1], atol=2e-3)


def test_any_inputs_give_a_distribution():
    random, times = np.random.default_rng(5), np.arange(1, 121) / 4
    for _ in range(300):
        scale, reversion = 10 ** random.uniform(-1, 5), 10 ** random.uniform(-3, 2)
        start, target = scale * 10 ** random.uniform(-4, 0.5), scale * random.uniform(-3, 3)
        passed = passage_probabilities(start, reversion * target, reversion, times)
        assert passed[0] >= 0 and passed[-1] <= 1 and (np.diff(passed) >= 0).all()
