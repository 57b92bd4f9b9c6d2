"""A bond, a market and a model: the way in to every pricer, and the check on what comes out."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_coco.contracts.schedule import Schedule
from xl_coco.contracts.terms import Terms
from xl_coco.errors import InputError
from xl_coco.inputs import Field, fields_of
from xl_coco.labelled import instance_of
from xl_coco.market.snapshot import Market
from xl_coco.pricing.model import Model
from xl_coco.pricing.projection import Flows, Valuation
from xl_coco.python_values import wrong_kind


@dataclass(frozen=True, slots=True)
class Case:
    """A bond, a market and a model, which together have a price.

    Prices are per 100 of face, for payment on the settlement date.
    """

    terms: Terms
    market: Market
    model: Model

    def __post_init__(self) -> None:
        if not (isinstance(self.terms, Terms) and isinstance(self.market, Market) and isinstance(self.model, Model)):
            for part, kind in (("terms", Terms), ("market", Market)):
                object.__setattr__(self, part, instance_of(kind, part, getattr(self, part)))
            if not isinstance(self.model, Model):
                wanted = "a model with its parameters, such as IntensityModel(intensity=0.03), or the `model` of a fit"
                raise wrong_kind("model", self.model, wanted)
        if self.terms.loss_absorption not in self.model.prices:
            offered = ", ".join(sorted(kind.value for kind in self.model.prices))
            raise InputError(
                f"The {self.model.name} model cannot price loss_absorption "
                f"'{self.terms.loss_absorption.value}'. It prices: {offered}."
            )
        object.__setattr__(self, "model", self.model.in_market(self.market))

    def schedule(self) -> Schedule:
        """The dates and amounts of the payments that the model values."""
        return self.model.schedule(self.terms, self.market)

    def price(self) -> float:
        """The clean price."""
        return self.price_on(self.schedule())

    def price_on(self, bond: Schedule) -> float:
        """The same, for a caller that has this case's schedule already."""
        price = self._finite("price", self.model.price(bond, self.market))
        if not bond.settlement_time:
            return price
        accrued = 0.0 if self.model.is_triggered(self.terms, self.market) else bond.accrued
        return (price + accrued) * self.carry(bond) - accrued

    def value(self) -> Valuation:
        """The price with its parts, the trigger probability and the model's own figures."""
        bond = self.schedule()
        value = self.model.value(bond, self.market)
        for label, figure in value.details().items():
            self._finite(label, figure or 0.0)
        parts = {part: self.carry(bond) * getattr(value, part) for part in ("coupons", "principal", "conversion_value")}
        return dataclasses.replace(value, **parts)

    def flows(self) -> tuple[Schedule, Flows]:
        """The schedule, and for each of its dates the probabilities and the present value."""
        bond = self.schedule()
        flows = self.model.flows(bond, self.market)
        self._finite("cash flows", float(np.sum([flows.paid, flows.repaid, flows.triggered, flows.present_value])))
        return bond, dataclasses.replace(flows, present_value=flows.present_value * self.carry(bond))

    def carry(self, bond: Schedule) -> float:
        """What turns a value on the valuation date into one at settlement."""
        return math.exp(-self.market.curve.log_discount(bond.settlement_time))

    def input(self, label: str) -> Any:
        """The value of one input, whether it belongs to the bond, the market or the model."""
        return getattr(getattr(self, self._holder(label)), label)

    def has_input(self, label: str) -> bool:
        """Whether the label applies here and has a value."""
        return any(
            label in fields_of(part.__class__) and getattr(part, label) is not None
            for part in (self.model, self.market, self.terms)
        )

    def field(self, label: str) -> Field:
        """The declaration of one input, with its range and its meaning."""
        return fields_of(getattr(self, self._holder(label)).__class__)[label]

    def with_inputs(self, **inputs: Any) -> "Case":
        """The same case with these inputs changed, wherever each belongs."""
        changes: dict[str, dict[str, Any]] = {}
        for label, value in inputs.items():
            changes.setdefault(self._holder(label), {})[label] = value
        parts = {part: dataclasses.replace(getattr(self, part), **changed) for part, changed in changes.items()}
        return dataclasses.replace(self, **parts)

    def _holder(self, label: str) -> str:
        for part in ("model", "market", "terms"):
            if label in fields_of(getattr(self, part).__class__):
                return part
        raise InputError(f"{label} is not an input of the bond, the market or the {self.model.name} model.")

    def _finite(self, label: str, figure: float) -> float:
        if not math.isfinite(figure):
            raise InputError(f"These inputs are too extreme for the {self.model.name} model to give its {label}.")
        return float(figure)
