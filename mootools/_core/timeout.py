"""Calls with a time limit. Only a process can be ended from outside, so the model runs in one.

That process is a new interpreter that serves call after call. A fork would be unsafe among threads, and
the workers of a process pool or of Dask may not start one.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

import psutil

from .calling import Outcome, call
from .checks import Array

_idle: list["_Server"] = []
_busy: set["_Server"] = set()
_lock = threading.Lock()


def call_with_timeout(problem: bytes, seconds: float, x: Array) -> Outcome:
    with _lock:
        stale = [s for s in _idle if s.problem != problem or s.owner != os.getpid()]
        _idle[:] = [s for s in _idle if s not in stale]
        server = _idle.pop() if _idle else None
    for old in stale:
        old.end()
    _busy.add(server := server or _Server(problem))
    alarm = threading.Timer(min(seconds, threading.TIMEOUT_MAX), server.end)
    try:
        alarm.start()
        outcome = server.ask(x)
    except (EOFError, OSError, pickle.UnpicklingError):
        cause = f"timeout: the call took over {seconds:g} s" if server.ended else "the model's process died"
        server.end()
        return Outcome(error=cause)
    except BaseException:
        server.end()
        raise
    finally:
        alarm.cancel()
        alarm.join()
        _busy.discard(server)
    if not server.ended:
        with _lock:
            _idle.append(server)
    return outcome


def end_servers(problem: bytes) -> None:
    """End this run's processes. Those in other workers end with their worker, or when it next calls."""
    with _lock:
        own = [s for s in (*_idle, *_busy) if s.problem is problem]
        _idle[:] = [s for s in _idle if s not in own]
    for server in own:
        server.end()


class _Server:
    def __init__(self, problem: bytes) -> None:
        self.problem, self.owner, self.ended = problem, os.getpid(), False
        code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; import {__name__} as it; it.serve()"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = psutil.Popen([sys.executable, "-c", code], start_new_session=True, **pipes)
        try:
            self.ask(problem)  # Starting up does not count towards a call's time.
        except (EOFError, OSError):
            raise RuntimeError(
                "With timeout= the model runs in a process of its own, and that could not load it: see its "
                "error above."
            ) from None

    def ask(self, request: Any) -> Any:
        pickle.dump(request, self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def end(self) -> None:
        if not self.ended and self.owner == os.getpid():
            self.ended = True
            _kill_all(self.process)
            with suppress(psutil.Error):
                self.process.wait()


def _kill_all(root: psutil.Process) -> None:
    """A process, its descendants, and those of its group that have lost their parent."""
    family = []
    with suppress(psutil.Error):
        family = root.children(recursive=True)
    # The root goes first, or it might take its solver's death for a result; unless it is this process.
    for process in family if root.pid == os.getpid() else [root, *family]:
        with suppress(psutil.Error):
            process.kill()
    with suppress(OSError, AttributeError):  # Windows has no groups.
        os.killpg(root.pid, signal.SIGKILL)


def serve() -> None:
    """The other process. What the model prints goes to standard error, clear of the answers."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    problem, inbox = pickle.loads(pickle.load(requests)), queue.SimpleQueue[Array]()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(requests))
        _kill_all(psutil.Process())  # The run is gone, perhaps killed.
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    answer = None
    while True:
        sys.stdout.flush()
        pickle.dump(answer, answers)
        answers.flush()
        answer = call(problem, inbox.get())
