"""What a fit has learnt: each variable's effect, and how well it predicts the runs."""

import numpy as np

from ...._core.checks import Array
from ...._core.space import Space
from ..curves import Effect, Validation
from ..surrogate import Surrogate

STEPS = 13  # Along a variable that is a number.
PATHS = 40  # Drawn from each process.
BAND = (0.025, 0.5, 0.975)
CONFIDENCE = 0.95
TINY = 1e-300
AVERAGED_OVER = 14  # Runs, spread over the table.
FEWEST_TO_VALIDATE = 5


def fewest_for_effects(surrogate: Surrogate) -> int:
    """Two designs for each coefficient of a linear trend."""
    return 2 * (len(surrogate.features.variables) + 1)


def designs_fitted(surrogate: Surrogate) -> int:
    """The different designs of the output that has fewest."""
    fits = [surrogate.fits[name] for name in surrogate.outputs]
    return min(len(np.unique(fit.x, axis=0)) for fit in fits)


def effects(
    surrogate: Surrogate, space: Space, titles: dict[str, str]
) -> list[list[Effect]]:
    """For each output, the effect of each variable; nothing if the runs are too few.

    An effect is a partial dependence (Friedman 2001): the variable is moved in some of
    the runs, and the predictions are averaged. `space` has the names of all choices
    that were fitted.
    """
    if designs_fitted(surrogate) < fewest_for_effects(surrogate):
        return []
    runs = surrogate.runs.x[~surrogate.runs.failed]
    runs = runs[np.unique(np.linspace(0, len(runs) - 1, AVERAGED_OVER).astype(int))]
    rng = np.random.default_rng(0)
    found: list[list[Effect]] = [[] for _ in surrogate.outputs]
    for j in surrogate.features.variables:
        values = _values(surrogate, space, j)
        x = np.repeat(runs, len(values), axis=0)
        x[:, j] = np.tile(values, len(runs))
        names = space.choices[j].labels[: len(values)] if space.unordered[j] else []
        for own, output in zip(found, surrogate.outputs):
            paths = surrogate.ensembles[output].paths(surrogate.features(x), PATHS, rng)
            curves = paths.reshape(len(paths), len(runs), -1).mean(axis=1)
            fit = surrogate.fits[output]
            effect = Effect(
                variable=titles[space.names[j]],
                output=titles[output],
                values=values,
                names=[str(name) for name in names],
                is_log=bool(space.log[j]),
                band=np.quantile(curves, BAND, axis=0),
                swing=_swing(curves),
                runs=np.column_stack([fit.x[:, j], fit.y]),
            )
            own.append(effect)
    return found


def _swing(curves: Array) -> Array:
    """The rise from the lowest mean to the highest, between the ends of its interval.

    Those two places are picked for being far apart. So the interval is a simultaneous
    one, which holds for every pair of places at once, as in Tukey's range test.
    """
    rises = (curves[:, :, None] - curves[:, None]).reshape(len(curves), -1)
    middle = np.median(rises, axis=0)
    spread = rises.std(axis=0) + TINY
    widest = (np.abs(rises - middle) / spread).max(axis=1)
    pair = middle.argmax()
    reach = np.quantile(widest, CONFIDENCE) * spread[pair]
    return middle[pair] + reach * np.array([-1, 0, 1])


def _values(surrogate: Surrogate, space: Space, j: int) -> Array:
    """Values of variable j over its bounds, and over the runs beyond them."""
    reached = [surrogate.space.low[j], surrogate.space.high[j], *surrogate.runs.x[:, j]]
    if space.unordered[j]:
        return np.arange(max(reached) + 1)
    spaced = np.geomspace if space.log[j] else np.linspace
    return spaced(min(reached), max(reached), STEPS)


def validations(surrogate: Surrogate, titles: dict[str, str]) -> list[Validation]:
    """Each output's leave-one-out predictions; nothing if the runs are too few."""
    if designs_fitted(surrogate) < FEWEST_TO_VALIDATE:
        return []
    found = []
    for name in surrogate.outputs:
        fit = surrogate.fits[name]
        low, high = np.mean([sample.left_out_range() for sample in fit.samples], axis=0)
        found.append(Validation(titles[name], fit.y, fit.likeliest.left_out, low, high))
    return found
