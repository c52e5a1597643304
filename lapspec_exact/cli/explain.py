"""``lapspec explain``."""

from dataclasses import replace

from lapspec_exact.cli.options import Plot, SystemOptions
from lapspec_exact.cli.output import Output
from lapspec_exact.cli.progress import progress_line
from lapspec_exact.cli.verify import exit_status
from lapspec_exact.support.errors import InputError


def explain(options: SystemOptions, output: Output, plot: Plot = None) -> int:
    """Work through the method step by step on one network.

    \b
    Example:
      lapspec explain path:3 --matrix laplacian --x0 1,2,4
    """
    from lapspec_exact.display.explain import explain

    language = options.network.format
    if language in ("text", "markdown", "latex"):  # no graph format has these names
        if output.language not in ("text", language):
            both = f"--format {language} and --{output.language}"
            raise InputError(f"choose one of {both}", "two_formats")
        output = Output(markdown=language == "markdown", latex=language == "latex")
        options = replace(options, network=replace(options.network, format=None))
    system = options.build()
    progress_line.expect("verify", system.nodes, system.model.time)
    derivation = explain(system)
    output.show(derivation)
    if plot is not None:
        from lapspec_exact.display.plots.figures import save_verification

        save_verification(plot, derivation.report, ranks=derivation.report.ok)
    return exit_status(derivation.report)
