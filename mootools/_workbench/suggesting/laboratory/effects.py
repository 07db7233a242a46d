"""What a fit has learnt: each variable's effect, and how well it predicts the runs."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...._core.checks import TINY, Array
from ...._core.space import Space
from ..surrogate import Surrogate

STEPS = 13  # Along a variable that is a number.
PATHS = 40  # Drawn from each process.
BAND = (0.025, 0.5, 0.975)
CONFIDENCE = 0.95
AVERAGED_OVER = 14  # Runs, spread over the table.
FEWEST_TO_VALIDATE = 5


class Effect(NamedTuple):
    """How an output changes with one variable."""

    variable: str
    output: str
    values: Array  # Of the variable. For a list of names, their positions.
    names: list[str]
    is_log: bool
    band: Array  # The mean output at each value, between the ends of its 95 % interval.
    swing: Array  # The same three for how far the highest mean lies above the lowest.
    runs: Array  # A row for each run, with its value of the variable and its output.


class Validation(NamedTuple):
    """An output as `measured`, and as `predicted` from the other runs.

    `low` and `high` lie two standard deviations from the prediction.
    """

    output: str
    measured: Array
    predicted: Array
    low: Array
    high: Array


def fewest_for_effects(surrogate: Surrogate) -> int:
    """Two designs for each coefficient of a linear trend."""
    return 2 * (len(surrogate.features.variables) + 1)


def designs_fitted(surrogate: Surrogate | None) -> int:
    """The different designs of the output that has fewest."""
    fits = [surrogate.fits[name] for name in surrogate.outputs] if surrogate else []
    return min((len(np.unique(fit.x, axis=0)) for fit in fits), default=0)


def _as_typed(
    name: str, titles: dict[str, str], in_percent: Collection[str]
) -> tuple[str, int]:
    """A quantity's title, and the factor that shows it as its column is written."""
    return (f"{titles[name]} [%]", 100) if name in in_percent else (titles[name], 1)


def effects(
    surrogate: Surrogate | None,
    space: Space,
    titles: dict[str, str],
    in_percent: Collection[str] = (),
) -> list[list[Effect]]:
    """For each output, the effect of each variable; nothing if the runs are too few.

    An effect is a partial dependence (Friedman 2001): the variable is moved in some of
    the runs, and the predictions are averaged. `space` has the names of all choices
    that were fitted.
    """
    if not surrogate or designs_fitted(surrogate) < fewest_for_effects(surrogate):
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
        variable, x_factor = _as_typed(space.names[j], titles, in_percent)
        for own, output in zip(found, surrogate.outputs):
            paths = surrogate.ensembles[output].paths(surrogate.features(x), PATHS, rng)
            title, y_factor = _as_typed(output, titles, in_percent)
            curves = y_factor * paths.reshape(len(paths), len(runs), -1).mean(axis=1)
            fit = surrogate.fits[output]
            effect = Effect(
                variable=variable,
                output=title,
                values=x_factor * values,
                names=[str(name) for name in names],
                is_log=bool(space.log[j]),
                band=np.quantile(curves, BAND, axis=0),
                swing=_swing(curves),
                runs=np.column_stack([x_factor * fit.x[:, j], y_factor * fit.y]),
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


def validations(
    surrogate: Surrogate | None,
    titles: dict[str, str],
    in_percent: Collection[str] = (),
) -> list[Validation]:
    """Each output's leave-one-out predictions; nothing if the runs are too few."""
    if not surrogate or designs_fitted(surrogate) < FEWEST_TO_VALIDATE:
        return []
    found = []
    for name in surrogate.outputs:
        fit = surrogate.fits[name]
        low, high = np.mean([sample.left_out_range() for sample in fit.samples], axis=0)
        title, factor = _as_typed(name, titles, in_percent)
        rows = factor * np.array([fit.y, fit.likeliest.left_out, low, high])
        found.append(Validation(title, *rows))
    return found
