"""Each printed rule of the second paper, on a case that can be worked out by hand."""

import numpy as np
import pytest
from by_hand import designs, rows
from pytest import approx

from mootools._papers.ferreira2007.reference_point import Preference
from mootools._papers.ferreira2007.weighted_metrics import weighted_distance
from mootools._papers.ferreira2007.wsfm import Decision, radius_share

LINE = designs([(k / 10, 1 - k / 10) for k in range(11)])


def preference(points, weights=(0.5, 0.5), epsilon=0.0, scale=(1, 1)):
    return Preference(*map(np.array, (points, weights, scale)), epsilon)


def test_equation_1_weighs_the_squares_of_the_scaled_distances():
    f = np.array([[3, 10], [1, 30], [2, 20]])  # Their d² are 3.2, 0.8 and 1.
    near = preference([[1, 10]], weights=(0.8, 0.2), scale=(1, 10))
    assert near.nearest_first(f).tolist() == [1, 2, 0]


def test_each_reference_point_gets_its_nearest_design_first():
    order = preference([[0, 1], [1, 0]]).nearest_first(LINE.f)
    assert order[:4].tolist() == [0, 10, 1, 9]


def test_a_design_near_a_better_one_is_cleared_to_the_back_of_its_rank():
    # The second is 0.2 from the first, summed over both objectives. The last is nearer
    # than the third, but dominated.
    tried = designs([(0, 1), (0.1, 0.9), (0.5, 0.5), (0.1, 1)])
    assert preference([[0, 1]], epsilon=0.21).order(tried, 4).tolist() == [0, 2, 1, 3]
    assert preference([[0, 1]], epsilon=0.19).order(tried, 4).tolist() == [0, 1, 2, 3]


def decision(dispersion, weights=(0.5, 0.5), remember=False):
    return Decision(
        LINE, np.zeros(2), np.ones(2), np.array(weights), dispersion, remember
    )


def test_equation_10_puts_the_rank_before_the_imbalance():
    # The first is perfectly balanced, but the last dominates it.
    tried = designs([(0.7, 0.7), (0.1, 0.9), (0.4, 0.6)])
    assert decision(0).order(tried, 3).tolist() == [2, 1, 0]


def test_more_weight_prefers_a_lower_value():
    assert LINE.f[decision(0, (0.8, 0.2)).order(LINE, 1)[0], 0] == approx(0.2)


@pytest.mark.parametrize(
    "dispersion, share", [(0, 0), (0.005, 0), (0.15375, 0.125), (0.6, 1), (1, 1)]
)
def test_the_radius_grows_from_one_point_to_the_whole_front(dispersion, share):
    assert radius_share(dispersion) == approx(share)


def test_the_region_is_a_share_of_the_way_to_the_farthest_design():
    # The share is 0.35, and the farthest design is 0.8 away in f1.
    region = decision(0.3, (0.8, 0.2)).region(LINE, 11)
    assert region.f[0, 0] == approx(0.2)
    assert [f[0] for f in rows(region)] == approx([0, 0.1, 0.2, 0.3, 0.4])
    order = decision(0.3, (0.8, 0.2)).order(LINE, 7)
    assert order[5:].tolist() == [5, 6]  # Outside it, the nearest go first.


def test_only_a_memory_of_the_front_demotes_a_design_behind_it():
    tried = designs([(0.6, 0.6), (0.25, 0.75)])
    assert decision(0).order(tried, 1).tolist() == [0]
    assert decision(0, remember=True).order(tried, 1).tolist() == [1]


def test_the_ideal_point_follows_a_better_design():
    steering = decision(0)
    steering.order(designs([(-1, 2), (0.5, 0.5)]), 1)
    assert steering.ideal.tolist() == [-1, 0]


def test_the_region_holds_the_best_rank_and_may_draw_on_the_remembered_front():
    tried = designs([(0.6, 0.6), (0.4, 0.55), (0.1, 0.95)])
    assert decision(1).order(tried, 2).tolist() == [1, 2]
    region = decision(0, remember=True).region(tried[:1], 1)
    assert region.f[0] == approx([0.5, 0.5])


def test_a_weight_of_0_leaves_the_other_stresses():
    on, weights = decision(0, (1.0, 0.0)).stressed()
    assert on.all() and weights.tolist() == [1, 0]


@pytest.mark.parametrize(
    "p, distance", [(1, 0.35), (2, 0.25), (np.inf, 0.2), (999, 0.2)]
)
def test_equations_2_and_3(p, distance):
    offsets = np.array([[0.8, 0.2], [0.8, 0], [0, 0]])
    found = weighted_distance(offsets, np.array([0.25, 0.75]), p)
    assert found == approx([distance, 0.2, 0])
