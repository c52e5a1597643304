"""``lapspec audit``."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from lapspec_exact.cli.console import DONE, FAILED, UNDETERMINED
from lapspec_exact.cli.options import SystemOptions
from lapspec_exact.cli.output import Output
from lapspec_exact.cli.progress import progress_line
from lapspec_exact.cli.reading import ReadingOptions
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import unused

_STATUS = {"sound": DONE, "bug": FAILED, "bad_samples": FAILED, "beyond_precision": UNDETERMINED}


def audit(
    options: SystemOptions,
    data: Annotated[
        str | None, Option(metavar="FILE", help="Your samples; - is standard input.")
    ] = None,
    answers: Annotated[
        str | None,
        Option(metavar="LIST|FILE", help="Your eigenvalues, as in 0,2-sqrt(2),1.5+0.87i."),
    ] = None,
    tolerance: Annotated[
        str | None, Option(metavar="E", help="An error that the samples may have, as from noise.")
    ] = None,
    *,
    reading: ReadingOptions,
    output: Output,
) -> int:
    """Say whether the errors in your own run are a bug or rounding.

    Describe the true system as for verify, and give your samples, your answers, or both.

    Exit status: 0 sound, 1 a bug or bad samples, 2 bad input, 3 beyond precision.

    \b
    Example:
      lapspec audit path:3 --matrix laplacian --answers 0,1,3
    """
    from lapspec_exact.grading.audit.auditor import audit

    if data is None and answers is None:
        raise InputError("there is nothing to audit: give --data, --answers or both", "no_run")
    system = options.build()
    for name, value in vars(reading).items():
        if data is None and value is not None:
            unused(name, "without --data")
    if system.channels > 1 and not reading.column:
        reading = replace(reading, column=["all"])
    samples, model = None if data is None else reading.read(data), options.model
    if samples and samples.axis and samples.axis.step and system.model.tau and model.tau is None:
        system = replace(options, model=replace(model, tau=str(samples.spacing))).build()
    given = Path(answers) if answers and _names_a_file(answers) else answers
    progress_line.expect("precision", system.nodes, system.model.time)
    report = audit(system, samples, given, tolerance=tolerance)
    output.show(report)
    return _STATUS[report.verdict]


def _names_a_file(text: str) -> bool:
    """A missing ``answers.txt`` should be reported as a file, and not as a bad number."""
    has_suffix = re.fullmatch(r"[^,]*\.(?:txt|csv|dat|json|npy|npz|mat|xlsx|gz|out)", text)
    return text == "-" or bool(has_suffix) or os.path.exists(text)  # noqa: PTH110
