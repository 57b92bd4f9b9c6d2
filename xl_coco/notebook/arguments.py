"""The arguments of a public function, turned into what its annotations ask for; or refused with the cause."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from enum import EnumType
from functools import cache, partial
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import numpy as np

from xl_coco.alignment import aligned_if_possible
from xl_coco.errors import InputError
from xl_coco.inputs import ByTenor, fields_of
from xl_coco.labelled import instance_of, instances_of, named_values
from xl_coco.market.snapshot import Market
from xl_coco.notebook.books import cases_in, markets_in, model_class_of, one_case, scenarios_in
from xl_coco.pricing.calibration.spreads import HasSurvival
from xl_coco.pricing.case import Case
from xl_coco.python_values import (
    as_date,
    as_number,
    as_objects,
    as_when,
    as_years,
    in_date_order,
    is_frame,
    is_series,
    plain,
    wrong_kind,
)

_Reader = Callable[[str, Any], Any]
"""Takes an argument's name and its value."""

_UNIONS: tuple[Any, ...] = (Union, UnionType)
_IN_YEARS = ("years", "tenor")
_ONE_FOR_EACH_BANK = ("market_caps", "liabilities", "cet1_ratios")


def read_arguments(function: Callable[..., Any], given: dict[str, Any]) -> dict[str, Any]:
    readers = _readers(function)
    read = {name: readers[name](name, value) if name in readers else value for name, value in given.items()}
    beside = [name for name in _ONE_FOR_EACH_BANK if is_series(read.get(name))]
    for name in beside[1:]:
        read[name] = aligned_if_possible(name, read[name], read[beside[0]].index, beside[0])
    return read


@cache
def _readers(function: Callable[..., Any]) -> dict[str, _Reader]:
    readers = {}
    for name, hint in function.__annotations__.items():
        kinds = get_args(hint) if get_origin(hint) in _UNIONS else (hint,)
        if reader := _BY_NAME.get(name) or _reader_for(name, kinds):
            readers[name] = partial(_unless_blank, reader) if NoneType in kinds else reader
    return readers


def _reader_for(name: str, kinds: tuple[Any, ...]) -> _Reader | None:
    first = kinds[0]
    if ByTenor in kinds:
        return _flat_or_curve
    if date in kinds:
        return as_when if float in kinds else partial(_unless_blank, as_date)
    if first in (float, int):
        return as_years if name in _IN_YEARS else _number
    if first is str:
        return _text
    if isinstance(first, EnumType):
        return lambda name, value: value if isinstance(value, first) else _text(name, value)
    if first is HasSurvival:
        return _model
    if first is Case:
        return one_case
    if _is_declared(first):
        return partial(instance_of, first)
    if get_origin(first) is Mapping:
        return _mapping
    if get_origin(first) in (Sequence, Iterable):
        (item,) = get_args(first)
        if Case in get_args(item):
            return cases_in
        if Market in get_args(item):
            return markets_in
        if item is str:
            return _texts
        return partial(instances_of, item) if _is_declared(item) else _items
    return None


def _is_declared(kind: Any) -> bool:
    return isinstance(kind, type) and dataclasses.is_dataclass(kind) and bool(fields_of(kind))


def _unless_blank(reader: _Reader, name: str, value: Any) -> Any:
    return None if plain(value) is None else reader(name, value)


def _flat_or_curve(name: str, value: Any) -> float | ByTenor:
    if isinstance(value, ByTenor):
        return value
    is_curve = isinstance(plain(value), Iterable) and not isinstance(value, str)
    return ByTenor.of(value, name) if is_curve else as_number(name, value)


def _number(name: str, value: Any) -> float:
    number = as_number(name, value)
    if not math.isfinite(number):
        raise InputError(f"{name} is {number}, but must be a finite number.")
    return number


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise wrong_kind(name, value, "text")
    return value


def _texts(name: str, value: Any) -> str | list[str]:
    return value if isinstance(value, str) else [_text(f"An item of {name}", each) for each in _items(name, value)]


def _items(name: str, value: Any) -> list[Any]:
    if isinstance(value, str) or is_frame(value) or not isinstance(plain(value), Iterable):
        raise wrong_kind(name, value, "a list, an array or a Series")
    return list(value)


def _mapping(name: str, value: Any) -> Mapping[str, Any]:
    if is_series(value):
        return named_values(value.items())
    if not isinstance(value, Mapping):
        raise wrong_kind(name, value, "a dict or a Series")
    return value


def _time_series(name: str, value: Any) -> Any:
    """The series to test: a history's DataFrame gives its `fit_error`. Blanks are passed over, as in a sheet."""
    if is_frame(value):
        if value.shape[1] != 1 and "fit_error" not in value.columns:
            raise InputError(f"{name} must have one column, or a column named fit_error.")
        value = value.iloc[:, 0] if value.shape[1] == 1 else value["fit_error"]
    return in_date_order(value).dropna() if is_series(value) else value


def _tenors(name: str, value: Any) -> list[float]:
    tenors = [value] if isinstance(plain(value), str | float | int) else _items(name, value)
    return [as_years("A tenor", each) for each in tenors]


def _numbers(name: str, value: Any) -> Any:
    """NaN stays, and gives NaN."""
    values = as_objects(value)
    return np.array([as_number(name, each) for each in values.flat]).reshape(values.shape)[()]


def _function(name: str, value: Any) -> Any:
    if not callable(value):
        raise wrong_kind(name, value, "a function")
    return value


def _case_maker(name: str, value: Any) -> Callable[..., Case]:
    make = _function(name, value)
    return lambda *scenario: one_case(f"What {name} returns", make(*scenario))


def _model(name: str, value: Any) -> Any:
    if isinstance(value, type) or not hasattr(value, "survival_curve"):
        raise wrong_kind(name, value, "a model with its parameters, such as a fit's `model`")
    return value


_BY_NAME: dict[str, _Reader] = {
    "model_class": model_class_of,
    "scenarios": scenarios_in,
    "series": _time_series,
    "tenors": _tenors,
    "case_at": _case_maker,
    "function": _function,
    **dict.fromkeys(("equity_share", "intercept", "slope"), _numbers),
}
"""For the arguments whose annotations do not say enough."""
