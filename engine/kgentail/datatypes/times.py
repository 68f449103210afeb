"""Lexical-to-value mappings for dates, times and durations, as XML Schema 1.1 defines them.

A moment keeps its time zone: noon in London and one o'clock in Paris are equal in order but are
not the same value, and entailment asks for identity.
"""

import calendar
import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

LAYOUTS = {
    "dateTime": "Y-M-DTt",
    "date": "Y-M-D",
    "time": "t",
    "gYearMonth": "Y-M",
    "gYear": "Y",
    "gMonthDay": "--M-D",
    "gMonth": "--M",
    "gDay": "---D",
}
"""The value spaces of moments, each with the layout of its lexical forms."""

_FIELDS = {
    "Y": r"(?P<year>-?([1-9][0-9]{3,}|0[0-9]{3}))",
    "M": r"(?P<month>0[1-9]|1[0-2])",
    "D": r"(?P<day>0[1-9]|[12][0-9]|3[01])",
    "t": r"(?P<clock>([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)",
}
_ZONE = r"(?P<zone>Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_DURATION = re.compile(
    r"(-?)P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    r"(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:\.[0-9]+)?)S)?)?"
)
DAY = 24 * 60 * 60
DAYS_IN_400_YEARS = 146_097

WIDEST_ZONE = 14 * 60 * 60
"""The seconds by which a time zone can differ from UTC."""


class Moment(NamedTuple):
    """The fields that a datatype lacks are those of the first moment of a leap year."""

    year: int
    month: int
    day: int
    seconds: Fraction
    zone: int | None


class Duration(NamedTuple):
    """Months have no fixed length, so they are counted apart."""

    months: Fraction
    seconds: Fraction


def moment(layout: str) -> Callable[[str], Moment | None]:
    """The mapping for a layout in which Y, M, D and t stand for the date's fields and the time."""
    pattern = "".join(_FIELDS.get(letter, letter) for letter in layout) + _ZONE

    def parse(lexical: str) -> Moment | None:
        if not (found := re.fullmatch(pattern, lexical)):
            return None
        fields = {"year": "0", "month": "1", "day": "1", "clock": "0:0:0"} | found.groupdict()
        year, month, day = (int(Decimal(fields[name])) for name in ("year", "month", "day"))
        last_day = calendar.monthrange(2000 + year % 400, month)[1]
        if day > last_day:
            return None
        hour, minute, second = fields["clock"].split(":")
        seconds = (int(hour) * 60 + int(minute)) * 60 + Fraction(Decimal(second))
        if seconds == DAY and "D" in layout:
            day = day % last_day + 1
            month = month % 12 + 1 if day == 1 else month
            year += day == month == 1
        return Moment(year, month, day, seconds % DAY, _offset(found["zone"]))

    return parse


def _offset(zone: str | None) -> int | None:
    if zone is None or zone == "Z":
        return None if zone is None else 0
    return int(zone[:3]) * 60 + int(zone[0] + zone[4:])


def duration(lexical: str) -> Duration | None:
    """``xsd:duration``"""
    if not (found := _DURATION.fullmatch(lexical)):
        return None
    sign = -1 if found[1] else 1
    years, months, days, hours, minutes, seconds = (
        sign * Fraction(Decimal(part)) for part in found.groups("0")[1:]
    )
    return Duration(12 * years + months, ((days * 24 + hours) * 60 + minutes) * 60 + seconds)


def year_month_duration(lexical: str) -> Duration | None:
    """``xsd:yearMonthDuration``"""
    return None if "D" in lexical or "T" in lexical else duration(lexical)


def day_time_duration(lexical: str) -> Duration | None:
    """``xsd:dayTimeDuration``"""
    return None if re.match("[^T]*[YM]", lexical) else duration(lexical)


def instant(moment: Moment) -> Fraction:
    """The seconds since a fixed moment. One without a time zone is read as if it were in UTC."""
    cycles, year = divmod(moment.year, 400)
    days = cycles * DAYS_IN_400_YEARS + date(2000 + year, moment.month, moment.day).toordinal()
    return days * DAY + moment.seconds - 60 * (moment.zone or 0)
