"""Expected improvement, against moocore and the closed form."""

from itertools import product

import moocore
import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from mootools._workbench.suggesting.improvement import (
    Boxes,
    hypervolume_improvement,
    improvement,
)
from mootools._workbench.suggesting.surrogate import normal_scores


@pytest.mark.parametrize("m, seed", list(product([1, 2, 3, 4], range(3))))
def test_the_hypervolume_improvement_is_the_mean_over_all_outcomes(m, seed):
    rng = np.random.default_rng(seed)
    runs = rng.uniform(0.2, 1.1, (12, m))
    boxes = Boxes(np.zeros((1, m)), np.ones((1, m)))
    for run in runs:
        boxes = boxes.without(run)

    def volume(points):
        if m == 1:
            return max(1 - points.min(), 0)
        return moocore.hypervolume(points, ref=1)

    draws = rng.uniform(0, 1.1, (m, 2, 3))
    expected = [
        np.mean([volume(np.vstack([runs, y])) for y in product(*draws[:, i])])
        for i in range(2)
    ]
    found = hypervolume_improvement(draws, boxes)
    assert found == approx(np.array(expected) - volume(runs), abs=1e-12)


def test_the_expected_improvement_of_a_normal_distribution():
    mean, deviation, best = 1.0, 2.0, 0.5
    z = (best - mean) / deviation
    exact = deviation * (z * norm.cdf(z) + norm.pdf(z))
    draws = mean + deviation * normal_scores(72)
    assert improvement(draws[None], best)[0] == approx(exact, rel=0.01)
