"""First guesses for agents, from the poles of their whole signal.

Each eigenvalue gives up to d poles, so every pole that a pencil finds is mapped back to one.

References: Mauroy and Hendrickx, "Spectral identification of networks using sparse measurements",
2017.
"""

import numpy as np

from lapspec_exact.algebra.scalars.balls import as_ball
from lapspec_exact.estimation.measured.fit import Complexes
from lapspec_exact.estimation.measured.regression import Modes, Observations
from lapspec_exact.models.responses import drives

# Two poles of one eigenvalue map to it alike, to this many decimals if they were found well.
_DECIMALS = 6


def guesses(data: Observations, modes: Complexes) -> list[Modes]:
    """The eigenvalues that would give these modes: as they come, and with real parts alone."""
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
