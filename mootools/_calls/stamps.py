"""Keeping with a table the name of the model that gave each of its rows.

pandas carries a table's attrs through edits, such as a change of units. So the stamp
holds a hash of each cell. A row belongs to a model as long as the cells that are left
of it are unchanged, whichever rows and columns have been selected.
"""

import hashlib
from base64 import b64decode, b64encode
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array
from .identity import UNKNOWN

STAMP = "made by"
CELL_HASH = np.dtype("<u4")  # An edited cell keeps its hash once in 4·10⁹ times.
OLD_KEY_BYTES = 6


def stamp(table: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """Note in the table which model gave each row, and return it."""
    hashes = _cell_hashes(table)
    by_row = np.array(models, dtype=object)
    # As text, since pandas copies the attrs in every operation.
    cells = {
        model: b64encode(hashes[by_row == model].tobytes()).decode()
        for model in dict.fromkeys(models)
    }
    table.attrs[STAMP] = {"columns": list(table.columns), "cells": cells}
    return table


def models_of(table: pd.DataFrame, needed: Collection[Any]) -> list[str]:
    """For each row, the model that gave its `needed` columns, or UNKNOWN."""
    noted = table.attrs.get(STAMP)
    if not noted or not set(needed) <= set(noted["columns"]):
        return [UNKNOWN] * len(table)
    if "rows" in noted:
        return _models_by_old_stamp(table, noted)
    is_left = [column in table.columns for column in noted["columns"]]
    by_cells: dict[bytes, str] = {}
    for model, text in noted["cells"].items():
        hashes = np.frombuffer(b64decode(text), CELL_HASH).reshape(-1, len(is_left))
        by_cells |= {row.tobytes(): model for row in hashes[:, is_left]}
    left = table[[column for column in noted["columns"] if column in table.columns]]
    return [by_cells.get(row.tobytes(), UNKNOWN) for row in _cell_hashes(left)]


def _cell_hashes(table: pd.DataFrame) -> Array:
    hashes = np.empty(table.shape, CELL_HASH)
    for j, (_, column) in enumerate(table.items()):
        if column.dtype.kind in "fiub":
            cells = column.to_numpy(float, na_value=np.nan)
        else:
            cells = np.array([repr(cell) for cell in column.tolist()], dtype=object)
        hashes[:, j] = pd.util.hash_array(cells, categorize=False)
    return hashes


def _models_by_old_stamp(table: pd.DataFrame, noted: dict[str, Any]) -> list[str]:
    """Pickles of version 0.2 have one hash for each row, which needs all its cells."""
    if not set(noted["columns"]) <= set(table.columns):
        return [UNKNOWN] * len(table)
    table = table[noted["columns"]]
    if all(dtype.kind in "fiub" for dtype in table.dtypes):
        rows = [row.tobytes() for row in table.to_numpy(float)]
    else:
        rows = [repr(row).encode() for row in table.to_numpy(object).tolist()]
    keys = [hashlib.blake2b(row, digest_size=OLD_KEY_BYTES).hexdigest() for row in rows]
    by_key = {key: m for m, own in noted["rows"].items() for key in own.split()}
    return [by_key.get(key, UNKNOWN) for key in keys]
