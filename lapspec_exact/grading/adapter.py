"""A function ``f(samples, order)`` that returns modes, as a candidate of the protocol."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from lapspec_exact.grading.harness.starter import from_modes, moments
from lapspec_exact.grading.protocol import Fault, Request, as_reply


def takes_order(function: Callable[..., object]) -> bool:
    """Whether it needs two arguments, or calls its first two ``samples`` and ``order``."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # compiled code need not have a signature
        return False
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    needed = [p for p in positional if p.default is p.empty]
    return len(needed) == 2 or [p.name for p in positional[:2]] == ["samples", "order"]


def for_requests(function: Callable[[Any, int], object]) -> Callable[[Request], object]:
    """`function` on requests that hold the rank, and whose samples are themselves the moments.

    Several channels are given as an array of instants × outputs × runs.
    """

    def candidate(request: Request) -> object:
        samples = moments(request) if "runs" in request else np.array(request["samples"])
        answer = function(samples, request["rank"])
        modes = as_reply(answer)
        if isinstance(modes, Fault):
            return answer  # so that the grader says what is wrong with it
        with np.errstate(all="ignore"):
            return from_modes(np.array(modes), request)

    return candidate
