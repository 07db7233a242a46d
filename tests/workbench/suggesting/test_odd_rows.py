"""Rows of runs that are few, mistyped, or written in a lab's own way."""

import numpy as np
import pandas as pd

import mootools as mt
from mootools._command import main

RIG = mt.Problem(None, {"heat": (40, 120), "time": (1, 5)}, maximize=["yield"])


def runs(count):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"heat": rng.uniform(40, 120, count), "time": rng.uniform(1, 5, count)}
    )
    return table.assign(**{"yield": 20 + 0.5 * table["heat"]}).round(1)


def test_a_setting_far_outside_its_range_is_a_row_to_check_and_is_not_fitted():
    table = runs(12)
    table.loc[5, "heat"] *= 10
    step = mt.suggest(mt.nsga2, RIG, known=table)
    assert list(step.suspects.index) == [5] and "should be checked" in repr(step)
    assert step.table.equals(mt.suggest(mt.nsga2, RIG, known=table.drop(5)).table)


def test_the_better_of_two_runs_is_the_best():
    best = mt.suggest(mt.nsga2, RIG, known=runs(2)).best
    assert best.f.tolist() == [[runs(2)["yield"].max()]] and not best.info["settled"]


def test_a_column_of_error_bars_fails_no_run():
    assert (
        mt.suggest(mt.nsga2, RIG, known=runs(8).assign(error="±0.1")).best.failures == 0
    )


def test_the_report_shows_per_cent_as_it_was_typed(tmp_path):
    table = runs(12)
    table["yield"] = [f"{value}%" for value in table["yield"]]
    table.to_csv(tmp_path / "runs.csv", index=False)
    aims = ["--vary", "heat=40:120", "time=1:5", "--maximize", "yield"]
    report = tmp_path / "runs.html"
    assert (
        main(["suggest", str(tmp_path / "runs.csv"), *aims, "--report", str(report)])
        == 0
    )
    page = report.read_text("utf-8")
    assert (
        f"<dd>{runs(12)['yield'].max():g}%</dd>" in page
        and "moves yield [%] by" in page
    )
