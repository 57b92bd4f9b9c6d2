"""How an export writes its values: the order of day and month, the unit of a rate, and its words for a blank."""

import dataclasses
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from udfs.cells import text
from udfs.cells.columns import USUAL_SERIALS, read_column
from udfs.cells.headers import HEADERS
from udfs.cells.labels import Label
from udfs.cells.scalars import quote
from udfs.cells.serials import from_serial
from udfs.cells.values import UnreadableCell
from xl_coco.contracts.terms import Terms
from xl_coco.inputs import fields_of

RATES_IN_PERCENT = ("coupon", "current_coupon", "reset_spread", "trigger", "cet1_ratio", "cet1_requirement")
"""Vendors give these in percent, or the margin in basis points, and seldom say so in the header."""
_WIDEST_MARGIN_IN_PERCENT = 25.0
"""No bank pays a reset margin of 25%, and no capital instrument one of 25bp, so this separates the two units."""
_HIGHEST_PERCENTAGE = 50.0

_NOT_APPLICABLE = re.compile(r"(?i)(#n/a )?(field )?not applicable")
_DASHES = {"-", "--", "---"}
_NO_VALUE = {"null", "nan", "nat", "<na>", "n/a", "n.a.", "n.a", "na"}
"""These may also mean that a look-up failed, so they are read as blank only for a term that a bond can lack."""
_EVERY_BOND_HAS = ("coupon", "frequency", "day_count", "currency", "loss_absorption", "price", "notional")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTHS_IN_A_YEAR = 12


@dataclass(slots=True, eq=False)
class SheetColumn:
    """A column on its way from the sheet to a table. The functions below change it in place."""

    position: int
    header: str
    label: Label
    cells: list[Any]
    texts: set[str] = field(default_factory=set)
    """Its distinct cells of text."""
    changed: bool = False
    averaged_with: tuple[int, ...] = ()
    """For a bid that has become a mid price, the position of the ask."""

    def __post_init__(self) -> None:
        kinds = set(map(type, self.cells))
        if str in kinds:
            self.texts = set(self.cells) if len(kinds) == 1 else {cell for cell in self.cells if type(cell) is str}

    def has_not_applicable(self) -> bool:
        # One search of all the texts together spares a look at each of a large book's names.
        return "applicable" in "".join(self.texts).lower() and any(map(is_not_applicable, self.texts))

    def has_readable_cell(self) -> bool:
        column = read_column(self.cells, self.label.field, self.label.unit)
        return len(column.faults) + int(column.blank.sum()) < len(self.cells)

    def replace(self, replacements: dict[Any, Any]) -> None:
        if replacements:
            kinds = set(map(type, replacements))
            self.cells = [replacements.get(cell, cell) if type(cell) in kinds else cell for cell in self.cells]
            self.texts, self.changed = self.texts - replacements.keys(), True


def is_not_applicable(cell: object) -> bool:
    """Bloomberg's way to say that a bond has no such term. Its other `#N/A` texts mean that data is missing."""
    return type(cell) is str and "pplicable" in cell.lower() and bool(_NOT_APPLICABLE.fullmatch(text.tidy(cell)))


def means_blank(cell: object) -> bool:
    """Whether this stands for a blank in an export. Elsewhere most are refused, as they may hide a failed look-up."""
    return type(cell) is str and (text.tidy(cell).lower() in _DASHES | _NO_VALUE or is_not_applicable(cell))


def clear_blank_markers(columns: Sequence[SheetColumn]) -> list[str]:
    headers: dict[str, list[str]] = {}
    keys = {column.label.key for column in columns}
    may_lack = {*HEADERS, *fields_of(Terms)} - {*_EVERY_BOND_HAS, "valuation_date"}
    if keys.isdisjoint(("reset_index", "coupon_type")):  # nothing else would show that a margin has gone missing
        may_lack.remove("reset_spread")
    for column in columns:
        markers = sorted(filter(means_blank, column.texts))
        if column.label.key not in may_lack:
            markers = [marker for marker in markers if text.tidy(marker).lower() not in _NO_VALUE]
        column.replace(dict.fromkeys(markers))
        for marker in markers:
            headers.setdefault(text.tidy(marker), []).append(quote(column.header))
    return [f"{quote(marker)} is read as blank, under {text.listed(found)}." for marker, found in headers.items()]


def settle_date_order(columns: Sequence[SheetColumn]) -> list[str]:
    """One date such as 22/09/2028 settles the order for its column; or, failing that, the other columns do."""
    dated = [(column, readings) for column in columns if (readings := _numeric_dates(column))]
    possible = [set(_ORDER_NAMES).intersection(*readings.values()) for _, readings in dated]
    in_every_column = set(_ORDER_NAMES).intersection(*possible)
    settled: dict[str, list[str]] = {}
    notes = []
    for (column, readings), own in zip(dated, possible, strict=True):
        orders = own if len(own) < 2 else in_every_column
        doubtful = [cell for cell, days in readings.items() if len(set(days.values())) > 1]
        if len(orders) == 1 and doubtful:
            (order,) = orders
            column.replace({cell: readings[cell][order] for cell in doubtful})
            settled.setdefault(order, []).append(quote(column.header))
        elif not doubtful and _looks_half_converted(column):
            notes.append(
                f"{quote(column.header)} holds text dates after the 12th of a month and real dates up to the 12th. "
                "A spreadsheet may have swapped day and month in the real ones: check them against the source."
            )
    return notes + [
        f"Dates under {text.listed(headers)} are read {_ORDER_NAMES[order]}, the only order that fits all of them."
        for order, headers in settled.items()
    ]


def _numeric_dates(column: SheetColumn) -> dict[str, dict[str, date]]:
    """For each text date that neither names its month nor starts with its year, what it means in each order."""
    if date not in column.label.field.types:
        return {}
    return {
        cell: days for cell in column.texts if text.NUMERIC_DATE.match(cell) and (days := text.dates_by_order(cell))
    }


def _looks_half_converted(column: SheetColumn) -> bool:
    """A spreadsheet that opens a file in the wrong order converts the dates that it can, and leaves the rest."""
    days = [cell for cell in column.cells if isinstance(cell, date)]
    days += [
        from_serial(cell)
        for cell in column.cells
        if type(cell) is float and USUAL_SERIALS[0] <= cell <= USUAL_SERIALS[1]
    ]
    return all(day.day <= _MONTHS_IN_A_YEAR for day in days) and any(day.day != day.month for day in days)


def infer_unit(column: SheetColumn) -> str | None:
    """If most of a rate's bare numbers are too large to be fractions, they are percentages or basis points."""
    name, quantity = column.label.field.name, column.label.field.quantity
    if name not in RATES_IN_PERCENT or column.label.unit or quantity is None or quantity.max_without_unit is None:
        return None
    sizes: dict[Any, float] = {cell: abs(cell) for cell in column.cells if type(cell) in (float, int) and cell == cell}
    for cell in column.texts:
        numbers, unit = text.numbers_in(cell)
        if numbers and not unit:
            sizes[cell] = min(map(abs, numbers))
    found = [size for cell in column.cells if type(cell) in (float, int, str) and (size := sizes.get(cell))]
    if not found or (typical := statistics.median_low(found)) <= quantity.max_without_unit:
        return None
    limit = _WIDEST_MARGIN_IN_PERCENT if name == "reset_spread" else _HIGHEST_PERCENTAGE
    in_points = typical > limit
    if in_points and name != "reset_spread":
        return None
    unit_name = "basis points" if in_points else "percent"
    column.label = dataclasses.replace(column.label, unit=text.BASIS_POINTS if in_points else text.PERCENT)
    low, high = (limit, float("inf")) if in_points else (quantity.max_fraction, limit)
    reason = f"but the rest of its column is in {unit_name}. Correct it, or type it as text with its unit."
    column.replace(
        {
            cell: UnreadableCell(reason=f"{name} is {quote(cell)}, {reason}")
            for cell, size in sizes.items()
            if size and not low < size <= high
        }
    )
    return f"{quote(column.header)} gives no unit, and is read in {unit_name}."
