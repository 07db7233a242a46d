"""Each printed rule of the first paper, on a case that can be worked out by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from by_hand import Dice, designs, rows
from pytest import approx

import mootools as mt
from mootools._calls.evaluator import Evaluator
from mootools._gradient.landscape import Landscape
from mootools._papers.augusto2012 import metaheuristics, scalarizations
from mootools._papers.augusto2012.control_function import (
    KktProgram,
    minimize_over_kkt_points,
)
from mootools._papers.augusto2012.stop_rule import StopRule, rms

W = np.array([0.25, 0.75])
F = np.array([[0.8, 0.2]])  # Weighted, it is (0.2, 0.15).
GOAL = np.array([0.4, 0.6])


@pytest.mark.parametrize(
    "subproblem, value",
    [
        (scalarizations.weighted_sum(W), 0.35),
        (scalarizations.weighted_metric(W, 1), 0.35),
        (scalarizations.weighted_metric(W, 2), 0.25),
        (scalarizations.weighted_metric(W, np.inf), 0.2),
        (scalarizations.min_max(W), 0.2),
        (scalarizations.goal_programming(GOAL, W, two_sided=True), 0.1 + 0.3),
        (scalarizations.goal_programming(GOAL, W, two_sided=False), 0.1),
        (scalarizations.epsilon_constraint(np.array([0.9, np.inf])), 0.2),
    ],
)
def test_equations_5_to_11(subproblem, value):
    assert subproblem.value(F) == approx([value])


def test_the_gradient_of_the_weighted_metric():
    _, gradient = scalarizations.weighted_metric(W, 2).smooth(F[0])
    assert gradient == approx([0.25 * 0.8, 0.75 * 0.6])


def test_equations_3_and_4():
    ideal = np.array([-2.0, 3])
    assert scalarizations.ideal_divisor(ideal).tolist() == [2, 3]
    assert scalarizations.range_divisor(ideal, np.array([6, 4])).tolist() == [8, 1]


def population(middle):
    return designs([(1, 30), (1 + 2 * middle, 10 + 20 * middle), (3, 10)])


def test_equation_15_scales_by_the_population():
    assert rms(population(0.2)) == approx(np.sqrt((2 + 2 * 0.2**2) / 6))
    assert np.isnan(rms(designs([(0, 1), (1, 0)], violation=[0, 1])))


def test_equation_16_must_hold_three_times_in_a_row():
    rule = StopRule(0.01)
    middles = [0.5, 0.5, 0.5, 0.2, 0.2, 0.21, 0.2]
    assert [rule(population(middle)) for middle in middles] == [False] * 6 + [True]


def corner(x):
    return {"f1": x, "f2": (1 - x) ** 2, "c": (x - 0.7) ** 2, "g": 0.2 - x}


def unscaled(ev):
    land = Landscape(ev, ev.sample(4), control=("c", 1))
    land.resize(np.ones(len(land.term_sizes)), land.sample)
    return land


@pytest.fixture
def land():
    """The example of the notebook on complementarity, with nothing scaled."""
    problem = mt.Problem(
        corner, {"x": (0, 1)}, ["f1", "f2"], constraints={"g": (None, 0)}
    )
    with Evaluator(problem, cache=True, also={"c": "minimize"}) as ev:
        yield unscaled(ev)


def test_equation_14_at_a_point(land):
    kkt = KktProgram(land, land.at(np.array([0.5])))
    z = np.array([0.5, 0.25, 0.5, 2, 3, 5])  # x, α, and λ of g and of the two bounds.
    assert kkt.control(z)[0] == approx(0.04)
    assert kkt.equalities(z) == approx([0.25 - 0.5 - 2 - 3 + 5, -0.25], abs=1e-6)
    assert kkt.inequalities(z, t=1) == approx([0.3, 0.5, 0.5, 0.4, -0.5, -1.5])
    assert kkt.bounds() == [(0, 1)] * 3 + [(0, None)] * 3


@pytest.mark.parametrize(
    "z, hold",
    [
        ([0.5, 0.5, 0.5, 0, 0, 0], True),
        ([0.2, 1, 0, 1, 0, 0], True),
        ([0.5, 0.75, 0.25, 0, 0, 0], False),  # The gradients do not cancel.
        ([0.5, 1, 0, 1, 0, 0], False),  # They do, but λg is not 0.
    ],
)
def test_the_kkt_conditions(land, z, hold):
    assert KktProgram(land, land.at(np.array([0.5]))).hold(np.array(z)) == hold


def test_the_first_multipliers_fit_the_start(land):
    kkt = KktProgram(land, land.at(np.array([0.5])))
    assert kkt.start_at(np.array([0.5])) == approx([0.5, 0.5, 0.5, 0, 0, 0], abs=1e-6)


@pytest.fixture
def with_equality():
    """One inequality and one equality, in units that need no scaling."""

    def model(x, y):
        shape = {"g": x**2 - 0.81, "h": y - x**2}
        return {"f1": x**2 + 2 * y, "f2": 3 * y - x, "c": x * y} | shape

    problem = mt.Problem(
        model,
        {"x": (0, 1), "y": (0, 1)},
        ["f1", "f2"],
        constraints={"g": (None, 0), "h": (0, 0)},
    )
    with Evaluator(problem, cache=True, also={"c": "minimize"}) as ev:
        land = unscaled(ev)
        yield KktProgram(land, land.at(np.array([0.5, 0.25])))


@pytest.mark.parametrize("x", [0, 0.3, 1])  # At a bound, a difference must go inwards.
def test_equation_14_and_its_derivatives_with_an_equality(with_equality, x):
    kkt = with_equality
    z = np.array([x, 0.4, 0.25, 0.5, 2, 0, 0, 0, 0, -3])  # X, α, five λ, and µ.
    by_x = 0.25 * 2 * x - 0.5 + 2 * 2 * x - 3 * -2 * x
    assert kkt.equalities(z) == approx([by_x, -1, -0.25, 0.4 - x**2], abs=1e-4)
    assert kkt.inequalities(z)[0] == approx(0.81 - x**2)
    assert kkt.control(z)[1] == approx([0.4, x, *[0] * 8], abs=1e-4)
    expected = [
        [10.5, 0, 2 * x, -1, 2 * x, -1, 0, 1, 0, -2 * x],
        [0, 0, 2, 3, 0, 0, -1, 0, 1, 1],
        [0, 0, 1, 1, 0, 0, 0, 0, 0, 0],
        [-2 * x, 1, 0, 0, 0, 0, 0, 0, 0, 0],
    ]
    assert kkt.equalities_jacobian(z) == approx(np.array(expected), abs=0.02)


def test_the_first_multiplier_of_an_equality_may_be_negative(with_equality):
    # Along y = x², f2 is least at x = 1/6 and f1 at 0, so x = 0.1 is Pareto-optimal.
    z = with_equality.start_at(np.array([0.1, 0.01]))
    assert z == approx([0.1, 0.01, 0.4, 0.6, 0, 0, 0, 0, 0, -2.6], abs=1e-3)


def test_the_relaxation_gets_round_the_corner(land):
    assert minimize_over_kkt_points(land, land.at(np.array([0.2]))).x == approx(
        np.array([[0.7]]), abs=1e-3
    )


def test_the_first_multiplier_of_an_active_constraint_balances_the_objectives():
    def model(x):
        return {"f1": x, "f2": x + 1, "c": x, "g": 0.4 - 2 * x}

    problem = mt.Problem(model, {"x": (0, 1)}, ["f1", "f2"], (), {"g": (None, 0)})
    with Evaluator(problem, cache=True, also={"c": "minimize"}) as ev:
        land = unscaled(ev)
        z = KktProgram(land, land.at(np.array([0.2]))).start_at(np.array([0.2]))
    assert z[3:] == approx([0.5, 0, 0], abs=1e-6)


def test_the_last_search_goes_on_where_the_control_is_nearly_flat():
    def model(x):
        return {"f1": x, "f2": -x, "c": (x - 0.7) ** 4}

    problem = mt.Problem(model, {"x": (0, 1)}, ["f1", "f2"])
    found = mt.control_function(problem, minimize="c", form="published", start=[0.2])
    assert found.x[0, 0] == approx(0.7, abs=0.014)  # Without it, 0.019 away.


class Bench(SimpleNamespace):
    """An evaluator of f = (x, 1 - x) with given random numbers."""

    def __call__(self, x):
        return on_line(*x[:, 0].clip(0, 1))


def bench(*numbers):
    space = mt.Problem(None, {"x": (0, 1)}, ["f"]).space
    return Bench(rng=Dice(*numbers), space=space)


def on_line(*x):
    return designs([(value, 1 - value) for value in x], x=np.array(x)[:, None])


def test_in_vega_each_objective_selects_its_share_of_the_parents():
    vega = metaheuristics.METHODS["vega"](bench([[0, 0], [1, 1]]), on_line(0.2, 0.9))
    vega.breeder = SimpleNamespace(children=lambda parents: parents)
    assert vega.step(None, 0)[:, 0].tolist() == [0.2, 0.9]


def test_a_particle_is_pulled_to_its_own_best_and_to_a_leader():
    ev = bench([[0], [1]], 0.2, 0.9, 0.5)  # The leader, the pulls, and no turbulence.
    swarm = metaheuristics.METHODS["particle_swarm"](ev, on_line(0.5))
    swarm.own_best, swarm.velocity = on_line(0.4), np.array([[0.1]])
    moved = swarm.step(on_line(0.9, 0.1), 0)
    assert moved.x[0, 0] == approx(0.5 + 0.4 * 0.1 + 0.3 * -0.1 + 0.3 * 0.4)
    assert swarm.own_best.x == moved.x


@pytest.mark.parametrize("weight, accepted", [(0, True), (0.49, True), (1, False)])
def test_annealing_takes_a_gain_and_refuses_a_large_loss(weight, accepted):
    ev = bench(0.0)
    ev.rng.dirichlet = lambda *_: np.array([[weight, 1 - weight]])
    annealing = metaheuristics.METHODS["simulated_annealing"](ev, on_line(0.3))
    tried = annealing._advance(1, on_line(0, 1), done=0)
    assert tried.x[0, 0] == approx(0.7)
    assert annealing.chains.x[0, 0] == approx(0.7 if accepted else 0.3)


def test_annealings_energy_is_an_augmented_tchebycheff_distance():
    ev = bench()
    ev.rng.dirichlet = lambda *_: np.array([[0.25, 0.75]])
    annealing = metaheuristics.METHODS["simulated_annealing"](ev, on_line(0.3))
    archive = designs([(1, 30), (5, 10)])  # So (3, 14) is scaled to (0.5, 0.2).
    assert annealing._energy(designs([(3, 14)]), archive) == approx([0.15 + 0.007])


def test_a_generation_of_annealing_has_its_size_and_drifts_the_weights():
    ev = bench(0.0, 0.0, 0.0)
    ev.rng.dirichlet = lambda *_: np.array([[0.25, 0.75]])
    first = on_line(0.1, 0.2, 0.3)
    annealing = metaheuristics.METHODS["simulated_annealing"](ev, first)
    assert len(annealing.step(on_line(0, 1), 0)) == 3
    assert annealing.weights[0] == approx([0.35 / 1.2, 0.85 / 1.2])


def test_an_ant_at_the_upper_bound_marks_the_last_interval():
    ev = bench(0.0, 0.5)
    ev.space = mt.Problem(None, {"x": (-1, 1)}, ["f"]).space
    colony = metaheuristics.METHODS["ant_colony"](ev, on_line(0.5))
    colony.step(on_line(1.0), 0)
    assert colony.pheromone[0, -2:].tolist() == [0.5, 10.5]


@pytest.mark.parametrize("place, mutated", [(0, 2), (0.5, 3), (0.99, 5)])
def test_a_worse_cells_clone_has_more_variables_mutated(place, mutated):
    space = mt.Problem(None, {f"x{i}": (0, 1) for i in range(10)}, ["f"]).space

    class Echo(SimpleNamespace):
        def __call__(self, x):
            return x

    ev = Echo(rng=Dice(place, np.arange(10) / 10 + 0.05), space=space)
    cell = designs([[0]], x=np.zeros(10))
    clone = metaheuristics.METHODS["immune_system"](ev, cell).step(cell, 0)
    assert np.count_nonzero(clone) == mutated


def test_the_search_keeps_the_best_of_all_generations():
    with Evaluator(mt.problems.zdt1()) as ev:
        first = ev.sample(7)
        archive = metaheuristics.search(ev, "vega", first, 50, generations=3)
    assert ev.calls == 21
    assert (archive.f.min(axis=0) <= first.f.min(axis=0)).all()


def test_ants_follow_the_archives_pheromone():
    colony = metaheuristics.METHODS["ant_colony"](bench(0.4, 0.5), on_line(0.5))
    assert colony.step(on_line(0.12), 0).x[0, 0] == approx(0.125)
    assert colony.pheromone[0, 1:4].tolist() == [0.5, 10.5, 0.5]


@pytest.mark.parametrize("done, width", [(0, 0.3), (1, 0.06)])
def test_the_immune_system_favours_its_best_cells_and_narrows(done, width):
    system = metaheuristics.METHODS["immune_system"](bench(0.6, 0.0), on_line(0.5))
    assert system.step(on_line(0.1, 0.5), done).x[0, 0] == approx(0.1 + width)


def test_the_lesser_violation_wins_before_anything_else():
    ours, theirs = designs([[0]] * 3, [0, 2, 1]), designs([[0]] * 3, [1, 1, 1])
    otherwise = np.array([False, True, True])
    assert metaheuristics._wins(ours, theirs, otherwise).tolist() == [True, False, True]


def test_the_archive_holds_only_the_best_rank():
    kept = metaheuristics._elite(designs([(0, 2), (3, 3), (2, 0)]), 3)
    assert rows(kept) == [(0, 2), (2, 0)]
