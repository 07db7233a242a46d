"""The journal's file: a JSON line for each call. docs/api.md has the format."""

import json
import os
import sys
import time
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Any, TypeAlias
from weakref import WeakSet

import numpy as np
import pandas as pd
import portalocker

from .._core.checks import Array
from .._core.notices import notify
from .._core.problem import Problem
from .._core.result import with_outputs
from .calling import Outcome
from .records import VERSIONED, Record, version_in

JournalPath: TypeAlias = str | os.PathLike[str] | None
Line: TypeAlias = dict[str, Any]

FORMAT = "mootools-journal"
VERSION = 3
OPENING = b'{"format": "mootools-journal"'
# Each line reaches the operating system at once. Forcing it onto the disk is slow, so
# that is done only this often.
SYNC_SECONDS = 1.0
BLOCK = 10_000  # Lines. As Python objects they take ten times the room of a table.

_locked_files: WeakSet[IO[bytes]] = WeakSet()


def _let_go_of_locks() -> None:
    """A forked worker that outlives a killed run must not keep its journal locked."""
    for file in _locked_files:
        file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go_of_locks)


def read_journal(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read a journal as a table, even while a run is writing to it.

    Parameters
    ----------
    path : str or Path
        The file that a method was given as `journal`.

    Returns
    -------
    DataFrame
        A row for each call, with its variables, its outputs and any "error". If the
        calls are of several versions, a column "model" has each one's.
        The table can be given to a method as `start` or `known`.

    Examples
    --------
    >>> beam = mt.problems.cantilever()
    >>> _ = mt.nsga2(beam, pop_size=10, generations=3, journal="calls.jsonl")
    >>> len(mt.read_journal("calls.jsonl"))
    30
    """
    file = Path(path).expanduser()
    with file.open("rb") as opened:
        lines = (line for line in _lines(file, opened) if not line.get("spoilt"))
        next(lines, None)  # The header.
        blocks = [_block(some) for some in iter(lambda: list(islice(lines, BLOCK)), [])]
    variables, outputs, notes = (
        pd.concat(parts, ignore_index=True) for parts in zip(*blocks or [_block([])])
    )
    table = with_outputs(
        dict(variables.items()), dict(outputs.items()), taken=["error"]
    )
    table["error (call)" if "error" in table else "error"] = notes["error"].tolist()
    versions = [version_in(model) for model in notes["model"]]
    if len(set(versions)) > 1:
        table.attrs["versions"] = "model (call)" if "model" in table else "model"
        table[table.attrs["versions"]] = [version or "" for version in versions]
    else:
        table.attrs["version"] = next(iter(versions), None)
    return table


def _block(lines: list[Line]) -> list[pd.DataFrame]:
    """The variables, the outputs, and the errors and models of some lines."""
    variables = pd.DataFrame([line["x"] for line in lines])
    outputs = pd.DataFrame([line["outputs"] for line in lines], index=variables.index)
    notes = [(line["error"], line.get("model", "")) for line in lines]
    notes = pd.DataFrame(notes, columns=["error", "model"], dtype=object)
    return [variables, outputs.astype(float), notes]


def _lines(path: Path, file: IO[bytes]) -> Iterator[Line]:
    """The header, and then each whole record. It leaves the file where those end."""
    start = file.read(len(OPENING))
    if not OPENING.startswith(start):
        raise ValueError(
            f"{path} is not a mootools journal, and was left untouched. "
            "Choose another path."
        )
    file.seek(0)
    for number, text in enumerate(file, start=1):
        if not text.endswith(b"\n"):  # It is torn.
            file.seek(-len(text), os.SEEK_CUR)
            return
        keys = {"version"} if number == 1 else {"x", "outputs", "error"}
        line = _parse_line(path, number, text, keys)
        if number == 1 and line["version"] not in range(1, VERSION + 1):
            raise ValueError(
                f"The journal {path} has format version {line['version']}: "
                "upgrade mootools."
            )
        yield line


def _parse_line(path: Path, number: int, text: bytes, keys: set[str]) -> Line:
    try:
        line = json.loads(text)
    except ValueError:
        line = None
    if not isinstance(line, dict) or not keys <= line.keys():
        raise ValueError(
            f"Line {number} of the journal {path} is damaged. "
            "Delete that line to use the rest."
        )
    return line


def _declaration(problem: Problem) -> dict[str, Any]:
    """The problem as the header describes it."""
    variables = zip(problem.names, problem.lower.tolist(), problem.upper.tolist())
    declared: dict[str, Any] = {
        "variables": [list(variable) for variable in variables],
        "integers": sorted(problem.integers),
        "minimize": list(problem.minimize),
        "maximize": list(problem.maximize),
        "constraints": sorted(map(list, problem.parsed_constraints.sides)),
    }
    choices = problem.space.choices
    if choices:
        declared["choices"] = {problem.names[j]: choices[j].labels for j in choices}
    if problem.log:
        declared["log"] = sorted(problem.log)
    return declared


class Journal:
    """A journal that one run has to itself, from opening until `close`.

    It writes nothing before `begin`, so that a journal which is refused stays as it is.
    """

    def __init__(self, path: Path, problem: Problem, used: Collection[str]) -> None:
        self.path = path
        self.problem = problem
        self.used = used
        self._marks: Line = {}  # What the next line says of the model and the run.
        self._synced = -np.inf
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = path.open("a+b", buffering=0)
        # A lock on Windows would keep readers out, so there it is on a file beside it.
        self._lock = Path(f"{path}.lock").open("ab") if os.name == "nt" else self._file  # noqa: SIM115

    def read(self) -> list[Record]:
        """Take the lock, and return the records."""
        self._take_lock()
        with open(self._file.fileno(), "rb", closefd=False) as file:
            file.seek(0)
            lines = _lines(self.path, file)
            self._header = next(lines, None)
            if self._header:
                names = [name for name, _, _ in self._header["problem"]["variables"]]
                if set(names) != set(self.problem.names):
                    raise self.refusal(f"its variables are {', '.join(names)}")
            records = [self._record(line, n) for n, line in enumerate(lines, start=2)]
            self._whole_length = file.tell()
        return records

    def _take_lock(self) -> None:
        _locked_files.add(self._lock)
        try:
            portalocker.lock(self._lock, portalocker.LOCK_EX | portalocker.LOCK_NB)
        except portalocker.AlreadyLocked:
            raise ValueError(
                f"The journal {self.path} is in use by another run. "
                "Wait for that, or choose another path."
            ) from None
        except (portalocker.LockException, OSError):
            notify(
                f"The file system of {self.path} cannot lock it, "
                "so take care that no other run uses this journal at the same time."
            )

    def _record(self, line: Line, number: int) -> Record:
        space = self.problem.space
        x = np.array(space.read([line["x"].get(name) for name in space.names]))
        outcome = Outcome(error=line["error"] or "", spoilt=line.get("spoilt", False))
        if line["outputs"]:
            outcome.names = tuple(map(sys.intern, line["outputs"]))
            outcome.values = np.array([list(line["outputs"].values())], dtype=float)
        # Version 2 marks no runs, but only a problem that is not the header's.
        run = line.get("run") or line.get("problem") or ""
        version = version_in(line.get("model", ""))
        return Record(x, outcome, version, f"line {number} of {self.path.name}", run)

    def refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"The journal {self.path} is from a different problem: {reason}. It was "
            "left untouched; choose another path, or give the problem a version=."
        )

    def begin(self, run: str) -> None:
        """Get ready to append the calls of the run with this mark."""
        self._file.truncate(self._whole_length)  # This drops a torn last line.
        version = self.problem.version
        model = "" if version is None else f"{VERSIONED}{version}"
        if self._header is None:
            header = {"format": FORMAT, "version": VERSION}
            problem = _declaration(self.problem)
            self._append([header | {"problem": problem, "model": model}])
        self._marks = {"model": model, "run": run}

    def record(self, x: Array, outcome: Outcome, **marks: str) -> None:
        """Append a line for each design of one call."""
        lines = []
        for i, row in enumerate(x):
            outputs = outcome.by_name(i)
            line: Line = {
                "x": self.problem.space.written(row),
                "outputs": {name: _as_json(value) for name, value in outputs.items()},
                "error": outcome.fault(i, self.used) or None,
            }
            if outcome.spoilt:
                line["spoilt"] = True
            lines.append(line | self._marks | marks)
        self._append(lines)

    def _append(self, lines: list[Line]) -> None:
        left = "".join(json.dumps(line) + "\n" for line in lines).encode()
        while left:
            written = self._file.write(left)
            left = left[written:]
        if time.monotonic() - self._synced > SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        os.fsync(self._file.fileno())
        self._file.close()
        self._lock.close()


def _as_json(value: float) -> float | str | None:
    """A number as JSON can hold it, which has neither NaN nor infinity."""
    if np.isnan(value):
        return None
    return str(value) if np.isinf(value) else value
