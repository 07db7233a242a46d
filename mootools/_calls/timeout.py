"""Calls with a time limit.

Only a process can be ended from outside, so the model runs in one: a new interpreter
that serves call after call. A fork would be unsafe among threads, and the workers of
a process pool or of Dask may not start one.

`task` is always a pickled function here, which takes designs and gives their outcome.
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

from .._core.checks import Array
from .calling import Outcome

STDIN = 0
STDOUT = 1
STDERR = 2
BROKEN_PIPE = (EOFError, OSError, pickle.UnpicklingError)

# Windows' JOBOBJECT_EXTENDED_LIMIT_INFORMATION: its number, its size in 32-bit words on
# a 64-bit system, the word that is LimitFlags, and the flag that we set.
JOB_LIMITS = 9
JOB_LIMITS_WORDS = 36
JOB_FLAGS_WORD = 4
KILL_ON_JOB_CLOSE = 0x2000

_idle: list["_Server"] = []
_busy: set["_Server"] = set()
_lock = threading.Lock()


def call_with_timeout(task: bytes, seconds: float, x: Array) -> Outcome:
    """The outcome of one call in a server, which is ended if it takes too long."""
    server = _take_server(task)
    _busy.add(server)
    alarm = threading.Timer(min(seconds, threading.TIMEOUT_MAX), server.end)
    try:
        alarm.start()
        outcome = server.ask(x)
    except BROKEN_PIPE:
        if server.ended:
            outcome = Outcome(error=f"timeout: the call took over {seconds:g} s")
        else:
            outcome = Outcome(error="the model's process died")
        server.end()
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


def _take_server(task: bytes) -> "_Server":
    """An idle server of this task, or else a new one. Those of others are ended."""
    with _lock:
        stale = [server for server in _idle if not server.serves(task)]
        for server in stale:
            _idle.remove(server)
        idle = _idle.pop() if _idle else None
    for server in stale:
        server.end()
    return idle or _Server(task)


def end_servers(task: bytes) -> None:
    """End this run's servers.

    Those that a pool's workers started end with their worker, or when it next calls.
    """
    with _lock:
        own = [server for server in (*_idle, *_busy) if server.task is task]
        _idle[:] = [server for server in _idle if server not in own]
    for server in own:
        server.end()


class _Server:
    """Our end of a process that runs `serve`."""

    def __init__(self, task: bytes) -> None:
        self.task = task
        self.owner = os.getpid()
        self.ended = False
        path = [str(folder) for folder in sys.path]
        code = f"import sys; sys.path[:] = {path!r}; import {__name__} as m; m.serve()"
        self.process = psutil.Popen(
            [sys.executable, "-c", code],
            start_new_session=True,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        try:
            self.ask(task)  # Starting up does not count towards a call's time.
        except (EOFError, OSError):
            raise RuntimeError(
                "With timeout= the model runs in a process of its own, and that could "
                "not load it: see its error above."
            ) from None

    def serves(self, task: bytes) -> bool:
        """Whether it has this task, and was not inherited through a fork."""
        return self.task == task and self.owner == os.getpid()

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
    """Kill a process, its descendants, and the orphans of its group."""
    family = []
    with suppress(psutil.Error):
        family = root.children(recursive=True)
    if root.pid != os.getpid():
        # The root goes first, or it might take its solver's death for a result.
        family.insert(0, root)
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    with suppress(OSError, AttributeError):  # Windows has no groups.
        os.killpg(root.pid, signal.SIGKILL)


def _end_descendants_with_this_process() -> None:
    """Windows has no process groups. A job object ends the orphans in their place."""
    import ctypes

    kernel = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined]
    kernel.CreateJobObjectW.restype = ctypes.c_void_p
    kernel.GetCurrentProcess.restype = ctypes.c_void_p
    # Its only handle is closed when this process ends, in whatever way.
    job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
    limits = (ctypes.c_uint32 * JOB_LIMITS_WORDS)()
    limits[JOB_FLAGS_WORD] = KILL_ON_JOB_CLOSE
    kernel.SetInformationJobObject(job, JOB_LIMITS, limits, ctypes.sizeof(limits))
    kernel.AssignProcessToJobObject(job, ctypes.c_void_p(kernel.GetCurrentProcess()))


def serve() -> None:
    """Run in the other process: read the task, then answer design after design."""
    # The pipes are kept for us. The model reads nothing, and prints to standard error.
    requests = os.fdopen(os.dup(STDIN), "rb")
    answers = os.fdopen(os.dup(STDOUT), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), STDIN)
    os.dup2(STDERR, STDOUT)
    for stream in (sys.stdout, sys.stderr):  # On Windows a pipe has a narrow code page.
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    if sys.platform == "win32":
        _end_descendants_with_this_process()
    task = pickle.loads(pickle.load(requests))
    inbox = queue.SimpleQueue[Array]()

    def listen() -> None:
        with suppress(*BROKEN_PIPE):
            while True:
                inbox.put(pickle.load(requests))
        _kill_all(psutil.Process())  # The run is gone, perhaps killed.
        os._exit(1)

    def answer(outcome: Outcome | None) -> None:
        sys.stdout.flush()
        pickle.dump(outcome, answers)
        answers.flush()

    threading.Thread(target=listen, daemon=True).start()
    answer(None)  # This says that the task has loaded.
    while True:
        answer(task(inbox.get()))
