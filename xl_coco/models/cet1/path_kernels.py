"""Paths of x, the log of the CET1 ratio over its target: dx = -reversion * x dt + vol dW (Ritzema 3.4).

Steps are drawn from the exact Ornstein-Uhlenbeck transition density. The barrier absorbs, and is watched between steps
by the Brownian bridge's probability of touching it, with steps halved near it. The Parisian trigger (Leung and Kwok)
comes when one excursion below the warning level lasts for the warning period. The share is never stepped: given the
ratio's path it is lognormal, so a path keeps only the mean of W (`shock`) and the variance of W that the points drawn
so far explain (`explained`).
"""

import math
from typing import NamedTuple

import numpy as np

from xl_coco.numerics import ornstein_uhlenbeck
from xl_coco.numerics.brownian_bridge import FAR, first_touch, rise_before_touch, touch, touch_from_terms, touch_terms
from xl_coco.numerics.kernel import Floats, Integers, kernel, vector_kernel
from xl_coco.numerics.random_numbers import (
    CENTRE,
    Points,
    Stream,
    branch,
    central_quantile,
    normal,
    normal_quantile,
    quasi_uniform,
    shifted,
    uniform,
)
from xl_coco.numerics.subroutine import subroutine
from xl_coco.pricing.monte_carlo import path_outcomes as outcome
from xl_coco.pricing.monte_carlo.path_generator import Batch

START, YEARS, DECAY, SPREAD, DAYS, DATE = range(6)
"""The columns of the table of steps. DATE is the payment date on which a step ends, or -1."""

_ALIVE, _ACCOUNTING, _REGULATORY = range(3)
_INSTANT = 1e-11
_AFTER_TRIGGER = 2**32
"""The first number of the streams that watch for default. No step's own number is as high."""
_STACK_DEPTH = 64
"""Far more halvings than the shortest move allows."""
_BLOCK = 264
"""Paths that take a step together. It is no power of two, so that a block's rows do not compete for cache lines."""
_COUPONS, _DRAW, _END, _CHANCE, _RISE, _BLOCK_ROWS = range(6, 12)
"""A block has a column for each live path. Its rows are the six fields of `_Path`, the coupons paid so far and, for
this step, the uniform draw, the level at its end and what `touch` gives."""
_Draws = tuple[Points, int, Stream]
"""The Sobol points, the path's number among them, and its replicate's stream."""


class Process(NamedTuple):
    reversion: float
    vol: float
    barrier: float
    warning: float
    """Minus infinity if there is none."""
    period: float
    near_barrier: float
    """The longest move that has more than a slight chance of touching the barrier."""
    slight_chance: float
    near_warning: float
    """The longest move that may be below the warning level."""
    share_vol: float
    correlation: float
    daily: bool


class _Path(NamedTuple):
    time: float
    level: float
    shock: float
    explained: float
    deadline: float
    """When the regulator steps in, unless the ratio is back at the warning level by then."""
    barrier_draw: float
    """One uniform draw decides all of a path's touches of the barrier, which suits quasi-random points."""


@kernel
def step_table(ou: Process, starts: Floats, lengths: Floats, days: Integers, longest_step: float) -> Floats:
    """The table of steps for these periods. Each is cut evenly; into whole days, if it is watched daily."""
    steps, row = np.empty((len(starts) + int((starts[-1] + lengths[-1]) / longest_step) + 1, 6)), 0
    for period in range(len(starts)):
        cuts = math.ceil(lengths[period] / longest_step)
        cuts, units = (min(cuts, days[period]), days[period]) if ou.daily else (cuts, cuts)
        for cut in range(cuts):
            first, last, unit = cut * units // cuts, (cut + 1) * units // cuts, lengths[period] / units
            steps[row, START], steps[row, YEARS] = starts[period] + first * unit, (last - first) * unit
            steps[row, DECAY] = math.exp(-ou.reversion * steps[row, YEARS])
            steps[row, SPREAD] = ornstein_uhlenbeck.deviation(ou.reversion, ou.vol, steps[row, YEARS])
            steps[row, DAYS], steps[row, DATE] = last - first, period if last == units else -1
            row += 1
    return steps[:row]


@vector_kernel
def _sinh_time(ou: Process, years: float) -> float:
    """sinh(reversion * years) / reversion, by its series: no step is long against the reversion."""
    square = (ou.reversion * years) ** 2
    return years * (1.0 + square * (1 / 6 + square * (1 / 120 + square * (1 / 5040))))


@vector_kernel
def _tanh_time(ou: Process, years: float) -> float:
    """2 tanh(reversion * years / 2) / reversion. A bridge's mean area is this times the mean of its ends."""
    square = (ou.reversion * years) ** 2
    return years * (1.0 - square * (1 / 12 - square * (1 / 120 - square * (17 / 20160 - square * (31 / 362880)))))


@vector_kernel
def _moved(ou: Process, path: _Path, years: float, level: float, rise: float) -> _Path:
    """The path carried to `level`, having lain `rise` above a free bridge on average."""
    explained = _tanh_time(ou, years)
    pull = ou.reversion * (0.5 * (path.level + level) * explained + rise * years)
    shock = path.shock + (level - path.level + pull) / ou.vol
    return _Path(path.time + years, level, shock, path.explained + explained, path.deadline, path.barrier_draw)


@vector_kernel
def _updated(path: _Path, deadline: float, barrier_draw: float) -> _Path:
    return _Path(path.time, path.level, path.shock, path.explained, deadline, barrier_draw)


@vector_kernel
def _bridge_point(ou: Process, start: float, end: float, before: float, after: float, draw: float) -> float:
    """The level `before` years after `start` and `after` years before `end`."""
    early, late, whole = _sinh_time(ou, before), _sinh_time(ou, after), _sinh_time(ou, before + after)
    return (start * late + end * early) / whole + ou.vol * math.sqrt(early * late / whole) * draw


@vector_kernel
def _clear_of(ou: Process, level: float, start: float, end: float, years: float) -> bool:
    """Whether a bridge surely stays above `level`."""
    level += max(level, 0.0) * (ou.reversion * years) ** 2 / 8
    return start > level and (start - level) * (end - level) > FAR * ou.vol**2 * _sinh_time(ou, years)


@vector_kernel
def _bridge_scale(ou: Process, level: float, years: float) -> tuple[float, float]:
    """The unit of a bridge's distance from `level`, and the curvature that reversion gives that level."""
    spread = ou.vol * math.sqrt(_sinh_time(ou, years))
    return spread, 0.5 * level * (ou.reversion * years) ** 2 / spread


@vector_kernel
def _time_to_touch(ou: Process, a: float, b: float, years: float, stream: Stream) -> float:
    """Grown at the rate of reversion, the process is a Brownian motion on a faster clock."""
    growth = ou.reversion * years
    if growth < 1e-9:
        return years * first_touch(a, b, stream)
    stretch = math.exp(0.5 * growth)
    return years * math.log(1.0 + first_touch(a / stretch, b * stretch, stream) * (stretch**4 - 1.0)) / (2.0 * growth)


@vector_kernel
def _to_barrier(ou: Process, path: _Path, years: float) -> _Path:
    spread = ou.vol * math.sqrt(years)
    return _moved(ou, path, years, ou.barrier, rise_before_touch((path.level - ou.barrier) / spread) * spread)


@vector_kernel
def _below_warning(ou: Process, path: _Path, years: float, end: float, stream: Stream) -> _Path:
    """A move that ends below the warning level. If it was at that level on the way, the excursion starts anew."""
    spread, curvature = _bridge_scale(ou, ou.warning, years)
    a, b = (ou.warning - path.level) / spread, (ou.warning - end) / spread
    chance, rise = touch(a, b, -curvature)
    if uniform(stream, 2) > chance:
        return _moved(ou, path, years, end, -rise * spread)
    excursion = max(_time_to_touch(ou, b, a, years, branch(stream, 3)), _INSTANT)  # the same bridge, backwards
    path = _moved(ou, path, years - excursion, ou.warning, 0.0)
    spread = ou.vol * math.sqrt(excursion)
    path = _updated(path, path.time + ou.period, path.barrier_draw)
    return _moved(ou, path, excursion, end, -rise_before_touch((ou.warning - end) / spread) * spread)


@vector_kernel
def _is_short_enough(ou: Process, years: float, chance: float) -> bool:
    """Whether a move with this chance of touching the barrier needs no closer look."""
    return years <= ou.near_barrier or chance <= ou.slight_chance


@vector_kernel
def _split_time(ou: Process, path: _Path, years: float, end: float, chance: float) -> float:
    """How far into a move another point must be drawn; 0 if it can be taken whole."""
    near_warning = years > ou.near_warning and not _clear_of(ou, ou.warning, path.level, end, years)
    if near_warning or not _is_short_enough(ou, years, chance):
        return 0.5 * years
    left = path.deadline - path.time
    return left if path.level < ou.warning and left < years - _INSTANT else 0.0


@subroutine
def _watch_continuously(
    ou: Process, path: _Path, years: float, end: float, stream: Stream, stack: Floats
) -> tuple[int, _Path]:
    """One step near a level, halved where it is near. `stack` holds the points already drawn."""
    stack[0, 0], stack[0, 1], top = path.time + years, end, 0
    while top >= 0:
        span, level, stream = stack[top, 0] - path.time, stack[top, 1], branch(stream, 5)
        spread, curvature = _bridge_scale(ou, ou.barrier, span)
        a, b = (path.level - ou.barrier) / spread, (level - ou.barrier) / spread
        chance, rise = touch(a, b, curvature)
        first = _split_time(ou, path, span, level, chance)
        if first > 0.0:
            top += 1
            stack[top, 0] = path.time + first
            stack[top, 1] = _bridge_point(ou, path.level, level, first, span - first, normal(stream, 4))
            continue
        if path.barrier_draw <= chance:
            return _ACCOUNTING, _to_barrier(ou, path, max(_time_to_touch(ou, a, b, span, stream), _INSTANT))
        top -= 1
        barrier_draw = (path.barrier_draw - chance) / (1.0 - chance)
        if level >= ou.warning:
            path = _updated(_moved(ou, path, span, level, rise * spread), path.time + span + ou.period, barrier_draw)
        else:
            path = _below_warning(ou, _updated(path, path.deadline, barrier_draw), span, level, stream)
        if path.time > path.deadline - _INSTANT:
            return _REGULATORY, path
    return _ALIVE, path


@subroutine
def _watch_daily(
    ou: Process, path: _Path, years: float, days: int, end: float, stream: Stream, stack: Floats
) -> tuple[int, _Path]:
    """One step near a level, halved down to days where it is near. `stack` holds the days already drawn."""
    day, top, one_day = 0.0, 0, years / days
    stack[0, 0], stack[0, 1] = days, end
    while top >= 0:
        gap, level = stack[top, 0] - day, stack[top, 1]
        if gap > 1 and not _clear_of(ou, max(ou.barrier, ou.warning), path.level, level, gap * one_day):
            half = float(int(gap) // 2)
            draw = normal(stream, int(day + half))
            top += 1
            stack[top, 0] = day + half
            stack[top, 1] = _bridge_point(ou, path.level, level, half * one_day, (gap - half) * one_day, draw)
            continue
        path = _moved(ou, path, gap * one_day, level, 0.0)
        day, top = day + gap, top - 1
        if level <= ou.barrier:
            return _ACCOUNTING, path
        if level >= ou.warning:
            path = _updated(path, path.time + ou.period, path.barrier_draw)
        elif path.time > path.deadline - 0.5 * one_day:
            return _REGULATORY, path
    return _ALIVE, path


@subroutine
def _watch(
    ou: Process, path: _Path, years: float, days: int, end: float, stream: Stream, stack: Floats
) -> tuple[int, _Path]:
    if ou.daily:
        return _watch_daily(ou, path, years, days, end, stream, stack)
    return _watch_continuously(ou, path, years, end, stream, stack)


@subroutine
def _watch_default(
    ou: Process, path: _Path, step: Floats, end: float, stream: Stream, stack: Floats
) -> tuple[int, _Path]:
    """Carry a written-down bond to the end of a step. The barrier of `ou` is the default level.

    By the strong Markov property, what is left of the step after a trigger is a fresh bridge.
    """
    years = step[START] + step[YEARS] - path.time
    if path.level <= ou.barrier:
        return _ACCOUNTING, path
    if years <= _INSTANT:
        return _ALIVE, path
    return _watch(ou, path, years, round(step[DAYS] * years / step[YEARS]), end, stream, stack)


@subroutine
def _record(ou: Process, outcomes: Floats, column: int, cause: int, path: _Path) -> None:
    outcomes[outcome.TRIGGERED, column] = path.time if cause else math.inf
    outcomes[outcome.REGULATORY, column] = cause == _REGULATORY
    outcomes[outcome.LOG_SHARE, column] = ou.share_vol * (ou.correlation * path.shock - 0.5 * ou.share_vol * path.time)
    outcomes[outcome.SHARE_VARIANCE, column] = ou.share_vol**2 * max(
        path.time - ou.correlation**2 * path.explained, 0.0
    )


@subroutine
def _await_write_up(
    ou: Process, path: _Path, first: int, level: float, steps: Floats, dates: Floats, draws: _Draws, stack: Floats
) -> tuple[float, float, float]:
    """The principal, end time and last level of a bond that was written down in step `first`, which ends at `level`."""
    principal, (points, point, replicate) = -1.0, draws
    for step in range(first, len(steps)):
        if step > first:
            draw = normal_quantile(quasi_uniform(points, point, step + 1, replicate, 2 * step))
            level = steps[step, DECAY] * level + steps[step, SPREAD] * draw
        if ou.barrier > -math.inf:
            later = branch(branch(replicate, point), _AFTER_TRIGGER + step)
            path = _updated(path, math.inf, uniform(later, 0))
            defaulted, path = _watch_default(ou, path, steps[step], level, branch(later, 1), stack)
            if defaulted:
                return principal, path.time, math.nan
        if steps[step, DATE] >= 0:
            principal = outcome.payments_on(dates, int(steps[step, DATE]), level, level, True)[1]
        if principal >= 0.0:
            break
    return principal, steps[step, START] + steps[step, YEARS], level


@subroutine
def _load(block: Floats, slot: int) -> _Path:
    return _Path(block[0, slot], block[1, slot], block[2, slot], block[3, slot], block[4, slot], block[5, slot])


@subroutine
def _store(block: Floats, slot: int, path: _Path) -> None:
    block[0, slot], block[1, slot], block[2, slot], block[3, slot], block[4, slot], block[5, slot] = path


@subroutine
def _find_ends(block: Floats, count: int, decay: float, spread: float) -> None:
    """Every draw is first taken as central, which vectorises, and then the few in the tails are done again."""
    for slot in range(count):
        block[_END, slot] = decay * _load(block, slot).level + spread * central_quantile(block[_DRAW, slot])
    for slot in range(count):
        if abs(block[_DRAW, slot] - 0.5) >= CENTRE:
            block[_END, slot] = decay * _load(block, slot).level + spread * normal_quantile(block[_DRAW, slot])


@subroutine
def _move_plainly(ou: Process, block: Floats, count: int, step: Floats, near: Integers) -> int:
    """Take the step on each path that needs no closer look. List the others in `near`, and return their number."""
    years, found = step[YEARS], 0
    if ou.daily or ou.warning > ou.barrier:
        for slot in range(count):
            path, end = _load(block, slot), block[_END, slot]
            if _clear_of(ou, max(ou.barrier, ou.warning), path.level, end, years):
                deadline = step[START] + years + ou.period
                _store(block, slot, _updated(_moved(ou, path, years, end, 0.0), deadline, path.barrier_draw))
            else:
                near[found], found = slot, found + 1
        return found
    spread, curvature = _bridge_scale(ou, ou.barrier, years)
    for slot in range(count):
        a, b = (_load(block, slot).level - ou.barrier) / spread, (block[_END, slot] - ou.barrier) / spread
        block[_CHANCE, slot], block[_RISE, slot] = touch_terms(a, b, curvature)
    for slot in range(count):
        block[_CHANCE, slot], block[_RISE, slot] = touch_from_terms(block[_CHANCE, slot], block[_RISE, slot])
    for slot in range(count):
        path, chance = _load(block, slot), block[_CHANCE, slot]
        if path.barrier_draw > chance and _is_short_enough(ou, years, chance):
            moved = _moved(ou, path, years, block[_END, slot], block[_RISE, slot] * spread)
            _store(block, slot, _updated(moved, math.inf, (path.barrier_draw - chance) / (1.0 - chance)))
        else:
            near[found], found = slot, found + 1
    return found


@vector_kernel
def generate(
    processes: tuple[Process, Process], steps: Floats, dates: Floats, temporary: bool, points: Points, batch: Batch
) -> Floats:
    """The outcomes of the batch's paths, for each replicate in turn.

    The first process stops at the trigger. The second stops at default, and follows a bond that is written down.
    A block of paths takes each step together, in short loops whose rounds the processor can overlap.
    """
    (ou, solvent), (streams, sizes, starts, triggered_at_start) = processes, batch
    outcomes, stack = np.empty((outcome.ROWS, sizes.sum())), np.empty((_STACK_DEPTH, 2))
    block, integers = np.empty((_BLOCK_ROWS, _BLOCK)), np.empty((3, _BLOCK), np.int64)
    numbers, causes, near, offset = integers[0], integers[1], integers[2], 0
    for replicate, own in enumerate(streams):
        for first in range(0, sizes[replicate], _BLOCK):
            count, time = min(_BLOCK, sizes[replicate] - first), steps[0, START]
            for slot in range(count):
                barrier_draw = shifted(points[first + slot, 0], own, 0)
                _store(block, slot, _Path(time, starts[replicate], 0.0, 0.0, time + ou.period, barrier_draw))
                numbers[slot], block[_COUPONS, slot] = first + slot, 0.0
            for step in range(len(steps)):
                years, date = steps[step, YEARS], int(steps[step, DATE])
                for slot in range(count):
                    block[_DRAW, slot] = quasi_uniform(points, numbers[slot], step + 1, own, 2 * step)
                    causes[slot] = _ACCOUNTING if triggered_at_start else _ALIVE
                _find_ends(block, count, steps[step, DECAY], steps[step, SPREAD])
                for each in range(0 if triggered_at_start else _move_plainly(ou, block, count, steps[step], near)):
                    slot = near[each]
                    path, end = _load(block, slot), block[_END, slot]
                    stream = branch(branch(own, numbers[slot]), 2 * step + 1)
                    causes[slot], path = _watch(ou, path, years, int(steps[step, DAYS]), end, stream, stack)
                    _store(block, slot, path)
                kept = 0
                for slot in range(count):
                    path, level, cause, point = _load(block, slot), block[_END, slot], causes[slot], numbers[slot]
                    time, coupons, principal = steps[step, START] + years, block[_COUPONS, slot], -1.0
                    if date >= 0 and not cause:
                        coupon, principal = outcome.payments_on(dates, date, level, level, False)
                        coupons += coupon
                    if not cause and principal < 0.0 and step + 1 < len(steps):
                        _store(block, kept, path)
                        numbers[kept], block[_COUPONS, kept], kept = point, coupons, kept + 1
                        continue
                    if cause and temporary:
                        draws = points, point, own
                        principal, time, level = _await_write_up(solvent, path, step, level, steps, dates, draws, stack)
                    elif cause:
                        time, level = path.time, math.nan
                    outcome.record_payments(outcomes, offset + point, coupons, principal, time, level)
                    _record(ou, outcomes, offset + point, cause, path)
                count = kept
                if not count:
                    break
        offset += sizes[replicate]
    return outcomes
