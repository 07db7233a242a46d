"""Earlier calls are used again exactly when they are what the model would give now."""

import dataclasses
import enum
import importlib
import json
import pickle
import re
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache, partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import portalocker
import psutil
import pytest
from every_method import BEAM, METHODS, beam, checks_on
from pytest import approx
from scipy.interpolate import CubicSpline

import mootools as mt

quick = partial(mt.nsga2, pop_size=10, generations=4)
CHECKS = checks_on(40)


def line(model, **options):
    return mt.Problem(model, {"x": (0, 1)}, ["a", "b"], **options)


def scaled_by(read):
    return line(lambda x: {"a": read() * x, "b": 1 - x})


def is_the_models_own(result):
    fresh = mt.evaluate(result.problem, result.table)
    return fresh["feasible"].all() and fresh[result.table.columns].equals(result.table)


def in_a_class(k):
    class Rig:
        load = k

    return lambda: Rig.load


def in_a_property(k):
    class Rig:
        @property
        def load(self):
            return k

    return lambda rig=Rig(): rig.load  # noqa: B008


@dataclasses.dataclass(slots=True)
class Slotted:
    load: float


def holding(make, read):
    return lambda k: partial(read, make(k))


PLACES = {
    "Series": holding(lambda k: pd.Series({"E": k}), lambda s: s["E"]),
    "DataFrame": holding(lambda k: pd.DataFrame({"E": [k]}), lambda t: t["E"][0]),
    "class attribute": in_a_class,
    "slots": holding(Slotted, lambda rig: rig.load),
    "property": in_a_property,
    "key": holding(lambda k: {k: "load"}, lambda d: next(iter(d))),
    "Path": holding(lambda k: Path(f"{k}.inp"), lambda p: float(p.stem)),
    "spline": holding(lambda k: CubicSpline([0, 1, 2], [k, k, 0]), lambda s: s(0.0)),
    "set": holding(lambda k: {k}, max),
    "ufunc": holding(lambda k: {2.0: np.sqrt, 3.0: np.exp}[k], lambda f: f(2.0)),
    "pattern": holding(lambda k: re.compile(str(k)), lambda r: float(r.pattern)),
    "cached function": lambda k: lru_cache(lambda: k),
}


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_a_constant_is_seen_wherever_it_is_kept(place, tmp_path):
    quick(scaled_by(place(2.0)), journal=tmp_path / "j")
    assert quick(scaled_by(place(2.0)), journal=tmp_path / "j").new_calls <= CHECKS
    with pytest.raises(ValueError, match="its model gave a = "):
        quick(scaled_by(place(3.0)), journal=tmp_path / "j")


@pytest.mark.parametrize("name", ["zdt3", "dtlz2", "bulk_carrier", "gearbox"])
def test_the_built_in_problems_pay_for_no_check(name):
    problem = getattr(mt.problems, name)()
    start = mt.anchors(problem)
    assert mt.nsga2(problem, pop_size=len(start), generations=1, start=start).calls == 0


def test_a_front_belongs_to_the_model_as_it_was_then():
    load = {"now": 1.0}
    problem = line(lambda x: {"a": load["now"] * x, "b": 1 - x, "c": (x - 0.5) ** 2})
    front = quick(problem)
    load["now"] = 2.0
    with pytest.raises(ValueError, match="different problem"):
        mt.control_function(problem, minimize="c", front=front)
    assert is_the_models_own(quick(problem, start=front))


def test_a_version_replaces_the_checks(tmp_path):
    (deck := tmp_path / "deck").write_text("2")
    problem = scaled_by(lambda: float(deck.read_text())).replace(version="deck 1")
    first = quick(problem, journal=tmp_path / "j")
    rewritten = problem.replace(model=lambda x: pytest.fail("it was called"))
    assert quick(rewritten, journal=tmp_path / "j").table.equals(first.table)
    deck.write_text("3")
    second = quick(problem.replace(version="deck 2"), journal=tmp_path / "j")
    assert second.new_calls == 40 and is_the_models_own(second)
    assert "40 rows of the journal" in repr(second) and "'deck 1'" in repr(second)
    assert quick(problem, journal=tmp_path / "j").new_calls == 0


def pieces(n, x):
    return {"a": n + x, "b": 10 / n + (1 - x) ** 2, "s": 30 / n}


PIECES = mt.Problem(
    pieces, {"n": (1, 9), "x": (0, 1)}, ["a", "b"], constraints={"s": (None, 9)}
)


def test_a_design_that_rounding_moves_has_no_outputs(tmp_path):
    earlier = quick(PIECES, journal=tmp_path / "j")
    whole = PIECES.replace(integers=["n"])
    for result in (
        quick(whole, start=earlier),
        mt.with_surrogate(mt.nsga2, whole, max_calls=8, journal=tmp_path / "j"),
        mt.with_surrogate(mt.nsga2, whole, max_calls=8, known=earlier.table),
    ):
        assert is_the_models_own(result) and "n is no whole number" in repr(result)


class Alloy:
    def __init__(self, density):
        self.density = density


class Finish(str, enum.Enum):  # noqa: UP042
    BARE = "bare"
    ZINC = "zinc"


def with_choices(*values):
    def model(x, c):
        weight = getattr(c, "density", None) or (c(1) if callable(c) else len(str(c)))
        return {"a": weight * x, "b": 1 - x + 1 / weight}

    return mt.Problem(model, {"x": (0, 1), "c": mt.OneOf(*values)}, ["a", "b"])


@pytest.mark.parametrize("others", [(7850, 4500), (4500, 2700), (2700, 7850)])
def test_a_change_in_any_one_choice_is_found(others, tmp_path):
    quick(with_choices(Alloy(7850), Alloy(2700)), journal=tmp_path / "j")
    same = with_choices(Alloy(7850), Alloy(2700))
    assert quick(same, journal=tmp_path / "j").new_calls <= CHECKS
    with pytest.raises(ValueError, match="different problem"):
        quick(with_choices(*map(Alloy, others)), journal=tmp_path / "j")


@pytest.mark.parametrize(
    "values",
    [
        (None, "zinc"),
        tuple(Finish),
        (lambda v: 2 * v, lambda v: 3 * v),
        ("none", 1, 22),
    ],
    ids=["None", "Enum", "lambdas", "mixed"],
)
def test_odd_choices_go_through_every_door(values, tmp_path):
    problem = with_choices(*values)
    first = quick(problem, journal=tmp_path / "j")
    assert all(any(c is v for v in values) for c in first.table["c"])
    assert quick(problem, journal=tmp_path / "j").new_calls <= CHECKS + 1
    rows = mt.read_journal(tmp_path / "j")
    for result in (
        quick(problem, start=first),
        quick(problem, start=rows),
        mt.wsfm(problem, [1, 1], front=first, pop_size=6, decision_generations=1),
        mt.with_surrogate(mt.nsga2, problem, max_calls=4, known=rows),
    ):
        assert is_the_models_own(result) and " of " not in "".join(result.notices[:-1])


def test_every_model_in_a_journal_is_checked(tmp_path):
    def with_s(factor):
        return line(
            lambda x: {"a": x, "b": 1 - x, "s": factor * x},
            constraints={"s": (None, 0.5)},
        )

    quick(line(lambda x: {"a": x, "b": 1 - x}), journal=tmp_path / "j")
    quick(with_s(0.001), journal=tmp_path / "j")
    with pytest.raises(ValueError, match="its model gave s = "):
        quick(with_s(1), journal=tmp_path / "j")


def test_an_unused_output_that_was_edited_is_not_replayed(tmp_path):
    quick(line(lambda x: {"a": x, "b": 1 - x, "cost": x}), journal=tmp_path / "j")
    edited = line(lambda x: {"a": x, "b": 1 - x, "cost": 2 * x})
    result = quick(edited, journal=tmp_path / "j")
    assert result.new_calls <= CHECKS and result.table["cost"].isna().all()
    assert "other values of cost" in repr(result)


@pytest.mark.parametrize("where", ["timeout", "pool"])
def test_another_process_has_the_modules_values_as_they_are_now(
    where, tmp_path, monkeypatch
):
    (tmp_path / f"rig_{where}.py").write_text(
        "LOAD = 1\nclass Plate:\n    thickness = 1\n"
        "def model(x):\n    return {'a': LOAD * x, 'b': Plate.thickness}\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    rig = importlib.import_module(f"rig_{where}")
    rig.LOAD = 1000
    rig.Plate.thickness = 5
    if where == "timeout":
        table = mt.evaluate(line(rig.model, timeout=30), [0.5])
    else:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            table = mt.evaluate(line(rig.model), [0.5], executor=pool)
    assert table.loc[0, ["a", "b"]].tolist() == [500, 5]


def test_a_masked_output_is_a_failure():
    problem = line(lambda x: {"a": np.ma.sqrt(x - 0.5), "b": x}, vectorized=True)
    table = mt.evaluate(problem, [[0.1], [0.75]])
    assert table["feasible"].tolist() == [False, True] and table["a"][1] == 0.5


def surrogate(problem, **options):
    return mt.with_surrogate(mt.nsga2, problem, **{"max_calls": 4} | options)


def typed_in(result):
    """A result's designs as a table that says nothing of where it came from."""
    return pd.DataFrame(result.table.to_dict("list"))


def test_one_column_does_not_serve_two_variables():
    tube = mt.Problem(
        lambda d, D: {"a": d, "b": D}, {"d": (1, 2), "D": (3, 4)}, ["a", "b"]
    )
    with pytest.raises(ValueError, match="one column for 'D'"):
        surrogate(tube, known=pd.DataFrame({"d": [1.5], "a": [1.5], "b": [3.5]}))


@pytest.mark.parametrize("keeps_attrs", [True, False])
def test_a_table_in_other_units_is_left_out(keeps_attrs):
    earlier = quick(BEAM)
    table = earlier.table if keeps_attrs else typed_in(earlier)
    result = surrogate(
        BEAM, known=table.assign(mass=table["mass"] / 1000), max_calls=10
    )
    assert is_the_models_own(result) and "its model gave mass = " in repr(result)


def test_a_table_that_was_printed_to_a_few_digits_is_used():
    table = typed_in(quick(BEAM)).map(lambda value: float(f"{value:.5g}"))
    result = surrogate(BEAM, known=table)
    assert len(result.info["evaluated"]) > len(table) and "left out" not in repr(result)


@pytest.mark.parametrize("seed", range(5))
def test_the_table_of_a_noisy_model_is_used(seed):
    rng = np.random.default_rng(seed)
    noisy = line(lambda x: {"a": x + rng.normal(0, 0.01), "b": 1 - x})
    table = typed_in(quick(noisy))
    assert "left out" not in repr(surrogate(noisy, known=table, max_calls=6))


@pytest.mark.parametrize("passed", ["table", "result"])
def test_small_rounds_add_up(passed):
    known = None
    for size in (3, 6, 9, 12):
        problem = BEAM.replace(constraints={}, version="mine")
        result = surrogate(problem, max_calls=3, known=known)
        assert len(result.info["evaluated"].drop_duplicates()) == size
        known = result if passed == "result" else result.info["evaluated"]


def test_the_surrogate_uses_another_methods_journal_and_resumes_its_own(tmp_path):
    quick(BEAM, journal=tmp_path / "j")
    paid = len(mt.read_journal(tmp_path / "j").drop_duplicates())
    first = surrogate(BEAM, journal=tmp_path / "j")
    assert first.new_calls == 4 and len(first.info["evaluated"]) == paid + 4
    quick(BEAM, journal=tmp_path / "j", seed=1)
    again = surrogate(BEAM, journal=tmp_path / "j")
    assert again.new_calls == 0 and again.table.equals(first.table)


def test_repeats_all_count_in_any_order():
    problem = line(lambda x: {"a": x, "b": 1 - x}, version="rig")
    rows = pd.DataFrame({"x": [0.5] * 3, "a": [0.49, 0.5, 0.51], "b": [0.5] * 3})
    forwards, backwards = (surrogate(problem, known=t) for t in (rows, rows[::-1]))
    assert forwards.table.equals(backwards.table) and "a ± 0.01" in repr(forwards)
    assert len(forwards.info["evaluated"]) == 7


def test_a_bad_row_is_named_and_the_others_are_used():
    variables = {"x": (0, 1), "t": mt.OneOf(0.1, 0.3, 0.5), "c": mt.OneOf("oak", "ash")}
    problem = mt.Problem(
        lambda x, t, c: {"a": x + t, "b": 1 - x}, variables, ["a", "b"]
    )
    rows = pd.DataFrame(
        {"x": [0.2, None, 0.4], "t": 0.1 + 0.2, "c": ["oak", "oak", "elm"]}
    )
    result = surrogate(problem, known=rows.assign(a=0.5, b=0.8))
    assert "x is empty or no number (first at row 1)" in repr(result)
    assert "c is none of its choices (first at row 2)" in repr(result)
    assert len(result.info["evaluated"].query("x == 0.2 and t == 0.3")) == 1


def test_a_start_from_the_journal_has_all_its_rows_whatever_the_cap(tmp_path):
    earlier = mt.nsga2(BEAM, pop_size=20, generations=20, journal=tmp_path / "j")
    rows = mt.read_journal(tmp_path / "j")
    result = mt.nsga2(
        BEAM, pop_size=20, start=rows, max_calls=40, journal=tmp_path / "j"
    )
    assert (result.f.min(axis=0) <= earlier.f.min(axis=0)).all()


def test_calls_that_ran_out_of_time_are_tried_again_with_more(tmp_path):
    slow = line(lambda x: time.sleep(0.6 * (x > 0.5)) or {"a": x, "b": 1 - x})
    for timeout, works in ((0.2, False), (0.2, False), (None, True), (None, True)):
        problem = slow.replace(timeout=timeout)
        table = mt.evaluate(problem, [[0.1], [0.9]], journal=tmp_path / "j")
        assert table["feasible"].tolist() == [True, works]
    assert len(mt.read_journal(tmp_path / "j")) == 3


def nudge(path, from_line, by):
    """Change the later designs by this share of their value."""
    lines = [json.loads(text) for text in path.read_text().splitlines()]
    for record in lines[from_line:]:
        record["x"]["d"] *= 1 - by
    path.write_text("".join(json.dumps(record) + "\n" for record in lines))


@pytest.mark.parametrize("name", METHODS)
def test_a_design_that_differs_in_its_last_bits_is_the_records_own(name, tmp_path):
    first = METHODS[name](BEAM, journal=tmp_path / "j")
    nudge(tmp_path / "j", 10, by=2e-16)
    again = METHODS[name](BEAM, journal=tmp_path / "j")
    # SQP can magnify the last bits into another design, late in a run.
    may_stray = "noise" in first.info
    assert again.new_calls <= (0.2 * first.calls if may_stray else 0)
    assert again.f == approx(first.f, rel=1e-4)
    assert again.table["d"].isin(mt.read_journal(tmp_path / "j")["d"]).all()


def test_small_values_in_a_wide_range_are_not_taken_for_each_other(tmp_path):
    wide = mt.Problem(lambda x: {"a": x, "b": -x}, {"x": (0, 1e6)}, ["a", "b"])
    mt.evaluate(wide, [1e-7], journal=tmp_path / "j")
    assert mt.evaluate(wide, [2e-7], journal=tmp_path / "j")["a"][0] == 2e-7


def test_a_replay_that_leaves_the_record_says_so_and_the_surrogate_stays_on_it(
    tmp_path,
):
    mt.control_function(BEAM, minimize="cost", journal=tmp_path / "j")
    nudge(tmp_path / "j", 40, by=1e-8)
    again = mt.control_function(BEAM, minimize="cost", journal=tmp_path / "j")
    assert "left the path" in repr(again) and "start=" in repr(again)
    surrogate(BEAM, max_calls=18, journal=tmp_path / "k")
    nudge(tmp_path / "k", 8, by=1e-8)
    assert surrogate(BEAM, max_calls=18, journal=tmp_path / "k").new_calls == 0


def test_a_resumed_run_says_no_more_than_a_fresh_one(tmp_path):
    quick(BEAM, journal=tmp_path / "j", max_calls=15)
    quick(BEAM, journal=tmp_path / "j", seed=1)
    assert quick(BEAM, journal=tmp_path / "j").notices == quick(BEAM).notices


def test_a_noisy_model_resumes_the_journal_that_began_with_a_typo(tmp_path):
    with pytest.raises(AttributeError):
        quick(line(lambda x: x.oops), journal=tmp_path / "j")
    rng = np.random.default_rng(0)
    mended = line(lambda x: {"a": x + rng.normal(0, 1e-6), "b": 1 - x})
    first, again = (quick(mended, journal=tmp_path / "j") for _ in range(2))
    assert again.table.equals(first.table) and again.new_calls <= 3 + CHECKS


@pytest.mark.parametrize("cap", [150, 200, 450])
def test_a_vectorised_model_that_raises_resumes_to_the_same_result(cap, tmp_path):
    def model(x):
        if (x > 0.95).any():
            raise RuntimeError("diverged")
        return {"a": x, "b": 1 - x}

    problem = line(model, vectorized=True)
    runs = [mt.nsga2(problem, max_calls=cap, journal=tmp_path / "j") for _ in range(3)]
    assert runs[0].new_calls == cap
    assert all(run.new_calls <= checks_on(cap) for run in runs[1:])
    assert all(run.table.equals(runs[0].table) for run in runs)


@pytest.mark.parametrize("timeout", [None, 30])
def test_a_broken_model_is_not_run_on_the_whole_queue(timeout, tmp_path):
    def model(x):
        (tmp_path / str(x)).touch()
        with suppress(FileExistsError):
            (tmp_path / "first").mkdir()
            time.sleep(1)  # The other worker must not run on and on meanwhile.
        return lenght  # noqa: F821

    before = set(psutil.Process().children())
    with ThreadPoolExecutor(2) as pool, pytest.raises(NameError):
        mt.nsga2(line(model, timeout=timeout), pop_size=200, executor=pool)
    assert len(list(tmp_path.iterdir())) < 40
    assert set(psutil.Process().children()) <= before


def test_predictions_are_never_journalled(tmp_path):
    mt.with_surrogate(partial(mt.nsga2, journal=tmp_path / "j"), BEAM, max_calls=10)
    assert len(mt.read_journal(tmp_path / "j")) == 10


def test_a_file_system_without_locks_gets_a_warning(tmp_path, monkeypatch, caplog):
    def cannot(*arguments):
        raise portalocker.LockException(OSError(38, "Function not implemented"))

    monkeypatch.setattr(portalocker, "lock", cannot)
    assert (
        quick(BEAM, journal=tmp_path / "j").calls == 40 and "cannot lock" in caplog.text
    )


def test_a_logarithm_of_an_integer_is_not_ignored_in_silence():
    assert "no effect on the integer n" in repr(
        quick(PIECES.replace(integers="n", log="n"))
    )


def test_a_surrogates_journal_of_version_2_resumes(root, tmp_path):
    stored = root / "tests/data/journal_v2_stand_in.jsonl"
    (tmp_path / "j").write_bytes(stored.read_bytes())
    result = surrogate(BEAM, max_calls=14, journal=tmp_path / "j")
    assert result.calls == 14 and result.new_calls <= checks_on(14)
    assert result.info["evaluated"]["mass"].tolist() == approx(
        mt.read_journal(stored)["mass"].tolist()
    )


def test_a_stored_version_3_journal_opens_and_replays(root, tmp_path):
    (tmp_path / "j").write_bytes((root / "tests/data/journal_v3.jsonl").read_bytes())
    stored = mt.read_journal(tmp_path / "j")
    assert (
        stored["x"].tolist() == [0.5, 0.25, 0.99] and stored["error"].notna().sum() == 1
    )
    run = []

    def model(x):
        run.append(x)
        return {"a": x, "b": 1 - x} if x < 0.9 else None

    problem = line(model, version="mesh 3")
    assert mt.evaluate(problem, stored, journal=tmp_path / "j")["a"].equals(stored["a"])
    assert run == [0.5, 0.99]  # A record with no version is checked, a failure retried.


@pytest.mark.skipif(pd.__version__ < "3", reason="They hold tables of pandas 3.")
def test_results_that_an_earlier_release_pickled_load_and_serve(root):
    results = pickle.loads((root / "tests/data/results_7792760.pickle").read_bytes())
    assert results["best"].certificate.pareto and results["best"].x[0] == approx(
        [35, 200], abs=0.01
    )
    for result in results.values():
        fresh = mt.evaluate(result.problem, result)[result.problem.objectives]
        assert repr(result) and fresh.to_numpy() == approx(result.f)
        assert quick(result.problem, start=result).calls < 42
    more = surrogate(beam(BEAM.model), known=results["stand-in"], max_calls=8)
    assert len(more.info["evaluated"]) > 10 and "left out" not in repr(more)


@pytest.mark.skipif(pd.__version__ < "3", reason="They hold tables of pandas 3.")
def test_suggestions_and_interviews_that_an_earlier_release_pickled_load(root):
    stored = pickle.loads((root / "tests/data/objects_6a0384c.pickle").read_bytes())
    step, talk = stored["suggestions"], stored["interview"]
    assert len(step.table) == 4 and "4 designs to run next" in repr(step)
    again = mt.choose(talk.ranking, talk.weights, maximize=["range"])
    assert again.index[0] == talk.ranking.index[0] and repr(talk)
    newer = quick(BEAM.replace(version="2"), start=stored["front"])
    assert "their model's version is '1'" in repr(newer)


@pytest.mark.skipif(pd.__version__ < "3", reason="They hold tables of pandas 3.")
def test_pickled_suggestions_predict_if_they_kept_their_runs(root):
    step = pickle.loads((root / "tests/data/suggestions_0.3.0.pickle").read_bytes())
    assert step.predict([40, 5])["expected mass"][0] == approx(2, rel=0.01)
    assert list(step.suspects.index) == [7]

    stored = pickle.loads((root / "tests/data/objects_6a0384c.pickle").read_bytes())
    assert stored["suggestions"].suspects.empty
    with pytest.raises(ValueError, match="earlier release"):
        stored["suggestions"].plot()


@pytest.mark.skipif(pd.__version__ < "3", reason="They hold tables of pandas 3.")
def test_every_stored_pickle_loads_before_mootools_is_imported(root):
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')))"
    for path in sorted((root / "tests/data").glob("*.pickle")):
        subprocess.run([sys.executable, "-c", code, path], check=True)


def test_a_page_that_an_earlier_release_pickled_can_be_saved(root, tmp_path):
    page = pickle.loads((root / "tests/data/page_c936655.pickle").read_bytes())
    page.save(tmp_path / "page.html")
    assert "payload" in (tmp_path / "page.html").read_text("utf-8")


def test_a_surrogates_journal_of_version_3_resumes(root, tmp_path):
    stored = root / "tests/data/journal_v3_surrogate.jsonl"
    (tmp_path / "j").write_bytes(stored.read_bytes())
    options = {"minimize": "cost", "max_calls": 14, "journal": tmp_path / "j"}
    result = mt.with_surrogate(mt.control_function, BEAM, **options)
    # One call checks the model, and one the design that is to be certified.
    assert (result.calls, result.new_calls) == (14, 2)
