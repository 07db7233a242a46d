"""The published forms of the first and the third paper, from end to end."""

import numpy as np
import pytest
from pytest import approx

import mootools as mt
from mootools.report.collection import published

PUBLISHED = {"form": "published"}
GEARBOX = mt.problems.gearbox()
PRINTED = published("martinez2009_anchors")


def test_equation_14_finds_the_cantilever_from_random_starts():
    beam = mt.problems.cantilever()
    for seed in range(20):
        found = mt.control_function(beam, minimize="cost", seed=seed, **PUBLISHED)
        assert found.x[0] == approx([35, 200], abs=0.1)


def test_equation_14_finds_the_ship_from_the_papers_own():
    start = published("augusto2012_ship").loc["paper"]
    found = mt.control_function(
        mt.problems.bulk_carrier(), minimize="voyage_cost", start=start, **PUBLISHED
    )
    assert found.f[0, 0] == approx(2_947_066.1, rel=1e-4)


@pytest.mark.parametrize("solver, error", [("sqp", 1e-4), ("ga", 0.02)])
def test_each_solution_lies_on_its_normal(solver, error):
    def model(x, y):
        return {"cost": 100 * x, "gain": -((1 - x) ** 2) - y}

    box = {"x": (0, 1), "y": (0, 1)}
    problem = mt.Problem(model, box, ["cost"], ["gain"], vectorized=True)
    result = mt.nnc(problem, divisions=6, solver=solver, **PUBLISHED)
    mu = result.info["solutions"][1:-1] / [100, -1]
    assert np.sort(mu[:, 0] - mu[:, 1]) == approx([-0.6, -0.2, 0.2, 0.6], abs=error)
    assert np.sort(result.f[:, 0])[[0, -1]] == approx([0, 100], abs=0.1)
    assert mu[:, 1] == approx((1 - mu[:, 0]) ** 2, abs=error)


def test_the_filter_removes_the_dominated_solutions():
    def model(x):
        return {"f1": 1 - x + 0.15 * np.sin(4 * np.pi * x), "f2": x}

    problem = mt.Problem(model, {"x": (0, 1)}, ["f1", "f2"], vectorized=True)
    result = mt.nnc(problem, divisions=25, solver="ga", generations=50, **PUBLISHED)
    found = result.info["solutions"]
    is_dominated = (result.f[:, None] < found).all(axis=2).any(axis=0)
    assert is_dominated.sum() >= 3
    assert not (result.f[:, None] < result.f).all(axis=2).any()


def test_the_published_grid_does_not_grow_and_may_have_unsolved_points():
    result = mt.nnc(mt.problems.quartic(), divisions=9, **PUBLISHED)
    assert len(result.info["plane"]) == 45
    is_unsolved = np.isnan(result.info["solutions"][:, 0])
    assert is_unsolved.any() and (result.info["plane"][is_unsolved, 2] > 1).all()


@pytest.mark.parametrize("solver", ["sqp", "ga"])
@pytest.mark.parametrize("form", ["published", "robust"])
def test_given_anchors_give_the_printed_t(form, solver):
    reordered = PRINTED[PRINTED.columns[::-1]]
    result = mt.nnc(
        GEARBOX,
        form=form,
        solver=solver,
        anchors=reordered,
        divisions=4,
        generations=40,
    )
    printed = published("martinez2009_transform").to_numpy()
    assert result.info["T"] == approx(printed, rel=2e-3)
    assert len(result) > 2 and mt.evaluate(GEARBOX, result.x)["feasible"].all()


def test_given_anchors_are_in_the_users_signs_and_save_their_search():
    ship = mt.problems.bulk_carrier()
    anchors = mt.anchors(ship)
    given = mt.nnc(ship, anchors=anchors, divisions=3)
    assert given.info["anchors"] == approx(anchors.f)
    assert given.calls < mt.nnc(ship, divisions=3).calls


@pytest.mark.parametrize(
    "anchors, words",
    [
        (PRINTED[:2], "a row for each"),
        (PRINTED[::-1], "Row 0 of anchors must be the best in volume"),
        (np.ones((3, 3)), "all equal"),
        (np.ones((3, 2)), "3 objectives"),
        (np.full((3, 3), np.nan), "finite"),
    ],
)
def test_bad_anchors_are_refused(anchors, words):
    with pytest.raises(ValueError, match=words):
        mt.nnc(GEARBOX, anchors=anchors)


def test_a_singular_t_names_the_robust_form():
    def model(x):
        return {"f1": x, "f2": (1 - x) ** 2, "f3": 1 - x}

    problem = mt.Problem(model, {"x": (0, 1)}, ["f1", "f2", "f3"])
    with pytest.raises(ValueError, match="no matrix T.*form='robust'"):
        mt.nnc(problem, **PUBLISHED)


def test_published_epsilon_moga_keeps_the_best_of_all_its_calls():
    beam = mt.problems.i_beam()
    seen = []

    def model(**x):
        outputs = beam.model(**x)
        f = np.column_stack([outputs["area"], outputs["deflection"]])
        seen.extend(f[outputs["stress"] <= 16])
        return outputs

    result = mt.epsilon_moga(beam.replace(model=model), generations=1000, **PUBLISHED)
    assert result.f.min(axis=0) == approx(np.min(seen, axis=0))
    assert 10 <= len(result) <= 41 and result.calls == 4100
