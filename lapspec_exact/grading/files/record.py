"""One vector as JSON data and as flat text, and the way back from the data."""

import json
import math
import struct
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from flint import fmpq

from lapspec_exact.algebra.numbers.algebraic import Algebraic
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.numbers.number import Number, Rational
from lapspec_exact.algebra.polynomials.rational import coefficient_texts
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.decimals import decimal_text
from lapspec_exact.algebra.scalars.rationals import DecimalParts, whole_number
from lapspec_exact.grading.problem import Problem
from lapspec_exact.grading.protocol import flat_request, needs_version_2, request_of
from lapspec_exact.grading.tolerance import OBSTACLES
from lapspec_exact.grading.vector import Vector, identifier_of
from lapspec_exact.grading.verdict import Expected
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.model import Model, Stepped
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import InputError

# Significant digits of a sample and of an enclosure: enough to test quadruple precision.
_DIGITS = 40


def record(vector: Vector) -> dict[str, object]:
    system, request = vector.system, vector.request
    if request.keys() & {"spare", "rank"}:
        raise InputError(
            f"{vector.id} has spare samples or its rank, which no file of vectors holds"
        )
    problem, channels = Problem.of(system, request["nodes"]), system.realizations
    transforms = [whole.transfer() for whole in system.wholes]
    by_instant = chain(*zip(*problem.samples, strict=True))
    samples = [Rational(y) if isinstance(y, fmpq) else y for y in by_instant]
    return {
        "id": vector.id,
        "name": vector.name,
        "model": vector.model,
        "flags": list(vector.flags),
        "difficulty": vector.difficulty,
        "required": vector.required,
        "obstacle": vector.obstacle,
        "system": {
            **system.model.changed(field=None).as_dict(),
            "M": [list(map(str, row)) for row in system.M],
            "c": _texts(channel.c for channel in channels[: len(system.outputs)]),
            "x0": _texts(system.runs),
        },
        "request": request,
        "samples": {
            "exact": [y.exact for y in samples],
            "decimal": [y.digits(_DIGITS) for y in samples],
            "bits": list(map(_bits, np.ravel(request["samples"]))),
            "numerator": _texts(t.numerator.coeffs() for t in transforms),
            "denominator": _texts(t.denominator.coeffs() for t in transforms),
        },
        "rank": vector.rank,
        "polynomial": coefficient_texts(problem.network.visible),
        "eigenvalues": [
            _number(value) | {"order": expected.order, "tolerance": expected.tolerance}
            for value, expected in zip(problem.eigenvalues, vector.expected, strict=True)
        ],
        "hidden": [
            _number(value) | {"multiplicity": value.multiplicity, "cause": value.cause}
            for value in problem.hidden
        ],
    }


def version_of(vector: Vector) -> int:
    """The first version of the format that can hold it."""
    request = vector.request
    return (
        2 if needs_version_2(request) or "scale_and_shift" in request or vector.system.field else 1
    )


def _texts(lists: Iterable[Iterable[object]]) -> object:
    """Lists of exact numbers as text. A single list stands by itself, as in version 1."""
    texts = [list(map(str, values)) for values in lists]
    return texts if len(texts) > 1 else texts[0]


def _bits(value: float) -> str:
    return struct.pack(">d", value).hex()


def _number(value: Eigenvalue) -> dict[str, object]:
    root, nearest = value.plain(), complex(value)
    assert isinstance(root, Algebraic)
    real, imaginary = _enclosure(root)
    return {
        "re": nearest.real,
        "im": nearest.imag,
        "re_bits": _bits(nearest.real),
        "im_bits": _bits(nearest.imag),
        "re_enclosure": real,
        "im_enclosure": imaginary,
        "minimal_polynomial": coefficient_texts(root.minimal.poly),
    }


def _enclosure(root: Algebraic) -> list[list[str]]:
    """A box that holds no other root of the minimal polynomial.

    Its sides are a unit in the last place from the correctly rounded digits, which, unlike the
    ends of a ball, are the same on every machine.
    """
    if root.rational is not None:
        return [[str(root.rational)] * 2, ["0", "0"]]
    others, digits = [other for other in root.minimal.roots() if other != root], _DIGITS
    while any(_touch(root, other, digits) for other in others):
        digits *= 2
    return [[decimal_text(end, trim=True) for end in _ends(part)] for part in root.rounded(digits)]


def _ends(part: DecimalParts) -> list[DecimalParts]:
    steps = (-1, 1) if part.digits else (0, 0)
    return [part._replace(digits=part.digits + step) for step in steps]


def _touch(a: Number, b: Number, digits: int) -> bool:
    """Whether boxes of a unit in the last of so many `digits` around them might meet."""
    with precision(4 * digits):
        x, y = a.enclosure(4 * digits), b.enclosure(4 * digits)
        return not abs(x - y) * 10 ** (digits - 2) > abs(x)


def flat_record(vector: Vector) -> str:
    """The flat request, ``required rank count``, and ``re im order tolerance`` for each value."""
    lines = [
        flat_request(vector.request),
        f"{int(vector.required)} {vector.rank} {len(vector.expected)}",
        *(f"{e.value.real} {e.value.imag} {e.order} {e.tolerance}" for e in vector.expected),
    ]
    return "\n".join(lines)


def from_record(data: Any) -> Vector:
    """Raises `LookupError`, `TypeError` or `ValueError` if `data` is no record."""
    stored, sent = data["system"], data["request"]
    agent = stored["agent"] and Agent(**stored["agent"])
    continuous = stored["time"] == "continuous"
    model: Model = (
        Continuous(stored["tau"], agent) if continuous else Discrete(agent, step=stored["step"])
    )
    if "scale_and_shift" in stored:
        scale, shift = scalar_vector(stored["scale_and_shift"], "scale_and_shift")
        model = Stepped((scale, shift), agent)
    outputs, runs = (np.array(stored[key], object, ndmin=2).tolist() for key in ("c", "x0"))
    system = System(stored["M"], model, outputs=[dict(enumerate(c)) for c in outputs], runs=runs)
    channels = np.reshape(sent["samples"], (-1, system.channels)).T.tolist()
    request = request_of(channels, model, whole_number(sent["nodes"], "nodes"), len(runs))
    if identifier_of(request) != data["id"]:
        raise ValueError("its id is not the hash of its request")
    expected = tuple(
        Expected(complex(float(e["re"]), float(e["im"])), int(e["order"]), float(e["tolerance"]))
        for e in data["eigenvalues"]
    )
    for value, order, tolerance in expected:
        if not (math.isfinite(value.real + value.imag + tolerance) and order > 0 and tolerance > 0):
            raise ValueError("an eigenvalue must be finite, with a positive order and tolerance")
    if data["obstacle"] not in (None, *OBSTACLES):
        raise ValueError("its obstacle is unknown")
    if data["required"] != (data["obstacle"] is None):
        raise ValueError("a case is required if and only if it has no obstacle")
    line, flags = json.dumps({"id": data["id"], **request}), tuple(map(str, data["flags"]))
    is_full = sum(e.order for e in expected) == request["nodes"] and not needs_version_2(request)
    if is_full and "full_rank" not in flags:
        flags += ("full_rank",)  # older files do not have this flag
    return Vector(data["id"], str(data["name"]), system, line, expected, data["obstacle"], flags)
