"""Workers that never outlive the command, however it ends, and leave no files."""

import multiprocessing
import os
import shutil
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

KILL_SECONDS = 3  # How long to wait for killed processes to let go of their files.


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # A container may allow fewer than there are.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def workers(count: int, scratch: Path) -> Iterator[ProcessPoolExecutor]:
    """A pool whose unfinished work is killed at the end of the block."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(count, context, _follow_parent, (scratch,))
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            with suppress(psutil.NoSuchProcess):
                process = psutil.Process(worker.pid)
                # Else it would take the next job, and start a kernel that we miss.
                process.suspend()
                _kill_descendants(process)
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent(scratch: Path) -> None:
    """Leave Ctrl-C to the command, and clean up after it if it is killed."""
    signal.signal(signal.SIGINT, lambda *_: None)

    def clean_up() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        _kill_descendants(psutil.Process())
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=clean_up, daemon=True).start()


def _kill_descendants(process: psutil.Process) -> None:
    descendants = process.children(recursive=True)
    for descendant in descendants:
        with suppress(psutil.NoSuchProcess):
            descendant.kill()
    deadline = time.monotonic() + KILL_SECONDS
    while any(map(_is_alive, descendants)) and time.monotonic() < deadline:
        time.sleep(0.01)


def _is_alive(process: psutil.Process) -> bool:
    """A zombie has let go of its files, and only waits for its parent to notice."""
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
