"""A bond, a market and a model as the plain numbers that the finite-difference kernels take.

The state x is the log of the CET1 ratio over today's, so it starts at zero. A level that does not apply is -inf.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from xl_coco.numerics.discounting import Curve, log_discount_at
from xl_coco.numerics.kernel import Flags, Floats, kernel
from xl_coco.numerics.subroutine import subroutine


class Problem(NamedTuple):
    """At the trigger, 100 of face pays cash + shares e^Y + capped min(1, e^(Y + cap_shift)) + floored min(1,
    e^(Y + floor_shift)), where Y is the log of the share price over today's.
    """

    drift: float
    """The drift of x where x = 0."""
    reversion: float
    vol: float
    low: float
    high: float
    """The range that x all but never leaves, with no barrier."""
    barrier: float
    """The trigger; or `low`, if that is higher."""
    warning: float
    period: float
    """How long an excursion below `warning` must last to set off the Parisian trigger; zero if there is none."""
    coupon_level: float
    call_level: float
    """Infinite if the bond is never called."""
    share_vol: float
    correlation: float
    dividend_yield: float
    basis: float
    surprise_rate: float
    surprise_recovery: float
    cash: float
    shares: float
    capped: float
    cap_shift: float
    floored: float
    floor_shift: float
    written_down: float
    """The face that a temporary write-down may yet repay."""
    write_up_level: float
    default_level: float
    """Where that face is lost for good; or `low`, if that is higher."""
    refinement: float
    """Divides every step in space, time and frequency."""


class Dates(NamedTuple):
    times: Floats
    coupons: Floats
    redemptions: Floats
    is_call: Flags
    curve: Curve
    edges: Floats
    """Each date's call region is x from its first edge to its second, and from its third to its fourth."""


class Fault(IntEnum):
    NONE = 0
    TOO_MANY_NODES = 1
    TOO_MANY_STEPS = 2
    TOO_MANY_FREQUENCIES = 3


SAME_TIME = 1e-9
"""Times closer than this, in years, count as equal."""
EDGES = 4


@subroutine
def forward_rate(dates: Dates, begin: float, end: float) -> float:
    """The mean continuous rate between two different times, given in either order."""
    at_begin = log_discount_at(dates.curve, begin)
    return (at_begin - log_discount_at(dates.curve, end)) / (end - begin)


@kernel
def threshold_edges(is_call: Flags, level: float) -> Floats:
    edges = np.full((len(is_call), EDGES), math.inf)
    for date in range(len(is_call)):
        if is_call[date]:
            edges[date, 0] = level
    return edges
