"""Strict nbval, with each computed number held to the tolerance that its notebook states.

Words must match exactly, and so must numbers, except those to which `about` or a table gave a tolerance.
nbval does not look at images, so the numbers behind each figure are compared here too.
"""

import copy
import os

import numpy as np
import pytest

from mootools.report.text import NUMBER

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MOOTOOLS_PROGRESS="0")


@pytest.fixture(scope="session")
def root(request):
    return request.config.rootpath


def pytest_collection_modifyitems(config, items):
    cells = [item for item in items if hasattr(item, "compare_outputs")]
    if cells:
        os.environ["MOOTOOLS_OUTPUT"] = str(config._tmp_path_factory.mktemp("validation"))
    for cell in cells:
        cell.compare_outputs = with_tolerances(cell)


def with_tolerances(cell):
    strict = cell.compare_outputs

    def compare(fresh, stored, **options):
        fresh, faults = copy.deepcopy(fresh), []
        for new, old in zip(fresh, stored):
            metadata = old.get("metadata", {})
            for kind in new.get("data", {}) if "tolerances" in metadata else []:
                new["data"][kind] = forgiven(
                    new["data"][kind], old["data"].get(kind, ""), metadata["tolerances"], faults
                )
            if "plotted" in metadata:
                faults += moved(
                    new.get("metadata", {}).get("plotted", []), metadata["plotted"], metadata["tolerance"]
                )
        same = strict(fresh, stored, **options)
        cell.comparison_traceback[:0] = list(dict.fromkeys(faults))
        return same and not faults

    return compare


def forgiven(new, old, tolerances, faults):
    """The new text, with the old number put back wherever the new one is within its tolerance."""
    numbers = enumerate(NUMBER.findall(old))

    def restore(match):
        i, before = next(numbers, (None, ""))
        if str(i) in tolerances:
            if abs(float(match[0].replace(",", "")) - float(before.replace(",", ""))) <= tolerances[str(i)]:
                return before
            faults.append(f"DRIFT: {match[0]} is not within {tolerances[str(i)]} of {before}")
        return match[0]

    return NUMBER.sub(restore, new)


def moved(new, old, tolerance):
    if len(new) != len(old):
        return [f"DRIFT: the figure has {len(new)} series, not {len(old)}"]
    faults = []
    for i, rows in enumerate(zip(new, old)):
        now, before = (np.array(row.split(), dtype=float).reshape(-1, 4) for row in rows)
        if (shift := (np.abs(now - before)[:, :3] / before[:, 3:]).max()) > tolerance:
            faults.append(
                f"DRIFT: series {i} of the figure moved by {shift:.3f} of its axis, more than {tolerance}"
            )
    return faults
