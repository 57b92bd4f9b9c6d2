"""One cell, read as one declared input. Every other reader is built on these functions."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from functools import cache, lru_cache
from numbers import Real
from typing import Any, get_args

from udfs.cells import spellings, text
from udfs.cells.grids import is_blank, one_cell
from udfs.cells.serials import day_zero, from_serial
from udfs.cells.values import CellError, Cells, ErrorCode, ErrorInCell, UnreadableCell
from xl_coco.contracts.day_counts import NON_EOM
from xl_coco.contracts.terms import CallFrequency, Frequency, Maturity
from xl_coco.errors import InputError
from xl_coco.inputs import LAST_DATE, MAX_YEARS, SPREAD, Field, Quantity

REQUIRED: Any = object()
_FIRST_SERIAL = 10_000
_NEVER = (2999, 9999)
"""Years that databases give as the maturity of a perpetual."""
_NEVER_IN_DIGITS = (29991231, 99991231)
_VENDORS_CODE = re.compile(r"\(\d+\)\s*$")
"""Bloomberg may follow a day count with its own number for it, as in `ACT/360(102)`."""
_WIDEST_SPREAD_IN_PERCENT = 30.0
"""A bare spread above this was more probably meant in basis points than in percent."""
_TIMES_A_YEAR = {text.key(word): times for times, words in spellings.PERIODS.items() for word in words}


@lru_cache(maxsize=1024, typed=True)
def argument(name: str, kind: Any, quantity: Quantity | None = None, default: Any = REQUIRED) -> Field:
    """Declare a function's argument: `argument("horizon", When, YEARS)`, `argument("rule", CallRule)`."""
    required = default is REQUIRED
    return Field(name, get_args(kind) or (kind,), quantity, "", required, None if required else default)


def read_argument(cells: Cells, field: Field) -> Any:
    """An argument that must be a single cell."""
    cell = one_cell(cells, field.name)
    return value_if_blank(field) if is_blank(cell) else read_cell(cell, field)


def value_if_blank(field: Field) -> Any:
    if field.required:
        raise InputError(f"{field.name} is missing or blank.")
    return field.default


def refuse_error(cell: object, name: str) -> None:
    if isinstance(cell, UnreadableCell):
        raise InputError(cell.reason)
    if isinstance(cell, CellError):
        raise ErrorInCell(f"{name} is the error {cell}. {cell.reason}".strip(), cell.code)
    if isinstance(cell, str) and text.is_error_text(cell):
        words = text.tidy(cell)
        code = next((code for code in ErrorCode if words.upper().startswith(code.value)), ErrorCode.VALUE)
        raise ErrorInCell(f"{name} holds the error text {quote(words)}. Fix the source cell, or clear it.", code)


def quote(cell: object) -> str:
    shown = f"{cell:.10g}" if isinstance(cell, float) else str(cell)
    return f"'{shown[:60]}{'...' * (len(shown) > 60)}'" if isinstance(cell, str) else shown[:60]


def read_cell(cell: Any, field: Field, unit: float | None = None) -> Any:
    """A cell that is not blank. `unit` is that of its label or header, if it has one."""
    quantity = field.quantity
    if type(cell) is float and unit is None and quantity is not None:
        plain = quantity.low < cell < quantity.high and abs(cell) <= (quantity.max_without_unit or math.inf)
        if plain and not (quantity.years or quantity.whole) and float in field.types:
            return cell
    if type(cell) in (str, float, int, date, datetime):
        return _read_usual(cell, field, unit, day_zero())
    return _read_any(cell, field, unit)


@lru_cache(maxsize=16_384, typed=True)
def _read_usual(cell: Any, field: Field, unit: float | None, _day_zero: int) -> Any:
    """Cached, because a sheet passes the same dates and words to every formula."""
    return _read_any(cell, field, unit)


def _read_any(cell: Any, field: Field, unit: float | None) -> Any:
    refuse_error(cell, field.name)
    if bool in field.types:
        return _read_yes_or_no(cell, field)
    if isinstance(cell, str):
        return _read_text(str(cell), field, unit)
    if isinstance(cell, date) and cell == cell:  # pandas' missing date is a datetime that differs from itself
        day = cell.date() if isinstance(cell, datetime) else cell
        if day.year in _NEVER and Maturity in field.types:
            return Maturity.PERPETUAL
        return day.isoformat() if str in field.types else field.checked(day)
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and _is_finite(cell):
        return f"{float(cell):.15g}" if str in field.types else _read_number(float(cell), field, unit)
    raise _unreadable(cell, field)


def _read_yes_or_no(cell: Any, field: Field) -> bool:
    word = text.key(f"{cell:g}" if isinstance(cell, float) else str(cell))
    if word not in (*spellings.YES, *spellings.NO):
        raise InputError(f"{field.name} is {quote(cell)}, but must be yes or no.")
    return word in spellings.YES


def _is_finite(number: Any) -> bool:
    try:
        return math.isfinite(number)
    except OverflowError:
        return False


def _unreadable(cell: object, field: Field) -> InputError:
    return InputError(f"{field.name} is {quote(cell)}, but must be {field.describe()}.")


@cache
def _choices(kinds: tuple[type, ...]) -> dict[str, Enum]:
    choices = [choice for kind in kinds if issubclass(kind, Enum) for choice in kind]
    return {text.key(word): choice for choice in choices for word in _spellings_of(choice)}


def _spellings_of(choice: Enum) -> tuple[str, ...]:
    value = str(choice.value)
    plain = value.removesuffix(NON_EOM)
    words = (plain, *spellings.CHOICES.get(spellings.DAILY_CALLS if choice is CallFrequency.DAILY else plain, ()))
    return words if plain == value else tuple(word + NON_EOM for word in words)


def _read_text(cell: str, field: Field, unit: float | None) -> Any:
    if str in field.types:
        return cell.strip()
    if date in field.types and (days := text.dates_in(cell)):
        if days[-1].year in _NEVER and Maturity in field.types:
            return Maturity.PERPETUAL
        if len(days) > 1:
            raise InputError(
                f"{field.name} is the text {quote(cell)}, which could be {' or '.join(map(str, days))}. "
                "Type it year first, or make the cell a real date."
            )
        return field.checked(days[0])
    if choice := _choices(field.types).get(text.key(_VENDORS_CODE.sub("", cell))):
        return choice
    years = text.years_in(cell)
    if field.name.endswith("frequency") and text.key(cell) in _TIMES_A_YEAR:
        years = 1 / _TIMES_A_YEAR[text.key(cell)]
    if years and Frequency in field.types:
        return field.checked(round(1 / years, 9))
    if years is not None and field.quantity is not None and field.quantity.years:
        return field.checked(years)
    if field.name == "settlement_days":
        cell = text.key(cell).removeprefix("t+")
    numbers, own_unit = text.numbers_in(cell)
    if not numbers:
        raise _unreadable(cell, field)
    return _only_reading(cell, numbers, field, own_unit or unit, stated=own_unit is not None)


def _only_reading(cell: str, numbers: Sequence[float], field: Field, unit: float | None, stated: bool) -> Any:
    """Pick the one reading that is in range: `5,125%` is 5.125%, not 5125%. If both are, refuse the cell."""
    readings, refusals = [], []
    for number in numbers:
        try:
            readings.append(_read_number(number, field, unit, stated))
        except InputError as refusal:
            refusals.append(refusal)
    if len(readings) > 1:
        raise InputError(
            f"{field.name} is the text {quote(cell)}, which could be {numbers[0]:g} or {numbers[1]:g}. "
            "Type one of those."
        )
    if not readings:
        raise refusals[0]
    return readings[0]


def _read_number(number: float, field: Field, unit: float | None, stated: bool = False) -> Any:
    """`stated` is whether the cell itself gave the unit, in which case it is believed."""
    name, quantity = field.name, field.quantity
    if unit and (quantity is None or quantity.max_without_unit is None):
        is_percent_of_par = unit == text.PERCENT and name in ("price", "call_price")
        if unit != text.DECIMAL and not is_percent_of_par:
            raise InputError(f"{name} is not a rate, so it cannot be given in % or bp.")
        unit = None
    if Maturity in field.types and number in (*_NEVER_IN_DIGITS, date.max.toordinal() - day_zero()):
        return Maturity.PERPETUAL
    if date in field.types and (float not in field.types or number > MAX_YEARS):
        return field.checked(_read_serial(number, field))
    if quantity is None:
        if not _choices(field.types).get(f"{number:g}"):
            raise _unreadable(number, field)
        return field.checked(number)
    if name.endswith("_frequency") and number in (2, 4, 12):
        raise InputError(
            f"{name} is {number:g}, which could be years or times a year. Type {number:g}Y or {12 / number:g}M."
        )
    if unit:
        # Divide in decimal, so that 4.445% and 0.04445 give exactly the same float.
        fraction = float(Decimal(repr(number)) / int(unit))
        if not stated and unit != text.DECIMAL and 0 < abs(number) <= quantity.max_fraction:
            sign = "%" if unit == text.PERCENT else "bp"
            raise InputError(
                f"{name} is {number:g} under a label in {sign}, which means {number:g}{sign}. "
                f"Type {number * unit:g}, or take the unit off the label. "
                f"If it is meant, type the text {number:g}{sign}."
            )
        return field.checked(fraction)
    if quantity.max_without_unit is not None and abs(number) > quantity.max_without_unit:
        raise InputError(
            f"{name} is {number:g}, which means {100 * number:g}%. {_unit_advice(number, field, quantity)}"
        )
    return field.checked(number)


def _unit_advice(number: float, field: Field, quantity: Quantity) -> str:
    """How to type a number that is too large to be taken as a fraction without a unit."""
    is_spread = quantity.max_without_unit == SPREAD.max_without_unit
    limit = quantity.max_without_unit or 1.0
    too_large_for_percent = _WIDEST_SPREAD_IN_PERCENT if is_spread else 100 * limit
    sign, unit = ("bp", text.BASIS_POINTS) if abs(number) > too_large_for_percent else ("%", text.PERCENT)
    smaller = f"{number:g}{sign} or {number / unit:g}"
    has_distressed_levels = quantity.high >= SPREAD.high
    if not quantity.admits(number) or not (has_distressed_levels or abs(number) < 2 * limit):
        return f"Type {smaller}. For a whole column, end its header in ({sign})."
    # The figure may be true: a failing bank's spread runs to several hundred percent. A spreadsheet stores a typed
    # 503% as 5.03, so only basis points or a header can say so.
    as_given = (
        f"If you mean {100 * number:g}%, type {10_000 * number:g}bp; for a whole column, include a header such as "
        f"`{field.name} (decimal)` in the range."
    )
    otherwise = f"If you mean {number:g}{sign}, type {smaller}, or end the header in ({sign})."
    return f"{as_given} {otherwise}" if is_spread and sign == "%" else f"{otherwise} {as_given}"


def _read_serial(number: float, field: Field) -> date:
    if _FIRST_SERIAL <= number <= LAST_DATE.toordinal() - day_zero():
        return from_serial(number)
    digits = f"{number:.10g}"
    if len(digits) == 8 and (days := text.dates_in(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}")):
        return days[0]
    years = f"years (up to {MAX_YEARS:g}) or " if float in field.types else ""
    raise InputError(f"{field.name} is {digits}, but must be {years}a date from 1927 to {LAST_DATE.year - 1}.")
