"""How many digits of irrational samples it takes to recover the spectrum."""

import math

from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.estimation.exact.search import search
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.model import Model
from lapspec_exact.network.aliasing import find_aliasing
from lapspec_exact.network.simulation import dynamics
from lapspec_exact.network.system import System

_AT_LEAST = 30


def enough_digits(system: System, model: Model) -> int:
    """A heuristic: a little more than the blind search needs to lift the exact answer.

    That search lifts the weights too, and its balls overstate their errors, so it needs more than
    the estimator does for rounded samples. An agent's gain costs no significant digits, but a zero
    gain moves the usable run later, where the fast modes are weaker.
    """
    assert model.tau is not None
    if model.observation.name == "signal":
        transform, run = dynamics(system).transfer(), range(2 * system.states)
    else:
        transform = system.realization.affine(*model.scale_and_shift).transfer()
        run = model.observation.usable(model.samples_for(2 * system.nodes))
    aliasing = find_aliasing(transform.denominator, model.tau)
    # No digits recover an aliased spectrum, so those of a τ that avoids it stand in.
    alone = Continuous(aliasing.safe_tau if aliasing else model.tau, field=system.field)
    signal = Signal(transform, alone.tau)
    bits = search([signal.sample(k) for k in range(run.stop)], alone, run, len(run) // 2).bits
    return max(_AT_LEAST, 10 * math.ceil(bits * math.log10(2) / 10) + 10)
