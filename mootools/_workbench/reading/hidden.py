"""What the fast reader of workbooks does not show: errors, hidden rows and formats."""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import product, takewhile
from typing import IO, Any
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

from ..._core.notices import notify

XLSX_HIDDEN_ROW_OR_ERROR = re.compile(
    rb"""<(?:\w+:)?(?:row [^>]*hidden=["'](?:1|true)|c [^>]*t=["']e["'])"""
)
ODS_HIDDEN_ROW_OR_ERROR = re.compile(rb":visibility=.[cf]|:value-type=.error")
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
BUILT_IN_PERCENTAGES = ("9", "10")
LITERAL_TEXT = re.compile(r'"[^"]*"|[\\_*].')  # In a number format. _ and * pad.

Errors = dict[tuple[int, int], str]  # What each shows, by its row and column from 0.


def active_sheet(content: bytes) -> str:
    """The name of the sheet that was in view when the workbook was saved, or ""."""
    with suppress(KeyError, IndexError, ValueError, ElementTree.ParseError):
        if not is_zipfile(io.BytesIO(content)):
            return [s.name for s in _xls(content).sheets() if s.sheet_visible][0]
        archive = ZipFile(io.BytesIO(content))
        if "content.xml" in archive.namelist():
            settings = ElementTree.fromstring(archive.read("settings.xml")).iter()
            active = [s for s in settings if "ActiveTable" in s.attrib.values()]
            return active[0].text or ""
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        place = book.findall(".//{*}workbookView")[0].get("activeTab", 0)
        return book.findall(".//{*}sheet")[int(place)].attrib["name"]
    return ""


def errors_and_hidden_rows(
    file: str, content: bytes, sheet: str
) -> tuple[Errors, list[int]]:
    """The error cells of a sheet, and its hidden lines."""
    try:
        if not is_zipfile(io.BytesIO(content)):
            return _scan_xls(_xls(content).sheet_by_name(sheet))
        archive = ZipFile(io.BytesIO(content))
        if "content.xml" in archive.namelist():
            return _scan_ods(archive.read("content.xml"), sheet)
        parts = [part for part in archive.namelist() if "worksheets/" in part]
        if not any(XLSX_HIDDEN_ROW_OR_ERROR.search(archive.read(p)) for p in parts):
            return {}, []
        with archive.open(_part_of(archive, sheet)) as xml:
            return _scan(xml)
    except (KeyError, ValueError, ElementTree.ParseError):
        notify(
            f"In {file}, hidden rows and error cells could not be located. Any hidden "
            "rows were read like the others, and error cells as empty."
        )
        return {}, []


def _xls(content: bytes) -> Any:
    import xlrd

    try:
        return xlrd.open_workbook(
            file_contents=content, formatting_info=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        raise ValueError(error) from None


def _scan_xls(sheet: Any) -> tuple[Errors, list[int]]:
    import xlrd

    errors = {
        (i, j): xlrd.error_text_from_code.get(cell.value, "#N/A")
        for i, row in enumerate(sheet.get_rows())
        for j, cell in enumerate(row)
        if cell.ctype == xlrd.XL_CELL_ERROR
    }
    return errors, [i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden]


def _scan_ods(xml: bytes, sheet: str) -> tuple[Errors, list[int]]:
    errors: Errors = {}
    hidden: list[int] = []
    if not ODS_HIDDEN_ROW_OR_ERROR.search(xml):
        return errors, hidden
    tables = ElementTree.fromstring(xml).iter(f"{TABLE}table")
    [table] = [table for table in tables if table.get(f"{TABLE}name") == sheet]
    for rows, row in _repeated(table.iter(f"{TABLE}table-row"), "rows"):
        if row.get(f"{TABLE}visibility", "visible") != "visible":
            hidden += [i + 1 for i in rows]
        for columns, cell in _repeated(row, "columns"):
            if "error" in cell.attrib.values():
                shown = "".join(cell.itertext()) or "#N/A"
                errors |= dict.fromkeys(product(rows, columns), shown)
    return errors, hidden


def _repeated(elements: Iterable[Any], what: str) -> Iterator[tuple[range, Any]]:
    """Each row or cell of an ods file, with the places from 0 that it stands for."""
    end = 0
    for element in elements:
        start, end = end, end + int(element.get(f"{TABLE}number-{what}-repeated", 1))
        yield range(start, end), element


def percentage_columns(content: bytes, sheet: str, lines: Collection[int]) -> set[int]:
    """The columns of an xlsx sheet whose numbers in these lines are all percentages."""
    if not is_zipfile(io.BytesIO(content)) or not len(lines):
        return set()
    archive = ZipFile(io.BytesIO(content))
    is_percentage = defaultdict(list)
    with suppress(KeyError, ValueError, ElementTree.ParseError):
        formats = ElementTree.fromstring(archive.read("xl/styles.xml"))
        styles = _percentage_styles(formats)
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
