"""A bond that ends when a lognormal price first touches a barrier.

The log price is a Brownian motion with drift r(t) - payout - vol^2 / 2, absorbed at the barrier. Coupons and principal
are down-and-out digitals, and the trigger's payment is a one-touch option (Alvemar and Ericson, 4.2; Haug's tables).
The drift follows the curve's forward rates: `curve_passage` is the closed form where they are flat.
"""

import math

import numpy as np

from xl_coco.numerics.curve_passage import LOG_SURVIVAL, PAID, PAID_WITH_PAYOUT, Process, passage_on_curve
from xl_coco.numerics.discounting import Curve, log_discount_at
from xl_coco.numerics.first_passage import normal_cdf
from xl_coco.numerics.kernel import Floats, kernel

HIT, COUPONS, PRINCIPAL, CONVERSION = range(4)
"""The rows of the result, by date: the chance of a touch so far, and three present values."""
PRESENT_VALUES = COUPONS
_Payments = tuple[Floats, Floats, float]
"""The times of the payments, their coupons, and the final redemption."""


@kernel
def barrier_bond(
    payments: _Payments, curve: Curve, process: Process, absorption: tuple[float, float, float], by_date: bool
) -> Floats:
    """The rows above. Unless `by_date` is set, all that a touch pays is entered on the last date, which is quicker.

    `absorption` is what is paid at the touch; what the shares are then worth, if they are delivered only on the last
    date; and what is written back up on that date if the price is above the barrier again.
    """
    (times, coupons, redemption), (distance, payout, vol, earns_rate) = payments, process
    at_touch, forward_shares, written_up = absorption
    table = np.zeros((CONVERSION + 1, len(times)))
    end, log_discount = times[-1], log_discount_at(curve, times[-1])
    if distance > 0:
        paid_from = len(times) if not (at_touch or forward_shares) else 0 if by_date else len(times) - 1
        passage, paid = passage_on_curve(process, times, curve, paid_from), 0.0
        for i in range(len(times)):
            table[HIT, i] = max(-math.expm1(passage[LOG_SURVIVAL, i]), table[HIT, i - 1] if i else 0.0)
            table[COUPONS, i] = coupons[i] * math.exp(log_discount_at(curve, times[i])) * (1 - table[HIT, i])
            if i >= paid_from:
                table[CONVERSION, i], paid = at_touch * (passage[PAID, i] - paid), passage[PAID, i]
        # Shares that are delivered at the end earn no payout between the touch and then.
        table[CONVERSION, -1] += forward_shares * math.exp(-payout * end) * passage[PAID_WITH_PAYOUT, -1]
    else:
        table[CONVERSION, 0] = at_touch + forward_shares
        for i in range(len(times)):
            table[HIT, i] = 1.0
    mean = distance - earns_rate * log_discount - (payout + vol * vol / 2) * end
    ends_below = normal_cdf(-mean / (vol * math.sqrt(end)))
    repaid = redemption * (1 - table[HIT, -1]) + written_up * max(table[HIT, -1] - ends_below, 0.0)
    table[PRINCIPAL, -1] = repaid * math.exp(log_discount)
    return table
