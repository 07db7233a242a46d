"""Where calls run: here, one after another, or on an executor."""

import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from functools import partial
from typing import Any

import cloudpickle

from .calling import Outcome, call
from .checks import Array
from .problem import Problem
from .timeout import call_with_timeout, end_servers


class Workers:
    """Runs batches, and yields each one's number and outcome as it ends. `width` can run at once."""

    def __init__(self, problem: Problem, executor: Any) -> None:
        self.task: Callable[[Array], Outcome] = partial(call, problem)
        self.sent, self.width, self.executor = b"", 1, executor
        if problem.timeout is not None:
            try:
                self.sent = cloudpickle.dumps(problem)
            except (TypeError, RuntimeError, pickle.PicklingError) as error:
                raise TypeError(
                    f"With timeout= the model is sent to a process of its own, but it cannot be: {error}. "
                    "Define it in a module that can be imported, or open such things inside it."
                ) from None
            self.task = partial(call_with_timeout, self.sent, problem.timeout)
        if executor is None:
            return
        if not hasattr(executor, "submit"):
            raise TypeError(
                f"executor is {executor!r}, but must be an executor such as ThreadPoolExecutor()."
            )
        self.width = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        if hasattr(client := getattr(executor, "_client", executor), "get_executor"):  # Dask
            self.width = sum(client.nthreads().values()) or self.width
            options = getattr(executor, "_kwargs", {}) | {"pure": False}  # Or it would merge equal calls.
            self.executor = client.get_executor(**options)
        if isinstance(executor, ProcessPoolExecutor):
            _check_start(executor)

    def run(self, batches: Sequence[Array]) -> Iterator[tuple[int, Outcome]]:
        return enumerate(map(self.task, batches)) if self.executor is None else self._submit(batches)

    def _submit(self, batches: Sequence[Array]) -> Iterator[tuple[int, Outcome]]:
        futures, suspects = {}, []
        try:
            for i, x in enumerate(batches):
                futures[self.executor.submit(self.task, x)] = i
            for future in as_completed(futures):
                if type(future.exception()).__name__ != "KilledWorker":
                    yield futures[future], future.result()
                elif len(batches) > 1:  # Dask blames every call that shared the dying workers.
                    suspects.append(futures[future])
                else:
                    yield 0, Outcome(error="the model killed every worker that ran it")
        except BrokenExecutor as error:
            error.add_note("A worker died and broke the pool. With journal=, the same call resumes.")
            raise
        finally:
            for future in futures:
                future.cancel()
        for i in sorted(suspects):
            yield i, list(self._submit([batches[i]]))[0][1]

    def close(self) -> None:
        if self.sent:
            end_servers(self.sent)


def _check_start(pool: ProcessPoolExecutor) -> None:
    started = pool.submit(int)
    try:
        started.result()
    except BrokenExecutor as error:
        raise type(error)(
            "The pool's workers died on starting, before any model call. They import your script, so put "
            'the code that makes the pool under `if __name__ == "__main__":`.'
        ) from None
