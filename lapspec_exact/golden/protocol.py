"""What a candidate is sent and what it answers, as JSON lines or as flat lines of numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from lapspec_exact.algebra.decimals import nearest_double
from lapspec_exact.algebra.number import Number
from lapspec_exact.algebra.rationals import flattened, rational, whole_number
from lapspec_exact.errors import InputError
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.model import Model, checked_model

Request = Mapping[str, Any]


def double(value: object, what: str) -> float:
    """The nearest double, which must be finite."""
    if isinstance(value, float | Number):
        nearest = float(value)
    else:
        nearest = nearest_double(rational(value, what))
    if not math.isfinite(nearest):
        raise InputError(f"{what} is not a finite float64")
    return nearest


def request_for(samples: object, model: Model | None, nodes: int | None) -> dict[str, Any]:
    """A request, less its id: everything rounded to doubles."""
    model, values = checked_model(model), flattened(samples, "samples")
    if not values:
        raise InputError("there are no samples")
    tau, step = (model.tau, None) if isinstance(model, Continuous) else (None, model.step)
    agent = model.agent and {
        "A": [[double(x, "an entry of A") for x in row] for row in model.agent.A],
        "beta": [double(x, "an entry of beta") for x in model.agent.beta],
        "gamma": [double(x, "an entry of gamma") for x in model.agent.gamma],
    }
    return {
        "time": model.time,
        "tau": None if tau is None else double(tau, "tau"),
        "step": None if step is None else double(step, "step"),
        "agent": agent,
        "nodes": len(values) // 2 if nodes is None else whole_number(nodes, "nodes"),
        "samples": [double(y, f"sample {k}") for k, y in enumerate(values)],
    }
