"""Books of cases, histories of markets and lists of scenarios, from DataFrames."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from xl_coco.analytics.stress import Scenario
from xl_coco.contracts.terms import Terms
from xl_coco.errors import InputError
from xl_coco.inputs import fields_of
from xl_coco.labelled import built, declared_by, given_inputs, instance_of, instances_of, named_values, rows_of
from xl_coco.market.snapshot import Market
from xl_coco.models import MODELS
from xl_coco.notebook.conversion import to_pandas
from xl_coco.notebook.indexes import Indexed
from xl_coco.pricing.batches import each_alone, first_cost_ms
from xl_coco.pricing.case import Case
from xl_coco.pricing.model import Model
from xl_coco.python_values import as_number, is_frame, is_series, wrong_kind

if TYPE_CHECKING:
    import pandas as pd


def cases(book: "pd.DataFrame", market: Market, model: Model | type[Model] | str) -> "pd.Series":
    """A `Case` for each row of a DataFrame of bonds, as a Series with the same index.

    The columns are inputs of `Terms`. A column may also be an input of the market or the model, such as `share_price`
    or `cds 5Y`: where it is not blank it takes the place of the shared value, or of the whole shared curve. `model` is
    a model, or its class or name if the columns give its parameters. An index of text names the bonds. A row that
    cannot be read holds its `InputError` in place of a case.
    """
    import pandas as pd

    if not is_frame(book):
        raise wrong_kind("book", book, "a DataFrame with a row for each bond")
    kind = type(model) if isinstance(model, Model) else model_class_of("model", model)
    shared = given_inputs(instance_of(Market, "market", market))
    shared |= given_inputs(model) if isinstance(model, Model) else {}
    rows = rows_of(book, {*fields_of(Terms), *fields_of(Market), *fields_of(kind)}, "book", "valuation_date")

    def case_of(bond: tuple[Any, list[tuple[Any, Any]]]) -> Case:
        label, own = bond[0], named_values(bond[1])
        named = ({"name": label} if isinstance(label, str) else {}) | shared | own
        if "rate" in own and "swap" not in own:
            named.pop("swap", None)  # a shared swap curve would take the place of this bond's own rate
        case = Case(built(Terms, "The bond", named), built(Market, "market", named), built(kind, "The model", named))
        _check_currency(case)
        return case

    return pd.Series(each_alone(case_of, list(zip(book.index, rows, strict=True))), index=book.index, dtype=object)


def _check_currency(case: Case) -> None:
    bond, curve = (case.terms.currency or "").strip().upper(), case.market.curve_currency
    if bond and curve and bond != curve:
        raise InputError(
            f"The bond is in {bond}, but curve_currency is {curve}. Make a book for each currency, with its own market."
        )


def map_cases(function: Callable[[Case], Any], book: Sequence[Case | InputError]) -> Any:
    """A function of each case in a book, as a Series or a DataFrame with the book's index. A bad row fails alone.

    `map_cases(Case.price, book)` is a Series of prices, and `map_cases(greeks, book)` is a table of greeks.
    """
    cost_ms = first_cost_ms(book)
    return to_pandas(Indexed(each_alone(function, book, cost_ms), getattr(book, "labels", None)))


def one_case(name: str, value: Any) -> Case:
    """A row of a book that could not be read raises its own refusal."""
    if isinstance(value, InputError):
        raise value
    if not isinstance(value, Case):
        raise wrong_kind(name, value, "a Case(terms, market, model)")
    return value


def cases_in(name: str, book: Any) -> Indexed:
    """From a list, a dict or a Series of cases."""
    if is_frame(book) or isinstance(book, str) or not isinstance(book, Iterable):
        advice = "For a DataFrame of bonds, pass xl_coco.cases(frame, market, model)"
        raise wrong_kind(name, book, f"a list or a Series of cases. {advice}")
    found = Indexed.of(book)
    for each in found:
        if not isinstance(each, InputError):
            one_case(f"An item of {name}", each)
    return found


def markets_in(name: str, history: Any) -> Indexed:
    """From a DataFrame with a row for each date, where a bad row fails alone; or from a collection of markets."""
    if is_frame(history):
        history = history if "valuation_date" in history else history.rename(columns={"date": "valuation_date"})
        rows = rows_of(history, fields_of(Market), name, "valuation_date")
        return Indexed(each_alone(lambda row: built(Market, name, named_values(row)), rows), history.index)
    if isinstance(history, Mapping) or is_series(history):
        given = Indexed.of(history)
        return Indexed(instances_of(Market, name, given), given.labels)
    return Indexed(instances_of(Market, name, history))


def scenarios_in(name: str, scenarios: Any) -> list[Scenario]:
    """From one scenario, a list, or a DataFrame whose other columns are moves of the market's or a model's inputs."""
    if not is_frame(scenarios):
        return [scenarios] if isinstance(scenarios, Scenario) else instances_of(Scenario, name, scenarios)
    own = fields_of(Scenario)
    known = {*own, *fields_of(Market), *(label for kind in MODELS.values() for label in fields_of(kind))}
    found = []
    for label, row in zip(scenarios.index, rows_of(scenarios, known, name), strict=True):
        named = {"name": str(label)} | named_values(row)
        moves = {each: as_number(each, move) for each, move in named.items() if each not in own}
        found.append(Scenario(**declared_by(Scenario, named), inputs=moves))
    return found


def model_class_of(name: str, value: Any) -> type[Model]:
    """From a model's class, or its name."""
    kind = MODELS.get(value.strip().lower()) if isinstance(value, str) else value
    if not (isinstance(kind, type) and issubclass(kind, Model)):
        raise wrong_kind(name, value, f"a model's class, or one of {', '.join(MODELS)}")
    return kind
