"""From the bytes of a file to its text."""

import codecs
import re

from .._core.checks import notify

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# A few words in one of these are often valid in the others too.
EAST_ASIAN = {"gbk": "Chinese", "big5": "traditional Chinese", "cp932": "Japanese", "cp949": "Korean"}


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
        fitting = [
            f"{c} ({n})"
            for c, n in EAST_ASIAN.items()
            if "\ufffd" not in start[:-1].decode(c, "replace")[:-1]
        ]
        others = f" It could be {' or '.join(fitting)}." * bool(fitting and words and guess != "utf-8")
        advice = f"If its labels look wrong, give its encoding.{others}"
        notify(f"{name} is not valid UTF-8, and was read as {guess}. {advice}")
    return content.decode(guess, errors="replace")
