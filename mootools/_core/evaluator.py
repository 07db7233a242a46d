"""The one way to the model: points of the box go in, and evaluated designs come out."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array, count, notify
from .designs import Designs
from .dispatch import Dispatcher
from .failures import Judge
from .journal import JournalPath
from .problem import Problem, require_problem
from .result import InfeasibleError, Result, with_outputs

CACHE_ROWS = 200_000


class Evaluator:
    """Evaluates batches of designs for one run of one method. Use it in a ``with`` block.

    Beyond `max_calls` a design comes back as failed, at no cost, and the evaluator is `spent`: a method
    then runs out by itself, with the best that it has. `cache` suits solvers that return to the same
    design; problems with whole numbers always use it. `also` maps one more output that the run needs to the
    argument that names it. `total` is the expected calls, for the progress bar.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int | None = 0,
        executor: Executor | None = None,
        journal: JournalPath = None,
        max_calls: int | None = None,
        *,
        cache: bool = False,
        also: dict[str, str] | None = None,
        total: int | None = None,
    ) -> None:
        self.problem, self.space, self.limits = require_problem(problem), problem.space, problem.limits
        if seed is not None or journal is not None:  # A journal can only replay a run that repeats itself.
            seed = count("seed", seed or 0, least=0)
        self.rng = np.random.default_rng(seed)
        arguments = ("minimize", "maximize", "constraints")
        used = {name: argument for argument in arguments for name in getattr(problem, argument)}
        used |= also or {}
        self.judge = Judge(self.space, used)
        self.dispatcher = Dispatcher(problem, used, executor, journal, max_calls, total)
        self.cache: dict[bytes, Array] | None = {} if cache or self.space.discrete else None
        self.notices: dict[str, str] = {}
        self._places: dict[tuple[str, ...], Array] = {}

    def __enter__(self) -> "Evaluator":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.dispatcher.close()
        if isinstance(error, InfeasibleError):
            error.calls = self.calls
        for text in [self.judge.note(self.calls), *self._notices()] if error is None else []:
            if text:
                notify(text)

    @property
    def calls(self) -> int:
        return self.dispatcher.calls

    @property
    def spent(self) -> bool:
        return self.dispatcher.spent

    def notice(self, topic: str, text: str) -> None:
        """Tell the user at the end of the run. A later notice replaces one on the same topic."""
        self.notices[topic] = text

    def _notices(self) -> list[str]:
        cap = f"The run stopped at max_calls={self.dispatcher.cap}, with the best that it had."
        return [*self.notices.values(), *[cap] * self.spent]

    def __call__(self, points: Array) -> Designs:
        points = self.space.snap(points)
        if self.cache is None or not len(points):
            return self._evaluate(points)
        keys = [row.tobytes() for row in points]
        rows = {key: self.cache[key] for key in keys if key in self.cache}
        if new := {key: i for i, key in enumerate(keys) if key not in rows}:
            fresh = self._evaluate(points[list(new.values())])
            rows.update(zip(new, fresh.data))
            self._remember(fresh)
        return Designs(np.array([rows[key] for key in keys]), points.shape[1], len(self.problem.objectives))

    def _remember(self, designs: Designs) -> None:
        if self.cache is not None:
            if len(self.cache) > CACHE_ROWS:
                self.cache.clear()
            # A failure is not kept, since the design may succeed next time.
            self.cache.update((row[: designs.n].tobytes(), row) for row in designs.data[~designs.failed])

    def _evaluate(self, points: Array) -> Designs:
        x = self.space.to_x(points)
        parts = [
            (rows, *self.judge.sound_rows(x if len(rows) == len(x) else x[rows], outcome))
            for rows, outcome in self.dispatcher.outcomes(x)
        ]
        if len(parts) == 1 and len(parts[0][0]) == len(x) and parts[0][2] is None:
            return self._assemble(points, parts[0][1])
        outputs, sound = np.full((len(x), len(self.judge.columns)), np.nan), np.zeros(len(x), dtype=bool)
        for rows, values, ok in parts:
            if ok is None:
                outputs[rows], sound[rows] = values, True
            elif ok.any():
                outputs[rows[ok]], sound[rows] = values[ok], ok
        designs = self._assemble(points, outputs)
        designs.f[~sound], designs.violation[~sound] = np.inf, np.inf
        return designs

    def _assemble(self, points: Array, outputs: Array) -> Designs:
        n, m = points.shape[1], len(self.problem.objectives)
        data = np.zeros((len(points), n + m + 1 + outputs.shape[1]))
        data[:, :n], data[:, n + m + 1 :] = points, outputs
        if self.judge.columns:
            data[:, n : n + m] = self.named(outputs, self.problem.objectives) * self.problem.signs
            if self.limits.outputs:
                data[:, n + m] = self.limits.excess(self.named(outputs, self.limits.outputs)).sum(axis=1)
        return Designs(data, n, m)

    def named(self, outputs: Array, names: list[str]) -> Array:
        """Some columns of designs' outputs."""
        if (key := tuple(names)) not in self._places:
            self._places[key] = np.array([self.judge.columns.index(name) for name in names], dtype=int)
        return outputs.take(self._places[key], axis=1)

    def g(self, designs: Designs) -> Array:
        """The constraints in the form g <= 0 (or g = 0), in the user's units."""
        return self.limits.g(self.named(designs.outputs, self.limits.outputs))

    def accept(self, points: Array, outputs: pd.DataFrame) -> Designs:
        """Designs whose outputs are known already, at no cost in calls."""
        self.judge.expect(tuple(outputs))
        values = outputs.reindex(columns=self.judge.columns).to_numpy(float)
        designs = self._assemble(self.space.snap(points), values)
        failed = ~np.isfinite(self.named(values, list(self.judge.used))).all(axis=1)
        designs.f[failed], designs.violation[failed] = np.inf, np.inf
        self._remember(designs)
        return designs

    def sample(self, size: int, *, sobol: bool = False) -> Designs:
        """Random designs from the whole box, drawn again until the model has worked on at least one."""
        n = len(self.space.names)
        while True:
            if sobol:
                from scipy.stats import qmc

                u = qmc.Sobol(n, rng=self.rng).random_base2(int(np.ceil(np.log2(size))))
            else:
                u = self.rng.random((size, n))
            designs = self(self.space.spread(u))
            if self.judge.columns:
                return designs
            if self.spent:
                raise self.judge.broken()

    def seen(self) -> Designs:
        """Every design in the cache."""
        assert self.cache
        return Designs(
            np.array(list(self.cache.values())), len(self.space.names), len(self.problem.objectives)
        )

    def infeasible(self, tried: Designs) -> InfeasibleError:
        """The error for a search that found nothing feasible, naming what its best design breaks."""
        limited = self.named(tried[int(tried.violation.argmin())].outputs, self.limits.outputs)
        broken = self.limits.excess(limited)[0] > 0
        shown = np.flatnonzero(broken if broken.any() else self.limits.equal)
        listed = ", ".join(f"{self.limits.texts[j]} (it has {limited[0, j]:.6g})" for j in shown)
        relax = "Relax these constraints, widen the bounds or search longer."
        advice = "Raise max_calls." if self.spent else relax
        return InfeasibleError(
            f"No feasible design was found in {self.calls:,} model calls. The closest breaks {listed}. "
            f"{advice} {self.judge.note(self.calls)}".strip()
        )

    def table(self, designs: Designs) -> pd.DataFrame:
        variables = self.space.columns(self.space.to_x(designs.x))
        return with_outputs(variables, dict(zip(self.judge.columns, designs.outputs.T)))

    def result(self, designs: Designs, **extras: Any) -> Result:
        x, f = self.space.to_x(designs.x).copy(), designs.f * self.problem.signs
        counts = self.calls, self.dispatcher.new_calls, self.judge.failures, self.judge.first_error
        state: dict[str, Any] = {"complete": not self.spent, "notices": tuple(self._notices())}
        return Result(self.problem, x, f, self.table(designs), *counts, **state | extras)
