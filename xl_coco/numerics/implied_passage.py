"""First passage in reverse: the distance or the volatility that gives a spread. NaN where there is none.

A `hazard` here is cumulative: minus the log of the probability of no hit. Each solver is Newton's method on the log
of it, which is close to straight in both tails, kept inside a bracket by bisection.
"""

import math

from xl_coco.numerics.first_passage import hit_probability, log_normal_cdf, log_survival, normal_cdf
from xl_coco.numerics.kernel import kernel
from xl_coco.numerics.roots import MAX_STEPS, nearest_to_zero, newton

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_TOLERANCE = 1e-7
_TOUCHING = 1e-12
_NEAREST = 1e-6
"""A conversion's trigger is sought no nearer than this: closer still, any loss at all can explain any spread."""


@kernel
def _hazard(distance: float, drift: float, vol: float, time: float) -> tuple[float, float, float]:
    """The hazard; and the normal density and the reflection term over the survival, which make up its slopes."""
    direct = (-distance - drift * time) / (vol * math.sqrt(time))
    hit = hit_probability(distance, drift, vol, time)
    if hit < 0.9:
        density = math.exp(-0.5 * direct * direct) / _ROOT_TWO_PI
        return -math.log1p(-hit), density / (1 - hit), (hit - normal_cdf(direct)) / (1 - hit)
    hazard = -log_survival(distance, drift, vol, time)
    density = math.exp(hazard - 0.5 * direct * direct) / _ROOT_TWO_PI
    return hazard, density, math.expm1(hazard + log_normal_cdf(-direct))


@kernel
def _log_hazard_by_distance(distance: float, drift: float, vol: float, time: float) -> tuple[float, float]:
    hazard, density, reflection = _hazard(distance, drift, vol, time)
    return math.log(hazard), -2 * (density / math.sqrt(time) + drift * reflection / vol) / (vol * hazard)


@kernel
def _rough_tail_score(log_tail: float) -> float:
    """The normal quantile within 0.003, for tails up to a half (Abramowitz and Stegun, 26.2.22)."""
    t = math.sqrt(-2 * log_tail)
    return t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t))


@kernel
def _two_sided_score(hazard: float) -> float:
    """Roughly, the distance in deviations that gives this hazard when there is no drift."""
    return max(_rough_tail_score(math.log(-math.expm1(-hazard) / 2)), 1.25 * math.exp(-min(hazard, 25.0)))


@kernel
def _distance_gap(log_distance: float, target: float, drift: float, vol: float, time: float) -> tuple[float, float]:
    distance = math.exp(log_distance)
    log_hazard, slope = _log_hazard_by_distance(distance, drift, vol, time)
    return target - log_hazard, -slope * distance


@kernel
def distance_for_hit(hazard: float, drift: float, vol: float, time: float) -> float:
    if hazard <= 0:
        return math.inf
    deviation = vol * math.sqrt(time)
    low, high = math.log(_TOUCHING), math.log(abs(drift) * time + 40 * deviation + 1)
    driftless, pull = _two_sided_score(hazard) * deviation, drift * time
    shift = pull * driftless / (driftless + 0.5 * deviation)
    x = math.log(max(driftless - shift, 0.2 * driftless, 2 * _TOUCHING))
    return math.exp(newton(_distance_gap, (math.log(hazard), drift, vol, time), x, low, high, _TOLERANCE)[0])


@kernel
def distance_for_ending_below(hazard: float, drift: float, vol: float, time: float) -> float:
    """The distance to a level that counts only at the end. It is negative if that level is above the start."""
    if hazard <= 0:
        return math.inf
    likely = hazard > math.log(2)
    log_tail = -hazard if likely else math.log(-math.expm1(-hazard))
    score = -_rough_tail_score(log_tail)
    for _ in range(3):
        log_cdf = log_normal_cdf(score)
        score -= (log_cdf - log_tail) * _ROOT_TWO_PI * math.exp(log_cdf + 0.5 * score * score)
    return (score if likely else -score) * vol * math.sqrt(time) - drift * time


@kernel
def _log_loss(distance: float, at_par: float, drift: float, vol: float, time: float) -> tuple[float, float]:
    """The log of hazard times loss, and its slope. Shares delivered at distance `at_par` lose nothing."""
    log_hazard, slope = _log_hazard_by_distance(distance, drift, vol, time)
    loss = -math.expm1(at_par - distance)
    return log_hazard + math.log(loss), slope + (1 - loss) / loss


@kernel
def distance_for_conversion(expected: float, at_par: float, drift: float, vol: float, time: float) -> float:
    """The greatest distance at which hazard times loss is `expected`.

    Its log is concave on the far side of its peak, so Newton's steps from the total loss's distance never pass
    the root. A conversion price above the share price adds a second rise next to the share price, where a bail-in
    is all but certain: a root there counts only if there is no peak.
    """
    distance, nearest = distance_for_hit(expected, drift, vol, time), max(at_par, _NEAREST)
    if not nearest < distance < math.inf:
        return distance if distance == math.inf else math.nan
    target, last = math.log(expected), distance
    for _ in range(MAX_STEPS):
        value, slope = _log_loss(distance, at_par, drift, vol, time)
        step = distance + (target - value) / slope
        if abs(target - value) < 1e-11:
            return distance
        if value > target or not nearest < step < distance:
            break
        distance, last = step, distance
    if not value > target and target > log_greatest_loss(at_par, drift, vol, time):
        return math.nan
    low, high = (math.log(distance), math.log(last)) if value > target else (math.log(nearest), math.log(distance))
    return math.exp(newton(_loss_gap, (target, at_par, drift, vol, time), (low + high) / 2, low, high, _TOLERANCE)[0])


@kernel
def _loss_gap(x: float, target: float, at_par: float, drift: float, vol: float, time: float) -> tuple[float, float]:
    value, slope = _log_loss(math.exp(x), at_par, drift, vol, time)
    return target - value, -slope * math.exp(x)


@kernel
def log_greatest_loss(at_par: float, drift: float, vol: float, time: float) -> float:
    """The peak of `_log_loss`; or, where there is none, its value nearest the share price.

    `distance_for_conversion` has no answer above it.
    """
    nearest, points = max(at_par, _NEAREST), 80
    step = (max(-drift, 0.0) * time + 6 * vol * math.sqrt(time)) / points
    point = points - 1
    while point and not _log_loss(nearest + point * step, at_par, drift, vol, time)[1] > 0:
        point -= 1
    low, high = nearest + point * step, nearest + (point + 1) * step
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if _log_loss(middle, at_par, drift, vol, time)[1] > 0 else (low, middle)
    return _log_loss(high, at_par, drift, vol, time)[0]


@kernel
def _hazard_at(log_vol: float, distance: float, growth: float, time: float) -> float:
    return -log_survival(distance, growth - math.exp(2 * log_vol) / 2, math.exp(log_vol), time)


@kernel
def vol_of_least_hazard(distance: float, growth: float, time: float, least: float, most: float) -> float:
    """It is above `least` only if the lognormal's `growth` alone would reach the level."""
    if distance + growth * time > 0:
        return least
    return math.exp(nearest_to_zero(_hazard_at, (distance, growth, time), math.log(least), math.log(most), 0.0)[0])


@kernel
def _vol_gap(log_vol: float, hazard: float, distance: float, growth: float, time: float) -> tuple[float, float]:
    vol = math.exp(log_vol)
    reached, density, reflection = _hazard(distance, growth - vol**2 / 2, vol, time)
    slope = 2 * distance * (density / math.sqrt(time) + 2 * growth * reflection / vol) / (vol * reached)
    return math.log(reached / hazard), slope


@kernel
def vol_for_hit(hazard: float, distance: float, growth: float, time: float, least: float, most: float) -> float:
    """The volatility of a lognormal that grows at `growth`, on the branch where the hazard rises with it."""
    if not (0 < hazard < math.inf and distance > 0):
        return math.nan
    low, high = math.log(vol_of_least_hazard(distance, growth, time, least, most)), math.log(most)
    score = _two_sided_score(hazard)
    share = score / (score + 0.5) if score > 0.1 else 0.2
    reach = max(distance + share * growth * time, distance / 10)
    x = math.log(2 * reach / (score + math.sqrt(score**2 + 2 * share * reach)) / math.sqrt(time))
    x, gap = newton(_vol_gap, (hazard, distance, growth, time), min(max(x, low), high), low, high, _TOLERANCE)
    return math.exp(x) if abs(gap) < 10 * _TOLERANCE else math.nan
