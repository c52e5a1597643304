"""First guesses for agents with a coupling matrix, from the poles of their whole signal.

Each eigenvalue gives up to d poles, and a pencil finds some well and some badly. So every pole is
mapped back to an eigenvalue, and those that the fit needs least are dropped one by one.

References: Mauroy and Hendrickx, "Spectral identification of networks using sparse measurements",
2017.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from lapspec_exact.algebra.scalars.balls import as_ball
from lapspec_exact.estimation.measured.regression import Complexes, Modes, Observations, Regression
from lapspec_exact.models.responses import drives

# So many pencils are pruned: those whose eigenvalues fit best.
_PRUNED = 2
# Two poles of one eigenvalue map to it alike, to this many decimals if they were found well.
_DECIMALS = 6


def guesses_by_rank(data: Observations, pencils: Iterable[Complexes]) -> dict[int, list[Modes]]:
    """From sets of z, each of which stands for the modes z^k of the samples."""
    sets = [modes for z in pencils for modes in _eigenvalues(data, z)]
    fitting = [modes for modes in sets if 0 < modes.rank < len(data.steps)]
    guesses = defaultdict(list)
    for real in (True, False):
        alike = [modes for modes in fitting if real != bool(modes.pairs)]
        for modes in sorted(alike, key=lambda modes: Regression(data, modes).cost)[:_PRUNED]:
            while True:
                guesses[modes.rank].append(modes)
                if len(modes.values) == 1:
                    break
                modes = min(_without_one(modes), key=lambda less: Regression(data, less).cost)
    return guesses


def _eigenvalues(data: Observations, modes: Complexes) -> list[Modes]:
    """Those that would give these modes: as they come, and with real parts alone."""
    model = data.model
    assert model.agent is not None
    scale, shift = (float(as_ball(x)) for x in model.scale_and_shift)
    roots = [drives(model.agent, model.law.pole_of(z)) for z in modes if z != 0]
    values = (np.concatenate([[], *roots]) - shift) / scale
    _, firsts = np.unique(np.round(values, _DECIMALS), return_index=True)
    values = values[firsts]
    is_real = np.round(values.imag, _DECIMALS) == 0
    upper = values[~is_real & (values.imag > 0)]
    reals = tuple(values[is_real].real)
    return [Modes(reals, tuple(upper)), Modes((*reals, *upper.real))]


def _without_one(modes: Modes) -> list[Modes]:
    reals, pairs = modes.reals, modes.pairs
    return [Modes(reals[:i] + reals[i + 1 :], pairs) for i in range(len(reals))] + [
        Modes(reals, pairs[:i] + pairs[i + 1 :]) for i in range(len(pairs))
    ]
