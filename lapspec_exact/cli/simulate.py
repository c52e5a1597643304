"""``lapspec simulate``."""

from typing import Annotated

from typer import Option

from lapspec_exact.cli.console import DONE, interrupts, show
from lapspec_exact.cli.destinations import Destination
from lapspec_exact.cli.options import SystemOptions
from lapspec_exact.cli.output import Json


def simulate(
    options: SystemOptions,
    samples: Annotated[
        int | None, Option(metavar="N", help="How many samples. [default: enough for a proof]")
    ] = None,
    digits: Annotated[
        int | None,
        Option(
            metavar="D",
            help="Round to D significant digits. [default: exact, or if the samples are"
            " transcendental, enough digits to recover the spectrum]",
        ),
    ] = None,
    out: Annotated[
        str | None,
        Option(metavar="FILE", parser=Destination, help="Write to FILE, whole or not at all."),
    ] = None,
    json: Json = False,
) -> int:
    """Print the outputs of a network, one line for each instant.

    \b
    Example:
      lapspec simulate cycle:6 --matrix laplacian --out samples.txt
    """
    from lapspec_exact.algebra.numbers.fields.elements import is_scalar
    from lapspec_exact.algebra.scalars.decimals import decimal_text
    from lapspec_exact.algebra.scalars.rationals import whole_number
    from lapspec_exact.io.writing import json_lines, text_lines
    from lapspec_exact.network.simulation import rounded_stream, sample_count, sample_stream
    from lapspec_exact.support import limits, progress
    from lapspec_exact.support.files import write_atomically
    from lapspec_exact.verification.digits import enough_digits

    if digits is not None:
        limits.check("digits", whole_number(digits, "--digits"), "--digits")
    system = options.build()
    count, parts = sample_count(system, samples), system.split()
    if digits is None and system.model.tau:
        # Samples that determine the recurrence are algebraic only if all the later ones are.
        heads = (sample_stream(part, min(count, 2 * system.states)) for part in parts)
        if not all(is_scalar(y) for head in heads for y in head):
            digits = max(enough_digits(part, system.model) for part in parts)
    if digits is None:
        channels = [map(str, sample_stream(part, count)) for part in parts]
    else:
        channels = [map(decimal_text, rounded_stream(part, count, digits)) for part in parts]
    rows = progress.track(zip(*channels, strict=True), "writing", count)
    lines = (json_lines if json else text_lines)(system, rows, count, digits)
    if out is None:
        for line in lines:
            show(line)
    else:
        with interrupts(immediate=False):  # so that the unfinished file is removed
            write_atomically(out, (line + "\n" for line in lines))
    return DONE
