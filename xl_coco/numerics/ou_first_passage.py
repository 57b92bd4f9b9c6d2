"""When a mean-reverting (Ornstein-Uhlenbeck) process first falls to a level, by Fortet's integral equation.

In units of its own volatility the process is dY = (drift - reversion * Y) dt + dW, from `start` down to 0.
Take any functional that is zero until the path reaches 0. Its mean at time t is the convolution of the first-passage
density with its mean from 0. `_functional_means` picks one whose mean from 0 stays close to 1, so that this Volterra
equation is almost solved already: exactly so with no reversion, or with no drift at the level.
"""

import math

import numpy as np

from xl_coco.numerics.first_passage import reflection
from xl_coco.numerics.kernel import Floats, kernel, vector_kernel
from xl_coco.numerics.ornstein_uhlenbeck import mean_and_variance

_STEPS_A_YEAR = 16
"""This is for the coarser of two grids, and makes every quarter a node."""
_OFF_GRID_STEPS = (16, 128)
"""A time between nodes gets a grid of its own, with at least and at most this many steps."""
_GAUSS_NODE = 1 / math.sqrt(3)
_FIRST_STEP_PANELS = 24


@kernel
def _time_at_level(start: float, drift: float, reversion: float, since: float, until: float) -> float:
    """The density at 0, integrated in the root of time, in which it is not singular."""
    middle, half = (math.sqrt(until) + math.sqrt(since)) / 2, (math.sqrt(until) - math.sqrt(since)) / 2
    total = 0.0
    for root in (middle - half * _GAUSS_NODE, middle + half * _GAUSS_NODE):
        mean, variance = mean_and_variance(start, drift, reversion, 1.0, root * root)
        total += root * math.exp(-mean * mean / (2 * variance)) / math.sqrt(2 * math.pi * variance)
    return 2 * half * total


@kernel
def _functional_means(start: float, drift: float, reversion: float, step: float, steps: int) -> Floats:
    """At each node: the probability of being below 0, with its mirror image or, drifting up, time spent at 0."""
    means = np.empty(steps + 1)
    means[0] = start == 0
    spent = 0.0
    if drift > 0:  # a start near the level is over within a small part of the first step
        until = step
        for panel in range(_FIRST_STEP_PANELS, 0, -1):
            since = until / 2 if panel > 1 else 0.0
            spent += _time_at_level(start, drift, reversion, since, until)
            until = since
    for node in range(1, steps + 1):
        mean, variance = mean_and_variance(start, drift, reversion, 1.0, node * step)
        below = math.erfc(mean / math.sqrt(2 * variance)) / 2
        if drift > 0:
            if node > 1:
                spent += _time_at_level(start, drift, reversion, (node - 1) * step, node * step)
            means[node] = 2 * below + drift * spent
        else:
            exponent, score = 2 * drift * (drift * variance - mean), (2 * drift * variance - mean) / math.sqrt(variance)
            means[node] = below + reflection(exponent, score, -mean * mean / (2 * variance))
    return means


@vector_kernel
def _deconvolve(from_start: Floats, from_level: Floats, stride: int) -> Floats:
    """The probability of passage by every `stride`th node, taken as evenly spread within each step."""
    steps = (len(from_start) - 1) // stride
    backwards, within, passed = np.empty(steps), np.empty(steps), np.zeros(steps + 1)
    for lag in range(steps):
        backwards[steps - 1 - lag] = (from_level[lag * stride] + from_level[(lag + 1) * stride]) / 2
    for step in range(steps):
        weights, explained = backwards[steps - 1 - step :], 0.0
        for earlier in range(step):
            explained += within[earlier] * weights[earlier]
        within[step] = (from_start[(step + 1) * stride] - explained) / backwards[steps - 1]
        passed[step + 1] = passed[step] + within[step]
    return passed


@kernel
def _on_grid(start: float, drift: float, reversion: float, horizon: float, steps: int) -> Floats:
    """The probability of passage by each node, by Richardson extrapolation from this grid and one twice as fine."""
    step = horizon / (2 * steps)
    from_start = _functional_means(start, drift, reversion, step, 2 * steps)
    from_level = _functional_means(0.0, drift, reversion, step, 2 * steps)
    fine, passed = _deconvolve(from_start, from_level, 1), _deconvolve(from_start, from_level, 2)
    for node in range(1, steps + 1):
        passed[node] = min(max((4 * fine[2 * node] - passed[node]) / 3, passed[node - 1]), 1.0)
    return passed


@kernel
def survival_curves(processes: Floats, times: Floats) -> Floats:
    """For each row of a start above 0, a drift and a reversion: the probability of no passage by each rising time."""
    curves, steps = np.empty((len(processes), len(times))), max(int(times[-1] * _STEPS_A_YEAR), 1)
    for row in range(len(processes)):
        start, drift, reversion = processes[row, 0], processes[row, 1], processes[row, 2]
        on_grid = _on_grid(start, drift, reversion, steps / _STEPS_A_YEAR, steps)
        for i in range(len(times)):
            node = times[i] * _STEPS_A_YEAR
            if node == int(node):
                curves[row, i] = 1 - on_grid[int(node)]
            else:
                own_steps = min(max(int(node), _OFF_GRID_STEPS[0]), _OFF_GRID_STEPS[1])
                curves[row, i] = 1 - _on_grid(start, drift, reversion, times[i], own_steps)[-1]
    return curves
