"""From the bytes of a delimited file to its text, its delimiter and its header."""

import codecs
import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from .numbers import is_missing, looks_numeric

HEAD_ROWS = 300  # The layout is judged from this many rows.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
Rows = Sequence[Sequence[str]]


def decode(content: bytes, name: str, encoding: str | None) -> str:
    """The file's text, with plain line ends."""
    encoding = encoding or next((codec for mark, codec in MARKS if content.startswith(mark)), None)
    start = content[:2000]
    if encoding is None and start.count(0) > len(start) / 5:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"There is no encoding called {encoding!r}.") from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"{name} is not valid {encoding}: {error}.") from None
        text = _decode_code_page(content, name)
    if "\0" in (text := text.rstrip("\x1a\0")):
        raise ValueError(f"{name} is neither text nor a spreadsheet. Save it as CSV or xlsx.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def _decode_code_page(content: bytes, name: str) -> str:
    start, guess = content[:100_000], "cp1252"
    as_utf8 = start.decode(errors="replace")
    words = re.findall(rb"[\x80-\xff]{4,}", start)  # Whole words outside ASCII: not a western language.
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        guess = "utf-8"  # But for a few stray bytes.
    elif words and all(
        re.fullmatch("[А-ЯЁа-яё][а-яё]+|[А-ЯЁ]+", w.decode("cp1251", "replace")) for w in words
    ):
        guess = "cp1251"
    elif words:
        import charset_normalizer

        guess = getattr(charset_normalizer.from_bytes(start).best(), "encoding", guess)
    if b"\0" not in content:
        logging.getLogger("mootools").warning(
            f"{name} is not valid UTF-8, and was read as {guess}. If its labels look wrong, give its "
            "encoding."
        )
    return content.decode(guess, errors="replace")


def head(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    start = text if len(text) < 2**20 else text[: text.rfind("\n", 0, 2**20)]
    reader = csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True)
    rows, ends = [], []
    try:
        for row in islice(reader, HEAD_ROWS):
            rows.append([cell.strip() for cell in row])
            ends.append(reader.line_num)
    except csv.Error:  # An unclosed quote, which reading the whole file reports.
        pass
    return rows, ends


def find_delimiter(text: str) -> str:
    """The first delimiter that splits most rows so that numbers appear. Commas also occur in numbers."""
    if declared := re.match(r'"?sep=(.)"?\s*?\n', text, re.IGNORECASE):
        return declared[1]

    def numeric_rows(delimiter: str) -> int:
        return sum(
            sum(map(bool, row)) > 1 and any(map(looks_numeric, row)) for row in head(text, delimiter)[0]
        )

    counts = {delimiter: numeric_rows(delimiter) for delimiter in "\t;|,"}
    if most := max(counts.values()):
        return next(delimiter for delimiter, count in counts.items() if count > most / 2)
    return max(",\t;|", key=text[:10_000].count)


def find_header(rows: Rows) -> int | None:
    """The row of column names: about as wide as the data, and with words above its numbers."""
    filled = [sum(map(bool, row)) for row in rows]
    data = [i for i, row in enumerate(rows) if any(map(looks_numeric, row))]
    if not data:
        return filled.index(max(filled)) if any(filled) else None
    widest = max(filled[i] for i in data)
    data = [i for i in data if 2 * filled[i] > widest]
    hits = Counter(j for i in data for j, cell in enumerate(rows[i]) if looks_numeric(cell))
    numeric = [j for j, count in hits.items() if 3 * count >= max(hits.values())]

    def words(row: Sequence[str]) -> int:
        return sum(j < len(row) and not looks_numeric(row[j]) and not is_missing(row[j]) for j in numeric)

    best = None
    for i, row in enumerate(rows[: data[-1]]):
        if best is not None and i in data and 2 * filled[best[-1]] > widest and best[0] >= len(numeric) - 1:
            break
        if words(row) and filled[i] >= min(2, widest):
            # A title as wide as the table gives itself away by a comment mark or the gap below it.
            title = row[0].startswith("#") or not filled[i + 1]
            score = (words(row), not title, -abs(filled[i] - widest), -i, i)
            best = max(best or score, score)
    return best[-1] if best and sum(i < best[-1] and filled[i] >= widest > 2 for i in data) < 3 else None
