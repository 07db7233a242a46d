"""Which runs to fit, when there are too many to fit them all."""

import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import Array
from ..._core.designs import Designs
from ..._core.fronts import spread_evenly
from ..._core.ranking import by_crowding
from .laboratory.suspects import MOST_LEFT_OUT
from .noise import without_noise
from .surrogate import BLOCK, Observations, Surrogate

MOST_DESIGNS = 500  # A fit takes time as the cube of the designs.
SPREAD = 250  # So many of them are spread over the box, so that all of it is known.


def most_telling(
    ev: Evaluator, like: Surrogate, designs: Designs, runs: Observations, seed: int
) -> Array:
    """The rows of an even spread of the designs, of the oddest, and of the best.

    A rough fit says which are best, since in noise those that did best were lucky.
    """
    ev.notice(
        "subset",
        f"Of the {len(designs):,} runs, {MOST_DESIGNS} are fitted: the best, and "
        "others from all over the ranges. Any run can be the best so far.",
    )
    spread = spread_evenly(designs.x / ev.space.scale, SPREAD)
    if not runs.at(spread).can_be_fitted():
        return np.sort(by_crowding(designs, MOST_DESIGNS))
    rough = Surrogate(ev.problem, like.outputs, like.formulas, like.is_rig)
    rough.fit(runs.at(spread), seed)
    scores = []  # By how many deviations that fit misses each output of each run.
    for first in range(0, len(runs.x), BLOCK):
        block = runs.at(slice(first, first + BLOCK))
        mixtures = rough.mixtures(block.x)
        scores.append([mixtures[n].scores(y) for n, y in zip(like.outputs, block.y.T)])
    oddest = np.argsort(-np.nan_to_num(np.hstack(scores)), axis=1)[:, :MOST_LEFT_OUT]
    rated, _ = without_noise(ev, rough, designs, rough.outputs)
    in_order = np.hstack([spread, *oddest, by_crowding(rated, MOST_DESIGNS)])
    return np.sort(list(dict.fromkeys(in_order))[:MOST_DESIGNS])
