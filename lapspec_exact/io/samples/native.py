"""The format that ``lapspec simulate`` writes, in which nothing has to be guessed."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lapspec_exact.io.samples.table import DataTable, Line
from lapspec_exact.support.errors import InputError, quoted

FORMAT_NAME = "lapspec-samples"
_LATEST_VERSION = 3  # 1 has one channel, 2 has several, and 3 has algebraic numbers in any
_HEADER_BYTES = 2**16  # enough for the model of any agent that can be simulated


def check_version(version: object) -> int:
    """The version of a file, which is refused if a later release wrote it."""
    if not str(version).isdigit():
        raise InputError(f"{FORMAT_NAME} must come with a version number, not {quoted(version)}")
    if str(version) not in map(str, range(1, _LATEST_VERSION + 1)):
        raise InputError(
            f"this is version {str(version)[:20]} of {FORMAT_NAME}, but this release reads only"
            f" up to version {_LATEST_VERSION}; upgrade lapspec-exact",
            "later_version",
        )
    return int(str(version))


def channels(rows: Sequence[Line], names: Any, noun: str) -> DataTable:
    """The table of a row for each instant and a column for each channel."""
    header = [[str(name)] for name in names] if isinstance(names, list) else []
    for line, cells in rows:
        if len(cells) != (width := len(header or rows[0][1])):
            raise InputError(f"{noun} {line} has {len(cells)} entries, not {width}")
    return replace(DataTable.of(rows, header, noun), origin="lapspec", is_upright=True)


def stated_model(data: bytes) -> str | None:
    """The model in the header, which may be text or JSON."""
    head = data[:_HEADER_BYTES].decode("latin-1")
    key = re.search(r'(?:# |")model"?: (?={)', head)
    if FORMAT_NAME not in head[:100] or key is None:
        return None
    try:
        return json.dumps(json.JSONDecoder().raw_decode(head, key.end())[0])
    except (ValueError, RecursionError):
        return None
