"""The AT1P model's noisy CET1 ratio (Ritzema, eq. 3.3.9 and 3.3.10) on a mesh, and when it is observed."""

import math
from typing import NamedTuple

import numpy as np

from xl_coco.contracts.dates import OBSERVATIONS_A_YEAR
from xl_coco.models.at1p.formulas import Bank, equity_share, variance_ahead, variance_to
from xl_coco.models.at1p.lattice.mesh import REACH, SLICES, Mesh, dot, on_edges, part_above, project
from xl_coco.numerics.first_passage import normal_cdf
from xl_coco.numerics.kernel import Floats, Integers, kernel, vector_kernel

NO_TEST = 0.0
"""As a level: every ratio passes, even that of zero."""

_EQUITY_SCALE = 0.005
"""Of assets: equity at a usual trigger is two or three times this."""
_TAIL = 7.0
"""Standard deviations of noise beyond which a test's outcome is certain."""
_NARROW = 0.03
"""A slice that spans fewer standard deviations takes the chance at its middle."""


class Blocks(NamedTuple):
    """Runs of evenly spaced observations over which the ratio's distribution, given x, is taken as fixed."""

    bounds: Floats
    """Today, then each block's last observation."""
    counts: Integers
    dates: Integers
    """The index of the schedule's date that is the block's only observation; else -1."""


class Proxy(NamedTuple):
    """The bank's state on the mesh at one time."""

    ahead: float
    """The variance that equity has to run: all that it depends on."""
    equity: Floats
    """Over assets, at the slices' edges."""
    leverage_term: Floats
    """What leverage takes off the ratio's intercept, at the slices' edges."""
    positive: Floats
    """The part of each slice in which the proxy ratio is above zero."""
    moments: tuple[Floats, Floats, Floats]
    """Three vectors which, summed against masses, give 1, the leverage term and its square over that region."""


@kernel
def _too_long(bank: Bank, start: float, end: float, growth: float) -> bool:
    tenors, vols = bank.tenors, bank.vols
    equity_moves = abs(bank.shape * (variance_ahead(end, tenors, vols) - variance_ahead(start, tenors, vols)))
    variance_grows = variance_to(end, tenors, vols) > (1 + growth) * variance_to(start, tenors, vols)
    return variance_grows or equity_moves > growth * _EQUITY_SCALE


@kernel
def lay_out_blocks(times: Floats, bank: Bank, growth: float) -> Blocks:
    """No block adds more than the fraction `growth` to the time or variance passed, nor moves equity much."""
    bounds, counts, dates = [0.0], [0], [0]
    for date in range(len(times)):
        left = max(round(OBSERVATIONS_A_YEAR * (times[date] - bounds[-1])), 1)
        gap = (times[date] - bounds[-1]) / left
        while left > 1:
            start = bounds[-1]
            count = math.ceil((left - 1) / math.ceil((left - 1) / max(growth * start / gap, 1.0)))
            for tenor in bank.tenors[:-1]:  # end where the volatility changes
                if tenor > start + gap / 2:
                    count = min(count, max(round((tenor - start) / gap), 1))
            while count > 1 and _too_long(bank, start, start + count * gap, growth):
                count = count * 2 // 3
            bounds.append(start + count * gap)
            counts.append(count)
            dates.append(-1)
            left -= count
        bounds.append(times[date])
        counts.append(1)
        dates.append(date)
    return Blocks(np.array(bounds), np.array(counts[1:]), np.array(dates[1:]))


@kernel
def middle_of(blocks: Blocks, block: int) -> float:
    """The mean time of its observations."""
    start, end = blocks.bounds[block], blocks.bounds[block + 1]
    return float((start + (end - start) / blocks.counts[block] + end) / 2)


@vector_kernel
def proxy_on(mesh: Mesh, bank: Bank, time: float, at_nodes: Floats) -> Proxy:
    """`at_nodes` is equity at each node. It is filled in if it is all zero, and so serves a later pass too."""
    ahead = variance_ahead(time, bank.tenors, bank.vols)
    for node in range(0 if at_nodes[-1 - REACH] else len(mesh.heights)):
        distance = mesh.floor + mesh.heights[node]
        at_nodes[node + REACH] = equity_share(distance, bank.shape, bank.payout, ahead)
    equity = on_edges(at_nodes)
    least = -bank.slope / max(bank.intercept, 1e-100)
    positive = part_above(equity, least)
    cells = equity.shape[1]
    leverage_term, first, second = np.empty(equity.shape), np.empty(positive.shape), np.empty(positive.shape)
    for edge in range(SLICES + 1):
        for cell in range(cells):
            leverage_term[edge, cell] = -bank.slope / max(equity[edge, cell], least / 2, 1e-100)
    for piece in range(SLICES):
        for cell in range(cells):
            middle = (leverage_term[piece, cell] + leverage_term[piece + 1, cell]) / 2
            first[piece, cell] = positive[piece, cell] * middle
            second[piece, cell] = first[piece, cell] * middle
    moments = project(positive, -1.0), project(first, -1.0), project(second, -1.0)
    return Proxy(ahead, equity, leverage_term, positive, moments)


@kernel
def proxy_moved(proxy: Proxy, mesh: Mesh, bank: Bank, time: float, at_nodes: Floats) -> Proxy:
    """The proxy at a later time. Beyond the last change of volatility it stays as it is."""
    steady = abs(variance_ahead(time, bank.tenors, bank.vols) - proxy.ahead) <= 1e-9 * proxy.ahead
    return proxy if steady else proxy_on(mesh, bank, time, at_nodes)


@kernel
def proxy_variance(proxy: Proxy, masses: Floats) -> float:
    """The proxy ratio's variance across those of these states in which it is positive. It scales the noise."""
    mass = dot(masses, proxy.moments[0])
    if mass < 1e-200:
        return 0.0
    mean = dot(masses, proxy.moments[1]) / mass
    return max(dot(masses, proxy.moments[2]) / mass - mean**2, 0.0)


@kernel
def _integrated_cdf(z: float) -> float:
    return z * normal_cdf(z) + math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


@kernel
def chance_above(proxy: Proxy, bank: Bank, noise: float, level: float) -> Floats:
    """For each slice, the chance that the observed ratio is above the level. `noise` is its standard deviation."""
    chances = np.ones(proxy.positive.shape)
    if level == NO_TEST:
        return chances
    leverage_term, positive, scale = proxy.leverage_term, proxy.positive, 1 / max(noise, 1e-12)
    headroom, weight = (bank.intercept - level) * scale, bank.correlation * scale
    for cell in range(len(positive[0])):
        if headroom - weight * leverage_term[0, cell] > _TAIL and positive[0, cell] > 1 - 1e-12:
            break  # equity only rises from here
        for piece in range(SLICES):
            low, high = (
                headroom - weight * leverage_term[piece, cell],
                headroom - weight * leverage_term[piece + 1, cell],
            )
            if high < -_TAIL or not positive[piece, cell]:
                chance = 0.0
            elif low > _TAIL:
                chance = 1.0
            elif high - low < _NARROW:
                chance = normal_cdf((low + high) / 2)
            else:
                chance = (_integrated_cdf(high) - _integrated_cdf(low)) / (high - low)
            chances[piece, cell] = chance * positive[piece, cell]
    return chances
