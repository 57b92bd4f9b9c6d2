"""The inputs that a fit looks for, and the coordinates in which it looks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from xl_coco.errors import InputError
from xl_coco.inputs import ByTenor, Quantity, fields_of
from xl_coco.market.snapshot import Market
from xl_coco.pricing.case import Case
from xl_coco.pricing.factors import SearchRange
from xl_coco.pricing.model import Model

_USUAL_FRACTION = 0.05
"""The size assumed for a rate or a proportion whose model declares no range. For other numbers it is 1."""
_AT_LIMIT = 1e-5


def labels_to_fit(model_class: type[Model], labels: Sequence[str] | str | None) -> tuple[str, ...]:
    """These labels, checked; or if there are none, the model's own choice."""
    chosen = tuple(dict.fromkeys([labels] if isinstance(labels, str) else labels or model_class.price_fit_labels))
    if not chosen and model_class.credit_input:
        chosen = (model_class.credit_input,)
    numeric = _fittable(model_class)
    if not chosen:
        raise InputError(f"The {model_class.name} model has no usual input to fit. Name one of: {', '.join(numeric)}.")
    for label in chosen:
        if label not in numeric:
            raise InputError(
                f"{label} cannot be fitted under the {model_class.name} model. The labels that can are: "
                f"{', '.join(numeric)}. To find any other input from one price, use COCO_SOLVE."
            )
    return chosen


def _fittable(model_class: type[Model]) -> dict[str, Quantity]:
    """The model's inputs that are plain numbers."""
    fields = (each for each in fields_of(model_class).values() if float in each.types and date not in each.types)
    return {field.name: field.quantity for field in fields if field.quantity is not None}


def search_range(model_class: type[Model], market: Market, label: str, given: float | None = None) -> SearchRange:
    """The model's own, or else all the values that the input may take, around any that was `given`."""
    if declared := model_class.search_ranges(market).get(label):
        return declared
    quantity = _fittable(model_class)[label]
    usual = given or (1.0 if quantity.max_without_unit is None else _USUAL_FRACTION)
    usual = usual if quantity.admits(usual) else (quantity.low + quantity.high) / 2
    return SearchRange(quantity.lowest(abs(usual)), usual, quantity.high)


@dataclass(frozen=True, slots=True)
class Axis:
    """One fitted input. Its coordinate is asinh(value / usual size).

    That is the logarithm for large values, and is linear through zero, which a hazard may reach and a spread may cross.
    """

    label: str
    quantity: Quantity
    range: SearchRange
    first_value: float

    @classmethod
    def of(cls, case: Case, label: str) -> Self:
        """The search starts from the case's own value, unless that is blank or zero."""
        model_class, given = type(case.model), getattr(case.model, label)
        given = given.values[0] if isinstance(given, ByTenor) else given
        limits = search_range(model_class, case.market, label, given)
        first_value = min(max(given or limits.usual, limits.low), limits.high)
        return cls(label, _fittable(model_class)[label], limits, first_value)

    def coordinate(self, value: float) -> float:
        return math.asinh(value / abs(self.range.usual))

    def value(self, coordinate: float) -> float:
        return min(max(abs(self.range.usual) * math.sinh(coordinate), self.range.low), self.range.high)

    @property
    def start(self) -> float:
        return self.coordinate(self.first_value)

    @property
    def limits(self) -> tuple[float, float]:
        return self.coordinate(self.range.low), self.coordinate(self.range.high)

    def bound_reached(self, coordinate: float) -> str | None:
        """In words, if the coordinate is at an end of the range."""
        for side, limit in zip(("lower", "upper"), self.limits, strict=True):
            if abs(coordinate - limit) < _AT_LIMIT:
                return f"{self.label} at its {side} bound"
        return None

    def show(self, coordinate: float) -> str:
        return self.quantity.show(float(f"{self.value(coordinate):.3g}"))


def values_at(axes: Sequence[Axis], point: Sequence[float]) -> dict[str, float]:
    return {axis.label: axis.value(float(coordinate)) for axis, coordinate in zip(axes, point, strict=True)}
