"""Dates and clock readings, as loggers and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import date
from functools import cache

import numpy as np

from fe_fatigue.core.arrays import Array

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = rf"\d{{1,4}}([-./])\d\d?\2\d{{1,4}}|\d{{1,4}}[-./ ]{_MONTH}[-./ ]\d{{1,4}}|{_MONTH} \d\d?,? \d{{4}}"
_STAMP = re.compile(
    rf"(?:(?P<date>{_DATE})[ T_,]*)?"
    r"(?:(?P<clock>\d+:\d\d(?::\d\d)?)(?:[.,:](?P<fraction>\d+))? ?(?P<half>[ap]m)? ?"
    r"(?:z|utc|(?P<zone>[+-]\d\d):?(?P<minutes>\d\d)?)?)?",
    re.IGNORECASE | re.ASCII,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?")  # The commonest, which numpy reads quickly.
_CLOCK_HEADER = re.compile(
    r"(?i)(?:(?:elapsed|relative|running|run|total|test|scan|sweep|utc|local)[ _]?)?"
    r"(?:t|(?:date\W*)?time(?:[ _]?stamp)?|date|datum|seconds|secs?|(?:uhr|mess)?zeit(?:stempel)?|x_value|время)"
    r"(?:[ _]+(?:m?s|min|h|utc|\d+(?: .*)?))?"
)
_DAY = 86_400


def is_timestamp(cell: str) -> bool:
    return bool(cell) and _STAMP.fullmatch(cell) is not None


def names_a_clock(name: str) -> bool:
    return _CLOCK_HEADER.fullmatch(name) is not None


def elapsed_seconds(cells: list[str]) -> Array:
    """The time since the first cell, and NaN for a cell that is no timestamp.

    01/02/2024 is read as whichever of its two dates makes the record run the more smoothly. Only the order of the rows
    and the axis of a plot rest on that.
    """
    if all(map(_ISO.fullmatch, cells)):
        with suppress(ValueError):
            instants = np.array(cells, "datetime64[us]")
            return (instants - instants[0]) / np.timedelta64(1, "s")
    stamps = [_STAMP.fullmatch(cell) if cell else None for cell in cells]
    within_day = np.array([_seconds(stamp) if stamp else np.nan for stamp in stamps])
    dates = [stamp["date"] if stamp else None for stamp in stamps]
    if not any(dates):
        midnights = np.diff(within_day, prepend=within_day[0]) < -_DAY / 2
        return within_day + _DAY * midnights.cumsum() - within_day[0]
    readings = [within_day + _DAY * np.array([_day(each, day_first) for each in dates]) for day_first in (True, False)]
    times = min(readings, key=lambda each: (np.isnan(each).sum(), np.nansum(np.abs(np.diff(each)))))
    return times - times[0] if np.isfinite(times[0]) else times


def _seconds(stamp: re.Match[str]) -> float:
    if not stamp["clock"]:
        return 0.0
    parts = [int(part) for part in stamp["clock"].split(":")]
    if len(parts) == 2:  # A spreadsheet shows 12:30.5 for minutes and seconds, and 12:30 for hours and minutes.
        parts = [0, *parts] if stamp["fraction"] else [*parts, 0]
    hours, minutes, seconds = parts
    if stamp["half"]:
        hours = hours % 12 + 12 * (stamp["half"].lower() == "pm")
    if stamp["zone"]:
        hours -= int(stamp["zone"])
        minutes -= int(stamp["zone"][0] + (stamp["minutes"] or "0"))
    return 3600 * hours + 60 * minutes + seconds + float(f"0.{stamp['fraction'] or 0}")


@cache
def _day(text: str | None, day_first: bool) -> float:
    """Days since 1970."""
    with suppress(ValueError):
        first, middle, last = re.split(r"[-./, ]+", (text or "").lower())
        if first.isalpha():
            first, middle = middle, first
        month = _MONTHS.index(middle[:3]) + 1 if middle.isalpha() else int(middle)
        year, day = (int(first), int(last)) if len(first) == 4 else (int(last), int(first))
        if not (day_first or len(first) == 4 or middle.isalpha()):
            day, month = month, day
        return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)).days
    return np.nan
