"""A Brownian bridge of unit length and variance that starts at `a` and ends at `b`, above a level at zero."""

import math

from xl_coco.numerics.kernel import kernel
from xl_coco.numerics.random_numbers import Stream, normal, uniform

FAR = 9.0
"""Where a * b is above this, the probability of a touch, exp(-2ab), is below 2e-8 and is taken as none."""


@kernel
def _mills_ratio(x: float) -> float:
    """Boyd's bound, within 1.2% of the normal tail over its density. It only enters small corrections."""
    return math.pi / ((math.pi - 1.0) * x + math.sqrt(x * x + 2.0 * math.pi))


@kernel
def touch(a: float, b: float, bend: float) -> tuple[float, float]:
    """The probability of touching the level, and how much higher the bridge lies on average if it does not.

    The level is raised by `bend` * u * (1 - u) at time u; the probability is right to first order in that.
    """
    return touch_from_terms(*touch_terms(a, b, bend))


@kernel
def touch_terms(a: float, b: float, bend: float) -> tuple[float, float]:
    """Minus the log of that probability, and how much lower a bridge that touches lies. A loop over it vectorises."""
    mills = _mills_ratio(a + b)
    is_far = a * b * (1.0 - max(bend, 0.0) / (a + b)) > FAR
    exponent = math.inf if is_far else 2.0 * a * b * max(1.0 - bend * mills, 0.01)
    return exponent if min(a, b) > 0.0 else 0.0, a * b * mills


@kernel
def touch_from_terms(exponent: float, drop: float) -> tuple[float, float]:
    if exponent == math.inf:
        return 0.0, 0.0
    probability = math.exp(-exponent)
    # The bridges that touch and those that do not must average to no rise.
    rise = drop * probability / (1.0 - probability if exponent > 1e-6 else exponent)
    return probability, rise if exponent else 0.0


@kernel
def rise_before_touch(a: float) -> float:
    """How far above its chord a bridge lies on average, if it first touches the level at its very end."""
    return 0.5 * _mills_ratio(a)


@kernel
def first_touch(a: float, b: float, stream: Stream) -> float:
    """When a bridge that touches first does so. `b` may be on either side.

    u / (1 - u) is inverse Gaussian. This is Michael, Schucany and Haas's draw, in a form that allows b = 0.
    """
    product, half_square = abs(a * b), 0.5 * normal(stream, 0) ** 2
    root = product + half_square + math.sqrt(half_square * (half_square + 2.0 * product))
    if uniform(stream, 1) * (root + product) <= root:
        return a * a / (a * a + root)
    return root / (root + b * b)
