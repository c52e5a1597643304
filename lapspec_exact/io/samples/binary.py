"""Samples in the binary formats: .npy, .npz, .mat and .xlsx."""

import math
from typing import Any

from lapspec_exact.io import arrays
from lapspec_exact.io.samples import workbook
from lapspec_exact.io.samples.request import Request
from lapspec_exact.io.samples.structured import from_variables
from lapspec_exact.io.samples.table import CELLS_A_SAMPLE, DataTable
from lapspec_exact.samples.axis import role_of
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.files import StrPath
from lapspec_exact.support.notes import caution

_NO_SECONDS = ("generic", "Y", "M")  # units of numpy's durations that have no fixed length


def _items(array: Any) -> list[Any]:
    """An array as cells or as rows of them. A float keeps its width, which tells its precision."""
    import numpy as np

    array = array.squeeze() if array.size > 1 else array.ravel()
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    kind = array.dtype.kind
    if kind == "m" and array.ndim == 1 and np.datetime_data(array.dtype)[0] not in _NO_SECONDS:
        return [f"{ns} ns" for ns in array.astype("m8[ns]").view("i8")]
    if kind == "f" and array.dtype.itemsize != 8:
        return [list(row) for row in array] if array.ndim == 2 else list(array)
    items: list[Any] = (array if kind in "iuf" else array.astype(str)).tolist()
    return items


def _loaded(variable: arrays.Variable) -> dict[str, list[Any]]:
    """The cells of a variable by its name, or those of a record's fields by theirs."""
    name, shape, kind, load = variable
    if kind not in ("number", "text", "record", "pickle", "logical"):
        raise InputError(f"it is a {kind}; save the samples as a plain numeric array")
    if sum(size > 1 for size in shape) > 2:
        raise InputError(f"the array has the shape {shape}, not that of a vector or a table")
    limits.check("samples", max(shape, default=1), "the length of an array")
    limits.check("samples", math.prod(shape) // CELLS_A_SAMPLE, "a tenth of the size of an array")
    array = load()
    if array.dtype.names:
        return {field: _items(array[field]) for field in array.dtype.names}
    return {name: _items(array)}


def _table(variables: list[arrays.Variable], request: Request) -> DataTable:
    """A variable that cannot be read does no harm, unless it is asked for or named as needed."""
    stated, size = [*request.columns, request.time_column], 0
    needed = [v.name for v in variables if v.name in stated or role_of(v.name) in ("time", "value")]
    found: dict[str, list[Any]] = {}
    for variable in variables:
        name = variable.name
        is_needed = name in needed or len(variables) == 1
        try:
            if is_needed or variable.kind not in ("text", "logical"):
                found |= _loaded(variable)
                size += math.prod(variable.shape)
        except InputError as error:
            failure = f"{quoted(name or 'the array')}: {error}"
            if is_needed:
                raise type(error)(failure, error.code) from None
            if {*map(role_of, needed)} <= {"time"}:
                caution("unread_variable", f"one variable was not searched for samples, {failure}")
        limits.check("samples", size // CELLS_A_SAMPLE, "a tenth of the size of the arrays")
    return from_variables(found, request)


def read(data: bytes, path: StrPath, request: Request) -> DataTable | None:
    """The table of a binary file, or None for any other."""
    variables = arrays.variables(data, path)
    if variables is not None:
        return _table(variables, request)
    return workbook.read(data, request) if data.startswith(arrays.ZIP) else None
