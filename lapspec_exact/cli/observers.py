"""``lapspec observers``."""

from typing import Annotated

from typer import Option

from lapspec_exact.cli.console import DONE
from lapspec_exact.cli.options import GraphOptions, ModelOptions, SystemOptions
from lapspec_exact.cli.output import Output
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import unused

_NETWORK = ("nodes", "edges", "weighted", "directed", "matrix")


def observers(
    network: GraphOptions,
    model: ModelOptions,
    cover: Annotated[
        bool,
        Option("--cover", help="Also find the fewest nodes that see every distinct eigenvalue."),
    ] = False,
    whole_state: Annotated[
        bool,
        Option("--whole-state", help="Let --cover make the whole state observable instead."),
    ] = False,
    effort: Annotated[
        int | None, Option(metavar="N", help="How many choices --cover may try. [default: 100000]")
    ] = None,
    *,
    output: Output,
) -> int:
    """Rank the nodes by how many eigenvalues each one sees alone.

    \b
    Example:
      lapspec observers path:5 --matrix laplacian --cover
    """
    from lapspec_exact.display.reports.observers import observers_document
    from lapspec_exact.network.observers import DEFAULT_EFFORT, Visibility

    if not cover and (whole_state or effort is not None):
        raise InputError(f"{'--whole-state' if whole_state else '--effort'} needs --cover")
    system = SystemOptions(network, model).build()
    for name in ("tau", "agent", "field") if model.time == "continuous" else ("agent",):
        if getattr(model, name) is not None:
            unused(name, "here, since the nodes are ranked from the matrix M alone")
    visibility = Visibility(system)
    ranked = visibility.observers()
    effort = DEFAULT_EFFORT if effort is None else effort
    fewest = visibility.cover(effort, whole_state) if cover else None

    def data() -> dict[str, object]:
        context = {key: value for key, value in system.as_dict().items() if key in _NETWORK}
        context["observers"] = [observer.as_dict() for observer in ranked]
        return (
            context if fewest is None else context | fewest.as_dict() | {"whole_state": whole_state}
        )

    output.show_either(observers_document(system, ranked, fewest, whole_state), data)
    return DONE
