"""`suggest` on runs as a laboratory keeps them."""

from itertools import product

import moocore
import numpy as np
import pandas as pd
import pytest
from plate import PLATE, measured, random_runs, step_from
from pytest import approx
from scipy.spatial.distance import pdist

import mootools as mt

NINE = mt.Problem(
    None, {"width": mt.OneOf(20, 50, 80), "depth": mt.OneOf(2, 5, 8)}, ["mass", "sag"]
)
ALL_NINE = measured(pd.DataFrame(product([20, 50, 80], [2, 5, 8]), columns=PLATE.names))


def slipped(seed, factor=0.1, noise=0.01):
    runs = random_runs(seed, noise=noise).set_axis(range(100, 120))
    runs.loc[107, "sag"] *= factor
    return runs


@pytest.mark.parametrize("seed, factor", list(product(range(4), [0.1, 10])))
def test_a_slipped_decimal_point_is_named_repeated_and_not_the_best(seed, factor):
    runs = slipped(seed, factor)
    step = step_from(runs)
    assert step.suspects.equals(runs.loc[[107]]) and "Check row 107" in repr(step)
    assert step.table[PLATE.names][:1].to_numpy() == approx(
        runs.loc[[107], PLATE.names]
    )
    assert step.table["expected sag"][0] == approx(runs["sag"][107] / factor, rel=0.1)
    assert runs["sag"][107] not in step.best.f and not step.best.info["settled"]


@pytest.mark.parametrize("seed, noise", list(product(range(3), [0, 0.05])))
def test_a_clean_table_has_no_suspects(seed, noise):
    assert step_from(random_runs(seed, noise=noise)).suspects.empty


def test_two_slips_do_not_hide_each_other():
    runs = slipped(0)
    runs.loc[111, "sag"] /= 10
    assert list(step_from(runs).suspects.index) == [107, 111]


def test_a_repeat_clears_a_suspect_or_takes_its_place():
    runs = slipped(0)
    borne_out = pd.concat([runs, runs.loc[[107]].set_axis([120])])
    assert step_from(borne_out).suspects.empty
    step = step_from(pd.concat([runs, measured(runs.loc[[107]]).set_axis([120])]))
    assert list(step.suspects.index) == [107]
    assert step.table[PLATE.names].merge(runs).empty


@pytest.mark.parametrize(
    "runs",
    [pd.concat([random_runs()[:1]] * 12), random_runs().assign(mass=0.0, sag=0.0)],
    ids=["one design", "no effect"],
)
def test_runs_that_teach_nothing_settle_nothing(runs):
    step = step_from(runs)
    assert not step.best.info["settled"] and len(step.table.drop_duplicates()) == 4


@pytest.mark.parametrize(
    "cells, words",
    [
        ({"mass": "PENDING", "sag": " in progress"}, "no outputs: 6 runs"),
        ({"sag": None}, "some outputs"),
        ({"sag": "failed"}, "Counted as failed"),
    ],
)
def test_designs_without_a_result_make_no_answer_exact(cells, words):
    step = step_from(pd.concat([ALL_NINE[:3], ALL_NINE[3:].assign(**cells)]), NINE)
    assert words in repr(step) and "exact" not in repr(step) and step.table.empty
    assert not step.best.info["settled"]
    assert step.best.failures == (6 if "failed" in words else 0)


def test_what_a_partly_measured_row_has_is_fitted():
    runs = random_runs()
    few = runs[:6].assign(mass=np.sin(runs["width"] / 6))
    more = runs[6:].assign(mass=np.sin(runs["width"] / 6), sag=np.nan)
    errors = [
        step_from(known).best.info["trust"]["share of spread"]["mass"]
        for known in (few, pd.concat([few, more]))
    ]
    assert errors[1] < errors[0] / 4


def test_the_error_bars_hold_from_the_first_fit():
    problem = mt.Problem(None, dict.fromkeys("abc", (0, 1)), ["p", "q"])

    def wavy(table):
        a, b, c = (table[name] for name in "abc")
        p = np.sin(7 * a) + np.cos(5 * b) * c
        return table[list("abc")].assign(p=p, q=2 + np.sin(6 * a * b + 4 * c))

    misses = []
    for seed in range(16):
        runs = wavy(
            pd.DataFrame(
                np.random.default_rng(seed).random((5, 3)), columns=list("abc")
            )
        )
        table = step_from(runs, problem, seed=seed).table
        for name in "pq":
            miss = (wavy(table)[name] - table[f"expected {name}"]).abs()
            misses += list(miss / table[f"uncertainty of {name}"])
    assert np.mean(np.array(misses) <= 2) > 0.85 and max(misses) < 15


@pytest.mark.parametrize(
    "aim, usual, others",
    [
        ("maximize", np.linspace(14, 16, 15), [1e13] * 5),
        ("maximize", np.linspace(1e4, 9e4, 15), [5e6] * 5),
        ("minimize", np.linspace(2, 8, 8), np.linspace(1e-17, 9e-17, 12)),
    ],
    ids=["resistivity", "run-outs", "round-off"],
)
def test_real_values_are_not_taken_for_penalties(aim, usual, others):
    runs = random_runs().sort_values("width").assign(y=np.append(usual, others))
    step = step_from(runs, mt.Problem(None, PLATE.variables, **{aim: ["y"]}))
    assert "failure" not in repr(step) and step.best.f[0, 0] in others


def test_in_a_table_a_number_is_no_position_of_a_name():
    problem = PLATE.replace(
        variables=PLATE.variables | {"metal": mt.OneOf("steel", "brass")}
    )
    step = step_from(random_runs().assign(metal=[0, 1] * 10), problem)
    assert step.best is None and "metal is none of its choices" in repr(step)


def test_a_name_is_matched_loosely_if_only_one_fits():
    problem = PLATE.replace(
        variables=PLATE.variables | {"m": mt.OneOf("steel", "CO", "Co")}
    )
    step = step_from(random_runs().assign(m=["Steel ", "CO", "Co", "co"] * 5), problem)
    assert step.best.calls == 15 and "5 rows of known had to be left out" in repr(step)


@pytest.mark.parametrize("cell", [False, "FALSE", "no", "None", "OK", "0", 0])
def test_a_column_of_errors_may_say_that_there_was_none(cell):
    runs = random_runs().assign(
        error=[True if cell is False else "crash"] + [cell] * 19
    )
    assert step_from(runs).best.failures == 1


def test_two_columns_of_one_name_are_refused():
    runs = random_runs()
    with pytest.raises(ValueError, match="more than one column called 'sag'"):
        step_from(pd.concat([runs, runs["sag"]], axis=1))


@pytest.mark.parametrize("low, high", [(20, 30), (20, 21), (55, 55)])
@pytest.mark.parametrize("how", ["variables", "constraints"])
def test_runs_beyond_the_bounds_are_fitted_and_are_not_the_best(low, high, how):
    problem = PLATE.replace(**{how: getattr(PLATE, how) | {"width": (low, high)}})
    assert step_from(None, problem).table["width"].between(low, high).all()
    step = step_from(random_runs(), problem)
    assert step.table["width"].between(low, high).all() and len(step.table) == 4
    assert step.table["expected sag"].tolist() == approx(
        measured(step.table)["sag"], rel=0.02
    )
    has_run_inside = random_runs()["width"].between(low, high).any()
    assert (step.best is not None) == has_run_inside
    if has_run_inside:
        assert step.best.table["width"].between(low, high).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_first_batch_that_was_rounded_is_not_suggested_again(seed):
    first = step_from(None, seed=seed).table[PLATE.names]
    runs = measured(
        first.assign(width=first["width"].round(-1), depth=first["depth"].round())
    )
    second = step_from(runs.assign(sag=["failed", 1, 2, 3]), seed=seed).table
    assert len(second) == 4 and second.merge(first).empty


def test_a_near_neighbour_of_a_run_is_called_a_replicate():
    runs = random_runs()
    nearly = runs[3:4][PLATE.names] + [0.1, 0.01]
    assert "number 1 of row 3" in repr(step_from(runs, candidates=nearly))


AIMS = [
    (mt.nsga2, {}),
    (mt.wsfm, {"weights": [0.7, 0.3]}),
    (mt.control_function, {"minimize": "cost"}),
]


@pytest.mark.parametrize("method, options", AIMS)
def test_only_candidates_are_suggested_and_the_best_of_them_is_found(method, options):
    stock = random_runs(1, 300)
    stock["cost"] = (stock["mass"] - 2) ** 2 + stock["sag"] / 10
    runs = stock[:0]
    for _ in range(9):
        step = mt.suggest(method, PLATE, known=runs, candidates=stock, **options)
        runs = pd.concat(
            [runs, step.table[PLATE.names].merge(stock)], ignore_index=True
        )
    assert len(runs.drop_duplicates()) == 36
    front = stock[moocore.is_nondominated(stock[["mass", "sag"]])]
    if method is mt.control_function:
        assert step.best.table["cost"][0] == front["cost"].min()
    elif method is mt.wsfm:
        scaled = 1 - (front[["mass", "sag"]] - front[["mass", "sag"]].min()) / np.ptp(
            front[["mass", "sag"]], axis=0
        )
        row = np.ptp(mt.stress(scaled, options["weights"]), axis=1).argmin()
        assert step.best.table["mass"][0] == front["mass"].iloc[row]
    else:
        assert len(runs.merge(front[PLATE.names])) >= 16


def test_the_candidates_run_out_and_those_out_of_bounds_are_named():
    runs = random_runs()
    stock = pd.concat(
        [runs, pd.DataFrame({"width": [30, 90], "depth": 5})], ignore_index=True
    )
    step = step_from(runs, candidates=stock)
    assert step.table["width"].tolist() == [30] and "In row 21, width lies" in repr(
        step
    )


@pytest.mark.parametrize("known", [None, random_runs()], ids=["first", "later"])
@pytest.mark.parametrize("steps", [{"depth": 0.1}, {"width": 7, "depth": 0.5}], ids=str)
def test_suggestions_lie_on_the_grid_and_runs_need_not(known, steps):
    step = step_from(known, resolution=steps)
    for name, size in steps.items():
        low, high = PLATE.variables[name]
        assert set(step.table[name]) <= set(np.arange(low, high + 1e-9, size).round(1))
    assert known is None or step.best.calls == 20


@pytest.mark.parametrize(
    "steps", [{"a": 0.05, "b": 0.05, "c": 0.05}, {"a": 0.1}], ids=str
)
def test_shares_on_a_grid_sum_to_one(steps):
    variables = dict.fromkeys("abc", (0, 1)) | {"heat": (140, 220)}
    mix = mt.Problem(None, variables, ["price", "wear"], constraints={"all": (1, 1)})
    known = pd.DataFrame()
    for _ in range(3):
        new = step_from(
            known,
            mix,
            formulas=lambda a, b, c, heat: {"all": a + b + c},
            resolution=steps,
            count=5,
        ).table[list(variables)]
        assert new[list("abc")].sum(axis=1).tolist() == approx([1] * 5, abs=1e-4)
        assert (new["a"] * 20).tolist() == approx((new["a"] * 20).round())
        new = new.assign(
            price=new @ [1, 2, 4, 0.01], wear=(1 - new["c"]) ** 2 + new["a"]
        )
        known = pd.concat([known, new], ignore_index=True)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"resolution": {"widht": 5}}, "Did you mean 'width'"),
        ({"resolution": {"width": 0}}, "above 0"),
        ({"resolution": 5}, "must be a dict"),
        ({"candidates": [[20, 2]]}, "must be a table"),
        ({"candidates": pd.DataFrame({"width": [30]})}, "column for 'depth'"),
        ({"candidates": pd.DataFrame({"width": ["x"], "depth": 3})}, "in row 0"),
        ({"problem": PLATE.replace(constraints={"width": (90, None)})}, "none of its"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        step_from(None, **options)


@pytest.mark.parametrize("seed", range(3))
def test_on_a_rig_with_few_digits_one_batch_has_no_near_neighbours(seed):
    runs = random_runs(seed, 8).round(2)
    step = mt.suggest(mt.wsfm, PLATE, known=runs, weights=[0.6, 0.4], count=6)
    assert pdist(step.table[PLATE.names] / [60, 6], "chebyshev").min() >= 0.02


def test_one_candidate_may_be_best_in_everything():
    stock = random_runs().assign(sag=lambda table: table["mass"], cost=1.0)
    step = mt.suggest(
        mt.control_function, PLATE, known=stock, candidates=stock, minimize="cost"
    )
    assert step.best.f[0, 0] == stock["mass"].min() and "exact" in repr(step)


def test_a_lone_run_that_surprises_the_fit_is_no_suspect_but_one_among_others_is():
    runs = random_runs(size=40).query("width < 55").reset_index(drop=True)
    lone = measured(pd.DataFrame({"width": [80], "depth": [5]}, index=[99]))
    runs = pd.concat([runs, lone])
    runs.loc[[3, 99], "sag"] *= 2
    assert list(step_from(runs).suspects.index) == [3]
