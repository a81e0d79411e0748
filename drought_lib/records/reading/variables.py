"""Which columns hold the variable that was asked for, and which are sites."""

import re
from dataclasses import dataclass, replace

from drought_lib.errors import InputError, unknown
from drought_lib.records.reading import weather, wind
from drought_lib.records.reading.readings import ClimateIndexError, Request, listed, shown
from drought_lib.records.reading.units import (
    IN_PROSE,
    SHORT,
    can_measure,
    unit_named,
    unit_stated,
)
from drought_lib.records.reading.words import plain, role, vocabulary, words

VARIABLES = ("rain", "pet", "temperature", "flow", "soil", "index", "tmin", "tmax", *weather.UNITS)
SUMMED = ("rain", "pet")
NAMES = vocabulary(
    rain="rain rainfall precip precipitation precipitations prcp pcpn pcp ppt prec lluvia "
    "precipitacion precipitacao chuva pluie niederschlag pioggia precipitazione neerslag "
    "precipitaciones chuvas niederschlagshoehe niederschlagshohe hujan opad nederbord nedbor rsk "
    "prectot prectotcorr rfh",
    pet="pet evapotranspiration evapotranspiracion evaporation evap etp eto et0 thornthwaite "
    "evaporacion evaporacao verdunstung verdamping",
    temperature="temperature temp temperatura temperatur tavg tmean tmed tas t2m tmk",
    tmax="tmax tasmax maxtp",
    tmin="tmin tasmin mintp",
    flow="flow discharge streamflow runoff caudal debit abfluss vazao",
    soil="soil soilmoisture",
    index="anom anomaly oni nino34 nina34 pdsi pmdi spi spei soi",
    other="days dias jours tage giorni dagen ndays nday raindays wetdays regentage count counts "
    "nobs npixels pixels index row coverage duration percent pct std stdev stddev dev sd "
    "humidity humedad umidade humidite pressure presion sunshine radiation snowfall snwd intensity",
)
# These name a variable only beside other variables: a site may be called P, or Snow.
SYMBOLS = vocabulary(
    rain="p pr pp rr rf tp",
    pet="pe et",
    temperature="t tm tg",
    tmax="tx",
    tmin="tn",
    flow="q",
    soil="sm",
    other="water level stage rh wind speed snow sun relative n no nb num number numero "
    "nombre anzahl wet rainy valid missing system",
)
QUALIFIERS = frozenset(
    words(
        "total totals totale sum monthly daily mean average avg amount depth observed air "
        "potential reference moisture river accumulated acumulada mensual media diaria value "
        "values valor valeur wert data of de in mensal mensuelle corrected estimate mo 2m surface"
    )
)
# A unit is a part of a heading in brackets or between commas, or else its whole end.
UNIT_PLACES = [
    re.compile(r"(?:[ _]*[(\[]|, ?)(?=(?P<unit>[^,;()\[\]]+)[,;)\]])"),
    re.compile(r"(?:[ _,]*[(\[{]|[ _,:/.-]+|(?<=[a-z])(?=MM$|Mm$|Inches$))(?=(?P<unit>.+))"),
]
# A word in brackets after a variable's name is taken for a unit, unless it is plainly a remark.
ODD_UNIT = re.compile(r"(?P<name>.+?) ?[(\[](?P<unit>(?!raw|obs|sim|\w+ed\b)[a-z]+)[)\]]")
EXTREMES = vocabulary(tmax="max maximum maxima", tmin="min minimum minima")


@dataclass(frozen=True)
class Column:
    """A column of values. ``kind`` is the variable that its heading names, if it names one."""

    position: int
    heading: str
    name: str
    units: str | None = None
    kind: str = ""
    certain: bool = False


def site_name(text: str) -> str:
    """A name without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return text[1:] if re.match(r"'[=+\-@]", text) else text


def kind_of(name: str) -> tuple[str, bool]:
    """The variable that the whole of a name stands for, and whether it could be nothing else.

    Examples
    --------
    >>> kind_of("Total rainfall"), kind_of("Q"), kind_of("Rain Lake")
    (('rain', True), ('flow', False), ('', False))
    """
    found = [word for word in words(name) if word not in QUALIFIERS]
    extremes = [EXTREMES[word] for word in found if word in EXTREMES]
    kinds = {NAMES.get(word) or SYMBOLS.get(word, "") for word in found if word not in EXTREMES}
    if "" in kinds or not found:
        return "", False
    if extremes and kinds == {"temperature"}:
        return extremes[0], True
    certain = any(word in NAMES for word in found)
    if kinds == {"other"} or extremes or len(kinds) > 1:
        # "Wind" may be a site, but "wind speed" and "rain days" are not.
        return "other", certain or bool(extremes) or len(found) > 1 or "depth" in words(name)
    return kinds.pop(), certain


def column_of(position: int, heading: str, stated: str, variable: str) -> Column:
    """A column's name, units and variable, from its heading and its cell in the units row."""
    name, units = _name_and_units(site_name(heading), variable)
    kind, certain = kind_of(name)
    if variable in weather.UNITS:
        units = weather.unit_in(heading, variable) or units
        if weather.names(heading, variable) and _has_no_site(name):
            kind, certain = variable, True
        elif not kind and any(weather.names(name, each) for each in weather.UNITS):
            kind = "other" if _has_no_site(name) else ""
    return Column(position, heading, name, units or unit_stated(stated), kind, certain)


def _has_no_site(name: str) -> bool:
    """Whether a heading of radiation, wind or humidity names no place, unlike "Wind River"."""
    found = [word for word in words(re.sub(r"[(\[].*", "", name)) if word not in QUALIFIERS]
    return all(word in NAMES or word in SYMBOLS or weather.is_term(word) for word in found)


def _name_and_units(heading: str, variable: str) -> tuple[str, str | None]:
    if (whole := unit_named(heading)) and plain(heading) not in SHORT:
        return "", whole
    if len(heading) >= 200:
        return heading, None
    for pattern in UNIT_PLACES:
        for mark in pattern.finditer(heading):
            rest = f"{heading[: mark.start()]} {heading[mark.end('unit') :].lstrip(')] ')}"
            rest = " ".join(rest.split()).strip(" -_")
            if (unit := unit_stated(mark["unit"])) and _is_unit(rest, mark, unit, variable):
                return re.sub(r" [ie]n$", "", rest), unit
    if len(plain(heading)) == len(heading) and (match := IN_PROSE.search(plain(heading))):
        rest = " ".join(f"{heading[: match.start()]} {heading[match.end() :]}".split())
        if match[0] in ("mm", "inches") or {*words(rest)} & {*NAMES} and match[0] != "m":
            return rest.strip(" -_"), unit_named(match[0])
    if (odd := ODD_UNIT.fullmatch(heading)) and kind_of(odd["name"])[1]:
        known = odd["unit"] in QUALIFIERS or role(odd["unit"]) or kind_of(odd["unit"])[0]
        return (heading, None) if known else (odd["name"], odd["unit"])
    return heading, None


def _is_unit(rest: str, mark: re.Match, unit: str, variable: str) -> bool:
    """Whether part of a heading is a unit, unlike that of "Station C" or "Gary (IN)"."""
    bare = mark["unit"].strip("()[]{}. ")
    bracketed = "(" in mark[0] or "[" in mark[0]
    if not unit_named(bare):
        return bracketed or kind_of(rest)[0] not in ("", "other") and not kind_of(bare)[0]
    # "Hill 300 metres" and "Stn-CM" are names.
    doubtful = plain(bare) in SHORT or unit == "m" or mark[0] in ("-", ".", "/")
    if not doubtful or kind_of(rest)[0] or set(words(rest)) <= QUALIFIERS:
        return True
    if bracketed and {*words(rest)} & {*NAMES}:
        return True
    return can_measure(unit, variable) and (
        bracketed and bare not in ("IN", "M") or mark[0] == "_" and bare == "in"
    )


def label_of(column: Column) -> str:
    """A column's heading, or its number if it has none."""
    return column.heading or f"column {column.position + 1}"


def is_nameless(column: Column) -> bool:
    """Whether a heading says only what was measured, and not where."""
    found = words(column.name)
    return column.certain or not column.name or (bool(found) and set(found) <= QUALIFIERS)


def choose(columns: list[Column], request: Request, *, by_site: bool) -> list[Column]:
    """The columns to read. One that is a variable, and not a site, comes back without a name.

    ``by_site`` says that another column names the sites, so that these cannot be sites.
    """
    if request.variable != "wind":
        return _choose(columns, request, by_site)
    chosen = _choose(wind.speeds(columns, request), request, by_site)
    request.wind_height = wind.height_in(column.heading for column in chosen)
    request.doubts += wind.doubts_about(column.heading for column in chosen)
    return chosen


def _choose(columns: list[Column], request: Request, by_site: bool) -> list[Column]:
    if request.options.column:
        return [_asked_for(columns, request)]
    if not by_site and _are_asked_sites(columns, request):
        return columns
    if request.extreme and {"tmin", "tmax"} <= {column.kind for column in columns}:
        return _named(columns, request)
    columns = _measuring(columns, request)
    if not by_site and (paired := _site_and_variable(columns, request)):
        return paired
    kinds = {column.kind for column in columns}
    certain = any(column.certain for column in columns)
    if len(columns) == 1:
        only = columns[0]
        if only.certain and only.kind != request.wanted != "index":
            raise unclear(columns, request)
        return [replace(only, name="", kind="") if by_site or is_nameless(only) else only]
    if by_site or ("" not in kinds and len(kinds) > 1) or (certain and len(kinds - {""}) > 1):
        return _named(columns, request)
    if request.variable == "index" and any("anom" in words(each.name) for each in columns):
        return _anomaly(columns, request)
    if _is_about_another(columns, request):
        return _named(columns, request)
    if certain and (request.variable != "index" or kinds != {"index"}):
        raise unclear(columns, request)
    return columns


def _is_about_another(columns: list[Column], request: Request) -> bool:
    """Whether the other headings are made from the variable's, as QRR and RR_avg are from RR."""
    own = [column.name.casefold() for column in columns if column.kind == request.wanted]
    if len(own) != 1 or len(own[0]) < 2:
        return False
    pattern = re.compile(rf"(?:q|n|nb)?_?{re.escape(own[0])}(?:_.*)?")
    made = [column for column in columns if pattern.fullmatch(column.name.casefold())]
    return len(made) > 1 and not any(c.certain for c in made if c.name.casefold() != own[0])


def _are_asked_sites(columns: list[Column], request: Request) -> bool:
    names = {column.name.casefold() for column in columns}
    asked = {name.casefold() for name in request.options.sites}
    return bool(asked) and asked <= names


def _asked_for(columns: list[Column], request: Request) -> Column:
    asked = (request.options.column or "").strip().casefold()
    matches = [each for each in columns if asked == each.heading.casefold()]
    matches = matches or [each for each in columns if asked == each.name.casefold()]
    number = asked.removeprefix("column ")
    matches = matches or [each for each in columns if number == str(each.position + 1)]
    if not matches:
        raise unknown("column", request.options.column, map(label_of, columns))
    if len(matches) > 1:
        numbers = " or ".join(f"--column {each.position + 1}" for each in matches[:5])
        raise InputError(f"Several columns are headed {shown(matches[0].heading)}. Give {numbers}.")
    column = matches[0]
    request.notes.append(f"{request.wanted} from column {shown(column.heading or number)}")
    fitting = {request.variable, request.wanted}
    if request.wanted == "temperature":
        fitting |= {"tmin", "tmax"}
    if column.certain and column.kind in {*VARIABLES} - fitting and request.variable != "index":
        request.doubts.append(
            f"Column {shown(column.heading)} seems to hold {column.kind}, "
            f"but was read as {request.wanted} as --column asks."
        )
    return replace(column, name="" if column.kind or is_nameless(column) else column.name, kind="")


def _measuring(columns: list[Column], request: Request) -> list[Column]:
    """Without the columns whose units belong to another variable."""
    if request.variable in ("soil", "index", *weather.UNITS):
        return columns
    fits = [not c.units or can_measure(c.units, request.variable) for c in columns]
    if all(fits) or not any(fits) or any(column.certain for column in columns):
        return columns
    if not any(fit and column.units for fit, column in zip(fits, columns, strict=True)):
        raise unclear(columns, request)
    others = [column.heading for fit, column in zip(fits, columns, strict=True) if not fit]
    request.notes.append(f"columns in other units left out: {listed(others)}")
    return [column for fit, column in zip(fits, columns, strict=True) if fit]


def _named(columns: list[Column], request: Request) -> list[Column]:
    chosen = [column for column in columns if column.kind == request.wanted]
    if len(chosen) == 1:
        request.notes.append(f"{request.wanted} from column {shown(chosen[0].heading)}")
        return [replace(chosen[0], name="", kind="")]
    halves = [column for column in columns if column.kind in ("tmax", "tmin")]
    paired = sorted(column.kind for column in halves) == ["tmax", "tmin"]
    if request.wanted == "temperature" and not chosen and paired:
        request.notes.append(f"the mean of {halves[0].heading} and {halves[1].heading}")
        return [replace(column, name="") for column in halves]
    raise unclear(columns, request)


def _anomaly(columns: list[Column], request: Request) -> list[Column]:
    """The anomaly in a Climate Prediction Center table; that of Niño-3.4 if there are several."""
    anomalies = [column for column in columns if "anom" in words(column.name)]
    if len(anomalies) > 1:
        anomalies = [each for each in anomalies if "nino34" in "".join(words(each.name))]
    if len(anomalies) != 1:
        raise unclear(columns, request)
    request.notes.append(f"index from column {shown(anomalies[0].heading)}")
    return [replace(anomalies[0], name="", kind="")]


def _site_and_variable(columns: list[Column], request: Request) -> list[Column]:
    """The variable's columns, where headings go "Lamar rain", "Lamar temp", "Holly rain"."""
    split = [_split(column, request) for column in columns]
    repeated = len({column.name for column in split}) < len(split)
    kinds = {column.kind for column in split}
    mixed = len(kinds) > 1 and (repeated or "" not in kinds)
    if not mixed or any(column.kind for column in columns):
        return []
    # Beside "Lamar temp", a plain "Lamar" is the variable itself.
    kind = request.wanted if request.wanted in kinds else ""
    chosen = [replace(column, kind="") for column in split if column.kind == kind]
    unnamed = not kind and (request.extreme or request.variable in weather.UNITS)
    if not chosen or unnamed or (kind and "" in kinds):
        raise unclear(columns, request)
    request.notes.append(f"{request.wanted} from {listed([each.heading for each in chosen])}")
    return chosen


def _split(column: Column, request: Request) -> Column:
    """The column under its site's name alone, if its heading begins or ends with a variable."""
    for pattern in (r"(?P<site>.+)[ _](?P<kind>[^ _]+)", r"(?P<kind>[^ _]+)[ _](?P<site>.+)"):
        match = re.fullmatch(pattern, column.name[:200])
        if not match:
            continue
        kind = NAMES.get(plain(match["kind"]))
        if request.extreme or request.variable in weather.UNITS:
            kind = next(
                (each for each in weather.UNITS if weather.names(match["kind"], each)), kind
            )
        if kind:
            return replace(column, name=match["site"], kind=kind)
    return column


def unclear(columns: list[Column], request: Request) -> InputError:
    """The error for a table whose headings do not settle which column to read."""
    if request.variable != "index" and {each.kind for each in columns if each.certain} == {"index"}:
        named = listed([column.heading for column in columns if column.certain])
        return ClimateIndexError(request.variable, f"it has the heading {named}")
    headings = listed([label_of(column) for column in columns], most=20)
    sites = " If they are sites, name those to read with --site." * (len(columns) > 1)
    return InputError(
        f"It is not clear which column holds {request.wanted}: it has {headings}. "
        f"If one of them does, name it with --column.{sites}"
    )
