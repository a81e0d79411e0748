"""How much a file may hold. Each limit is checked before the work that it guards."""

from drought_lib.errors import InputError

FILE_BYTES = 64_000_000
UNPACKED_BYTES = 100_000_000
# All the files of a folder or a zip archive, which are read one at a time.
COLLECTION_BYTES = 2_000_000_000
LINES = 2_000_000
LINE_CHARACTERS = 200_000
CELLS = 10_000_000
SITES = 10_000
YEARS = 500
FIRST_YEAR, LAST_YEAR = 1500, 2500
# How far down the table may begin.
TITLE_LINES = 500


class LimitError(InputError):
    """A file holds more than it may."""


def at_most(limit: int, count: int, what: str) -> None:
    """Refuse a file that has more of something than the limit."""
    if count > limit:
        raise LimitError(
            f"It has more than {limit:,} {what}, which is the limit. "
            "Save the sites and years that you need in a smaller file."
        )
