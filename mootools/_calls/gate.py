"""Which earlier calls are used again, from a journal, a table or a result alike.

1. With a version, records of that version are trusted, and those of another ignored.
2. Any other record is checked by running its design again: one for each choice before
   any is used, and at the end some of those that the method would return.

The third rule is on failures, and is in `outages.py`.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from .._core.checks import Array
from .._core.constraints import entries
from .._core.notices import counted
from .._core.problem import Problem
from .calling import Outcome
from .checking import NO_CALL_LEFT, Caller, Checker
from .records import Record

CHECKED_SHARE = 0.1  # Of the calls that the records saved, for the checks at the end.


class StaleError(ValueError):
    """Records that a run has relied on have turned out not to hold."""


@dataclass
class Verdict:
    """What became of some records."""

    # Those that may be used, in their order, with `x` as the evaluator would have it.
    passed: list[Record] = field(default_factory=list)
    rejected: dict[Record, str] = field(default_factory=dict)  # Each with its reason.
    # Those of the rejected that hold for today's model, and are only no designs of
    # today's problem. A surrogate can learn from them.
    beyond: list[Record] = field(default_factory=list)
    mismatch: str = ""  # How the present model's outputs differed from some, if so.
    # Sentences for the user on records that passed with a reservation.
    remarks: list[str] = field(default_factory=list)

    def notice(self, what: str, consequence: str) -> str:
        """What to tell the user of the records of `what`, or "" if all is well."""
        by_reason = defaultdict(list)
        for record, reason in self.rejected.items():
            by_reason[reason].append(record)
        sentences = [
            f"{counted(len(records), 'row')} of {what} {consequence}: {reason} "
            f"(first at {records[0].place})."
            for reason, records in by_reason.items()
        ]
        return " ".join(sentences + self.remarks)


class Gate:
    """Decides on the records offered to one run.

    `unvouched` has, by design, those that passed with no version to vouch for them.
    """

    def __init__(self, problem: Problem, used: Collection[str]) -> None:
        self.problem = problem
        self.used = used
        self.checker = Checker(problem.space, used)
        self.unvouched: dict[bytes, Record] = {}

    def admit(self, records: list[Record], call: Caller) -> Verdict:
        """The verdict on these records. Any checks are made through `call`."""
        verdict = Verdict()
        by_version = defaultdict(list)
        for record in self._in_place(records, verdict):
            by_version[record.version].append(record)

        holding: set[str | None] = {self.problem.version} - {None}
        for version, own in by_version.items():
            sound = [record for record in own if record.is_sound(self.used)]
            fault = self._fault(version, sound, call, verdict)
            if fault:
                verdict.rejected |= dict.fromkeys(own, fault)
            elif sound:
                holding |= {version}
        passed = [record for record in records if record not in verdict.rejected]
        verdict.passed = [self._with_todays_outputs(record) for record in passed]
        verdict.beyond = [r for r in verdict.rejected if self._teaches(r, holding)]
        return verdict

    def confirm(self, x: Array, f: Array, saved: int, call: Caller) -> bool:
        """Check those of a run's answers whose outputs are from unvouched records.

        Stale ones raise an error. It is False if no call was left for the first.
        """
        rows = np.flatnonzero(self.is_unvouched(x) if self.unvouched else [])
        if not len(rows):
            return True
        ends = rows[f[rows].argmin(axis=0)]
        needed = list(dict.fromkeys([rows[0], *ends]))
        allowed = int(CHECKED_SHARE * saved)
        others = rows[~np.isin(rows, needed)]
        room = min(max(allowed - len(needed), 0), len(others))
        middles = (np.arange(room) + 0.5) * len(others) / (room or 1)
        spread = others[middles.astype(int)]
        for row in [*needed, *spread]:
            record = self.unvouched[x[row].tobytes()]
            fault = self.checker.check(record, call)
            if fault == NO_CALL_LEFT:
                return bool(row != rows[0])
            if fault:
                raise StaleError(
                    f"The earlier calls are from a different problem: at "
                    f"{record.place}, {fault}. Give the problem a new version= or a "
                    "new journal, and give earlier designs without their outputs."
                )
        return True

    def is_unvouched(self, x: Array) -> Array:
        return np.array([row.tobytes() in self.unvouched for row in x], dtype=bool)

    def _is_other(self, version: str | None) -> bool:
        """Whether the user has said that this version is not today's."""
        is_named = version is not None and self.problem.has_users_version
        return is_named and version != self.problem.version

    def _fault(
        self, version: str | None, sound: list[Record], call: Caller, verdict: Verdict
    ) -> str:
        """Why the records of one version do not hold for today's model, or ""."""
        if self._is_other(version):
            return f"their model's version is {version!r}"
        is_same = version is not None and version == self.problem.version
        if is_same or not sound:
            return ""
        if sound[0].is_typed and self.problem.has_users_version:
            verdict.remarks.append(
                f"Taken on your word as runs of version {self.problem.version!r}, "
                "since nothing says which model made them: "
                f"{counted(len(sound), 'row')} (first at {sound[0].place})."
            )
            return ""
        if self.problem.model is None:
            return ""
        fault = self.checker.check_first(sound, call)
        if fault:
            verdict.mismatch = fault
        else:
            self.unvouched |= {record.x.tobytes(): record for record in sound}
        return fault

    def _teaches(self, record: Record, holding: Collection[str | None]) -> bool:
        """Whether a rejected record can be fitted, given the versions known to hold."""
        space = self.problem.space
        if not np.isfinite(record.x).all() or (record.x[space.log] <= 0).any():
            return False
        if not record.is_sound(self.used):
            return False
        # With no model to check them by, only another version rules records out.
        if self.problem.model is None:
            return not self._is_other(record.version)
        return record.version in holding

    def _in_place(self, records: list[Record], verdict: Verdict) -> list[Record]:
        """The records that are designs of today's problem and have its outputs.

        Outputs belong to exactly the design that was run, so one that must be moved to
        suit today's variables has none.
        """
        if not records:
            return []
        space = self.problem.space
        x = np.array([record.x for record in records])
        faults = space.faults(x)
        fitting = [i for i, fault in enumerate(faults) if not fault]
        x[fitting] = space.to_x(space.snap(space.to_box(x[fitting])))

        found = []
        for record, exact, fault in zip(records, x, faults):
            fault = fault or self._missing_output(record.outcome)
            if fault:
                verdict.rejected[record] = fault
            else:
                record.x = exact  # It differs by no more than the last bits.
                found.append(record)
        return found

    def _missing_output(self, outcome: Outcome) -> str:
        if outcome.values is None or outcome.error:
            return ""
        used = entries(self.used, outcome.names)
        missing = [name for name in used if name not in outcome.names]
        return f"there is no value of {missing[0]}" if missing else ""

    def _with_todays_outputs(self, record: Record) -> Record:
        """The record with a gap for each output that the model has gained since."""
        names = tuple(dict.fromkeys(self.checker.outputs + record.outcome.names))
        if names == record.outcome.names or record.outcome.values is None:
            return record
        recorded = record.outcome.by_name()
        values = [recorded.get(name, np.nan) for name in names]
        return replace(record, outcome=Outcome(names, np.array([values])))
