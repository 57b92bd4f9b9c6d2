"""The days of a call window, as the AT1P model sees them.

The model observes a noisy CET1 ratio 252 times a year, and once more on any date of a schedule that falls between
those. Listing every calendar day would add observations, and with them triggers. So the call days that are listed
are the observations themselves, evenly spaced between the window's own dates.
"""

import numpy as np

from xl_coco.contracts.dates import DAYS_A_YEAR, OBSERVATIONS_A_YEAR
from xl_coco.contracts.schedule import CALL_SPACING, Schedule, at_dates
from xl_coco.numerics.kernel import Floats


def with_a_call_at_each_observation(bond: Schedule) -> Schedule:
    """`bond` lists no grid of days. After decades only every second observation is a call, then every fourth."""
    if not bond.callable_daily.any():
        return bond
    gaps = np.diff(bond.times, prepend=0.0) * bond.callable_daily
    observations = np.maximum(np.rint(OBSERVATIONS_A_YEAR * gaps), 1).astype(np.int64)
    callable_days = DAYS_A_YEAR * (gaps.cumsum() - gaps)
    strides = 2 ** np.log2(np.maximum(CALL_SPACING * callable_days, 1.0)).astype(np.int64)
    counts = -(-observations // strides)
    # Each of the bond's dates becomes `counts` dates, of which it is the last.
    own_dates, source = counts.cumsum() - 1, np.repeat(np.arange(len(counts)), counts)
    dates_before_own = own_dates[source] - np.arange(len(source))
    is_own, part_to_go = dates_before_own == 0, dates_before_own * strides[source] / observations[source]

    def between(before: Floats, after: Floats) -> Floats:
        return np.asarray(after[source] - part_to_go * (after[source] - before[source - 1]))

    accrued = np.append(bond.redemptions[:-1] - bond.terms.call_price, 0.0)  # the last date pays it as a coupon
    at_a_call = bond.terms.call_price + between(accrued, accrued + bond.coupons)
    return at_dates(
        bond,
        source,
        times=between(bond.times, bond.times),
        coupons=bond.coupons[source] * is_own,
        redemptions=np.where(is_own, bond.redemptions[source], at_a_call),
        is_call=bond.is_call[source] | ~is_own,
        days=None if bond.days is None else np.rint(between(bond.days, bond.days)),
        accrual_times=between(bond.accrual_times, bond.accrual_times),
        is_coupon_date=bond.is_coupon_date[source] & is_own,
        next_call_end=None if bond.next_call_end is None else int(own_dates[bond.next_call_end]),
    )
