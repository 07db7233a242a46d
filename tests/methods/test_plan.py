"""The answer comes first, and doubt leads to more search."""

from functools import partial

import moocore
import numpy as np
import pytest
from every_method import BEAM, PLATE
from pymoo.problems import get_problem
from pytest import approx

import mootools as mt

PLANNED = {
    "control_function": partial(mt.control_function, minimize="c"),
    "wsfm": partial(mt.wsfm, weights=[1, 1]),
    "min_max": mt.min_max,
    "weighted_sum": mt.weighted_sum,
    "anchors": mt.anchors,
    "nnc": partial(mt.nnc, divisions=6),
}
every_method = pytest.mark.parametrize("method", PLANNED.values(), ids=PLANNED)


def behind_by(depth, y):
    """The front f2 = 1 / x times the least `depth`, a function of y."""

    def model(x, y):
        return {"f1": x, "f2": depth(y) / x, "c": (x - 0.5) ** 2}

    return mt.Problem(model, {"x": (0.2, 1), "y": y}, ["f1", "f2"], vectorized=True)


def two_valleys(y):
    return (
        2 - np.exp(-(((y - 0.83) / 0.04) ** 2)) - 0.7 * np.exp(-((y - 0.3) ** 2) / 0.1)
    )


def ripples(y):
    return 2 + ((y - 1.3) ** 2 - np.cos(7 * (y - 1.3))).mean(axis=0)


def stairs(y):
    return 1 + np.floor(10 * np.abs(y - 0.77)).mean(axis=0)


SMOOTH = behind_by(lambda y: 1 + (y - 0.3) ** 2, (0, 1))
RIPPLES = behind_by(ripples, ([-4] * 3, [4] * 3))


@every_method
@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_deep_valley_is_found(method, seed):
    result = method(behind_by(two_valleys, (0, 1)), seed=seed)
    assert result.x[:, 1] == approx(0.83, abs=0.01)
    assert result.complete and not result.notices


@every_method
@pytest.mark.parametrize(
    "problem",
    [RIPPLES, behind_by(stairs, ([0] * 3, [1] * 3))],
    ids=["ripples", "stairs"],
)
def test_the_best_of_many_local_fronts_is_found(method, problem):
    result = method(problem)
    assert result.f.prod(axis=1) == approx(1, abs=1e-3)
    assert result.calls < 25_000


@every_method
def test_a_smooth_model_with_one_front_is_not_widened(method):
    result = method(SMOOTH)
    assert result.calls < 400 and result.complete and not result.notices


@every_method
@pytest.mark.parametrize("max_calls", [60, 150, 700, 3000])
def test_no_call_dominates_the_answer_and_doubt_certifies_nothing(method, max_calls):
    seen = []

    def model(x, y):
        outputs = RIPPLES.model(x, y)
        seen.extend(zip(outputs["f1"], outputs["f2"]))
        return outputs

    result = method(RIPPLES.replace(model=model), max_calls=max_calls)
    assert len(seen) == result.calls <= max_calls
    front = moocore.filter_dominated(np.array(seen))
    assert (result.f[:, None] - front).min(axis=2).max() < 1e-3
    assert not result.complete and len(result.notices) == 1
    assert not (result.certificate and result.certificate.pareto)


@pytest.mark.parametrize("seed", range(5))
def test_a_run_that_is_cut_short_has_the_answer_already(seed):
    options = {"seed": seed, "max_calls": 80}
    pick = mt.wsfm(BEAM, [0.6, 0.4], **options)
    assert pick.x[0] == approx(mt.wsfm(BEAM, [0.6, 0.4]).x[0], rel=5e-3)
    best = mt.control_function(BEAM, minimize="cost", **options | {"max_calls": 140})
    assert best.x[0] == approx([35, 200], rel=5e-3)
    assert not pick.complete and not best.complete


@pytest.mark.parametrize("max_calls", range(1, 260, 7))
def test_any_cap_gives_a_feasible_design_or_says_that_it_found_none(max_calls):
    for method in PLANNED.values():
        problem = SMOOTH.replace(constraints={"f2": (None, 3)})
        try:
            result = method(problem, max_calls=max_calls)
        except mt.InfeasibleError as error:
            assert max_calls < 20 and "Raise max_calls" in str(error)
        else:
            assert result.calls <= max_calls and (result.table["f2"] <= 3).all()


def test_the_answer_is_no_worse_than_a_pareto_design_that_was_given():
    def model(x, y):
        pocket = np.abs(x - 0.437) < 1e-4  # No search would find it.
        return SMOOTH.model(x, y) | {"c": 1 + x - pocket}

    problem = SMOOTH.replace(model=model)
    given = mt.epsilon_constraint(problem, {"f1": [0.3, 0.437, 0.8]})
    best = mt.control_function(problem, minimize="c", front=given)
    assert best.table["c"][0] == approx(0.437, abs=1e-3)


def test_a_scalarisation_takes_whole_numbers_and_choices():
    widths = np.linspace(5, 20, 3001)
    grid = [(w, t, m) for w in widths for t in (2, 3, 5, 8) for m in ("steel", "alloy")]
    f = moocore.filter_dominated(mt.evaluate(PLATE, grid)[["mass", "sag"]].to_numpy())
    scaled = (f - f.min(axis=0)) / np.ptp(f, axis=0)
    assert mt.min_max(PLATE).f[0] == approx(f[scaled.max(axis=1).argmin()], rel=2e-3)


def test_a_population_finds_a_feasible_design_where_local_searches_cannot():
    def model(x, y):
        return SMOOTH.model(x, y) | {"g": np.round(np.abs(y - 0.6183), 3)}

    problem = SMOOTH.replace(model=model, constraints={"g": (None, 0)})
    assert mt.min_max(problem).x[0, 1] == approx(0.6183, abs=1e-3)


@pytest.mark.parametrize("dispersion", [0.05, 0.1, 0.3, 0.6])
@pytest.mark.parametrize("name", ["zdt1", "dtlz2"])
def test_both_solvers_of_wsfm_give_a_region_of_one_size(name, dispersion):
    problem = getattr(mt.problems, name)(4)
    weights = [0.5, 0.3, 0.2][: len(problem.objectives)]
    short, long = (
        mt.wsfm(problem, weights, solver=solver, dispersion=dispersion)
        for solver in ("sqp", "ga")
    )
    assert short.f[0] == approx(long.f[0], abs=2e-3)
    radii = [np.linalg.norm(r.f - r.f[0], axis=1).max() for r in (short, long)]
    assert radii[0] == approx(radii[1], rel=0.2)
    assert 5 <= len(short) <= 40 and moocore.is_nondominated(short.f).all()


@pytest.mark.parametrize("w1, f1", [(0.98, 0.0028), (0.8, 0.2309), (0.02, 0.9986)])
def test_wsfm_by_sqp_has_the_papers_design_at_any_weights(w1, f1):
    region = mt.wsfm(mt.problems.zdt2(5), [w1, 1 - w1], dispersion=0)
    assert region.f[:, 0] == approx([f1], abs=2e-4)


def test_in_a_gap_wsfm_takes_the_edge_of_least_imbalance():
    front = mt.problems.exact_front("zdt3", 20_000)
    merits = 1 - (front - front.min(axis=0)) / np.ptp(front, axis=0)
    for w1 in (0.35, 0.5, 0.65, 0.8):
        right = front[np.ptp(mt.stress(merits, [w1, 1 - w1]), axis=1).argmin()]
        found = mt.wsfm(mt.problems.zdt3(3), [w1, 1 - w1]).f[0]
        assert found == approx(right, abs=0.01)


POPULATIONS = {
    "nsga2": partial(mt.nsga2, pop_size=40, generations=150),
    "epsilon_moga": partial(mt.epsilon_moga, generations=1500),
    "rnsga2": partial(mt.rnsga2, reference_points=[0, 0], pop_size=40, generations=150),
}
every_population = pytest.mark.parametrize("name", POPULATIONS)


@pytest.mark.parametrize("name", ["nsga2", "epsilon_moga"])
def test_a_population_finds_the_true_ends_within_its_calls(name):
    front = POPULATIONS[name](mt.from_pymoo(get_problem("osy")))
    assert front.f.min(axis=0) == approx([-274, 4], rel=1e-3)
    assert front.calls <= 6100 and front.complete


@every_population
@pytest.mark.parametrize("band", [(1, 1), (0.999, 1.001)])
@pytest.mark.parametrize("power", [1, 2], ids=["flat", "curved"])
def test_a_population_follows_a_thin_constraint(name, band, power):
    # Both objectives want the last four shares at 0, so the front is in the first two.
    def model(x):
        waste = x[2:].sum(axis=0)
        return {
            "f1": 1 - x[0] + waste,
            "f2": 1 - x[1] + waste,
            "g": (x**power).sum(axis=0),
        }

    box = {"x": ([0] * 6, [1] * 6)}
    problem = mt.Problem(model, box, ["f1", "f2"], (), {"g": band}, vectorized=True)
    front = POPULATIONS[name](problem)
    assert len(front) >= 15 and np.median(front.x[:, 2:].sum(axis=1)) < 5e-3
    assert mt.evaluate(problem, front.x)["feasible"].all()


@every_population
def test_a_population_keeps_a_margin_from_a_noisy_limit(name):
    rng = np.random.default_rng(0)

    def model(x, y):
        return {"f1": x, "f2": y, "g": x + y + rng.normal(0, 0.002, len(x))}

    box = dict.fromkeys("xy", (0, 1))
    problem = mt.Problem(
        model, box, ["f1", "f2"], (), {"g": (1, None)}, vectorized=True
    )
    sums = POPULATIONS[name](problem).x.sum(axis=1)
    assert (sums >= 1).mean() > 0.95 and np.median(sums) < 1.03
