"""Getting an outcome for each design, from the journal or the model, within the cap."""

import os
from collections.abc import Callable, Collection
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path

import numpy as np
from tqdm import tqdm

from .._core.checks import Array, count
from .._core.notices import SILENT
from .._core.problem import Problem
from .calling import Outcome
from .journal import Journal, JournalPath
from .workers import Workers

BAR_DELAY = 2  # Seconds. A shorter run needs no progress bar.
BAR_INTERVAL = 0.5  # Seconds between redraws, so that a fast model is not slowed.

# Takes the numbers of some rows of x, and the outcome of the call that held them.
Receiver = Callable[[Array, Outcome], None]


class Dispatcher:
    """Decides which designs of a batch are replayed, run, or turned away.

    It counts `calls`, and `new_calls`, which are those that the model really made.
    It is `spent` once the cap has turned a design away.
    """

    def __init__(
        self,
        problem: Problem,
        used: Collection[str],
        executor: Executor | None,
        journal: JournalPath,
        max_calls: int | None,
        total: int | None,
    ) -> None:
        self.problem = problem
        self.used = used
        self.cap = np.inf if max_calls is None else count("max_calls", max_calls)
        self.path = None if journal is None else Path(journal).expanduser()
        self.workers = Workers(problem, executor)
        self.calls = 0
        self.new_calls = 0
        self.spent = False
        self._journal: Journal | None = None
        self._bar = tqdm(
            total=int(min(total, self.cap)) if total else None,
            unit=" calls",
            delay=BAR_DELAY,
            mininterval=BAR_INTERVAL,
            leave=False,
            disable=os.environ.get("MOOTOOLS_PROGRESS") == "0" or SILENT.get(),
        )

    @property
    def journal(self) -> Journal | None:
        """The journal. It opens on first use, after the arguments are checked."""
        if self.path and self._journal is None:
            self._journal = Journal(self.path, self.problem, self.used, self._check)
        return self._journal

    def _check(self, x: Array) -> Outcome:
        self.new_calls += 1
        [(_, outcome)] = self.workers.run([x])
        return outcome

    def close(self) -> None:
        self._bar.close()
        self.workers.close()
        if self._journal:
            self._journal.close()

    def dispatch(self, x: Array, receive: Receiver) -> None:
        """Pass the outcomes for the rows of x to `receive`, in the order of x.

        Each is passed on as early as that order allows, so that `receive` can stop
        the batch by raising an error. Rows beyond the cap get no outcome.
        """
        journal = self.journal
        rows = self._afford(np.arange(len(x)), paid=self.calls)
        replayed = {}
        if journal:
            for i in rows.tolist():
                outcome = journal.recall(x[i])
                if outcome:
                    replayed[i] = outcome
            rows = self._afford(np.delete(rows, list(replayed)), paid=self.new_calls)
        self.calls += len(replayed) + len(rows)

        def receive_or_retry(rows: Array, outcome: Outcome) -> None:
            self._bar.update(len(rows))
            if _is_spoilt(rows, outcome):
                self._run_singly(x, rows, receive)
            else:
                receive(rows, outcome)

        jobs = self._jobs(rows)
        firsts = [*replayed, *(job[0] for job in jobs)]
        queue = _InOrder(firsts, receive_or_retry)
        for i, outcome in replayed.items():
            queue.put(np.array([i]), outcome)
        self._run(x, jobs, queue.put)

    def _afford(self, rows: Array, paid: int) -> Array:
        """As many of the rows as the cap allows, after `paid` calls."""
        if paid + len(rows) <= self.cap:
            return rows
        self.spent = True
        return rows[: max(int(self.cap) - paid, 0)]

    def _jobs(self, rows: Array) -> list[Array]:
        """The rows for each call: one each, or an equal share for each worker."""
        if not self.problem.vectorized or not len(rows):
            return list(rows[:, None])
        if self.workers.width == 1:
            return [rows]
        return np.array_split(rows, min(len(rows), self.workers.width))

    def _run_singly(self, x: Array, rows: Array, receive: Receiver) -> None:
        """Give each design of a vectorised call that failed a call of its own."""
        rows = self._afford(rows, paid=max(self.calls, self.new_calls))
        self.calls += len(rows)
        queue = _InOrder(rows.tolist(), receive)
        self._run(x, list(rows[:, None]), queue.put)

    def _run(self, x: Array, jobs: list[Array], receive: Receiver) -> None:
        """Call the model, and record and pass on each outcome as soon as it ends."""
        self.new_calls += sum(len(rows) for rows in jobs)
        batches = [x if len(rows) == len(x) else x[rows] for rows in jobs]
        with closing(self.workers.run(batches)) as endings:
            for i, outcome in endings:
                if self._journal and not _is_spoilt(jobs[i], outcome):
                    self._journal.record(batches[i], outcome)
                receive(jobs[i], outcome)


def _is_spoilt(rows: Array, outcome: Outcome) -> bool:
    """Whether a call on several designs failed, perhaps through only one."""
    return outcome.values is None and len(rows) > 1


class _InOrder:
    """Holds outcomes back until those of all earlier rows have been passed on.

    Parallel calls end in any order, and a run must not depend on which. `firsts` has
    the first row of every outcome that will come.
    """

    def __init__(self, firsts: list[int], receive: Receiver) -> None:
        self.due = sorted(firsts, reverse=True)
        self.receive = receive
        self.waiting: dict[int, tuple[Array, Outcome]] = {}

    def put(self, rows: Array, outcome: Outcome) -> None:
        self.waiting[rows[0]] = (rows, outcome)
        while self.due and self.due[-1] in self.waiting:
            self.receive(*self.waiting.pop(self.due.pop()))
