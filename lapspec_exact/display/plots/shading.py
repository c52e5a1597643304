"""The numbers by which the nodes of a network are coloured."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from flint import acb, fmpq_poly

from lapspec_exact.algebra.numbers.number import undecided
from lapspec_exact.algebra.scalars.balls import precision, rising_precisions
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.display.plots.canvas import short
from lapspec_exact.display.witnesses import acting_matrix, factor_of, witness
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import HiddenEigenvalue, hidden_eigenvalues, truth
from lapspec_exact.support.errors import InputError, counted, quoted

_UNSEEN_ERROR = 1e-12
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
    vector = _eigenvector(system, known.characteristic, hidden)
    return Shading([x.real for x in vector], f"{caption} of {short(hidden)}")


def _eigenvector(system: System, chi: Polynomial, hidden: HiddenEigenvalue) -> list[complex]:
    """The eigenvector within the `witness` v, scaled so that its largest entry is 1.

    It is g(M)v for g = f/(x - λ), since (M - λ)g(M)v = f(M)v = 0. Floats would not do: they mix
    a hidden eigenvector with that of a visible eigenvalue close by.
    """
    M, f = acting_matrix(system, hidden), factor_of(hidden).poly
    powers = [witness(system, chi, hidden)]
    while len(powers) < f.degree():
        powers.append(M.evaluate(fmpq_poly([0, 1]), powers[-1]))
    for bits in rising_precisions():
        ball = hidden.enclosure(bits)
        with precision(bits):
            entries, coefficient = [acb(0)] * M.size, acb(0)
            for k in range(f.degree(), 0, -1):  # Horner's division of f by x - λ
                coefficient = coefficient * ball + f[k]
                entries = [x + coefficient * y for x, y in zip(entries, powers[k - 1], strict=True)]
            largest = max(entries, key=lambda x: abs(x).mid())
            scaled = [x / largest for x in entries]
            if all(x.rad() < _UNSEEN_ERROR for x in scaled):
                return [0 if x.contains(0) else complex(x) for x in scaled]
    raise undecided("the entries of an eigenvector")
