"""The format that ``lapspec simulate`` writes, in which nothing has to be guessed."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lapspec_exact.io.cells import Cell
from lapspec_exact.io.samples.table import DataTable
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

FORMAT_NAME = "lapspec-samples"
VERSIONS = ("1", "2", "3")  # 1 has one channel, 2 has several, and 3 has algebraic numbers in any
_HEADER_BYTES = 2**16  # enough for the model of any agent that can be simulated


def check_version(version: object) -> int:
    """The version of a file, which is refused if a later release wrote it."""
    text = str(version)
    if not text.isdigit():
        raise InputError(f"{FORMAT_NAME} must come with a version number, not {quoted(version)}")
    if text not in VERSIONS:
        raise InputError(
            f"this is version {text[:20]} of {FORMAT_NAME}, but this release reads only"
            f" up to version {VERSIONS[-1]}; upgrade lapspec-exact",
            "later_version",
        )
    return int(text)


def channels(rows: Sequence[Sequence[Cell]], names: Any) -> DataTable:
    """The table of a row for each instant and a column for each channel."""
    header = [[str(name)] for name in names] if isinstance(names, list) else []
    for number, cells in enumerate(rows, 1):
        if len(cells) != (width := len(header or rows[0])):
            raise InputError(f"row {number} has {len(cells)} entries, not {width}")
    return replace(DataTable.of(rows, header), origin="lapspec", is_upright=True)


def from_text(rows: list[list[str]], header: str, is_ended: bool) -> DataTable:
    """The table of the text form. A last row with no line ending may have lost digits."""
    if declared := re.search(r"^samples: ([0-9]{1,18}),", header, re.MULTILINE):
        rows = rows if is_ended else rows[:-1]
        if 0 < len(rows) < int(declared[1]):
            held = f"only {len(rows):,} of its {declared[1]} samples are whole"
            caution("cut_short", f"the file is cut short: {held}")
    return channels(rows, stated("channels", header))


def stated(key: str, head: str) -> Any:
    """The JSON value of a key such as ``model`` in a header, if it is there and undamaged."""
    if found := re.search(rf'\b{key}"?: (?=[\[{{])', head):
        with suppress(ValueError, RecursionError):
            return json.JSONDecoder().raw_decode(head, found.end())[0]
    return None


def stated_model(data: bytes) -> str | None:
    head = data[:_HEADER_BYTES].decode("latin-1")
    model = stated("model", head) if FORMAT_NAME in head[:100] else None
    return json.dumps(model) if isinstance(model, dict) else None
