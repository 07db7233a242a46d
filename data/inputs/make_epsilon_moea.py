"""Run ε-MOEA (Deb, Mohan and Mishra 2005) on the I-beam and the gearbox.

The third paper says that its ε-MOGA describes a front better. The rival here is the
`EpsMOEA` of Platypus (`pip install platypus-opt`), with its default operators. It gets
the calls and the population that the paper gives ε-MOGA. It also gets what it needs and
ε-MOGA does not: the true front's limits, between which it has the same 40 boxes.
"""

import random
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import platypus

import mootools as mt
from mootools.report.collection import stored

ITERATIONS = {"i_beam": 10_000, "gearbox": 50_000}  # ε-MOGA's, of 4 calls each.
POP_SIZE = 100
N_BOX = 40
SEEDS = range(10)


def run(name: str, seed: int) -> pd.DataFrame:
    """The variables and objectives of the last archive of one run."""
    problem = getattr(mt.problems, name)()
    front = stored(f"true_{name}")[problem.objectives].to_numpy()
    ideal = front.min(axis=0)
    ranges = np.ptp(front, axis=0)

    def objectives_and_constraints(x: list[float]) -> tuple[list[float], list[float]]:
        outputs = problem.model(*x)
        f = np.array([outputs[objective] for objective in problem.objectives])
        g = [
            (outputs[output] - most) / (most or 1)
            for output, (_, most) in problem.constraints.items()
        ]
        return ((f - ideal) / ranges).tolist(), g

    theirs = platypus.Problem(
        len(problem.names),
        len(problem.objectives),
        len(problem.constraints),
        objectives_and_constraints,
    )
    theirs.types[:] = list(map(platypus.Real, problem.lower, problem.upper))
    theirs.constraints[:] = "<=0"
    random.seed(seed)
    algorithm = platypus.EpsMOEA(theirs, [1 / N_BOX], population_size=POP_SIZE)
    algorithm.run(POP_SIZE + 4 * ITERATIONS[name])

    x = np.array([solution.variables[:] for solution in algorithm.result])
    table = mt.evaluate(problem, x).query("feasible")
    table = table[[*problem.names, *problem.objectives]]
    return table.assign(seed=seed, calls=algorithm.nfe)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        runs = {job: pool.submit(run, *job) for job in product(ITERATIONS, SEEDS)}
    for name in ITERATIONS:
        table = pd.concat([runs[name, seed].result() for seed in SEEDS])
        file = Path(__file__).with_name(f"epsilon_moea_{name}.csv")
        table.to_csv(file, index=False, float_format="%.8g", lineterminator="\n")
