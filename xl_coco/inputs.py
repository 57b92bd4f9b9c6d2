"""How an input is declared: `name: Annotated[type, QUANTITY, "help"] = default` on a `Declared` dataclass.

That one line gives the range check, the worksheet label, the way its cell is read and its entry in the manual.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import cache
from numbers import Real
from typing import Annotated, Any, Self, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from xl_coco.errors import InputError
from xl_coco.python_values import (
    as_number,
    as_objects,
    as_years,
    curve_points,
    is_frame,
    is_series,
    iso_date,
    plain,
    shown,
)
from xl_coco.text import key, listed, years_in

_Value = TypeVar("_Value")
_Function = TypeVar("_Function")

MAX_YEARS = 200.0
FIRST_DATE, LAST_DATE = date(1900, 3, 1), date(2400, 1, 1)
_NOT_NUMBERS = (bool, np.timedelta64)

When = date | float
"""A date, or a number of years."""


@dataclass(frozen=True, slots=True)
class Quantity:
    """A kind of number, and the range in which it means something."""

    low: float
    high: float
    low_excluded: bool = False
    max_without_unit: float | None = None
    """Set on fractions (6% is 0.06): a cell above it with no unit was meant in percent or basis points."""
    max_fraction: float = 0.0
    """A number up to this under a `(%)` or `(bp)` label was a fraction already."""
    whole: bool = False
    years: bool = False
    """Whether it is a length of time, so that `6M` means 0.5."""

    def within(self, low: float, high: float, *, low_excluded: bool = False) -> Self:
        return dataclasses.replace(self, low=low, high=high, low_excluded=low_excluded)

    def lowest(self, size: float = 1.0) -> float:
        """`low`; or if that is excluded, a millionth of a usual `size` above it."""
        return self.low + self.low_excluded * 1e-6 * size

    def admits(self, values: Any) -> Any:
        """Whether a number, or each of an array, is in range. NaN never is."""
        inside = (values > self.low if self.low_excluded else values >= self.low) & (values <= self.high)
        return inside & (np.floor(values) == values) if self.whole else inside

    def show(self, value: float) -> str:
        return f"{value:.10g}" if self.max_without_unit is None else f"{100 * value:.10g}%"

    def describe(self) -> str:
        kind = "a whole number " if self.whole else ""
        if self.low_excluded:
            return f"{kind}above {self.show(self.low)} and at most {self.show(self.high)}"
        return f"{kind}from {self.show(self.low)} to {self.show(self.high)}"

    def check(self, name: str, value: float) -> float:
        if not isinstance(value, float | int):
            if isinstance(value, str):
                raise InputError(f"{name} is the text {shown(value)}, but must be a number.")
            value = as_number(name, value)
        if not self.admits(value):
            raise InputError(f"{name} is {self.show(value)}, but must be {self.describe()}.")
        return value

    def check_all(self, name: str, values: Any) -> NDArray[np.float64]:
        try:
            numbers = np.asarray(values)
        except ValueError:
            raise InputError(f"{name} has rows of different lengths.") from None
        if numbers.dtype.kind not in "fiub":
            read, objects = as_years if self.years else as_number, as_objects(values)
            numbers = np.array([read(name, each) for each in objects.flat]).reshape(objects.shape)
        numbers = numbers.astype(np.float64, copy=False)
        for outside in numbers[~self.admits(numbers)].flat:
            self.check(name, outside)
        return numbers


RATE = Quantity(-0.5, 2.0, max_without_unit=0.4999)
MARGIN = dataclasses.replace(RATE, max_fraction=0.1)
"""A rate that, unlike the risk-free one, is zero or else well above 0.1%."""
COUPON = Quantity(0.0, 10.0, max_without_unit=0.4999, max_fraction=0.2)
# 30,000bp is just above the widest spread in Bianchi and Tassinari's data.
SPREAD = Quantity(0.0, 100.0, max_without_unit=3.0, max_fraction=0.1)
VOLATILITY = Quantity(1e-5, 10.0, max_without_unit=5.0)
SHARE_VOL = dataclasses.replace(VOLATILITY, max_fraction=1.0)
CAPITAL_RATIO = Quantity(0.0, 1.0, low_excluded=True, max_without_unit=0.9999, max_fraction=0.5)
PROPORTION = Quantity(0.0, 1.0, max_without_unit=1.0, max_fraction=1.0)
CORRELATION = Quantity(-1.0, 1.0, max_without_unit=1.0, max_fraction=1.0)
POSITIVE = Quantity(0.0, 1e18, low_excluded=True)
AMOUNT = Quantity(0.0, 1e18)
NUMBER = Quantity(-1e18, 1e18)
YEARS = Quantity(0.0, MAX_YEARS, low_excluded=True, years=True)


def tenor_name(years: When) -> str:
    """`5Y`, `6M`, `10D`: as a desk writes it. A date that stands for a tenor is written as the date."""
    if isinstance(years, date):
        return str(years)
    for unit, per_year in (("Y", 1), ("M", 12), ("D", 365)):
        if round(years * per_year) and abs(years * per_year - round(years * per_year)) < 1e-9:
            return f"{round(years * per_year)}{unit}"
    return f"{years:.10g}Y"


@dataclass(frozen=True, slots=True)
class ByTenor:
    """Values by tenor in years, shortest first. As labels: `rate 2Y`, `rate 5Y`..."""

    tenors: tuple[float, ...]
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        if not self.tenors or len(self.tenors) != len(self.values):
            raise InputError("A curve needs at least one tenor, and one value for each.")
        for shorter, longer in zip((0.0, *self.tenors), self.tenors, strict=False):
            if not shorter < YEARS.check("A tenor", longer):
                raise InputError(f"Tenors must rise, but {tenor_name(longer)} follows {tenor_name(shorter)}.")

    @classmethod
    def of(cls, points: Mapping[Any, float] | Iterable[tuple[Any, float]], name: str = "the curve") -> Self:
        """From a dict, a Series, a DataFrame or pairs, in any order. A tenor is years, or text such as `6M`."""
        ordered = sorted(
            (
                tenor if type(tenor) is float else as_years(f"A tenor of {name}", tenor),
                value if type(value) is float else as_number(f"The value of {name} at {tenor}", value),
            )
            for tenor, value in curve_points(name, points)
        )
        return cls(tuple(tenor for tenor, _ in ordered), tuple(value for _, value in ordered))

    def items(self) -> Iterable[tuple[float, float]]:
        """Each tenor in years, with its value."""
        return zip(self.tenors, self.values, strict=True)


def as_curve(given: float | ByTenor) -> ByTenor:
    """One number is a curve with a single tenor, which is flat."""
    return given if isinstance(given, ByTenor) else ByTenor((1.0,), (given,))


def each_value(given: float | ByTenor, change: Callable[[float], float]) -> float | ByTenor:
    """A number, or every value of a curve, after this change."""
    return ByTenor(given.tenors, tuple(map(change, given.values))) if isinstance(given, ByTenor) else change(given)


@dataclass(frozen=True, slots=True)
class Except:
    """In a declaration: a choice that the input's type has, but that means nothing here."""

    choice: Enum


@dataclass(frozen=True, slots=True, eq=False)
class Field:
    """One declared input."""

    name: str
    types: tuple[type, ...]
    quantity: Quantity | None
    help: str
    required: bool
    default: Any
    excluded: frozenset[Enum] = frozenset()

    @property
    def choices(self) -> list[Enum]:
        return [each for kind in self.types if issubclass(kind, Enum) for each in kind if each not in self.excluded]

    def checked(self, value: Any) -> Any:
        """The value in its one canonical form, so that equal inputs compare equal; or a refusal."""
        if self.quantity is not None and type(value) is not date:
            if isinstance(value, Real) and not isinstance(value, _NOT_NUMBERS) and {float, int} & set(self.types):
                number = self.quantity.check(self.name, float(value))
                return int(number) if self.quantity.whole else number + 0.0
            if ByTenor in self.types and type(value) is not ByTenor and _may_be_curve(value):
                value = ByTenor.of(value, self.name)
            if isinstance(value, ByTenor):
                for tenor, number in value.items():
                    if not (type(number) is float and self.quantity.admits(number)):
                        self.quantity.check(f"{self.name} {tenor_name(tenor)}", number)
        if type(value) is date and not FIRST_DATE <= value <= LAST_DATE:
            raise InputError(f"{self.name} is {value}, but must be from {FIRST_DATE} to {LAST_DATE}.")
        if isinstance(value, Enum) and value in self.excluded:
            value = value.value
        if type(value) in self.types:
            return value
        if isinstance(value, str | Real) and (same := [choice for choice in self.choices if choice.value == value]):
            return same[0]
        if (meant := self._meaning(value)) is not value:
            return self.checked(meant)
        if value is None:
            raise InputError(f"{self.name} is missing.")
        hint = " Write a date as in 2031-06-30." if isinstance(value, str) and date in self.types else ""
        raise InputError(f"{self.name} is {shown(value)}, but must be {self.describe()}.{hint}")

    def _meaning(self, value: Any) -> Any:
        """What text, or a value from NumPy or pandas, stands for here. Anything else is given back as it is."""
        if type(value) is not str:
            return plain(value)
        if date in self.types and (day := iso_date(value)):
            return day
        if years := years_in(value):
            if self.quantity is not None and self.quantity.years:
                return years
            if self.name == "frequency":
                return round(1 / years, 9)
        return next((each for each in self.choices if key(value) in (key(each.name), key(str(each.value)))), value)

    def describe(self) -> str:
        number = "years" if self.quantity is not None and self.quantity.years else "a number"
        words = {float: number, int: "a whole number", date: "a date", str: "text", ByTenor: "values by tenor"}
        forms: list[str] = []
        for kind in self.types:
            if issubclass(kind, Enum):
                forms += (f"`{choice.value}`" for choice in kind if choice not in self.excluded)
            elif kind is not type(None):
                forms.append(words.get(kind, kind.__name__))
        return listed(forms, "or")


def _may_be_curve(value: object) -> bool:
    return isinstance(value, Mapping | list | tuple) or is_series(value) or is_frame(value)


def _once_a_class(function: _Function) -> _Function:
    """`functools.cache`, for which mypy does not believe that a dataclass's type can be hashed."""
    return cast(_Function, cache(cast(Any, function)))


@_once_a_class
def fields_of(owner: type) -> Mapping[str, Field]:
    """The declared inputs of a dataclass, in order."""
    hints = get_type_hints(owner, include_extras=True)
    declared = {}
    for field in dataclasses.fields(owner):
        if get_origin(hints[field.name]) is Annotated:
            kind, *notes = get_args(hints[field.name])
            required = field.default is dataclasses.MISSING
            declared[field.name] = Field(
                name=field.name,
                types=get_args(kind) or (kind,),
                quantity=next((note for note in notes if isinstance(note, Quantity)), None),
                help=next(note for note in notes if isinstance(note, str)),
                required=required,
                default=None if required else field.default,
                excluded=frozenset(note.choice for note in notes if isinstance(note, Except)),
            )
    return declared


@_once_a_class
def _plain_ranges(owner: type) -> tuple[tuple[str, Any, float, float, Field], ...]:
    """For each field, its default and the open range of floats that need no closer look."""
    ranges = []
    for name, field in fields_of(owner).items():
        limits = field.quantity if field.quantity and float in field.types else Quantity(math.inf, math.inf)
        ranges.append((name, dataclasses.MISSING if field.required else field.default, limits.low, limits.high, field))
    return tuple(ranges)


class Declared:
    """A dataclass of inputs. Each is held to its declaration when an instance is made."""

    __slots__ = ()

    def __post_init__(self) -> None:
        for name, default, low, high, field in _plain_ranges(self.__class__):
            value = getattr(self, name)
            if value is not default and not (type(value) is float and low < value < high and value):
                object.__setattr__(self, name, field.checked(value))


def needed(value: _Value | None, name: str, by: str) -> _Value:
    """An input that is optional in general, but not here."""
    if value is None:
        raise InputError(f"{name} is missing or blank, and {by} needs it.")
    return value
