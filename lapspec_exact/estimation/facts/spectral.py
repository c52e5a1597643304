"""What the visible eigenvalues of each matrix say about the network.

Hidden eigenvalues can be anywhere, so a part of the spectrum gives bounds. All of it is known
only when there are as many eigenvalues as the bound on the number of nodes.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import acb, arb, fmpq

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.at_root import constant
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.rationals import DecimalParts, Scalar
from lapspec_exact.estimation.facts.fact import Fact, Relation
from lapspec_exact.estimation.facts.visible import Visible, distance, is_symmetric, reach_of
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.model import Model


def _laplacian(seen: Visible) -> Iterator[Fact]:
    model, positive, whole = seen.estimate.model, seen.others, seen.whole
    below: Relation = "=" if whole else "≤"
    if whole:
        yield _connected(seen, 0)
    if positive:
        reason = "the least positive eigenvalue seen"
        yield Fact("algebraic connectivity", below, positive[0], reason)
        yield Fact("largest eigenvalue", "=" if whole else "≥", positive[-1], "the largest seen")
        if _keeps(model, 0):
            reason = "the slowest disagreement is e^(-λ₂t)"
            rate = Fact("convergence rate", below, positive[0], reason)
            yield rate if model.tau else _convergence(seen)
    if whole and (trees := _spanning_trees(seen)) is not None:
        reason = "Π λ / n over λ > 0; a weighted tree counts as Π of its weights"
        yield Fact("spanning trees", "=", trees, reason)
    if _keeps(model, 0):
        yield from _final_values(seen, 0)


def _keeps(model: Model, eigenvalue: int) -> bool:
    """Whether the part of the output that belongs to this eigenvalue stays constant."""
    pole = model.for_derivatives.law.mode_of(fmpq(eigenvalue))
    return model.agent is None and pole == (0 if model.tau else 1)


def _walk(seen: Visible) -> Iterator[Fact]:
    yield from _bipartite(seen, "walk", stationary=1, opposite=-1)
    is_consensus = _keeps(seen.estimate.model, 1)
    if seen.others:
        gap, reason = distance(seen.others[-1], fmpq(-1), fmpq(1)), "1 minus the largest λ < 1 seen"
        yield Fact("spectral gap", "=" if seen.whole else "≤", gap, reason)
        if is_consensus:
            yield _convergence(seen)
    if is_consensus:
        yield from _final_values(seen, 1)


def _normalized(seen: Visible) -> Iterator[Fact]:
    """Its eigenvalues are 1 - λ for those of the walk."""
    yield from _bipartite(seen, "normalized", stationary=0, opposite=2)
    if seen.others:
        reason = "the least positive eigenvalue seen"
        yield Fact("spectral gap", "=" if seen.whole else "≤", seen.others[0], reason)


def _bipartite(seen: Visible, matrix: str, stationary: int, opposite: int) -> Iterator[Fact]:
    """Connectedness, and bipartiteness, which needs an eigenvalue that is exactly `opposite`."""
    is_reached = any(value == opposite for value in (*seen.others[:1], *seen.others[-1:]))
    reason = f"{opposite} {'is' if is_reached else 'is not'} an eigenvalue of the {matrix} matrix"
    if seen.whole:
        yield _connected(seen, stationary)
    if seen.whole and seen.is_exact:
        yield Fact("bipartite", "=", is_reached, reason)
    elif is_reached:
        yield Fact("has a bipartite component", "=", True, reason)


def _adjacency(seen: Visible) -> Iterator[Fact]:
    if seen.others:
        radius = _farthest(seen.others, fmpq(1), fmpq(0))
        yield Fact("spectral radius", "=" if seen.whole else "≥", radius, "the largest |λ| seen")
    if seen.whole and (p := seen.estimate.flint_polynomial) is not None:
        reason = f"the whole spectrum {'is' if is_symmetric(p) else 'is not'} symmetric about 0"
        yield Fact("bipartite", "=", is_symmetric(p), reason)


FACTS = {
    "walk": _walk,
    "laplacian": _laplacian,
    "normalized": _normalized,
    "adjacency": _adjacency,
}


def _connected(seen: Visible, stationary: int) -> Fact:
    reason = f"all {seen.estimate.nodes} eigenvalues are seen, and {stationary} is simple"
    return Fact("connected", "=", True, reason)


def _farthest(values: Sequence[Eigenvalue], scale: Scalar, shift: Scalar) -> Number:
    """The largest |scale·λ + shift|."""
    near, far = sorted(distance(value, scale, shift) for value in (values[0], values[-1]))
    if isinstance(near, Approximation) and isinstance(far, Approximation) and near.rigorous:
        # Either may be the larger in truth.
        return replace(far, error=max(near.error, far.error, key=DecimalParts.value))
    return far


def _convergence(seen: Visible) -> Fact:
    """The factor by which one step shrinks the slowest disagreement."""
    factor = _farthest(seen.others, *seen.estimate.model.scale_and_shift)
    reason = "the largest |z| of a mode besides consensus"
    return Fact("convergence factor", "=" if seen.whole else "≥", factor, reason)


def _spanning_trees(seen: Visible) -> Number | None:
    nodes, p = len(seen.others) + 1, seen.estimate.flint_polynomial
    if seen.is_exact:
        return None if p is None else constant((-1) ** (nodes - 1) * p[1] / nodes)
    with precision(128):
        count = math.prod((value.enclosure(128).real for value in seen.others), start=arb(1))
        return Approximation.of(acb(count / nodes), arb(0), rigorous=True)


def _final_values(seen: Visible, stationary: int) -> Iterator[Fact]:
    """The limit of each channel, if every mode but the stationary one decays."""
    estimate = seen.estimate
    assert estimate.spectrum is not None
    if seen.is_exact:
        may_persist = estimate.model.time == "discrete" and seen.others
        if may_persist and _farthest(seen.others, *estimate.model.scale_and_shift) >= 1:
            return
        limits = estimate.spectrum.weights_at(fmpq(stationary))
    else:
        rest = [value for value in estimate.eigenvalues if value is not seen.stationary]
        decays = all(_seems_to_decay(value, estimate.model) for value in rest)
        if not decays or seen.stationary is None or seen.stationary.order > 1:
            return
        index = estimate.eigenvalues.index(seen.stationary)
        limits = tuple(weights[index] for weights in estimate.channel_weights)
    reason = "the consensus mode's weight; the rest seen decay"
    for channel, limit in enumerate(limits):
        yield Fact("final value", "=", limit, reason, channel=channel if len(limits) > 1 else None)


def _seems_to_decay(value: Eigenvalue, model: Model) -> bool:
    scale, shift = map(float, model.scale_and_shift)
    pole, reach = scale * complex(value) + shift, abs(scale) * reach_of(value)
    return pole.real + reach < 0 if model.time == "continuous" else abs(pole) + reach < 1
