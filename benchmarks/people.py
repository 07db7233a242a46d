"""Simulated people who answer "which of these two?", and how near their best we get."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from common import against, as_table, in_parallel, timed

import mootools as mt

DESIGNS = 200
ANSWERS = 10
# Of the way from a decision maker's best design to their worst, by their loss.
CLOSE = 0.05
# The objectives, the share of answers that are wrong, and the target.
CASES = [(2, 0, 0.95), (3, 0, 0.95), (4, 0, 0.95), (6, 0, 0.8), (3, 0.1, 0.8)]
SHAPES = [0.6, 1, 2]  # The fronts are unit spheres in these norms: convex to concave.


# Each kind of person turns shortfalls d and weights w into a loss. None is a particle.


def _product(d: np.ndarray, w: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Cobb and Douglas's utility: merits multiply, so none may be near nothing."""
    return -((1.05 - d) ** w).prod(axis=1)


def _own_curves(d: np.ndarray, w: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A sum in which each objective hurts along a curve of its own."""
    return d ** rng.uniform(0.7, 3, len(w)) @ w


def _goals(d: np.ndarray, w: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A goal for each objective. Missing it hurts five times as much as the rest."""
    missed = np.maximum(d - rng.uniform(0.1, 0.6, len(w)), 0)
    return (d + 4 * missed) @ w


def _stress(d: np.ndarray, w: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The largest of WSFM's stresses, levelled off as `choose` does."""
    largest = mt.stress(1 - d, w).max(axis=1)
    return largest / (1 + largest)


PEOPLE = [_product, _own_curves, _goals, _stress]


def front(rows: int, m: int, shape: float, rng: np.random.Generator) -> pd.DataFrame:
    f = rng.dirichlet(np.ones(m), rows)
    f /= (f**shape).sum(axis=1, keepdims=True) ** (1 / shape)
    return pd.DataFrame(f).add_prefix("f")


def _interview(
    table: pd.DataFrame,
    answer: Callable[[int, int], tuple[int, int]],
    choose_pair: Callable[[Any], Any],
) -> tuple[int, int]:
    """The pick after up to ten answers, and how many were given."""
    answers: list[tuple[int, int]] = []
    while True:
        talk = mt.pairwise(table, minimize=list(table), answers=answers)
        pair = choose_pair(talk)
        if pair is None or len(answers) == ANSWERS:
            return talk.ranking.index[0], len(answers)
        answers.append(answer(*pair))


def _one(case: int, kind: int, shape: float, seed: int) -> dict[str, Any]:
    m, slips, _ = CASES[case]
    rng = np.random.default_rng([seed, case, kind, SHAPES.index(shape)])
    table = front(DESIGNS, m, shape, rng)
    d = ((table - table.min()) / (table.max() - table.min())).to_numpy()
    loss = PEOPLE[kind](d, rng.dirichlet(np.full(m, 2)), rng)
    is_close = loss - loss.min() <= CLOSE * np.ptp(loss)

    def answer(a: int, b: int) -> tuple[int, int]:
        says_a = (loss[a] <= loss[b]) != (rng.random() < slips)
        return (a, b) if says_a else (b, a)

    def as_asked(talk: Any) -> Any:
        return None if talk.question is None else talk.question.index

    ours, asked = _interview(table, answer, as_asked)
    by_chance, _ = _interview(table, answer, lambda _: rng.choice(DESIGNS, 2, False))
    equal = mt.choose(table, dict.fromkeys(table, 1)).index[0]
    return {
        "case": case,
        "kind": kind,
        "ours": is_close[ours],
        "random": is_close[by_chance],
        "equal": is_close[equal],
        "asked": asked,
    }


def pairwise(seeds: int = 25) -> str:
    """How often the pick is near the best, beside random pairs and equal weights."""
    jobs = product(range(len(CASES)), range(len(PEOPLE)), SHAPES, range(seeds))
    runs = in_parallel(_one, jobs)
    rows = []
    for case, own in runs.groupby("case"):
        m, slips, target = CASES[case]
        share = own["ours"].mean()
        worst = own.groupby("kind")["ours"].mean().min()
        rows.append(
            {
                "objectives": f"{m}, one answer in ten wrong" if slips else str(m),
                "`pairwise`, %": f"{100 * share:.0f}",
                "its worst kind of person": f"{100 * worst:.0f}",
                "mean answers": f"{own['asked'].mean():.1f}",
                "random pairs": f"{100 * own['random'].mean():.0f}",
                "equal weights": f"{100 * own['equal'].mean():.0f}",
                "target": against(f"{100 * target:.0f} %", share >= target),
            }
        )

    table = front(5000, 6, 2, np.random.default_rng(0))
    options = {"minimize": list(table), "answers": [(0, 1)]}
    seconds = np.median([timed(mt.pairwise, table, **options)[0] for _ in range(9)])
    return (
        f"{as_table(rows)}\n\nA question among 5,000 designs of six objectives takes "
        f"{seconds:.2f} s; {against('0.2 s', seconds <= 0.2)}."
    )
