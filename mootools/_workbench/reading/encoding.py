"""From the bytes of a file to its text."""

from ..._core.notices import notify


def decode(content: bytes, name: str, encoding: str | None) -> str:
    """The file's text, with plain line ends. `encoding` is the user's, if any."""
    import chardet

    if encoding is None:
        era = chardet.EncodingEra.MODERN_WEB
        found = chardet.detect(content, max_bytes=len(content) or 1, encoding_era=era)
        encoding = found["encoding"]
        if encoding is None:
            raise ValueError(
                f"{name} is neither text nor a spreadsheet. Save it as CSV or xlsx, "
                "or give its encoding."
            )
        if content and not encoding.lower().startswith(("utf", "ascii")):
            notify(
                f"{name} was read as {encoding}. If that is wrong, give its encoding."
            )
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"There is no encoding called {encoding!r}.") from None
    except UnicodeError as error:
        raise ValueError(
            f"{name} is not valid {encoding}: {error}. Give its encoding."
        ) from None
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a\0")  # Old programs mark a file's end.
