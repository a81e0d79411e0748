"""What many sites have to say, told once."""

import calendar
import re
from collections import defaultdict
from collections.abc import Sequence

from drought_lib.errors import MOST_NAMED

_MONTH = "|".join(calendar.month_name[1:])
_FIGURE = re.compile(rf"\d+(?:[-.,]\d+)*|\b(?:{_MONTH})(?:(?:,| and) (?:{_MONTH}))*\b")


def gathered(messages: Sequence[str]) -> list[str]:
    """Messages of the form ``site: text``, of which more than ten that are alike become one.

    They are alike if only their numbers and months differ. Every site is still named, with those
    of its figures that are not the first site's.

    Examples
    --------
    >>> gathered([f"{site}: only {20 + (site == 'B')} years." for site in "ABCDEFGHIJK"])
    ['A: only 20 years. Likewise 10 more: B (21); C; D; E; F; G; H; I; J; K.']
    """
    kinds = defaultdict(list)
    for message in messages:
        site, _, text = message.partition(": ")
        kind = tuple(_FIGURE.split(text)) if text else message
        kinds[kind].append((message, site, _FIGURE.findall(text)))
    told = []
    for (first, _, figures), *others in kinds.values():
        if len(others) < MOST_NAMED:
            told += [first, *(message for message, _, _ in others)]
            continue
        varying = {at for *_, own in others for at, each in enumerate(own) if each != figures[at]}
        names = [
            site if own == figures else f"{site} ({', '.join(own[at] for at in sorted(varying))})"
            for _, site, own in others
        ]
        told.append(f"{first} Likewise {len(others):,} more: {'; '.join(names)}.")
    return told
