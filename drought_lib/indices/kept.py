"""What a saved calibration keeps of its sites, and what a new record does to it.

A value takes its month's place. A month that is given as missing is withdrawn. A month that the
record does not mention stays as it was. Each kept value that changes is told.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.indices.doubts import warn_of_sites
from drought_lib.records.reading.readings import listed

# Arrays by name, whose first axis is the site. A site that has no fit is NaN throughout.
Kept = dict[str, np.ndarray]
# These are counted from January 1970. "first" and "last" are the ends of the site's record.
MONTHS = ("first", "last", "calibration_first", "calibration_last")
# How far back a new record may begin or be corrected. A grid has too many cells to keep as much.
TABLE_MONTHS, GRID_MONTHS = 120, 24
# A mistyped year leaves a gap of at least this many months.
YEAR = 12
# The sites whose old values a warning gives, so that a mistake can be undone.
MOST_TOLD = 200


def month_at(ordinal: float) -> pd.Period:
    """The month that one of ``MONTHS`` stands for."""
    return pd.Period(ordinal=int(ordinal), freq="M")


def rows(kept: Kept, sites: np.ndarray | list[int]) -> Kept:
    """What is kept of some of the sites."""
    return {name: each[sites] for name, each in kept.items()}


def put(kept: Kept, sites: np.ndarray | list[int], part: Kept, count: int) -> None:
    """Store some of ``count`` sites."""
    for name, each in part.items():
        if name not in kept:
            kept[name] = np.full((count, *each.shape[1:]), np.nan)
        kept[name][sites] = each


def months_of(kept: Kept) -> np.ndarray:
    """The month of each kept value, by site."""
    return kept["last"][:, None] + np.arange(1 - kept["rain"].shape[1], 1)


def ends_of(values: np.ndarray, origin: int) -> tuple[np.ndarray, np.ndarray]:
    """The first and last month with a value, which are +inf and -inf where there is none."""
    known = ~np.isnan(values)
    first, last = known.argmax(axis=0), len(known) - 1 - known[::-1].argmax(axis=0)
    some = known.any(axis=0)
    return np.where(some, origin + first, np.inf), np.where(some, origin + last, -np.inf)


def first_of(kept: Kept, values: np.ndarray, origin: int) -> np.ndarray:
    """Where each site's record begins. Earlier values count only if they run on into it."""
    months = origin + np.arange(len(values))[:, None]
    meets = (~np.isnan(values) & (abs(months - kept["first"]) <= YEAR)).any(axis=0)
    return np.where(meets, np.minimum(kept["first"], ends_of(values, origin)[0]), kept["first"])


def _at(values: np.ndarray, origin: np.ndarray | int, months: np.ndarray) -> np.ndarray:
    """Each site's values in its ``months``, from a row that begins in ``origin``."""
    columns = np.nan_to_num(months - origin, nan=-1).astype(int)
    inside = (columns >= 0) & (columns < values.shape[1])
    return np.where(inside, np.take_along_axis(values, columns * inside, axis=1), np.nan)


def withdrawn(kept: Kept, blanks: Mapping[str, pd.DataFrame]) -> Kept:
    """What is kept, without the months that are true in ``blanks``, by record, month and site."""
    cleared = dict(kept)
    for name, blank in blanks.items():
        gone = _at(blank.to_numpy().T, blank.index[0].ordinal, months_of(kept)) == 1
        cleared[name] = np.where(gone, np.nan, kept[name])
    return cleared


def without_padding(blank: pd.DataFrame, new: pd.DataFrame, kept: Kept, name: str) -> pd.DataFrame:
    """``blank``, less the empty cells that only fill out the rows in which another site catches up.

    Those stand before a site's first new value, or after its last. So too in a row that corrects
    a few sites, and is empty for most.
    """
    months, values = blank.index.asi8[:, None], new.reindex(blank.index).to_numpy()
    first, last = ends_of(values, months[0, 0])
    reached = np.where(np.isnan(kept[name]), -np.inf, months_of(kept)).max(axis=1)
    catching_up = (~np.isnan(values) & (months > reached)).any(axis=1, keepdims=True)
    old, filled = _at(kept[name], months_of(kept)[:, :1], months.T).T, ~np.isnan(values)
    corrects = (filled & ~np.isclose(values, old, rtol=1e-6)).any(axis=1, keepdims=True)
    sparse = corrects & (blank.to_numpy().sum(axis=1) > filled.sum(axis=1))[:, None]
    padding = blank & ((catching_up & ((months < first) | (months > last))) | sparse)
    spared = padding & ~np.isnan(old)
    warn_of_sites(
        [
            f"{site} keeps its values for {listed([str(each) for each in blank.index[column]])}"
            for site, column in spared.loc[:, spared.any()].items()
        ],
        "Its cells are empty in rows that correct or update another site. To withdraw those "
        "months, give them as missing for that site alone.",
    )
    return blank & ~padding


def check_leap(
    last: float, width: int, valued: pd.PeriodIndex, given: pd.PeriodIndex, what: str
) -> None:
    """Refuse to save a month so far after ``last`` that its year is probably mistyped.

    ``valued`` are the new months that have a value, and ``given`` has the empty ones too.
    """
    months = np.array([last, *np.unique(valued.asi8[valued.asi8 > last])])
    for at in np.flatnonzero(np.diff(months) > YEAR):
        before, after = months[at : at + 2]
        gap, empty = after - before - 1, ((given.asi8 > before) & (given.asi8 < after)).sum()
        if gap >= width or gap - empty >= YEAR:
            remedy = "give those months too, as missing if they were not measured"
            raise InputError(
                f"The {what} leaps from {month_at(before)} to {month_at(after)}, over {gap:,.0f} "
                "months, so nothing is saved. Check that year. If it is right, "
                f"{remedy if gap < width else 'save a new calibration from the whole record'}."
            )


def tell_changes(before: Kept, after: Kept, sites: Sequence[str], words: Mapping[str, str]) -> None:
    """Warn of each kept value that is replaced or withdrawn. ``words`` name the records."""
    months, problems, refit = months_of(before), [], False
    still = months >= months_of(after)[:, :1]
    fitted = months <= before["calibration_last"][:, None]
    fitted &= months >= before["calibration_first"][:, None]
    for name, word in words.items():
        old, new = before[name], _at(after[name], months_of(after)[:, :1], months)
        # A grid's numbers may have been stored in single precision.
        changed = still & ~np.isclose(old, new, rtol=1e-6, atol=0, equal_nan=True)
        refit |= bool((changed & fitted).any())
        changed &= fitted | ~np.isnan(old)
        for site in np.flatnonzero(changed.any(axis=1)).tolist():
            each = zip(*(part[site, changed[site]] for part in (months, old, new)), strict=True)
            problems.append(f"{sites[site]}: the kept {word} {_in_words(list(each))}")
    advice = "Later months of the index may change too. If that is a mistake, give the old value."
    if refit:
        advice += (
            " The fit stays as it was. For it to follow a change inside the calibration period, "
            "save a new calibration from the whole record."
        )
    warn_of_sites(problems, advice, MOST_TOLD)


def _in_words(changes: list[tuple[float, float, float]]) -> str:
    def words(month: float, old: float, new: float) -> str:
        was = "missing" if np.isnan(old) else f"{old:.7g}"
        now = "withdrawn" if np.isnan(new) else f"now {new:.7g}"
        return f"of {month_at(month)} was {was} and is {now}"

    told = ", ".join(words(*each) for each in changes[:YEAR])
    if rest := changes[YEAR:]:
        told += f", and {len(rest)} more change, up to {month_at(rest[-1][0])}"
    return told


def tell_too_early(new: pd.DataFrame, kept: Kept) -> None:
    """Warn of values from before the kept months, unless the record runs on from them."""
    months, known = new.index.asi8[:, None], new.notna().to_numpy()
    begin = months_of(kept)[:, 0]
    early = np.where(known & (months < begin), months, -np.inf).max(axis=0)
    following = np.where(known & (months >= begin), months, np.inf).min(axis=0)
    warn_of_sites(
        [
            f"{new.columns[site]}: the values up to {month_at(early[site])} are not saved, since "
            f"the calibration keeps only {month_at(begin[site])} to {month_at(kept['last'][site])}"
            for site in np.flatnonzero(np.isfinite(early) & (following > early + YEAR))
        ],
        "Check their year. If it is right, save a new calibration from the whole record.",
    )
