"""Where calls run: here, one after another, or on an executor."""

import os
import pickle
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import (
    BrokenExecutor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any

import cloudpickle

from .._core.checks import Array
from .._core.problem import Problem
from .calling import Outcome, call
from .failures import PATIENCE_WITH_TYPOS
from .module_values import ModuleValues
from .timeout import call_with_timeout, end_servers

# Each batch's number with its outcome, in the order in which they end.
Endings = Generator[tuple[int, Outcome], None, None]

POLL_SECONDS = 0.05  # Between looks for a process that a thread was just starting.


def call_elsewhere(problem: Problem, settings: ModuleValues, x: Array) -> Outcome:
    """`call`, in what may be another process than that of the run."""
    settings.apply()
    return call(problem, x)


class Workers:
    """Runs the model on batches of designs, of which `width` can run at once."""

    def __init__(self, problem: Problem, executor: Any) -> None:
        self._task: Callable[[Array], Outcome] = partial(call, problem)
        # The meter of `compare` gives outcomes without the way through arguments.
        if getattr(problem.model, "outer", None) is problem:
            self._task = problem.model.outcome
        stays_here = isinstance(executor, ThreadPoolExecutor | None)
        if not stays_here or problem.timeout is not None:
            self._task = partial(call_elsewhere, problem, ModuleValues.now())
        self._pickled = b""
        if problem.timeout is not None:
            self._pickled = _pickle(self._task)
            self._task = partial(call_with_timeout, self._pickled, problem.timeout)
        self._executor = None
        self.width = 1
        if executor is not None:
            self._executor, self.width = prepare(executor)
        self._has_worked = False
        self._under_way: dict[Future[Outcome], int] = {}

    def run(self, batches: Sequence[Array]) -> Endings:
        """Call the model on each batch. Closing this cancels those not yet begun."""
        if self._executor is None:
            for i, x in enumerate(batches):
                yield i, self._task(x)
            return
        suspects = []
        for i, outcome in self._submit(self._executor, batches):
            if outcome is None:
                suspects.append(i)
            else:
                yield i, outcome
        # Dask blames every call that shared the dying workers, so each is tried alone.
        for i in sorted(suspects):
            outcome = None
            if len(batches) > 1:
                [(_, outcome)] = self._submit(self._executor, [batches[i]])
            killer = Outcome(error="the model killed every worker that ran it")
            yield i, outcome or killer

    def _submit(
        self, executor: Any, batches: Sequence[Array]
    ) -> Generator[tuple[int, Outcome | None], None, None]:
        """Each batch's number and outcome, which is None if its worker was killed."""
        futures: dict[Future[Outcome], int] = {}
        try:
            for i, x in enumerate(batches):
                while self._must_wait(i, futures):
                    yield self._ending(next(as_completed(futures)), futures)
                futures[executor.submit(self._task, x)] = i
            for future in as_completed(list(futures)):
                yield self._ending(future, futures)
        except BrokenExecutor as error:
            error.add_note(
                "A worker died and broke the pool. "
                "With journal=, the same call resumes."
            )
            raise
        finally:
            self._under_way |= {f: i for f, i in futures.items() if not f.cancel()}

    def _must_wait(self, i: int, futures: dict[Future[Outcome], int]) -> bool:
        """Whether batch `i` is held back, because the model may yet prove broken.

        Until it has worked, nothing is queued. And failures are judged in order, so
        the workers must not run far ahead of a slow call.
        """
        if self._has_worked or not futures:
            return False
        ahead = i - min(futures.values())
        return len(futures) >= self.width or ahead >= self.width + PATIENCE_WITH_TYPOS

    def _ending(
        self, future: Future[Outcome], futures: dict[Future[Outcome], int]
    ) -> tuple[int, Outcome | None]:
        i = futures.pop(future)
        if type(future.exception()).__name__ == "KilledWorker":
            return i, None
        outcome = future.result()
        if outcome.values is not None:
            self._has_worked = True
        return i, outcome

    def close(self) -> None:
        """End the processes that were started for calls with a time-out."""
        if not self._pickled:
            return
        end_servers(self._pickled)
        if isinstance(self._executor, ThreadPoolExecutor):
            while wait(self._under_way, POLL_SECONDS).not_done:
                end_servers(self._pickled)
            end_servers(self._pickled)


def _pickle(task: Callable[[Array], Outcome]) -> bytes:
    try:
        return cloudpickle.dumps(task)
    except (TypeError, RuntimeError, pickle.PicklingError) as error:
        raise TypeError(
            "With timeout= the model is sent to a process of its own, but it cannot "
            f"be: {error}. Define it in a module that can be imported, or open such "
            "things inside it."
        ) from None


def prepare(executor: Any) -> tuple[Any, int]:
    """The executor to submit calls to, and how many it can run at once."""
    if not hasattr(executor, "submit"):
        raise TypeError(
            f"executor is {executor!r}, but must be an executor such as "
            "ThreadPoolExecutor()."
        )
    if isinstance(executor, ProcessPoolExecutor):
        _check_start(executor)
    width = getattr(executor, "_max_workers", None) or os.cpu_count() or 1

    client = getattr(executor, "_client", executor)
    if not hasattr(client, "get_executor"):
        return executor, width
    # This is Dask, which merges equal calls unless it is told that they are not pure.
    options = getattr(executor, "_kwargs", {}) | {"pure": False}
    threads = sum(client.nthreads().values())
    return client.get_executor(**options), threads or width


def _check_start(pool: ProcessPoolExecutor) -> None:
    """Run an empty job, so that the model is not blamed if the pool cannot start."""
    try:
        pool.submit(int).result()
    # The last two come from a fork server, which is the default from Python 3.14.
    except (BrokenExecutor, ConnectionError, EOFError):
        raise BrokenProcessPool(
            "The pool's workers died on starting, before any model call. They import "
            "your script, so put the code that makes the pool under "
            '`if __name__ == "__main__":`.'
        ) from None
