"""What a method in floating point is asked to find, stated exactly.

It takes samples to moments, finds the modes of their Hankel matrices, and takes each mode to a
pole by the model's law. Usually the poles are the eigenvalues of M. If the agents are coupled or
start from any state, the moments are the samples themselves, and an eigenvalue has several poles.
"""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeVar

from flint import acb, acb_poly, arb, fmpq, fmpq_mat

from lapspec_exact.algebra.matrices.dense import rank
from lapspec_exact.algebra.numbers.fields.reading import scalar_matrix
from lapspec_exact.algebra.numbers.period import as_period
from lapspec_exact.algebra.polynomials.rational import gcd, irreducible_factors
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import dyadic, precision
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.grading.protocol import shows_poles
from lapspec_exact.grading.verdict import Expected
from lapspec_exact.models.curve import Curve
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import eigenvalues_of
from lapspec_exact.network.aliasing import Aliasing, aliasing_of
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.network.truth import HiddenEigenvalue, Truth, hidden_eigenvalues, truth
from lapspec_exact.samples import Sample
from lapspec_exact.support.cached import cached_property

T = TypeVar("T")

# The channels that make up one block of a Hankel matrix, as rows of their indices.
Layout = tuple[tuple[int, ...], ...]

# Far more than a double holds. An irrational number is replaced by a rational of so many bits.
FINE_BITS = 256

# The slope of λ against a pole is measured at this share of the distance to the next pole.
_SECANT = 1 / 16


class Link(NamedTuple):
    """An eigenvalue and one of its poles, by their indices. `gain` bounds |dλ/d(pole)| nearby."""

    eigenvalue: int
    pole: int
    gain: float = 1.0


@dataclass(frozen=True)
class Problem:
    """To find the `eigenvalues` from `count` moments of each channel.

    Attributes:
        network: what each channel shows of M.
        signal: the transfer functions of the moments, which have the `poles`.
        curve: what ties the poles to the eigenvalues, or None if they are the same.
        is_ambiguous: whether a pole may fit several eigenvalues, or is the agent's own.
    """

    system: System
    count: int
    curve: Curve | None
    network: Truth
    signal: Truth
    poles: tuple[Eigenvalue, ...]
    eigenvalues: tuple[Eigenvalue, ...]
    links: tuple[Link, ...]
    is_ambiguous: bool = False

    @classmethod
    def of(cls, system: System, nodes: int | None = None, *, by_poles: bool = True) -> Self:
        """The problem of as many moments as `nodes` call for, from the independent truth.

        Without `by_poles`, even coupled agents are solved through the moments of the network.
        """
        model, count = checked_system(system).model, 2 * (nodes or system.nodes)
        network = truth(*system.realizations)
        values, agent = eigenvalues_of(network.visible), model.agent
        if not (by_poles and agent and shows_poles(model)):
            links = tuple(Link(i, i) for i in range(len(values)))
            return cls(system, count, None, network, network, values, values, links)
        signal = truth(*(whole.affine(*model.whole.scale_and_shift) for whole in system.wholes))
        curve, own = model.curve.squarefree, gcd(model.curve.own, signal.visible)
        poles, telling = eigenvalues_of(signal.visible), eigenvalues_of(signal.visible // own)
        inputs = rank(scalar_matrix(agent.coupling, "Γ")) if agent.coupling else agent.dimension
        linked, is_ambiguous = (
            _linked(curve, values, poles, telling),
            inputs > 1 or own.degree() > 0,
        )
        return cls(
            system, count * agent.dimension, curve, network, signal, poles, *linked, is_ambiguous
        )

    def with_tau(self, tau: fmpq) -> Self:
        return replace(self, system=_changed(self.system, tau=as_period(tau)))

    @cached_property
    def model(self) -> Model:
        """The model whose observation map leads to the moments, and whose law to the poles."""
        return self.system.model.whole if self.curve else self.system.model

    @cached_property
    def rank(self) -> int:
        """The order r of the shortest recurrence that fits every channel."""
        return sum(pole.order for pole in self.poles)

    @cached_property
    def numerators(self) -> list[Polynomial]:
        """Each channel's transfer function, times the polynomial of all poles."""
        visible = self.signal.visible
        return [t.numerator * (visible // t.denominator) for t in self.signal.transfers]

    @property
    def aliasing(self) -> Aliasing | None:
        return aliasing_of(self.system, self.network.visible)

    @property
    def hidden(self) -> tuple[HiddenEigenvalue, ...]:
        shown = self.eigenvalues if self.curve else None
        return hidden_eigenvalues(self.system.realizations, self.network, shown)

    def outputs(self, count: int) -> list[list[Sample]]:
        """The first exact samples of each channel."""
        return [exact_samples(part, count) for part in self.system.split()]

    @cached_property
    def samples(self) -> list[list[Sample]]:
        """The samples that yield the moments."""
        return self.outputs(self.model.samples_for(self.count))

    @cached_property
    def delay(self) -> int:
        """The power of z in the first moment. It is not 0 if an agent's output starts with a 0."""
        return self.model.observation.usable(self.model.samples_for(self.count)).start

    @cached_property
    def moments(self) -> list[list[Sample]]:
        if self.model.agent is None:
            return self.samples
        parts = _changed(self.system, agent=None).split()
        return [exact_samples(part, self.delay + self.count)[self.delay :] for part in parts]

    @cached_property
    def unmixing(self) -> list[dict[int, fmpq]]:
        """The inverse of the observation map: for each moment, the coefficient of each sample."""
        observation = self.model.observation
        if observation.name in ("identity", "diagonal"):
            instants = range(self.delay, self.delay + self.count)
            return [{k: 1 / nearly(observation.gain(k))} for k in instants]
        rows = list(map(observation.row, range(self.model.samples_for(self.count))))
        # The first row of each degree. Together they are triangular.
        chosen = list(map([row.degree() for row in rows].index, range(self.count)))
        inverse = fmpq_mat([[nearly(rows[k][s]) for s in range(self.count)] for k in chosen]).inv()
        return [
            dict(zip(chosen[:s], row, strict=False)) for s, row in enumerate(inverse.tolist(), 1)
        ]

    def unmixed(self, samples: Sequence[Any], part: Callable[[fmpq], fmpq] = fmpq) -> list[Any]:
        """The moments of one channel. With `abs` for `part`, their errors from the samples'."""
        rows = (row for row in self.unmixing if max(row) < len(samples))
        return [sum(part(c) * samples[k] for k, c in row.items()) for row in rows]

    @property
    def stacked(self) -> Layout:
        """All channels in one column."""
        return tuple((c,) for c in range(self.system.channels))

    @cached_property
    def _blocks(self) -> Layout:
        """A row for each output and a column for each run."""
        outputs = len(self.system.outputs)
        return tuple(tuple(range(a, self.system.channels, outputs)) for a in range(outputs))

    @cached_property
    def copies(self) -> list[int]:
        """How often a realization holds each pole.

        That is its order, unless several outputs and runs show more of a repeated pole.
        """
        if self._blocks in (self.stacked, transposed(self.stacked)):
            return [pole.order for pole in self.poles]
        shown = []
        for factor, power in irreducible_factors(self.signal.visible):
            part, size = factor**power, factor.degree() * power
            series = [Transfer(top % part, part).moments(2 * size) for top in self.numerators]
            states = rank(block_hankel(series, self._blocks, size, size))
            shown.append(factor ** (states // factor.degree()))
        return [
            pole.order for pole in eigenvalues_of(math.prod(shown, start=self.signal.visible**0))
        ]

    @property
    def layouts(self) -> dict[Layout, int]:
        """The ways in which a method may arrange the channels, each with the rank that it meets."""
        return {self.stacked: self.rank, self._blocks: sum(self.copies)}

    def per_eigenvalue(self, values: Iterable[T], merge: Callable[..., Any] = max) -> list[Any]:
        """From a value for each link, one for each eigenvalue."""
        groups: list[list[T]] = [[] for _ in self.eigenvalues]
        for link, value in zip(self.links, values, strict=True):
            groups[link.eigenvalue].append(value)
        return list(map(merge, groups))

    def expected(self, tolerances: Iterable[float]) -> tuple[Expected, ...]:
        """The eigenvalues as answers are compared with them."""
        copies = self.per_eigenvalue((self.copies[link.pole] for link in self.links), sum)
        return tuple(map(Expected, map(complex, self.eigenvalues), copies, tolerances))

    @cached_property
    def gaps(self) -> list[float]:
        """How far each eigenvalue can move before it meets another, z = 0, or the logarithm's cut.

        It is negative for an aliased eigenvalue.
        """
        gaps, tau = separations(self.poles), self.model.tau
        if tau:
            with precision(FINE_BITS):
                rate = 1 / tau.ball()
                cuts = (rate * arb.pi() - abs(x.enclosure(FINE_BITS).imag) for x in self.poles)
                gaps = [min(g, float(rate), float(cut)) for g, cut in zip(gaps, cuts, strict=True)]
        gaps = self.per_eigenvalue((gaps[link.pole] * link.gain for link in self.links), min)
        return list(map(min, gaps, separations(self.eigenvalues))) if self.curve else gaps


def _linked(
    curve: Curve,
    values: Sequence[Eigenvalue],
    poles: Sequence[Eigenvalue],
    telling: Sequence[Eigenvalue],
) -> tuple[tuple[Eigenvalue, ...], tuple[Link, ...]]:
    """Those of the `values` that have a `telling` pole, which is not just the agent's own."""
    links = []
    scale = max((abs(complex(pole)) for pole in poles), default=0) or 1
    with precision(FINE_BITS):
        for k, gap in enumerate(separations(poles)):
            pole, reach = poles[k].enclosure(FINE_BITS), _SECANT * min(gap, scale)
            for i, value in enumerate(value.enclosure(FINE_BITS) for value in values):
                if curve.poles_of(value)(pole).contains(0) and poles[k] in telling:
                    moves = (offset(curve, value, pole + reach * 1j**turn) for turn in range(4))
                    links.append(Link(i, k, max(float(abs(move)) for move in moves) / reach))
    shown = sorted({link.eigenvalue for link in links})
    renumbered = (link._replace(eigenvalue=shown.index(link.eigenvalue)) for link in links)
    return tuple(values[i] for i in shown), tuple(renumbered)


def offset(curve: Curve | None, value: acb, pole: acb) -> acb:
    """The ε for which λ + ε has this pole. One step of Newton's method is exact for Γ of rank 1."""
    g = curve.eigenvalues_of(pole) if curve else acb_poly([-pole, 1])
    return -g(value) / g.derivative()(value)


def separations(values: Sequence[Eigenvalue]) -> list[float]:
    """The distance from each value to the nearest other."""
    with precision(FINE_BITS):
        balls = [value.enclosure(FINE_BITS) for value in values]
        return [
            min((float(abs(a - b)) for b in balls if b is not a), default=math.inf) for a in balls
        ]


def _changed(system: System, **attributes: object) -> System:
    other = copy.copy(system)
    vars(other)["model"] = system.model.changed(**attributes)
    return other


def nearly(value: Sample) -> fmpq:
    """A rational that no method in floats can tell from this real number."""
    return value if isinstance(value, fmpq) else dyadic(value.enclosure(FINE_BITS).real)


def transposed(layout: Layout) -> Layout:
    return tuple(zip(*layout, strict=True))


def block_hankel(
    series: Sequence[Sequence[T]], layout: Layout, rows: int, columns: int
) -> list[list[T]]:
    """The matrix whose block (i, k) holds term i + k of each series."""
    return [
        [series[c][i + k] for k in range(columns) for c in line]
        for i in range(rows)
        for line in layout
    ]
