"""Limits and choices as they are typed: round-off, strictness and units."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mootools as mt
from mootools._command import main

SHARES = ["--vary", "a=0:1", "b=0:1", "c=0:1", "--minimize", "y"]
LOSSES = "x,y,loss\n1,1,35%\n2,2,9%\n3,3,4%\n"


@pytest.fixture
def run(tmp_path, capsys):
    """Runs a command on a table's text, and gives all that it printed."""

    def run(command, text, *flags):
        (tmp_path / "runs.csv").write_text(text)
        main([command, str(tmp_path / "runs.csv"), *flags])
        return "".join(capsys.readouterr())

    return run


def pasted(printed):
    return pd.read_csv(io.StringIO(printed.split("paste under yours:\n")[1]), dtype=str)


def best_of(printed):
    return printed.split("The best so far")[1].splitlines()[2].split()


@pytest.mark.parametrize(
    "limit, best",
    [("a+b<=0.3", "1"), ("a+b-0.3<=0", "1"), ("a+b<0.3", "2"), ("s<=0.3", "1")],
)
def test_round_off_breaks_no_limit_and_meets_no_strict_one(limit, best, run):
    text = f"a,b,c,y,s\n0.1,0.2,0,1,{0.1 + 0.2!r}\n0.1,0.1,0,2,0.2\n0,0,0,3,0\n"
    assert best_of(run("suggest", text, *SHARES, "--limit", limit))[3] == best


def test_round_off_sets_no_row_aside():
    table = pd.DataFrame({"y": [1, 2], "s": [0.1 + 0.2, 0.2]})
    assert mt.choose(table, {"y": 1}, constraints={"s": (None, 0.3)}).index[0] == 0


def test_a_run_that_breaks_a_limit_is_named(run):
    text = "a,b,c,y\n0.33,0.33,0.33,1\n0.5,0.5,0,2\n"
    printed = run("suggest", text, *SHARES, "--limit", "a+b+c=1")
    assert "a+b+c == 1 is broken by line 2" in printed


def test_there_are_more_blends_than_those_that_were_run(run):
    blends = np.array([p for p in product(range(5), repeat=3) if sum(p) == 4]) / 4
    runs = pd.DataFrame(blends, columns=list("abc")).assign(y=blends @ [1, 2, 4])
    flags = [*SHARES, "--limit", "a+b+c=1", "--count", "6"]
    assert len(pasted(run("suggest", runs.to_csv(index=False), *flags))) == 6


@pytest.mark.parametrize(
    "flags, values",
    [
        ("h=1:5:1 --limit h<3", {"1", "2"}),
        ("h=1:5 --integer h --limit h>3", {"4", "5"}),
        ("h=0.1:0.3:0.1 --limit h<0.3", {"0.1", "0.2"}),
        ("h=-1,0,1,2 --limit h>0", {"1", "2"}),
    ],
)
def test_a_strict_limit_leaves_its_own_number_out(flags, values, run):
    printed = run("suggest", "", "--minimize", "y", "--vary", *flags.split())
    assert set(pasted(printed)["h"].astype(float)) == set(map(float, values))


@pytest.mark.parametrize("text", ["", "a,b,c,y\n0.1,0.2,0,1\n"])
def test_a_limit_that_no_design_meets_is_named(text, run):
    printed = run("suggest", text, *SHARES, "--limit", "a+b>=3", "b+c<=1")
    assert "No design was found that meets a+b >= 3. Relax" in printed


@pytest.mark.parametrize("size", [5, 10])
def test_the_first_runs_cover_the_inside_of_a_thin_domain(size):
    problem = mt.Problem(
        None, {"x": ([0] * size, [1] * size)}, ["y"], constraints={"all": (None, 1)}
    )
    first = mt.suggest(mt.nsga2, problem, formulas=lambda x: {"all": x.sum()}, count=12)
    sums = first.table[problem.names].sum(axis=1)
    # The mean of a uniform sample of the simplex.
    assert sums.max() <= 1 + 1e-9 and sums.mean() == approx(size / (size + 1), abs=0.1)
    assert (sums < 0.98).sum() >= 7


@pytest.mark.parametrize("command", ["choose", "suggest --vary x=1:3"])
@pytest.mark.parametrize(
    "limit, words",
    [
        ("loss<=10%", "loss <= "),
        ("loss<=0.1", "loss <= "),
        ("loss<=10", "Does 10 mean 10%, or 1000%?"),
        ("loss<=10mm", "10mm is in mm, but the column 'loss' is in %"),
    ],
)
def test_a_limit_is_typed_as_its_column_is_written(command, limit, words, run, caplog):
    command, *flags = command.split()
    printed = run(command, LOSSES, *flags, "--minimize", "y", "--limit", limit)
    assert words in printed + caplog.text
    if words == "loss <= ":
        broken, best = ("0.35", "0.09") if command == "choose" else ("35%", "9%")
        assert broken not in printed and best in printed


@pytest.mark.parametrize(
    "text, choices, left",
    [
        ("x,y\n10%,1\n20%,2\n", "10%,20%,30%", "30%"),
        ("x [%],y\n10,1\n20,2\n", "10%,20%,30%", "30%"),
        ("x,y\n20 mm,1\n30 mm,2\n", "20mm,30mm,40mm", "40mm"),
        ("x,y\n1.10,1\n1.1,2\n", "1.1,1.2,1.10", "1.2"),
    ],
)
def test_choices_are_typed_as_their_column_is_written(text, choices, left, run):
    printed = run("suggest", text, "--minimize", "y", "--vary", f"x={choices}")
    assert pasted(printed).iloc[:, 0].tolist() == [left] and "than once" not in printed


def test_choices_in_another_unit_are_refused(run, tmp_path):
    text = "w,y\n20 mm,1\n30 mm,2\n"
    printed = run("suggest", text, "--minimize", "y", "--vary", "w=20cm,30cm")
    assert "20cm is in cm, but the column 'w' is in mm" in printed
    problem = mt.Problem(None, {"w": mt.OneOf("20cm", "30cm")}, ["y"])
    with pytest.raises(ValueError, match="in cm, but the table has mm"):
        mt.suggest(mt.nsga2, problem, known=mt.read_table(tmp_path / "runs.csv"))


@pytest.mark.parametrize(
    "dates",
    [
        ("2027-12-01", "2027-12-02"),
        ("01.12.2027", "02.12.2027"),
        ("2027-12-01 14:00", "2027-12-02 09:00"),
    ],
)
def test_a_limit_on_a_date_takes_in_its_whole_day(dates, run, caplog):
    text = f"name,due,y\nA,{dates[0]},2\nB,{dates[1]},1\n"
    printed = run("choose", text, "--minimize", "y", "--limit", "due<=2027-12-01")
    assert "The pick is A" in printed and "due <= 2027-12-01" in printed + caplog.text
    assert "earlier due" in run("choose", text, "--minimize", "due=9", "y")
