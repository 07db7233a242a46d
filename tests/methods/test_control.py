import moocore
import numpy as np
import pytest
from generated import FAMILIES
from pytest import approx
from scipy.optimize import lsq_linear

import mootools as mt
from mootools._gradient.multipliers import balance


def two(model, variables, **more):
    return mt.Problem(model, variables, minimize=["f1", "f2"], **more)


@pytest.mark.parametrize("form", ["robust", "published"])
def test_quadratics(form):
    result = mt.control_function(mt.problems.quadratics(), minimize="f3", form=form)
    assert result.x[0] == approx([-1.113865, -0.021864], abs=2e-4)
    assert result.multipliers["f1"] == approx(0.301981, abs=5e-5)
    assert result.table["f3"][0] == approx(3.329107, rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_ship_is_right_in_about_2000_calls(seed):
    result = mt.control_function(
        mt.problems.bulk_carrier(), minimize="voyage_cost", seed=seed
    )
    assert result.f[0, 0] == approx(2_947_066.1, rel=1e-4)
    assert result.calls <= 2400
    assert result.certificate.active == [
        "g1 <= 0",
        "g4 <= 0",
        "g5 <= 0",
        "g8 <= 0",
        "CB >= 0.63",
        "Vk >= 14",
    ]
    assert list(result.multipliers.values())[:3] == approx([1, 0, 0])


@pytest.mark.parametrize("seed", range(20))
def test_cantilever_is_right_in_at_most_300_calls(seed):
    result = mt.control_function(mt.problems.cantilever(), minimize="cost", seed=seed)
    assert [*result.x[0], *result.f[0]] == approx([35, 200, 1.51052, 0.17239], rel=1e-3)
    assert result.calls <= 300
    assert result.certificate.active == ["L >= 200"]


@pytest.mark.parametrize("seed", range(100, 104))
@pytest.mark.parametrize("family", FAMILIES)
def test_generated_problems(family, seed):
    problem, best, spread = FAMILIES[family](seed)
    result = mt.control_function(problem, minimize="c", seed=seed)
    assert result.table["c"][0] == approx(best, abs=2e-4 * spread)
    assert result.certificate.pareto


@pytest.mark.parametrize("seed", range(3))
def test_a_weakly_optimal_design_is_not_returned(seed):
    # Any y minimises f1, and the control wants y large; only y = 0 is Pareto-optimal.
    problem = two(
        lambda x, y: {"f1": x, "f2": 1 - x + y, "c": x - y}, {"x": (0, 1), "y": (0, 1)}
    )
    assert mt.control_function(problem, minimize="c", seed=seed).x[0] == approx(
        [0, 0], abs=1e-5
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_pareto_set_may_run_along_the_edge_of_a_failing_region(seed):
    def model(x, y):
        f = {
            "f1": (x + 1) ** 2 + y**2,
            "f2": (x - 1) ** 2 + y**2,
            "c": (x - 0.2) ** 2 + (y - 2) ** 2,
        }
        return f if y >= 0.5 + 0.2 * x else dict.fromkeys(f, np.nan)

    result = mt.control_function(
        two(model, {"x": (-2, 2), "y": (-2, 2)}), minimize="c", seed=seed
    )
    assert result.x[0] == approx([0.5 / 1.04, 0.5 + 0.1 / 1.04], abs=5e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_control_whose_minimum_is_in_a_gap_of_the_front(seed):
    base = mt.problems.zdt3(3)
    problem = base.replace(model=lambda x: base.model(x=x) | {"c": (x[0] - 0.3) ** 2})
    assert mt.control_function(problem, minimize="c", seed=seed).x[0] == approx(
        [0.25776, 0, 0], abs=1e-3
    )


@pytest.mark.parametrize("aim", [-0.62, -0.58, 0.58, 0.62])
def test_the_nearer_edge_of_a_gap_is_found(aim):
    def tanaka(x, y):
        wave, room = (
            x**2 + y**2 - 0.1 * np.cos(16 * np.arctan2(x, y)),
            (x - 0.5) ** 2 + (y - 0.5) ** 2,
        )
        return {"f1": x, "f2": y, "wave": wave, "room": room, "c": (x - y - aim) ** 2}

    angle = np.linspace(0, np.pi / 2, 100_001)
    edge = np.sqrt(1 + 0.1 * np.cos(16 * angle))[:, None] * np.column_stack(
        [np.sin(angle), np.cos(angle)]
    )
    front = moocore.filter_dominated(edge[tanaka(*edge.T)["room"] <= 0.5])
    problem = two(
        tanaka,
        dict.fromkeys("xy", (0, np.pi)),
        constraints={"wave": (1, None), "room": (None, 0.5)},
    )
    best = front[tanaka(*front.T)["c"].argmin()]
    assert mt.control_function(problem, minimize="c").x[0] == approx(best, abs=5e-3)


def test_thirty_variables():
    base = mt.problems.zdt1()
    problem = base.replace(
        model=lambda x: base.model(x=x) | {"c": (x[0] - 0.3) ** 2 - x[1]}
    )
    assert mt.control_function(problem, minimize="c").x[0] == approx(
        [0.3] + [0] * 29, abs=1e-3
    )


def test_equality_constraint_maximised_control_and_fixed_variable():
    def model(x, y, z):
        return {"f1": x, "f2": y, "r": x**2 + y**2 + z, "gain": -((x + 0.6) ** 2)}

    problem = two(
        model, {"x": (-2, 2), "y": (-2, 2), "z": (1, 1)}, constraints={"r": (2, 2)}
    )
    result = mt.control_function(problem, maximize="gain")
    assert result.x[0] == approx([-0.6, -0.8, 1], abs=1e-3)
    assert result.table["r"][0] == approx(2, abs=1e-6)


def test_objectives_that_do_not_conflict():
    problem = two(
        lambda x, y: {"f1": (x - 1) ** 2 + y**2, "f2": 2 * (x - 1) ** 2 + y**2, "c": x},
        {"x": (-2, 3), "y": (-2, 2)},
    )
    assert mt.control_function(problem, minimize="c").x[0] == approx([1, 0], abs=2e-3)


def test_a_constant_objective_changes_nothing():
    base = mt.problems.quadratics()
    problem = base.replace(
        model=lambda **x: base.model(**x) | {"same": 1.0}, minimize=["f1", "f2", "same"]
    )
    assert mt.control_function(problem, minimize="f3").x[0] == approx(
        [-1.113865, -0.021864], abs=2e-3
    )


def test_a_model_that_fails_now_and_then():
    rng, beam = np.random.default_rng(0), mt.problems.cantilever()
    problem = beam.replace(
        model=lambda d, L: None if rng.random() < 0.05 else beam.model(d, L),
        vectorized=False,
    )
    result = mt.control_function(problem, minimize="cost")
    assert result.failures and result.x[0] == approx([35, 200], rel=2e-3)


def test_a_model_with_rounded_outputs_and_a_larger_step():
    beam = mt.problems.cantilever()

    def rounded(d, L):
        return {name: float(f"{value:.6g}") for name, value in beam.model(d, L).items()}

    problem = beam.replace(model=rounded, vectorized=False, step=1e-3)
    assert mt.control_function(problem, minimize="cost").x[0] == approx(
        [35, 200], rel=1e-2
    )


def test_certify_finds_the_papers_ship_dominated():
    problem = mt.problems.bulk_carrier()
    certificate = mt.certify(problem, [98.78, 12.76, 6.59, 5.22, 0.63, 14])
    witness = mt.evaluate(problem, certificate.dominated_by.x).iloc[0]
    assert not certificate.pareto and witness["feasible"]
    assert (
        witness["ship_cost"] <= 3_106_484
        and witness["transport_cost"] <= 22.76
        and witness["annual_cargo"] >= 58_645
    )
    assert mt.certify(problem, [83.870, 13.978, 6.6917, 5.3842, 0.63, 14]).pareto


@pytest.mark.parametrize(
    "design, pareto",
    [([35, 200], True), ([50, 200], True), ([35, 201], False), ([12, 200], False)],
)
def test_certify_on_the_cantilever(design, pareto):
    assert mt.certify(mt.problems.cantilever(), design).pareto == pareto


@pytest.mark.parametrize("alpha", [0, 0.3, 1])
def test_certify_accepts_exact_pareto_designs_and_fits_their_multipliers(alpha):
    certificate = mt.certify(
        mt.problems.quadratics(),
        {"x1": 1 - 7 * alpha, "x2": (6.5 * alpha - 2) / (2 - alpha)},
    )
    assert certificate.pareto and certificate.kkt_residual < 1e-4
    assert certificate.multipliers["f1"] == approx(alpha, abs=1e-5)


def test_certify_sees_weak_dominance_and_saddles():
    weak = two(
        lambda x, y: {"f1": (x - 0.3) ** 2, "f2": (x - 1) ** 2 + y**2},
        {"x": (0, 1), "y": (-1, 1)},
    )
    x, y = mt.certify(weak, [0.3, 0.5]).dominated_by.x[0]
    assert x == approx(0.3) and abs(y) < 0.5
    saddle = two(
        lambda x, y: {"f1": x - y**2, "f2": -x - y**2}, {"x": (0, 1), "y": (-1, 1)}
    )
    certificate = mt.certify(saddle, [0.5, 0])
    assert certificate.kkt_residual < 1e-5 and not certificate.pareto


def test_the_multipliers_are_the_best_fit_on_any_scipy():
    rng = np.random.default_rng(0)
    for _ in range(500):
        columns = rng.integers(-2, 3, rng.integers(1, 4, 2) + [0, 1]).astype(float)
        counted = np.ones(columns.shape[1])
        matrix = np.vstack([columns, counted])
        target = np.eye(len(matrix))[-1]
        best = lsq_linear(matrix, target, bounds=(0, np.inf), method="bvls").cost
        residual = matrix @ balance(columns, counted) - target
        assert residual @ residual / 2 <= best + 1e-8
