"""How many digits of irrational samples it takes to recover the spectrum."""

from __future__ import annotations

import math

from lapspec_exact.algebra.exponentials import Signal
from lapspec_exact.estimation.search import search
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.network.aliasing import find_aliasing
from lapspec_exact.network.system import System

_AT_LEAST = 30


def enough_digits(system: System, model: Continuous) -> int:
    """A heuristic: half as many again as the blind search needed to lift the exact answer."""
    transform = system.realization.affine(*model.coupling).transfer()
    aliasing = find_aliasing(transform.denominator, model.tau)
    # No digits recover an aliased spectrum, so those of a τ that avoids it stand in.
    alone = Continuous(aliasing.safe_tau if aliasing else model.tau)
    signal, run = Signal(transform, alone.tau), range(2 * system.nodes)
    bits = search([signal.sample(k) for k in run], alone, run, system.nodes).bits
    return max(_AT_LEAST, 10 * math.ceil(1.5 * bits * math.log10(2) / 10))
