"""A digest of what a function computes, so that records are resumed only under the same claim.

It covers the bytecode, and in turn all that the function refers to: defaults, closures, globals
and attributes of the user's own modules. What an installed library defines counts by its name.
Pickles will not do, since they hold line numbers, and sets in an order that changes with each run.
"""

import copyreg
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cached_property  # noqa: TID251 (a user's class may have one)
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from lapspec_exact.support.errors import InputError

_PLAIN = (type(None), type(...), bool, float, complex, str, bytes)
_LIBRARIES = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    str(Path(__file__).parents[1]),
)
# What Python adds to a class by itself, or that says only where it was written.
_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__"}
_BOOKKEEPING |= {"_abc_impl", "__annotations__", "__dataclass_fields__", "__dataclass_params__"}


def fingerprint(claim: object) -> str:
    """Raises `InputError` if the claim depends on something that has no lasting value."""
    try:
        return _digest(claim, frozenset(), ())
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(
            f"records cannot tell this claim from another, since it refers to an object with no"
            f" lasting value: {error}",
            "claim_unrecordable",
        ) from None


def _digest(value: Any, names: frozenset[str], within: tuple[int, ...]) -> str:
    """`names` are the attributes that may be looked up. `within` holds the enclosing objects."""
    if type(value) is int:
        parts = [hex(value)]  # unlike the decimal digits, at any length
    elif type(value) in _PLAIN:
        parts = [repr(value)]
    elif id(value) in within:
        parts = [f"enclosing {within.index(id(value))}"]
    else:
        if isinstance(value, FunctionType):
            names |= set(_names(value.__code__))
        parts = [_digest(part, names, (*within, id(value))) for part in _parts(value, names)]
        if type(value) in (set, frozenset):
            parts.sort()
    return hashlib.sha256(ascii([type(value).__name__, parts]).encode()).hexdigest()


def _parts(value: Any, names: frozenset[str]) -> list[Any]:
    if type(value) in (tuple, list, set, frozenset):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if isinstance(value, CodeType):
        arguments = value.co_argcount, value.co_kwonlyargcount, value.co_varnames
        return [value.co_code, value.co_consts, value.co_names, value.co_exceptiontable, arguments]
    if isinstance(value, FunctionType):
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__]
        parts += [cell.cell_contents for cell in value.__closure__ or ()]
        if _is_library(value.__globals__.get("__name__")):  # but it may wrap a user's function
            return [value.__module__, value.__qualname__, *parts[1:]]
        return [*parts, vars(value), _chosen(value.__globals__, set(_names(value.__code__)))]
    if isinstance(value, ModuleType):
        return [value.__name__] if _is_library(value.__name__) else _chosen(vars(value), names)
    if isinstance(value, type):
        if _is_library(value.__module__):
            return [value.__module__, value.__qualname__]
        return [value.__bases__, _chosen(vars(value), vars(value).keys() - _BOOKKEEPING)]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    reducer = copyreg.dispatch_table.get(type(value))
    recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(recipe, str):  # an object that is known by its name, such as a cached function
        return [recipe, getattr(value, "__module__", None), getattr(value, "__wrapped__", None)]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _chosen(namespace: Any, names: Any) -> list[Any]:
    return [(name, namespace[name]) for name in sorted(names) if name in namespace]


def _is_library(module: str | None) -> bool:
    file = getattr(sys.modules.get(module or ""), "__file__", None)
    if module == "__main__" or file is None:
        return module in sys.builtin_module_names
    # This covers the user's own site too, and those that PYTHONPATH or a .pth file adds.
    is_installed = "site-packages" in Path(file).parts
    return is_installed or any(Path(file).is_relative_to(folder) for folder in _LIBRARIES)
