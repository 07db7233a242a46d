"""Every method, on a small budget, for the promises that hold for all of them."""

from functools import partial

import mootools as mt

SMALL = {"pop_size": 12, "generations": 6}
METHODS = {
    "nsga2": partial(mt.nsga2, **SMALL),
    "wsfm": partial(mt.wsfm, weights=[2, 1], decision_generations=3, **SMALL),
    "rnsga2": partial(mt.rnsga2, reference_points=[1, 0.5], **SMALL),
    "epsilon_moga": partial(mt.epsilon_moga, pop_size=12, generations=20),
    "metaheuristic": partial(mt.metaheuristic, method="particle_swarm", **SMALL),
    "nnc by ga": partial(mt.nnc, divisions=3, solver="ga", pop_size=4, generations=2),
    "nnc": partial(mt.nnc, divisions=4),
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
