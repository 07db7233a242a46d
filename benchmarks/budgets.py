"""Targets in seconds and bytes."""

import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from common import against, as_table, timed

import mootools as mt

# Linux's own count of the peak, in kB. getrusage would include the parent's memory.
PRINT_PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
MOST_MEGABYTES = 1000
CALL_SECONDS = 0.02  # Long enough that the pool's own overhead does not count.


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


def wnnc() -> str:
    """The third paper's methods on its largest example."""
    gearbox = "mt.problems.gearbox()"
    by_sqp = f"mt.nnc({gearbox}, divisions=50)"
    by_ga = f"mt.nnc({gearbox}, divisions=50, solver='ga')"
    archive = f"mt.epsilon_moga({gearbox}, generations=50_000)"
    return as_table(
        [
            measured("WNNC, gearbox, m = 50, SQP", by_sqp, 20),
            measured("WNNC, gearbox, m = 50, GA", by_ga, 60),
            measured("ε-MOGA, gearbox, 50,000 iterations", archive, 20),
        ]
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


def growth() -> str:
    """How time and memory grow with the length of a run."""
    problem = mt.problems.zdt1()
    rows = []
    for generations in (300, 3000):
        runs = [timed(mt.nsga2, problem, generations=generations) for _ in range(3)]
        tracemalloc.start()
        mt.nsga2(problem, generations=generations)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        rows.append(
            {
                "work": f"NSGA-II, ZDT1, 100 × {generations}",
                "seconds": f"{min(seconds for seconds, _ in runs):.3f}",
                "peak MB allocated": f"{peak / 1e6:.2f}",
            }
        )
    return as_table(rows)


def parallel() -> str:
    """What eight threads gain on a model that sleeps."""
    ship = mt.problems.bulk_carrier()

    def slow(**variables: float) -> dict[str, Any]:
        time.sleep(CALL_SECONDS)
        return ship.model(**variables)

    problem = ship.replace(model=slow, vectorized=False)
    cases: list[tuple[str, Any, dict[str, Any], int]] = [
        (
            "NSGA-II, ship, 100 × 15",
            mt.nsga2,
            {"form": "published", "generations": 15},
            6,
        ),
        ("control function, ship", mt.control_function, {"minimize": "voyage_cost"}, 3),
    ]
    rows = []
    for work, method, options, target in cases:
        alone, expected = timed(method, problem, **options)
        with ThreadPoolExecutor(8) as pool:
            together, result = timed(method, problem, executor=pool, **options)
        met = alone / together >= target and result.table.equals(expected.table)
        rows.append(
            {
                "work, 20 ms a call": work,
                "1 worker, s": f"{alone:.1f}",
                "8 workers, s": f"{together:.1f}",
                "ratio": f"{alone / together:.1f}",
                "target": against(f"{target}×, same result", met),
            }
        )
    return as_table(rows)
