"""Targets in seconds and bytes. Each is measured in a fresh process, start-up included."""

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

COLUMNS = ["work", "seconds", "peak MB", "target"]
# Linux's own count; getrusage would include the memory of the parent.
PEAK = "print([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"


def measured(work: str, code: str, limit: float) -> list[str]:
    command = [sys.executable, "-c", f"import mootools as mt\n{code}\n{PEAK}"]
    seconds, output = timed(subprocess.check_output, command)
    megabytes = int(output.split()[-1]) / 1024
    return [
        work,
        f"{seconds:.1f}",
        f"{megabytes:.0f}",
        against(f"{limit} s, 1 GB", seconds <= limit and megabytes < 1000),
    ]


def wnnc() -> str:
    cases = [
        ("WNNC, gearbox, m = 50, SQP", "mt.nnc(mt.problems.gearbox(), divisions=50)", 20),
        ("WNNC, gearbox, m = 50, GA", "mt.nnc(mt.problems.gearbox(), divisions=50, solver='ga')", 60),
        (
            "ε-MOGA, gearbox, 50,000 iterations",
            "mt.epsilon_moga(mt.problems.gearbox(), generations=50_000)",
            20,
        ),
    ]
    return as_table(COLUMNS, [measured(*case) for case in cases])


def table() -> str:
    rows, f = [], np.abs(np.random.default_rng(0).normal(size=(1_000_000, 3)))
    shapes = {"scattered": f, "all non-dominated": f / np.linalg.norm(f, axis=1, keepdims=True)}
    with TemporaryDirectory() as folder:
        path = Path(folder, "designs.csv")
        for shape, values in shapes.items():
            designs = pd.DataFrame(values, columns=list("abc")).rename(index="design {}".format)
            designs.to_csv(path, index_label="name", float_format="%.9g")
            code = (
                f"from mootools._command import main; main(['choose', {str(path)!r}, '--minimize', *'abc'])"
            )
            rows.append(measured(f"`mootools choose`, 1,000,000 rows of CSV, {shape}", code, 5))
    return as_table(COLUMNS, rows)


def growth() -> str:
    rows = []
    for generations in (300, 3000):
        seconds = min(timed(mt.nsga2, mt.problems.zdt1(), generations=generations)[0] for _ in range(3))
        tracemalloc.start()
        mt.nsga2(mt.problems.zdt1(), generations=generations)
        rows.append(
            [
                f"NSGA-II, ZDT1, 100 × {generations}",
                f"{seconds:.3f}",
                f"{tracemalloc.get_traced_memory()[1] / 1e6:.2f}",
            ]
        )
        tracemalloc.stop()
    return as_table(["work", "seconds", "peak MB allocated"], rows)


def parallel() -> str:
    ship, rows = mt.problems.bulk_carrier(), []

    def slow(**variables: float) -> dict[str, Any]:
        time.sleep(0.02)
        return ship.model(**variables)

    problem = ship.replace(model=slow, vectorized=False)
    cases: list[tuple[str, Any, dict[str, Any], int]] = [
        ("NSGA-II, ship, 100 × 15", mt.nsga2, {"generations": 15}, 6),
        ("control function, ship", mt.control_function, {"minimize": "voyage_cost"}, 3),
    ]
    for work, method, options, target in cases:
        alone, expected = timed(method, problem, **options)
        with ThreadPoolExecutor(8) as pool:
            together, result = timed(method, problem, executor=pool, **options)
        met = alone / together >= target and result.table.equals(expected.table)
        rows.append(
            [
                work,
                f"{alone:.1f}",
                f"{together:.1f}",
                f"{alone / together:.1f}",
                against(f"{target}×, same result", met),
            ]
        )
    return as_table(["work, 20 ms a call", "1 worker, s", "8 workers, s", "ratio", "target"], rows)
