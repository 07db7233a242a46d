"""The stand-in: one fitted process for each output that is used, offered to a method as a `Problem`."""

from typing import Any

import numpy as np

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.problem import Problem
from .process import Predictor, Process, likeliest

RISK, MOST_RISK = (
    "risk of failure",
    0.4,
)  # One more output, fitted to 1 where the model failed and else 0.
# Once the designs have grown by these factors, the fit is tuned a little, and tried afresh in both forms.
TUNE, AFRESH = 1.08, 1.5
FEW_STEPS, MANY_STEPS = 8, 20


class StandIn:
    def __init__(self, ev: Evaluator) -> None:
        self.ev, self.space, self.outputs = ev, ev.space, list(ev.judge.used)
        self.processes: dict[str, tuple[int, Process]] = {}
        self._tuned = self._fresh = 0
        space = self.space
        self._numeric = space.free & ~space.unordered
        # The logarithmic form needs values above 0; a bound of 0 is moved a little.
        self._shift = np.where(space.low > 0, 0, (space.high - space.low) / 100)
        self._logs = [space.log, space.log | (self._numeric & (space.low >= 0))]
        self._ends = [
            self._numbers(np.array([space.low, space.high]), form) for form in (0, 1)
        ]
        self._forms = 1 + bool((self._logs[0] != self._logs[1]).any())

    def _numbers(self, x: Array, form: int) -> Array:
        return np.log(x + self._shift, out=x.copy(), where=self._logs[form])[
            :, self._numeric
        ]

    def _inputs(self, x: Array, form: int) -> Array:
        """Numbers scaled to a range of 1, plain or by their logarithm, and a column for each named choice."""
        space, (low, high) = self.space, self._ends[form]
        numbers = self._numbers(x, form)
        named = [
            x[:, [j]] == choice.numbers
            for j, choice in space.choices.items()
            if not choice.ordered
        ]
        return np.hstack(
            [(numbers - low) / (high - low) - 0.5, *(column / 2 for column in named)]
        )

    def fit(self, designs: Designs) -> None:
        afresh, tune = (
            len(designs) >= AFRESH * self._fresh,
            len(designs) >= TUNE * self._tuned,
        )
        self._fresh = len(designs) if afresh else self._fresh
        self._tuned = len(designs) if tune or afresh else self._tuned
        x, sound = self.space.to_x(designs.x), ~designs.failed
        inputs = [self._inputs(x, form) for form in range(self._forms)]
        data = {
            name: (sound, y[sound])
            for name, y in zip(
                self.outputs, self.ev.named(designs.outputs, self.outputs).T
            )
        }
        if not sound.all():
            data[RISK] = np.ones_like(sound), 1.0 * ~sound
        for name, (rows, y) in data.items():
            fits = []
            if last := self.processes.get(name):
                fits.append(
                    (
                        last[0],
                        Process(
                            inputs[last[0]][rows], y, last[1].theta, FEW_STEPS * tune
                        ),
                    )
                )
            if afresh or not last:
                fits += [
                    (form, Process(u[rows], y, None, MANY_STEPS))
                    for form, u in enumerate(inputs)
                ]
            self.processes[name] = fits[
                likeliest([p.cost for _, p in fits], [p.miss for _, p in fits])
            ]
        groups = [self.outputs, *[[RISK]] * (RISK in self.processes)]
        self._groups = [
            (names, Predictor([self.processes[n][1] for n in names]))
            for names in groups
        ]

    def _each(self, x: Array, what: str) -> dict[str, Array]:
        inputs, found = (
            np.array([self._inputs(x, form) for form in range(self._forms)]),
            dict[str, Array](),
        )
        for names, predictor in self._groups:
            found.update(
                zip(
                    names,
                    getattr(predictor, what)(
                        inputs[[self.processes[n][0] for n in names]]
                    ),
                )
            )
        return found

    def model(self, /, **arguments: Any) -> dict[str, Array]:
        return self._each(self.space.from_arguments(arguments), "predict")

    @property
    def problem(self) -> Problem:
        real = self.ev.problem
        limits = dict(real.constraints) | (
            {RISK: (None, MOST_RISK)} if RISK in self.processes else {}
        )
        return real.replace(
            model=self.model,
            constraints=limits,
            vectorized=True,
            step=None,
            timeout=None,
            version="stand-in",
        )

    def predict(self, points: Array) -> dict[str, Array]:
        return self._each(self.space.to_x(points), "predict")

    def spread(self, points: Array) -> dict[str, Array]:
        return self._each(self.space.to_x(points), "spread")
