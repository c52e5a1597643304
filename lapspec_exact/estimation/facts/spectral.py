"""What the visible eigenvalues of each matrix say about the network.

Hidden eigenvalues can be anywhere, so a part of the spectrum gives bounds. All of it is known
only when there are as many eigenvalues as the bound on the number of nodes.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import acb, arb, fmpq

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.at_root import constant
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.rationals import DecimalParts, Scalar
from lapspec_exact.estimation.facts.fact import Relation
from lapspec_exact.estimation.facts.visible import Visible, distance, is_symmetric, reach_of
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.model import Model


class Claim(NamedTuple):
    name: str
    relation: Relation
    value: Number | bool
    reason: str
    channel: int | None = None


def _laplacian(seen: Visible) -> Iterator[Claim]:
    model, positive, whole = seen.estimate.model, seen.others, seen.whole
    below: Relation = "=" if whole else "≤"
    if whole:
        yield _connected(seen, 0)
    if positive:
        reason = "the least positive eigenvalue seen"
        yield Claim("algebraic connectivity", below, positive[0], reason)
        yield Claim("largest eigenvalue", "=" if whole else "≥", positive[-1], "the largest seen")
        if _keeps(model, 0) and model.tau:
            reason = "the slowest disagreement is e^(-λ₂t)"
            yield Claim("convergence rate", below, positive[0], reason)
        elif _keeps(model, 0):
            yield _convergence(seen)
    if whole and (trees := _spanning_trees(seen)) is not None:
        reason = "Π λ / n over λ > 0; a weighted tree counts as Π of its weights"
        yield Claim("spanning trees", "=", trees, reason)
    if _keeps(model, 0):
        yield from _final_values(seen, 0)


def _keeps(model: Model, eigenvalue: int) -> bool:
    """Whether the part of the output that belongs to this eigenvalue stays constant."""
    pole = model.for_derivatives.law.mode_of(fmpq(eigenvalue))
    return model.agent is None and pole == (0 if model.tau else 1)


def _walk(seen: Visible) -> Iterator[Claim]:
    model = seen.estimate.model
    yield from _bipartite(seen, "walk", stationary=1, opposite=-1)
    is_consensus = _keeps(model, 1)
    if seen.others and _has_distances(seen):
        gap, reason = distance(seen.others[-1], fmpq(-1), fmpq(1)), "1 minus the largest λ < 1 seen"
        yield Claim("spectral gap", "=" if seen.whole else "≤", gap, reason)
        if is_consensus:
            yield _convergence(seen)
    if is_consensus:
        yield from _final_values(seen, 1)


def _normalized(seen: Visible) -> Iterator[Claim]:
    """Its eigenvalues are 1 - λ for those of the walk."""
    yield from _bipartite(seen, "normalized", stationary=0, opposite=2)
    if seen.others:
        reason = "the least positive eigenvalue seen"
        yield Claim("spectral gap", "=" if seen.whole else "≤", seen.others[0], reason)


def _bipartite(seen: Visible, matrix: str, stationary: int, opposite: int) -> Iterator[Claim]:
    """Connectedness, and what the far end of the spectrum shows. Only an exact value is at it."""
    is_reached = any(value == opposite for value in (*seen.others[:1], *seen.others[-1:]))
    reason = f"{opposite} {'is' if is_reached else 'is not'} an eigenvalue of the {matrix} matrix"
    if seen.whole:
        yield _connected(seen, stationary)
    if seen.whole and seen.is_exact:
        yield Claim("bipartite", "=", is_reached, reason)
    elif is_reached:
        yield Claim("has a bipartite component", "=", True, reason)


def _adjacency(seen: Visible) -> Iterator[Claim]:
    if seen.others and _has_distances(seen):
        radius = _farthest(seen.others, fmpq(1), fmpq(0))
        yield Claim("spectral radius", "=" if seen.whole else "≥", radius, "the largest |λ| seen")
    if seen.whole and (p := seen.estimate.flint_polynomial) is not None:
        verb = "is" if is_symmetric(p) else "is not"
        reason = f"the whole spectrum {verb} symmetric about 0"
        yield Claim("bipartite", "=", is_symmetric(p), reason)


CLAIMS = {
    "walk": _walk,
    "laplacian": _laplacian,
    "normalized": _normalized,
    "adjacency": _adjacency,
}


def _connected(seen: Visible, stationary: int) -> Claim:
    reason = f"all {seen.estimate.nodes} eigenvalues are seen, and {stationary} is simple"
    return Claim("connected", "=", True, reason)


def _has_distances(seen: Visible) -> bool:
    """Whether `distance` serves these values, as it does all but exact logarithms."""
    return not seen.is_exact or seen.estimate.flint_polynomial is not None


def _farthest(values: Sequence[Eigenvalue], scale: Scalar, shift: Scalar) -> Number:
    """The largest |scale·λ + shift|."""
    near, far = sorted(distance(value, scale, shift) for value in (values[0], values[-1]))
    if isinstance(near, Approximation) and isinstance(far, Approximation) and near.rigorous:
        # Either may be the larger in truth.
        return replace(far, error=max(near.error, far.error, key=DecimalParts.value))
    return far


def _convergence(seen: Visible) -> Claim:
    """The factor by which one step shrinks the slowest disagreement."""
    factor = _farthest(seen.others, *seen.estimate.model.scale_and_shift)
    reason = "the largest |z| of a mode besides consensus"
    return Claim("convergence factor", "=" if seen.whole else "≥", factor, reason)


def _spanning_trees(seen: Visible) -> Number | None:
    nodes, p = len(seen.others) + 1, seen.estimate.flint_polynomial
    if seen.is_exact:
        return None if p is None else constant((-1) ** (nodes - 1) * p[1] / nodes)
    with precision(128):
        count = math.prod((value.enclosure(128).real for value in seen.others), start=arb(1))
        return Approximation.of(acb(count / nodes), arb(0), rigorous=True)


def _final_values(seen: Visible, stationary: int) -> Iterator[Claim]:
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
        if seen.stationary is None or seen.stationary.order > 1:
            return
        if not all(_seems_to_decay(value, estimate.model) for value in rest):
            return
        index = estimate.eigenvalues.index(seen.stationary)
        limits = tuple(weights[index] for weights in estimate.channel_weights)
    reason = "the consensus mode's weight; the rest seen decay"
    for channel, limit in enumerate(limits):
        yield Claim("final value", "=", limit, reason, channel if len(limits) > 1 else None)


def _seems_to_decay(value: Eigenvalue, model: Model) -> bool:
    scale, shift = map(float, model.scale_and_shift)
    pole, reach = scale * complex(value) + shift, abs(scale) * reach_of(value)
    return pole.real + reach < 0 if model.time == "continuous" else abs(pole) + reach < 1
