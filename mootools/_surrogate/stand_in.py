"""One fitted process for each output that is used, offered as a `Problem`."""

from copy import copy
from typing import Any, NamedTuple

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.problem import Problem
from .._core.space import Space
from .process import Predictor, Process, likeliest

RISK = "risk of failure"  # One more output: 1 where the model failed, and else 0.
MOST_RISK = 0.4  # A little on the safe side of halfway to a failure.
RISK_SPREAD = 0.1  # The fit of a step says little of its own error.

TUNE = 1.08  # Once the designs have grown by this factor, a fit is tuned a little,
FEW_STEPS = 8
AFRESH = 1.5  # and by this factor, it is also tried afresh in both forms.
MANY_STEPS = 20
ZERO_SHIFT = (
    0.01  # Of its range. A variable from 0 is moved by it, to have a logarithm.
)


class Inputs:
    """The designs as a process sees them: numbers that span 1, about 0.

    There are up to two `forms`. In the second, positive variables enter by their
    logarithm. A named choice has a column for each of its values.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        self._numeric = space.free & ~space.unordered
        self._shift = np.where(space.low > 0, 0, ZERO_SHIFT * (space.high - space.low))
        self._logs = [space.log]
        positive = self._numeric & (space.low >= 0)
        if (positive & ~space.log).any():
            self._logs.append(space.log | positive)
        self.forms = range(len(self._logs))
        bounds = np.array([space.low, space.high])
        self._bounds = [self._numbers(bounds, form) for form in self.forms]

    def _numbers(self, x: Array, form: int) -> Array:
        numbers = np.log(x + self._shift, out=x.copy(), where=self._logs[form])
        return numbers[:, self._numeric]

    def __call__(self, x: Array) -> Array:
        """For each form, a row of inputs for each row of `x`."""
        named = [
            (x[:, [j]] == choice.numbers) / 2
            for j, choice in self.space.choices.items()
            if not choice.ordered
        ]
        blocks = []
        for form, (low, high) in zip(self.forms, self._bounds):
            scaled = (self._numbers(x, form) - low) / (high - low) - 0.5
            blocks.append(np.hstack([scaled, *named]) if named else scaled)
        return np.array(blocks)


class Fit(NamedTuple):
    """One output's process, and the form of the inputs that it takes."""

    form: int
    process: Process


class StandIn:
    """Predicts the outputs that are used. Those that formulas give are exact.

    A fit goes on from the one before it, if there was one, which saves time.
    """

    def __init__(self, ev: Evaluator) -> None:
        self.ev = ev
        self.space = ev.space
        self.outputs = list(ev.judge.used)  # Those that are fitted.
        self.fits: dict[str, Fit] = {}
        self._inputs = Inputs(ev.space)
        self._tuned_on = 0
        self._fresh_on = 0
        self._exact: dict[bytes, Array] = {}

    # Fitting

    def fit(self, designs: Designs, is_all: bool = False) -> None:
        """Fit these designs. If that `is_all` there are, nothing need be predicted."""
        afresh = len(designs) >= AFRESH * self._fresh_on
        steps = 0
        if afresh or len(designs) >= TUNE * self._tuned_on:
            steps = FEW_STEPS
            self._tuned_on = len(designs)
        if afresh:
            self._fresh_on = len(designs)
        self._fit(designs, steps, afresh)

        if is_all:
            values = self.ev.named(designs.outputs, self.outputs)
            values[designs.failed] = np.nan
            x = self.space.to_x(designs.x)
            self._exact = {row.tobytes(): y for row, y in zip(x, values)}

    def refitted(self, designs: Designs) -> "StandIn":
        """Another stand-in, which knows only these designs."""
        other = copy(self)
        StandIn._fit(other, designs, FEW_STEPS, afresh=False)
        return other

    def _fit(self, designs: Designs, steps: int, afresh: bool) -> None:
        inputs = self._inputs(self.space.to_x(designs.x))
        sound = ~designs.failed
        values = self.ev.named(designs.outputs[sound], self.outputs)
        fits = {
            name: self._best_fit(name, inputs[:, sound], y, steps, afresh)
            for name, y in zip(self.outputs, values.T)
        }
        groups = [self.outputs]
        if not sound.all():
            risk = designs.failed.astype(float)
            fits[RISK] = self._best_fit(RISK, inputs, risk, steps, afresh)
            groups.append([RISK])
        self.fits = fits
        self.runs = designs[sound]
        # The processes of a group share their designs, and so are worked out together.
        self._groups = [
            (names, Predictor([fits[name].process for name in names]))
            for names in groups
        ]

    def _best_fit(
        self, name: str, inputs: Array, y: Array, steps: int, afresh: bool
    ) -> Fit:
        fits = []
        if name in self.fits:
            form, last = self.fits[name]
            fits.append(Fit(form, Process(inputs[form], y, last.theta, steps)))
        if afresh or not fits:
            for form, block in enumerate(inputs):
                fits.append(Fit(form, Process(block, y, None, MANY_STEPS)))
        costs = [fit.process.cost for fit in fits]
        return fits[likeliest(costs, [fit.process.miss for fit in fits])]

    # Predicting

    def predict(self, points: Array) -> dict[str, Array]:
        """What each output is expected to be at these points of the box."""
        return self._predict(self.space.to_x(points))

    def _predict(self, x: Array) -> dict[str, Array]:
        inputs = self._inputs(x)
        found: dict[str, Array] = {}
        for names, predictor in self._groups:
            found.update(zip(names, predictor.predict(self._blocks(inputs, names))))
        if self._exact:
            unknown = np.full(len(self.outputs), np.nan)
            rows = np.array([self._exact.get(row.tobytes(), unknown) for row in x])
            found.update(zip(self.outputs, rows.T))
        if self.ev.formulas is not None:
            found |= self.ev.formulas(x)
        return found

    def spread(self, points: Array, with_noise: bool = True) -> dict[str, Array]:
        """The standard deviation of each prediction.

        `with_noise`, it is that of one run. Without, it is that of the runs' mean.
        """
        names, predictor = self._groups[0]
        blocks = self._blocks(self._inputs(self.space.to_x(points)), names)
        found = dict(zip(names, predictor.spread(blocks, with_noise)))
        found[RISK] = np.full(len(points), RISK_SPREAD)
        if self.ev.formulas is not None:
            found |= dict.fromkeys(self.ev.formulas.names, np.zeros(len(points)))
        return found

    def _blocks(self, inputs: Array, names: list[str]) -> Array:
        return inputs[[self.fits[name].form for name in names]]

    def model(self, /, **arguments: Any) -> dict[str, Array]:
        return self._predict(self.space.from_arguments(arguments))

    @property
    def problem(self) -> Problem:
        """The user's problem with this for its model, and a limit on the risk."""
        limits = dict(self.ev.problem.constraints)
        if RISK in self.fits and not self._exact:
            limits[RISK] = (None, MOST_RISK)
        return self.ev.problem.replace(
            model=self.model,
            constraints=limits,
            vectorized=True,
            step=None,
            timeout=None,
            version="stand-in",
        )
