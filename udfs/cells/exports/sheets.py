"""A list of bonds as a table: which columns are inputs, which rows are bonds, and a note on each decision."""

import re
from collections.abc import Container, Sequence
from typing import Any

from udfs.cells import headers, text
from udfs.cells.columns import read_column
from udfs.cells.exports import conventions, other_columns
from udfs.cells.exports.conventions import SheetColumn
from udfs.cells.exports.holdings import settle_holdings
from udfs.cells.exports.translations import translate_values
from udfs.cells.grids import Grid, is_blank, is_blank_row, transposed
from udfs.cells.inputs import is_overridden
from udfs.cells.labels import PASSED_OVER, Key, Label, Labels
from udfs.cells.scalars import quote
from udfs.cells.tables import Reading, Table, body_of, header_of, inputs_above, refuse_inputs_above, unknown_columns
from udfs.cells.values import Cell, CellError, UnreadableCell

_ALTERNATIVE_COLUMNS = ("name", "currency", "issue_date", "first_call", "first_reset", "notional", "maturity_type")
"""An export may have two columns for one of these that rightly differ, such as issue date and accrual date."""
_ALSO_IN_CODE = ("coupon", "frequency", "day_count")
_ALWAYS_READ = ("name", "isin", "cet1_ratio")
"""Even when overridden. The first two name the row, and an override of the ratio is a move from the reported one."""
_NOT_A_BOND = re.compile(r"(?i)\s*(cash|money market|fx|forwards?|futures?|swaps?|derivat(e|ives?)|geldmarkt)\b")
_WORDS_IN_A_FOOTNOTE = 8
_TOP_ROWS = 5
"""A terminal may start its export with a row that holds only its marker for a blank."""
_TYPING_ERROR = 0.85
"""A header this close to a label may be that label misspelt, so it is never passed over for what it looks like."""


def read_bond_table(grid: Grid, name: str, labels: Labels, overridden: Container[Key] = ()) -> Table:
    """Unknown columns are not refused here, but returned in `Reading.unknown`, so that one message can name all."""
    top = header_of(grid, name, labels)
    rows, places = body_of(grid, top)
    found = {position: _label(heading, labels) for position, heading in enumerate(grid[top]) if not is_blank(heading)}
    is_export = any(_marks_an_export(grid[top][position], label, labels) for position, label in found.items())
    is_export = is_export or any(conventions.is_not_applicable(row[0]) for row in rows[:_TOP_ROWS])
    notes = []
    if is_export:
        notes += [
            f"{quote(label)} stands above the header, and is passed over." for label in inputs_above(grid, top, labels)
        ]
        totals = _totals_and_footnotes(grid[top + 1 :], places)
        rows, places, skipped = _bonds_only(rows, places, grid[top], found, labels)
        skipped += totals
        notes += [f"These rows are not bonds, and are passed over: {text.listed(skipped)}."] * bool(skipped)
    else:
        refuse_inputs_above(grid, top, name, labels)
    cells = transposed(rows) or [()] * len(grid[top])
    columns = [
        SheetColumn(position, text.tidy(grid[top][position]), label, list(cells[position]))
        for position, label in found.items()
        if label is not None and label is not PASSED_OVER
    ]
    replaced = [each for each in columns if is_overridden(each.label.key, overridden)]
    columns = [each for each in columns if each not in replaced or each.label.key in _ALWAYS_READ]
    if is_export:
        _second_name_as_description(columns, labels)
        columns = settle_holdings(columns, grid[top], cells, notes)
    columns = _best_sources(columns, is_export, notes)
    is_export, has_running_coupons = _read_conventions(columns, is_export, notes)
    if is_export:
        columns = _without_unreadable_twins(columns)
        notes += _unspecified_call(columns)
    for column in replaced:
        if column.label.key == "cet1_ratio":
            faults = read_column(column.cells, column.label.field, column.label.unit).faults
            column.replace(dict.fromkeys(column.cells[row] for row in faults))
    read = {position for each in (*columns, *replaced) for position in (each.position, *each.averaged_with)}
    reading = Reading(
        is_export=is_export,
        has_running_coupons=has_running_coupons,
        columns={each.label.key for each in columns},
        overridden=overridden,
        notes=notes,
        passed_over=[text.tidy(grid[top][at]) for at, label in found.items() if label and at not in read],
        replaced=[each.header for each in replaced],
        unknown=unknown_columns(grid[top], rows, [at for at, label in found.items() if label is None]),
    )
    return Table({each.position: each.label for each in columns}, _rewritten(rows, columns), places, top + 1, reading)


def needs_reading_as_export(pairs: Grid, labels: Labels) -> bool:
    """Whether a term sheet, given as a block, has a vendor's labels or markers, or several prices to choose from."""
    prices = 0
    for written, cell in pairs:
        label = _label(written, labels)
        if _marks_an_export(written, label, labels) or conventions.is_not_applicable(cell):
            return True
        prices += label is not None and label.key == "price"
    return prices > 1


def _label(heading: Cell, labels: Labels) -> Label | None:
    """As `Labels.find`, with the columns that only a list of bonds may have."""
    label = labels.find(heading)
    if not isinstance(heading, str) or (label is not None and label is not PASSED_OVER):
        return label
    if (name := headers.label_for(heading)) in ("ticker", "description"):
        return labels.label(name)
    if label is not None or other_columns.is_known(heading):
        return PASSED_OVER
    return PASSED_OVER if other_columns.looks_like_one(heading) and not labels.nearest(heading, _TYPING_ERROR) else None


def _marks_an_export(heading: Cell, label: Label | None, labels: Labels) -> bool:
    return label is not None and (label.from_vendor or labels.find(heading) is None)


def _totals_and_footnotes(body: Grid, places: Sequence[int]) -> list[str]:
    """The first cell of each row that `body_of` has left out, other than blank rows."""
    return [
        quote(body[place][0]) for place in sorted(set(range(len(body))) - set(places)) if not is_blank(body[place][0])
    ]


def _bonds_only(
    rows: Grid, places: Sequence[int], header: Sequence[Any], found: dict[int, Label | None], labels: Labels
) -> tuple[Grid, list[int], list[str]]:
    """Without failed look-ups, legal notices, a fund's cash and repeated headers. Each is named by its first cell."""
    inputs = {at: label.key for at, label in found.items() if label is not None and label is not PASSED_OVER}
    asset_class = [at for at, key in inputs.items() if key == "asset_class"]

    def is_bond(row: Sequence[Any], place: int) -> bool:
        filled = [cell for cell in row if not (is_blank(cell) or conventions.means_blank(cell))]
        if all(is_blank(row[at]) or conventions.means_blank(row[at]) for at in inputs):
            return False
        if len(filled) == 1:
            return len(str(filled[0]).split()) < _WORDS_IN_A_FOOTNOTE
        if place == 0 or row[0] == header[0]:
            again = [at for at, key in inputs.items() if (label := labels.find(row[at])) and label.key == key]
            if 2 * len(again) > len(inputs):
                return False
        return not any(isinstance(row[at], str) and _NOT_A_BOND.match(row[at]) for at in asset_class)

    kept = list(map(is_bond, rows, places))
    skipped = [
        next(cell for cell in row if not is_blank(cell)) for row, keep in zip(rows, kept, strict=True) if not keep
    ]
    return (
        [row for row, keep in zip(rows, kept, strict=True) if keep],
        [place for place, keep in zip(places, kept, strict=True) if keep],
        list(dict.fromkeys(map(quote, skipped))),
    )


def _second_name_as_description(columns: list[SheetColumn], labels: Labels) -> None:
    """Bloomberg's `Name` is the issuer's, and its `Security Des` the bond's, which may say `Float` or `PERP`."""
    names = sorted(
        (each for each in columns if each.label.key == "name"), key=lambda each: headers.preference(each.header)
    )
    if len(names) > 1 and all(each.label.key != "description" for each in columns):
        names[1].label = labels.label("description")


def _best_sources(columns: list[SheetColumn], is_export: bool, notes: list[str]) -> list[SheetColumn]:
    """Keep one column for each label that has alternatives. Any other label's columns must agree, row by row."""
    by_label: dict[Key, list[SheetColumn]] = {}
    for column in columns:
        if column.label.is_lenient or (is_export and column.label.key in _ALTERNATIVE_COLUMNS):
            by_label.setdefault(column.label.key, []).append(column)
    for key, rivals in by_label.items():
        if len(rivals) < 2:
            continue
        best, *others = sorted(rivals, key=lambda each: (is_blank_row(each.cells), headers.preference(each.header)))
        asks = [each for each in others if headers.is_among(each.header, headers.ASK_PRICES)]
        if asks and headers.is_among(best.header, headers.BID_PRICES) and not is_blank_row(asks[0].cells):
            best.cells, best.changed = (
                [_mid(best.label, *pair) for pair in zip(best.cells, asks[0].cells, strict=True)],
                True,
            )
            best.averaged_with = (asks[0].position,)
            notes.append(f"price is the average of {quote(best.header)} and {quote(asks[0].header)}.")
        elif any(each.cells != best.cells for each in others):
            unread = text.listed([quote(each.header) for each in others], "or")
            notes.append(f"{key} is read from {quote(best.header)}, not {unread}.")
        columns = [each for each in columns if each not in others]
    return columns


def _mid(price: Label, bid: Any, ask: Any) -> Any:
    sides = [None if is_blank(cell) or conventions.means_blank(cell) else price.read(cell) for cell in (bid, ask)]
    if sides == [None, None]:
        return None
    for cell, side in zip((bid, ask), sides, strict=True):
        if isinstance(side, CellError):
            return cell
    if sides[0] is None or sides[1] is None:
        return UnreadableCell(reason="price is the average of bid and ask, but one of them is blank.")
    return (sides[0] + sides[1]) / 2


def _read_conventions(columns: list[SheetColumn], is_export: bool, notes: list[str]) -> tuple[bool, bool]:
    """Returns whether the table is an export after all, and whether its coupons are a vendor's running ones."""
    is_list = bool(columns) and len(columns[0].cells) > 1
    has_running_coupons = False
    for column in columns:
        # Under our own label, in a table that shows no sign of a vendor, 6 for 6% remains a typing error.
        is_ours = column.header == column.label.field.name
        may_lack_unit = (is_export and is_list) if is_ours else (is_export or is_list)
        note = conventions.infer_unit(column) if may_lack_unit else None
        notes += [note] if note else []
        if column.label.key == "coupon":
            has_running_coupons = bool(note) or (is_export and not is_ours)
    marks_blanks = any(column.has_not_applicable() for column in columns)
    is_export = is_export or has_running_coupons or marks_blanks
    if is_export:
        notes += conventions.clear_blank_markers(columns)
        for column in columns:
            notes += translate_values(column)
    notes += conventions.settle_date_order(columns)
    return is_export, has_running_coupons


def _without_unreadable_twins(columns: list[SheetColumn]) -> list[SheetColumn]:
    """A vendor may give a term twice: as a value, and as its own code or a sentence. The second is not read."""
    keys = [each.label.key for each in columns]
    twins = [each for each in columns if keys.count(each.label.key) > 1 and each.label.key in _ALSO_IN_CODE]
    readable = [each for each in twins if each.has_readable_cell()]
    unread = [
        each for each in twins if each not in readable and any(one.label.key == each.label.key for one in readable)
    ]
    return [each for each in columns if each not in unread]


def _unspecified_call(columns: list[SheetColumn]) -> list[str]:
    return [
        f"{quote(each.header)} is read as the first call date, on which the coupon first resets. "
        "For a bond that has passed its first call, give that as first_call and this as next_call."
        for each in columns
        if headers.is_among(each.header, headers.UNSPECIFIED_CALLS)
    ]


def _rewritten(rows: Grid, columns: list[SheetColumn]) -> Grid:
    """The caller's rows are never changed."""
    changed = [column for column in columns if column.changed]
    if not changed:
        return rows
    copies = [list(row) for row in rows]
    for column in changed:
        for row, cell in zip(copies, column.cells, strict=True):
            row[column.position] = cell
    return copies
