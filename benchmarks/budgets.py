"""Targets in seconds and bytes."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from common import against, as_table, timed

import mootools as mt

# Linux's own count of the peak, in kB. getrusage would include the parent's memory.
PRINT_PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
MOST_MEGABYTES = 1000


def measured(work: str, code: str, limit: float) -> dict[str, str]:
    """A row with the time and memory of some code in a fresh process, start-up too."""
    command = [sys.executable, "-c", f"import mootools as mt\n{code}\n{PRINT_PEAK}"]
    seconds, output = timed(subprocess.check_output, command)
    megabytes = int(output.split()[-1]) / 1024
    met = seconds <= limit and megabytes < MOST_MEGABYTES
    return {
        "work": work,
        "seconds": f"{seconds:.1f}",
        "peak MB": f"{megabytes:.0f}",
        "target": against(f"{limit} s, 1 GB", met),
    }


def augusto() -> str:
    """The times that the first paper gives for its own computer."""
    ship = mt.problems.bulk_carrier()
    rng = np.random.default_rng(0)

    def random_ships() -> None:
        for _ in range(120):
            mt.evaluate(ship, rng.uniform(ship.lower, ship.upper, (100_000, 6)))

    bowls = mt.problems.quadratics()
    weights = rng.dirichlet([1, 1], 50)
    works = {
        "12 million random ships": random_ships,
        "quadratics, the control function as published": lambda: mt.control_function(
            bowls, minimize="f3", form="published"
        ),
        "quadratics, 50 weighted sums": lambda: mt.weighted_sum(
            bowls, weights, starts=1
        ),
        "quadratics, NSGA-II, 50 × 177": lambda: mt.nsga2(
            bowls, form="published", pop_size=50, generations=177
        ),
    }
    seconds = {
        name: min(timed(work)[0] for _ in range(2)) for name, work in works.items()
    }
    return as_table(
        [{"work": name, "seconds": f"{s:.3g}"} for name, s in seconds.items()]
    )


def table() -> str:
    """The command on a million rows."""
    scattered = np.abs(np.random.default_rng(0).normal(size=(1_000_000, 3)))
    on_sphere = scattered / np.linalg.norm(scattered, axis=1, keepdims=True)
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "designs.csv")
        arguments = ["choose", str(path), "--minimize", "a", "b", "c"]
        code = f"from mootools._command import main; main({arguments!r})"
        for shape, f in (("scattered", scattered), ("all non-dominated", on_sphere)):
            designs = pd.DataFrame(f, columns=["a", "b", "c"])
            designs = designs.rename(index="design {}".format)
            designs.to_csv(path, index_label="name", float_format="%.9g")
            work = f"`mootools choose`, 1,000,000 rows of CSV, {shape}"
            rows.append(measured(work, code, 5))
    return as_table(rows)
