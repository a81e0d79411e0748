"""The options that every command which reads a file shares."""

import argparse
from dataclasses import fields
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from drought_lib.records.reading import ReadOptions


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add an option for each field of ``ReadOptions``."""
    parser.set_defaults(reads=True)
    group = parser.add_argument_group("reading the file", "An ordinary file needs none of these.")
    add = group.add_argument
    add("--site", dest="sites", action="append", metavar="NAME", help="keep this site; repeatable")
    add("--units", help="the file's units: mm, tenths, cm, m, inches, mm/day, m/s, F, cfs, ...")
    add("--header-row", type=int, metavar="LINE", help="the line of the heading; 0 if it has none")
    add(
        "--date-columns",
        action="append",
        metavar="NAMES",
        help="the column of dates, or those of year,month,day,hour; by heading or number",
    )
    add("--column", metavar="NAME", help="the column that holds the values, by heading or number")
    add("--site-column", metavar="NAME", help="the column that names the sites, or two: lat,lon")
    add("--date-order", choices=("dmy", "mdy"), help="whether the day or the month comes first")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode: cp1251")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--missing", action="append", metavar="CODE", help="another missing code; repeatable")
    add("--trace", action="append", metavar="CODE", help="a code for a trace, read as zero")
    add(
        "--min-coverage",
        type=float,
        metavar="SHARE",
        help="the share of its days that a month needs (default: 1 for sums, 0.8 for means)",
    )
    add(
        "--water-year",
        choices=("start", "end", "calendar"),
        help="the year that a row carries, in a table that does not begin in January",
    )
    add(
        "--season-month",
        choices=("middle", "last"),
        help="the month that dates a season such as DJF (default: middle)",
    )
    add("--start", metavar="YYYY-MM", help="the first month, if years have two digits or no dates")


def options_from(arguments: argparse.Namespace) -> "ReadOptions":
    """The reading options among a command's parsed arguments."""
    from drought_lib.records.reading import ReadOptions

    return ReadOptions(**{each.name: getattr(arguments, each.name) for each in fields(ReadOptions)})


def run(arguments: argparse.Namespace) -> int:
    """Run a command, and warn of the reading options that none of its files had a use for."""
    if not hasattr(arguments, "reads"):
        return arguments.run(arguments) or 0
    from drought_lib.records.reading.options import warning_of_idle

    with warning_of_idle(vars(arguments)):
        return arguments.run(arguments) or 0
