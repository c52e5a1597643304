"""``lapspec precision``."""

from typing import Annotated

from typer import Option

from lapspec_exact.cli.console import DONE
from lapspec_exact.cli.options import Plot, SystemOptions
from lapspec_exact.cli.output import Output
from lapspec_exact.cli.progress import progress_line


def precision(
    options: SystemOptions,
    accuracy: Annotated[
        str,
        Option(
            metavar="E", help="Count the bits that samples need to give each eigenvalue within E."
        ),
    ] = "1e-10",
    *,
    output: Output,
    plot: Plot = None,
) -> int:
    """Show how many digits of each eigenvalue floats can give.

    The figures are for float32 and for float64 samples of this network.

    \b
    Example:
      lapspec precision path:4 --time continuous
    """
    from lapspec_exact.grading.precision import precision

    system = options.build()
    progress_line.expect("precision", system.nodes, system.model.time)
    report = precision(system, accuracy)
    output.show(report)
    if plot is not None:
        from lapspec_exact.display.plots.canvas import saved_panels
        from lapspec_exact.display.plots.precision import plot_precision

        with saved_panels(plot, 1) as (panel,):
            plot_precision(report, panel)
    return DONE
