"""Many cases at once: a book, a grid or a set of bumps."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from xl_coco.errors import InputError
from xl_coco.numerics.kernel import across_cores
from xl_coco.pricing.case import Case
from xl_coco.pricing.work_limits import MAX_FORMULA_MS

_Item = TypeVar("_Item")
_Figure = TypeVar("_Figure")

_WORTH_A_THREAD = 0.2
TOO_EXTREME = "These inputs are too extreme to give a figure."


def check_cost(cases: Sequence[Case | InputError], prices_each: int = 1, sample_of: int | None = None) -> float:
    """Refuse work that is too much for one formula. Returns the mean cost of one price."""
    count = sample_of or len(cases)
    cost_ms = sum(case.model.cost_ms(case.terms) for case in cases if isinstance(case, Case)) / max(len(cases), 1)
    if count * prices_each * cost_ms > MAX_FORMULA_MS:
        most = int(MAX_FORMULA_MS / (cost_ms * prices_each))
        if not most:
            raise InputError(
                f"This needs {prices_each} prices of about {cost_ms / 1000:.0f} seconds each, which is too long for "
                "one formula. Give the perpetual a horizon, or use a quicker engine or model."
            )
        raise InputError(
            f"{count:,} cases like these are too many for one formula: the limit is {most:,}. "
            "Split them, or give perpetuals a horizon."
        )
    return cost_ms


def first_cost_ms(cases: Sequence[Case | InputError]) -> float:
    """The cost of one price of the first case that was not refused, to stand for a book's in `each_alone`."""
    return next((case.model.cost_ms(case.terms) for case in cases if isinstance(case, Case)), 0.0)


def each_case(
    work: Callable[[Case], _Figure], cases: Sequence[Case | InputError], prices_each: int = 1
) -> list[_Figure | InputError]:
    """A case that is refused, now or before, fails alone."""
    return each_alone(work, cases, check_cost(cases, prices_each))


def each_alone(
    work: Callable[[_Item], _Figure], items: Sequence[_Item | InputError], cost_ms: float = 0.0
) -> list[_Figure | InputError]:
    """The same for any items. They go to every core if one price, of this `cost_ms`, is long enough to pay for it."""

    def attempt(item: _Item | InputError) -> _Figure | InputError:
        if isinstance(item, InputError):
            return item
        try:
            with np.errstate(all="ignore"):  # each thread has its own setting; `Case` checks the results
                return work(item)
        except InputError as fault:
            return fault.with_traceback(None)
        except (OverflowError, ZeroDivisionError):
            return InputError(TOO_EXTREME)

    return across_cores(attempt, items) if cost_ms >= _WORTH_A_THREAD else [attempt(item) for item in items]
