"""Validation allows what another processor does, and no more."""

import subprocess
import sys

import drift
import numpy as np
import pytest
from last_bit import moved
from measure_drift import allowances, outputs

from mootools._command.reproduce.planning import select
from mootools.report.text import about, unmark


def test_each_pattern_moves_most_values_by_one_bit_and_always_alike():
    values = np.random.default_rng(0).normal(size=(1000, 3))
    first = moved(values, 1)
    assert (np.abs(first - values) <= np.abs(np.spacing(values))).all()
    assert 0.6 < (first != values).mean() < 0.73
    assert (first != moved(values, 2)).mean() > 0.6
    assert (moved(values[::-1], 1) == first[::-1]).all()


def test_once_installed_it_moves_what_a_method_sees(root):
    script = """
import last_bit, mootools as mt, numpy as np
beam, x = mt.problems.cantilever(), np.linspace([20, 200], [50, 900], 50)
before = mt.evaluate(beam, x)["mass"]
last_bit.install(1)
assert 0 < (mt.evaluate(beam, x)["mass"] / before - 1).abs().max() < 1e-15
"""
    subprocess.run([sys.executable, "-c", script], cwd=root / "tests", check=True)


def said(mass, error, answers, verdict="agrees"):
    text, digits = unmark(
        f"| {verdict} | {about(mass, 5)} | {about(error)} | {about(answers)} of 60 |"
    )
    return {"data": {"text/markdown": text}, "metadata": {"tolerances": digits}}


@pytest.mark.parametrize(
    "new, passes",
    [
        (said(1.5106, 0.112, 59), True),
        (said(1.5120, 0.100, 60), False),  # A wrong constant in a model.
        (said(1.5105, 0.200, 60), False),
        (said(1.5105, 0.100, 40), False),
        (said(1.5105, 0.100, 60, "differs"), False),
    ],
)
def test_only_what_was_seen_to_drift_may_and_any_count_a_little(new, passes):
    old = said(1.5105, 0.100, 60)
    entry = allowances(old, [said(1.5105, 0.104, 60), said(1.5105, 0.099, 60)])
    faults = drift.forgive(new, old, entry)
    assert (not faults and drift.text_of(new) == drift.text_of(old)) == passes


def test_every_tolerance_belongs_to_an_output():
    notebooks = select([])
    for name, entries in drift.measured().items():
        assert entries.keys() <= outputs(notebooks[name]).keys(), name
