"""Failures that were the machine's, and not the design's.

On resuming, one recorded failure is tried again, and all are if it now works. After a
long streak of failures a design that once worked is run again, and the run stops if
that fails too.
"""

from collections.abc import Collection
from itertools import groupby

from .checking import MOST_TRIES, Caller
from .failures import Judge
from .records import Record

LONG_STREAK = 20  # So even a model that fails nearly everywhere pays under 5 % more.


def failure_to_retry(records: list[Record], used: Collection[str]) -> Record | None:
    """The failure that is likeliest to be an outage's: the longest streak's last."""
    calls = [record for record in records if not record.outcome.spoilt]
    by_success = groupby(calls, lambda record: record.is_sound(used))
    streaks = [list(streak) for is_sound, streak in by_success if not is_sound]
    return max(reversed(streaks), key=len)[-1] if streaks else None


def without_past_failures(records: list[Record], used: Collection[str]) -> list[Record]:
    """A journal's records, less the failures that are to be tried again.

    Those are all from before a later run succeeded on a design that had failed, and
    all of a model that has never worked.
    """
    failed_in: dict[bytes, str] = {}
    failures = set()
    past = set()
    for record in records:
        design = record.x.tobytes()
        if record.outcome.spoilt:  # A replay needs it, to retry its designs alike.
            continue
        if not record.is_sound(used):
            failed_in[design] = record.run
            failures.add(record)
        elif failed_in.get(design, record.run) != record.run:
            past |= failures
            failed_in.clear()
    if not any(record.is_sound(used) for record in records):
        return []
    return [record for record in records if record not in past]


def stop_if_down(judge: Judge, call: Caller) -> None:
    """Run a design that worked earlier, and stop the run if it no longer does."""
    judge.streak = 0
    for _ in range(MOST_TRIES):
        outcome = None if judge.last_success is None else call(judge.last_success[None])
        fault = outcome and outcome.fault(0, judge.used)
        if not fault:
            return
    raise RuntimeError(
        "The model has stopped working: it now fails on a design on which it worked "
        f"earlier ({fault}). With journal=, the same call resumes "
        "once that is mended."
    )
