"""A verification: the system, its estimate, what is hidden, and the checks."""

from collections.abc import Iterator

from lapspec_exact.display import parts
from lapspec_exact.display.document import Block, say
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.display.reports.estimate import estimate_document
from lapspec_exact.verification.verify import Verification


@document.register(Verification)
def verification_document(report: Verification, detail: Detail) -> Iterator[Block]:
    yield from estimate_document(report.estimate, detail, parts.system_fields(report.system))
    yield parts.hidden_table(report, detail.digits, detail.most_rows)
    if report.ok and not report.hidden:
        yield say("No eigenvalue is hidden.")
    yield from parts.symmetry(report)
    yield parts.checks(report)
