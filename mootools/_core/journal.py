"""The evaluation journal: one JSON line per model call. docs/your-model.md describes the format."""

import json
import os
import time
from collections import defaultdict, deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .calling import Outcome
from .checks import Array
from .fingerprint import fingerprint
from .problem import Problem

FORMAT, VERSION = "mootools-journal", 1
OPENING = b'{"format": "mootools-journal"'
# Each record reaches the operating system at once; forcing it onto the disk is slow, so it is rationed.
SYNC_SECONDS = 1.0
# Two runs of one model agree to rounding, even on different processors.
SAME_MODEL = 1e-9


def read_journal(path: str | os.PathLike[str]) -> pd.DataFrame:
    """A journal as a table: a row per model call, with its variables, outputs and error."""
    _, records, _ = _parse(Path(path))
    return pd.DataFrame([{**r["x"], **r["outputs"], "error": r["error"]} for r in records])


def _parse(path: Path) -> tuple[dict[str, Any] | None, list[dict[str, Any]], int]:
    """The header, the whole records, and the number of bytes that they fill."""
    content = path.read_bytes()
    if not (content.startswith(OPENING) or OPENING.startswith(content)):
        raise ValueError(f"{path} is not a mootools journal, and was left untouched. Choose another path.")
    whole = content.rfind(b"\n") + 1
    lines: list[dict[str, Any]] = []
    for number, line in enumerate(content[:whole].split(b"\n")[:-1], start=1):
        try:
            lines.append(json.loads(line))
            if number > 1 and not {"x", "outputs", "error"} <= set(lines[-1]):
                raise ValueError
        except (ValueError, TypeError):
            raise ValueError(
                f"Line {number} of the journal {path} is damaged. Delete that line to use the rest."
            ) from None
        if lines[0].get("version") != VERSION:
            raise ValueError(
                f"The journal {path} has format version {lines[0].get('version')}: upgrade mootools."
            )
    return (lines[0] if lines else None), lines[1:], whole


def _declaration(problem: Problem) -> dict[str, Any]:
    return {
        "variables": [list(v) for v in zip(problem.names, problem.lower.tolist(), problem.upper.tolist())],
        "integers": sorted(problem.integers),
        "minimize": list(problem.minimize),
        "maximize": list(problem.maximize),
        "constraints": sorted(list(limit) for limit in problem._limits),
    }


def _outcome(record: dict[str, Any]) -> Outcome:
    if record["error"]:
        return Outcome(error=record["error"])
    return Outcome(tuple(record["outputs"]), np.array([list(record["outputs"].values())], dtype=float))


class Journal:
    """Gives back what earlier runs recorded, and appends what this one evaluates."""

    def __init__(
        self, path: str | os.PathLike[str], problem: Problem, run: Callable[[Array], Outcome]
    ) -> None:
        self.path, self.names = Path(path).expanduser(), problem.names
        header = {"format": FORMAT, "version": VERSION, "problem": _declaration(problem)}
        header["model"] = fingerprint(problem.model)
        stored, records, whole = _parse(self.path) if self.path.exists() else (None, [], 0)
        if stored is not None:
            for part, value in _declaration(problem).items():
                if stored["problem"][part] != value:
                    raise self._refusal(f"it has {part} {stored['problem'][part]}, not {value}")
        sound = [record for record in records if not record["error"]]
        if stored is not None and sound and stored["model"] != header["model"]:
            self._compare(sound[0], run)
        self.earlier: dict[bytes, deque[dict[str, Any]]] = defaultdict(deque)
        # Nothing but failures is the trace of a broken model, which may have been mended since.
        start = next((i for i, r in enumerate(records) if not r["error"]), len(records))
        latest = {self._x(record).tobytes(): record for record in records}
        for i, record in enumerate(records if sound else []):
            key = self._x(record).tobytes()
            if i >= start or latest[key]["error"]:
                self.earlier[key].append(record)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.file = self.path.open("ab")
        self.file.truncate(whole)  # Drops a torn last record.
        self.synced = -np.inf
        if stored is None:
            self._append([header])

    def _x(self, record: dict[str, Any]) -> Array:
        return np.array([record["x"][name] for name in self.names], dtype=float)

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"The journal {self.path} is from a different problem: {reason}. "
            "It was left untouched; choose another path."
        )

    def _compare(self, record: dict[str, Any], run: Callable[[Array], Outcome]) -> None:
        """The model's code has changed, so spend one call on whether its answers have."""
        outcome = run(self._x(record)[None])
        if outcome.values is None:
            raise self._refusal(f"the model now fails on a recorded design ({outcome.error})")
        now = dict(zip(outcome.names, outcome.values[0]))
        if set(now) != set(record["outputs"]):
            raise self._refusal(f"its model returned {', '.join(record['outputs'])}, not {', '.join(now)}")
        for name, then in record["outputs"].items():
            if not np.isclose(now[name], then, rtol=SAME_MODEL, atol=0):
                raise self._refusal(
                    f"its model gave {name} = {then:.10g} where this one gives {now[name]:.10g}"
                )

    def recall(self, x: Array) -> Outcome | None:
        """The next unused record of this design. Each serves once, as the call that made it did."""
        records = self.earlier.get(x.tobytes())
        return _outcome(records.popleft()) if records else None

    def record(self, x: Array, outcome: Outcome) -> None:
        lines = []
        for i, row in enumerate(x.tolist()):
            values = [] if outcome.values is None else outcome.values[i].tolist()
            outputs = {name: v if np.isfinite(v) else None for name, v in zip(outcome.names, values)}
            lines.append(
                {"x": dict(zip(self.names, row)), "outputs": outputs, "error": outcome.fault(i) or None}
            )
        self._append(lines)

    def _append(self, lines: list[dict[str, Any]]) -> None:
        self.file.write("".join(json.dumps(line) + "\n" for line in lines).encode())
        self.file.flush()
        if time.monotonic() - self.synced > SYNC_SECONDS:
            os.fsync(self.file.fileno())
            self.synced = time.monotonic()

    def close(self) -> None:
        os.fsync(self.file.fileno())
        self.file.close()
