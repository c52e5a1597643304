"""``lapspec exercise``."""

from typing import Annotated

from typer import Option

from lapspec_exact.cli.console import DONE
from lapspec_exact.cli.output import Output


def exercise(
    seed: Annotated[int, Option(metavar="S", help="A different number for each student.")],
    output: Output,
    topic: Annotated[
        str, Option(metavar="NAME", help="basic, hidden, stall, continuous or agents.")
    ] = "basic",
    solution: Annotated[bool, Option("--solution", help="Also print the worked answer.")] = False,
) -> int:
    """Set a homework problem that can be done by hand.

    \b
    Example:
      lapspec exercise --seed 7 --topic hidden --solution
    """
    from lapspec_exact.display.exercise import exercise
    from lapspec_exact.display.hook import blocks

    problem = exercise(seed, topic)
    shown = problem.solution if solution else problem
    output.show_either(blocks(shown), lambda: shown.as_dict() | problem.as_dict())
    return DONE
