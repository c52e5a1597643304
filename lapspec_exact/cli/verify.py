"""``lapspec verify``."""

from dataclasses import replace
from typing import TYPE_CHECKING

from lapspec_exact.cli.check import CertificatePath, save_certificate
from lapspec_exact.cli.console import DONE, FAILED, UNDETERMINED
from lapspec_exact.cli.options import Plot, ReportOptions, SystemOptions
from lapspec_exact.cli.progress import progress_line
from lapspec_exact.support.notes import caution

if TYPE_CHECKING:
    from lapspec_exact.verification.verify import Verification


def verify(
    options: SystemOptions,
    report: ReportOptions,
    plot: Plot = None,
    certificate: CertificatePath = None,
) -> int:
    """Simulate, estimate, and compare with the true eigenvalues.

    The report also lists the eigenvalues that stay hidden, each with its cause. The examples repeat
    the set-ups of the paper's Figures 1 and 2.

    \b
    Examples:
      lapspec verify ba:10,2,1
      lapspec verify cycle:12 --time continuous --observe 0,1,3
    """
    from lapspec_exact.display.reports.verification import verification_document
    from lapspec_exact.verification.verify import verify

    system = options.build()
    progress_line.expect("verify", system.nodes, system.model.time)
    result = verify(system, weights=report.weights)
    if report.facts and (system.network.directed or system.network.signed):
        scope = "--facts applies only to undirected graphs with no negative weights"
        caution("facts_do_not_apply", scope)
        report = replace(report, facts=False)
    report.show_with_facts(
        verification_document(result, report.detail),
        lambda: result.as_dict(weights=report.weights),
        result.estimate,
        system.matrix,
    )
    if plot is not None:
        from lapspec_exact.display.plots.figures import save_verification

        save_verification(plot, result)
    return save_certificate(certificate, result, exit_status(result))


def exit_status(result: "Verification") -> int:
    if result.ok:
        return DONE
    return UNDETERMINED if result.inconclusive else FAILED
