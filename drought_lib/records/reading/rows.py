"""From lines of text to rows of cells."""

import csv
import re

from drought_lib.records.reading import limits
from drought_lib.records.reading.aligned import aligned_rows
from drought_lib.records.reading.dates import is_time
from drought_lib.records.reading.readings import Request, Row, at

DELIMITERS = "\t;|,"


def rows_of(lines: list[str], request: Request) -> list[Row]:
    """The rows that are not blank, split at whatever separates the file's cells."""
    declared = re.fullmatch(r'"?sep=([^\w\s"]|\t)"?\W*', lines[0], re.IGNORECASE)
    if declared:
        lines = ["", *lines[1:]]
    delimiter = request.delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter == " ":
        return aligned_rows(lines)
    limits.at_most(limits.CELLS, sum(line.count(delimiter) + 1 for line in lines), "cells")
    if delimiter != "\t" and any(f"{delimiter}\t" in line for line in lines[: limits.TITLE_LINES]):
        # A tab after each delimiter only sets the columns apart.
        lines = [line.replace("\t", " ") for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            # A heading or a note may run over lines, but must not swallow rows of the table.
            if any(_is_dated(each.split(delimiter)) for each in lines[line : reader.line_num]):
                raise csv.Error
            if any(trimmed := [cell.strip() for cell in cells]):
                rows.append(Row(line, trimmed))
            line = reader.line_num + 1
    except csv.Error:
        raise at(line, "a quotation mark opens here and is not closed. Remove it.") from None
    return rows


def _delimiter(lines: list[str]) -> str:
    """The separator that most often leaves a date or a year in a cell of its own."""
    filled = [line for line in lines if line.strip(" \t,;") and not line.startswith("#")]
    sample = filled[:: len(filled) // 60 + 1]
    counts = {
        delimiter: sum(_is_dated(_split(line, delimiter)) for line in sample)
        for delimiter in DELIMITERS
    }
    best = max(counts, key=counts.__getitem__)
    spaced = sum(_is_dated(line.split()) for line in sample)
    if counts[best] or spaced:
        return best if 2 * counts[best] >= spaced and counts[best] else " "
    best = max(DELIMITERS, key=lambda delimiter: sum(delimiter in line for line in sample))
    return best if any(best in line for line in sample) else " "


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _is_dated(cells: list[str]) -> bool:
    # Dates stand at one end of a table or the other.
    return len(cells) > 1 and any(is_time(cell.strip()) for cell in cells[:20] + cells[20:][-5:])
