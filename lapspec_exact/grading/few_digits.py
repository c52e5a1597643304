"""The matrix pencil on samples that are rounded to a few digits, as the explorer runs it."""

import cmath
from collections.abc import Sequence

import numpy as np

from lapspec_exact.grading.harness import starter
from lapspec_exact.grading.protocol import request_for
from lapspec_exact.grading.reference import float_pencil
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Sample
from lapspec_exact.support.errors import InputError


def pencil_on_digits(
    samples: Sequence[Sample], model: Model, nodes: int, digits: int
) -> list[complex]:
    """The pencil's eigenvalues, with the singular values that stand clear of the rounding."""
    try:
        rounded = [float(f"{float(y):.{digits}g}") for y in samples]
        request = request_for(rounded, model, nodes)
    except (OverflowError, InputError):  # the samples are past the range of float64
        return []
    m = starter.moments(request)
    size = len(m) // 2
    if size == 0 or not np.isfinite(m).all():
        return []
    noise = size * max(10.0 ** (1 - digits) / 2, 8 * starter.ROUNDOFF) * abs(m).max()
    rank = int(np.linalg.matrix_rank(starter.hankel(m, size, len(m) - size), tol=noise))
    answers = float_pencil(request, rank=min(rank, nodes))
    return [z for z in map(complex, answers) if cmath.isfinite(z)]
