"""``lapspec estimate``."""

import json
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from lapspec_exact.cli.check import CertificatePath, save_certificate
from lapspec_exact.cli.console import DONE, UNDETERMINED
from lapspec_exact.cli.options import ModelOptions, Plot, ReportOptions
from lapspec_exact.support.errors import quoted
from lapspec_exact.support.notes import caution, unused

if TYPE_CHECKING:
    from lapspec_exact.io.samples import SampleFile
    from lapspec_exact.models.model import Model
    from lapspec_exact.samples import Samples

_SLOW_RANK = 40


def estimate(
    file: Annotated[str, Argument(metavar="FILE", help="The samples; - is standard input.")],
    options: ModelOptions,
    report: ReportOptions,
    nodes: Annotated[
        int | None, Option(metavar="N", help="The network has at most N nodes. A proof needs this.")
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME|NUMBER|all", help="A column of samples, counted from 1. Repeatable."),
    ] = None,
    start: Annotated[
        str | None,
        Option(
            "--from",
            metavar="T",
            help="Use the samples from this time on; with --agent, the run must begin then."
            " [default: from when the output starts to move]",
        ),
    ] = None,
    exact: Annotated[bool, Option("--exact", help="The decimals are exact, not rounded.")] = False,
    tolerance: Annotated[
        str | None,
        Option(metavar="E", help="The most that a sample is off. [default: read from its digits]"),
    ] = None,
    noise: Annotated[
        str | None,
        Option(metavar="SIGMA", help="The standard deviation of the noise. [default: estimated]"),
    ] = None,
    undirected: Annotated[
        bool, Option("--undirected", help="The graph is undirected, so the spectrum is real.")
    ] = False,
    integer_matrix: Annotated[
        bool,
        Option(
            "--integer-matrix",
            help="M has integer entries: find exact eigenvalues from rounded samples.",
        ),
    ] = False,
    matrix: Annotated[
        Literal["walk", "laplacian", "normalized", "adjacency"] | None,
        Option(help="For --facts and --undirected: which matrix M is. [default: the model's]"),
    ] = None,
    state_bound: Annotated[
        str | None,
        Option(
            metavar="B",
            help="Prove a bound on the algebraic connectivity, given that ‖c‖·‖x₀‖ is at most B."
            " For the output of one node, that is the length of the initial state.",
        ),
    ] = None,
    plot: Plot = None,
    certificate: CertificatePath = None,
) -> int:
    """Recover the visible eigenvalues from samples alone."""
    from lapspec_exact.display.reports.estimate import estimate_document
    from lapspec_exact.estimation.estimate import estimate_known
    from lapspec_exact.estimation.knowledge import Knowledge
    from lapspec_exact.io.samples import read_sample_file
    from lapspec_exact.samples import Samples

    if matrix is not None and not (report.facts or undirected or state_bound is not None):
        unused("matrix", "without --facts or --undirected")
    guess_times = options.time == "continuous" and options.tau is None
    table = read_sample_file(
        file, column[0] if column and len(column) == 1 else column, guess_times=guess_times
    )
    model = options.build(default_tau=table.spacing or 1)
    _compare_models(table, model)
    samples = Samples.of(
        table.values, exact=exact, tolerance=tolerance, noise=noise, times=table.times
    )
    samples = _timed(replace(samples, names=table.names), table, model, options)
    known = Knowledge.of(model, nodes, integer_matrix, undirected, matrix, state_bound)
    found = estimate_known(samples, model, known, start)
    if "whole_readings" in found.note_codes and (found.rank or 0) > _SLOW_RANK:
        caution("whole_readings", found.notes[-1])  # before the long wait for the roots of noise
    opening = [("read", table.description), ("model", repr(found.model))]
    context = {"read": table.description, "model": found.model.as_dict()}
    replace(report, facts=report.facts or state_bound is not None).show_with_facts(
        estimate_document(found, report.detail, opening),
        lambda: found.as_dict(weights=report.weights) | context,
        found,
        matrix,
    )
    if plot is not None:
        from lapspec_exact.display.plots.figures import save_estimate

        save_estimate(plot, samples, found)
    status = UNDETERMINED if found.status == "undetermined" else DONE
    if certificate is None:
        return status
    from lapspec_exact.certificates.certificate import of_estimate

    used = samples.after(found.first_sample)
    return save_certificate(certificate, partial(of_estimate, found, used), status)


def _timed(
    samples: "Samples", table: "SampleFile", model: "Model", options: ModelOptions
) -> "Samples":
    """The samples, as even ones if the file or --tau says so. Unused times draw a warning."""
    from flint import fmpq

    from lapspec_exact.algebra.scalars.rationals import rational
    from lapspec_exact.estimation.timing import clocks
    from lapspec_exact.models.continuous import Continuous

    spacing = table.spacing
    even = replace(samples, step_error=fmpq(0))
    if table.times is None:
        return samples
    if not isinstance(model, Continuous):
        if spacing not in (None, 1, model.step):
            advice = f"for rates, use --time continuous, or for Euler steps --step {spacing}"
            if model.step is not None:
                advice = f"each row is taken to be one step of {model.step}"
            caution("period_unused", f"the file steps by {spacing}; {advice}")
        return samples if spacing is None else even
    if options.tau is None:
        if spacing is None:
            return samples
        if table.spacing_is_rounded:
            guessed = f"τ = {spacing} is the simplest fraction that fits the rounded times"
            caution("period_guessed", f"{guessed}; if you know τ, give --tau")
        return replace(samples, step_error=rational(table.spacing_error, "the error of τ"))
    if spacing is None and clocks(samples, model)[0].steps is not None:
        caution("period_unused", "the file's times are uneven, so they are used and --tau is not")
        return samples
    if model.tau != spacing:
        steps = "has times with jitter" if spacing is None else f"steps by {spacing}"
        caution("period_differs", f"the file {steps}, but --tau {model.tau} is used")
    return even


def _compare_models(samples: "SampleFile", model: "Model") -> None:
    stated = json.loads(samples.model or "{}")
    for key, value in model.as_dict().items():
        if key != "field" and stated.get(key, value) != value:
            used = f"no --{key}" if stated[key] is None else f"--{key} {quoted(stated[key], 100)}"
            caution(
                "model_differs", f"the samples were simulated with {used}; is another model meant?"
            )
            return
