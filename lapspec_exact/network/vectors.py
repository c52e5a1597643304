"""Output vectors and initial states, from the ways in which users name them."""

import random
from collections.abc import Hashable, Mapping, Set
from typing import Any

from flint import fmpq

from lapspec_exact.algebra.numbers.fields.reading import scalar, scalar_vector
from lapspec_exact.algebra.scalars.arrays import is_row, labelled_vector, listed
from lapspec_exact.algebra.scalars.rationals import (
    Scalar,
)
from lapspec_exact.support.errors import InputError, counted, quoted

Vector = tuple[Scalar, ...]
Labels = tuple[Hashable, ...]
Ids = Mapping[Hashable, Hashable]  # other names for some of the labels

# Fine enough that a random state seldom hides a mode, and short enough to print.
_GRID = 10**6
_MOST_LISTED = 6


def _is_label(value: object, labels: Labels) -> bool:
    try:
        return value in set(labels)
    except TypeError:
        return False


def _by_label(
    values: Mapping[Any, Any], labels: Labels, ids: Ids, what: str, size: int = 1
) -> Vector:
    rows: dict[Hashable, list[Scalar]] = {label: [fmpq(0)] * size for label in labels}
    named = set()
    for name, value in values.items():
        label = ids.get(name, name)
        if label not in rows:
            raise unknown_node(label, labels, what)
        if label in named:
            raise InputError(f"{what} names node {quoted(label)} by its label and by its id")
        named.add(label)
        where = f"the value of {what} at node {quoted(label)}"
        row = rows[label] = [scalar(value, where)] if size == 1 else scalar_vector(value, where)
        if len(row) != size:
            raise InputError(f"{where} has length {len(row)}, but an agent has {size} states")
    return tuple(x for row in rows.values() for x in row)


def unknown_node(label: object, labels: Labels, what: str) -> InputError:
    """The error for a label that is no node."""
    some = ", ".join(quoted(known, 20) for known in labels[:_MOST_LISTED])
    if len(labels) > _MOST_LISTED:
        some += ", …"
    return InputError(f"{what} names the unknown node {quoted(label)}; the nodes are {some}")


def output_vector(observe: Any, labels: Labels, what: str, ids: Ids) -> Vector:
    if observe is None:
        observe = labels[:1]
    elif isinstance(observe, str) and observe == "all":
        observe = labels
    elif _is_label(observe, labels) or isinstance(observe, str | int):
        observe = [observe]
    if not isinstance(observe, Mapping):
        chosen = observe if isinstance(observe, Set) else listed(observe, what)
        observe = {}
        for label in chosen:
            if not isinstance(label, Hashable):
                raise unknown_node(label, labels, what)
            if label in observe:
                raise InputError(
                    f"{what} lists node {quoted(label)} twice; it takes labels, or a dict from"
                    " label to coefficient, never the vector c"
                )
            observe[label] = 1
    return _by_label(observe, labels, ids, what)


def initial_state(
    x0: object, seed: int, labels: Labels, what: str, ids: Ids, size: int = 1
) -> Vector:
    """`size` numbers for each node, node by node."""
    length = len(labels) * size
    if x0 is None or (isinstance(x0, str) and x0 == "random"):
        draw = random.Random(seed).random  # the one method that Python promises never to change
        return tuple(fmpq(int(draw() * (_GRID + 1)), _GRID) for _ in range(length))
    if isinstance(x0, str) and x0 == "ones":
        return (fmpq(1),) * length
    x0 = labelled_vector(x0, labels)
    if isinstance(x0, Mapping):
        return _by_label(x0, labels, ids, what, size)
    if size > 1 and len(x0 := listed(x0, what)) == len(labels) and all(map(is_row, x0)):
        return _by_label(dict(zip(labels, x0, strict=True)), labels, {}, what, size)
    state = scalar_vector(x0, what)
    if len(state) != length:
        nodes = counted(len(labels), "node") + (f" with {size} states each" if size > 1 else "")
        raise InputError(f"{what} has length {len(state)}, but the graph has {nodes}")
    return tuple(state)
