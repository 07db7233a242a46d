"""Dates, words and digits in a table, as `mootools choose` takes and shows them."""

import numpy as np
import pandas as pd
import pytest

import mootools as mt
from mootools._command import main

BOTH = ["--minimize", "a", "b"]


@pytest.fixture
def choose(tmp_path, capsys, caplog):
    """Runs the command on this text, and gives all that it said."""

    def run(text, *flags):
        (tmp_path / "designs.csv").write_text(text, "utf-8")
        assert main(["choose", str(tmp_path / "designs.csv"), *flags]) == 0
        return "".join(capsys.readouterr()) + caplog.text

    return run


@pytest.mark.parametrize(
    "times",
    [
        ["00:00:09", "00:01:00", "01:00:00"],
        ["0 days 00:00:02.21", "0 days 00:00:10", "1 days 00:00:00"],
        ["2026-03-01", "2026-03-09", "2027-01-01"],
    ],
)
def test_times_in_a_text_file_are_ranked(times, choose):
    text = "name,a,b\nfirst,{},9\nsecond,{},1\nthird,{},2\n".format(*times)
    assert "The pick is first" in choose(text, "--minimize", "a=1", "b=0")
    assert "third" not in choose(text, *BOTH)


def test_a_limit_keeps_the_rows_with_a_text(choose, tmp_path):
    text = "name,a,b,state\nP,0,0,PRUNED\nQ,1,2,COMPLETE\nF,,,FAIL\nR,2,3,COMPLETE\n"
    assert "The pick is Q" in choose(text, *BOTH, "--limit", "state=COMPLETE")
    table = mt.read_table(tmp_path / "designs.csv")
    ranking = mt.choose(table, {"a": 1, "b": 1}, constraints={"state": "COMPLETE"})
    assert ranking["name"].tolist() == ["Q"]


def test_an_unnamed_column_above_a_row_of_units(tmp_path):
    (tmp_path / "t.csv").write_text(",t,y\n-,s,%\n1,0.5,20\n2,0.7,10\n")
    table = mt.read_table(tmp_path / "t.csv")
    assert table[["t", "y"]].to_numpy().tolist() == [[0.5, 20], [0.7, 10]]


def test_a_whole_label_stays_whole(choose):
    assert "The pick is id 71," in choose("id,a,b\n71,1.5,2.5\n72,2.5,3.5\n", *BOTH)


def test_materials_that_repeat_name_no_design(choose):
    text = "material,a,b\nsteel,2,2\nsteel,1,1\nbrass,3,3\n"
    assert "The pick is line 3" in choose(text, *BOTH)


def test_a_strict_limit_is_echoed_as_typed(choose):
    said = choose("a,b,x\n1,1,0\n2,2,1\n", *BOTH, "--limit", "x>0")
    assert "x > 0" in said
    assert "e-324" not in said


def test_a_limit_that_all_rows_meet_sets_nothing_aside(choose):
    assert "set aside" not in choose("a,b\n1,2\n2,1\n", *BOTH, "--limit", "a<=5")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_infinity_is_read_back(suffix, choose, tmp_path):
    saved = tmp_path / f"ranking.{suffix}"
    choose("a,b,life\n1,2,inf\n2,1,-inf\n", *BOTH, "--output", str(saved))
    assert sorted(mt.read_table(saved)["life"]) == [-np.inf, np.inf]


def test_printed_digits_tell_rows_apart_and_saved_ones_are_all_there(choose, tmp_path):
    table = pd.DataFrame(
        {"a": [36205558.25, 47512345.5], "b": [9.306524492, 9.306511111]}
    )
    saved = tmp_path / "ranking.csv"
    said = choose(table.to_csv(index=False), *BOTH, "--output", str(saved))
    assert {"36210000", "9.30652", "9.30651"} <= set(said.split())
    assert sorted(mt.read_table(saved)["b"]) == sorted(table["b"])
