"""Rows of text whose cells are set apart by spaces."""

import re
from collections import Counter

import numpy as np

from drought_lib.records.reading import limits
from drought_lib.records.reading.dates import is_date, is_time
from drought_lib.records.reading.numbers import is_missing, is_number, is_remark, is_value
from drought_lib.records.reading.readings import Row
from drought_lib.records.reading.words import MONTH_NAMES, month_columns, role

NAME = "(?:" + "|".join(f"{name[:3]}[a-z]{{0,6}}" for name in MONTH_NAMES[0].split()) + r")\.?"
TOKEN = re.compile(
    r'"[^"]{0,100}"'
    rf"|(?:^ *\d\d? )?\b{NAME} (?:\d\d?, )?[12]\d{{3}}(?!\S)"
    r"|[-/.\d]{8,10} \d\d?:\d\d\S*"
    # Fixed-width numbers that touch: 1950-99.9-99.9
    r"|-?\d{1,9}\.\d{1,9}(?=-\d)|\d{4}(?=-9{2,4}\.9)"
    r"|-?[\d.,]{1,20} (?:mm|cm|in|inch|inches|°[cf])(?!\S)"
    # A flag after a number. T, M and X stand alone as a trace or a gap.
    r"|-?[\d.,]{1,20} (?:[a-hjnp-suvwyz*#]|\(\w\))(?!\S)"
    r"|\S+(?: \([^()]{1,30}\)(?!\S))?",
    re.IGNORECASE,
)
Span = tuple[int, int]


def aligned_rows(lines: list[str]) -> list[Row]:
    """Split at spaces; by position where cells are blank or names have spaces in them."""
    lines = [line.expandtabs().replace("\xa0", " ").rstrip() for line in lines]
    limits.at_most(limits.CELLS, sum(len(line.split()) for line in lines), "cells")
    # A commented heading keeps its place above the columns.
    lines = [" " + line[1:] if _is_heading(line[1:]) else line for line in lines[:50]] + lines[50:]
    cells = [[token.strip(' "') for token in TOKEN.findall(line)] for line in lines]
    body = _body(lines, cells)
    if body:
        heading = _heading(cells, body[0])
        width = len(cells[heading[0]] if heading else min((cells[i] for i in body), key=len))
        plain = [index for index in heading + body if not is_remark(cells[index], width)]
        ends = {cells[index][-1] for index in body if len(cells[index]) > width}
        remarks = {end for end in ends if not _is_datum(end)}
        # A remark can make up the count in a row that has a blank cell.
        lengths = {len(cells[i]) - (cells[i][-1] in remarks) for i in plain}
        if len(lengths) > 1 or len(plain) <= len(heading):
            _realign(lines, cells, heading, body)
        else:
            _check_places(lines, cells, heading, body)
    return [Row(index + 1, row) for index, row in enumerate(cells) if any(row)]


def _is_heading(line: str) -> bool:
    return line[:1] == " " and _names_time(line.split()[:1])


def _names_time(tokens: list[str]) -> bool:
    if any(token.endswith(":") or is_date(token) for token in tokens[:3]):
        return False
    return any(role(token) in ("date", "year", "month") for token in tokens) or bool(
        month_columns(tokens)
    )


def _body(lines: list[str], cells: list[list[str]]) -> list[int]:
    """The lines that have their date where most lines have it."""
    places = {}
    for index, row in enumerate(cells):
        token = next((place for place, cell in enumerate(row[:12]) if is_time(cell)), None)
        if token is None or lines[index].lstrip().startswith("#"):
            continue
        valued = any(map(is_value, row[:token][-2:] + row[token + 1 : token + 6]))
        # A blank value leaves the date last, set well apart from any name before it.
        blank = len(row) == 1 or (is_date(row[-1]) and lines[index].endswith(f"  {row[-1]}"))
        if valued or blank:
            places[index] = (token, lines[index].find(row[token]))
    if not places:
        return []
    order = Counter(token for token, _ in places.values()).most_common(1)[0][0]
    column = Counter(start for _, start in places.values()).most_common(1)[0][0]
    return [index for index, place in places.items() if place[0] == order or place[1] == column]


def _heading(cells: list[list[str]], first: int) -> list[int]:
    above = [index for index in range(max(first - 8, 0), first) if cells[index]]
    for place in reversed(range(len(above))):
        if _names_time(cells[above[place]]):
            # pandas prints the name of the dates on a line of its own, under the other headings.
            alone = len(cells[above[place]]) == 1
            return above[max(place - alone, 0) : place + 1]
    return []


def _realign(lines: list[str], cells: list[list[str]], heading: list[int], body: list[int]) -> None:
    """Replace the table's cells by a split that gives every line the same number of them."""
    table = heading + body
    wide = [re.split(r" {2,}", lines[index].strip()) for index in table]
    if len(wide[-1]) > 1 and len({len(row) for row in wide}) == 1 and not _has_pairs(wide):
        for index, row in zip(table, wide, strict=True):
            cells[index] = row
        return
    spans = _spans([lines[index] for index in heading], [lines[index] for index in body])
    if len(spans) < 2 or len(spans) * len(body) > limits.CELLS:
        return
    cut = {index: [lines[index][a:b].strip() for a, b in spans] for index in table}
    if _has_pairs([cut[index] for index in body]):
        return
    for index in range(table[0], body[0]):
        cells[index] = [lines[index][a:b].strip() for a, b in spans]
    for index in body:
        cells[index] = cut[index]


def _check_places(
    lines: list[str], cells: list[list[str]], heading: list[int], body: list[int]
) -> None:
    """Realign a heading that has as many words as a row, if they stand over other numbers."""
    above = (index for index in reversed(range(body[0])) if re.search(r"[^\W_]", lines[index]))
    top = heading[-1] if heading else next(above, None)
    if top is None or len(cells[top]) != len(cells[body[0]]):
        return

    def over_numbers(rows: list[list[str]]) -> list[str]:
        return [
            name for name, cell in zip(rows[top], rows[body[0]], strict=True) if is_number(cell)
        ]

    placed = list(cells)
    _realign(lines, placed, [top], body)
    before, after = over_numbers(cells), over_numbers(placed)
    first = zip(placed[top], placed[body[0]], strict=True)
    paired = all(cell and (name or is_time(cell)) for name, cell in first)
    wide = re.split(r" {2,}", lines[top].strip())
    if paired and len(before) == len(after) and before != after and not month_columns(cells[top]):
        cells[:] = placed
    elif not heading and 1 < len(wide) < len(cells[top]) and not _is_over(lines, top, body[0]):
        # With no word for the date, only the wide gaps say where a name ends.
        cells[top] = wide


def _is_over(lines: list[str], top: int, row: int) -> bool:
    """Whether each word of a heading begins or ends with the row's cell of that number."""
    pairs = zip(TOKEN.finditer(lines[top]), TOKEN.finditer(lines[row]), strict=False)
    return all(a.start() == b.start() or a.end() == b.end() for a, b in pairs)


def _has_pairs(rows: list[list[str]]) -> bool:
    """Whether some cell holds two values, so that the split has missed a column."""
    spaced = {cell for row in rows for cell in row if " " in cell}
    return any(len(tokens := TOKEN.findall(c)) > 1 and all(map(_is_datum, tokens)) for c in spaced)


def _is_datum(token: str) -> bool:
    return is_number(token) or is_missing(token) or is_date(token)


def _inked(lines: list[str], width: int) -> np.ndarray:
    ink = np.zeros(width, dtype=bool)
    for line in lines:
        ink[: len(line)] |= np.frombuffer(line.encode("utf-32-le"), dtype="<u4") != ord(" ")
    return ink


def _spans(heading: list[str], body: list[str]) -> list[Span]:
    """The columns, as the stretches between gutters that are blank on every line."""
    width = max(map(len, heading + body)) + 1
    named, filled = _inked(heading, width), _inked(body, width)
    edges = np.flatnonzero(np.diff(np.r_[False, named | filled])).tolist()
    spans: list[Span] = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if spans and start - spans[-1][1] == 1:
            before, here = slice(*spans[-1]), slice(start, end)
            # One space inside a name: a word that has no values under it, or no heading above.
            last_word = not named[end : end + 2].any() or not filled[before.stop - 1]
            loose_word = not filled[before].any() or (
                not filled[here].any() and filled[before.start] and last_word
            )
            unheaded = bool(heading) and not (named[before].any() and named[here].any())
            if loose_word or unheaded or (not heading and _is_name(body, before, here)):
                spans[-1] = (spans[-1][0], end)
                continue
        spans.append((start, end))
    return spans


def _is_name(body: list[str], before: slice, here: slice) -> bool:
    return not any(_is_datum(body[0][part].strip()) for part in (before, here))
