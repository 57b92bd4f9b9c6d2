"""Bracketed root finders for kernels: with a known slope, without one, and for a function that may have no root.

Each takes a kernel or a subroutine, which it calls as `function(x, *arguments)`.
"""

import math
from collections.abc import Callable
from typing import Any

from xl_coco.numerics.subroutine import subroutine

MAX_STEPS = 200
_EXACT = 1e-12
_SCAN_POINTS = 8
_GOLDEN = (3 - math.sqrt(5)) / 2
_Function = Callable[..., float]


@subroutine
def newton_step(x: float, value: float, slope: float, low: float, high: float) -> tuple[float, float, float]:
    """For a rising function: the next point, which is the middle if Newton's is outside, and the narrowed bracket."""
    low, high = (x, high) if value < 0 else (low, x)
    step = x - value / slope
    return step if low <= step <= high and 0 < slope < math.inf else (low + high) / 2, low, high


@subroutine
def newton(
    function: Callable[..., tuple[float, float]], arguments: Any, x: float, low: float, high: float, tolerance: float
) -> tuple[float, float]:
    """Solve a rising function that returns its value and slope. Also gives the last value, to show a missing root.

    The last step is taken from a value within `tolerance`, which leaves an error of about the square of that.
    """
    for _ in range(MAX_STEPS):
        value, slope = function(x, *arguments)
        step, low, high = newton_step(x, value, slope, low, high)
        if (abs(value) < tolerance and step == x - value / slope) or high - low <= 1e-14 * max(abs(x), 1.0):
            return step, value
        x = step if step != x else (low + high) / 2
    return math.nan, math.nan


@subroutine
def chandrupatla(function: _Function, arguments: Any, a: float, at_a: float, b: float, at_b: float) -> float:
    """The root between two points whose values differ in sign: inverse quadratic steps where safe, else bisection."""
    c, at_c = a, at_a  # a is the newest point, b has the other sign, and c was dropped last.
    for _ in range(MAX_STEPS):
        if not (abs(at_a) > _EXACT and abs(a - b) > _EXACT):
            break
        along, rise, share = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b), 0.5
        if rise**2 < along and (1 - rise) ** 2 < 1 - along:
            share = at_a / (at_b - at_a) * at_c / (at_b - at_c)
            share += (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b)
        margin = min(_EXACT / (2 * abs(b - a)), 0.5)
        x = a + min(max(share, margin), 1 - margin) * (b - a)
        value = function(x, *arguments)
        if (value < 0) != (at_a < 0):
            a, at_a, b, at_b = b, at_b, a, at_a
        a, at_a, c, at_c = x, value, a, at_a
    return a


@subroutine
def nearest_to_zero(gap: _Function, arguments: Any, low: float, high: float, tie: float) -> tuple[float, float]:
    """The lowest root, or else by golden section the point of least gap; and the gap's size there.

    Of two gaps that differ by less than `tie`, the one at the higher point wins.
    """
    step, last, at_last = (high - low) / _SCAN_POINTS, low, gap(low, *arguments)
    best, least = low, abs(at_last)
    for point in range(1, _SCAN_POINTS + 1):
        x = high if point == _SCAN_POINTS else low + point * step
        value = gap(x, *arguments)
        if (value < 0) != (at_last < 0):
            return chandrupatla(gap, arguments, last, at_last, x, value), 0.0
        if abs(value) < least + tie:
            best, least = x, abs(value)
        last, at_last = x, value
    left, right = max(best - step, low), min(best + step, high)
    while right - left > 1e-7 * step:
        x = best + _GOLDEN * (right - best if right - best > best - left else left - best)
        at_bound = best in (low, high)
        if at_bound:  # A point just inside the bound shows whether it binds.
            x = best + (x - best) * 1e-4
        size = abs(gap(x, *arguments))
        if size < least + (tie if x > best else 0.0):
            left, right = (best, right) if x > best else (left, best)
            best, least = x, size
        elif at_bound:
            break
        else:
            left, right = (left, x) if x > best else (x, right)
    return best, least
