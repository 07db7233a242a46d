"""Expected improvement, against moocore and the closed form."""

from itertools import product

import moocore
import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from mootools._workbench.suggesting.improvement import (
    Boxes,
    chances_of,
    draw_scores,
    hypervolume_improvement,
    improvement,
)


@pytest.mark.parametrize("m, seed", list(product([1, 2, 3, 4], range(3))))
def test_the_hypervolume_improvement_is_the_mean_over_all_outcomes(m, seed):
    rng = np.random.default_rng(seed)
    runs = rng.uniform(0.2, 1.1, (12, m))
    boxes = Boxes(np.zeros((1, m)), np.ones((1, m)))
    for run in runs:
        boxes = boxes.without(run, rng)

    def volume(points):
        if m == 1:
            return max(1 - points.min(), 0)
        return moocore.hypervolume(points, ref=1)

    draws = rng.uniform(0, 1.1, (m, 2, 3))
    expected = [
        np.mean([volume(np.vstack([runs, y])) for y in product(*draws[:, i])])
        for i in range(2)
    ]
    found = hypervolume_improvement(draws, np.full((m, 3), 1 / 3), boxes)
    assert found == approx(np.array(expected) - volume(runs), abs=1e-12)


@pytest.mark.parametrize("m", [4, 6])
def test_with_many_objectives_a_sample_of_the_boxes_has_no_bias(m):
    rng = np.random.default_rng(0)
    f = np.abs(rng.normal(size=(90, m)))
    f /= np.linalg.norm(f, axis=1, keepdims=True)
    runs, new = 1.03 * f[:70], f[70:]
    volume = moocore.Hypervolume(ref=np.full(m, 1.1))
    truth = sum(volume(np.vstack([runs, one])) - volume(runs) for one in new)
    estimates = []
    for _ in range(10):
        boxes = Boxes(np.full((1, m), -0.5), np.full((1, m), 1.1))
        for run in runs:
            boxes = boxes.without(run, rng)
        gains = hypervolume_improvement(new.T[..., None], np.ones((m, 1)), boxes)
        estimates.append(gains.sum())
    assert boxes.counts.max() > 1 and np.mean(estimates) == approx(truth, rel=0.15)


@pytest.mark.parametrize("z", [1, 0, -1, -2, -3, -3.5])
def test_the_expected_improvement_of_a_normal_distribution_out_to_its_tail(z):
    scores = draw_scores(np.random.default_rng(0))[None]
    exact = z * norm.cdf(z) + norm.pdf(z)
    assert improvement(scores, chances_of(scores), z)[0] == approx(exact, rel=0.08)
