"""One bond fitted to its own price."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xl_coco.analytics.fitting.axes import Axis
from xl_coco.analytics.fitting.instruments import QuotedBond
from xl_coco.analytics.fitting.roots import Root, rising_root
from xl_coco.analytics.repricing import Repricer
from xl_coco.errors import InputError
from xl_coco.inputs import RATE
from xl_coco.pricing.case import Case

_CLOSE_ENOUGH, _SPREAD_CLOSE_ENOUGH = 3e-4, 0.02
"""Points. One more step then leaves about a millionth of a point, or for a spread a few hundredths of a basis point."""
_FIRST_STEP = 0.05
_LARGEST_GAP = 0.1
"""A model that misses a price by more than this part of it says too little of the bond's risk."""
_SCANNED_POINTS = 12
_LEAST_SPREAD_SLOPE = 1.0
"""Points for a unit of spread: that of a bond with a few days to run."""


@dataclass(frozen=True, slots=True)
class Implied:
    case: Case
    value: float
    """Of the fitted input."""
    gap: float = 0.0
    """The market's price less the case's. It is zero unless no value of the input meets the market."""
    note: str | None = None


def implied(bond: QuotedBond, axis: Axis, start: float | None = None, slope: float = math.nan) -> Implied:
    """`start` and `slope` are estimates of the root's coordinate, and of the error's slope there.

    If no value of the input gives the price, it is held at the nearest. A spread is not added to close the gap: for a
    bond near its call that spread is so far below zero that the bond, if extended, would have no finite price.
    """
    root = implied_coordinate(bond, axis, start, slope)
    value = axis.value(root.at)
    case = bond.case.with_inputs(**{axis.label: value})
    if root.found:
        return Implied(case, value)
    nearest = case.price_on(bond.schedule)
    reason = f"No {axis.label} gives a price of {bond.price:g}: the nearest is {nearest:.2f}, at {axis.show(root.at)}."
    if abs(bond.price - nearest) > _LARGEST_GAP * bond.price:
        raise InputError(f"{reason} Check the price and the terms, or fit another label.")
    return Implied(case, value, bond.price - nearest, f"{reason} Its risk is taken there, and is only rough.")


def implied_coordinate(bond: QuotedBond, axis: Axis, start: float | None = None, slope: float = math.nan) -> Root:
    """If there is no root, the coordinate that comes nearest. A bond that cannot be priced at all is refused."""
    low, high = axis.limits
    tried: dict[float, float] = {}

    def error(coordinate: float) -> float:
        if coordinate not in tried:
            tried[coordinate] = bond.error_or_nan({axis.label: axis.value(coordinate)})
        return tried[coordinate]

    def search(first: float, slope: float, limits: tuple[float, float]) -> Root:
        sign = math.copysign(1.0, slope)
        return rising_root(lambda at: sign * error(at), (first, sign * error(first)), abs(slope), limits, _CLOSE_ENOUGH)

    first = axis.start if start is None else min(max(start, low), high)
    if math.isnan(error(first)):
        first, slope = axis.start, math.nan
        tried[first] = bond.error({axis.label: axis.first_value})
    if not abs(slope) > 0:
        second = first + (_FIRST_STEP if first + _FIRST_STEP < high else -_FIRST_STEP)
        slope = (error(second) - error(first)) / (second - first)
    if abs(slope) > 0 and (root := search(first, slope, (low, high))).found:
        return root
    # The price may be flat at the start, or may turn back, so look for a change of sign anywhere in the range.
    for coordinate in np.linspace(low, high, _SCANNED_POINTS).tolist():
        error(coordinate)
    priced = sorted(coordinate for coordinate, miss in tried.items() if not math.isnan(miss))
    for left, right in pairwise(priced):
        if error(left) * error(right) < 0:
            root = search(left, (error(right) - error(left)) / (right - left), (left, right))
            if root.found:
                return root
    return Root(min(priced, key=lambda coordinate: abs(error(coordinate))), found=False)


def spread_to_price(bond: Repricer, price: float, slope: float | None) -> float | None:
    """The option-adjusted spread: what must be added to the discounting to give this clean price, if anything does.

    `slope` is an estimate of the fall in price for a unit of spread.
    """

    def shortfall(spread: float) -> float:
        try:
            return price - bond.price_at_spread(spread)
        except InputError:
            return math.nan

    slope = max(-bond.spread_risk()[0] if slope is None else slope, _LEAST_SPREAD_SLOPE)
    root = rising_root(shortfall, (0.0, price - bond.price), slope, (RATE.low, RATE.high), _SPREAD_CLOSE_ENOUGH)
    return root.at if root.found else None
