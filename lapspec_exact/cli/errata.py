"""``lapspec errata``."""

from typing import Annotated

from typer import Argument

from lapspec_exact.cli.console import DONE, FAILED
from lapspec_exact.cli.output import Output
from lapspec_exact.support.errors import InputError


def errata(
    number: Annotated[int | None, Argument(metavar="NUMBER", help="Only this one.")] = None,
    *,
    output: Output,
) -> int:
    """Show by exact examples where the paper needs care.

    \b
    Example:
      lapspec errata 1
    """
    from lapspec_exact.display.hook import blocks
    from lapspec_exact.theorems.errata import errata

    every = errata()
    chosen = [erratum for erratum in every if number in (None, erratum.number)]
    if not chosen:
        raise InputError(f"there is no erratum {number}; they run from 1 to {len(every)}")
    confirmed = all(erratum.confirmed for erratum in chosen)
    output.show_either(
        (block for erratum in chosen for block in blocks(erratum)),
        lambda: {"ok": confirmed, "errata": [erratum.as_dict() for erratum in chosen]},
    )
    return DONE if confirmed else FAILED
