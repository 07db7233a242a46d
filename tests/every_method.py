"""Every method, on a small budget, for the promises that hold for all of them."""

import zlib
from functools import partial

import numpy as np

import mootools as mt

SMALL = {"pop_size": 12, "generations": 6}
METHODS = {
    "nsga2": partial(mt.nsga2, **SMALL),
    "wsfm": partial(mt.wsfm, weights=[2, 1], decision_generations=3, **SMALL),
    "wsfm by sqp": partial(mt.wsfm, weights=[2, 1]),
    "published nsga2": partial(mt.nsga2, form="published", **SMALL),
    "robust nsga2": partial(mt.nsga2, pop_size=12, generations=30),
    "rnsga2": partial(mt.rnsga2, reference_points=[1, 0.5], **SMALL),
    "epsilon_moga": partial(mt.epsilon_moga, pop_size=12, generations=20),
    "metaheuristic": partial(mt.metaheuristic, method="particle_swarm", **SMALL),
    "nnc by ga": partial(mt.nnc, divisions=3, solver="ga", pop_size=4, generations=2),
    "nnc": partial(mt.nnc, divisions=4),
    "published nnc": partial(mt.nnc, form="published", divisions=4),
    "published nnc by ga": partial(
        mt.nnc, form="published", divisions=3, solver="ga", pop_size=8, generations=6
    ),
    "published epsilon_moga": partial(
        mt.epsilon_moga, form="published", pop_size=12, generations=20
    ),
    "anchors": mt.anchors,
    "weighted_sum": mt.weighted_sum,
    "weighted_metric": mt.weighted_metric,
    "min_max": mt.min_max,
    "goal_programming": partial(mt.goal_programming, goals=[1, 0.1]),
    "epsilon_constraint": partial(mt.epsilon_constraint, limits={"mass": 1}),
    "control_function": partial(mt.control_function, minimize="cost"),
    "published form": partial(
        mt.control_function, minimize="cost", form="published", start=[34, 200]
    ),
}
BEAM = mt.problems.cantilever()


def checks_on(saved):
    """The most calls that may go on checking so many records of two objectives."""
    before_use, retried_failure = 1, 1
    return before_use + retried_failure + max(saved // 10, 3)


def beam(model):
    return BEAM.replace(model=model, vectorized=False)


def fragile(d, L):
    """The cantilever, failing in four different ways far from its front."""
    if L > 900:
        raise RuntimeError("the mesh broke")
    outputs = BEAM.model(d, L)
    if L > 800:
        return None
    if L > 700:
        return outputs | {"mass": float("nan")}
    if L > 600:
        return outputs | {"deflection": -float("inf")}
    return outputs


def plate(width, thickness, material):
    """Lead is beaten by steel in both objectives, and is the cheapest."""
    density, modulus, price = {
        "steel": (8, 200, 1),
        "alloy": (3, 70, 3),
        "lead": (11, 15, 0.1),
    }[material]
    if type(thickness) is not int:
        raise TypeError("A size must arrive as it was listed.")
    mass = density * width * thickness
    return {
        "mass": mass,
        "sag": 1e6 / (modulus * width * thickness**3),
        "cost": price + (mass / 400 - 1) ** 2,
    }


CHOICES = {
    "width": (5, 20),
    "thickness": mt.OneOf(8, 2, 3, 5),
    "material": mt.OneOf("lead", "steel", "alloy"),
}
PLATE = mt.Problem(plate, CHOICES, ["mass", "sag"])


def plate_truth():
    grid = [
        (w, t, m)
        for w in np.linspace(5, 20, 1501)
        for t in (2, 3, 5, 8)
        for m in ("lead", "steel", "alloy")
    ]
    return mt.choose(
        mt.evaluate(PLATE, grid), {"mass": 1, "sag": 1}, control="cost"
    ).iloc[0]


def spoilt(change):
    return beam(
        lambda d, L: {k: change(v, (d, L, k)) for k, v in BEAM.model(d, L).items()}
    )


def noisy(size):
    return lambda v, key: (
        v * (1 + size * np.random.default_rng(zlib.crc32(repr(key).encode())).normal())
    )


SPOILERS = {
    "5 digits": lambda v, key: float(f"{v:.4e}"),
    "4 digits as text": lambda v, key: f"{v:.3E}",
    "4 decimals": lambda v, key: round(v, 4),
    "single precision": lambda v, key: np.float32(v),
    "noise 1e-6": noisy(1e-6),
    "noise 1e-3": noisy(1e-3),
}
