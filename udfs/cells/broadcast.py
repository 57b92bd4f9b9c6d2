"""Scalar arguments that are given ranges: one result for each cell, and a bad cell fails alone.

rows = broadcast((spread, argument("spread", float, SPREAD)), (years, argument("years", float, YEARS)))
return rows.result(some_kernel(*rows.columns), explain)
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from udfs.cells import text
from udfs.cells.columns import Column, as_number, read_column
from udfs.cells.grids import MAX_ROWS, as_grid, is_blank
from udfs.cells.scalars import read_argument
from udfs.cells.values import CellError, Cells, Result, Rows
from xl_coco.errors import InputError
from xl_coco.inputs import Field
from xl_coco.numerics.kernel import Floats, Integers
from xl_coco.pricing.batches import TOO_EXTREME, each_alone

_HEADER_WITHIN = 10


@dataclass(frozen=True, slots=True)
class Broadcast:
    columns: tuple[Floats, ...]
    """One array for each argument, as `columns.as_number` gives them, holding only the cells that could be read."""
    _shape: tuple[int, int]
    _valid: Integers
    _faults: dict[int, InputError]

    def result(self, values: Floats, explain: Callable[[int], str] | None = None) -> Result:
        """`values` match `columns`. Where one is not finite, `explain(its index)` says why."""
        faults = dict(self._faults)
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            reason = explain(index) if explain else TOO_EXTREME
            faults[int(self._valid[index])] = InputError(reason)
        if self._shape == (1, 1):
            if faults:
                raise faults[0]
            return float(values[0])
        cells: Any = values
        if len(values) < math.prod(self._shape):
            cells = np.full(math.prod(self._shape), "", object)
            cells[self._valid] = values
        rows: Rows = cells.reshape(self._shape).tolist()
        for index, fault in faults.items():
            rows[index // self._shape[1]][index % self._shape[1]] = CellError.of(fault)
        return rows

    def each(self, figure: Callable[..., float]) -> Result:
        """`figure` of each cell's arguments, for work that is done one cell at a time."""
        found = each_alone(lambda row: figure(*row), list(zip(*(each.tolist() for each in self.columns), strict=True)))
        faults = {index: str(each) for index, each in enumerate(found) if isinstance(each, InputError)}
        values = np.array([math.nan if index in faults else each for index, each in enumerate(found)])
        return self.result(values, lambda index: faults.get(index, TOO_EXTREME))


@dataclass(frozen=True, slots=True)
class _Range:
    field: Field
    cells: list[Any]
    """Row after row, without blank rows at the end."""
    width: int
    height: int
    """The height with those blank rows, so that a column with one value at its top is not taken for one cell."""

    @classmethod
    def of(cls, cells: Any, field: Field) -> "_Range":
        is_rows = isinstance(cells, list | tuple) and bool(cells) and isinstance(cells[0], list | tuple)
        if is_rows and len(cells[0]) == 1 and len(cells) <= MAX_ROWS:
            with suppress(TypeError, ValueError, IndexError):  # the usual range, in one pass
                if not is_blank(cells[-1][0]):
                    return cls(field, [cell for (cell,) in cells], 1, len(cells))
        grid = as_grid(cells, field.name)
        return cls(field, [*chain.from_iterable(grid)], len(grid[0]), len(cells) if is_rows else len(grid))

    @property
    def is_single(self) -> bool:
        return self.height == self.width == 1

    def header(self) -> tuple[int, float | None]:
        """How many rows a column's title and header take, and the unit that the header gives."""
        field = self.field
        for index, cell in enumerate(self.cells[:_HEADER_WITHIN] if self.width == 1 else ()):
            if is_blank(cell):
                continue
            if not isinstance(cell, str) or text.numbers_in(cell)[0]:
                break
            words, unit = text.split_unit(cell)
            if unit or text.key(field.name) in text.key(words):
                if field.quantity is not None and field.quantity.years and text.counts_short_periods(words):
                    raise InputError(f"{field.name} is headed '{cell}', but is in years. Type each as in 6M.")
                return index + 1, unit
        return 0, None

    def read(self, rows: int) -> tuple[Column, tuple[int, int]]:
        """Read it beside ranges of this many rows, and give its shape. A blank is the default, or else a fault."""
        field, shape = self.field, (rows if self.height > 1 else 1, self.width)
        spare = math.prod(shape) - len(self.cells)
        column = read_column(self.cells + [None] * spare if spare else self.cells, field, self.header()[1])
        if field.required:
            missing = InputError(f"{field.name} is blank.")
            column.faults.update(dict.fromkeys(np.flatnonzero(column.blank).tolist(), missing))
        else:
            column.values[column.blank] = as_number(field.default, field)
        return column, shape


def broadcast(*arguments: tuple[Cells, Field]) -> Broadcast:
    """A column and a row make a table. A header, or a blank in every range, gives a blank result."""
    given = [_Range.of(cells, field) for cells, field in arguments]
    read: list[Any] = [
        each.is_single and as_number(read_argument(each.cells, each.field), each.field) for each in given
    ]
    ranges = {index: each for index, each in enumerate(given) if not each.is_single}
    if not ranges:
        return Broadcast(tuple(np.array([value], np.float64) for value in read), (1, 1), np.zeros(1, np.int64), {})
    required = [each.field.name for each in ranges.values() if each.field.required]
    shape = _shape(list(ranges.values()), trim=bool(required))
    empty, faults = np.full(shape, bool(required)), dict[int, InputError]()
    for index, each in ranges.items():
        column, own = each.read(shape[0])
        faults = _broadcast_faults(column.faults, own, shape) | faults
        empty &= column.blank.reshape(own)
        read[index] = column.values.reshape(own)
    valid = ~empty
    valid[: max(each.header()[0] for each in ranges.values())] = False
    if not valid.any():
        raise InputError(f"{(required or [given[min(ranges)].field.name])[0]} is missing or blank.")
    faults = {place: fault for place, fault in faults.items() if valid.flat[place]}
    valid.flat[list(faults)] = False
    columns = tuple(np.broadcast_to(np.asarray(each, np.float64), shape)[valid] for each in read)
    return Broadcast(columns, shape, np.flatnonzero(valid), faults)


def _broadcast_faults(
    faults: dict[int, InputError], own: tuple[int, int], shape: tuple[int, int]
) -> dict[int, InputError]:
    """A range's faults, at every place of the result that they reach."""
    if not faults or own == shape:
        return faults
    source = np.broadcast_to(np.arange(math.prod(own)).reshape(own), shape).ravel()
    return {place: faults[int(source[place])] for place in np.flatnonzero(np.isin(source, list(faults))).tolist()}


def _shape(ranges: list[_Range], trim: bool) -> tuple[int, int]:
    """With `trim`, rows at the end that are blank in every range are left off."""
    heights = {each.field.name: each.height for each in ranges if each.height > 1}
    widths = {each.field.name: each.width for each in ranges if each.width > 1}
    for sizes, what in ((heights, "rows"), (widths, "columns")):
        if len(set(sizes.values())) > 1:
            listed = ", ".join(f"{name} has {size:,}" for name, size in sizes.items())
            raise InputError(f"The ranges must have the same number of {what}, but {listed}.")
    used = (len(each.cells) // each.width if trim else each.height for each in ranges)
    shape = max(used), max(widths.values(), default=1)
    if math.prod(shape) > MAX_ROWS:
        raise InputError(f"The ranges make {math.prod(shape):,} results. The limit is {MAX_ROWS:,}.")
    return shape
