"""From a file's bytes to its lines."""

import codecs
import re
import unicodedata
from pathlib import Path

from drought_lib.errors import InputError
from drought_lib.records.reading import limits
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import Request

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Copy its table into a spreadsheet and save that",
    b"<!DOCTYPE": "a web page. Download the data file that it links to",
    b"<html": "a web page. Download the data file that it links to",
}
UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]")
STRAY = re.compile("[\udc80-\udcff]")


def load(path: Path) -> bytes:
    """The file's bytes, if they are few enough."""
    try:
        if path.is_dir():
            raise InputError("It is a folder. Name a file in it.")
        limits.at_most(limits.FILE_BYTES, path.stat().st_size, "bytes")
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            content = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no such file in {path.parent.absolute()}.") from None
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    limits.at_most(limits.FILE_BYTES, len(content), "bytes")
    return content


def lines_of(content: bytes, request: Request) -> list[str]:
    """The decoded lines, whichever system ended them."""
    for start, advice in NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"It is {advice}.")
    text = _decode(content, request).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("It is not text. Save it as CSV or .xlsx, or give --encoding.")
    if not text.strip():
        raise InputError("It is empty.")
    # An accent may be stored with its letter or after it; a site must not split in two over that.
    text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")
    limits.at_most(limits.LINES, text.count("\n"), "lines")
    lines = text.split("\n")
    limits.at_most(limits.LINE_CHARACTERS, max(map(len, lines)), "characters on a line")
    return lines


def _decode(content: bytes, request: Request) -> str:
    served("encoding")
    encoding = request.options.encoding or _marked(content)
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"There is no encoding {encoding!r}. Try --encoding utf-8, cp1252 or cp1251."
        ) from None
    except UnicodeError:
        if encoding:
            raise InputError(f"It is not valid {encoding}. Give the right --encoding.") from None
    if UTF8_LETTER.search(content) and (mended := _mostly_utf8(content)):
        request.notes.append("text taken as UTF-8, with a few letters in Windows-1252")
        return mended
    # Digits are the same in every legacy code page, so a wrong guess can only garble a name.
    request.notes.append("text taken as Windows-1252 (--encoding if names look wrong)")
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _mostly_utf8(content: bytes) -> str | None:
    """The text of a UTF-8 file that was edited in a legacy code page, if it looks like one."""
    text = content.decode("utf-8", "surrogateescape")
    strays = STRAY.findall(text)
    if len(strays) > len(UTF8_LETTER.findall(content)):
        return None
    letters = {ord(s): bytes([ord(s) - 0xDC00]).decode("cp1252", "replace") for s in set(strays)}
    return text.translate(letters)


def _marked(content: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > 0.3 * len(start):
            return encoding
    return None
