"""A matrix in .npy, .npz or .mat, dense or sparse. A float means its shortest decimal."""

import io
import math
from collections.abc import Iterator
from typing import Any

from lapspec_exact.io.arrays import Variable, library
from lapspec_exact.io.graphs.listing import Listing, check_size
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution, option

# What people call the matrix of a network, in order of preference.
_USUAL_NAMES = ("adjacency", "adj", "a", "g", "w", "laplacian", "lap", "l")


def _size(variable: Variable) -> int | None:
    """That of a square matrix of numbers."""
    match variable:
        case _, (rows, columns), "number" | "logical" | "sparse", _ if rows == columns:
            return rows
    return None


def _squares(variables: list[Variable]) -> list[Variable]:
    """The square matrices. MATLAB stores every single number as one, so those are left out."""
    return [each for each in variables if (_size(each) or 0) > 1]


def _saved_by_scipy(data: bytes, parts: dict[str, Variable]) -> Variable:
    """The one matrix that ``scipy.sparse.save_npz`` spreads over several arrays."""
    from scipy.sparse import load_npz

    for part in parts.values():
        size = math.isqrt(math.prod(part.shape) // 2)  # the indices of an entry may stand together
        limits.check("nodes", size, "the number of nodes that the stored entries suggest")

    load = library("sparse .npz")(lambda: load_npz(io.BytesIO(data)))
    with library("sparse .npz"):
        return Variable("", tuple(map(int, parts["shape"].load())), "sparse", load)


def _fields(struct: Variable) -> Iterator[Variable]:
    """The matrices in a MATLAB struct, as ``Problem.A`` of the SuiteSparse collection."""
    records = struct.load()
    for name in records.dtype.names or ():
        field = records[name].item()
        if hasattr(field, "dtype") and field.dtype.kind in "biuf":
            yield Variable(f"{struct.name}.{name}", field.shape, "number", field.copy)


def _entries(variable: Variable) -> dict[tuple[int, int], Any]:
    """The nonzero entries, each with the type that the file gives it."""
    check_size(variable.shape[0])
    matrix = variable.load()
    if hasattr(matrix, "toarray"):
        with library("sparse matrix"):
            if hasattr(matrix, "check_format"):  # scipy would write past the end for a bad index
                matrix.check_format(full_check=True)
            matrix = matrix.toarray()
    if matrix.dtype.kind == "c" and not matrix.imag.any():
        matrix = matrix.real
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"the matrix holds {quoted(matrix.dtype.name)}, not real numbers")
    return {(i, j): matrix[i, j] for i, j in zip(*matrix.nonzero(), strict=True)}


def _links(variable: Variable) -> object:
    """What an adjacency matrix and its Laplacian have in common."""
    entries = _entries(variable).items()
    return variable.shape, {(i, j): abs(float(value)) for (i, j), value in entries if i != j}


def _chosen(variables: list[Variable]) -> Variable:
    """The one square matrix, or among several the one whose name says that it is the network."""
    squares = _squares(variables)
    if len(choices := squares or variables) == 1:
        return choices[0]
    if not squares:
        raise InputError("no variable holds a square matrix of numbers")
    usual = [each for name in _USUAL_NAMES for each in squares if each.name.lower() == name]
    advice = f"name it with {option('variable')}"
    if not usual or any(_links(each) != _links(usual[0]) for each in usual[1:]):
        names = ", ".join(quoted(each.name) for each in (usual or squares)[:6])
        raise InputError(f"the network could be any of {names}; {advice}", "which_variable")
    if len(usual) < len(squares):
        doubt = f"of {len(squares)} square matrices, {quoted(usual[0].name)} is read"
        caution("which_variable", f"{doubt}; if another is the network, {advice}")
    return usual[0]


def read(data: bytes, variables: list[Variable], name: str | None) -> Listing:
    """The graph of the variable with this name, or else of the one that can be a network."""
    by_name = {variable.name: variable for variable in variables}
    if data.startswith(b"PK") and by_name.keys() >= {"format", "shape", "data"}:
        variables = [_saved_by_scipy(data, by_name)]
    elif name not in by_name and (name or not _squares(variables)):
        structs = (each for each in variables if each.kind == "struct" and each.shape == (1, 1))
        variables = [field for struct in structs for field in _fields(struct)] or variables
    variable = _chosen(variables) if name is None else {v.name: v for v in variables}.get(name)
    if variable is None:
        raise InputError(f"there is no variable {quoted(name)}, only {quoted(list(by_name), 80)}")
    if variable.kind == "pickle":
        variable.load()  # refuses, and says why
    if _size(variable) is None:
        held = f"a {variable.kind} array of the shape {variable.shape}"
        raise InputError(f"this is {held}, not a square matrix of numbers")
    return Listing.of_entries(variable.shape[0], _entries(variable))
