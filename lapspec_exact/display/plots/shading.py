"""The numbers by which the nodes of a network are coloured."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from lapspec_exact.display.plots.canvas import short
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import hidden_eigenvalues, truth
from lapspec_exact.network.witnesses import eigenvector
from lapspec_exact.support.errors import InputError, counted, quoted

_CHOICES = "color takes 'x0', a hidden eigenvalue, or a finite real number for each node"


class Shading(NamedTuple):
    values: list[float]
    caption: str


def shading(system: System, color: object) -> Shading:
    """What the argument `color` of `plot_network` stands for."""
    if isinstance(color, str):
        if color != "x0":
            raise InputError(f"{_CHOICES}, not {quoted(color)}")
        return Shading(_floats(system.x0[:: system.model.state_size]), "initial state x₀")
    if isinstance(color, Mapping):
        color = [color.get(label) for label in system.labels]
    if not isinstance(color, Iterable):
        return _hidden_mode(system, color)
    values = _floats(color)
    if len(values) != system.nodes:
        raise InputError(f"color has {counted(len(values), 'value')} for {system.nodes} nodes")
    return Shading(values, "")


def _floats(values: Iterable[object]) -> list[float]:
    try:
        numbers = np.array([complex(value) for value in values])  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        raise InputError(_CHOICES) from None
    if numbers.imag.any() or not np.isfinite(numbers).all():
        raise InputError(_CHOICES)
    return list(numbers.real)


def _hidden_mode(system: System, value: object) -> Shading:
    known = truth(*system.realizations)
    every = hidden_eigenvalues(system.realizations, known)
    if value not in every:
        there = ", ".join(map(short, every[:8])) or "none"
        raise InputError(
            f"{quoted(value)} is not exactly a hidden eigenvalue; verify(system).hidden has {there}"
        )
    hidden = every[every.index(value)]
    caption = "left eigenvector" if hidden.cause == "unexcited" else "eigenvector"
    if not hidden.is_real:
        caption = f"Re {caption}"
    vector = eigenvector(system, known.characteristic, hidden)
    return Shading([x.real for x in vector], f"{caption} of {short(hidden)}")
