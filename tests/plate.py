"""A plate on a test rig, for the tests of `suggest`."""

import numpy as np
import pandas as pd

import mootools as mt

PLATE = mt.Problem(None, {"width": (20, 80), "depth": (2, 8)}, ["mass", "sag"])
FLAGS = ["--vary", "width=20:80", "depth=2:8", "--minimize", "mass", "sag"]


def measured(designs):
    width, depth = designs["width"], designs["depth"]
    return designs[["width", "depth"]].assign(
        mass=width * depth / 100, sag=2000 / (width * depth**1.5)
    )


def random_runs(seed=0, size=20, noise=0.0):
    rng = np.random.default_rng(seed)
    designs = rng.uniform(PLATE.lower, PLATE.upper, (size, 2)).round(2)
    runs = measured(pd.DataFrame(designs, columns=PLATE.names))
    runs[["mass", "sag"]] *= 1 + noise * rng.normal(size=(size, 2))
    return runs


def step_from(runs, problem=PLATE, **options):
    return mt.suggest(mt.nsga2, problem, known=runs, **options)
