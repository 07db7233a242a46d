"""Moves the last bit of every model's outputs, as another processor's arithmetic would.

`pytest --last-bit N` has each notebook's kernel call `install` as it starts. Whether an
output goes up, goes down or stays depends only on its value and on the pattern N, so a
model still gives the same outputs whenever it is given the same design.
"""

import os

import numpy as np

from mootools._calls import calling

MULTIPLIER = 0x9E3779B97F4A7C15  # Of Fibonacci hashing, which mixes the bits well.


def moved(values, pattern):
    """The values, each moved to a neighbouring float or left. A zero stays exact."""
    values = np.ascontiguousarray(values)
    multiplier = np.uint64(MULTIPLIER * (2 * pattern + 1) % 2**64)
    mixed = (values.view(np.uint64) * multiplier) >> np.uint64(40)
    steps = (mixed % np.uint64(3)).astype(np.int64) - 1
    neighbours = (values.view(np.int64) + steps).view(float)
    return np.where(np.isfinite(values) & (values != 0), neighbours, values)


def install(pattern):
    """From now on, move the outputs of every call that this process makes."""
    as_outcome = calling._as_outcome

    def as_moved_outcome(*arguments):
        outcome = as_outcome(*arguments)
        if outcome.values is not None:
            outcome.values = moved(outcome.values, pattern)
        return outcome

    calling._as_outcome = as_moved_outcome


def environment(pattern, folder):
    """The settings that make every kernel, and every worker of its pools, `install`."""
    code = f"import runpy; runpy.run_path({__file__!r})['install']({pattern})"
    (folder / "startup.py").write_text(code, "utf-8")
    in_workers = f"import sys\nif '--multiprocessing-fork' in sys.orig_argv: {code}"
    (folder / "sitecustomize.py").write_text(in_workers, "utf-8")
    paths = filter(None, [os.environ.get("PYTHONPATH"), str(folder)])
    return {
        "PYTHONSTARTUP": str(folder / "startup.py"),
        "PYTHONPATH": os.pathsep.join(paths),
    }
