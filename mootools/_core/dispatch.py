"""Getting an outcome for each design of a batch, from the journal or the model, within the cap on calls."""

import os
from collections.abc import Collection, Iterator
from concurrent.futures import Executor
from functools import cached_property
from pathlib import Path

import numpy as np
from tqdm import tqdm

from .calling import Outcome
from .checks import SILENT, Array, count
from .journal import Journal, JournalPath
from .problem import Problem
from .workers import Workers


class Dispatcher:
    """Counts `calls`, and the `new_calls` among them. It is `spent` once the cap turns one away."""

    def __init__(
        self,
        problem: Problem,
        used: Collection[str],
        executor: Executor | None,
        journal: JournalPath,
        max_calls: int | None,
        total: int | None,
    ) -> None:
        self.problem, self.used = problem, used
        self.cap = np.inf if max_calls is None else count("max_calls", max_calls)
        self.path = None if journal is None else Path(journal).expanduser()
        self.workers = Workers(problem, executor)
        self.calls, self.new_calls, self.spent = 0, 0, False
        quiet = os.environ.get("MOOTOOLS_PROGRESS") == "0" or SILENT.get()
        total = total and int(min(total, self.cap))
        self.bar = tqdm(total=total, unit=" calls", delay=2, mininterval=0.5, leave=False, disable=quiet)

    @cached_property
    def journal(self) -> Journal | None:
        """Opened on first use, so that a bad argument is refused before the journal costs a call."""
        return Journal(self.path, self.problem, self.used, self._check) if self.path else None

    def _check(self, x: Array) -> Outcome:
        self.new_calls += 1
        return list(self.workers.run([x]))[0][1]

    def close(self) -> None:
        self.bar.close()
        self.workers.close()
        if vars(self).get("journal"):
            vars(self)["journal"].close()

    def outcomes(self, x: Array) -> Iterator[tuple[Array, Outcome]]:
        """Rows of x with their outcome, in the order of x whatever order they ended in."""
        journal, rows = self.journal, self._afford(np.arange(len(x)), self.calls)
        ready: dict[int, tuple[Array, Outcome]] = {}
        if journal:
            ready = {i: (rows[i : i + 1], old) for i in rows.tolist() if (old := journal.recall(x[i]))}
            rows = self._afford(np.delete(rows, list(ready)), self.new_calls)
        self.calls += len(ready) + len(rows)
        pieces = min(len(rows), self.workers.width) if self.problem.vectorized else len(rows)
        batches = [rows] * pieces if pieces < 2 else np.array_split(rows, pieces)
        ending = self._run(x, batches)
        for first in sorted([*ready, *(batch[0] for batch in batches)]):
            while first not in ready:
                batch, outcome = next(ending)
                ready[batch[0]] = batch, outcome
            batch, outcome = ready.pop(first)
            self.bar.update(len(batch))
            if outcome.values is None and len(batch) > 1:
                # One design may have spoilt a vectorised call, so each gets a call of its own.
                batch = self._afford(batch, max(self.calls, self.new_calls))
                self.calls += len(batch)
                alone = self._run(x, list(batch[:, None]))
                yield from sorted(alone, key=lambda pair: pair[0][0]) if self.workers.executor else alone
            else:
                yield batch, outcome

    def _afford(self, rows: Array, paid: int) -> Array:
        if paid + len(rows) <= self.cap:
            return rows
        self.spent = True
        return rows[: max(int(self.cap) - paid, 0)]

    def _run(self, x: Array, batches: list[Array]) -> Iterator[tuple[Array, Outcome]]:
        self.new_calls += sum(map(len, batches))
        for i, outcome in self.workers.run([x if len(batch) == len(x) else x[batch] for batch in batches]):
            if self.journal and (outcome.values is not None or len(batches[i]) == 1):
                self.journal.record(x[batches[i]], outcome)
            yield batches[i], outcome
