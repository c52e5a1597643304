"""``--json``, ``--markdown`` and ``--latex``: the form in which a command prints its report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from lapspec_exact.cli import console
from lapspec_exact.display.document import Block
from lapspec_exact.display.render import render
from lapspec_exact.support.errors import InputError

Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]


@dataclass(frozen=True)
class Output:
    markdown: Annotated[bool, Option("--markdown", help="Print Markdown.")] = False
    latex: Annotated[bool, Option("--latex", help="Print a document for pdflatex.")] = False
    table: Annotated[bool, Option("--table", help="Print only the tables, to paste.")] = False
    json: Json = False

    def __post_init__(self) -> None:
        if len(self._chosen()) > 1:
            raise InputError(f"choose one of --{' and --'.join(self._chosen())}", "two_formats")
        if self.json and self.table:
            raise InputError("choose one of --json and --table", "two_formats")

    def _chosen(self) -> list[str]:
        return [name for name in ("json", "markdown", "latex") if getattr(self, name)]

    @property
    def language(self) -> str:
        return next(iter(self._chosen()), "text")

    def show(self, result: Any, **detail: Any) -> None:
        """Print a result that has a document and `as_dict`."""
        from lapspec_exact.display.hook import blocks

        self.show_either(blocks(result, **detail), result.as_dict)

    def show_either(self, blocks: Iterable[Block], data: Callable[[], dict[str, object]]) -> None:
        """Only the form that is printed is worked out, since a document is a generator."""
        if self.json:
            console.show_json(data())
        else:
            console.show(render(blocks, self.language, self.table))
