"""What the fast reader of workbooks does not show: error cells and hidden rows."""

import io
import posixpath
import re
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from ..._core.notices import notify

XLSX_HIDDEN_ROW_OR_ERROR = re.compile(
    rb"""<(?:\w+:)?(?:row [^>]*hidden=["'](?:1|true)|c [^>]*t=["']e["'])"""
)
ODS_HIDDEN_ROW = re.compile(rb"<table:table-row [^>]*:visibility=.[cf]")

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


def _part_of(archive: ZipFile, sheet: str) -> str:
    """Where in the archive this sheet is. Strict OOXML has other namespaces."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    entries = {entry.get("name"): entry for entry in book.iterfind(".//{*}sheet")}
    [link] = [text for key, text in entries[sheet].items() if key.endswith("}id")]
    return posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")


def _scan(xml: IO[bytes]) -> tuple[Errors, list[int]]:
    """Visit the cells that exist, however far apart they are."""
    from openpyxl.utils.cell import coordinate_to_tuple

    errors = {}
    hidden = []
    line = 0
    for _, row in ElementTree.iterparse(xml):
        if row.tag.rpartition("}")[2] != "row":
            continue
        line = int(row.get("r", line + 1))  # A row or a cell need not say where it is.
        if row.get("hidden") in ("1", "true"):
            hidden.append(line)
        column = 0
        for cell in row.iterfind("{*}c"):
            place = cell.get("r")
            column = coordinate_to_tuple(place)[1] if place else column + 1
            if cell.get("t") == "e":
                errors[line - 1, column - 1] = cell.findtext("{*}v", "#N/A")
        row.clear()
    return errors, hidden
