"""``lapspec census``."""

import re
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from lapspec_exact.cli.console import DONE, FAILED, INTERRUPTED, interrupts, tell
from lapspec_exact.cli.destinations import Destination
from lapspec_exact.cli.options import Matrix, ModelOptions, Seed, State, check_seed, initial_state
from lapspec_exact.cli.output import Output
from lapspec_exact.support.errors import InputError


def _source(text: str) -> int | range | str:
    if re.fullmatch(r"[+-]?[0-9]{1,100}", text):
        return int(text)
    if not re.fullmatch(r"[0-9]{1,9}-[0-9]{1,9}", text) or Path(text).exists():
        return text
    first, last = map(int, text.split("-"))
    if first > last:
        raise InputError(f"a range of sizes runs upwards, as in {last}-{first}")
    return range(first, last + 1)


def census(
    graphs: Annotated[
        str,
        Argument(
            metavar="N|N-M|FILE",
            help="Every connected graph of N nodes or of N to M, or every line of a graph6 or"
            " digraph6 file; - is standard input. Above 7 nodes, N needs nauty's geng.",
        ),
    ],
    model: ModelOptions,
    matrix: Matrix = None,
    observe: Annotated[
        Literal["each", "all"], Option(help="Each node in turn, or the sum of all.")
    ] = "each",
    sensors: Annotated[
        int | None,
        Option(
            metavar="K",
            help="Every set of K nodes in turn: as K channels, or with --observe all their sum.",
        ),
    ] = None,
    x0: State = "random",
    seed: Seed = 0,
    survey: Annotated[
        bool,
        Option(
            "--survey",
            help="Also count the nodes that see every eigenvalue, and the cases in which the"
            " paper's stopping rule fails.",
        ),
    ] = False,
    out: Annotated[
        str | None,
        Option(
            metavar="FILE",
            parser=Destination,
            help="Write one JSON line a case. An existing FILE is resumed.",
        ),
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="J", help="How many processes to use. [default: all cores]")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    *,
    output: Output,
) -> int:
    """Verify every graph of a size or in a file, from every observer.

    \b
    Example:
      lapspec census 4 --survey
    """
    from lapspec_exact.censuses.run import census

    if jobs is not None and scheduler is not None:
        raise InputError("--jobs is for this machine; with --scheduler, start that many workers")
    check_seed(seed, [x0])
    try:
        with interrupts(immediate=False):
            result = census(
                _source(graphs),
                model.build(),
                matrix=matrix,
                observe=observe,
                sensors=sensors,
                x0=initial_state(x0),
                seed=seed,
                survey=survey,
                out=out,
                jobs=jobs,
                scheduler=scheduler,
            )
    except KeyboardInterrupt:
        advice = "the same command resumes" if out else "with --out FILE a census can be resumed"
        tell("note", f"interrupted; {advice}")
        return INTERRUPTED
    output.show(result)
    return DONE if result.ok else FAILED
