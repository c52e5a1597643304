"""``lapspec estimate``."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from lapspec_exact.cli.check import CertificatePath, save_certificate
from lapspec_exact.cli.console import DONE, UNDETERMINED
from lapspec_exact.cli.options import ModelOptions, Plot, ReportOptions
from lapspec_exact.cli.reading import ReadingOptions
from lapspec_exact.support.notes import caution, unused

if TYPE_CHECKING:
    from lapspec_exact.estimation.result import Estimate

_SLOW_RANK = 40


@dataclass(frozen=True)
class EstimateOptions:
    """The options after the two groups are the arguments of `lx.estimate`, by the same names."""

    model: ModelOptions
    reading: ReadingOptions
    nodes: Annotated[
        int | None, Option(metavar="N", help="The network has at most N nodes. A proof needs this.")
    ] = None
    start: Annotated[
        str | None,
        Option(
            "--from",
            metavar="T",
            help="Use the samples from this time on; with --agent, the run must begin then."
            " [default: from when the output starts to move]",
        ),
    ] = None
    stop: Annotated[
        str | None, Option("--to", metavar="T", help="Use the samples up to this time.")
    ] = None
    exact: Annotated[bool, Option("--exact", help="The decimals are exact, not rounded.")] = False
    tolerance: Annotated[
        str | None,
        Option(metavar="E", help="The most that a sample is off. [default: read from its digits]"),
    ] = None
    noise: Annotated[
        str | None,
        Option(metavar="SIGMA", help="The standard deviation of the noise. [default: estimated]"),
    ] = None
    undirected: Annotated[
        bool, Option("--undirected", help="The graph is undirected, so the spectrum is real.")
    ] = False
    integer_matrix: Annotated[
        bool,
        Option(
            "--integer-matrix",
            help="M has integer entries: find exact eigenvalues from rounded samples.",
        ),
    ] = False
    matrix: Annotated[
        Literal["walk", "laplacian", "normalized", "adjacency"] | None,
        Option(
            help="For --facts, --undirected and identify: which matrix M is. [default: the model's]"
        ),
    ] = None
    state_bound: Annotated[
        str | None,
        Option(
            metavar="B",
            help="Prove a bound on the algebraic connectivity, given that ‖c‖·‖x₀‖ is at most B."
            " For the output of one node, that is the length of the initial state.",
        ),
    ] = None
    rank: Annotated[
        int | None,
        Option(metavar="R", help="Fit R modes to measured samples. [default: chosen by BIC]"),
    ] = None
    pulse: Annotated[
        bool,
        Option(
            "--pulse",
            help="The graph is undirected, and only the observed node was started: prove intervals"
            " that each hold an eigenvalue.",
        ),
    ] = False

    def run(self, path: str) -> "Estimate":
        from lapspec_exact.estimation.estimate import estimate

        arguments: dict[str, Any] = vars(self) | {"model": self.model.build()}
        return estimate(arguments.pop("reading").read(path), **arguments)


def estimate(
    file: Annotated[str, Argument(metavar="FILE", help="The samples; - is standard input.")],
    options: EstimateOptions,
    report: ReportOptions,
    plot: Plot = None,
    certificate: CertificatePath = None,
) -> int:
    """Recover the visible eigenvalues from samples alone.

    Integers and fractions are taken as exact, and decimals as rounded measurements. Give --nodes to
    have the answer proved.

    \b
    Example:
      lapspec simulate cycle:6 --matrix laplacian --out samples.txt
      lapspec estimate samples.txt --nodes 6
    """
    from lapspec_exact.display.document import Field
    from lapspec_exact.display.parts import model_cell
    from lapspec_exact.display.reports.estimate import estimate_document

    report = replace(report, facts=report.facts or options.state_bound is not None)
    if options.matrix is not None and not (report.facts or options.undirected):
        unused("matrix", "without --facts or --undirected")
    found = options.run(file)
    samples = found.source
    assert samples is not None
    if "whole_readings" in found.note_codes and (found.rank or 0) > _SLOW_RANK:
        caution("whole_readings", found.notes[-1])  # before the long wait for the roots of noise
    opening: list[Field] = [("read", samples.description), ("model", model_cell(found.model))]
    context = {"read": samples.description, "model": found.model.as_dict()}
    report.show_with_facts(
        estimate_document(found, report.detail, opening),
        lambda: found.as_dict(weights=report.weights) | context,
        found,
        options.matrix,
    )
    if plot is not None:
        from lapspec_exact.display.plots.figures import save_estimate

        save_estimate(plot, samples, found)
    status = UNDETERMINED if found.status == "undetermined" else DONE
    return save_certificate(certificate, found, status, samples.after(found.first_sample))
