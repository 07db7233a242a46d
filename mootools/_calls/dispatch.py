"""Getting an outcome for each design, from a record or the model, within the cap."""

from collections.abc import Callable, Collection
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path

import numpy as np

from .._core.checks import Array, count
from .._core.notices import Notices, progress_bar
from .._core.problem import Problem
from .calling import Outcome
from .gate import CHECKED_SHARE, Gate, Verdict
from .journal import Journal, JournalPath
from .outages import failure_to_retry, without_past_failures
from .records import Record
from .replay import Replay
from .workers import Workers

RETRY = "retry"  # The mark of a line that shows an earlier failure to have passed.

# Takes the numbers of some rows of x, and the outcome of the call that held them.
Receiver = Callable[[Array, Outcome], None]


class Dispatcher:
    """Decides which designs of a batch are replayed, run, or turned away.

    It counts `calls`, and `new_calls`, which are those that the model really made.
    It is `spent` once the cap has turned a design away. The journal's lines get the
    mark `run`, by which a method can know its own again.
    """

    def __init__(
        self,
        problem: Problem,
        used: Collection[str],
        executor: Executor | None,
        journal: JournalPath,
        max_calls: int | None,
        total: int | None,
        run: str,
    ) -> None:
        self.problem = problem
        self.needed = used  # The outputs that the model must give.
        self.max_calls = np.inf if max_calls is None else count("max_calls", max_calls)
        self.cap = self.max_calls  # It is lower for a while in `aside`.
        self.run = run
        self._notices = Notices()
        self.gate = Gate(problem, used)
        self.workers = Workers(problem, executor)
        self.calls = 0
        self.new_calls = 0
        self.saved = 0  # The calls whose place a record has taken.
        self.spent = False
        self._replay = Replay(problem, used)
        self._path = None if journal is None else Path(journal).expanduser()
        self._journal: Journal | None = None
        self._journalled: list[Record] = []
        self._following = True  # Whether the run has so far kept to the journal.
        self._bar = progress_bar(int(min(total, self.cap)) if total else None, "calls")

    def close(self) -> None:
        self._bar.close()
        self.workers.close()
        if self._journal:
            self._journal.close()

    # Earlier calls

    def admit(self, records: list[Record]) -> Verdict:
        """The gate's verdict on designs that the user gave. A check is a call."""
        self.journalled()
        before = len(self.gate.unvouched)
        verdict = self.gate.admit(records, self.extra_call)
        self._replay.add_successes(verdict.passed)
        unvouched = len(self.gate.unvouched) - before
        if unvouched:  # Keep calls for the checks at the end.
            at_end = max(CHECKED_SHARE * unvouched, len(self.problem.objectives) + 1)
            self.cap -= int(min(at_end, CHECKED_SHARE * self.max_calls))
        return verdict

    def journalled(self) -> list[Record]:
        """The records of the journal that passed, or none if there is no journal.

        It is opened on first use, after the method has checked its arguments. A check
        is no part of `calls` here, so that a resumed run is like one without a break.
        """
        if self._path is None or self._journal is not None:
            return self._journalled
        self._journal = Journal(self._path, self.problem, self.needed)
        verdict = self.gate.admit(self._journal.read(), self._new_call)
        # Anything else would mix two models that nothing could tell apart later.
        has_success = any(record.is_sound(self.needed) for record in verdict.passed)
        if verdict.mismatch and not has_success and not self.problem.has_users_version:
            raise self._journal.refusal(verdict.mismatch)
        self._journal.begin(self.run)
        self._notices.add("journal", verdict.notice("the journal", "cannot be used"))
        records = without_past_failures(verdict.passed, self.needed)
        self._journalled = self._after_a_retry(self._journal, records)
        self._replay.add_journal(self._journalled)
        return self._journalled

    def _after_a_retry(self, journal: Journal, records: list[Record]) -> list[Record]:
        """The records, without their failures if one of those now works."""
        failure = failure_to_retry(records, self.needed)
        outcome = None if failure is None else self._new_call(failure.x[None])
        if failure is None or outcome is None or outcome.fault(0, self.needed):
            return records
        journal.record(failure.x[None], outcome, run=RETRY)
        cured = Record(failure.x, outcome, self.problem.version, failure.place, RETRY)
        return without_past_failures([*records, cured], self.needed)

    def _new_call(self, x: Array) -> Outcome | None:
        """Run one design, whatever the records say; or None if no call is left."""
        if self.new_calls >= self.max_calls:
            return None
        self.new_calls += 1
        [(_, outcome)] = self.workers.run([x])
        return outcome

    def extra_call(self, x: Array) -> Outcome | None:
        """A `_new_call` that is one of the run's `calls` too."""
        outcome = self._new_call(x) if self.calls < self.max_calls else None
        self.calls += outcome is not None
        return outcome

    def _tell_if_astray(self) -> None:
        """At the first new call, say so if the run had been replaying a longer one."""
        self._following = False
        replayed, left = self._replay.left_behind()
        if left:
            self._notices.add(
                "astray",
                f"After {replayed:,} calls this run left the path that the journal "
                f"records, whose other {left:,} calls it may not use. The method, its "
                "form or options, or the processor must differ. To go on from them, "
                "give read_journal(path) as start=, or as known= to with_surrogate.",
                now=True,
            )

    # New calls

    def dispatch(self, x: Array, receive: Receiver) -> None:
        """Pass the outcomes for the rows of x to `receive`, in the order of x.

        Each is passed on as early as that order allows, so that `receive` can stop
        the batch by raising an error. Rows beyond the cap get no outcome.
        """
        self.journalled()
        rows = self._round(x, np.arange(len(x)), receive, self.problem.vectorized)
        while len(rows):  # Each design of a spoilt call gets a call of its own.
            rows = self._round(x, rows, receive, together=False)

    def _round(self, x: Array, rows: Array, receive: Receiver, together: bool) -> Array:
        """Replay or run each of these rows once, and return those that were spoilt."""
        rows = self._afford(rows, self.calls, self.cap)
        replayed = {}
        if self._replay:
            for i in rows.tolist():
                outcome = self._replay.recall(x[i])
                if outcome:
                    replayed[i] = outcome
            rows = rows[~np.isin(rows, list(replayed))]
        rows = self._afford(rows, self.new_calls, self.max_calls)
        self.calls += len(replayed) + len(rows)
        self.saved += len(replayed)
        if len(rows) and self._following and self._journalled:
            self._tell_if_astray()

        # Parallel calls end in any order, and a run must not depend on which. So an
        # outcome waits until those of all earlier rows have been passed on.
        jobs = self._jobs(rows, together)
        due = sorted([*replayed, *(job[0] for job in jobs)], reverse=True)
        waiting = {}
        spoilt: list[int] = []

        def pass_on(rows: Array, outcome: Outcome) -> None:
            waiting[rows[0]] = (rows, outcome)
            while due and due[-1] in waiting:
                rows, outcome = waiting.pop(due.pop())
                self._bar.update(len(rows))
                if outcome.spoilt:
                    spoilt.extend(rows)
                else:
                    receive(rows, outcome)

        for i, outcome in replayed.items():
            pass_on(np.array([i]), outcome)
        self._run(x, jobs, pass_on)
        return np.array(spoilt, dtype=int)

    def _afford(self, rows: Array, paid: int, cap: float) -> Array:
        """As many of the rows as the cap allows, after `paid` calls."""
        if paid + len(rows) <= cap:
            return rows
        self.spent = True
        return rows[: max(int(cap) - paid, 0)]

    def _jobs(self, rows: Array, together: bool) -> list[Array]:
        """The rows for each call: one each, or `together` a share for each worker."""
        if not together or not len(rows):
            return list(rows[:, None])
        if self.workers.width == 1:
            return [rows]
        return np.array_split(rows, min(len(rows), self.workers.width))

    def _run(self, x: Array, jobs: list[Array], receive: Receiver) -> None:
        """Call the model, and record and pass on each outcome as soon as it ends."""
        self.new_calls += sum(len(rows) for rows in jobs)
        batches = [x if len(rows) == len(x) else x[rows] for rows in jobs]
        with closing(self.workers.run(batches)) as endings:
            for i, outcome in endings:
                outcome.spoilt = outcome.values is None and len(jobs[i]) > 1
                if self._journal:
                    self._journal.record(batches[i], outcome)
                receive(jobs[i], outcome)
