"""Business days. The holidays come from the `holidays` package."""

import re
import warnings
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from xl_coco.contracts.dates import month_and_day
from xl_coco.errors import InputError
from xl_coco.numerics.kernel import Flags, kernel
from xl_coco.numerics.subroutine import subroutine

_YEARS = range(1980, 2101)
"""Outside these, only weekends are closed."""
_FIRST_DAY = date(_YEARS[0], 1, 1).toordinal()

UNADJUSTED, FOLLOWING, MODIFIED_FOLLOWING = range(3)
"""The business day conventions, as kernels take them."""

_NO_CALENDAR: Flags = np.zeros(0, np.bool_)
_CENTRES = {
    "TARGET": ("TARGET2", "T2", "ECB", "EUR"),
    "WEEKENDS": ("WEEKEND", "WEEKENDS ONLY"),
    "GB": ("LONDON", "UK", "UNITED KINGDOM", "GBP"),
    "US": ("NEW YORK", "NYC", "USA", "UNITED STATES", "USD"),
    "CH": ("ZURICH", "SWITZERLAND", "CHF"),
    "SE": ("STOCKHOLM", "SWEDEN", "SEK"),
    "JP": ("TOKYO", "JAPAN", "JPY"),
    "NO": ("OSLO", "NORWAY", "NOK"),
    "DK": ("COPENHAGEN", "DENMARK", "DKK"),
    "FI": ("HELSINKI", "FINLAND"),
    "DE": ("FRANKFURT", "GERMANY"),
    "CA": ("TORONTO", "CANADA", "CAD"),
    "AU": ("SYDNEY", "AUSTRALIA", "AUD"),
    "NZ": ("WELLINGTON", "NEW ZEALAND", "NZD"),
    "SG": ("SINGAPORE", "SGD"),
    "HK": ("HONG KONG", "HKD"),
}
_CENTRE_OF = {name: centre for centre, names in _CENTRES.items() for name in (centre, *names)}
# Where banks close on other days than the country as a whole.
_BANKING: dict[str, dict[str, Any]] = {
    "GB": {"subdiv": "ENG"},
    "CH": {"subdiv": "ZH"},
    "SE": {"categories": ("public", "de_facto"), "include_sundays": False},
    "JP": {"categories": ("public", "bank")},
    "US": {"observed": False},
    "DE": {"subdiv": "HE"},
    "CA": {"subdiv": "ON", "categories": ("public", "government", "optional")},
    "AU": {"subdiv": "NSW", "categories": ("public", "bank")},
    "NZ": {"subdiv": "WGN"},
    "HK": {"categories": ("public", "optional")},
}
# Further days on which banks close: by month and day, and by days from Easter Sunday.
_FIXED_BANK_HOLIDAYS = {
    "CH": ((1, 2),),
    "NO": ((12, 24),),
    "DE": ((12, 24),),
    "DK": ((6, 5), (12, 24), (12, 31)),
    "MX": ((11, 2), (12, 12)),
}
_EASTER_BANK_HOLIDAYS = {"DK": (40,), "BR": (-48, -47, 60), "MX": (-3, -2)}
_SATURDAY, _SUNDAY = 5, 6


@lru_cache(maxsize=256)
def check_calendar(name: str) -> str | None:
    """The calendar's standard name. Several centres are joined by `+`."""
    if name.strip().upper() == "NONE":
        return None
    centres = set()
    for part in re.split(r"[+,;&/]", name):
        word = " ".join(part.upper().replace("_", " ").split())
        if word not in _CENTRE_OF and not _is_country(word):
            raise InputError(
                f"calendar '{part.strip()}' is unknown. Use TARGET, a centre such as London or New York, "
                "weekends, none or a two-letter country code, and join several with +."
            )
        centres.add(_CENTRE_OF.get(word, word))
    return "+".join(sorted(centres))


def _is_country(code: str) -> bool:
    import holidays  # slow to load, and most bonds name no calendar

    return code in holidays.list_supported_countries(include_aliases=False)


@lru_cache(maxsize=32)
def closed_days(calendar: str | None) -> Flags:
    """The form that kernels take. Empty where there is no calendar."""
    if calendar is None:
        return _NO_CALENDAR
    days = np.arange(_FIRST_DAY, date(_YEARS[-1], 12, 31).toordinal() + 1)
    closed = np.zeros(len(days), np.bool_)
    for centre in calendar.split("+"):
        with warnings.catch_warnings(action="ignore"):  # lunar holidays are not fixed a century ahead
            weekend, listed = _bank_holidays(centre)
        closed |= np.isin((days - 1) % 7, list(weekend))
        closed |= np.isin(days, [day.toordinal() for day in listed])
    return closed


def _bank_holidays(centre: str) -> tuple[set[int], set[date]]:
    """The weekdays of its weekend, and its other closed days."""
    import holidays
    from dateutil.easter import easter

    if centre == "WEEKENDS":
        return {_SATURDAY, _SUNDAY}, set()
    if centre == "TARGET":
        return {_SATURDAY, _SUNDAY}, set(holidays.financial_holidays("XECB", years=_YEARS))
    public = getattr(holidays, centre)(years=_YEARS, **_BANKING.get(centre, {}))
    listed = set(public)
    for year in _YEARS:
        listed |= {date(year, month, day) for month, day in _FIXED_BANK_HOLIDAYS.get(centre, ())}
        listed |= {easter(year) + timedelta(days) for days in _EASTER_BANK_HOLIDAYS.get(centre, ())}
        if centre == "CA":  # Easter Monday closes the federal government, but not the banks
            listed.discard(easter(year) + timedelta(1))
    if centre == "US":  # the Federal Reserve closes on the Monday after a Sunday holiday, but not on the Friday before
        listed |= {day + timedelta(1) for day in listed if day.weekday() == _SUNDAY}
    return ({_SATURDAY, _SUNDAY} if centre == "HK" else public.weekend), listed


@subroutine
def _is_closed(closed: Flags, day: int) -> bool:
    return bool(closed[day - _FIRST_DAY]) if 0 <= day - _FIRST_DAY < len(closed) else (day - 1) % 7 >= 5


@subroutine
def adjusted(closed: Flags, day: int, convention: int) -> int:
    """Under following, or modified following, which goes back where it would leave the month. Weekends always count."""
    later = day
    while _is_closed(closed, later):
        later += 1
    if convention == FOLLOWING or later == day or month_and_day(later)[0] == month_and_day(day)[0]:
        return later
    while _is_closed(closed, day):
        day -= 1
    return day


@kernel
def business_days_after(closed: Flags, day: int, count: int) -> int:
    """Weekends never count, even with no calendar."""
    while count:
        day += 1
        count -= not _is_closed(closed, day)
    return day
