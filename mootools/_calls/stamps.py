"""Keeping with a table the name of the model that gave each of its rows.

pandas carries a table's attrs through edits, such as a change of units. So the stamp
holds a hash of each row, and a row that has been edited since belongs to no model.
"""

import hashlib
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from .identity import UNKNOWN

STAMP = "made by"
KEY_BYTES = 6  # An edited row matches one of a million others once in 10⁸ times.


def stamp(table: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """Note in the table which model gave each row, and return it."""
    keys = defaultdict(list)
    for model, key in zip(models, _row_keys(table)):
        keys[model].append(key)
    # As text, since pandas copies the attrs in every operation.
    rows = {model: " ".join(own) for model, own in keys.items()}
    table.attrs[STAMP] = {"columns": list(table.columns), "rows": rows}
    return table


def models_of(table: pd.DataFrame) -> list[str]:
    """For each row, the name of the model that gave it, or UNKNOWN."""
    noted = table.attrs.get(STAMP)
    if not noted or not set(noted["columns"]) <= set(table.columns):
        return [UNKNOWN] * len(table)
    by_key = {key: m for m, keys in noted["rows"].items() for key in keys.split()}
    return [by_key.get(key, UNKNOWN) for key in _row_keys(table[noted["columns"]])]


def _row_keys(table: pd.DataFrame) -> list[str]:
    is_number = [dtype.kind in "fiub" for dtype in table.dtypes]
    if all(is_number):
        contents = [row.tobytes() for row in table.to_numpy(float)]
    else:
        contents = [repr(row).encode() for row in table.to_numpy(object).tolist()]
    return [hashlib.blake2b(row, digest_size=KEY_BYTES).hexdigest() for row in contents]
