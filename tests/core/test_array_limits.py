"""One limit on an array limits each of its entries, wherever a problem is taken."""

import numpy as np
import pytest
from every_method import BEAM, METHODS
from pytest import approx

import mootools as mt

ENTRIES = {f"stress[{i}]": (None, 300) for i in range(3)}


def stations(d, L):
    outputs = BEAM.model(d, L)
    return outputs | {"stress": np.multiply.outer([0.5, 1, 0.2], outputs["stress"])}


WHOLE = BEAM.replace(model=stations, constraints={"stress": (None, 300)})
BY_ENTRY = WHOLE.replace(constraints=ENTRIES)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_each_method_gives_what_it_does_for_the_entries(method):
    assert method(WHOLE).table.equals(method(BY_ENTRY).table)


def test_an_entry_may_have_a_tighter_limit_of_its_own():
    limits = {"stress[2]": (None, 30), "stress": (None, 300)}
    lightest = mt.anchors(WHOLE.replace(constraints=limits)).table.iloc[0]
    assert lightest["stress[1]"] == approx(150)


def test_a_design_fails_if_one_entry_is_no_number():
    def model(d, L):
        return BEAM.model(d, L) | {"stress": [1, np.nan if d > 30 else 1]}

    problem = WHOLE.replace(model=model, vectorized=False)
    feasible = mt.evaluate(problem, [[20, 200], [40, 200]])["feasible"]
    assert feasible.tolist() == [True, False]


def test_a_journal_resumes(tmp_path):
    options = {"pop_size": 10, "generations": 3, "journal": tmp_path / "calls.jsonl"}
    problem = WHOLE.replace(version="1")
    first, again = (mt.nsga2(problem, **options) for _ in range(2))
    assert again.new_calls == 0 and again.table.equals(first.table)


def test_the_surrogate_fits_each_entry():
    known = mt.evaluate(
        WHOLE, np.random.default_rng(0).uniform(20, 50, (8, 2)) * [1, 10]
    )
    for run in (
        lambda p: mt.with_surrogate(mt.min_max, p, max_calls=16),
        lambda p: mt.with_surrogate(mt.min_max, p, max_calls=8, known=known),
        lambda p: mt.suggest(mt.min_max, p, known=known),
    ):
        assert run(WHOLE).table.equals(run(BY_ENTRY).table)


def test_pymoo_and_compare_see_the_worst_entry():
    g = mt.to_pymoo(WHOLE).evaluate(np.array([[10.0, 200]]), return_values_of=["G"])
    assert g[0] == approx([BEAM.model(10, 200)["stress"] / 300 - 1])
    options = {"budgets": [200], "seeds": 1, "front": mt.nnc(WHOLE, divisions=5)}
    whole, by_entry = (
        mt.compare({"": mt.nsga2}, p, **options) for p in (WHOLE, BY_ENTRY)
    )
    assert whole.equals(by_entry)
