"""What the benchmarks share: timing, running on all cores, and printing."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import pandas as pd

from mootools.report.text import markdown_table


def timed(
    work: Callable[..., Any], *arguments: Any, **options: Any
) -> tuple[float, Any]:
    """The seconds that this call takes, and what it returns."""
    began = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - began, result


def in_parallel(
    work: Callable[..., dict[str, Any]], jobs: Iterable[tuple[Any, ...]]
) -> pd.DataFrame:
    """A table with the row that `work` returns for each job's arguments.

    The workers are forked, so they share whatever has been cached before.
    """
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        futures = [pool.submit(work, *job) for job in jobs]
        return pd.DataFrame([future.result() for future in futures])


def as_table(rows: list[dict[str, str]]) -> str:
    """Rows of cells by their heading, as a Markdown table."""
    return markdown_table(pd.DataFrame(rows), index=False)


def against(target: str, met: object) -> str:
    """The target, and whether it was met, for a cell of a table."""
    return f"{target}: {'met' if met else 'MISSED'}"
