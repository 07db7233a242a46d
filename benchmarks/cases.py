"""Smooth problems with their truths, in the form of the comparison notebook's."""

import sys
from functools import cache

import numpy as np
import pandas as pd
import standard

import mootools as mt
from mootools.report.collection import ROOT

sys.path.append(str(ROOT / "notebooks/comparison"))
import harness  # noqa: E402

BUILT_IN = ["cantilever", "I-beam", "gearbox", "ship"]
# The default methods' calls were tuned on these, and not on the others.
TUNED_ON = [*BUILT_IN, "BNH", "SRN", "TNK", "OSY", "CTP1", "ZDT1", "ZDT2", "DTLZ2"]
TUNED_ON += ["welded beam", "two-bar truss"]
OTHERS = ["Fonseca-Fleming", "four-bar truss", "CONSTR", "disc brake"]
OTHERS += ["pressure vessel", "coil spring", "Murata-Ishibuchi", "quartic"]


@cache
def case(name: str) -> harness.Case:
    """The front's first row is the pick by weights."""
    if name in BUILT_IN:
        return harness.built_in_cases()[name]
    known = standard.case(name)
    weights = harness.weights_of(known.problem)
    imbalance = np.ptp(mt.stress(1 - known.front, weights), axis=1)
    thinned = known.front[:: 1 + len(known.front) // 1000]
    ends = known.front[[*known.front.argmin(axis=0), *known.front.argmax(axis=0)]]
    scaled = np.vstack([known.best, known.front[imbalance.argmin()], ends, thinned])
    table = pd.DataFrame(
        known.low + known.span * scaled, columns=known.problem.objectives
    )
    return harness.Case(known.problem, "c", table[1:], table[:1])
