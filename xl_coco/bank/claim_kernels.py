"""Claims on a bank's lognormal assets, as barrier options: Bianchi and Tassinari, section 2 and appendix A.1.

Tested against QuantLib's barrier calls, and the derivatives against differences.
"""

import math
from typing import NamedTuple

import numpy as np

from xl_coco.numerics.first_passage import log_survival, normal_cdf, reflection
from xl_coco.numerics.kernel import Floats, kernel

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class BalanceSheet(NamedTuple):
    total_assets: float
    non_debt: float
    senior: float
    subordinated: float
    coco: float
    rate: float
    years: float
    conversion_share: float


@kernel
def balance_sheet(sheets: Floats, row: int) -> BalanceSheet:
    s = sheets[row]
    return BalanceSheet(s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7])


@kernel
def down_and_out_call(
    assets: float, barrier: float, strike: float, rate: float, vol: float, years: float, with_delta: bool
) -> tuple[float, float]:
    """Its value, and its derivative by the log of assets. The barrier may be on either side of the strike."""
    if assets <= barrier:
        return 0.0, 0.0
    deviation, discount, power = vol * math.sqrt(years), math.exp(-rate * years), 2 * rate / vol**2 - 1
    fall, paying = math.log(barrier / assets), max(barrier, strike)
    direct = (math.log(assets / paying) + (rate - vol**2 / 2) * years) / deviation
    mirrored = direct + 2 * fall / deviation
    held = assets * normal_cdf(direct + deviation)
    log_density, mirrored_up = power * fall - mirrored**2 / 2, mirrored + deviation
    held_mirror = assets * reflection((power + 2) * fall, mirrored_up, (power + 2) * fall - mirrored_up**2 / 2)
    mirror = held_mirror - strike * discount * reflection(power * fall, mirrored, log_density)
    value = max(held - strike * discount * normal_cdf(direct) - mirror, 0.0)
    if not with_delta:
        return value, 0.0
    densities = math.exp(-(direct**2) / 2) + math.exp(min(log_density, 0.0))
    jump = discount * (paying - strike) * densities / (_ROOT_TWO_PI * deviation)
    return value, held + held_mirror + power * mirror + jump


@kernel
def debt_values(sheet: BalanceSheet, vol: float, factor: float) -> tuple[float, float]:
    """The values of the senior and the subordinated debt (eq. 2.7 and 2.8)."""
    assets, non_debt, senior, subordinated, _, rate, years, _ = sheet
    barrier, ranked = factor * non_debt, non_debt + senior
    first = down_and_out_call(assets, barrier, non_debt, rate, vol, years, False)[0]
    second = down_and_out_call(assets, barrier, ranked, rate, vol, years, False)[0]
    third = down_and_out_call(assets, barrier, ranked + subordinated, rate, vol, years, False)[0]
    discount = math.exp(-rate * years)
    return min(max(first - second, 0.0), senior * discount), min(max(second - third, 0.0), subordinated * discount)


@kernel
def _after_trigger(sheet: BalanceSheet, vol: float, factor: float, trigger: float) -> tuple[float, float]:
    """What is left over the other debt where the CoCo was triggered but the bank lived; and its derivative."""
    assets, non_debt, senior, subordinated, _, rate, years, _ = sheet
    strike = non_debt + senior + subordinated
    lived = down_and_out_call(assets, factor * non_debt, strike, rate, vol, years, True)
    untriggered = down_and_out_call(assets, trigger, strike, rate, vol, years, True)
    return max(lived[0] - untriggered[0], 0.0), lived[1] - untriggered[1]


@kernel
def coco_value(sheet: BalanceSheet, vol: float, factor: float, buffer: float) -> float:
    """The CoCo's face value if it is never triggered, plus its share of the bank if it is (eq. 2.16)."""
    assets, non_debt, senior, subordinated, coco, rate, years, share = sheet
    trigger = (1 + buffer) * (non_debt + senior + subordinated + coco)
    repaid = math.exp(log_survival(math.log(assets / trigger), rate - vol**2 / 2, vol, years) - rate * years)
    return coco * repaid + (share * _after_trigger(sheet, vol, factor, trigger)[0] if share else 0.0)


@kernel
def _equity(sheet: BalanceSheet, vol: float, factor: float, buffer: float) -> tuple[float, float]:
    """The value of equity (eq. 2.9 or 2.17), and its derivative by the log of assets."""
    assets, non_debt, senior, subordinated, coco, rate, years, share = sheet
    owed = non_debt + senior + subordinated + coco
    barrier = (1 + buffer) * owed if coco else factor * non_debt
    value, delta = down_and_out_call(assets, barrier, owed, rate, vol, years, True)
    rest, rest_delta = _after_trigger(sheet, vol, factor, barrier)
    return value + (1 - share) * rest, delta + (1 - share) * rest_delta


@kernel
def values(sheets: Floats, vol: Floats, factor: Floats, buffer: Floats) -> Floats:
    """For each row: senior, subordinated, CoCo, equity and equity's derivative. NaN where a buffer is lacking."""
    result = np.full((len(sheets), 5), math.nan)
    for i in range(len(sheets)):
        sheet = balance_sheet(sheets, i)
        result[i, 0], result[i, 1] = debt_values(sheet, vol[i], factor[i])
        if not (sheet.coco and math.isnan(buffer[i])):
            result[i, 2] = coco_value(sheet, vol[i], factor[i], buffer[i]) if sheet.coco else 0.0
            result[i, 3], result[i, 4] = _equity(sheet, vol[i], factor[i], buffer[i])
    return result
