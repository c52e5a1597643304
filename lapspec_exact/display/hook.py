"""What `support.displayed` calls: from any result to its document, and on to a language."""

import importlib
import pkgutil
from collections.abc import Iterator
from typing import Any

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.display import reports
from lapspec_exact.display.document import Block
from lapspec_exact.display.formulas import with_digits
from lapspec_exact.display.parts import MOST_EIGENVALUES
from lapspec_exact.display.render import render

for module in pkgutil.iter_modules(reports.__path__):  # each file registers its document
    importlib.import_module(f"{reports.__name__}.{module.name}")


def blocks(result: object, **detail: Any) -> Iterator[Block]:
    return reports.document(result, reports.Detail(**detail))


def rendered(result: object, language: str, table: bool = False, **detail: Any) -> str:
    return render(blocks(result, **detail), language, table)


def in_notebook(result: object, language: str) -> str:
    """A cell's output takes no options and should be short, so it has weights but few rows."""
    return rendered(result, language, weights=True, most_rows=MOST_EIGENVALUES)


def formula(value: Number) -> str:
    return f"$\\displaystyle {with_digits(value, reports.Detail.digits).tex}$"
