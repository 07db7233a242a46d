"""Timing and printing."""

import time
from collections.abc import Callable
from typing import Any

import pandas as pd

from mootools.report.text import markdown_table


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - began, result


def as_table(columns: list[str], rows: list[list[str]]) -> str:
    return markdown_table(pd.DataFrame(rows, columns=columns), index=False)


def against(target: str, met: object) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"
