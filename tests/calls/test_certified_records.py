"""A certificate needs more than a check that was made at another design."""

from functools import partial

import pytest

import mootools as mt


def plain(x, y):
    return {"a": x + y, "b": 1 - x + y, "c": (x - 0.2) ** 2}


def edited(x, y):
    return {"a": x + y + 5 * (x < 0.4), "b": 1 - x + y, "c": (x - 0.2) ** 2}


def rewritten(x, y):
    return {"a": y + x, "b": 1 - x + y, "c": (x - 0.2) ** 2}


PROBLEM = mt.Problem(plain, dict.fromkeys("xy", (0, 1)), ["a", "b"])
SEARCHES = [
    partial(mt.control_function, minimize="c"),
    partial(mt.with_surrogate, mt.control_function, minimize="c", max_calls=30),
]


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("model, holds", [(edited, False), (rewritten, True)])
def test_the_certified_design_is_run_again(search, model, holds, tmp_path):
    journal = tmp_path / "calls.jsonl"
    assert search(PROBLEM, journal=journal).certificate.pareto
    changed = PROBLEM.replace(model=model)
    if holds:
        again = search(changed, journal=journal)
        assert again.certificate.pareto and again.new_calls <= 2
    else:
        with pytest.raises(ValueError, match="its model gave a = "):
            search(changed, journal=journal)
