"""The first time that a lognormal price falls to a barrier, when it grows at a curve's forward rates.

The log of price over barrier follows dx = (r(t) + growth) dt + vol dW, and is absorbed at zero. The forward rate r(t)
is flat between the curve's knots. Within one such stretch `first_passage` gives every figure in closed form, for each
starting point. At a knot, the density of the paths that have survived is found by the method of images and held at
Gauss-Legendre nodes, which are the starting points of the next stretch. On a flat curve there is one stretch and one
starting point, so the result is the closed form itself. Tested against finite differences.
"""

import math

import numpy as np

from xl_coco.numerics.discounting import Curve, piece_at
from xl_coco.numerics.first_passage import hit_probability, log_survival, paid_at_hit
from xl_coco.numerics.kernel import Floats, kernel

LOG_SURVIVAL, PAID, PAID_WITH_PAYOUT = range(3)
"""The rows of the result, by time: the log of the chance of no hit, and today's value of a payment at a hit so far.
The payment is 1 in the second row. In the third it is 1 grown at the payout yield."""

Process = tuple[float, float, float, bool]
"""log(price / barrier), the payout yield, the volatility, and whether the price earns the forward rate.

A share does. A capital ratio does not, and its payout yield is minus its growth.
"""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_REACH = 6.0
"""Standard deviations on each side of the mean that hold all but 1e-9 of the paths."""
_PANEL_WIDTH = 8.0
"""In standard deviations of the next stretch. Sixteen nodes integrate a normal density over this width to 1e-7."""
_MOST_PANELS = 64
"""Enough for a stretch of a day after four years. A shorter stretch is taken together with the next."""
_SAME_RATE = 1e-12


@kernel
def _stretch_from(start: float, last: float, curve: Curve) -> tuple[float, float]:
    """Where the forward rate next changes, or `last` if it holds until then; and the mean rate up to there."""
    shortest = start * (2 * _REACH / (_PANEL_WIDTH * _MOST_PANELS)) ** 2
    fall, time = 0.0, start
    while time < last:
        _, rate, end = piece_at(curve, time)
        if time > start + shortest and abs(rate - fall / (time - start)) > _SAME_RATE:
            break
        fall, time = fall + rate * (min(end, last) - time), min(end, last)
    return time, fall / (time - start)


@kernel
def _quadrature(low: float, high: float, panels: int) -> tuple[Floats, Floats]:
    """The first panel's nodes crowd towards `low`, since the density has a boundary layer at the barrier."""
    nodes, weights = np.empty(panels * len(_NODES)), np.empty(panels * len(_NODES))
    width = (high - low) / (panels - 0.5)
    for i in range(len(nodes)):
        panel, point = divmod(i, len(_NODES))
        along = (_NODES[point] + 1) / 2
        nodes[i] = low + width * (panel - 0.5 + along if panel else along * along / 2)
        weights[i] = width * _WEIGHTS[point] / 2 * (1.0 if panel else along)
    return nodes, weights


@kernel
def _survivors(starts: Floats, masses: Floats, move: float, variance: float, nodes: Floats, weights: Floats) -> None:
    """Turn the quadrature's weights into the distribution of the paths that survive a stretch."""
    total = 0.0
    for j in range(len(nodes)):
        density = 0.0
        for i in range(len(starts)):
            exponent = (nodes[j] - starts[i] - move) ** 2 / (2 * variance)
            if exponent < 700:
                image = 2 * nodes[j] * starts[i] / variance
                density += masses[i] * math.exp(-exponent) * (1.0 if image > 30 else -math.expm1(-image))
        weights[j] *= density + 1e-300
        total += weights[j]
    for j in range(len(nodes)):
        weights[j] /= total


@kernel
def passage_on_curve(process: Process, times: Floats, curve: Curve, paid_from: int) -> Floats:
    """The rows above. The price must start above the barrier.

    `PAID` is filled from the time numbered `paid_from`. `PAID_WITH_PAYOUT` is filled at the last time, if `PAID` is.
    """
    distance, payout, vol, earns_rate = process
    table, starts, masses = np.zeros((3, len(times))), np.full(1, distance), np.ones(1)
    start = log_alive = log_discount = paid = paid_with_payout = 0.0
    date, mean, highest_mean, weight = 0, distance, distance, 1.0
    end, rate = _stretch_from(start, times[-1], curve)
    while True:
        drift, time = earns_rate * rate - payout - vol * vol / 2, min(times[date], end)
        hit = alive = at_hit = with_payout = 0.0
        for i in range(len(starts)):
            chance = hit_probability(starts[i], drift, vol, time - start)
            hit += masses[i] * chance
            alive += masses[i] * (
                1 - chance if chance < 0.9 else math.exp(log_survival(starts[i], drift, vol, time - start))
            )
            if chance > 1e-16 and paid_from < len(times) and (date >= paid_from or time == end):
                at_hit += masses[i] * paid_at_hit(starts[i], drift, vol, rate, time - start)
                if time == end:
                    with_payout += masses[i] * paid_at_hit(starts[i], drift, vol, rate - payout, time - start)
        survived = math.log1p(-hit) if hit < 0.5 else np.log(alive)
        if alive < 1e-300:  # too few survive to be counted, so take those that start highest
            survived = np.log(masses[-1]) + log_survival(starts[-1], drift, vol, time - start)
        if with_payout:
            paid_with_payout += weight * math.exp(payout * start) * with_payout
        if time == times[date]:
            table[LOG_SURVIVAL, date], table[PAID, date] = log_alive + survived, paid + weight * at_hit
            date += 1
        if date == len(times):
            table[PAID_WITH_PAYOUT, -1] = paid_with_payout
            return table
        if time == end:
            years, deviation = end - start, vol * math.sqrt(end)
            log_alive, log_discount, paid = log_alive + survived, log_discount - rate * years, paid + weight * at_hit
            weight = math.exp(log_alive + log_discount)
            mean, highest_mean = mean + drift * years, max(highest_mean + drift * years, 0.0)
            start, (end, rate) = end, _stretch_from(end, times[-1], curve)
            panels = min(int(2 * _REACH / _PANEL_WIDTH * math.sqrt(start / (end - start))) + 3, _MOST_PANELS)
            low, high = max(mean - _REACH * deviation, 0.0), highest_mean + _REACH * deviation
            nodes, weights = _quadrature(low, high, panels)
            _survivors(starts, masses, drift * years, vol * vol * years, nodes, weights)
            starts, masses = nodes, weights
