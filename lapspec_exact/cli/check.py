"""``lapspec check``, and the ``--certificate`` option of the commands that write what it reads."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lapspec_exact.cli.console import BAD_INPUT, DONE, FAILED, fail, show, tell
from lapspec_exact.cli.destinations import Destination
from lapspec_exact.cli.output import Output
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import unused

_COQ_NAME = re.compile(r"[^\W\d][\w']*\.v")  # Coq names a module after its file

CertificatePath = Annotated[
    str | None,
    Option(metavar="FILE", parser=Destination, help="Also write a certificate for lapspec check."),
]


def check(
    certificate: Annotated[
        str | None, Argument(metavar="CERTIFICATE", help="The file; - is standard input.")
    ] = None,
    *,
    output: Output,
    coq: Annotated[
        str | None,
        Option(
            metavar="FILE.v",
            parser=Destination,
            help="Also write it as a theorem that coqc checks.",
        ),
    ] = None,
    no_limit: Annotated[
        bool, Option("--no-limit", help="Check it however long that takes.")
    ] = False,
    print_checker: Annotated[
        bool, Option("--print-checker", help="Print the checker, which runs on Python alone.")
    ] = False,
) -> int:
    """Check a certificate written by estimate, verify or prove.

    \b
    Example:
      lapspec verify path:4 --certificate path.json
      lapspec check path.json
    """
    from lapspec_exact.certificates import checker

    if print_checker == (certificate is not None):
        raise InputError("check takes either a CERTIFICATE or --print-checker")
    if certificate is None:
        if coq:
            raise InputError("--coq needs a CERTIFICATE")
        if output.language != "text":
            unused(output.language, "on --print-checker")
        show(Path(checker.__file__).read_text("utf-8").rstrip("\n"))
        return DONE
    if coq and not _COQ_NAME.fullmatch(Path(coq).name):
        rule = "a letter, then letters, digits or _, then .v"
        raise InputError(f"coqc would refuse the name {quoted(Path(coq).name)}; it must be {rule}")

    from lapspec_exact.certificates.certificate import contents, verdict_on
    from lapspec_exact.certificates.coq.export import coq_source
    from lapspec_exact.support.files import write_atomically

    data = contents(certificate, limited=not no_limit)
    verdict = verdict_on(data, limited=not no_limit)
    if coq and verdict.ok:
        write_atomically(coq, coq_source(data))
    output.show(verdict)
    if coq and not verdict.ok:
        tell("note", f"the certificate is false, so {quoted(coq, 200)} was not written")
    return DONE if verdict.ok else FAILED


def save_certificate(path: str | None, result: Any, status: int, samples: Any = None) -> int:
    """Write any certificate asked for, or say why there is none, which turns exit 0 into exit 2.

    An estimate comes with the `samples` that it was made from.
    """
    if path is None:
        return status
    from lapspec_exact.certificates.certificate import certify, of_estimate

    try:
        certificate = certify(result) if samples is None else of_estimate(result, samples)
    except InputError as refusal:
        fail(refusal.code, refusal)
        return status or BAD_INPUT
    certificate.write(path)
    return status
