"""Lets a command take a dataclass of options, so that shared options are declared once."""

import functools
import inspect
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from lapspec_exact.cli.destinations import reserving_destinations
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.limits import Limits
from lapspec_exact.support.notes import caution

_NAMES = [field.name for field in fields(Limits)]
_LIMIT = inspect.Parameter(
    "limit",
    inspect.Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=N", help=f"Change a limit: {', '.join(_NAMES)}."),
    ],
)


class Command(TyperCommand):
    """A command that warns when an option's later value replaces an earlier one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            takes_one = isinstance(option, TyperOption) and not (option.multiple or option.is_flag)
            if takes_one and count > 1:
                flag, last = option.opts[0], quoted(values[option.name])
                caution("repeated_option", f"{flag} is given {count} times; only {last} is used")
        return super().parse_args(ctx, args)


def _flattened(function: Any) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(function).parameters.values():
        if is_dataclass(parameter.annotation):
            yield from _flattened(parameter.annotation)
        else:
            yield parameter.replace(kind=parameter.KEYWORD_ONLY)


def _call(function: Any, values: dict[str, Any]) -> Any:
    """Call `function` on flat `values`, gathering those of each group into its dataclass."""
    arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        kind = parameter.annotation
        arguments[name] = _call(kind, values) if is_dataclass(kind) else values[name]
    return function(**arguments)


def _limits(settings: list[str]) -> Limits:
    chosen = {}
    for setting in settings:
        match = re.fullmatch(r"(\w+)=([0-9]{1,18})", setting.replace(",", "").replace("_", ""))
        if match is None or match[1] not in _NAMES:
            raise InputError(
                f"--limit takes NAME=N with a NAME of {', '.join(_NAMES)}, not {quoted(setting)}"
            )
        if match[1] in chosen:
            caution(
                "repeated_option",
                f"--limit {match[1]} is given more than once; the last one is used",
            )
        chosen[match[1]] = int(match[2])
    return Limits(**chosen)


def with_groups(command: Callable[..., int]) -> Callable[..., int]:
    """`command` as typer sees it: each group spread into its options, and ``--limit`` added."""

    @functools.wraps(command)
    def spread(**values: Any) -> Any:
        with _limits(values["limit"] or []), reserving_destinations(values):
            return _call(command, values)

    parameters = [*_flattened(command), _LIMIT]
    spread.__dict__["__signature__"] = inspect.Signature(parameters)
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread
