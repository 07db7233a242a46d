"""What to run next, from a table of runs: the function and the command."""

import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from every_method import BEAM
from pytest import approx

import mootools as mt
from mootools._command import main
from mootools._tables.write import write_table

BY_HAND = BEAM.replace(model=None)
FLAGS = "--vary d=10:50 L=200:1000 --minimize mass deflection --limit stress<=300"


def run(designs):
    return mt.evaluate(BEAM, designs[["d", "L"]]).drop(columns="feasible")


def cheapest(known, **options):
    return mt.suggest(
        mt.control_function, BY_HAND, known=known, minimize="cost", **options
    )


@pytest.fixture(scope="module")
def runs():
    table = run(cheapest(None, count=6).table)
    for _ in range(2):
        table = pd.concat([table, run(cheapest(table).table)], ignore_index=True)
    return table


def gaps(a, b):
    """Between each design of one table and each of another, in the unit box."""
    a, b = (table[["d", "L"]].to_numpy(float) / [40, 800] for table in (a, b))
    return np.abs(a[:, None] - b).max(axis=2)


def test_going_round_finds_the_cheapest_beam_and_says_when_to_stop(runs):
    assert not cheapest(runs[:7]).best.info["settled"]
    for _ in range(4):
        runs = pd.concat([runs, run(cheapest(runs).table)], ignore_index=True)
    best = cheapest(runs).best
    assert best.x[0] == approx([35, 200], abs=0.1) and best.info["settled"]
    assert "next run" in best.info["evidence"] and best.calls == len(runs)


def test_the_table_is_the_only_state_in_any_order(runs):
    shuffled = runs.sample(frac=1, random_state=1)[runs.columns[::-1]]
    assert cheapest(shuffled).table.equals(cheapest(runs).table)
    assert not cheapest(runs, seed=1).table.equals(cheapest(runs).table)


@pytest.mark.parametrize("known", [None, pd.DataFrame(), pd.DataFrame(columns=["d"])])
def test_with_no_runs_the_first_designs_come_and_nothing_is_expected(known):
    step = cheapest(known)
    assert len(step.table) == 4 and step.best is None
    assert step.table["expected mass"].isna().all()


def test_the_expectations_hold_and_cannot_be_taken_for_outputs(runs):
    step = cheapest(runs)
    miss = (run(step.table)["mass"] - step.table["expected mass"]).abs()
    assert (miss <= 4 * step.table["uncertainty of mass"] + 1e-6).all()
    pasted = cheapest(pd.concat([runs, step.table], ignore_index=True))
    assert pasted.best.calls == len(runs)


@pytest.mark.parametrize("done", [0, 3, 14])
def test_runs_under_way_are_not_suggested_again_nor_their_neighbours(runs, done):
    first = cheapest(runs[:done]).table[["d", "L"]]
    second = cheapest(pd.concat([runs[:done], first.round(1)])).table
    assert len(second) == 4 and gaps(first, second).min() > 0.015


@pytest.mark.parametrize(
    "marks", [{"mass": "failed"}, {"error": "no mesh"}, {"error": 139}], ids=str
)
def test_it_keeps_away_from_a_failed_run(runs, marks):
    failed = cheapest(runs).table[["d", "L"]][:1]
    step = cheapest(pd.concat([runs, failed.assign(**marks)], ignore_index=True))
    assert step.best.failures == 1 and gaps(failed, step.table).min() >= 0.01
    assert "row 14" in repr(step)


def test_a_repeated_run_and_one_out_of_bounds_do_no_harm(runs):
    beyond = runs[:1].assign(d=70)
    step = cheapest(pd.concat([runs, runs[:3], beyond], ignore_index=True))
    assert len(step.table) == 4 and "outside its bounds" in repr(step)


def test_it_calls_no_model(runs):
    problem = BEAM.replace(model=lambda d, L: pytest.fail("it was called"))
    assert mt.suggest(mt.nsga2, problem, known=runs).best.problem is problem


@pytest.mark.parametrize(
    "method",
    [
        mt.nsga2,
        mt.anchors,
        lambda problem: mt.evaluate(problem, [20, 200]),
        lambda problem: mt.wsfm(problem, [1, 1]),
        lambda problem: mt.with_surrogate(mt.nsga2, problem),
    ],
)
def test_other_methods_refuse_a_model_that_is_run_elsewhere(method):
    with pytest.raises(ValueError, match="use suggest"):
        method(BY_HAND)


def test_shares_sum_to_one_in_every_suggestion():
    def total(a, b, c):
        return {"total": a + b + c}

    bounds = dict.fromkeys("abc", (0, 1))
    mix = mt.Problem(None, bounds, ["price", "wear"], constraints={"total": (1, 1)})
    known = pd.DataFrame()
    for _ in range(4):
        step = mt.suggest(mt.nsga2, mix, known=known, formulas=total, count=5)
        new = step.table[list("abc")]
        assert len(new) == 5 and new.sum(axis=1).tolist() == approx([1] * 5, abs=1e-4)
        new = new.assign(price=new @ [1, 2, 4], wear=(1 - new["c"]) ** 2 + new["a"])
        known = pd.concat([known, new], ignore_index=True)
    assert len(step.best) > 3 and (step.table["uncertainty of total"] == 0).all()


def command(capsys, file, flags=FLAGS, *more):
    status = main(["suggest", str(file), *flags.split(), *map(str, more)])
    printed = capsys.readouterr()
    return status, printed.out + printed.err


@pytest.mark.parametrize("content", [None, "", "d,L,mass,deflection,stress\n"])
def test_the_command_begins_with_a_missing_or_empty_file(content, tmp_path, capsys):
    file = tmp_path / "runs.csv"
    if content is not None:
        file.write_text(content)
    assert command(capsys, file, FLAGS, "--output", tmp_path / "next.csv")[0] == 0
    rows = pd.read_csv(tmp_path / "next.csv")
    assert list(rows) == ["d", "L", "mass", "deflection", "stress"] and len(rows) == 4
    assert file.exists() == (content is not None)


@pytest.mark.parametrize("sep, decimal", [(",", "."), (";", ",")])
def test_its_rows_paste_under_the_users_own(sep, decimal, runs, tmp_path, capsys):
    headers = {"mass": "Mass [kg]", "d": "d (mm)"}
    own = runs.assign(note="ok")[["note", "mass", "L", "d", "stress", "deflection"]]
    marks = {"sep": sep, "decimal": decimal, "lineterminator": "\n"}
    text = own.rename(columns=headers).to_csv(index=False, **marks)
    (file := tmp_path / "runs.csv").write_text(text)
    _, printed = command(capsys, file, FLAGS, "--output", tmp_path / "next.csv")
    assert file.read_text() == text and "±" in printed and "best so far" in printed

    header, *lines = (tmp_path / "next.csv").read_text().splitlines()
    assert header == text.splitlines()[0]
    rows = pd.read_csv(
        io.StringIO("\n".join([header, *lines])), sep=sep, decimal=decimal
    )
    assert rows.drop(columns=["L", "d (mm)"]).isna().all(axis=None)
    assert all(float(f"{value:.4g}") == value for value in rows["d (mm)"])
    file.write_text(text + "\n".join(lines))
    assert "Under way, with no outputs: 4 runs" in command(capsys, file)[1]


def test_the_flags_name_the_aim(runs, tmp_path, capsys):
    runs.to_excel(file := tmp_path / "runs.xlsx", index=False)

    def best(flags):
        printed = command(capsys, file, flags)[1]
        return float(printed.split("best so far")[1].splitlines()[2].split()[0])

    assert best(f"{FLAGS} --control cost") == approx(35, abs=2)
    weighted = FLAGS.replace("mass deflection", "mass=0.6 deflection=0.4")
    command(capsys, file, weighted, "--output", tmp_path / "next.csv")
    assert (pd.read_csv(tmp_path / "next.csv")["d"] - 25.8).abs().min() < 1


def test_whole_numbers_choices_and_log_scales(tmp_path, capsys):
    flags = (
        "--vary n=3:9 k=0.001:1000 t=2,3,5 metal=steel,brass --integer n --log k "
        "--minimize a b --count 10"
    )
    command(capsys, tmp_path / "none.csv", flags, "--output", tmp_path / "next.xlsx")
    rows = mt.read_table(tmp_path / "next.xlsx")
    assert rows["n"].dtype.kind == "i" and set(rows["t"]) == {2, 3, 5}
    assert set(rows["metal"]) == {"steel", "brass"} and (rows["k"] < 1).sum() == 5


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--minimize mass", "--vary"),
        ("--vary d=10-50 L=200:1000 --minimize mass", "--vary takes"),
        ("--vary d=50:10 L=200:1000 --minimize mass", "--vary d=50:10"),
        ("--vary d=10:50 d=1:2 --minimize mass", "twice"),
        ("--vary e=10:50 --minimize mass", "--vary names 'e'"),
        ("--vary d=10:50 L=200:1000 --minimize mas", "Did you mean 'mass'"),
        ("--vary d=0:50 --log d --minimize mass", "--log"),
        (f"{FLAGS} --integer n", "--integer"),
        (f"{FLAGS} --count 0", "--count"),
        (f"{FLAGS} --maximize cost=1 --control cost", "--control"),
        (FLAGS, "'d' is no number in line 4"),
    ],
)
def test_bad_input_is_named(flags, message, runs, tmp_path, capsys):
    broken = runs.astype(object)
    broken.loc[2, "d"] = "thick"
    broken.to_csv(file := tmp_path / "runs.csv", index=False)
    status, printed = command(capsys, file, flags)
    assert status == 1 and message in printed


def test_the_command_never_writes_to_its_input(tmp_path, capsys):
    file = tmp_path / "runs.csv"
    assert command(capsys, file, FLAGS, "--output", file)[0] == 1 and not file.exists()


SMALL = ["--vary", "w=1:5", "--minimize", "mass", "sag"]
MEASURED = "w,mass,sag\n1,2,9\n3,4,5\n5,7,1\n"


@pytest.mark.parametrize(
    "source, content",
    [
        ("rnus.csv", None),
        ("next.csv", "w,mass,sag\n2,,\n"),
        ("fewer.csv", "w,mass,sag\n1,2,9\n3,4,5\n"),
        ("unfinished.csv", "w,mass,sag\n1,2,9\n3,4,5\n5,7,\n"),
        ("~/runs.csv", None),
    ],
)
def test_results_that_the_input_lacks_are_never_written_over(
    source, content, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "runs.csv").write_text(MEASURED)
    if content:
        (tmp_path / source).write_text(content)
    assert main(["suggest", source, *SMALL, "--output", "runs.csv"]) == 1
    assert "runs.csv" in capsys.readouterr().err
    assert (tmp_path / "runs.csv").read_text() == MEASURED


@pytest.mark.parametrize("output", ["next.csv", "next.xlsx"])
def test_suggestions_and_results_that_were_copied_are_replaced_in_silence(
    output, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    arguments = ["suggest", "runs.csv", *SMALL, "--output", output]
    assert main(arguments) == main(arguments) == 0
    assert "There is no file runs.csv" in capsys.readouterr().out

    filled = mt.read_table(output).assign(mass=[1, 2, 3, "failed"], sag=[4, 3, 2.5, 1])
    write_table(filled, tmp_path / output)
    assert main(arguments) == 1 and "line 2" in capsys.readouterr().err
    filled.rename(columns={"mass": "Mass [kg]"})[::-1].to_csv("runs.csv", index=False)
    assert main(arguments) == 0 and not capsys.readouterr().err


def test_results_on_a_second_sheet_are_kept(tmp_path):
    with pd.ExcelWriter(tmp_path / "next.xlsx") as book:
        pd.DataFrame({"w": [2], "mass": None}).to_excel(book, index=False)
        pd.read_csv(io.StringIO(MEASURED)).to_excel(book, sheet_name="done")
    arguments = [tmp_path / "runs.csv", *SMALL, "--output", tmp_path / "next.xlsx"]
    assert main(["suggest", *map(str, arguments)]) == 1


def test_piped_rows_are_utf8_whatever_the_code_page(tmp_path):
    flags = ["--vary", "metal=α-Ti,steel", "--minimize", "mass", "--count", "2"]
    done = subprocess.run(
        [sys.executable, "-m", "mootools", "suggest", tmp_path / "runs.csv", *flags],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert "α-Ti," in done.stdout.decode()


def test_a_reader_that_closes_the_pipe_ends_the_command_quietly(tmp_path):
    command = [sys.executable, "-m", "mootools", "suggest", tmp_path / "r.csv", *SMALL]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
