"""From the poles of the whole signal to eigenvalues, for agents whose outputs give no moments.

Each pole s has a link to every λ with G(s, λ) = 0 on the model's `Curve`. `cover.py` then decides
which of those values are certain. Exact poles give exact values, and discs give discs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, count

from flint import acb, acb_poly, arb, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, roots_of
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.field import NumberField
from lapspec_exact.algebra.numbers.number import Number, undecided
from lapspec_exact.algebra.numbers.ordering import sorted_indices
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    irreducible_factors,
    least_common_multiple,
)
from lapspec_exact.algebra.scalars.balls import (
    around,
    ball_polynomial,
    precision,
    rising_precisions,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.estimation.cover import Cover, Link
from lapspec_exact.estimation.knowledge import RealSpectrum
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.curve import Curve
from lapspec_exact.models.eigenvalue import SIGMAS, Eigenvalue
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import Spectrum, Weights, eigenvalues_of
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note, option


@dataclass(frozen=True)
class PoleSpectrum(Spectrum):
    """The certain `values`, the channels that show each, and their polynomial `p` if it is known.

    They have no weights, since one eigenvalue adds several modes to the signal.
    """

    values: tuple[Eigenvalue, ...]
    channels: tuple[tuple[int, ...], ...]
    p: Polynomial | None

    def polynomial(self) -> Polynomial | None:
        return self.p

    def field(self) -> NumberField:
        return field_of([self.p])

    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        return self.values if self.p is None else eigenvalues_of(self.p)

    def weights(self) -> Weights:
        return ()

    def seen_by(self) -> tuple[tuple[int, ...], ...]:
        return self.channels


def from_poles(found: Estimate, real: RealSpectrum | None = None) -> Estimate:
    """`found`, with the eigenvalues that the poles of its `signal` force, and the candidates.

    A `real` spectrum is assumed only if the poles alone leave something open.

    Raises:
        InputError: if the poles are proved, and no network of these agents has them.
    """
    signal, nodes = found.signal, found.nodes
    assert signal is not None
    is_exact = signal.status != "approximate"
    poles, links = (_exact_links if is_exact else _rounded_links)(signal, found.model)
    if not is_exact:
        linked = {link.pole for link in links}
        poles, lost = [i for i in poles if i in linked], len(poles) - len(linked)
        if lost:
            text = f"the errors leave {counted(lost, 'pole')} of the signal with no eigenvalue"
            found = replace(found, notes=(Note("poles_unplaced", text), *found.notes))
    cover = Cover(poles, links)
    if real is not None and (not is_exact or cover.unexplained(cover.certain(nodes))):
        links = [link for link in links if _is_allowed(link, real)]
        cover = Cover(poles, links)
        found = replace(found, assumptions=(*found.assumptions, real.statement))
    # A radius is kept only if the poles that have one force the value by themselves.
    bounded = [i for i in poles if signal.eigenvalues[i].radius is not None]
    if not cover.fits(nodes):
        if is_exact:
            return refused(found)
        text = "no network of this size and kind has all the fitted poles, so some values are false"
        found = replace(found, notes=(Note("poles_misfit", text), *found.notes))
        bounded, nodes, cover = [], None, Cover([link.pole for link in links], links)
    certain = proved = cover.certain(nodes)
    if len(bounded) < len(poles):
        proved = Cover(bounded, [link for link in links if link.pole in bounded]).certain(nodes)
    unexplained = cover.unexplained(certain)
    chosen = _distinct(certain, [])
    eigenvalues = tuple(
        Eigenvalue(
            _value(x, x in proved),
            x.order,
            None,
            stable=x in proved or _is_confirmed(x, links, signal, found.model),
        )
        for x in chosen
    )
    others = _distinct([link for link in links if link.pole in unexplained], chosen)
    candidates = tuple(_value(link, link.pole in bounded) for link in others)
    channels = tuple(_channels(link, links) for link in chosen)
    rank = sum(value.order for value in eigenvalues)
    if unexplained:
        status = "consistent" if found.status == "proved" else found.status
        found = replace(found, status=status, notes=(_open(len(unexplained), real), *found.notes))
    return replace(
        found,
        rank=rank,
        rank_at_least=rank if signal.status == "proved" else min(found.rank_at_least, rank),
        spectrum=PoleSpectrum(eigenvalues, channels, _polynomial(chosen)),
        candidates=candidates,
    )


def refused(found: Estimate) -> Estimate:
    """`found` with no answer, since no network has its signal; an error if that is proved."""
    size = f" with at most {counted(found.nodes, 'node')}" if found.nodes else ""
    text = f"the signal that fits the samples is not that of a network of these agents{size}"
    if found.status == "proved":
        raise InputError(text, "impossible_mode")
    note = Note("impossible_mode", f"{text}; more samples may change that")
    return replace(found, status="undetermined", rank=None, spare=None, notes=(note,))


# The indices of the poles that are not the agent's own, and their links.
_Links = tuple[list[int], list[Link]]


def _exact_links(signal: Estimate, model: Model) -> _Links:
    """Each pole is linked to the roots of the resultant at which a ball of G holds 0.

    No true link is missed. None is false once they are as many as the resultant has roots.
    """
    assert signal.spectrum is not None
    curve, shown = model.curve, cache(lambda f, order: model.poles_under(f.poly**order))
    beyond_own = [
        t.denominator // gcd(t.denominator, curve.own) for t in signal.spectrum.transfers()
    ]
    p = least_common_multiple(beyond_own)
    poles = dict.fromkeys(roots_of(p))
    roots = [root for f, _ in irreducible_factors(p) for root in roots_of(curve.resultant(f))]
    for bits in rising_precisions(128):
        pairs, zeros = [], 0
        with precision(bits):
            boxes = {value: value.enclosure(bits) for value in roots}
            for pole in poles:
                section = curve.eigenvalues_of(pole.enclosure(bits))
                counts = {value: _multiplicity(section, box) for value, box in boxes.items()}
                pairs += [(pole, value) for value, times in counts.items() if times]
                zeros += sum(counts.values())
        are_apart = not any(a.overlaps(b) for a, b in combinations(boxes.values(), 2))
        if zeros == len(roots) and are_apart:
            break
    else:
        raise undecided("which eigenvalues give which poles")
    index: dict[Number, int] = {pole: i for i, pole in enumerate(signal.eigenvalues)}
    links = []
    for pole, value in pairs:
        # The least Jordan block that can give the pole its order.
        times = signal.eigenvalues[index[pole]].order
        order = next(k for k in count(1) if _divides(pole, times, shown(value.factor, k)))
        channels = tuple(j for j, q in enumerate(beyond_own) if pole.is_root_of(q))
        links.append(Link(index[pole], boxes[value], order, channels, value))
    return [index[pole] for pole in poles], links


def _divides(root: Algebraic, order: int, p: Polynomial) -> bool:
    """Whether (x - root)^order divides p."""
    return order == 0 or (root.is_root_of(p) and _divides(root, order - 1, p.derivative()))


def _multiplicity(p: acb_poly, point: acb) -> int:
    """An upper bound on the multiplicity of a root."""
    count = 0
    while p.degree() > 0 and p(point).contains(0):
        p, count = p.derivative(), count + 1
    return count


def _rounded_links(signal: Estimate, model: Model) -> _Links:
    """A pole that may be the agent's own is left out. One that is too uncertain gets no link."""
    curve = model.curve
    poles, links, simple = [], [], curve.squarefree
    for i, pole in enumerate(signal.eigenvalues):
        value = pole.plain()
        assert isinstance(value, Approximation)
        with precision(bits := 128 + 2 * value.real.digits.bit_length()):
            reach = arb(value.error.value()) * (1 if value.rigorous else SIGMAS)
            s = around(value.ball_at(bits), reach)
            if not ball_polynomial(curve.own)(s).contains(0):
                poles.append(i)
                links += [Link(i, box, 1, signal.seen_by[i]) for box in _roots(simple, s)]
    return poles, links


def _roots(curve: Curve, pole: acb) -> list[acb]:
    p = curve.eigenvalues_of(pole)
    try:
        boxes = [-p[0] / p[1]] if p.degree() == 1 else p.roots()
    except ValueError:
        return []
    return boxes if all(box.is_finite() for box in boxes) else []


def _value(link: Link, is_bounded: bool) -> Number:
    """The exact value, or else a disc about the box. Its centre is real if the value may be."""
    if link.value is not None:
        return link.value
    with precision(128 + link.box.bits()):
        centre = acb(link.box.real.mid()) if link.box.imag.contains(0) else link.box.mid()
        reach = (link.box - centre).abs_upper() / (1 if is_bounded else SIGMAS)
        return Approximation.of(centre, reach, rigorous=is_bounded)


def _is_allowed(link: Link, real: RealSpectrum) -> bool:
    is_outside = link.box.real < real.low or link.box.real > real.high
    return link.box.imag.contains(0) and link.order == 1 and not is_outside


def _distinct(links: Sequence[Link], known: Sequence[Link]) -> list[Link]:
    """The links in order, without any whose box meets a tighter one or one that is `known`."""
    kept: list[Link] = []
    for link in sorted(links, key=lambda x: (-x.order, x.box.rad())):
        if not any(link.box.overlaps(other.box) for other in (*known, *kept)):
            kept.append(link)
    exact = [link.value for link in kept if link.value is not None]
    if exact:
        return [kept[k] for k in sorted_indices(exact)]
    return sorted(kept, key=lambda x: (x.box.real.mid(), x.box.imag.mid()))


def _is_confirmed(link: Link, links: Sequence[Link], signal: Estimate, model: Model) -> bool:
    """Whether two stable poles agree on this estimate, or one does if the agent has no more."""
    poles = (signal.eigenvalues[x.pole] for x in links if x.box.overlaps(link.box))
    return sum(pole.order for pole in poles if pole.stable) >= min(2, model.observation.poles)


def _channels(link: Link, links: Sequence[Link]) -> tuple[int, ...]:
    return tuple(sorted({j for x in links if x.box.overlaps(link.box) for j in x.channels}))


def _polynomial(links: Sequence[Link]) -> Polynomial | None:
    """Π (x - λ)^order, if the values are exact and hold every root of their factors."""
    factors = {(link.value.factor, link.order) for link in links if link.value is not None}
    p = math.prod((factor.poly**order for factor, order in factors), start=fmpq_poly([1]))
    return p if p.degree() == sum(link.order for link in links) else None


def _open(poles: int, real: RealSpectrum | None) -> Note:
    remedies = f"a tight {option('nodes')}" + ("" if real else f" or {option('undirected', True)}")
    return Note(
        "candidates",
        f"the certain eigenvalues leave {counted(poles, 'pole')} of the signal unexplained, and"
        f" each of those belongs to one of the candidates; {remedies} may settle which",
    )
