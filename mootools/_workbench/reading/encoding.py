"""From the bytes of a file to its text."""

import codecs
import re

from ..._core.notices import notify

# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
UTF16_SAMPLE = 2000  # Bytes. Digits and delimiters show UTF-16 in the first few rows.
UTF16_ZEROS = 0.2  # Half the bytes of ASCII in UTF-16 are 0, and none in a code page.
CODE_PAGE_SAMPLE = 100_000  # Bytes. Labels outside ASCII may be rare.
UNREADABLE = "\ufffd"  # What decoding puts in place of a bad byte.
RUSSIAN_WORD = re.compile("[А-ЯЁа-яё][а-яё]+|[А-ЯЁ]+")
# A few words in one of these are often valid in the others too.
EAST_ASIAN = {
    "gbk": "Chinese",
    "big5": "traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}


def decode(content: bytes, name: str, encoding: str | None) -> str:
    """The file's text, with plain line ends. `encoding` is the user's, if any."""
    encoding = encoding or _unicode_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"There is no encoding called {encoding!r}.") from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"{name} is not valid {encoding}: {error}.") from None
        text = _decode_code_page(content, name)
    text = text.rstrip("\x1a\0")  # Old programs pad a file, or mark its end.
    if "\0" in text:
        raise ValueError(
            f"{name} is neither text nor a spreadsheet. Save it as CSV or xlsx."
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def _unicode_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark or the zero bytes show, if any do."""
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:UTF16_SAMPLE]
    if start.count(0) <= UTF16_ZEROS * len(start):
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _decode_code_page(content: bytes, name: str) -> str:
    """The text of a file that is not UTF-8, by a guess of which the user is told."""
    start = content[:CODE_PAGE_SAMPLE]
    # Whole words outside ASCII show that the language is not a western one.
    words = re.findall(rb"[\x80-\xff]{4,}", start)
    guess = _guess(start, words)
    if b"\0" not in content:  # A file that is no text is refused instead.
        message = (
            f"{name} is not valid UTF-8, and was read as {guess}. "
            "If its labels look wrong, give its encoding."
        )
        others = _east_asian_fits(start)
        if words and others and guess != "utf-8":
            message += f" It could be {' or '.join(others)}."
        notify(message)
    return content.decode(guess, errors="replace")


def _guess(start: bytes, words: list[bytes]) -> str:
    as_utf8 = start.decode(errors="replace")
    readable = len(re.findall(f"[^\0-\x7f{UNREADABLE}]", as_utf8))
    if readable > 2 * as_utf8.count(UNREADABLE):
        return "utf-8"  # But for a few stray bytes.
    if not words:
        return "cp1252"
    if all(RUSSIAN_WORD.fullmatch(word.decode("cp1251", "replace")) for word in words):
        return "cp1251"
    import charset_normalizer

    best = charset_normalizer.from_bytes(start).best()
    return best.encoding if best else "cp1252"


def _east_asian_fits(start: bytes) -> list[str]:
    """The East Asian encodings in which these bytes are valid, with their languages."""
    fits = []
    for encoding, language in EAST_ASIAN.items():
        text = start[:-1].decode(encoding, "replace")[:-1]  # The end may be cut in two.
        if UNREADABLE not in text:
            fits.append(f"{encoding} ({language})")
    return fits
