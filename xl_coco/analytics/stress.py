"""Stress scenarios, and what each does to one bond."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Annotated

import numpy as np

from xl_coco.analytics.fitting.instruments import issuer_key
from xl_coco.analytics.repricing import Repricer
from xl_coco.contracts.resolved import CallRule
from xl_coco.errors import InputError
from xl_coco.inputs import MARGIN, ByTenor, Declared, Quantity, each_value
from xl_coco.pricing.case import Case

_SHARE_MOVE = Quantity(-1.0, 10.0, low_excluded=True, max_without_unit=1.0, max_fraction=1.0)
_RATIO_MOVE = Quantity(-1.0, 1.0, max_without_unit=0.2, max_fraction=0.1)


class Outcome(Enum):
    """What becomes of the bonds in a scenario."""

    NEVER_CALLED = "never called"
    ALWAYS_CALLED = "always called"
    BAIL_IN = "bail-in"


_CALL_RULES = {Outcome.NEVER_CALLED: CallRule.NEVER, Outcome.ALWAYS_CALLED: CallRule.ALWAYS}


@dataclass(frozen=True, slots=True, kw_only=True)
class Scenario(Declared):
    """Moves that happen at once, today. Scenarios that share a name are applied together, each to its own bonds."""

    name: Annotated[str, "It heads the scenario's column."]
    rates: Annotated[
        float | ByTenor, MARGIN, "Added to every quoted rate. Moves given by tenor are interpolated between tenors."
    ] = 0.0
    spread: Annotated[float, MARGIN, "Added to each bond's own spread. The issuer's call responds."] = 0.0
    share_price: Annotated[float, _SHARE_MOVE, "The fraction by which the share price moves, such as -30%."] = 0.0
    cet1_ratio: Annotated[float, _RATIO_MOVE, "Added to the CET1 ratio."] = 0.0
    outcome: Annotated[Outcome | None, "What becomes of the bonds."] = None
    issuer: Annotated[str | None, "Only this issuer's bonds are moved. Blank: all."] = None
    currency: Annotated[str | None, "Only the bonds in this currency are moved. Blank: all."] = None
    inputs: Mapping[str, float] = field(default_factory=dict)
    """By label, what is added to any other input of the model or the market. It stops at the end of its range."""

    def __post_init__(self) -> None:
        Declared.__post_init__(self)
        object.__setattr__(self, "inputs", dict(self.inputs))

    def applies_to(self, issuer: str | None, currency: str | None) -> bool:
        pairs = (self.issuer, issuer), (self.currency, currency)
        return all(wanted is None or issuer_key(wanted) == issuer_key(actual) for wanted, actual in pairs)

    @property
    def moved_inputs(self) -> dict[str, float]:
        """The moves that some models do not read, by label."""
        moves = {"share_price": self.share_price, "cet1_ratio": self.cet1_ratio, **self.inputs}
        return {label: move for label, move in moves.items() if move}


def profit(bond: Repricer, scenarios: Sequence[Scenario], gap: float = 0.0) -> float:
    """The change in the dirty price per 100 when all of these happen. Nothing is refitted.

    `gap` is the part of the market's price that the model does not explain. It is held, but is lost in a bail-in.
    """
    case = bond.case
    for scenario in scenarios:
        case = _with_rates_moved(case, scenario.rates)
        for label, move in scenario.moved_inputs.items():
            case = _with_input_moved(case, bond, label, move)
    outcomes = [scenario.outcome for scenario in scenarios if scenario.outcome]
    if Outcome.BAIL_IN in outcomes:
        paid = bond.dirty_price if bond.is_triggered else case.model.paid_if_triggered(case.terms, case.market)
        return paid - bond.dirty_price - gap
    if outcomes:
        case = _with_call_rule(case, outcomes[-1])
    spread = sum(scenario.spread for scenario in scenarios)
    if spread and case.model.spread_input:
        case, spread = Repricer(case, bond.schedule, bond.price).with_spread(spread), 0.0
    after = bond if case is bond.case else Repricer(case)
    return after.dirty_price - bond.dirty_price + (after.price_at_spread(spread) - after.price if spread else 0.0)


def responds_to(bond: Repricer, label: str, move: float) -> bool:
    """Whether this move, by itself, changes the bond's price or what a bail-in would pay."""
    case = _with_input_moved(bond.case, bond, label, move)
    if case is bond.case:
        return False
    moved = Repricer(case)
    return moved.price != bond.price or moved.loss_if_triggered() != bond.loss_if_triggered()


def _with_rates_moved(case: Case, move: float | ByTenor) -> Case:
    market = case.market
    if not isinstance(move, ByTenor):
        return dataclasses.replace(case, market=market.with_rates_shifted(move)) if move else case
    if market.swap is None and not isinstance(market.rate, ByTenor):
        raise InputError("Rates are moved by tenor, but the market's rate is flat. Give swap 2Y, swap 5Y and so on.")
    for tenor in market.rate_tenors:
        market = market.with_rates_shifted(float(np.interp(tenor, move.tenors, move.values)), tenor)
    return dataclasses.replace(case, market=market)


def _with_input_moved(case: Case, bond: Repricer, label: str, move: float) -> Case:
    """The case itself if it has no such input."""
    if label == "share_price":
        changes = case.model.share_moved(bond.schedule, case.market, 1 + move)
        return case.with_inputs(**changes) if changes else case
    moved = _shifted_within_range(case, label, move)
    if label == "cet1_ratio" and (before := case.model.cet1_today(case.terms, case.market)):
        # A model with a ratio of its own follows the reported one only if it was calibrated to it.
        own_input = before[0]
        if own_input != label and moved.input(own_input) == case.input(own_input):
            return _shifted_within_range(moved, own_input, move)
    return moved


def _shifted_within_range(case: Case, label: str, move: float) -> Case:
    if not case.has_input(label):
        return case
    value, quantity = case.input(label), case.field(label).quantity
    if quantity is None or not isinstance(value, float | ByTenor):
        raise InputError(f"{label} is not a number, so a scenario cannot move it.")
    low, high = quantity.lowest(), quantity.high
    return case.with_inputs(**{label: each_value(value, lambda each: min(max(each + move, low), high))})


def _with_call_rule(case: Case, outcome: Outcome) -> Case:
    if case.has_input("call_rule"):
        return case.with_inputs(call_rule=_CALL_RULES[outcome])
    if outcome is Outcome.NEVER_CALLED:
        raise InputError(
            f"The {case.model.name} model always calls a bond, so it cannot price one that is never called."
        )
    return case
