"""``lapspec vectors``."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lapspec_exact.cli.console import DONE
from lapspec_exact.cli.options import GraphOptions, ModelOptions, SystemOptions
from lapspec_exact.cli.output import Output
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.files import reserving

Models = Annotated[
    str | None,
    Option(
        metavar="NAMES",
        help="Only these of discrete, discrete-agents, continuous, continuous-agents.",
    ),
]
Skip = Annotated[
    str | None, Option(metavar="FLAGS", help="Leave out cases with these flags, as in jordan,step.")
]
Suite = Annotated[
    str | None,
    Option(metavar="NAME", help="basic, channels, coupled, algebraic or all. [default: basic]"),
]


@dataclass(frozen=True)
class OptionalGraph(GraphOptions):
    graph: Annotated[
        str,
        Argument(
            metavar="GRAPH",
            show_default=False,
            help="Make one vector from your own system. [default: the standard vectors]",
        ),
    ] = ""


@dataclass(frozen=True)
class OptionalSystem(SystemOptions):
    network: OptionalGraph


def vectors(
    out: Annotated[str, Option(metavar="DIR", help="The directory to write.")],
    options: OptionalSystem,
    nodes: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The bound on the nodes that the vector states. [default: the size of GRAPH]",
        ),
    ] = None,
    models: Models = None,
    skip: Skip = None,
    suite: Suite = None,
    append: Annotated[
        bool, Option("--append", help="Add to the cases in DIR instead of replacing them.")
    ] = False,
    *,
    output: Output,
) -> int:
    """Write golden test vectors for floating-point implementations.

    A golden vector is a test case with its samples, its exact answer and a fair tolerance.

    \b
    Example:
      lapspec vectors path:4 --time continuous --out vectors
    """
    from lapspec_exact.display.reports.vectors import vectors_document
    from lapspec_exact.grading.files.directory import FILES, read_vectors, write_vectors
    from lapspec_exact.grading.suite import choose
    from lapspec_exact.grading.vector import Vector

    own = None
    if options.network.graph:
        with reserving({str(Path(out, name)): "--out" for name in FILES}):
            own = [Vector.from_system(options.build(), nodes)]
    elif options != OptionalSystem(OptionalGraph(), ModelOptions()) or nodes is not None:
        raise InputError("system options need a GRAPH; --models selects among the standard vectors")
    chosen = choose(own, models, skip, suite)
    write_vectors(out, chosen, append=append)
    if append:
        chosen = read_vectors(out)
    output.show_either(vectors_document(chosen, out), lambda: {"ids": [v.id for v in chosen]})
    return DONE
