"""Declared inputs from values under labels: a dict, a Series, or each row of a DataFrame."""

import difflib
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeVar

from xl_coco.errors import InputError
from xl_coco.inputs import fields_of
from xl_coco.python_values import is_dated, is_frame, is_series, plain_or_blank, wrong_kind
from xl_coco.text import years_in

_Declared = TypeVar("_Declared")


def given_inputs(instance: Any) -> dict[str, Any]:
    """The declared inputs that are not at their defaults."""
    values = ((field, getattr(instance, name)) for name, field in fields_of(instance.__class__).items())
    return {field.name: value for field, value in values if field.required or value != field.default}


def label_text(label: object) -> str:
    """A column's label. The levels of a MultiIndex are joined, so that `("cds", "5Y")` is `cds 5Y`."""
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label).strip()


def _name_and_tenor(label: object) -> tuple[str, str | None]:
    text = label_text(label)
    name, _, tenor = text.replace(" ", "_").rpartition("_")
    return (name, tenor) if name and years_in(tenor) else (text, None)


def refuse_unknown(labels: Iterable[object], known: Collection[str], where: str) -> None:
    for label in labels:
        if (name := _name_and_tenor(label)[0]) not in known:
            nearest = "".join(f" The nearest is {each}." for each in difflib.get_close_matches(name.lower(), known, 1))
            raise InputError(f"'{label_text(label)}' in {where} is not an input.{nearest}")


def named_values(labelled: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """The values that are not blank, by name. `cds 2Y` and `cds 5Y` become one curve, `cds`."""
    named: dict[str, Any] = {}
    curves: dict[str, list[tuple[str, Any]]] = {}
    for label, given in labelled:
        value, (name, tenor) = plain_or_blank(given), _name_and_tenor(label)
        if value is None:
            continue
        if name in named or (tenor is None and name in curves):
            raise InputError(f"{name} is given twice. Keep one.")
        if tenor is None:
            named[name] = value
        else:
            curves.setdefault(name, []).append((tenor, value))
    return named | curves


def declared_by(owner: type, named: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values that this dataclass declares."""
    fields = fields_of(owner)
    return {name: value for name, value in named.items() if name in fields}


def built(owner: type[_Declared], name: str, named: Mapping[str, Any]) -> _Declared:
    """An instance from those of the values that it declares."""
    fields = fields_of(owner)
    if missing := [label for label, field in fields.items() if field.required and label not in named]:
        raise InputError(f"{name} has no {' and no '.join(missing)}.")
    return owner(**declared_by(owner, named))


def instance_of(owner: type[_Declared], name: str, value: Any) -> _Declared:
    """The value itself if it is an instance already; otherwise one made from a dict or a Series of its inputs."""
    if isinstance(value, owner):
        return value
    if not (isinstance(value, Mapping) or is_series(value)):
        raise wrong_kind(name, value, f"{owner.__name__}, or a dict or Series of its inputs")
    refuse_unknown(value.keys(), fields_of(owner), name)
    return built(owner, name, named_values(value.items()))


def with_index_as_columns(table: Any, known: Collection[str], date_label: str) -> Any:
    """The DataFrame with a column for each level of its index that is named for an input, or that holds dates."""
    for position, name in enumerate(table.index.names):
        level = table.index.get_level_values(position)
        label = name if name in known else date_label if is_dated(level) else None
        if label in known and label not in table.columns:
            table = table.assign(**{str(label): level})
    return table


def rows_of(table: Any, known: Collection[str], name: str, date_label: str = "") -> list[list[tuple[Any, Any]]]:
    """Each row of a DataFrame as pairs of label and value. An unknown column is refused."""
    refuse_unknown(table.columns, known, name)
    table = with_index_as_columns(table, known, date_label)
    return [list(zip(table.columns, row, strict=True)) for row in table.itertuples(index=False, name=None)]


def instances_of(owner: type[_Declared], name: str, values: Any) -> list[_Declared]:
    """One instance for each row of a DataFrame, or for each item of a sequence."""
    if is_frame(values):
        return [built(owner, f"A row of {name}", named_values(row)) for row in rows_of(values, fields_of(owner), name)]
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise wrong_kind(name, values, f"a DataFrame or a list of {owner.__name__}")
    return [instance_of(owner, f"An item of {name}", each) for each in values]
