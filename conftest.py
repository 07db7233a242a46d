"""Strict nbval, with each computed number held to its tolerance in tests/drift.py.

Words must match exactly, and so must numbers that have no tolerance. nbval does not
look at images, so the numbers behind each figure are compared here too.
"""

import copy
import os

import drift
import last_bit
import matplotlib
import pandas as pd
import pytest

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
        os.environ.update(last_bit.environment(config.option.last_bit, folder))
    for cell in cells:
        cell.compare_outputs = with_tolerances(cell)


def with_tolerances(cell):
    """nbval's comparison of a cell's outputs, made to allow what may drift."""
    strict = cell.compare_outputs
    entries = drift.measured().get(f"{cell.path.parent.name}/{cell.path.stem}", {})

    def compare(fresh, stored, **options):
        fresh = copy.deepcopy(fresh)
        faults = []
        for i, (new, old) in enumerate(zip(fresh, stored)):
            faults += drift.forgive(new, old, entries.get(f"{cell.cell['id']}/{i}", {}))
        same = strict(fresh, stored, **options)
        cell.comparison_traceback[:0] = faults
        return same and not faults

    return compare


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
