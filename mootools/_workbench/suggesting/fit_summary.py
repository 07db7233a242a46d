"""What the runs so far have shown, by way of one fit."""

from dataclasses import dataclass

import moocore
import numpy as np

from ..._calls.evaluator import Evaluator
from ..._core.checks import SIGN, Array
from ..._core.designs import Designs
from ..._core.fronts import extent, in_order, nondominated, ranges
from ..._core.result import Result
from .method_setup import MethodSetup
from .predicted_front import PredictedFront
from .surrogate import Surrogate
from .uses import Gives

# Where a run is better than the answer, only this share of the gap counts against it.
BETTER = 0.1


@dataclass(frozen=True)
class FitSummary:
    """One fit, and the method's answer on it."""

    ev: Evaluator
    setup: MethodSetup
    surrogate: Surrogate
    designs: Designs  # The runs as the model gave them.
    denoised: Designs  # The same rows, with the fit's values of outputs that scatter.
    noise: dict[str, float]  # The standard deviation of each of those outputs.
    is_sure: bool  # False if no run met the constraints with a margin for noise.
    predicted: PredictedFront  # The surrogate's front.
    answer: Result | None  # The method's answer on that, if it has one.

    @property
    def aims(self) -> Array:
        """The minimised objectives of the designs that the answer is about."""
        if self.answer is None:
            return self.denoised.f[:0]
        f = self.answer.f * self.answer.problem.signs
        return f[:1] if self.setup.use.gives is Gives.REGION else f

    def front(self) -> Array:
        """The minimised objectives on the joint front of the runs and the surrogate."""
        f = self.denoised.feasible().f
        if self.predicted.front is not None:
            f = np.vstack([f, self.predicted.front.f * self.ev.problem.signs])
        return moocore.filter_dominated(f) if len(f) else f

    def scale(self) -> Array:
        """Each objective's range on the front; with no trade-off, that of the runs."""
        front = self.front()
        of_runs = ranges(*np.quantile(self.typical(), [0.05, 0.95], axis=0))
        return ranges(*extent(front), of_runs) if len(front) else of_runs

    def typical(self) -> Array:
        """The minimised objectives of the runs, as the surrogate has them."""
        runs = self.surrogate.runs
        f, _ = self._split(self.surrogate.predict(runs.x[~runs.failed]))
        return np.nan_to_num(f * self.ev.problem.signs)

    def expected(self, points: Array) -> tuple[Array, Array]:
        """At these points, the minimised objectives, and the constraints as g <= 0."""
        f, constrained = self._split(self.surrogate.predict(self.ev.space.to_x(points)))
        f = np.where(np.isnan(f), np.inf, f * self.ev.problem.signs)
        return f, self.surrogate.problem.parsed_constraints.g(constrained)

    def uncertainties(self, points: Array) -> tuple[Array, Array]:
        """The uncertainties of those two."""
        x = self.ev.space.to_x(points)
        return self._split(self.surrogate.uncertainty(x, averaged=self.noise))

    def _split(self, outputs: dict[str, Array]) -> tuple[Array, Array]:
        """A column for each objective, and one for each constraint."""
        problem = self.surrogate.problem
        names = [*problem.objectives, *problem.parsed_constraints.outputs]
        table = np.column_stack([outputs[name] for name in names])
        return table[:, : len(problem.objectives)], table[:, len(problem.objectives) :]

    def chosen(self) -> Array:
        """The rows of the real designs that stand for the answer; perhaps none.

        Each is the nearest to a row of the answer that is feasible and not dominated.
        """
        rows = np.flatnonzero(self.denoised.violation == 0)
        if not len(rows):
            return rows
        if self.answer is None:
            if self.setup.use.ceilings is not None:
                return rows[:0]
            return self._without_answer(self._whole_front(rows))

        rows = rows[moocore.is_nondominated(self.denoised.f[rows], keep_weakly=True)]
        gaps = self._gaps(self.answer, self.denoised[rows])
        if np.isinf(gaps.min(axis=1)).any():
            return rows[:0]
        nearest = rows[gaps.argmin(axis=1)]
        if self.setup.use.gives is Gives.DESIGNS:
            return nearest
        return np.array(list(dict.fromkeys(nearest)))

    def _whole_front(self, rows: Array) -> Array:
        front = in_order(nondominated(self.denoised[rows]))
        matches = (front.f[:, None] == self.denoised.f[rows]).all(axis=2)
        return rows[matches.argmax(axis=1)]

    def _without_answer(self, front: Array) -> Array:
        """With nothing to aim at: the front's best in the control, or all of it."""
        for name, argument in self.setup.use.control.items():
            values = self.ev.named(self.denoised.outputs[front], [name])
            best = (SIGN[argument] * values).argmin()
            return front[[best]]
        return front

    def _gaps(self, answer: Result, real: Designs) -> Array:
        """From each row of the answer to each design; infinite above its ceilings."""
        ev = self.ev
        use = self.setup.use
        names = [*ev.problem.objectives, *use.control]
        values = ev.named(real.outputs, names)
        labels = answer.table.attrs["outputs"]
        aims = answer.table[[labels[name] for name in names]].to_numpy(float)
        both = np.vstack([values, aims])
        scale = ranges(both.min(axis=0), both.max(axis=0))
        signs = [*ev.problem.signs, *(SIGN[way] for way in use.control.values())]
        worse = (values - aims[:, None]) * signs / scale
        gaps = np.linalg.norm(np.maximum(worse, -BETTER * worse), axis=2)
        if use.ceilings is not None:
            gaps[(real.f > use.ceilings[:, None]).any(axis=2)] = np.inf
        return gaps
