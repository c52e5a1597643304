"""``lapspec identify``."""

from typing import Annotated

from typer import Argument

from lapspec_exact.cli.console import DONE
from lapspec_exact.cli.estimate import EstimateOptions
from lapspec_exact.cli.options import Plot
from lapspec_exact.cli.output import Output
from lapspec_exact.support.errors import InputError


def identify(
    file: Annotated[str, Argument(metavar="FILE", help="The samples; - is standard input.")],
    options: EstimateOptions,
    output: Output,
    plot: Plot = None,
) -> int:
    """List the graphs that could have given the samples.

    These are the connected graphs on exactly --nodes nodes that have the eigenvalues in the
    samples.

    \b
    Example:
      lapspec simulate path:5 --out samples.txt
      lapspec identify samples.txt --nodes 5
    """
    from lapspec_exact.censuses.identification import identify
    from lapspec_exact.censuses.streams import checked_size

    if options.nodes is None:
        raise InputError("identify needs --nodes N, the exact number of nodes")
    nodes = checked_size(options.nodes)
    found = identify(options.run(file), nodes, matrix=options.matrix)
    output.show(found)
    if plot is not None:
        from lapspec_exact.display.plots.canvas import saved_panels
        from lapspec_exact.display.plots.graphs import plot_graphs

        with saved_panels(plot, 1) as [panel]:
            plot_graphs(found, panel)
    return DONE
