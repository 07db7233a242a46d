"""Telling the user something that is no error."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

BAR_DELAY = 2  # Seconds. A shorter run needs no progress bar.
BAR_INTERVAL = 0.5  # Seconds between redraws, so that a fast model is not slowed.
SILENT = ContextVar("silent", default=False)
# The journals that runs within a run were given, and did not write.
UNWRITTEN: ContextVar[list[object]] = ContextVar("unwritten")


def notify(text: str) -> None:
    """Log a warning to the logger "mootools", unless this is inside `silence`."""
    if not SILENT.get():
        logging.getLogger("mootools").warning(text)


@contextmanager
def silence() -> Iterator[list[object]]:
    """Hide the notices, the progress bar and the journal of a run within a run.

    The block gets a list of the journals that were left unwritten.
    """
    silent = SILENT.set(True)
    unwritten = UNWRITTEN.set([])
    try:
        yield UNWRITTEN.get()
    finally:
        UNWRITTEN.reset(unwritten)
        SILENT.reset(silent)


def progress_bar(total: int | None, unit: str) -> tqdm:
    return tqdm(
        total=total,
        unit=f" {unit}",
        delay=BAR_DELAY,
        mininterval=BAR_INTERVAL,
        leave=False,
        disable=os.environ.get("MOOTOOLS_PROGRESS") == "0" or SILENT.get(),
    )


class Notices:
    """What a run has to tell the user, with one text on each topic."""

    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        self._told: set[str] = set()

    def add(self, topic: str, text: str, now: bool = False) -> None:
        """Keep this text, to be logged at the end or `now`. "" withdraws the topic."""
        if not text:
            self._texts.pop(topic, None)
            return
        self._texts[topic] = text
        if now:
            notify(text)
            self._told.add(text)

    def texts(self, topics: Sequence[str] | None = None) -> tuple[str, ...]:
        wanted = self._texts if topics is None else topics
        return tuple(self._texts[topic] for topic in wanted if topic in self._texts)

    def log(self) -> None:
        """Log those that have not been logged yet."""
        for text in self.texts():
            if text not in self._told:
                notify(text)


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 design" or "1,200 designs"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s"


def first_few(items: Sequence[object], most: int = 10) -> str:
    """The items between commas, with dots in place of those beyond the first few."""
    listed = ", ".join(str(item) for item in items[:most])
    if len(items) > most:
        listed += ", ..."
    return listed
