"""A fund's holdings, in which some headers mean something else than in a list of the market's bonds."""

import re
import statistics
from collections.abc import Callable, Sequence
from typing import Any

from udfs.cells import headers, text
from udfs.cells.exports.conventions import SheetColumn
from udfs.cells.grids import is_blank
from udfs.cells.scalars import quote
from udfs.cells.values import UnreadableCell
from xl_coco.contracts.terms import FACE

_MARKET_VALUE = re.compile(r"(base |full )?market value|marktwert")
_WEIGHT = re.compile(r"(market |portfolio |fund )?weight(ing)?|gewichtung|(percent(age)? )?(net assets|funds?|nav)")
_VALUE_OVER_CLEAN = 0.98, 1.15
"""A market value over face times clean price, if both are in one currency. The difference is accrued interest."""


def settle_holdings(
    columns: list[SheetColumn], header: Sequence[Any], cells: Sequence[Sequence[Any]], notes: list[str]
) -> list[SheetColumn]:
    """The columns that are to be read. `cells` are those of every column under `header`, read or not."""
    words = [headers.written_out(cell) if isinstance(cell, str) else "" for cell in header]
    values = next((cells[at] for at, each in enumerate(words) if _MARKET_VALUE.fullmatch(each)), None)
    if values is None and not any(map(_WEIGHT.fullmatch, words)):
        unclear = [each for each in columns if headers.is_among(each.header, headers.FACE_AMOUNTS)]
        if all(each.label.key != "notional" or each in unclear for each in columns):
            notes += [
                f"{quote(each.header)} may be the face of one note or of the issue. If you hold it, head it notional."
                for each in unclear
            ]
        return [each for each in columns if each not in unclear]
    _refuse_converted_prices(columns, values)
    # A fund's `FX Rate` leads to the fund's currency. Our `fx_rate` leads from the share's.
    return [each for each in columns if values is None or each.label.key != "fx_rate" or each.header == "fx_rate"]


def _refuse_converted_prices(columns: list[SheetColumn], values: Sequence[Any] | None) -> None:
    """A price that has been converted into the fund's currency looks like any other, but gives wrong yields."""
    own = next((each for each in columns if headers.is_among(each.header, headers.MARKET_CURRENCIES)), None)
    if own is None or not (foreign := _foreign_rows(columns, own)):
        return
    faces = [each for each in columns if each.label.key == "notional"]
    face = min(faces, key=lambda each: headers.preference(each.header), default=None)
    for price in columns:
        if price.label.key != "price" or headers.is_among(price.header, headers.LOCAL_PRICES):
            continue
        ratios: dict[str, list[float]] = {}
        for row in foreign:
            value = _number(values[row], max) if values else None
            held = _number(face.cells[row], max) if face else None
            clean = _number(price.cells[row], min)
            if value and held and clean:
                ratios.setdefault(str(own.cells[row]), []).append(FACE * value / (held * clean))
        low, high = _VALUE_OVER_CLEAN
        if all(low <= statistics.median(each) <= high for each in ratios.values()):
            refusal = UnreadableCell(
                reason=f"{quote(price.header)} may have been converted into the fund's currency. "
                "Give the price in the bond's own currency, under the header Local Price."
            )
            price.cells, price.changed = (
                [refusal if at in foreign else cell for at, cell in enumerate(price.cells)],
                True,
            )


def _foreign_rows(columns: list[SheetColumn], own: SheetColumn) -> set[int]:
    """Those of the bonds that may not be in the fund's currency."""
    for column in columns:
        if column.label.key == "fx_rate":
            return {row for row, cell in enumerate(column.cells) if _number(cell, min) != 1}
    if len({str(cell) for cell in own.cells if not is_blank(cell)}) > 1:
        funds = [each.cells for each in columns if each.label.key == "currency" and len(each.texts) == 1]
        return {row for row, cell in enumerate(own.cells) if not (funds and funds[0][row] == cell)}
    others = [each.cells for each in columns if each.label.key == "currency"]
    return {row for row, cell in enumerate(own.cells) if any(each[row] != cell for each in others)}


def _number(cell: Any, choose: Callable[[Sequence[float]], float]) -> float | None:
    """Its size. `choose` picks among the readings of a text such as 1,250."""
    numbers = text.numbers_in(cell)[0] if isinstance(cell, str) else (cell,) if type(cell) in (float, int) else ()
    return choose([abs(number) for number in numbers]) if numbers else None
