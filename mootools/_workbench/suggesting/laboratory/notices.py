"""What `suggest` tells the user of their rows, and of its suggestions."""

import numpy as np

from ...._calls.evaluator import Evaluator
from ...._calls.records import Record
from ...._core.checks import Array
from ...._core.notices import counted, first_few
from ..domain import CLEARANCE
from ..known import observations
from ..surrogate import Surrogate
from .suspects import Suspects

RULE = (
    "The best comes first. It is the run nearest to the design that the method prefers "
    "on the surrogate's front. `mootools choose` goes by the front of the runs alone, "
    "and so may pick another."
)


def lines_of(records: list[Record]) -> str:
    return first_few([r.place for r in sorted(records, key=lambda r: r.row)])


def tell_of_rows(ev: Evaluator, done: list[Record], pending: list[Record]) -> list[str]:
    """Say which rows count as failed or as under way, and return the faults."""
    failed = [record for record in done if not record.is_sound(ev.measured)]
    if failed:
        ev.notice(
            "failed",
            "Counted as failed, for an error or an output that is no number: "
            f"{lines_of(failed)}.",
        )
    partly = [record for record in pending if len(observations(ev, [record]).x)]
    if len(pending) > len(partly):
        waiting = counted(len(pending) - len(partly), "run")
        ev.notice("under way", f"Under way, with no outputs: {waiting}.")
    if partly:
        ev.notice(
            "partly",
            f"Under way, with some outputs, which are fitted: {lines_of(partly)}. "
            "Where a run has failed, write 'failed' for an output.",
        )
    return [record.outcome.fault(0, ev.measured) for record in failed]


def tell_of_limits(ev: Evaluator, done: list[Record]) -> None:
    """Name the runs that break each limit."""
    sound = [record for record in done if record.is_sound(ev.measured)]
    if not sound:
        return
    constrained = ev.named(ev.accept(sound).outputs, ev.constraints.outputs)
    sentences = []
    for text, excess in zip(ev.constraints.texts, ev.constraints.excess(constrained).T):
        breaking = [record for record, over in zip(sound, excess) if over > 0]
        if breaking:
            sentences.append(f"{text} is broken by {lines_of(breaking)}.")
    if sentences:
        sentences.append("Such runs are fitted, but cannot be the best.")
    ev.notice("limits", " ".join(sentences))


def tell_of_suspects(ev: Evaluator, suspects: Suspects, barred: list[Record]) -> None:
    """Name the suspects, and those that are `barred` from being run again."""
    sentences = [
        f"Check {record.place}: its {suspect.output} is {suspect.measured:.6g}, where "
        f"the other runs suggest {suspect.expected:.3g}."
        for record in sorted(suspects, key=lambda r: r.row)
        for suspect in suspects[record]
    ]
    if sentences:
        sentences.append(
            "Until it is corrected or a repeat bears it out, such a value is not "
            "fitted, and its run is not offered as the best."
        )
    ev.notice("suspects", " ".join(sentences))
    if barred:
        ev.notice(
            "no repeat",
            f"No repeat of {lines_of(barred)} is suggested, since it lies off the "
            "steps, beyond a limit or outside the candidates. Repeat it by hand if you "
            "can.",
        )


def tell_of_replicates(
    ev: Evaluator, surrogate: Surrogate, x: Array, done: list[Record]
) -> None:
    """Name the suggestions that are as good as a run, or as an earlier suggestion."""
    if not len(x):
        return
    names = [record.place for record in done]
    names += [f"number {i + 1}" for i in range(len(x))]
    gaps = surrogate.features.gaps(x, np.vstack([*(r.x for r in done), x]))
    pairs = []
    for i, own in enumerate(gaps):
        earlier = own[: len(done) + i]
        if earlier.min(initial=np.inf) < CLEARANCE:
            pairs.append(f"number {i + 1} of {names[earlier.argmin()]}")
    if pairs:
        ev.notice(
            "replicates",
            f"Some suggestions are replicates, to within {CLEARANCE:.0%} of each "
            f"range: {first_few(pairs)}.",
        )
