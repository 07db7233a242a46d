"""The evaluation journal: one JSON line per model call. docs/your-model.md describes the format."""

import hashlib
import json
import os
import time
from collections import defaultdict, deque
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeAlias
from weakref import WeakSet

import numpy as np
import pandas as pd
import portalocker

from .._core.checks import Array
from .._core.notices import notify
from .._core.problem import Problem
from .._core.result import with_outputs
from .calling import Outcome
from .fingerprint import fingerprint

JournalPath: TypeAlias = str | os.PathLike[str] | None
Record: TypeAlias = dict[str, Any]

FORMAT, VERSION = "mootools-journal", 2
OPENING = b'{"format": "mootools-journal"'
# Each record reaches the operating system at once; forcing it onto the disk is slow, so it is rationed.
SYNC_SECONDS = 1.0
# Two runs of one model agree to rounding, even on different processors.
SAME_MODEL = 1e-9

_open_files: WeakSet[Any] = WeakSet()
if hasattr(
    os, "register_at_fork"
):  # A forked worker that outlives a killed run must not hold its lock.
    os.register_at_fork(after_in_child=lambda: [file.close() for file in _open_files])


def read_journal(path: str | os.PathLike[str]) -> pd.DataFrame:
    """A journal as a table: a row per model call, with its variables, outputs and error."""
    file = Path(path).expanduser()
    return _as_table(_parse(file, file.read_bytes())[1])


def _as_table(records: list[Record]) -> pd.DataFrame:
    variables = pd.DataFrame([r["x"] for r in records])
    outputs = pd.DataFrame(
        [r["outputs"] for r in records], index=variables.index
    ).astype(float)
    outputs = outputs.rename(columns={"error": "error (output)"})
    table = with_outputs(dict(variables.items()), dict(outputs.items()))
    table["error (call)" if "error" in table else "error"] = [
        r["error"] for r in records
    ]
    return table


def _parse(path: Path, content: bytes) -> tuple[Record | None, list[Record]]:
    """The header and the whole records."""
    if not (content.startswith(OPENING) or OPENING.startswith(content)):
        raise ValueError(
            f"{path} is not a mootools journal, and was left untouched. Choose another path."
        )
    lines: list[Record] = []
    for number, line in enumerate(content.split(b"\n")[:-1], start=1):
        try:
            lines.append(json.loads(line))
            if number > 1 and not {"x", "outputs", "error"} <= set(lines[-1]):
                raise ValueError
        except (ValueError, TypeError):
            raise ValueError(
                f"Line {number} of the journal {path} is damaged. Delete that line to use the rest."
            ) from None
        if (version := lines[0].get("version")) not in range(1, VERSION + 1):
            raise ValueError(
                f"The journal {path} has format version {version}: upgrade mootools."
            )
    return (lines[0] if lines else None), lines[1:]


def _declaration(problem: Problem) -> dict[str, Any]:
    declared: dict[str, Any] = {
        "variables": [
            list(v)
            for v in zip(problem.names, problem.lower.tolist(), problem.upper.tolist())
        ],
        "integers": sorted(problem.integers),
        "minimize": list(problem.minimize),
        "maximize": list(problem.maximize),
        "constraints": sorted(map(list, problem.limits.sides)),
    }
    choices = {
        problem.names[j]: choice.labels for j, choice in problem.space.choices.items()
    }
    return declared | {
        key: value
        for key, value in (("choices", choices), ("log", sorted(problem.log)))
        if value
    }


class Journal:
    """Gives back what earlier runs recorded, and appends what this one evaluates. One run has it at a time.

    `used` are the outputs that this run needs, and `run` calls the model on a design.
    """

    def __init__(
        self,
        path: Path,
        problem: Problem,
        used: Collection[str],
        run: Callable[[Array], Outcome],
    ) -> None:
        self.path, self.space, self.used, self.synced = (
            path,
            problem.space,
            used,
            -np.inf,
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        self.file = path.open("a+b", buffering=0)
        _open_files.add(self.file)
        try:
            portalocker.lock(self.file, portalocker.LOCK_EX | portalocker.LOCK_NB)
            self._load(problem, run)
        except BaseException as error:
            self.file.close()
            if isinstance(error, portalocker.AlreadyLocked):
                raise ValueError(
                    f"The journal {path} is in use by another run. Wait for that, or choose another path."
                ) from None
            raise

    def _load(self, problem: Problem, run: Callable[[Array], Outcome]) -> None:
        self.file.seek(0)
        header, records = _parse(self.path, content := self.file.read())
        declared, model = _declaration(problem), fingerprint(problem.model)
        if header and set(
            names := [v[0] for v in header["problem"]["variables"]]
        ) != set(problem.names):
            raise self._refusal(f"its variables are {', '.join(names)}")
        sound = [record for record in records if not record["error"]]
        if header and sound and header["model"] != model:
            self._compare(sound, run)

        # Records made for other limits, bounds or objectives than the header's carry a digest of theirs.
        digest = hashlib.sha256(json.dumps(declared).encode()).hexdigest()[:8]
        self.mark = (
            {"problem": digest} if header and header["problem"] != declared else {}
        )
        own = (
            i
            for i, record in enumerate(records)
            if record.get("problem") == self.mark.get("problem")
        )
        self.inherited = records[: next(own, len(records))]

        # Nothing but failures is the trace of a broken model, which may have been mended since.
        usable = [
            bool(r["outputs"]) and not self._outcome(r).fault(0, self.used)
            for r in records
        ]
        keys = [self._x(record).tobytes() for record in records]
        mended = dict(zip(keys, usable))
        self.earlier: dict[bytes, deque[Record]] = defaultdict(deque)
        first = usable.index(True) if any(usable) else len(records)
        for i, (key, record) in enumerate(zip(keys, records) if any(usable) else []):
            older_model = not record["error"] and not set(self.used) <= set(
                record["outputs"]
            )
            if (i >= first or not mended[key]) and not older_model:
                self.earlier[key].append(record)

        self.file.truncate(content.rfind(b"\n") + 1)  # Drops a torn last record.
        if header is None:
            self._append(
                [
                    {
                        "format": FORMAT,
                        "version": VERSION,
                        "problem": declared,
                        "model": model,
                    }
                ]
            )

    def _x(self, record: Record) -> Array:
        try:
            return np.array(
                self.space.read([record["x"][name] for name in self.space.names])
            )
        except (TypeError, ValueError):
            raise self._refusal(f"it holds the design {record['x']}") from None

    def _outcome(self, record: Record) -> Outcome:
        if not (outputs := record["outputs"]):
            return Outcome(error=record["error"])
        return Outcome(tuple(outputs), np.array([list(outputs.values())], dtype=float))

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"The journal {self.path} is from a different problem: {reason}. "
            "It was left untouched; choose another path."
        )

    def _compare(self, sound: list[Record], run: Callable[[Array], Outcome]) -> None:
        """The model's code or constants have changed, so spend one call on whether its answers have."""
        record = next(
            (r for r in sound if self.space.holds(self._x(r)[None]).all()), None
        )
        if record is None:
            raise self._refusal(
                "the model has changed, and no recorded design lies within these bounds"
            )
        if (outcome := run(self._x(record)[None])).values is None:
            raise self._refusal(
                f"the model now fails on a recorded design ({outcome.error})"
            )
        now, then = dict(zip(outcome.names, outcome.values[0])), record["outputs"]
        shared = [
            name for name in now if name in then and isinstance(then[name], int | float)
        ]
        changed = [
            name
            for name in shared
            if not np.isclose(now[name], then[name], SAME_MODEL, 0)
        ]
        if not set(shared) & set(self.used):
            raise self._refusal(
                f"its model returned {', '.join(then)}, not {', '.join(now)}"
            )
        for name in (name for name in changed if name in self.used):
            raise self._refusal(
                f"its model gave {name} = {then[name]:.10g}, this one {now[name]:.10g}"
            )
        if changed:
            notify(
                f"The model now gives other values of {', '.join(changed)} than {self.path.name} holds."
            )

    def of_other_problems(self) -> pd.DataFrame:
        """The calls made before this problem's first, for other limits, bounds or objectives."""
        return _as_table(self.inherited)

    def recall(self, x: Array) -> Outcome | None:
        """The next unused record of this design. Each serves once, as the call that made it did."""
        records = self.earlier.get(x.tobytes())
        return self._outcome(records.popleft()) if records else None

    def record(self, x: Array, outcome: Outcome) -> None:
        lines = []
        for i, row in enumerate(x):
            values = [] if outcome.values is None else outcome.values[i].tolist()
            values = [
                None if v != v else str(v) if abs(v) == np.inf else v for v in values
            ]
            line = {
                "x": self.space.written(row),
                "outputs": dict(zip(outcome.names, values)),
            }
            lines.append(
                line | {"error": outcome.fault(i, self.used) or None} | self.mark
            )
        self._append(lines)

    def _append(self, lines: list[Record]) -> None:
        left = "".join(json.dumps(line) + "\n" for line in lines).encode()
        while left:
            left = left[self.file.write(left) :]
        if time.monotonic() - self.synced > SYNC_SECONDS:
            os.fsync(self.file.fileno())
            self.synced = time.monotonic()

    def close(self) -> None:
        os.fsync(self.file.fileno())
        self.file.close()
