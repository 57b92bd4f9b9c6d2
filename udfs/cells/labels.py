"""Labels: which declared input the text beside a value, or above a column, stands for."""

import dataclasses
import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from udfs.cells import headers, spellings, text
from udfs.cells.diagnostics import PRICE_ERROR
from udfs.cells.scalars import quote, read_cell, refuse_error
from udfs.cells.values import CellError, one_error
from xl_coco.errors import InputError
from xl_coco.inputs import YEARS, ByTenor, Field, fields_of, tenor_name

Key = str | tuple[str, float]
"""A label's name, with its tenor in years if it has one."""

_WITH_TENOR = (
    re.compile(r"(?P<name>.*?[a-z].*?)[ _-]*(?P<tenor>(?:\d+(?:[.,]\d+)? ?[ymwd][a-z]* ?){1,2})"),
    re.compile(r"(?P<name>.+?)[ _-]+(?P<tenor>o/?n)"),
    re.compile(r"(?P<tenor>\d+(?:[.,]\d+)? ?[ymwd][a-z]*|o/?n)[ _-]+(?P<name>.*)"),
)
CLOSE_ENOUGH = 0.75
"""The least similarity, as `difflib` measures it, at which a label is suggested for an unknown one."""

LENIENT = frozenset(
    ("price", "issuer", "ticker", "description", "coupon_type", "maturity_type", "bond_status", "asset_class")
)
"""Most figures do not need these, so a bad value is kept as a `CellError`, and refused only by what does need it."""


@dataclass(frozen=True, slots=True)
class Label:
    key: Key
    field: Field
    """Named as the label is, tenor included, so that refusals name it too."""
    unit: float | None = None
    from_vendor: bool = False
    """Whether it was written as a data vendor writes it."""

    @property
    def is_lenient(self) -> bool:
        return self.key in LENIENT

    def read(self, cell: Any) -> Any:
        try:
            return read_cell(cell, self.field, self.unit)
        except InputError as fault:
            if self.is_lenient:
                return CellError.of(fault)
            raise


PASSED_OVER = Label("", Field("", (), None, "", False, None))
"""A label that is known, but is no input."""


class Labels:
    """The labels that one kind of block or table may hold: the fields of these dataclasses, or single fields."""

    def __init__(
        self, *declared: type | Field, passed_over: Iterable[str] = (), unlisted: Iterable[Field] = ()
    ) -> None:
        """`unlisted` fields are read like the others, but left out of `fields`, and so of the reference page."""
        self.fields: dict[str, Field] = {}
        for each in declared:
            for field in [each] if isinstance(each, Field) else fields_of(each).values():
                first = self.fields.get(field.name, field)
                types = tuple(dict.fromkeys(first.types + field.types))
                self.fields[field.name] = dataclasses.replace(
                    first, types=types, excluded=first.excluded & field.excluded
                )
        self._fields = {field.name: field for field in unlisted} | self.fields
        self._names = {text.key(word): "" for word in (*spellings.REMARKS, *passed_over)}
        for name in self._fields:
            currency, _, plain = name.rpartition(" ")
            self._names |= {text.key(currency + word): name for word in spellings.LABELS.get(plain, ())}
        # An unlisted field does not take the place of a remark: `ticker` is read only in a list of bonds.
        self._names = {text.key(name): name for name in self._fields} | self._names
        self._names |= {text.key(name): name for name in self.fields}
        self._find = lru_cache(maxsize=4096)(self._look_up)

    def label(self, name: str) -> Label:
        return Label(name, self._fields[name])

    def find(self, cell: object) -> Label | None:
        if not isinstance(cell, str):
            return None
        return PASSED_OVER if cell.startswith(PRICE_ERROR) else self._find(cell) if len(cell) < 80 else None

    def named(self, cell: object, where: str) -> Label:
        """As `find`, but an unknown label is refused."""
        if label := self.find(cell):
            return label
        raise self.refusal([cell], where)

    def refusal(self, unknown: Sequence[object], where: str) -> InputError:
        """One message for all these unknown labels, with a suggestion for each that is close to a known one."""
        faults, words = [], []
        for cell in unknown:
            try:
                refuse_error(cell, f"A label in {where}")
            except InputError as fault:
                faults.append(fault)
                continue
            if isinstance(cell, str):
                words.append(cell)
            else:
                faults.append(InputError(f"{where} has {quote(cell)} where a label should be."))
        if words:
            several = len(words) > 1
            message = (
                f"{text.listed([*map(quote, words)])} in {where} {'are not labels' if several else 'is not a label'}."
            )
            for word in words:
                if nearest := self.nearest(word, CLOSE_ENOUGH):
                    message += (
                        f" For {quote(word)}, the nearest is {nearest}." if several else f" The nearest is {nearest}."
                    )
                    if ByTenor in self._fields[nearest].types:
                        message += f" It takes a tenor, as in `{nearest} 5Y`."
            faults.append(InputError(message))
        return one_error(faults)

    def nearest(self, cell: object, likeness: float) -> str | None:
        known = [word for word, name in self._names.items() if name]
        close = difflib.get_close_matches(text.key(text.split_unit(str(cell)[:80])[0]), known, 1, likeness)
        return self._names[close[0]] if close else None

    def _look_up(self, cell: str) -> Label | None:
        words, unit = text.split_unit(cell)
        if (name := self._names.get(text.key(words))) is not None:
            if not name:
                return PASSED_OVER
            is_evidence = name in headers.HEADERS and name not in self.fields
            from_vendor = is_evidence or (headers.is_mnemonic(words) and name not in LENIENT)
            return Label(name, self._fields[name], unit, from_vendor)
        for found in filter(None, (form.fullmatch(words) for form in _WITH_TENOR)):
            name, years = self._names.get(text.key(found["name"])), text.years_in(found["tenor"])
            if name is None or years is None or not YEARS.admits(years):
                continue
            if not name:
                return PASSED_OVER
            if name.endswith("swap_rate") and name.removesuffix("_rate") in self._fields:
                name = name.removesuffix("_rate")  # with a tenor, it is a point of the swap curve
            if ByTenor in self._fields[name].types:
                named = f"{name} {tenor_name(years)}"
                return Label((name, years), dataclasses.replace(self._fields[name], name=named, types=(float,)), unit)
        describes_bonds = "coupon" in self.fields
        if describes_bonds and (name := headers.label_for(cell)) and name in self._fields:
            return Label(name, self._fields[name], unit, from_vendor=True)
        return None
