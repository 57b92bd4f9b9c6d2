"""Discount curves, which have flat forward rates between knots, and beyond the last."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_coco.numerics.kernel import Floats, kernel

Curve = tuple[Floats, Floats]
"""A curve as kernels take it: its knots, in years from 0, and the logarithm of its discount factor at each."""


@kernel
def log_discount_at(curve: Curve, time: float) -> float:
    """On a knot `piece_at` can differ in the last bit, which would change the keys of stored simulations."""
    (knots, log_discounts), right = curve, 1
    while right < len(knots) - 1 and knots[right] < time:
        right += 1
    slope = (log_discounts[right] - log_discounts[right - 1]) / (knots[right] - knots[right - 1])
    return float(log_discounts[right - 1] + slope * (time - knots[right - 1]))


@kernel
def piece_at(curve: Curve, time: float) -> tuple[float, float, float]:
    """The curve's logarithm at `time`, the flat rate that follows, and when that rate ends."""
    knots, logs = curve
    left, right = 0, len(knots) - 1
    while right - left > 1:
        middle = (left + right) // 2
        left, right = (middle, right) if knots[middle] <= time else (left, middle)
    rate = (logs[left] - logs[right]) / (knots[right] - knots[left])
    return logs[left] - rate * (time - knots[left]), rate, knots[right] if right < len(knots) - 1 else np.inf


@kernel
def _log_discounts_at(curve: Curve, times: Floats) -> Floats:
    result = np.empty(len(times))
    for i in range(len(times)):
        result[i] = log_discount_at(curve, times[i])
    return result


@kernel
def forward_swap_rate(curve: Curve, start: float, years: float, payments: int) -> float:
    """The par rate of a swap that starts at `start` and pays `payments` times, evenly, over `years`."""
    at_start = log_discount_at(curve, start)
    annuity, discount = 0.0, 1.0
    for payment in range(1, payments + 1):
        discount = np.exp(log_discount_at(curve, start + years * payment / payments) - at_start)
        annuity += discount * years / payments
    return (1 - discount) / annuity


@dataclass(frozen=True, slots=True, eq=False)
class ZeroCurve:
    """Forward rates are flat between knots and beyond the last, as in the ISDA standard model."""

    knots: Floats
    """Years, from 0; at least two."""
    log_discounts: Floats

    @property
    def points(self) -> Curve:
        return self.knots, self.log_discounts

    def log_discount(self, times: Any) -> Any:
        """For a time or an array of times, as are the two below."""
        if isinstance(times, float):
            return log_discount_at(self.points, times)
        array = np.asarray(times, dtype=np.float64)
        return _log_discounts_at(self.points, array.flatten()).reshape(array.shape)[()]

    def discount(self, times: Any, spread: float = 0.0) -> Any:
        """At this continuous spread over the curve."""
        return np.exp(self.log_discount(times) - spread * times if spread else self.log_discount(times))

    def zero_rate(self, times: Any) -> Any:
        """Continuously compounded, to times above zero."""
        return -self.log_discount(times) / times
