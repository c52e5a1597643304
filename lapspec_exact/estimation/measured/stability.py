"""The stabilisation test of modal analysis: which values persist as the rank rises. Heuristic.

The standard error of least squares assumes that the rank is right, and in noise it is usually too
low. So a value's error is widened to cover how far it moves at the next ranks, and how far apart
two modes could be that it blends. Their mean is as sharp as the value, but their spread shows only
at second order, so that is about √(2·error·width) for a mode of this width.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lapspec_exact.estimation.measured.modes import Located
from lapspec_exact.estimation.measured.ranks import NEXT_RANKS, Candidate
from lapspec_exact.models.law import ModeLaw

# A mode is negligible if another is this many times as large, at both ends of the record.
_NEGLIGIBLE = 10_000
# A mode ends the residuals if it divides them by this many times as much as the mode before did.
_SHARP = 5


def stabilised(
    located: Sequence[Located],
    fits: Mapping[int, Candidate[Any]],
    law: ModeLaw,
    length: float,
    nodes: int | None,
) -> Iterator[Located]:
    """The values of one of the `fits` to a record of `length` steps. Those with radii are kept.

    A value is stable if its error is under half its width, which is its rate of decay, or the
    distance to the next value if that is less.
    """
    rank = sum(x.order for x in located)
    later = [fit.spectrum for r, fit in fits.items() if 0 < r - rank <= NEXT_RANKS]
    blending = 0 if rank == nodes else _chance_of_blends(fits, rank)
    sizes = [(x.mode.strength, x.mode.strength * abs(x.mode.z) ** length) for x in located]
    for x, own in zip(located, sizes, strict=True):
        if x.radius is not None:
            yield x
            continue
        decay = (abs(1 - abs(x.mode.z)) + 1 / length) * law.slope(x.mode.z)
        width = min(map(float, [decay, *(abs(x.value - y.value) for y in located if y is not x)]))
        shifts = (spectrum - complex(x.value) for spectrum in later)
        moves = [abs(np.mean(sorted(shift, key=abs)[: x.order])) for shift in shifts]
        error = max(float(x.error), blending * math.sqrt(2 * min(float(x.error), width) * width))
        error = max([error, *moves]) if x.error > 0 else 0  # a pinned value has none
        is_negligible = x.order == 1 and any(
            all(_NEGLIGIBLE * a < b for a, b in zip(own, other, strict=True)) for other in sizes
        )
        is_stable = (bool(later) or rank == nodes) and 2 * error < width and not is_negligible
        yield x._replace(widened=error, stable=bool(is_stable))


def _chance_of_blends(fits: Mapping[int, Candidate[Any]], rank: int) -> float:
    """1 if the residuals sink steadily into the noise, and less if the last mode ends them."""
    if not {rank - 2, rank - 1} <= fits.keys():
        return 1
    before, last, own = (fits[r].cost / fits[r].channels for r in range(rank - 2, rank + 1))
    return math.exp(min((before - last) - (last - own) + 2 * math.log(_SHARP), 0))
