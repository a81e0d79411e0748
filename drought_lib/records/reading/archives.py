"""Unpack a member of a zip archive, without trusting the size that it declares."""

import bz2
import copy
import zipfile
from functools import partial

# LZMA unpacks all that it is handed, to some thousand times the size.
CHUNK = 4096


def unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """The member's bytes. One that is larger than it says is found before it fills the memory."""
    if member.compress_type != zipfile.ZIP_BZIP2:
        with archive.open(member) as file:
            return b"".join(iter(partial(file.read, CHUNK), b""))
    # zipfile sets no bound on bzip2, so the packed bytes go to bz2, which has its own checksum.
    raw = copy.copy(member)
    raw.compress_type, raw.file_size = zipfile.ZIP_STORED, member.compress_size
    del raw.CRC
    with archive.open(raw) as packed, bz2.open(packed) as whole:
        content = whole.read(member.file_size + 1)
    if len(content) != member.file_size:
        raise zipfile.BadZipFile(f"{member.filename} has another size than it declares")
    return content
