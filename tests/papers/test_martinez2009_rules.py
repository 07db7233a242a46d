"""Each printed rule of the third paper, on a case that can be worked out by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from by_hand import Dice, designs, rows
from pytest import approx

import mootools as mt
from mootools._calls.evaluator import Evaluator
from mootools._gradient.landscape import Landscape
from mootools._papers.martinez2009 import ga
from mootools._papers.martinez2009.archive import Archive
from mootools._papers.martinez2009.epsilon_moga import Draw, EpsilonMoga
from mootools._papers.martinez2009.normal_constraint import (
    cost_and_violation,
    solve_by_ga,
    solve_by_sqp,
)
from mootools._papers.martinez2009.utopia_plane import DegenerateAnchors, UtopiaPlane
from mootools._population.variation import selected_places
from mootools.report.collection import published

LINE = mt.Problem(lambda x: {"a": x, "b": -x}, {"x": (0, 100)}, ["a", "b"])
TWO = UtopiaPlane.through(np.array([[1.0, 30], [5, 10]]), np.ones(2), "nnc", 2)


def test_equation_9_takes_the_utopia_to_0_and_the_nadir_to_1():
    f = np.array([[1, 10], [5, 30], [2, 20]])
    assert TWO.normalised(f) == approx(np.array([[0, 0], [1, 1], [0.25, 0.5]]))
    assert TWO.unnormalised(TWO.normalised(f)) == approx(f)


def test_the_grid_is_every_mix_of_the_corners():
    assert sorted(TWO.points(TWO.cells()).tolist()) == [[0, 1], [0.5, 0.5], [1, 0]]


def test_the_printed_anchors_give_the_printed_t_and_wnncs_corners():
    anchors = published("martinez2009_anchors").to_numpy()
    plain, enhanced, wide = (
        UtopiaPlane.through(anchors, np.ones(3), variant, 1)
        for variant in ("nnc", "ennc", "wnnc")
    )
    assert plain.corners[1] == approx([1, 0, 0.5767], abs=1e-3)  # (24)
    assert enhanced.corners == approx(1 - np.eye(3))  # (25)
    assert wide.corners == approx(2 * np.eye(3))  # (21)
    assert wide.transform == approx(
        published("martinez2009_transform").to_numpy(), rel=2e-3
    )


@pytest.mark.parametrize(
    "anchors, variant, cause",
    [
        ([[0, 1, 5], [1, 0, 5], [1, 1, 5]], "wnnc", "equal in objective 3"),
        ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], "wnnc", "no matrix T"),
        ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], "nnc", "span no plane"),
    ],
)
def test_anchors_that_allow_no_plane_are_refused(anchors, variant, cause):
    with pytest.raises(DegenerateAnchors, match=cause):
        UtopiaPlane.through(np.array(anchors, float), np.ones(3), variant, 2)


def test_a_subproblem_minimises_the_last_objective_on_one_side_of_its_normal():
    # Normalised, these are (0.25, 0.5), (0.75, 0.25) and (0.5, 0.5).
    tried = designs([[2, 20], [4, 15], [3, 20]], violation=[0, 0, 2])
    cost, violation = cost_and_violation(TWO, np.array([[0.75, 0.5]]), tried)
    assert cost[0] == approx([0.5, 0.25, 0.5])
    assert violation[0] == approx([0, 0.25, 2])


def test_sqp_and_the_ga_end_where_each_normal_meets_the_front():
    line = mt.Problem(
        lambda x: {"a": 1 + 4 * x, "b": 30 - 20 * x}, {"x": (0, 1)}, ["a", "b"]
    )
    points = np.array([[0.25, 0.75], [0.5, 0.5], [0.75, 0.25]])
    with Evaluator(line, cache=True) as ev:
        by_sqp = solve_by_sqp(Landscape(ev, ev.sample(4)), TWO, points, ev.sample(2))
        by_ga = solve_by_ga(ev, TWO, points, pop_size=20, generations=30)
    for found, solved in (by_sqp, by_ga):
        assert solved.all() and found.x[:, 0] == approx([0.25, 0.5, 0.75], abs=0.02)


def test_the_ga_ranks_by_violation_and_then_by_cost():
    cost, violation = np.array([[3, 1, 0, 0]]), np.array([[0, 0, 2, 1]])
    assert ga.best_first(cost, violation).tolist() == [[1, 0, 3, 2]]


def test_selection_is_in_proportion_to_the_place_from_the_bottom():
    # The wheel has the shares 4, 3, 2 and 1 of 10, and the pointers are 0.25 apart.
    assert selected_places(1, 4, Dice(0.1)).tolist() == [[0, 0, 1, 2]]
    assert selected_places(1, 4, Dice(0.9)).tolist() == [[0, 1, 2, 3]]


@pytest.mark.parametrize(
    "crossing, mutating, children",
    [(0.79, 0.11, [20, 40]), (0.81, 0.11, [10, 50]), (0.81, 0.09, [30, 70])],
)
def test_the_ga_crosses_at_80_and_mutates_at_10_per_cent(crossing, mutating, children):
    dice = Dice(0.9, 0.25, crossing, mutating)  # The wheel, α, P_c and P_m.
    assert ga.offspring(np.array([[[10.0], [50]]]), LINE.space, dice)[:, 0] == approx(
        children
    )


def test_the_ga_reports_the_best_design_that_it_ever_saw():
    seen = []

    def model(x):
        seen.extend(x)
        return {"a": x, "b": 1 - x}

    problem = mt.Problem(model, {"x": (0, 1)}, ["a", "b"], vectorized=True)
    with Evaluator(problem) as ev:
        best = ga.minimize(
            ev, lambda d: (abs(d.f[None, :, 0] - 0.3), d.violation[None]), 1, 6, 20
        )
    assert len(seen) == 6 * 20
    assert best.x[0, 0] == min(seen, key=lambda x: abs(x - 0.3))


def archive(*f):
    """An archive over 0 to 10 in both objectives, whose boxes are 1 wide."""
    return Archive(designs([(0, 10), (10, 0), *f]), np.array([10, 10]))


def inner(found):
    return [f for f in rows(found.designs) if f not in [(0, 10), (10, 0)]]


def test_a_box_is_a_ceiling():
    assert archive().box(np.array([0, 2.1])).tolist() == [0, 3]


def test_boxes_count_from_the_lower_limits():
    found = Archive(designs([(1, 30), (5, 10)]), np.array([4, 10]))
    f = np.array([2.25, 15.8])  # That is 1.25 and 2.9 box widths.
    assert found.box(f).tolist() == [2, 3]
    assert found.off_centre(f) == approx(0.25**2 + 0.4**2)


@pytest.mark.parametrize(
    "newcomer, stays",
    [
        ((4.45, 4.55), [(4.45, 4.55)]),  # It is nearer the centre of the same box.
        ((4.1, 4.9), [(4.3, 4.7)]),  # It is farther.
        ((4.1, 4.1), [(4.1, 4.1)]),  # It is farther, but dominates.
        ((4.5, 4.7), [(4.3, 4.7)]),  # It is nearer, but dominated.
        ((5.5, 4.1), [(4.3, 4.7)]),  # Its box is dominated, though it is not.
        ((5.5, 4.5), [(4.3, 4.7)]),  # So is this one's, at its very centre.
        ((3.9, 4.9), [(3.9, 4.9)]),  # Its box dominates, though it does not.
        ((3.5, 5.5), [(3.5, 5.5), (4.3, 4.7)]),  # Neither box dominates.
    ],
)
def test_zone_1_keeps_the_epsilon_dominant_and_the_more_central(newcomer, stays):
    one_by_one = archive((4.3, 4.7))
    one_by_one.store(designs(newcomer))
    assert inner(one_by_one) == stays
    assert inner(archive((4.3, 4.7), newcomer)) == stays  # And so does store_ini.


def test_a_box_that_dominates_two_members_removes_both():
    found = archive((4.5, 6.5), (6.5, 4.5))
    found.store(designs((4.5, 4.5)))
    assert inner(found) == [(4.5, 4.5)]


@pytest.mark.parametrize(
    "newcomer, low, high, size",
    [
        ((11, 11), [0, 0], [10, 10], 3),  # Z2
        ((-10, 20), [-10, 0], [10, 20], 4),  # Z3
        ((-10, 8), [-10, 0], [10, 8], 3),  # Z3, and it dominates an extreme.
        ((3, 20), [0, 0], [10, 10], 3),  # Z3, but it is dominated.
        ((-1, -1), [-1, -1], [-1, -1], 1),  # Z4
    ],
)
def test_the_other_zones_set_the_limits(newcomer, low, high, size):
    found = archive((4.3, 4.7))
    found.store(designs(newcomer))
    assert (found.low.tolist(), found.high.tolist()) == (low, high)
    assert len(found.designs) == size


def test_the_printed_grid_stays_when_the_archive_shrinks():
    found = archive()
    found.store(designs((0, 5)))
    assert rows(found.designs) == [(0, 5), (10, 0)] and found.high.tolist() == [10, 10]


def moga(*numbers):
    ev = SimpleNamespace(rng=Dice(*numbers), space=LINE.space)
    return EpsilonMoga(ev, np.array([10, 10]), 100, 2, mutation_rate=0.1)


@pytest.mark.parametrize(
    "u, size, children",
    [(0.11, 0, [10, 70]), (0.11, 0.5, [40, 40]), (0.1, 0.5, [40, 80])],
)
def test_create_pairs_the_population_with_the_archive(u, size, children):
    population = designs([[0, 0]] * 2, x=[[0], [20]])
    elite = designs([[0, 0]] * 2, x=[[60], [90]])
    points = moga([0.9, 0.1, u, size]).create(population, elite, t=0)
    assert points[:, 0] == approx(children)


def test_there_is_an_archive_for_each_t_up_to_the_last():
    with Evaluator(LINE) as ev:
        run = EpsilonMoga(ev, np.array([5, 5]), 3, 2, mutation_rate=0.1)
        assert len(list(run.archives(ev.sample(4)))) == 4
    assert ev.calls == 4 + 3 * 2


def test_the_narrowest_mutation_shrinks_over_the_run():
    assert moga().width(Draw(0, 0, 0, size=1), t=100) == approx(0.001)
    assert moga().width(Draw(0, 0, 0, size=0), t=100) == approx(0.2)


@pytest.mark.parametrize(
    "child, violation, beaten",
    [
        ((2, 2), 0, [False, False, True, True]),  # An equal design is not dominated.
        ((0, 0), 1, [False, False, False, True]),
        ((0, 0), 2, [False, False, False, False]),
    ],
)
def test_update_replaces_only_a_dominated_design(child, violation, beaten):
    population = designs([(2, 2), (1, 3), (2, 3), (0, 0)], violation=[0, 0, 0, 2])
    before = population.copy()
    child = designs(child, violation)
    assert moga().beaten(population, child).tolist() == beaten
    moga(0.0).update(population, child)
    replaced = (population.data != before.data).any(axis=1)
    assert np.flatnonzero(replaced).tolist() == np.flatnonzero(beaten)[:1].tolist()


def test_the_least_infeasible_design_stands_in_for_an_empty_archive():
    population = designs([(0, 0), (5, 5), (1, 1)], violation=[3, 1, 2])
    assert rows(next(moga().archives(population))) == [(5, 5)]
