"""What a candidate is sent and what it answers, as JSON lines or as flat lines of numbers."""

import cmath
import json
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.arrays import columns
from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.algebra.scalars.rationals import rational, whole_number
from lapspec_exact.models.discrete import checked_model
from lapspec_exact.models.model import Model
from lapspec_exact.support.errors import InputError, quoted

Request = Mapping[str, Any]

# No answer is longer than this, which keeps the matching quick whatever a candidate prints.
MOST_VALUES = 10_000

_ID = re.compile(r"\bv[0-9a-f]{11}\b")
_FLAT_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?|nan|inf(?:inity)?)", re.I)


class Fault(NamedTuple):
    """Why there is no answer to judge: an outcome such as ``crashed``, and the particulars."""

    outcome: str
    detail: str


Reply = tuple[complex, ...] | Fault

_NOT_FINITE = Fault("invalid", "the answer holds NaN or infinity")


def shows_poles(model: Model) -> bool:
    """Whether a method in floats finds the poles of the samples themselves, and no moments."""
    return model.is_coupled or not model.gives_moments


def request_for(samples: object, model: Model | None, nodes: int | None) -> dict[str, Any]:
    """The request of a user's list or table. A whole request stays as it is."""
    if isinstance(samples, Mapping):
        return dict(samples)
    channels, _ = columns(samples, "samples")
    if not channels[0]:
        raise InputError("there are no samples")
    bound = len(channels[0]) // 2 if nodes is None else whole_number(nodes, "nodes")
    return request_of(channels, checked_model(model), bound)


def request_of(
    channels: Sequence[Sequence[object]], model: Model, nodes: int, runs: int = 1
) -> dict[str, Any]:
    """A request, less its id: everything rounded to doubles."""
    request: dict[str, Any] = {
        "time": model.time,
        "tau": model.tau,
        "step": model.step,
        "agent": None,
    }
    if agent := model.agent:
        request["agent"] = {"A": agent.A, "beta": agent.beta, "gamma": agent.gamma}
        if shows_poles(model):
            request["agent"]["coupling"] = agent.coupling or np.eye(agent.dimension).tolist()
    if "scale_and_shift" in model.as_dict():  # a law of its own
        request["scale_and_shift"] = model.scale_and_shift
    request |= _doubles(request, "the model") | {"nodes": nodes}
    rows = [_doubles(row, f"sample {k}") for k, row in enumerate(zip(*channels, strict=True))]
    if len(channels) == 1:
        return request | {"samples": [y for [y] in rows]}
    return request | {"outputs": len(channels) // runs, "runs": runs, "samples": rows}


def _doubles(value: Any, what: str) -> Any:
    """The same structure with the nearest doubles, which must be finite."""
    if isinstance(value, dict):
        return {key: _doubles(item, key) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_doubles(item, what) for item in value]
    if value is None or (what in ("time", "beta") and isinstance(value, str)):
        return value
    is_exact = not isinstance(value, float | Number)
    nearest = nearest_double(rational(value, what)) if is_exact else float(value)
    if not math.isfinite(nearest):
        raise InputError(f"{what} is not a finite float64", "overflow")
    return nearest


def needs_version_2(request: Request) -> bool:
    """Whether it has several channels or a coupling, which the first protocol cannot state."""
    return "runs" in request or "coupling" in (request["agent"] or ())


def flat_request(request: Request) -> str:
    """``id continuous tau step nodes d A beta gamma count samples``, with 0 for what is absent.

    In version 2, ``2 outputs runs`` follows the id, and the coupling follows gamma. The rank comes
    last, if it is given.
    """
    agent = request["agent"] or {"A": [], "beta": [], "gamma": []}
    head, size = [request["id"]], len(agent["A"])
    parts = [agent["A"], [0] * size if agent["beta"] == "any" else agent["beta"], agent["gamma"]]
    if needs_version_2(request):
        head += [2, request.get("outputs", 1), request.get("runs", 1)]
        parts.append(agent.get("coupling", [0] * size**2))
    head += [int(request["time"] == "continuous"), request["tau"] or 0, request["step"] or 0]
    head += [request["nodes"], size]
    parts += [len(request["samples"]), request["samples"], request.get("rank", [])]
    return " ".join(map(str, head + [x for part in parts for x in np.ravel(part).tolist()]))


def as_data(value: Any) -> Any:
    """`value` for JSON, with [re, im] for a complex number and null for infinity."""
    if isinstance(value, dict):
        return {key: as_data(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return list(map(as_data, value))
    if isinstance(value, complex):
        return [value.real, value.imag]
    return None if value == math.inf else value


def answer_line(identifier: str, values: tuple[complex, ...]) -> str:
    return json.dumps({"id": identifier, "eigenvalues": as_data(values)})


def read_answer(line: str) -> tuple[str, Reply] | None:
    """The id and the reply in a line of either form, or None for a line that is no answer."""
    text = line.strip()
    named = _ID.search(text)
    if named and named.start() == 0:
        return named[0], _flat_answer(text[named.end() :].replace(",", " ").split())
    if not named or not text.startswith("{"):
        return None
    try:
        answer = json.loads(text, parse_int=float)
    except (ValueError, RecursionError):
        if re.search(r"\b(?:nan|inf|infinity)\b", text, re.I):
            return named[0], _NOT_FINITE
        return named[0], Fault("invalid", f"the answer is not JSON: {quoted(text, 80)}")
    values = answer.get("eigenvalues")
    if not isinstance(values, list) or not all(isinstance(pair, list) for pair in values):
        return named[0], Fault("invalid", '"eigenvalues" must be a list of pairs [re, im]')
    return (answer["id"] if isinstance(answer.get("id"), str) else named[0]), as_reply(values)


def _flat_answer(words: list[str]) -> Reply:
    """``count re im re im …``, where Fortran's exponent letter D is as good as E."""
    if not all(map(_FLAT_NUMBER.fullmatch, words)):
        return Fault("invalid", f"the answer is not all numbers: {quoted(' '.join(words), 80)}")
    values = [float(word.lower().replace("d", "e")) for word in words]
    if not values or 2 * values[0] != len(values) - 1 or len(values) % 2 == 0:
        return Fault("invalid", "a flat answer is the id, a count, and that many pairs re im")
    return as_reply(list(zip(values[1::2], values[2::2], strict=True)))


def as_reply(answer: Any) -> Reply:
    """From numbers or pairs [re, im], alone or under the key ``eigenvalues``."""
    given = answer.get("eigenvalues") if isinstance(answer, Mapping) else answer
    values: list[complex] = []
    try:
        if isinstance(given, str | bytes):
            raise TypeError
        for item in given:  # type: ignore[union-attr]
            if len(values) == MOST_VALUES:
                return Fault("invalid", f"the answer has over {MOST_VALUES:,} values")
            values.append(_complex(item))
    except (TypeError, ValueError, OverflowError):
        return Fault("invalid", f"{quoted(given, 60)} is no list of numbers or of pairs [re, im]")
    return tuple(values) if all(map(cmath.isfinite, values)) else _NOT_FINITE


def _complex(item: Any) -> complex:
    if isinstance(item, str | bytes | bool):
        raise TypeError
    if not isinstance(item, Iterable):
        return complex(item)
    real, imaginary = item
    if not all(isinstance(x, numbers.Real) and not isinstance(x, bool) for x in (real, imaginary)):
        raise TypeError
    return complex(real, imaginary)
