"""Ranking a table by weights."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mootools as mt
from mootools._command import main

CLEAN = (
    "name,cost,range\nÉcrin,1200.5,14\nBolt,2750,39.25\nCiel,3000,20\nDart,8800,61\n"
)
WEIGHTS = {"cost": 0.6, "range": 0.4}


@pytest.mark.parametrize(
    "method, f1",
    [
        ("wsfm", 0.1023),
        ("min_max", 0.1524),
        ("reference_point", 0.1744),
        ("weighted_sum", 1 / 64),
    ],
)
def test_picks_on_the_exact_front_in_any_units(method, f1):
    f = mt.problems.exact_front("zdt1", 20_000)
    table = pd.DataFrame(
        {"f1": f[:, 0], "Cost ": 1e4 * f[:, 0] + 7, "gain": -f[:, 1] / 50, "same": 3}
    )
    ranking = mt.choose(
        table, {"cost": 8, "GAIN": 2, "same": 5}, maximize=["gain"], method=method
    )
    assert ranking["f1"].iloc[0] == approx(f1, abs=2e-4)


@pytest.mark.parametrize("seed", range(10))
def test_exactly_the_undominated_rows_are_kept_with_their_ties(seed):
    f = np.random.default_rng(seed).integers(0, 4, (1 + 6 * seed, 1 + seed % 5))
    table = pd.DataFrame(f, index=100 + np.arange(len(f))).add_prefix("c")
    dominated = ((f[:, None] <= f).all(axis=2) & (f[:, None] < f).any(axis=2)).any(
        axis=0
    )
    ranking = mt.choose(table, dict.fromkeys(table, 1))
    assert (
        sorted(ranking.index) == list(table.index[~dominated])
        and ranking["score"].is_monotonic_increasing
    )


def test_a_control_ranks_only_the_undominated_rows(clean):
    table = clean.assign(score=[3, 2, 1, 4])
    assert list(
        mt.choose(table, WEIGHTS, maximize=["range"], control="score").index
    ) == [1, 0, 3]


def test_the_sweep_runs_from_one_extreme_to_the_other(clean):
    stretches = mt.sweep_weights(clean, WEIGHTS, maximize=["range"])
    assert stretches.query("objective == 'cost'")["pick"].tolist() == [3, 1, 0]


def test_limits_set_rows_aside_before_scaling(saved, clean, caplog, capsys):
    limited = mt.choose(
        clean, WEIGHTS, maximize=["range"], constraints={"cost": (None, 3000)}
    )
    assert (
        limited.equals(mt.choose(clean[:3], WEIGHTS, maximize=["range"]))
        and "1 of 4 rows" in caplog.text
    )
    assert (
        main(
            [
                "choose",
                str(saved(CLEAN)),
                "--maximize",
                "range",
                "--limit",
                "cost<2750",
                "cost >= 0",
            ]
        )
        == 0
    )
    assert "The pick is Écrin" in capsys.readouterr().out


@pytest.mark.parametrize("m", range(2, 7))
def test_the_default_pick_is_hardly_ever_all_but_dominated_or_in_the_worse_half(m):
    rng, nearly, worse = np.random.default_rng(m), 0, 0
    for _ in range(400):
        table, w = pd.DataFrame(rng.random((30, m))), rng.dirichlet(np.full(m, 3))
        f = mt.choose(table, dict(enumerate(w))).to_numpy()[:, :m]
        d = (f - f.min(axis=0)) / np.ptp(f, axis=0).clip(1e-9)
        nearly += ((d <= d[0] + 0.05).all(axis=1) & (d @ w < d[0] @ w - 0.15)).any()
        # Two objectives leave few rows, so there it is half of the whole table.
        rivals = (
            d
            if m > 2
            else (table.to_numpy() - f.min(axis=0)) / np.ptp(f, axis=0).clip(1e-9)
        )
        worse += d[0] @ w > np.median(rivals @ w) + 1e-12
    assert nearly <= 2 and worse <= 20


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "dtlz2"])
def test_on_a_dense_front_the_default_picks_what_wsfm_picks(name):
    table = pd.DataFrame(mt.problems.exact_front(name, 20_000))
    for w in np.random.default_rng(0).dirichlet(np.full(table.shape[1], 2), 8):
        ours, theirs = (
            mt.choose(table, dict(enumerate(w)), method=m).iloc[0, :-1]
            for m in (None, "wsfm")
        )
        assert ours.to_numpy() == approx(theirs.to_numpy(), abs=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_improving_a_row_never_lowers_its_rank(seed):
    rng, weights = np.random.default_rng(seed), {0: 1, 1: 2, 2: 3}
    f = np.vstack(
        [rng.uniform(0.1, 0.9, (20, 3)), np.eye(3)]
    )  # The corners hold the scaling still.
    before = mt.choose(pd.DataFrame(f), weights).index.tolist()
    for row in set(before) - {20, 21, 22}:
        better = f.copy()
        better[row, seed % 3] *= 0.7
        assert mt.choose(pd.DataFrame(better), weights).index.tolist().index(
            row
        ) <= before.index(row)
