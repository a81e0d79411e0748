"""Statistics, flags and versions of one series, which must not be taken for several sites."""

import re
from collections import defaultdict
from dataclasses import replace

from drought_lib.errors import InputError
from drought_lib.records.reading.readings import Request, listed
from drought_lib.records.reading.variables import Column, kind_of
from drought_lib.records.reading.words import vocabulary, words

TERMS = vocabulary(
    centre="mean avg average media medio moyenne moy mittel promedio total sum value estimate",
    tmin="min minimum minima minimo lowest",
    tmax="max maximum maxima maximo highest",
    statistic="median mediana sd std stdev stddev stderr se sigma var variance cv iqr range skew "
    "percentile quantile ci count error err uncertainty spread anomaly anom normal "
    "cumulative cum flag flags quality qc missing available",
    version="raw original orig corrected corr adjusted adj homogenized homogenised homog filled "
    "infilled gapfilled interpolated observed obs simulated sim modelled modeled estimated est "
    "provisional preliminary prelim final revised validated version",
)
# These are also parts of places' names, so they count only beside the name of a variable.
WEAK = vocabulary(statistic="lower upper low high bound limit", version="old new")
# "SE", "Var" and "Vega Media" are places, and P10 may be a gauge. They count only beside plainer
# terms.
DOUBTFUL = re.compile(
    r"se|var|cv|sd|est|range|normal|medi[ao]|mediana|moyenne|mittel|[pq](0?5|[1-9]0|[279]5)"
)
BOUNDS = ({"lower", "upper"}, {"low", "high"})
# What an extreme is taken over, as in "max_day" and "Max 24 h".
PERIOD = re.compile(r"\d*(d|days?|daily|dia|diaria|h|hr|hours?|hourly)|1|24|in|one")
COUNTING = ("n", "no", "nb", "num", "number", "days", "of")


def term_of(name: str) -> tuple[str, str, bool]:
    """A name without its terms, what they make of the series, and whether that is beyond doubt.

    Examples
    --------
    >>> term_of("Lamar_max7"), term_of("MEAN"), term_of("Holly")
    (('lamar', 'tmax', True), ('', 'centre', True), ('holly', '', False))
    """
    found, rest, terms = words(re.sub(r"(?i)(?<=max)(?=\d*(day|d|h)\b)", " ", name)), [], {}
    others = " ".join(word for word in found if word not in WEAK)
    of_variable = others == "ci" or (not others and len(found) > 1) or bool(kind_of(others)[0])
    for word in found:
        term = TERMS.get(word.rstrip("0123456789")) or (WEAK.get(word) if of_variable else None)
        if re.fullmatch(r"v\d+", word) and len(found) > 1:
            term = "version"
        if term or DOUBTFUL.fullmatch(word):
            terms[word] = term or "statistic"
        else:
            rest.append(word)
    kinds = set(terms.values())
    if "statistic" in kinds:
        rest = [word for word in rest if word not in COUNTING]
    if kinds & {"tmin", "tmax"}:
        rest = [word for word in rest if not PERIOD.fullmatch(word)]
    kind = next((k for k in ("statistic", "tmin", "tmax", "version", "centre") if k in kinds), "")
    return " ".join(rest), kind, not all(map(DOUBTFUL.fullmatch, terms))


def one_each(columns: list[Column], request: Request) -> list[Column]:
    """One column for each series: its plain values or its mean. Versions need the user's choice."""
    asked = {name.casefold() for name in request.options.sites}
    if request.options.column or asked and asked <= {each.name.casefold() for each in columns}:
        return columns
    anomalies = [each for each in columns if "anom" in words(each.name)]
    if any(request.variable == "index" or each.certain for each in anomalies):
        # An index is the anomaly, and not the total beside it.
        return columns
    groups: dict[str, list[tuple[Column, str, bool]]] = defaultdict(list)
    names = {each.name.casefold() for each in columns}
    # Beside a total, these are the two parts of a basin.
    bounds = set() if names & {"total", "sum"} else set().union(*(x for x in BOUNDS if x <= names))
    for column in columns:
        stem, term, sure = term_of(column.name)
        if column.name.casefold() in bounds:
            stem, term, sure = "", "statistic", False
        if column.name and (column.kind in ("", request.variable) or not stem and term):
            groups[stem].append((column, term, sure))
    chosen: dict[Column, Column | None] = {}
    for stem, group in groups.items():
        plain, alone = {term for _, term, sure in group if sure}, len(group) == len(columns)
        # The mean of several sites may stand beside one that is called SE.
        if len(group) > 1 and plain and (alone or stem or plain != {"centre"}):
            chosen |= dict.fromkeys(column for column, _, _ in group)
            if own := _own(group, request, needed=alone or bool(stem)):
                chosen[own] = replace(own, name=_bare(own.name, stem))
    if aside := [column.heading for column, kept in chosen.items() if kept is None]:
        request.notes.append(f"statistics and versions left out: {listed(aside)}")
    return [kept for column in columns if (kept := chosen.get(column, column))]


def _own(group: list[tuple[Column, str, bool]], request: Request, *, needed: bool) -> Column | None:
    """The column that is the series itself."""
    plain, versions, fitting = (
        [column for column, term, _ in group if term == wanted]
        for wanted in ("", "version", request.extreme or "centre")
    )
    own = fitting if request.extreme or not plain else plain
    named = bool(own) and own[0].kind and not any(column.certain for column in versions)
    if len(own) == 1 and (not versions or named):
        return own[0]
    if not own and len(versions) == 1:
        return versions[0]
    if not (needed or own or versions):
        return None
    raise statistics_error([column for column, _, _ in group])


def statistics_error(columns: list[Column]) -> InputError:
    """The error for columns that describe one series, of which none is plainly the series."""
    return InputError(
        f"{listed([column.heading for column in columns], most=20)} look like statistics or "
        "versions of one series. Name the one to read with --column. If they are sites, name "
        "each with --site."
    )


def _bare(name: str, stem: str) -> str:
    """The site's name as it is written, without the term at one end of it."""
    for pattern in (r"(.+?)[ _.(-]+[^ _.(-]+", r"[^ _.-]+[ _.-]+(.+)"):
        if (match := re.fullmatch(pattern, name[:200])) and " ".join(words(match[1])) == stem:
            return match[1]
    return name


def holds_terms(cells: list[str]) -> bool:
    """Whether a column's distinct cells name statistics or versions, and not sites."""
    terms = [term_of(cell) for cell in cells[:50]]
    one = len({stem for stem, _, _ in terms}) == 1
    return len(terms) > 1 and one and any(sure for _, _, sure in terms)
