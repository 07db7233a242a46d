"""Strict nbval, with each computed number held to the tolerance that is stated for it.

Words must match exactly, and so must numbers that have no tolerance. nbval does not
look at images, so the numbers behind each figure are compared here too.
"""

import copy
import os

import matplotlib
import numpy as np
import pandas as pd
import pytest

from mootools.report.text import GAP, NUMBER

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MOOTOOLS_PROGRESS="0")
matplotlib.use("agg")  # The tests open no windows.


def pytest_addoption(parser):
    parser.addoption(
        "--last-bit",
        type=int,
        metavar="N",
        help="validate with the last bit of the models' outputs moved, by pattern N",
    )


@pytest.fixture(scope="session")
def root(request):
    return request.config.rootpath


def pytest_collection_modifyitems(config, items):
    cells = [item for item in items if hasattr(item, "compare_outputs")]
    if not cells:
        return
    folder = config._tmp_path_factory.mktemp("validation")
    os.environ["MOOTOOLS_OUTPUT"] = str(folder)
    if config.option.last_bit is not None:
        move_last_bit(config.option.last_bit, config.rootpath, folder)
    for cell in cells:
        cell.compare_outputs = with_tolerances(cell)


def move_last_bit(pattern, root, folder):
    """Have every kernel, and every worker of its pools, move the last bit."""
    script = str(root / "tests" / "last_bit.py")
    install = f"import runpy; runpy.run_path({script!r})['install']({pattern})"
    (folder / "startup.py").write_text(install, "utf-8")
    os.environ["PYTHONSTARTUP"] = str(folder / "startup.py")

    in_workers = f"import sys\nif '--multiprocessing-fork' in sys.orig_argv: {install}"
    (folder / "sitecustomize.py").write_text(in_workers, "utf-8")
    paths = [os.environ.get("PYTHONPATH"), str(folder)]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))


def with_tolerances(cell):
    """nbval's comparison of a cell's outputs, made to allow what they say may drift."""
    strict = cell.compare_outputs

    def compare(fresh, stored, **options):
        fresh = copy.deepcopy(fresh)
        faults = []
        for new, old in zip(fresh, stored):
            metadata = old.get("metadata", {})
            if "tolerances" in metadata:
                for kind, text in new.get("data", {}).items():
                    before = old["data"].get(kind, "")
                    new["data"][kind] = forgiven(text, before, metadata, faults)
            if "plotted" in metadata:
                plotted = new.get("metadata", {}).get("plotted", [])
                faults += moved(plotted, metadata["plotted"], metadata["tolerance"])
        same = strict(fresh, stored, **options)
        cell.comparison_traceback[:0] = list(dict.fromkeys(faults))
        return same and not faults

    return compare


def forgiven(new, old, metadata, faults):
    """The new text, with each old number put back if the new one is close enough."""
    tolerances = metadata["tolerances"]
    old_numbers = enumerate(NUMBER.findall(old))

    def restore(match):
        i, before = next(old_numbers, (None, ""))
        if GAP in (before, match[0]):
            return before if metadata.get("gaps") else match[0]
        if str(i) not in tolerances:
            return match[0]
        tolerance = tolerances[str(i)]
        drift = float(match[0].replace(",", "")) - float(before.replace(",", ""))
        if abs(drift) <= tolerance:
            return before
        faults.append(f"DRIFT: {match[0]} is not within {tolerance} of {before}")
        return match[0]

    return NUMBER.sub(restore, new)


def moved(new, old, tolerance):
    """A message for each series of a figure that has moved too far along an axis."""
    if len(new) != len(old):
        return [f"DRIFT: the figure has {len(new)} series, not {len(old)}"]
    faults = []
    for i, lines in enumerate(zip(new, old)):
        # For each axis: three places of the series, and the span of the axis.
        now, before = (np.array(line.split(), float).reshape(-1, 4) for line in lines)
        shift = (np.abs(now - before)[:, :3] / before[:, 3:]).max()
        if shift > tolerance:
            faults.append(
                f"DRIFT: series {i} of the figure moved by {shift:.3f} of its axis, "
                f"more than {tolerance}"
            )
    return faults


@pytest.fixture
def saved(tmp_path):
    def save(content, name="designs.csv"):
        (tmp_path / name).write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path / name

    return save


@pytest.fixture
def clean():
    """A small table of designs, as it should be read from any file."""
    return pd.DataFrame(
        {
            "name": ["Écrin", "Bolt", "Ciel", "Dart"],
            "cost": [1200.5, 2750, 3000, 8800],
            "range": [14, 39.25, 20, 61],
        }
    )
