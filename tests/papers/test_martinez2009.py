"""NNC and its variants, and ε-MOGA."""

import moocore
import numpy as np
import pytest
from pytest import approx
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import mootools as mt
from mootools._core.designs import Designs
from mootools._methods.epsilon_moga import TightArchive


def widest_hole(result, norm, concave=False):
    directions = np.abs(np.random.default_rng(0).normal(size=(3000, result.f.shape[1])))
    surface = directions / np.linalg.norm(directions, norm, axis=1, keepdims=True)
    assert np.linalg.norm(
        result.f if concave else 1 - result.f, norm, axis=1
    ) == approx(1, abs=2e-3)
    assert pdist(result.f).min() > 1e-4 and moocore.is_nondominated(result.f).all()
    return KDTree(result.f).query(surface if concave else 1 - surface)[0].max()


@pytest.mark.parametrize(
    "problem, norm, concave, divisions",
    [
        (mt.problems.quartic(), 4, False, 25),
        (mt.problems.quartic(4), 4, False, 15),
        (mt.problems.dtlz2(4, 3), 2, True, 25),
    ],
)
def test_wnnc_reaches_what_nnc_leaves_out(problem, norm, concave, divisions):
    wide, narrow = (
        widest_hole(mt.nnc(problem, divisions=divisions, variant=v), norm, concave)
        for v in ("wnnc", "nnc")
    )
    spacing = (len(problem.objectives) - 1) * np.sqrt(2) / (divisions - 1)
    assert wide < spacing and wide < 0.65 * narrow


def test_wnnc_covers_a_four_objective_sphere():
    # NNC is no contrast here: it misses less of this front than one grid spacing.
    assert (
        widest_hole(mt.nnc(mt.problems.dtlz2(5, 4), divisions=15), 2, concave=True)
        < 3 * np.sqrt(2) / 14
    )


def test_the_ga_covers_the_quartic():
    assert widest_hole(mt.nnc(mt.problems.quartic(), solver="ga"), 4) < 0.2


@pytest.mark.parametrize("name", ["zdt1", "zdt2"])
def test_two_objective_designs_lie_on_evenly_spaced_normals(name):
    f = mt.nnc(getattr(mt.problems, name)(5), divisions=11).f
    assert f[:, 0] - f[:, 1] == approx(np.linspace(-1, 1, 11), abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_sqp_crosses_the_gaps_of_a_broken_front(seed):
    f = mt.nnc(mt.problems.zdt3(5), seed=seed).f
    assert moocore.igd_plus(f, mt.problems.exact_front("zdt3")) < 0.01


def test_t_maps_the_anchors_to_the_corners():
    info = mt.nnc(mt.problems.gearbox(), divisions=4, variant="ennc").info
    assert (info["anchors"] - info["anchors"].min(axis=0)) @ info["T"].T == approx(
        1 - np.eye(3), abs=1e-9
    )


@pytest.mark.parametrize("solver", ["sqp", "ga"])
def test_a_singular_payoff_matrix_still_gives_a_whole_front(solver):
    def model(x):
        return {
            "f1": x,
            "f2": (1 - x) ** 2,
            "f3": 1 - x,
        }  # f2 and f3 share their anchor.

    result = mt.nnc(
        mt.Problem(model, {"x": (0, 1)}, ["f1", "f2", "f3"], vectorized=True),
        divisions=20,
        solver=solver,
    )
    assert np.diff([0, *result.x[:, 0], 1]).max() < 0.1


def test_the_ga_takes_whole_teeth():
    result = mt.nnc(
        mt.problems.gearbox(whole_teeth=True),
        divisions=5,
        solver="ga",
        pop_size=16,
        generations=30,
    )
    assert result.table["x3"].dtype.kind == "i" and result.f[:, 0].min() == approx(
        2950.687, rel=5e-3
    )


def test_the_ga_escapes_local_fronts():
    def model(x, y):
        g = 1 + y**2 + 2 * (1 - np.cos(2 * np.pi * y))
        return {"f1": x, "f2": g * (2 - x)}

    result = mt.nnc(
        mt.Problem(model, {"x": (0, 1), "y": (-5, 4)}, ["f1", "f2"], vectorized=True),
        divisions=8,
        solver="ga",
    )
    assert result.x[:, 1] == approx(0, abs=0.02)


def check_archive(f, n_box):
    span = np.ptp(f, axis=0)
    boxes = np.ceil((f - f.min(axis=0)) / np.where(span > 0, span, 1) * n_box)
    assert len(np.unique(boxes, axis=0)) == len(f)
    assert (boxes[:, None] <= boxes).all(axis=2).sum() == len(
        f
    )  # Each box covers only itself.
    assert len(f) <= np.prod(n_box + 1) / (n_box.max() + 1)  # (28)


@pytest.mark.parametrize("seed", range(24))
def test_the_archive_keeps_its_promises_in_any_order_of_arrival(seed):
    rng = np.random.default_rng(seed)
    m = 2 + seed % 3
    n_box, f = rng.integers(1, 9, m), np.abs(rng.normal(size=(200, m)))
    f = f / np.linalg.norm(f, axis=1, keepdims=True) * rng.uniform(1, 1.3, (200, 1))
    f = f.round(1) if seed % 2 else f  # Ties, and values on the boxes' edges.
    f = f[
        [
            np.arange(200),
            f[:, 0].argsort(),
            (-f.sum(axis=1)).argsort(),
            f.sum(axis=1).argsort(),
        ][seed % 4]
    ]
    designs = Designs(np.column_stack([f, np.zeros(200)]), 0, m)
    archive = TightArchive(designs[:1], n_box)
    for end in range(5, 200, 4):
        for design in designs[end - 4 : end]:
            archive.store(design)
        check_archive(archive.designs.f, n_box)
        assert (archive.designs.f.min(axis=0) == f[:end].min(axis=0)).all()


def test_epsilon_moga_on_the_i_beam():
    result = mt.epsilon_moga(mt.problems.i_beam())
    check_archive(result.f, np.array([40, 40]))
    assert result.calls == 100 + 4 * 10_000
    assert result.f.min(axis=0) == approx([127.4124, 0.0059026], rel=0.01)


def test_epsilon_moga_starts_with_nothing_feasible():
    result = mt.epsilon_moga(mt.problems.bulk_carrier(), pop_size=20, generations=1500)
    assert len(result) > 5 and mt.evaluate(result.problem, result.x)["feasible"].all()
