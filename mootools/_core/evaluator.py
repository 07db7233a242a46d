"""The one way to the model: it counts, caches, survives failures, journals and runs in parallel."""

import logging
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from tqdm import tqdm

from .calling import Outcome, Workers, call
from .checks import Array, count, suggestion
from .designs import Designs
from .fingerprint import fingerprint
from .journal import Journal
from .problem import Problem, require_problem
from .result import InfeasibleError, Result

JournalPath: TypeAlias = str | os.PathLike[str] | None

# A random search never meets an equality exactly. This share of its value (or of 1) is the usual allowance.
EQUALITY_TOLERANCE = 1e-4
# Failures without one success after which the model counts as broken. Slips of the pen get fewer.
PATIENCE, PATIENCE_WITH_TYPOS = 100, 10
TYPOS = (NameError, AttributeError, TypeError, ImportError, LookupError)
CACHE_ROWS = 200_000


class Evaluator:
    """Evaluates batches of designs for one run of one method. Use it in a ``with`` block.

    `cache` suits solvers that return to the same design; integer problems always use it. `also` is an
    argument's name and the output that it asks for. `total` is the expected calls, for the progress bar.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int | None = 0,
        executor: Executor | None = None,
        journal: JournalPath = None,
        *,
        cache: bool = False,
        also: tuple[str, str] | None = None,
        total: int | None = None,
    ) -> None:
        self.problem = require_problem(problem)
        if seed is not None or journal is not None:  # A journal can only replay a run that repeats itself.
            seed = count("seed", seed or 0, least=0)
        self.rng = np.random.default_rng(seed)
        self.calls = self.new_calls = self.failures = 0
        self.first_error: str | None = None
        self.columns: tuple[str, ...] = ()
        self.cache: dict[bytes, Array] | None = {} if cache or problem.integers else None
        self._wanted = [("minimize", name) for name in problem.minimize]
        self._wanted += [("maximize", name) for name in problem.maximize]
        self._wanted += [("constraints", name) for name in problem.constraints] + ([also] if also else [])
        self._signs = np.array([limit.sign for limit in problem._limits])
        self._values = np.array([limit.value for limit in problem._limits])
        self._sizes = np.where(self._values == 0, 1, np.abs(self._values))
        self.equalities = np.array([limit.relation == "==" for limit in problem._limits], dtype=bool)
        self._any_equality = bool(self.equalities.any())
        self._workers = None if executor is None else Workers(problem, executor)
        self._journal = None if journal is None else Journal(journal, problem, self._call)
        quiet = os.environ.get("MOOTOOLS_PROGRESS") == "0"
        self._bar = tqdm(total=total, unit=" calls", delay=2, mininterval=0.5, leave=False, disable=quiet)

    def __enter__(self) -> "Evaluator":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._bar.close()
        if self._journal:
            self._journal.close()
        if isinstance(error, InfeasibleError):
            error.calls = self.calls
        if error is None and self.failures:
            logging.getLogger("mootools").warning(self._failure_note())

    def __call__(self, x: Array) -> Designs:
        x = np.minimum(np.maximum(x, self.problem.lower), self.problem.upper)
        if self.problem.integers:
            x[:, self.problem._whole] = np.round(x[:, self.problem._whole]) + 0.0  # Adding 0 clears -0.
        if self.cache is None:
            return self._evaluate(x)
        keys = [row.tobytes() for row in x]
        rows = {key: self.cache[key] for key in keys if key in self.cache}
        if new := {key: i for i, key in enumerate(keys) if key not in rows}:
            fresh = self._evaluate(x[list(new.values())])
            rows.update(zip(new, fresh.data))
            if len(self.cache) > CACHE_ROWS:
                self.cache.clear()
            # A failure is not kept, since the design may succeed next time.
            self.cache.update((key, rows[key]) for key, failed in zip(new, fresh.failed) if not failed)
        return Designs(np.array([rows[key] for key in keys]), x.shape[1], len(self.problem.objectives))

    def sample(self, size: int, *, sobol: bool = False) -> Designs:
        """Random designs from the whole box, drawn again until the model works on at least one."""
        problem, n = self.problem, len(self.problem.names)
        while True:
            if sobol:
                from scipy.stats import qmc

                u = qmc.Sobol(n, rng=self.rng).random_base2(int(np.ceil(np.log2(size))))
            else:
                u = self.rng.random((size, n))
            span = problem.upper - problem.lower + problem._whole  # Each whole number gets an equal share.
            designs = self(problem.lower - problem._whole / 2 + u * span)
            if not designs.failed.all():
                return designs

    def seen(self) -> Designs:
        """Every design in the cache."""
        assert self.cache
        return Designs(
            np.array(list(self.cache.values())), len(self.problem.names), len(self.problem.objectives)
        )

    def g(self, outputs: Array) -> Array:
        """The constraints in the form g <= 0 (or g = 0), in the user's units."""
        return (outputs.take(self._limited, axis=1) - self._values) * self._signs

    def _call(self, x: Array) -> Outcome:
        self.new_calls += len(x)
        return call(self.problem, x)

    def _evaluate(self, x: Array) -> Designs:
        parts = []
        for rows, outcome in self._outcomes(x):
            self.calls += len(rows)
            self._bar.update(len(rows))
            values = outcome.values
            if values is not None and outcome.names == self.columns and np.isfinite(values).all():
                parts.append((rows, values, True))
            else:
                parts.append((rows, *self._salvage(x[rows], outcome)))
        if len(parts) == 1 and parts[0][2] is True:
            return self._assemble(x, parts[0][1])
        y, sound = np.full((len(x), len(self.columns)), np.nan), np.zeros(len(x), dtype=bool)
        for rows, values, ok in parts:
            if values is not None:
                y[rows], sound[rows] = values, ok
        y[~sound] = np.nan
        designs = self._assemble(x, y)
        designs.f[~sound], designs.violation[~sound] = np.inf, np.inf
        return designs

    def _salvage(self, x: Array, outcome: Outcome) -> tuple[Any, Any]:
        """The values, and which rows are sound, of the first outcome or of an irregular one."""
        outcome = self._complete(outcome)
        sound = np.zeros(len(x), dtype=bool) if outcome.values is None else _finite(outcome.values)
        if sound.any() and not self.columns:
            self._set_columns(outcome.names)
        if not sound.all():
            self._count_failures(x, outcome, ~sound)
        if outcome.values is None or not sound.any():
            return None, sound
        given = dict(zip(outcome.names, outcome.values.T))
        return np.column_stack([given.get(name, np.full(len(x), np.nan)) for name in self.columns]), sound

    def _outcomes(self, x: Array) -> Iterator[tuple[Array, Outcome]]:
        """Rows of x with their outcome, in the order of x whatever order they ended in."""
        rows = np.arange(len(x))
        ready: dict[int, tuple[Array, Outcome]] = {}
        if self._journal:
            ready = {i: (rows[i : i + 1], old) for i in range(len(x)) if (old := self._journal.recall(x[i]))}
            rows = np.delete(rows, list(ready))
        pieces = len(rows) if not self.problem.vectorized else self._workers.width if self._workers else 1
        batches = [rows] if pieces == 1 else np.array_split(rows, max(pieces, 1))
        ending = self._run(x, [batch for batch in batches if len(batch)])
        for first in sorted([*ready, *(batch[0] for batch in batches if len(batch))]):
            while first not in ready:
                batch, outcome = next(ending)
                ready[batch[0]] = batch, outcome
            batch, outcome = ready.pop(first)
            if outcome.values is None and len(batch) > 1:
                # One design may have spoilt a vectorised call, so each gets a call of its own.
                self.calls += len(batch)
                alone = self._run(x, np.array_split(batch, len(batch)))
                yield from sorted(alone, key=lambda pair: pair[0][0]) if self._workers else alone
            else:
                yield batch, outcome

    def _run(self, x: Array, batches: list[Array]) -> Iterator[tuple[Array, Outcome]]:
        if self._workers:
            self.new_calls += sum(map(len, batches))
            outcomes = self._workers.run([x[batch] for batch in batches])
        else:
            outcomes = enumerate(self._call(x if len(b) == len(x) else x[b]) for b in batches)
        for i, outcome in outcomes:
            if self._journal and (outcome.values is not None or len(batches[i]) == 1):
                self._journal.record(x[batches[i]], outcome)
            yield batches[i], outcome

    def _complete(self, outcome: Outcome) -> Outcome:
        """The outcome, or a failure if it lacks a needed output. At the start, that is a misspelling."""
        if outcome.values is not None and outcome.names != self.columns:
            for argument, name in self._wanted:
                if name not in outcome.names and self.columns:
                    return Outcome(error=f"the model returned no number for {name}")
                if name not in outcome.names and _finite(outcome.values).any():
                    raise ValueError(
                        f"{argument} names {name!r}, but the model returns "
                        f"{', '.join(map(str, outcome.names))}.{suggestion(name, outcome.names)}"
                    )
        return outcome

    def _set_columns(self, names: tuple[str, ...]) -> None:
        self.columns = names
        self._objectives = np.array([names.index(name) for name in self.problem.objectives])
        self._limited = np.array([names.index(limit.output) for limit in self.problem._limits], dtype=int)

    def _count_failures(self, x: Array, outcome: Outcome, failed: Array) -> None:
        self.failures += int(failed.sum())
        if self.first_error is None:
            first = int(failed.argmax())
            at = [f"{name} = {value:.6g}" for name, value in zip(self.problem.names, x[first])]
            self.first_error = f"{outcome.fault(first)} (at {', '.join(at[:8] + ['...'] * (len(at) > 8))})"
        patience = PATIENCE_WITH_TYPOS if isinstance(outcome.exception, TYPOS) else PATIENCE
        if not self.columns and self.failures >= patience:
            raise self.broken(outcome)

    def broken(self, outcome: Outcome | None = None) -> BaseException:
        """The error for a model that has never worked: its own exception, where there is one."""
        note = f"The model failed on all {self.failures} designs tried. The first error: {self.first_error}."
        error = outcome.exception if outcome and outcome.exception else InfeasibleError(note)
        if outcome and outcome.exception:
            error.add_note(note)
        if outcome and outcome.trace and error.__traceback__ is None:  # It was raised in another process.
            error.add_note(outcome.trace)
        return error

    def _assemble(self, x: Array, y: Array) -> Designs:
        n, m = x.shape[1], len(self.problem.objectives)
        data = np.zeros((len(x), n + m + 1 + y.shape[1]))
        data[:, :n], data[:, n + m + 1 :] = x, y
        if self.columns:
            data[:, n : n + m] = y.take(self._objectives, axis=1) * self.problem._signs
            if self._signs.size:
                data[:, n + m] = self._excess(y).sum(axis=1)
        return Designs(data, n, m)

    def _excess(self, outputs: Array) -> Array:
        g = self.g(outputs) / self._sizes
        if self._any_equality:
            g[:, self.equalities] = np.abs(g[:, self.equalities]) - EQUALITY_TOLERANCE
        return np.maximum(g, 0)

    def adopt(self, earlier: Result) -> Designs:
        """The designs of an earlier result on the same model, at no cost in calls."""
        if not isinstance(earlier, Result):
            raise TypeError(f"front must be the Result of a method, but is a {type(earlier).__name__}.")
        problem, x = self.problem, earlier.x
        if earlier.problem.names != problem.names or ((x < problem.lower) | (x > problem.upper)).any():
            raise ValueError("front is from a different problem: its variables or their bounds differ.")
        names = tuple(earlier.table.attrs["outputs"])
        y = earlier.table[list(earlier.table.attrs["outputs"].values())].to_numpy(float)
        if fingerprint(earlier.problem.model) != fingerprint(problem.model):  # One call tells if it matters.
            middle = [len(x) // 2]
            now = self(x[middle]).outputs
            if self.columns != names or not np.allclose(now, y[middle], rtol=1e-9, atol=0, equal_nan=True):
                raise ValueError("front is from a different problem: the model gives other outputs for it.")
        self._complete(Outcome(names, y))
        self._set_columns(names)
        return self._assemble(x, y)

    def infeasible(self, tried: Designs) -> InfeasibleError:
        """The error for a search that found nothing feasible, naming what its best design breaks."""
        best = tried[int(tried.violation.argmin())]
        g = self.g(best.outputs)[0]
        broken = self._excess(best.outputs)[0] > 0
        listed = ", ".join(
            f"{limit} (it has {limit.value + limit.sign * g[j]:.6g})"
            for j, limit in enumerate(self.problem._limits)
            if broken[j] or (not broken.any() and self.equalities[j])
        )
        return InfeasibleError(
            f"No feasible design was found in {self.calls:,} model calls. The closest breaks {listed}. "
            f"Relax these constraints, widen the bounds or search longer. {self._failure_note()}".strip()
        )

    def _failure_note(self) -> str:
        if not self.failures:
            return ""
        return (
            f"The model failed on {self.failures:,} of {self.calls:,} designs, which count as infeasible. "
            f"The first error: {self.first_error}."
        )

    def table(self, designs: Designs) -> pd.DataFrame:
        problem = self.problem
        columns = {
            name: values.astype(int) if whole else values
            for name, values, whole in zip(problem.names, designs.x.T, problem._whole)
        }
        labels = {}
        for name, values in zip(self.columns, designs.outputs.T):
            clash = name in columns and not np.array_equal(values, columns[name])
            labels[name] = f"{name} (output)" if clash else name
            columns.setdefault(labels[name], values)
        table = pd.DataFrame(columns)
        table.attrs["outputs"] = labels
        return table

    def result(self, designs: Designs, **extras: Any) -> Result:
        x, f = designs.x.copy(), designs.f * self.problem._signs
        counts = self.calls, self.new_calls, self.failures
        return Result(self.problem, x, f, self.table(designs), *counts, self.first_error, **extras)


def _finite(values: Array) -> Any:
    return np.isfinite(values).all(axis=1)
