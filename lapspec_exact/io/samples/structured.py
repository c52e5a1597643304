"""Tables from lists and named arrays, as JSON and the binary formats hold them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from lapspec_exact.io.cells import Cell
from lapspec_exact.io.jsontext import load_json
from lapspec_exact.io.samples import delimited, native
from lapspec_exact.io.samples.layout import tabulate
from lapspec_exact.io.samples.preamble import LONGEST_LINE
from lapspec_exact.io.samples.request import ALL, Request
from lapspec_exact.io.samples.table import DataTable, is_even, is_word
from lapspec_exact.samples.axis import role_of
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution, option

_COMMENTS = re.compile(r"\A(?:\s*+(?:#|//).*+)++(?=\s*+\{)")
_PANDAS = re.compile(r'"columns"|\{\s*"0"\s*:')
_JSON_START = re.compile(r'\s*+(?:\{\s*+["\'}]|\[\s*+[\[\]{"])')
_JSON_LINES = re.compile(r"\s*+(?:[\[{].*[\]}][ \t]*+(?:\n|\Z)){2,}+\s*+")

Arrays = Mapping[str, Sequence[Any]]


def _all_are(kind: type, items: Any) -> bool:
    return isinstance(items, list) and items != [] and all(isinstance(x, kind) for x in items)


def _side_by_side(named: Sequence[tuple[str, Sequence[Cell]]]) -> DataTable:
    """The table of some vectors, each given after its name."""
    rows = zip_longest(*(vector for _, vector in named), fillvalue="")
    return replace(DataTable.of(rows, ([name] for name, _ in named)), is_upright=True)


def _from_list(items: Sequence[Any], request: Request) -> DataTable:
    """The table of a list of cells, or of rows."""
    if _all_are(list, items):
        return tabulate([row for row in enumerate(items, 1) if row[1]], request, "row", "", {})
    return DataTable.of(zip(items))


def _from_named(arrays: Arrays, request: Request) -> DataTable:
    """The table of the named array that holds the samples, and of the vectors that go with it."""
    vectors = {name: items for name, items in arrays.items() if not _all_are(list, items)}
    sizes = {k: {len(v)} if k in vectors else {len(v), len(v[0])} for k, v in arrays.items()}
    times = [name for name in vectors if role_of(name) == "time" or name == request.time_column]
    stated = [name for name in arrays if name in request.columns]
    others = [k for k in arrays if k not in times and not all(map(is_word, arrays[k]))]
    valued = [name for name in others if role_of(name) == "value"]
    fitting = [name for name in others if any(sizes[name] & sizes[time] for time in times)]
    picked = stated or valued[:1] or fitting or others or list(arrays)
    beside = {name: vectors[name] for name in vectors if sizes[name] & sizes[picked[0]]}
    is_matrix = len(picked) == 1 and picked[0] not in vectors
    are_lost = times and beside.keys().isdisjoint(times)
    if (are_lost and not stated) or not (is_matrix or beside.keys() >= {*picked}):
        shapes = ", ".join(f"{quoted(name)} of {len(arrays[name]):,}" for name in list(arrays)[:6])
        advice = f"name the samples with {option('column')}"
        raise InputError(f"the arrays differ in shape ({shapes}); {advice}", "which_column")
    if are_lost:
        caution("unread_times", f"{quoted(times[0])} has another length, and is not read")
    if not is_matrix:
        return _side_by_side(list(beside.items()))
    if stated:  # any other columns that were asked for are those of this matrix
        request.columns = [each for each in request.columns if each not in stated] or [ALL]
    axes = [(k, v) for k, v in beside.items() if (k in times if times else is_even(v))]
    rows = arrays[picked[0]]
    if not axes:
        return _from_list(rows, request)
    # The number of times shows which way the matrix runs, unless it is square.
    if len(axes[0][1]) == len(rows) and not (request.transpose and len(rows) == len(rows[0])):
        rows = list(zip_longest(*rows, fillvalue=""))
    request.transpose = None
    return _side_by_side([*(("", series) for series in rows), *axes])


def from_variables(variables: Arrays, request: Request) -> DataTable:
    """The table of some lists by name. One that has no name stands alone.

    Single numbers, such as a sampling period, become the lines of a preamble.
    """
    if variables.keys() == {""}:
        return _from_list(variables[""], request)
    series = {name: items for name, items in variables.items() if items[1:]}
    single = {name: items for name, items in variables.items() if len(items) == 1}
    if not series and not single:
        raise InputError("there is no list of numbers")
    preamble = [f"{name} = {item}"[:LONGEST_LINE] for name, [item] in single.items()]
    return replace(_from_named(series or single, request), preamble=preamble)


def _cell(value: Any) -> Cell:
    return "null" if value is None else str(value).strip()


def _cells(items: list[Any]) -> list[Any]:
    """A JSON list as cells, or as rows of cells."""
    return (
        [list(map(_cell, x)) for x in items] if _all_are(list, items) else list(map(_cell, items))
    )


def _variables(name: str, value: Any) -> Iterator[tuple[str, list[Any]]]:
    """Each list in a JSON value, however deep, with its key. Records give a list for each key."""
    if isinstance(value, dict) and value and all(map(str.isdigit, value)):  # pandas' row numbers
        if value.keys() != {*map(str, range(len(value)))}:
            raise InputError(f"the keys {quoted(list(value))} do not count from 0 without a gap")
        if not _all_are(dict, list(value.values())):
            value = [value[str(k)] for k in range(len(value))]
    if _all_are(dict, value):
        keys = dict.fromkeys(key for item in value for key in item)
        if len(keys) > 10 * len(value[0]):
            raise InputError("the records do not share their keys")
        yield from ((key, [_cell(item.get(key, "")) for item in value]) for key in keys)
    elif isinstance(value, dict):
        if isinstance(value.get("columns"), list) and _all_are(list, value.get("data")):  # a frame
            series = map(list, zip_longest(*_cells(value.pop("data")), fillvalue=""))
            yield from zip(map(str, value.pop("columns")), series, strict=False)
        for key, inner in value.items():
            yield from _variables(key, inner)
    else:
        yield name, _cells(value if isinstance(value, list) else [value])


def read_json(text: str, request: Request) -> DataTable | None:
    """The table of a JSON text, or None if this is some other text."""
    text = _COMMENTS.sub(lambda above: "\n" * above[0].count("\n"), text)
    if not re.match(r"\s*+[\[{]", text):
        return None
    if _JSON_LINES.fullmatch(text):
        text = "[" + text.strip().replace("\n", ",\n") + "]"
    try:
        data = load_json(text, "the text")
    except InputError as error:
        is_pasted = '"' not in text and delimited.LIST.fullmatch(text)
        if (_JSON_START.match(text) and not is_pasted) or type(error) is not InputError:
            raise
        return None  # such as [1/2, 1/4], or a title in brackets
    if isinstance(data, dict) and str(data.get("format")).startswith("lapspec"):
        if data["format"] != native.FORMAT_NAME:
            raise InputError(f"this is {quoted(data['format'])}, not samples")
        native.check_version(data.get("version"))
        items = _cells(data["samples"]) if isinstance(data.get("samples"), list) else []
        rows = items if _all_are(list, items) else list(zip(items))
        return native.channels(rows, data.get("channel_names"))
    variables: dict[str, list[Any]] = {}
    for name, items in _variables("", data):
        if name in variables and items[1:] and variables[name][1:]:
            raise InputError(f"two lists are called {quoted(name)}; keep only one")
        variables[name] = max(variables.get(name, []), items, key=len)
    table = from_variables(variables, request)
    return replace(table, origin="pandas") if _PANDAS.search(text) else table
