"""From an .xlsx workbook to rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice, repeat, zip_longest
from typing import Any

from drought_lib.errors import InputError, unknown
from drought_lib.records.reading import limits
from drought_lib.records.reading.archives import unpacked
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import Request, Row, listed
from drought_lib.records.reading.table import holds_table

# A formula that no spreadsheet program has calculated yet, as scripts write them.
UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
MOST_SHEETS = 200


def workbook_rows(content: bytes, request: Request) -> list[Row]:
    """The rows of the sheet that holds the table."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; only values matter here.
            warnings.simplefilter("ignore")
            return _read(content, request)
    except InputError:
        raise
    except Exception as error:
        # A damaged archive surfaces as any of a dozen types, from zipfile, zlib and the parsers.
        raise InputError(
            "It is not a readable .xlsx workbook. Unpack it if it is a zip archive; "
            "otherwise save it again as .xlsx or CSV."
        ) from error


def _read(content: bytes, request: Request) -> list[Row]:
    from openpyxl import load_workbook

    uncalculated = _inspect(content)
    with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
        sheet = _sheet(book.worksheets, request)
        if not uncalculated:
            return list(_rows(sheet))
        with closing(load_workbook(io.BytesIO(content), read_only=True)) as formulas:
            return list(_rows(sheet, formulas[sheet.title]))


def _inspect(content: bytes) -> bool:
    """Refuse an archive that would swell, and tell whether a formula lacks its result."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.at_most(10 * MOST_SHEETS, len(members), "parts")
        size = sum(member.file_size for member in members)
        limits.at_most(limits.UNPACKED_BYTES, size, "bytes when unpacked")
        uncalculated = False
        for member in members:
            part = unpacked(archive, member)
            if b"<!ENTITY" in part.replace(b"\0", b""):
                raise InputError("It defines XML entities, which no workbook needs. Save it again.")
            uncalculated = uncalculated or bool(UNCALCULATED.search(part))
    return uncalculated


def _sheet(sheets: list[Any], request: Request) -> Any:
    limits.at_most(MOST_SHEETS, len(sheets), "sheets")
    served("sheet")
    if name := request.options.sheet:
        for sheet in sheets:
            if sheet.title.casefold() == name.casefold():
                return sheet
        raise unknown("sheet", name, [sheet.title for sheet in sheets])
    if len(sheets) == 1:
        return sheets[0]
    tables = [each for each in sheets if holds_table(list(islice(_rows(each), 100)))]
    if len(tables) != 1:
        names = listed([sheet.title for sheet in tables or sheets], most=20)
        raise InputError(f"It has several sheets ({names}). Choose one with --sheet.")
    request.notes.append(f"sheet {tables[0].title!r}")
    return tables[0]


def _rows(sheet: Any, formulas: Any = None) -> Iterator[Row]:
    # The size that a sheet declares may be wrong, or a million empty rows.
    sheet.reset_dimensions()
    if formulas is not None:
        formulas.reset_dimensions()
    written = repeat(()) if formulas is None else formulas.iter_rows()
    count = 0
    for line, (row, raw) in enumerate(zip(sheet.iter_rows(), written, strict=False), start=1):
        count += len(row)
        limits.at_most(limits.LINES, line, "rows")
        limits.at_most(limits.CELLS, count, "cells")
        cells = [
            _text(cell.value) if cell.value is not None else _formula(cell, source)
            for cell, source in zip_longest(row, raw)
        ]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def _formula(cell: Any, source: Any) -> str:
    """An uncalculated formula as its text, so that it is not taken for an empty cell."""
    return "" if source is None or cell.data_type != "n" else str(source.value or "")


def _text(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        # A fourth decimal keeps 1.234 from looking like a number with a thousands point.
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    return str(value).strip()
