"""The balance-sheet model fitted to many banks and dates, and its averages: Bianchi and Tassinari, 6.2 and 7.1."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from xl_coco.bank.calibration import BankSpreads, fits
from xl_coco.bank.claims import Bank, Columns, Figures
from xl_coco.contracts.dates import DAYS_A_YEAR
from xl_coco.errors import InputError
from xl_coco.inputs import YEARS, Field, fields_of
from xl_coco.labelled import with_index_as_columns
from xl_coco.numerics.kernel import Flags, Floats, Integers
from xl_coco.python_values import wrong_kind

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 500_000
EVERY_BANK = "all"
INPUTS = {**fields_of(Bank), **fields_of(BankSpreads)}
DAILY = ("rate", *fields_of(BankSpreads))
"""These inputs hold for one day only. Every other is carried forward until the bank's next value."""
AVERAGED = (
    *("asset_vol", "equity_vol", "cet1_vol", "direct_cet1_vol", "default_probability", "trigger_probability"),
    *("real_default_probability", "real_trigger_probability"),
)
_GROUP = Field("group", (str,), None, "", False, None)
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True, slots=True, eq=False)
class Observations:
    """Rows in any order. A name is None, and a number NaN, where it is blank or was refused."""

    banks: list[str | None]
    groups: list[str | None]
    days: Floats
    """Day numbers, as from `date.toordinal()`."""
    inputs: Columns
    """A column for each of `INPUTS` that was given."""
    faults: Mapping[str, Mapping[int, InputError]]
    """The refusals by label, which may also be `bank`, `group` or `date`, and then by row."""


class _Timeline:
    """The rows sorted by bank and date. One bank's rows of one date are a day: together they give its inputs."""

    def __init__(self, banks: Integers, days: Floats) -> None:
        dated = np.flatnonzero((banks >= 0) & ~np.isnan(days))
        self._banks, self._undated = banks, np.isnan(days)
        self.order = dated[np.lexsort((days[dated], banks[dated]))]
        new_bank = np.diff(banks[self.order], prepend=-1) != 0
        new_day = new_bank | (np.diff(days[self.order], prepend=-1) != 0)
        self.day_of = np.cumsum(new_day) - 1
        self.firsts = np.flatnonzero(new_day)
        self._lasts = np.append(self.firsts[1:], len(self.order))[: len(self.firsts)] - 1
        self._bank_starts = np.maximum.accumulate(np.where(new_bank, np.arange(len(new_bank)), 0))[self.firsts]

    def sources(self, given: Flags, carried: bool) -> Integers:
        """For each day, the row that gives its value, or -1."""
        latest = np.maximum.accumulate(np.where(given[self.order], np.arange(len(self.order)), -1))[self._lasts]
        return np.where(latest >= (self._bank_starts if carried else self.firsts), self.order[latest], -1)

    def gather(
        self, field: Field, values: Floats, faults: Mapping[int, InputError]
    ) -> tuple[Floats, dict[int, InputError], Integers]:
        """Each day's value, fault and source. A refused or conflicting value fails every day that would inherit it."""
        given, faults = ~np.isnan(values), dict(faults)
        given[list(faults)] = True
        own = self.sources(given, carried=False)[self.day_of]
        conflicting = given[self.order] & (own != self.order) & (values[own] != values[self.order])
        twice = InputError(f"{field.name} has two values for one bank and date. Keep one.")
        for row, kept in zip(self.order[conflicting].tolist(), own[conflicting].tolist(), strict=True):
            faults.setdefault(kept, faults.get(row, twice))
        sources = self.sources(given, carried=field.name not in DAILY)
        blank = math.nan if field.default is None else field.default
        failed = np.flatnonzero(np.isin(sources, list(faults)))
        by_day = {day: faults[row] for day, row in zip(failed.tolist(), sources[failed].tolist(), strict=True)}
        if len(undated_banks := self._banks[given & self._undated]):
            inherits = (sources != self.sources(given, carried=False)) & np.isin(self._banks[sources], undated_banks)
            stale = InputError(f"{field.name} may be out of date: one of this bank's rows gives it with no valid date.")
            by_day = dict.fromkeys(np.flatnonzero(inherits).tolist(), stale) | by_day
        return np.where(sources >= 0, values[sources], blank), by_day, sources


@dataclass(frozen=True, slots=True, eq=False)
class BankHistory:
    """Banks fitted to their spreads, date by date.

    A fit for each row. One with no spreads is a gap: all NaN, but no fault.
    """

    banks: list[str | None]
    groups: list[str | None]
    days: Floats
    sheet_days: Floats
    """The date of the `total_assets` that was used."""
    total_assets: Floats
    figures: Figures
    counted: Flags
    """True on the first row of each bank and date, which alone enters the averages."""
    index: Any = None
    """The index of the DataFrame that was given, which `to_pandas` keeps."""

    @classmethod
    def of(cls, table: "pd.DataFrame") -> Self:
        """Fit a table with columns `bank`, `date`, `group` (optional) and the fields of `Bank` and `BankSpreads`."""
        import pandas as pd

        if not isinstance(table, pd.DataFrame):
            raise wrong_kind("table", table, "a DataFrame")
        known, index = ["bank", "date", "group", *INPUTS], table.index
        table = with_index_as_columns(table, known, "date")
        if unknown := [str(label) for label in table.columns if label not in known]:
            raise InputError(f"The table has no use for {', '.join(unknown)}. Its columns are {', '.join(known)}.")
        filled = table.reindex(columns=known)
        try:
            if pd.api.types.is_numeric_dtype(filled["date"]):
                raise ValueError("it has no column of dates")
            days = (pd.to_datetime(filled["date"], format="ISO8601") - pd.Timestamp(0)).dt.days + _EPOCH
            inputs = {label: filled[label].to_numpy(np.float64, copy=True) for label in INPUTS if label in table}
        except (TypeError, ValueError) as error:
            raise InputError(f"The table must hold dates and numbers, but {error}.") from None
        faults = {label: _out_of_range(INPUTS[label], values) for label, values in inputs.items()}
        banks, groups = ([None if pd.isna(name) else str(name) for name in filled[key]] for key in ("bank", "group"))
        return replace(cls.fit(Observations(banks, groups, days.to_numpy(np.float64), inputs, faults)), index=index)

    @classmethod
    def fit(cls, rows: Observations) -> Self:
        count = len(rows.days)
        if not 0 < count <= MAX_ROWS:
            raise InputError(f"The table has {count:,} rows, but must have from 1 to {MAX_ROWS:,}.")
        if missing := [label for label, field in INPUTS.items() if field.required and label not in rows.inputs]:
            raise InputError(f"The table has no column for {', '.join(missing)}.")
        (banks, _), (groups, group_names) = _numbered(rows.banks), _numbered(rows.groups)
        timeline = _Timeline(banks, rows.days)
        if not len(timeline.order):
            raise InputError("No row of the table has both a bank and a date.")
        given = {**rows.inputs, "group": np.where(groups < 0, math.nan, groups)}
        inputs, sheets, by_day = _fit_days(timeline, given, rows.faults)
        day_of = np.full(count, -1)
        day_of[timeline.order] = timeline.day_of

        def by_row(column: NDArray[Any]) -> NDArray[Any]:
            return np.asarray(np.append(column, math.nan)[day_of])

        sheet_days = np.where(sheets >= 0, rows.days[sheets], math.nan)
        return cls(
            rows.banks,
            [None if math.isnan(group) else group_names[int(group)] for group in by_row(inputs["group"]).tolist()],
            rows.days,
            by_row(sheet_days),
            by_row(inputs["total_assets"]),
            Figures(
                {label: by_row(column) for label, column in by_day.columns.items()},
                _row_faults(rows, day_of, by_day.faults),
            ),
            np.isin(np.arange(count), timeline.order[timeline.firsts]),
        )

    def table(self) -> "pd.DataFrame":
        """A row for each row given, with the reason in `error` where one was refused."""
        import pandas as pd

        dates = {"date": self.days, "balance_sheet_date": self.sheet_days}
        errors = [str(fault) if fault else None for fault in map(self.figures.faults.get, range(len(self.days)))]
        stamps = {label: pd.to_datetime(days - _EPOCH, unit="D") for label, days in dates.items()}
        return pd.DataFrame(
            {"bank": self.banks, "group": self.groups, **stamps, **self.figures.columns, "error": errors}
        )

    def averages(self, window: float = 0.25) -> "pd.DataFrame":
        """By group and date, weighted by total assets over the banks that have each figure; then `rolling_...`,
        the mean of those over the dates in the last `window` years. The group `all` is every bank."""
        import pandas as pd

        span = f"{max(round(YEARS.check('window', window) * DAYS_A_YEAR), 1)}D"
        figures = pd.DataFrame({label: self.figures.columns[label] for label in AVERAGED})
        failed = np.isin(np.arange(len(self.days)), list(self.figures.faults))
        counts = pd.DataFrame({"banks": figures["asset_vol"].notna(), "failed": failed})
        weights = figures.notna().mul(self.total_assets, axis=0)
        sums = pd.concat({"count": counts, "weight": weights, "sum": figures * weights}, axis=1)
        used = self.counted & counts.any(axis=1).to_numpy()
        sums, dates = sums[used], pd.to_datetime(self.days[used] - _EPOCH, unit="D").rename("date")
        names = np.array(self.groups, object)[used]
        everyone = sums.groupby([np.full(len(sums), EVERY_BANK, object), dates]).sum()
        totals = pd.concat([everyone, sums.groupby([np.where(names == EVERY_BANK, None, names), dates]).sum()])
        totals.index.names = ["group", "date"]
        means = (totals["sum"] / totals["weight"]).astype(np.float64)
        rolling = means.reset_index("group").groupby("group", sort=False).rolling(span).mean() if len(means) else means
        return totals["count"].join([means, rolling.add_prefix("rolling_")]).reset_index()


def _fit_days(
    timeline: _Timeline, given: Columns, refused: Mapping[str, Mapping[int, InputError]]
) -> tuple[Columns, Integers, Figures]:
    """For each day: its inputs, the row of its `total_assets`, and its fit."""
    inputs, faults, sources = {}, dict[int, InputError](), {}
    blank = np.full(len(given["total_assets"]), math.nan)
    for label, field in {**INPUTS, "group": _GROUP}.items():
        inputs[label], failed, sources[label] = timeline.gather(field, given.get(label, blank), refused.get(label, {}))
        faults = failed | faults
    quoted = (sources["senior_spread"] >= 0) & (sources["subordinated_spread"] >= 0)
    for label in (label for label, field in INPUTS.items() if field.required):
        when = "that date" if label in DAILY else "or before that date"
        lacking = InputError(f"{label} is blank for this bank on {when}.")
        faults = dict.fromkeys(np.flatnonzero(quoted & (sources[label] < 0)).tolist(), lacking) | faults
    return inputs, sources["total_assets"], fits(inputs, faults, quoted)


def _numbered(names: list[str | None]) -> tuple[Integers, list[str]]:
    """Names that differ only in case or spacing are one. A blank is -1."""
    firsts: dict[str, tuple[int, str]] = {}
    codes: dict[str | None, int] = {None: -1}
    for name in filter(None, dict.fromkeys(names)):
        codes[name] = firsts.setdefault(" ".join(name.casefold().split()), (len(firsts), name))[0]
    return np.array([codes.get(name, -1) for name in names], np.int64), [name for _, name in firsts.values()]


def _out_of_range(field: Field, values: Floats) -> dict[int, InputError]:
    assert field.quantity is not None
    faults = {}
    for row in np.flatnonzero(~field.quantity.admits(values) & ~np.isnan(values)).tolist():
        try:
            field.checked(values[row])
        except InputError as fault:
            faults[row] = fault
    return faults


def _row_faults(rows: Observations, day_of: Integers, by_day: Mapping[int, InputError]) -> dict[int, InputError]:
    faults = {row: by_day[day_of[row]] for row in np.flatnonzero(np.isin(day_of, list(by_day))).tolist()}
    for row in np.flatnonzero(day_of < 0).tolist():
        label = "date" if rows.banks[row] else "bank"
        faults[row] = rows.faults.get(label, {}).get(row) or InputError(f"{label} is blank.")
    return faults
