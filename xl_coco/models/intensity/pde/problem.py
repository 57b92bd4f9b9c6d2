"""What the engine is given: a hazard process, and a bond's payments as plain arrays."""

import math
from typing import NamedTuple

from xl_coco.numerics.discounting import Curve
from xl_coco.numerics.kernel import Flags, Floats


class Hazard(NamedTuple):
    """The yearly hazard of the bond's loss. Its logarithm is an Ornstein-Uhlenbeck process."""

    today: float
    target: float
    vol: float
    reversion: float


class Problem(NamedTuple):
    """The arrays have an entry for each date of a `Schedule`. Amounts are per 100 of face."""

    times: Floats
    coupons: Floats
    redemptions: Floats
    is_coupon_date: Flags
    is_call: Flags
    """Whether the issuer may choose to call. It is false throughout for a bond that is never called."""
    daily: Flags
    """Whether the issuer may also call on every day since the date before."""
    holiday_delays: Floats
    curve: Curve
    hazard: Hazard
    final_redemption: float = 0.0
    """What is repaid on the last date. `redemptions` holds what a call would pay then, which may differ."""
    cycle: float = 0.0
    """For a bond that goes on for ever, the years after which its dates repeat. Zero if it is repaid at the end."""
    basis: float = 0.0
    paid_at_loss: float = 0.0
    coupon_stop: float = math.inf
    """A coupon is lost if the hazard is above this."""
    call_tolerance: float = 0.0
