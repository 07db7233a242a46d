"""The flags with which `mootools suggest` describes a rig."""

import numpy as np
import pandas as pd
import pytest
from plate import FLAGS, random_runs
from pytest import approx

from mootools._command import main
from mootools._command.suggest.expressions import Expression


@pytest.fixture
def suggest(tmp_path, monkeypatch, capsys):
    """Runs the command on runs.csv, and gives the next rows as text, and its words."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, runs=None):
        if runs is not None:
            runs.to_csv("runs.csv", index=False)
        status = main(["suggest", "runs.csv", *flags, "--output", "next.csv"])
        printed = capsys.readouterr()
        rows = None if status else pd.read_csv("next.csv", dtype=str)
        return rows, printed.out + printed.err

    return run


def test_a_suspect_is_named_by_its_line_and_messages_name_the_file(suggest):
    runs = random_runs()
    runs.loc[5, "sag"] /= 10
    runs.loc[8, "width"] += 60
    runs.loc[8, ["mass", "sag"]] = np.nan
    _, printed = suggest(*FLAGS, runs=runs)
    assert "Check line 7" in printed and "of runs.csv" in printed
    assert "known" not in printed


@pytest.mark.parametrize(
    "flags",
    [
        ["--formula", "all=sand+lime+ash", "--limit", "all=1"],
        ["--limit", "sand+lime+ash=1"],
        ["--formula", "two=sand + lime", "all=two+ash", "--limit", "all=1"],
    ],
)
def test_shares_sum_to_one_and_a_formula_needs_no_column(flags, suggest):
    vary = ["--vary", "sand=0:1", "lime=0:1", "ash=0:1", "heat=140:220:5"]
    rows, _ = suggest(*vary, *flags, "--minimize", "cost", "--maximize", "grip")
    assert list(rows) == ["sand", "lime", "ash", "heat", "cost", "grip"]
    rows = rows.astype(float)
    assert rows[["sand", "lime", "ash"]].sum(axis=1).tolist() == approx(
        [1] * 4, abs=1e-4
    )
    assert (rows["heat"] % 5 == 0).all()


@pytest.mark.parametrize(
    "text, value",
    [
        ("-a^2 + 2*b**2", 14),
        ("2^-1 * (a + b) / 5", 0.5),
        ("max(a, b, 1) + min(a, b) + abs(-1) + sqrt(a + 2)", 8),
        ("ln(e) + log10(1e3) + cos(pi)", 3),
        ("flow rate * lambda", 20),
        ("9^9^9^9", np.inf),
    ],
)
def test_a_formula_is_arithmetic(text, value):
    values = {"a": 2, "b": 3, "flow rate": 4, "lambda": 5, "flow": 6}
    assert Expression(text, values)(values) == approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "open('made', 'w')",
        "__import__('pathlib').Path('made').touch()",
        "width.real",
        "[width for width in (1, 2)]",
        "(lambda: 1)()",
        "width if 1 else 2",
        "'a' * 3",
        "sqrt(width, depth)",
        "widht",
        "width +",
        "width # depth",
        "(" * 900 + "1" + ")" * 900,
        "-" * 1900 + "1",
    ],
    ids=lambda text: text[:20],
)
def test_a_formula_is_nothing_else(text, suggest, tmp_path):
    rows, printed = suggest(*FLAGS, "--formula", f"y={text}")
    assert rows is None and "--formula" in printed and not (tmp_path / "made").exists()


@pytest.mark.parametrize("limit", ["metal=Brass", "width=55", "t=6 mm", "width<=30"])
def test_a_variable_is_held_for_one_batch_and_all_runs_are_fitted(limit, suggest):
    runs = random_runs().assign(
        metal=["steel", "brass"] * 10, t=["4 mm"] * 10 + ["6 mm"] * 10
    )
    more = ["--vary", "metal=steel,brass", "t=4 mm,6 mm", "--limit", limit]
    rows, printed = suggest(*FLAGS, *more, runs=runs)
    holds = {
        "metal=Brass": rows["metal"] == "brass",
        "width=55": rows["width"].astype(float) == 55,
        "t=6 mm": rows["t"] == "6 mm",
        "width<=30": rows["width"].astype(float) <= 30,
    }
    assert (
        holds[limit].all() and "can be fitted" in printed and "left out" not in printed
    )


@pytest.mark.parametrize(
    "typed, choices",
    [
        ("4 mm,6 mm", ["4 mm", "6 mm"]),
        ("007,012", ["007", "012"]),
        ("1.4410,1.4301", ["1.4410", "1.4301"]),
        ("'1.4410','1.4301'", ["1.4410", "1.4301"]),
        ("'1,4-dioxane',water", ["1,4-dioxane", "water"]),
        ('THF:H2O, "1:1"', ["THF:H2O", "1:1"]),
        ("steel", ["steel", "steel"]),
    ],
)
def test_choices_keep_their_spelling(typed, choices, suggest):
    runs = random_runs().assign(kind=choices * 10)
    rows, printed = suggest(*FLAGS, "--vary", f"kind={typed}", runs=runs)
    assert set(rows["kind"]) <= set(choices) and "of 20 runs" in printed


def test_the_candidates_give_the_values(suggest, tmp_path):
    stock = random_runs(1, 40)[["width", "depth"]].assign(metal=["None", "tin"] * 20)
    stock.to_excel("stock.xlsx", index=False)
    flags = ["--vary", "width", "depth", "metal", "--minimize", "mass", "sag"]
    runs = random_runs().assign(metal=["Tin", "lead"] * 10)
    rows, printed = suggest(*flags, "--candidates", "stock.xlsx", runs=runs)
    rows = rows.astype({"width": float, "depth": float}).fillna({"metal": "None"})
    assert len(rows.merge(stock)) == 4 and "of 20 runs" in printed


def test_the_candidates_are_never_written_over(suggest, tmp_path):
    random_runs()[["width", "depth"]].to_csv("next.csv", index=False)
    rows, _ = suggest(*FLAGS, "--candidates", "next.csv")
    assert rows is None and len(pd.read_csv("next.csv")) == 20


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_options_come_from_a_file_as_they_would_be_typed(encoding, suggest, tmp_path):
    text = (
        "# The rig's set-up\r\n--vary width=20:80 depth=2:8 \\\r\n"
        '  --minimize mass “sag”  # in µm\r\n--limit "depth >= 4"\r\n'
    )
    (tmp_path / "rig.txt").write_bytes(text.encode(encoding))
    from_file, _ = suggest("@rig.txt", "--limit", "width<=30")
    typed, _ = suggest(*FLAGS, "--limit", "depth>=4", "width<=30")
    assert from_file.equals(typed)


@pytest.mark.parametrize(
    "flags, message",
    [
        (["--vary", "rpm=1,000:5,000"], "Write 1000 or 1.000"),
        (["--vary", "solvent=1,4-dioxane,water"], "Quote a choice"),
        (["--vary", "heat=140:220:0"], "--vary heat=140:220:0 needs a step"),
        (["--vary", "heat=140:22o"], "--vary takes"),
        (["--vary", "heat"], "with --candidates"),
        (["--vary", "m=tin,lead", "--limit", "m=gold"], "one of tin, lead"),
        (["--limit", "width+dpeth<=50"], "Did you mean 'depth'"),
        (["--limit", "width<=10"], "limit on 'width'"),
        (["--formula", "width=2*depth"], "is taken"),
        (["--formula", "mass=width", "sag=depth"], "--formula gives every output"),
        (["--candidates", "stock.csv"], "no file stock.csv"),
        (["@rig.txt"], "no file rig.txt"),
        (["@open.txt"], "line 2 of open.txt"),
    ],
)
def test_bad_input_is_named(flags, message, suggest, tmp_path):
    (tmp_path / "open.txt").write_text('--count 2\n--limit "a<=1\n')
    rows, printed = suggest(*FLAGS, *flags)
    assert rows is None and message in printed


def test_two_columns_of_one_name_matter_only_if_that_name_is_used(suggest):
    notes = pd.DataFrame([["a", "b"]] * 20, columns=["note", "note"])
    runs = pd.concat([random_runs(), notes], axis=1)
    for _ in range(2):
        assert suggest(*FLAGS, runs=runs)[0] is not None
    _, printed = suggest(*FLAGS, runs=pd.concat([runs, runs["sag"]], axis=1))
    assert "more than one column called 'sag'" in printed
