"""Tables from lists and named arrays, as JSON and the binary formats hold them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from numbers import Real
from typing import Any

from lapspec_exact.io.cells import Cell, is_number
from lapspec_exact.io.jsontext import load_json
from lapspec_exact.io.samples import delimited, native
from lapspec_exact.io.samples.layout import tabulate
from lapspec_exact.io.samples.request import ALL, Request
from lapspec_exact.io.samples.table import DataTable, is_even
from lapspec_exact.samples.axis import role_of
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution, option

_COMMENTS = re.compile(r"\A(?:\s*+(?:#|//).*+)++(?=\s*+\{)")
_JSON_START = re.compile(r'\s*+(?:\{\s*+["\'}]|\[\s*+[\[\]{"])')
_JSON_LINES = re.compile(r"\s*+(?:[\[{].*[\]}][ \t]*+(?:\n|\Z)){2,}+\s*+")

Arrays = Mapping[str, Sequence[Any]]


def _are_rows(items: Sequence[Any]) -> bool:
    return bool(items) and all(isinstance(item, list) for item in items)


def _side_by_side(named: Iterable[tuple[object, Sequence[Cell]]]) -> DataTable:
    """The table of some vectors, each given after its name."""
    names, vectors = zip(*named, strict=True)
    table = DataTable.of(zip_longest(*vectors, fillvalue=""), ([str(name)] for name in names))
    return replace(table, is_upright=True)


def from_list(items: Sequence[Any], request: Request) -> DataTable:
    """The table of a list of cells, or of rows."""
    if _are_rows(items):
        return tabulate([row for row in enumerate(items, 1) if row[1]], request, "row", "", {})
    return DataTable.of(zip(items))


def statements(variables: Mapping[str, Any]) -> list[str]:
    """Single numbers that were saved beside the samples, as lines of a preamble."""
    return [
        f"{name} = {value}" for name, value in variables.items() if isinstance(value, str | Real)
    ]


def _sizes(items: Sequence[Any]) -> set[int]:
    return {len(items), len(items[0])} if _are_rows(items) else {len(items)}


def from_named(arrays: Arrays, request: Request) -> DataTable:
    """The table of the named array that holds the samples, and of the vectors that go with it."""
    if not arrays:
        raise InputError("there is no list of numbers")
    vectors = {name: items for name, items in arrays.items() if not _are_rows(items)}
    times = {k: v for k, v in vectors.items() if role_of(k) == "time" or k == request.time_column}
    stated = [name for name in arrays if name in request.columns]
    others = [name for name in arrays if name not in times]
    valued = [name for name in others if role_of(name) == "value"]
    fitting = [k for k in others if any(len(t) in _sizes(arrays[k]) for t in times.values())]
    picked = stated or valued[:1] or fitting or others or list(times)
    sizes = _sizes(arrays[picked[0]])
    beside = {name: items for name, items in vectors.items() if len(items) in sizes}
    lost = times and beside.keys().isdisjoint(times)
    if lost and stated:
        caution("unread_times", f"{quoted(min(times))} has another length, and is not read")
    is_matrix = len(picked) == 1 and picked[0] not in vectors
    if (lost and not stated) or not (is_matrix or beside.keys() >= {*picked}):
        shapes = ", ".join(f"{quoted(name)} of {len(arrays[name]):,}" for name in list(arrays)[:6])
        advice = f"name the samples with {option('column')}"
        raise InputError(f"the arrays differ in shape ({shapes}); {advice}", "which_column")
    if not is_matrix:
        return _side_by_side(beside.items())
    if stated:  # any other columns that were asked for are those of this matrix
        request.columns = [each for each in request.columns if each not in stated] or [ALL]
    times = {k: v for k, v in beside.items() if (k in times if times else is_even(v))}
    rows = arrays[picked[0]]
    if not times:
        return from_list(rows, request)
    # The number of times shows which way the matrix runs, unless it is square.
    lengths = set(map(len, times.values()))
    if lengths == {len(rows)} and not (request.transpose and len(sizes) == 1):
        rows = list(zip_longest(*rows, fillvalue=""))
    request.transpose = None
    return _side_by_side([*(("", series) for series in rows), *times.items()])


def _cell(value: Any) -> Cell:
    if isinstance(value, list | dict):
        return "[…]" if isinstance(value, list) else "{…}"
    return "null" if value is None else str(value).strip()


def _cells(items: list[Any]) -> list[Any]:
    """A JSON list as cells, or as rows of cells."""
    return [list(map(_cell, row)) for row in items] if _are_rows(items) else list(map(_cell, items))


def _as_list(value: Any) -> Any:
    """pandas writes a column as an object whose keys count the rows."""
    if isinstance(value, dict) and value and all(key.isdigit() for key in value):
        keys = list(map(str, range(len(value))))
        if set(value) != set(keys):
            raise InputError(f"the keys {quoted(list(value))} do not count from 0 without a gap")
        return [value[key] for key in keys]
    return value


def _records(items: list[dict[str, Any]]) -> DataTable:
    keys = dict.fromkeys(key for item in items for key in item)
    if len(keys) > 10 * len(items[0]) or not keys:
        raise InputError("the records do not share their keys")
    return _side_by_side((key, [_cell(item.get(key, "")) for item in items]) for key in keys)


def _from_json(data: Any, request: Request) -> DataTable:
    if _as_list(data) is not data:
        data = list(map(_as_list, _as_list(data)))
    if isinstance(data, list):
        are_records = data and all(isinstance(item, dict) for item in data)
        return _records(data) if are_records else from_list(_cells(data), request)
    if data.get("format") == native.FORMAT_NAME:
        native.check_version(data.get("version"))
        items = _cells(data["samples"]) if isinstance(data.get("samples"), list) else []
        rows = items if _are_rows(items) else list(zip(items))
        return native.channels(rows, data.get("channel_names"))
    if str(data.get("format")).startswith("lapspec"):
        raise InputError(f"this is {quoted(data['format'])}, not samples")
    table = _from_object(data, request)
    inner = (value for value in data.values() if isinstance(value, dict))
    stated = [line for each in (data, *inner) for line in statements(each)]
    return replace(table, preamble=[*stated, *table.preamble])


def _from_object(data: dict[str, Any], request: Request) -> DataTable:
    lists = {k: _cells(v) for k, each in data.items() if isinstance(v := _as_list(each), list)}
    arrays = {k: v for k, v in lists.items() if _are_rows(v) or any(map(is_number, v))}
    if "columns" in lists and _are_rows(lists.get("data", [])):  # a frame, as pandas splits it
        series = zip_longest(*lists["data"], fillvalue="")
        named = list(zip_longest(lists["columns"], series, fillvalue=""))
        index = [("index", lists["index"])] if "index" in lists else []
        return replace(_side_by_side(named + index or [("", "")]), origin="pandas")
    # An object or a list of records holds the table, if it is called so or if nothing else can.
    inner = [k for k, items in lists.items() if "{…}" in items]
    inner = inner or [k for k, v in data.items() if isinstance(v, dict) and k not in lists]
    if "samples" in inner or (len(inner) == 1 and not arrays):
        return _from_json(data["samples" if "samples" in inner else inner[0]], request)
    table = from_named(
        {k: v for k, v in lists.items() if k in arrays or (v and role_of(k))}, request
    )
    return (
        replace(table, origin="pandas") if any(isinstance(data[k], dict) for k in arrays) else table
    )


def read_json(text: str, request: Request) -> DataTable | None:
    """The table of a JSON text, or None if this is some other text."""
    text = _COMMENTS.sub(lambda above: "\n" * above[0].count("\n"), text)
    if not re.match(r"\s*+[\[{]", text):
        return None
    is_pasted = '"' not in text and delimited.LIST.fullmatch(text)
    if _JSON_LINES.fullmatch(text):
        text = "[" + text.strip().replace("\n", ",\n") + "]"
    try:
        data = load_json(text, "the text")
    except InputError as error:
        if (_JSON_START.match(text) and not is_pasted) or type(error) is not InputError:
            raise
        return None  # such as [1/2, 1/4], or a title in brackets
    return _from_json(data, request)
