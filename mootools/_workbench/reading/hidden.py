"""What the fast reader of workbooks does not show: errors, hidden rows and formats."""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import takewhile
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

from ..._core.notices import notify

XLSX_HIDDEN_ROW_OR_ERROR = re.compile(
    rb"""<(?:\w+:)?(?:row [^>]*hidden=["'](?:1|true)|c [^>]*t=["']e["'])"""
)
ODS_HIDDEN_ROW = re.compile(rb"<table:table-row [^>]*:visibility=.[cf]")
BUILT_IN_PERCENTAGES = ("9", "10")
LITERAL_TEXT = re.compile(r'"[^"]*"|\\.')  # In a number format.

Errors = dict[tuple[int, int], str]  # What each shows, by its row and column from 0.


def errors_and_hidden_rows(
    file: str, content: bytes, sheet: str
) -> tuple[Errors, list[int]]:
    """The error cells of a sheet in a zipped workbook, and its hidden lines."""
    archive = ZipFile(io.BytesIO(content))
    parts = archive.namelist()
    if "content.xml" in parts and ODS_HIDDEN_ROW.search(archive.read("content.xml")):
        notify(f"{file} has hidden or filtered rows, which were read like the others.")
    sheets = [part for part in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part)]
    if not any(XLSX_HIDDEN_ROW_OR_ERROR.search(archive.read(part)) for part in sheets):
        return {}, []
    try:
        with archive.open(_part_of(archive, sheet)) as xml:
            return _scan(xml)
    except (KeyError, ValueError, ElementTree.ParseError):
        notify(
            f"{file} has hidden rows or error cells that could not be located. "
            "Hidden rows were read like the others, and error cells as empty."
        )
        return {}, []


def percentage_columns(content: bytes, sheet: str, lines: Collection[int]) -> set[int]:
    """The columns of an xlsx sheet whose numbers in these lines are all percentages."""
    if not is_zipfile(io.BytesIO(content)) or not len(lines):
        return set()
    archive = ZipFile(io.BytesIO(content))
    is_percentage = defaultdict(list)
    with suppress(KeyError, ValueError, ElementTree.ParseError):
        styles = _percentage_styles(
            ElementTree.fromstring(archive.read("xl/styles.xml"))
        )
        if not styles:
            return set()
        with archive.open(_part_of(archive, sheet)) as xml:
            for line, row in takewhile(lambda pair: pair[0] <= max(lines), _rows(xml)):
                for column, cell in _cells(row) if line in lines else []:
                    if cell.get("t", "n") == "n" and cell.findtext("{*}v"):
                        is_percentage[column - 1].append(cell.get("s", "0") in styles)
    return {column for column, cells in is_percentage.items() if all(cells)}


def _percentage_styles(styles: ElementTree.Element) -> set[str]:
    """The numbers of the cell styles that show a hundred times the value."""
    formats = set(BUILT_IN_PERCENTAGES)
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        if "%" in LITERAL_TEXT.sub("", own.get("formatCode", "")):
            formats.add(own.attrib["numFmtId"])
    of_cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(i) for i, style in of_cells if style.get("numFmtId") in formats}


def _part_of(archive: ZipFile, sheet: str) -> str:
    """Where in the archive this sheet is. Strict OOXML has other namespaces."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    entries = {entry.get("name"): entry for entry in book.iterfind(".//{*}sheet")}
    [link] = [text for key, text in entries[sheet].items() if key.endswith("}id")]
    return posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")


def _scan(xml: IO[bytes]) -> tuple[Errors, list[int]]:
    errors = {}
    hidden = []
    for line, row in _rows(xml):
        if row.get("hidden") in ("1", "true"):
            hidden.append(line)
        for column, cell in _cells(row):
            if cell.get("t") == "e":
                errors[line - 1, column - 1] = cell.findtext("{*}v", "#N/A")
    return errors, hidden


def _rows(xml: IO[bytes]) -> Iterator[tuple[int, ElementTree.Element]]:
    """The rows that exist, with their lines. A row need not say where it is."""
    line = 0
    for _, row in ElementTree.iterparse(xml):
        if row.tag.rpartition("}")[2] == "row":
            line = int(row.get("r", line + 1))
            yield line, row
            row.clear()


def _cells(row: ElementTree.Element) -> Iterator[tuple[int, ElementTree.Element]]:
    """The same for a row's cells, with their columns from 1."""
    from openpyxl.utils.cell import coordinate_to_tuple

    column = 0
    for cell in row.iterfind("{*}c"):
        place = cell.get("r")
        column = coordinate_to_tuple(place)[1] if place else column + 1
        yield column, cell
