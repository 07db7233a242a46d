"""Engineers' models: rounded, noisy, stepped, with catalogues, and apt to hang."""

import numpy as np
import pytest
from every_method import BEAM, SPOILERS, beam, noisy, spoilt
from pymoo.problems import get_problem
from pytest import approx

import mootools as mt


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("how", SPOILERS)
def test_the_beam_is_right_whatever_its_resolution(how, seed):
    result = mt.control_function(spoilt(SPOILERS[how]), minimize="cost", seed=seed)
    assert result.x[0] == approx([35, 200], rel=0.015) and result.calls < 1000
    assert "rounded or noisy" in repr(result) and result.info["noise"]["mass"] > 0


def test_the_noise_is_measured_for_each_output():
    rough = noisy(1e-4)
    noise = mt.anchors(
        spoilt(lambda v, key: rough(v, key) if key[2] == "mass" else v)
    ).info["noise"]
    assert (
        noise["deflection"] == 0 and 3e-5 < noise["mass"] < 6e-4
    )  # The anchors weigh 0.4 and 3.1 kg.


@pytest.mark.parametrize("how", SPOILERS)
def test_other_gradient_methods_see_through_rounding(how):
    problem = spoilt(SPOILERS[how])
    assert mt.min_max(problem).x[0] == approx(mt.min_max(BEAM).x[0], rel=0.01)
    assert mt.nnc(problem, divisions=5).x[:, 1] == approx(200, rel=0.015)
    assert mt.certify(problem, [35, 260]).dominated_by is not None


@pytest.mark.parametrize("size", [2, 10, 60])
def test_a_stepped_model_is_never_certified_off_its_front(size):
    problem = beam(
        lambda d, L: BEAM.model(
            size * (d // size + 0.5), 20 * size * (L // (20 * size) + 0.5) + 200
        )
    )
    assert not mt.certify(problem, [45, 700]).pareto
    result = mt.control_function(problem.replace(constraints={}), minimize="cost")
    assert not result.certificate.pareto and result.certificate.dominated_by is None
    assert (
        "steps" in result.certificate.evidence or "flat" in result.certificate.evidence
    )


@pytest.mark.parametrize("is_given", [False, True])
def test_the_control_function_gets_past_local_fronts(is_given):
    base = mt.from_pymoo(get_problem("zdt4", n_var=4))
    problem = base.replace(model=lambda x: base.model(x=x) | {"c": (x[0] - 0.3) ** 2})
    front = mt.nsga2(problem) if is_given else None
    result = mt.control_function(problem, minimize="c", front=front)
    assert result.f[0] == approx([0.3, 1 - 0.3**0.5], abs=1e-3)
    # Whether doubt remains among so many fronts depends on the version of SciPy.
    assert bool(result.certificate.pareto) == result.complete


def osy(aim):
    """One piece of its front is x = (5, 1, t, 0, 1, 0), with local fronts behind."""
    base = mt.from_pymoo(get_problem("osy"))

    def model(x):
        y = base.model(x=x)
        return y | {"c": ((y["f1"] - aim[0]) / 232 - (y["f2"] - aim[1]) / 72) ** 2}

    return base.replace(model=model)


@pytest.mark.parametrize(
    "t, seed", [(1.5, 0), (2, 1), (2.5, 2), (3, 150), (3.5, 450), (4, 3)]
)
def test_a_lower_basin_beyond_a_barrier_is_found(t, seed):
    aim = -242 - (t - 1) ** 2, 27 + t**2
    assert mt.control_function(osy(aim), minimize="c", seed=seed).f[0] == approx(
        aim, abs=0.05
    )


@pytest.mark.parametrize(
    "x", [[0, 2, 4.8, 0, 1, 0], [0, 2, 1.55, 0, 5, 0], [4.94, 0.98, 1, 0, 4.631, 1.34]]
)
def test_certify_sees_past_one_barrier_or_two(x):
    assert mt.certify(osy((0, 0)), x).dominated_by is not None


@pytest.mark.parametrize("seed", range(4))
def test_tied_anchors_stay_apart_on_a_rounded_model(seed):
    base = mt.from_pymoo(get_problem("convex_dtlz2", n_var=4, n_obj=3))
    rounded = np.vectorize(lambda v: float(f"{v:.6g}"))
    problem = base.replace(
        model=lambda x: {k: rounded(v) for k, v in base.model(x=x).items()}
    )
    assert np.ptp(mt.anchors(problem, seed=seed).f, axis=0) == approx(1, abs=0.15)


def test_nnc_sees_past_a_local_front():
    f = mt.nnc(osy((0, 0)), divisions=15).f
    assert (
        f[f[:, 0] > -242, 1] <= 28.01
    ).all()  # Or (5, 1, 1, 0, 1, 0) would dominate it.


@pytest.mark.parametrize("seed", range(4))
def test_searches_end_inside_limits_that_are_finer_than_the_objectives(seed):
    base = mt.from_pymoo(
        get_problem("welded_beam")
    )  # Its limits are differences, so exact near 0.
    rounded = np.vectorize(lambda v: float(f"{v:.4g}"))
    problem = base.replace(
        model=lambda x: {k: rounded(v) for k, v in base.model(x=x).items()}
    )
    result = mt.anchors(problem, seed=seed)
    assert result.f[0, 0] == approx(2.381, abs=5e-3) and result.calls < 3000


@pytest.mark.parametrize("copies", [2, 3])
def test_dependent_equalities(copies):
    problem = mt.Problem(
        lambda x, y: (
            {"a": x, "b": y, "c": (x - 0.2) ** 2}
            | {f"h{k}": k * (x + y) for k in (1, 2, 3)}
        ),
        {"x": (0, 1), "y": (0, 1)},
        ["a", "b"],
        constraints={f"h{k}": (k, k) for k in range(1, copies + 1)},
    )
    assert mt.min_max(problem, [1, 2]).x[0] == approx([2 / 3, 1 / 3], abs=1e-6)
    assert mt.control_function(problem, minimize="c").x[0] == approx(
        [0.2, 0.8], abs=1e-3
    )
