"""The one set of rules for which earlier calls are used again.

1. Outputs belong to exactly the design that was run. A design that must be moved to
   suit today's variables has none. One that differs in its last bits only is the
   same design, which `replay.py` sees to.
2. They belong to the model as it was then, whose name is kept with each record.
3. Records with another name than today's model are checked by a call. Between two
   versions there is no check: the user has said that they differ.
4. A design whose record passes is not run again. The user is told of the others.
5. A certificate needs more than a check made elsewhere. If neither the digest nor a
   version vouches for the certified design's outputs, that design is run again.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from .._core.constraints import entries
from .._core.notices import counted
from .._core.problem import Problem
from .calling import Outcome
from .checking import Caller, Check, Checker
from .identity import OLD, UNKNOWN, VERSION, digest_in, was_edited
from .records import Record

TIMED_OUT = re.compile(r"timeout: the call took over (\S+) s")
TIMEOUT_ROUNDING = 1e-5  # That message has the seconds to six digits.


@dataclass
class Verdict:
    """What became of some records.

    Attributes
    ----------
    passed
        Those that may be used, in their order, with `x` as the evaluator would have it.
    rejected
        For each of the others, the reason.
    beyond
        Those of the rejected that hold for today's model, and are only no designs of
        today's problem. A surrogate can learn from them.
    mismatch
        How the present model's outputs differed from some of them, if they did.
    confirmed
        The names of the models whose records a call has shown to hold entirely.
    remarks
        Sentences for the user on records that passed with a reservation.
    """

    passed: list[Record] = field(default_factory=list)
    rejected: dict[Record, str] = field(default_factory=dict)
    beyond: list[Record] = field(default_factory=list)
    mismatch: str = ""
    confirmed: list[str] = field(default_factory=list)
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
    """Decides on the records offered to one run. `model` names today's model."""

    def __init__(self, problem: Problem, used: Collection[str], model: str) -> None:
        self.problem = problem
        self.used = used
        self.model = model
        self._checker = Checker(problem.space, used)

    def admit(self, records: list[Record], call: Caller) -> Verdict:
        """The verdict on these records. Any checks are made through `call`."""
        verdict = Verdict()
        by_model = defaultdict(list)
        for record in self._in_place(records, verdict):
            by_model[record.model].append(record)

        kept: dict[Record, Record] = {}
        holding = {self.model}
        for model, own in by_model.items():
            check = self._check(model, own, call, verdict)
            if check.fault:
                verdict.rejected |= dict.fromkeys(own, check.fault)
                continue
            if any(record.is_sound(self.used) for record in own):
                holding.add(model)
            for record in own:
                if not self._deserves_another_try(record):
                    kept[record] = self._brought_up_to_date(record, check)
        verdict.passed = [kept[record] for record in records if record in kept]
        verdict.beyond = [r for r in verdict.rejected if self._teaches(r, holding)]
        return verdict

    def vouches_for(self, record: Record) -> bool:
        """Whether the digest or the user's word says that today's model gave it."""
        if self.problem.model is None or self.model.startswith(VERSION):
            return True
        return record.model == self.model and not record.is_renamed

    def recheck(self, record: Record, call: Caller) -> str:
        """Why this very record does not hold for today's model, or ""."""
        return self._checker.check([record], call, every_choice=False).fault

    def _teaches(self, record: Record, holding: set[str]) -> bool:
        """Whether a rejected record can be fitted, given the models known to hold."""
        space = self.problem.space
        if not np.isfinite(record.x).all() or (record.x[space.log] <= 0).any():
            return False
        if not record.is_sound(self.used):
            return False
        if record.model in holding:
            return True
        # With no model to check them by, only another version rules records out.
        has_versions = record.model.startswith(VERSION) and self.problem.version
        return self.problem.model is None and not has_versions

    def _in_place(self, records: list[Record], verdict: Verdict) -> list[Record]:
        """The records that are designs of today's problem and have its outputs."""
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

    def _check(
        self, model: str, records: list[Record], call: Caller, verdict: Verdict
    ) -> Check:
        """Whether the records of one model hold for today's, by a call if need be."""
        has_version = self.model.startswith(VERSION)
        if model == self.model:
            return Check()
        if has_version and model.startswith(VERSION):
            return Check(f"their model's version is {model.removeprefix(VERSION)!r}")
        sound = [record for record in records if record.is_sound(self.used)]
        if sound and has_version and model == UNKNOWN:
            verdict.remarks.append(
                f"Taken on your word as runs of version {self.problem.version!r}, "
                "since nothing says which model made them: "
                f"{counted(len(sound), 'row')} (first at {sound[0].place})."
            )
            return Check()
        if not sound or self.problem.model is None:
            return Check()

        edited = was_edited(model, self.model)
        check = self._checker.check(sound, call, every_choice=edited)
        if check.fault:
            verdict.mismatch = check.fault
        elif check.stale:
            verdict.remarks.append(
                f"The model now gives other values of {', '.join(sorted(check.stale))} "
                "than were recorded."
            )
        else:
            verdict.confirmed.append(model)
        if edited and not check.fault:
            verdict.remarks.append(
                "The model has changed since some records were made, or the software "
                "under it has. It agreed with those that were checked, so all were "
                "used. If the change matters only for some designs, give the problem a "
                "new version=."
            )
        return check

    def _deserves_another_try(self, record: Record) -> bool:
        """Whether it is a failure that an edit or a longer time-out may cure."""
        if record.is_sound(self.used) or record.is_pending():
            return False
        if self.problem.model is None:
            return False
        timed_out = TIMED_OUT.match(record.outcome.error)
        if timed_out:
            allowed = self.problem.timeout or np.inf
            if allowed > float(timed_out[1]) * (1 + TIMEOUT_ROUNDING):
                return True
        return was_edited(record.model, self.model)

    def _brought_up_to_date(self, record: Record, check: Check) -> Record:
        """The record with the outputs that the model has now, empty where unknown."""
        if not check.names or record.outcome.values is None:
            return record
        # Nothing was edited in these, so an output that differs is one like a run time.
        if record.model.startswith(OLD) or record.model == digest_in(self.model):
            return record
        recorded = record.outcome.by_name()
        values = [
            np.nan if name in check.stale else recorded.get(name, np.nan)
            for name in check.names
        ]
        return replace(record, outcome=Outcome(check.names, np.array([values])))
