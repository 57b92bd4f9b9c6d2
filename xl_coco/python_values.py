"""Values from NumPy and pandas, as the plain Python values that they stand for. It never imports pandas itself."""

import math
import sys
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from xl_coco.errors import InputError
from xl_coco.text import years_in

_LONGEST_SHOWN = 60


def is_series(value: object) -> bool:
    """If pandas has not been imported, then nobody can be holding a Series."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def is_frame(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def plain(value: Any) -> Any:
    """A NumPy scalar as a Python one, a datetime as its own calendar day, and NaT or `pd.NA` as None."""
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[D]").item()
    if isinstance(value, np.timedelta64):
        return None if np.isnat(value) else str(value)  # NumPy counts it among the integers
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, datetime):
        return value.date() if value == value else None  # NaT is a datetime that differs from itself
    if isinstance(value, Decimal):
        return float(value)
    return None if value is getattr(sys.modules.get("pandas"), "NA", None) else value


def plain_or_blank(value: Any) -> Any:
    """The same for an entry of a table, where NaN also means that there is no value."""
    value = plain(value)
    return None if isinstance(value, float) and math.isnan(value) else value


def shown(value: object) -> str:
    """How a refusal quotes a value."""
    if is_series(value) or is_frame(value):
        return f"a {type(value).__name__}"
    words = repr(value)
    return words if len(words) <= _LONGEST_SHOWN else f"{words[:_LONGEST_SHOWN]}..."


def wrong_kind(name: str, value: object, wanted: str) -> InputError:
    return InputError(f"{name} is {shown(value)}, but must be {wanted}.")


def iso_date(text: str) -> date | None:
    """The date in `2031-06-30`, with or without a time of day; None for any other text."""
    with suppress(ValueError):
        return datetime.fromisoformat(text.strip()).date()
    return None


def _number_in(text: str) -> float | None:
    """The keys of a curve that was read from JSON are text, such as `"5"`."""
    with suppress(ValueError):
        return float(text)
    return None


def as_number(name: str, value: Any, wanted: str = "a number") -> float:
    number = _number_in(value) if isinstance(value, str) else plain(value)
    if not isinstance(number, Real) or isinstance(number, bool):
        raise wrong_kind(name, value, wanted)
    return float(number)


def as_date(name: str, value: Any) -> date:
    day = iso_date(value) if isinstance(value, str) else plain(value)
    if not isinstance(day, date):
        raise wrong_kind(name, value, "a date, or text such as 2031-06-30")
    return day


def as_years(name: str, value: Any, wanted: str = "a number of years, or a tenor such as 6M or 5Y") -> float:
    tenor = years_in(value) if isinstance(value, str) else None
    return tenor or as_number(name, value, wanted)


def as_when(name: str, value: Any) -> date | float:
    if type(value) in (float, date):
        return value  # type: ignore[no-any-return]
    if isinstance(day := iso_date(value) if isinstance(value, str) else plain(value), date):
        return day
    return as_years(name, value, "a number of years, a tenor such as 5Y, or a date such as 2031-06-30")


def as_objects(values: Any) -> Any:
    """One value or many as an array of objects, of the same shape. NumPy alone would turn some dates into integers."""
    if isinstance(values, np.ndarray | np.generic) and values.dtype.kind in "mM":
        return np.array([plain(each) for each in values.flat], object).reshape(values.shape)
    return np.asarray(values, dtype=object)


def curve_points(name: str, curve: Any) -> list[tuple[Any, Any]]:
    """The pairs of tenor and value in a dict, a Series, a DataFrame or a sequence of pairs. Neither is read yet.

    A DataFrame has its tenors in the first of two columns, or in its index. A blank in a Series is left out.
    """
    if isinstance(curve, Mapping):
        return list(curve.items())
    if is_frame(curve):
        curve = curve.set_index(curve.columns[0]) if curve.shape[1] == 2 else curve
        if curve.shape[1] != 1:
            raise InputError(f"{name} has {curve.shape[1]} columns, but must have two: tenors, and then their values.")
        curve = curve.iloc[:, 0]
    if is_series(curve):
        return list(curve.dropna().items())
    try:
        return [(tenor, value) for tenor, value in (curve.items() if hasattr(curve, "items") else curve)]
    except (TypeError, ValueError):
        raise wrong_kind(name, curve, "values by tenor, such as {'5Y': 0.02}") from None


def is_dated(index: Any) -> bool:
    """Whether a pandas index holds dates."""
    return index.inferred_type in ("datetime64", "datetime", "date")


def in_date_order(table: Any) -> Any:
    """A Series or a DataFrame, oldest first if it is indexed by date."""
    return table.sort_index(kind="stable") if is_dated(table.index) else table
