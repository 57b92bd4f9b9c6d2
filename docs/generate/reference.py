"""The reference page, from the declarations of the functions and the labels."""

import inspect
from collections.abc import Iterable
from enum import Enum

from docs.generate.markdown import NOTICE, table
from udfs.cells import spellings
from udfs.cells.banks import BANK_LABELS
from udfs.cells.headers import HEADERS
from udfs.cells.peers import PEER_LABELS
from udfs.functions import FUNCTIONS
from udfs.functions.declare import WorksheetFunction
from udfs.hosts import why
from xl_coco import Market, Terms
from xl_coco.inputs import Field, fields_of
from xl_coco.models import MODELS
from xl_coco.pricing.monte_carlo.settings import Simulation


def page() -> str:
    parts = [NOTICE, "# Functions and labels", "[Inputs](inputs.md) says how cells are read.", "## Functions"]
    parts += map(_function, sorted(FUNCTIONS.values(), key=lambda function: function.name))
    parts += [f"### {why.NAME}\n\n`{why.NAME}({why.ARGUMENT})`\n\n{why.SUMMARY}", "## Labels"]
    parts += ["### Terms", _labels(fields_of(Terms).values()), "### Market", _labels(fields_of(Market).values())]
    for name, model in MODELS.items():
        prices = ", ".join(sorted(f"`{kind.value}`" for kind in model.prices))
        about = f"{(inspect.getdoc(model) or '').splitlines()[0]} Loss absorption: {prices}."
        parts += [f"### Model `{name}`", about, _labels(fields_of(model).values())]
    parts += ["### Run", _labels(fields_of(Simulation).values()), "### Bank", _labels(BANK_LABELS.fields.values())]
    parts += ["### Regression table", _labels(PEER_LABELS.fields.values())]
    others = [(f"`{word}`", ", ".join(more)) for word, more in (spellings.LABELS | spellings.CHOICES).items()]
    parts += ["## Other spellings", table(("Label or value", "Also"), others)]
    vendors = [(f"`{label}`", ", ".join(headers)) for label, headers in HEADERS.items()]
    parts += ["## Vendors' headers", table(("Label", "Headers, with abbreviations written out"), vendors)]
    return "\n\n".join(parts) + "\n"


def _function(function: WorksheetFunction) -> str:
    names = ", ".join(f"[{each.name}]" if each.optional else each.name for each in function.arguments)
    arguments = table(("Argument", "Meaning"), [(f"`{each.name}`", each.help) for each in function.arguments])
    about = " ".join(f"{function.summary} {function.notes}".split())
    return f"### {function.name}\n\n`{function.name}({names})`\n\n{about}\n\n{arguments}"


def _labels(fields: Iterable[Field]) -> str:
    def row(field: Field) -> tuple[str, ...]:
        default = field.default.value if isinstance(field.default, Enum) else field.default
        if field.quantity is not None and isinstance(default, float):
            default = field.quantity.show(default)
        takes = field.describe() + (f"; {field.quantity.describe()}" if field.quantity else "")
        return (
            f"`{field.name}`",
            field.help,
            takes,
            "needed" if field.required else "" if default is None else str(default),
        )

    return table(("Label", "Meaning", "Takes", "If blank"), map(row, fields))
