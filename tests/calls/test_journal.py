import json
import subprocess
import sys
import time

import pandas as pd
import pytest
from every_method import BEAM, METHODS, beam, checks_on, fragile

import mootools as mt


class Interrupted:
    """A model stopped by Ctrl-C at a given call."""

    def __init__(self, at):
        self.left = iter(range(at))

    def __call__(self, d, L):
        if next(self.left, None) is None:
            raise KeyboardInterrupt
        return fragile(d, L)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_every_method_resumes_after_ctrl_c_and_a_torn_record(method, tmp_path):
    path, whole = tmp_path / "calls.jsonl", method(beam(fragile))
    done = whole.calls // 2
    with pytest.raises(KeyboardInterrupt):
        method(beam(Interrupted(done)), journal=path)
    path.write_bytes(path.read_bytes()[:-20])
    resumed = method(beam(Interrupted(10**6)), journal=path)
    assert resumed.table.equals(whole.table)
    assert (resumed.calls, resumed.failures, resumed.first_error) == (
        whole.calls,
        whole.failures,
        whole.first_error,
    )
    # The torn call is made again. A child that equals a recorded design costs nothing.
    assert 0 < resumed.new_calls <= whole.calls - done + 1 + checks_on(done)
    lines = len(pd.read_json(path, lines=True)) - 1
    assert done <= len(mt.read_journal(path)) == lines <= whole.calls


def test_a_killed_run_resumes(tmp_path):
    script = """
import itertools, os, sys, mootools as mt
count = itertools.count(1)
def model(x):
    if next(count) == int(sys.argv[1]):
        os.kill(os.getpid(), 9)
    return {"f1": x, "f2": 1 - x}
problem = mt.Problem(model, {"x": (0, 1)}, ["f1", "f2"])
result = mt.nsga2(problem, pop_size=10, generations=5, journal=sys.argv[2])
print(result.x.tolist(), result.calls, next(count) - 1, sep=";")
"""

    def run(at, name):
        return subprocess.run(
            [sys.executable, "-c", script, at, tmp_path / name],
            capture_output=True,
            text=True,
        )

    assert run("26", "a").returncode in (-9, 9)  # Windows has no signals.
    resumed, whole = (run("0", name).stdout.split(";") for name in "ab")
    assert resumed[:2] == whole[:2] and int(resumed[2]) <= 25 + checks_on(25)


@pytest.mark.parametrize(
    "other",
    [
        BEAM.replace(
            model=lambda D, L: BEAM.model(D, L),
            variables={"D": (10, 50), "L": (200, 1000)},
        ),
        BEAM.replace(model=lambda d, L: BEAM.model(d, 1.001 * L)),
    ],
)
def test_a_journal_from_a_different_problem_is_refused_and_left_untouched(
    other, tmp_path
):
    path = tmp_path / "calls.jsonl"
    METHODS["nsga2"](BEAM, journal=path)
    path.write_bytes(before := path.read_bytes() + b'{"x": {"d"')
    with pytest.raises(ValueError, match="different problem"):
        METHODS["nsga2"](other, journal=path)
    assert path.read_bytes() == before


def test_a_changed_constant_is_noticed(tmp_path):
    def problem(k):
        return mt.Problem(
            lambda x: {"f1": k * x, "f2": 1 - x}, {"x": (0, 1)}, ["f1", "f2"]
        )

    METHODS["nsga2"](problem(2), journal=tmp_path / "j")
    again = METHODS["nsga2"](problem(2), journal=tmp_path / "j")
    assert again.new_calls <= checks_on(again.calls)
    with pytest.raises(ValueError, match="different problem"):
        METHODS["nsga2"](problem(3), journal=tmp_path / "j")


def test_another_kind_of_file_is_left_untouched(tmp_path):
    (path := tmp_path / "notes.txt").write_text("my notes")
    with pytest.raises(ValueError, match="not a mootools journal"):
        mt.nsga2(BEAM, journal=path)
    assert path.read_text() == "my notes"


def test_the_failures_of_a_model_with_a_typo_are_not_replayed(tmp_path):
    with pytest.raises(AttributeError):
        METHODS["nsga2"](beam(lambda d, L: d.oops), journal=tmp_path / "j")
    mended, again = (
        METHODS["nsga2"](beam(BEAM.model), journal=tmp_path / "j") for _ in range(2)
    )
    assert mended.failures == again.failures == 0
    assert again.new_calls <= checks_on(again.calls)


def test_a_stored_version_1_journal_opens_and_replays(root, tmp_path):
    (path := tmp_path / "j").write_bytes(
        (root / "tests/data/journal_v1.jsonl").read_bytes()
    )
    stored = mt.read_journal(path)
    assert json.loads(path.read_text().splitlines()[0])["version"] == 1
    assert stored["error"].notna().tolist() == [False, False, True]
    seen = []
    table = mt.evaluate(
        beam(lambda d, L: seen.append(d) or fragile(d, L)), stored, journal=path
    )
    assert table["mass"].equals(stored["mass"]) and len(seen) <= checks_on(3)


@pytest.mark.parametrize(
    "changes",
    [
        {"variables": {"L": (200, 1000), "d": (10, 60)}},
        {"minimize": ["mass", "cost"]},
        {"constraints": {"stress": (None, 200)}},
    ],
)
def test_recorded_calls_serve_other_limits_objectives_and_bounds(changes, tmp_path):
    METHODS["nsga2"](BEAM, journal=(path := tmp_path / "j"))
    before = path.read_bytes()
    table = mt.evaluate(BEAM.replace(**changes), mt.read_journal(path), journal=path)
    assert path.read_bytes() == before and table["mass"].equals(
        mt.read_journal(path)["mass"]
    )


def test_a_second_run_is_refused_while_the_first_has_the_journal(tmp_path):
    def model(d, L):
        with pytest.raises(ValueError, match="in use"):
            mt.evaluate(BEAM, [35, 200], journal=tmp_path / "j")
        return BEAM.model(d, L)

    assert mt.evaluate(beam(model), [30, 300], journal=tmp_path / "j")["feasible"][0]
    assert mt.read_journal(tmp_path / "j")["d"].tolist() == [30]


def test_a_model_that_counts_and_times_itself_is_the_same_model(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    calls = [0]

    def model(d, L):
        calls[0] += 1
        return BEAM.model(d, L) | {
            "seconds": time.perf_counter(),
            "error": 0.5,
            "life": float("inf"),
        }

    first, second = (METHODS["nsga2"](beam(model), journal="~/j") for _ in range(2))
    assert second.new_calls <= 1 + checks_on(second.calls)
    assert second.table.equals(first.table)
    assert (mt.read_journal("~/j")["error (output)"] == 0.5).all()


def test_a_stored_version_2_journal_opens_and_replays(root, tmp_path):
    (path := tmp_path / "j").write_bytes(
        (root / "tests/data/journal_v2.jsonl").read_bytes()
    )
    stored = mt.read_journal(path)
    assert stored["material"].tolist() == ["steel", "oak", "oak"] and stored["life"][
        0
    ] == float("inf")
    variables = {"x": (0, 1), "material": mt.OneOf("oak", "steel")}
    problem = mt.Problem(lambda x, material: {"f": x * len(material)}, variables, ["f"])
    assert mt.evaluate(problem, stored, journal=path)["life"].equals(stored["life"])
