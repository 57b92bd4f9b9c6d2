"""The Fokker-Planck equation of the AT1P model, stepped from one observation of the CET1 ratio to the next."""

import math
from typing import NamedTuple

import numpy as np

from xl_coco.models.at1p.formulas import Bank, variance_to
from xl_coco.models.at1p.lattice.mesh import (
    REACH,
    SLICES,
    Mesh,
    dot,
    on_edges,
    part_above,
    project,
    step,
    transition,
    transposed,
)
from xl_coco.models.at1p.lattice.observations import (
    Blocks,
    Proxy,
    chance_above,
    middle_of,
    proxy_moved,
    proxy_on,
    proxy_variance,
)
from xl_coco.numerics.discounting import Curve, log_discount_at
from xl_coco.numerics.kernel import Flags, Floats, kernel, vector_kernel

SAME_VARIANCE = 1e-10
"""Steps whose variances differ by less than this fraction differ only by rounding, and share their weights."""
_STEADY_VARIANCE = 0.3
"""In squared spacings a day. With less, diffusion no longer damps the weights above 1 that a sharp test has."""


class Thresholds(NamedTuple):
    """The ratio must be above each level. Each but the first is at least the bond's trigger."""

    trigger: float
    coupon: float
    call: float
    write_up: float
    may_call: Flags
    may_write_up: Flags
    """Both by date."""
    triggered: bool
    """Written down already."""


class Shares(NamedTuple):
    """What conversion delivers: `number` shares, at their price held between `least` and `cap`."""

    number: float
    least: float
    cap: float
    log_scale: float
    """Of the share price if equity were today's barrier."""
    curve: Curve


class CallPolicy(NamedTuple):
    """An economic issuer's calls. All are empty under any other rule."""

    costs: Floats
    """By date and node: what extending costs over calling."""
    noises: Floats
    """The noise of each block, up to the trial horizon."""
    equities: Floats
    """Equity by block and node, which the first pass leaves for the others."""


class Events(NamedTuple):
    """Event probabilities and mean amounts for each block, before discounting and the non-viability hazard."""

    noises: Floats
    alive: Floats
    """Untriggered and not yet repaid, at the block's end but before any repayment then."""
    written_down: Floats
    """Written down and not yet repaid, at the same moment."""
    trigger_times: Floats
    """The mean time of a trigger in the block."""
    shares: Floats
    paid: Floats
    repaid: Floats
    written_up: Floats


@kernel
def step_variance(bank: Bank, blocks: Blocks, block: int) -> float:
    """The variance of log assets from one of the block's observations to the next."""
    start, end = blocks.bounds[block], blocks.bounds[block + 1]
    added = variance_to(end, bank.tenors, bank.vols) - variance_to(start, bank.tenors, bank.vols)
    return float(max(added, 0.0) / blocks.counts[block])


@kernel
def node_weights(passing: Floats, mesh: Mesh, variance: float) -> Floats:
    """The part of the mass at each node that passes a test."""
    kept = project(passing, 1.0)
    damping = min(variance / (_STEADY_VARIANCE * mesh.spacing**2), 1.0)
    for i in range(len(kept)):
        kept[i] = damping * kept[i] + (1 - damping) * min(max(kept[i], 0.0), 1.0)
    return kept


@kernel
def delivered(mesh: Mesh, bank: Bank, proxy: Proxy, shares: Shares, passing: Floats, time: float) -> Floats:
    """On each slice, the chance of the trigger times what shares are worth over their least."""
    worth = np.zeros(passing.shape)
    if not shares.number:
        return worth
    log_scale = shares.log_scale + mesh.floor - log_discount_at(shares.curve, time)
    log_scale -= bank.payout * time + bank.shape * variance_to(time, bank.tenors, bank.vols)
    equity = proxy.equity
    for cell in range(passing.shape[1]):
        if passing[0, cell] > 1 - 1e-12:
            break
        for piece in range(SLICES):
            assets = math.exp(min(log_scale + mesh.middles[piece, cell], 200.0))
            price = assets * (equity[piece, cell] + equity[piece + 1, cell]) / 2
            each = min(max(price, shares.least), shares.cap)
            worth[piece, cell] = (1 - passing[piece, cell]) * shares.number * (each - shares.least)
    return worth


@kernel
def call_weights(passing: Floats, mesh: Mesh, variance: float, costs: Floats, date: int) -> Floats:
    """The part of the mass at each node that is called. `costs` are those of a `CallPolicy`."""
    if len(costs):
        passing = passing * part_above(on_edges(costs[date]), 0.0)
    return node_weights(passing, mesh, variance)


@vector_kernel
def _observe(weights: Floats, repeats: int, masses: Floats, kept: Floats, count: int) -> Floats:
    """Take the masses through `count` observations. Returns the sum of the masses that each one saw."""
    observed, moved = np.zeros(len(masses)), np.zeros(len(masses))
    for _ in range(count):
        step(weights, repeats, masses, moved)
        for node in range(weights.shape[1]):
            observed[node + REACH] += moved[node + REACH]
            masses[node + REACH] = moved[node + REACH] * kept[node + REACH]
    return observed


@kernel
def _noise(bank: Bank, spread: float, time: float, middle: float, seen: tuple[float, float]) -> float:
    """The noise at a block's middle, from the proxy's variance now and its trend since it was last `seen`."""
    trend = (spread - seen[1]) / (time - seen[0])
    return math.sqrt((1 - bank.correlation**2) * max(spread + trend * (middle - time), spread / 2))


@kernel
def _mean_wait(before: float, after: float, summed: float, count: int) -> float:
    """Observations up to a trigger in a block, from the chance of none before it, after it, and after each."""
    if before - after < 1e-14:
        return float(count)
    return min(max((before + summed - (count + 1) * after) / (before - after), 1.0), count)


@kernel
def _remove(masses: Floats, source: Floats, weights: Floats) -> None:
    for i in range(len(masses)):
        masses[i] -= source[i] * weights[i]


@kernel
def solve_forward(
    mesh: Mesh,
    bank: Bank,
    blocks: Blocks,
    thresholds: Thresholds,
    shares: Shares,
    policy: CallPolicy,
    negligible: Floats,
) -> tuple[Events, int]:
    """Step the bond's density forward, to the first date on which what is left is `negligible`, and repay it.

    Also returns that date's block.
    """
    rows = np.zeros((7, len(blocks.counts)))
    events = Events(rows[0], rows[1], rows[2], blocks.bounds[1:].copy(), rows[3], rows[4], rows[5], rows[6])
    temporary, called_some = thresholds.may_write_up[-1], False
    # The states that scale the noise; those in which the bond lives; and those with any claim, written down or not.
    alive = 0.0 if thresholds.triggered else 1.0
    states, bond, claim = mesh.start.copy(), mesh.start * alive, mesh.start.copy()
    proxy, seen = proxy_on(mesh, bank, 0.0, np.zeros(len(states))), (0.0, 0.0)
    everywhere = np.ones(proxy.positive.shape)
    whole, free = project(everywhere, -1.0), project(everywhere, 1.0)
    weights, repeats, stepped = np.empty((0, 0)), 0, -1.0
    for block in range(len(blocks.counts)):
        start, count, date = blocks.bounds[block], blocks.counts[block], blocks.dates[block]
        gap, middle = (blocks.bounds[block + 1] - start) / count, middle_of(blocks, block)
        equity = policy.equities[block] if len(policy.equities) else np.zeros(len(states))
        variance, proxy = step_variance(bank, blocks, block), proxy_moved(proxy, mesh, bank, middle, equity)
        if abs(variance - stepped) > SAME_VARIANCE * variance:
            backward, repeats = transition(mesh, variance)
            weights, stepped = transposed(backward), variance
        if len(policy.noises):
            noise = policy.noises[block]
        else:
            first = np.zeros(len(states))
            step(weights, repeats, states.copy(), first)
            spread = proxy_variance(proxy, first)
            noise = events.noises[block] = _noise(bank, spread, start + gap, middle, seen)
            seen = (start + gap, spread) if date < 0 else seen

        passing = chance_above(proxy, bank, noise, thresholds.trigger)
        kept = node_weights(passing, mesh, variance)
        observed = _observe(weights, repeats, bond, kept, count)
        if not (called_some or thresholds.triggered):
            states = bond.copy()
        elif not len(policy.noises):
            _observe(weights, repeats, states, kept, count)
        left = events.alive[block] = dot(bond, whole)
        time = events.trigger_times[block] = start + gap * _mean_wait(alive, left, dot(observed * kept, whole), count)
        events.shares[block] = dot(observed, project(delivered(mesh, bank, proxy, shares, passing, time), -1.0))
        alive = left
        if temporary:
            _observe(weights, repeats, claim, free, count)
            events.written_down[block] = dot(claim, whole) - left
        if date < 0:
            continue

        # One draw of the ratio serves all of a date's tests, so each applies to the masses that the trigger's test saw.
        paying = node_weights(chance_above(proxy, bank, noise, thresholds.coupon), mesh, variance)
        events.paid[block] = dot(observed * paying, whole)
        if thresholds.may_write_up[date]:
            recovered = node_weights(chance_above(proxy, bank, noise, thresholds.write_up), mesh, variance)
            events.written_up[block] = dot((claim - observed) * recovered, whole)
            _remove(claim, claim - observed, recovered)
        if thresholds.may_call[date]:
            called = call_weights(chance_above(proxy, bank, noise, thresholds.call), mesh, variance, policy.costs, date)
            _remove(bond, observed, called)
            _remove(claim, observed, called)
            alive, called_some = dot(bond, whole), True
        if np.abs(claim if temporary else bond).sum() < negligible[date] or block == len(policy.noises) - 1:
            events.repaid[block] = left
            return events, block
        events.repaid[block] = left - alive
    return events, len(blocks.counts) - 1
