"""How far the notebooks' numbers may drift on another processor.

Words must match exactly, and so must every verdict. A computed number may move by one
in its last digit, a count by `count_tolerance`, and any number or figure by what
notebooks/tolerances.json allows it. `measure_drift.py` writes that file.
"""

import json
from functools import cache

import numpy as np

from mootools.report.collection import ROOT
from mootools.report.text import GAP, NUMBER

FILE = ROOT / "notebooks/tolerances.json"
FIGURE_TOLERANCE = 0.01  # Of an axis's span, which is about the width of a marker.


def count_tolerance(count):
    """A count of runs, designs or calls can move by a rare event that no trial saw."""
    return 2 + 0.1 * abs(count)


@cache
def measured():
    """By notebook, and by "CELL ID/NUMBER OF THE OUTPUT", what was measured there."""
    return json.loads(FILE.read_bytes()) if FILE.is_file() else {}


def value(number):
    return np.nan if number == GAP else float(number.replace(",", ""))


def text_of(output):
    data = output.get("data", {})
    return "".join(data.get("text/markdown", data.get("text/plain", "")))


def forgiven(new, old, digits, entry, faults):
    """The new text, with each old number put back if the new one is close enough.

    `digits` has the size of each computed number's last digit, which is 0 for a count.
    """
    old_numbers = enumerate(NUMBER.findall(old))

    def restore(match):
        i, before = next(old_numbers, (None, match[0]))
        if GAP in (before, match[0]):
            return before if entry.get("gaps") else match[0]
        tolerance = entry.get(str(i), 0)
        if str(i) in digits:
            tolerance += digits[str(i)] or count_tolerance(value(before))
        if abs(value(match[0]) - value(before)) <= tolerance:
            return before
        faults.append(f"DRIFT: {match[0]} is not within {tolerance:.3g} of {before}")
        return match[0]

    return NUMBER.sub(restore, new)


def figure_shift(new, old):
    """The furthest that a series of a figure has moved, as a share of an axis."""
    if len(new) != len(old):
        return np.inf
    shifts = [0.0]
    for lines in zip(new, old):
        # For each axis: three places of the series, and the span of the axis.
        now, before = (np.array(line.split(), float).reshape(-1, 4) for line in lines)
        shifts.append((np.abs(now - before)[:, :3] / before[:, 3:]).max())
    return max(shifts)


def forgive(new, old, entry):
    """Put the old numbers into the new output where it may differ; list the others."""
    faults = []
    metadata = old.get("metadata", {})
    if "plotted" in metadata:
        plotted = new.get("metadata", {}).get("plotted", [])
        shift = figure_shift(plotted, metadata["plotted"])
        tolerance = FIGURE_TOLERANCE + entry.get("figure", 0)
        if shift > tolerance:
            faults.append(
                f"DRIFT: a series of the figure moved by {shift:.3f} of its axis, "
                f"more than {tolerance:.3f}"
            )
    elif "tolerances" in metadata:
        for kind, text in new.get("data", {}).items():
            before = "".join(old["data"].get(kind, ""))
            digits = metadata["tolerances"]
            new["data"][kind] = forgiven("".join(text), before, digits, entry, faults)
    return list(dict.fromkeys(faults))
