"""What the library raises when the input, and not the code, is at fault."""

import warnings
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MOST_NAMED = 10


class InputError(ValueError):
    """A mistake that the user can mend. The command line prints it and exits 2."""


class RecordWarning(UserWarning):
    """Something about a record that makes a result less trustworthy."""


class LeftOut(RecordWarning):
    """Some sites gave no result, and the others did."""


def warn_left_out(failures: Sequence[str]) -> None:
    """One warning for the sites or files that gave no result, if there are any."""
    if failures:
        more = f" So are {len(failures) - MOST_NAMED:,} more." * (len(failures) > MOST_NAMED)
        warnings.warn(f"Left out: {' '.join(failures[:MOST_NAMED])}{more}", LeftOut, stacklevel=4)


def unknown(kind: str, name: object, valid: Iterable[object]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does.

    Examples
    --------
    >>> print(unknown("model", "arma", ["arima", "svr"]))
    Unknown model 'arma'. Did you mean 'arima'? Choose from: arima, svr.
    """
    names = [str(each) for each in valid]
    folded = {each.casefold(): each for each in names}
    nearest = get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.0)
    hint = f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""
    listed = ", ".join(names[:40]) + (f" and {len(names) - 40} more" if len(names) > 40 else "")
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {listed}.")
