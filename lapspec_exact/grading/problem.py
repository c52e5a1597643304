"""The map from samples to eigenvalues, linearised in ball arithmetic.

Let the moments have the modes z with orders j, let p = Π (x - z)^j, and for one mode let
ℓ = p/(x - z) over the value of p/(x - z)^j at z. For j = 1 that is the Lagrange basis polynomial.
A small change δ of the first 2r moments splits the mode into the j solutions of

    (δz)^j = Σ_k δ_k · [x^k] (x - z)·ℓ(x)² / ω,

to leading order, where ω is the coefficient of (x - z)^(-j) in Σ m_k x^(-k-1).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from flint import acb, acb_mat, acb_poly, arb, arb_mat, fmpq, fmpq_mat

from lapspec_exact.algebra.numbers.number import Number, undecided
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import ball_polynomial, precision, rising_precisions
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import AlgebraicSpectrum
from lapspec_exact.network.aliasing import Aliasing, find_aliasing
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.network.truth import truth
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError

# So many bits that the nearest double does not depend on how a machine's balls came out.
_SETTLED = 96
_START = 2 * _SETTLED


@dataclass(frozen=True)
class LinearMode:
    """One mode in balls. `slope` is dz/dλ."""

    z: acb
    order: int
    slope: acb
    weight: acb
    lagrange: acb_poly


@dataclass(frozen=True)
class Problem:
    """To find the `eigenvalues`, the poles of `transfer`, from 2·`nodes` + `spare` moments.

    Methods that return balls work at the precision in force, which `bits` must state.
    """

    transfer: Transfer
    eigenvalues: tuple[Eigenvalue, ...]
    model: Model
    nodes: int
    spare: int = 0

    @classmethod
    def of(cls, system: System, nodes: int | None = None, spare: int = 0) -> Self:
        """The system's problem, from the independent truth."""
        transfer = truth(system.realization).transfer
        eigenvalues = AlgebraicSpectrum(transfer).eigenvalues()
        return cls(transfer, eigenvalues, system.model, nodes or system.nodes, spare)

    @cached_property
    def aliasing(self) -> Aliasing | None:
        if not isinstance(self.model, Continuous):
            return None
        return find_aliasing(self.transfer.denominator, self.model.tau)

    @property
    def rank(self) -> int:
        return self.transfer.order

    @property
    def count(self) -> int:
        """How many moments there are."""
        return 2 * self.nodes + self.spare

    @cached_property
    def first(self) -> int:
        """How many samples at the start yield no moment."""
        return self.model.samples_for(self.count) - self.count

    @cached_property
    def moments(self) -> Sequence[fmpq | Number]:
        coupled = self.transfer.with_poles_at(*self.model.scale_and_shift)
        if not isinstance(self.model, Continuous):
            return coupled.moments(self.count)
        signal = Signal(coupled, self.model.tau)
        return [signal.sample(self.first + k) for k in range(self.count)]

    def binomial_matrix(self, agent: Agent, count: int) -> fmpq_mat:
        """The lower triangle of C(k, s)·ν_(k-s), from the first row k that is not zero."""
        nu, matrix = agent.realization.moments(self.first + count), fmpq_mat(count, count)
        for row, k in enumerate(range(self.first, self.first + count)):
            for s in range(row + 1):
                matrix[row, s] = math.comb(k, s) * nu[k - s]
        return matrix

    def mixing(self, count: int, bits: int) -> tuple[arb_mat, arb_mat]:
        """The B with (y_first, …) = B·(m_0, …), and its inverse."""
        model, gains = self.model, [arb(1)] * count
        if isinstance(model, Continuous):
            gains = [ball(model.observation.gain(self.first + k), bits) for k in range(count)]
        elif model.agent is not None:
            B = self.binomial_matrix(model.agent, count)
            return arb_mat(B), arb_mat(B.inv())
        return _diagonal(gains), _diagonal([1 / gain for gain in gains])

    def modes(self, bits: int) -> Iterator[LinearMode]:
        values = [value.enclosure(bits) for value in self.eigenvalues]
        orders = [value.order for value in self.eigenvalues]
        if isinstance(self.model, Continuous):
            tau, delay = self.model.tau.ball(), self.first
            zs = [(-value * tau).exp() for value in values]
            slopes = [-tau * z for z in zs]
        else:
            (scale, shift), delay = self.model.scale_and_shift, 0
            zs, slopes = [value * scale + shift for value in values], [acb(scale)] * len(values)
        top = ball_polynomial(self.transfer.numerator)
        for i in progress.track(range(len(zs)), f"sensitivities at {bits:,} bits", len(zs)):
            z, j = zs[i], orders[i]
            others = [k for k, order in enumerate(orders) if k != i for _ in range(order)]
            residue = top(values[i]) / math.prod(values[i] - values[k] for k in others)
            cofactor = acb_poly.from_roots([zs[k] for k in others] + [z] * (j - 1))
            lagrange = cofactor * (1 / math.prod((z - zs[k] for k in others), start=acb(1)))
            yield LinearMode(z, j, slopes[i], residue * slopes[i] ** (j - 1) * z**delay, lagrange)

    @cached_property
    def room(self) -> list[float]:
        """How far each eigenvalue is from trouble: another one, z = 0, or the logarithm's cut.

        It is negative for an aliased eigenvalue.
        """
        with precision(256):
            values = [value.enclosure(256) for value in self.eigenvalues]
            rooms = []
            for i, value in enumerate(values):
                reaches = [abs(value - other) for k, other in enumerate(values) if k != i]
                if isinstance(self.model, Continuous):
                    tau = self.model.tau.ball()
                    reaches += [1 / tau, arb.pi() / tau - abs(value.imag)]
                rooms.append(min(map(float, reaches), default=math.inf))
        return rooms


def served(system: object) -> System:
    """`system`, if the analysis of floating-point error covers it."""
    checked = checked_system(system)
    if checked.channels > 1:
        kind = "several outputs or runs; take one at a time"
    elif checked.model.is_coupled:
        kind = "agents with a coupling matrix"
    elif not checked.model.own_field.is_rational:
        kind = "an agent or a step with irrational numbers"
    else:
        return checked
    raise InputError(f"floating-point errors are not analysed for {kind}", "unsupported")


def ball(value: fmpq | Number, bits: int) -> arb:
    return arb(value) if isinstance(value, fmpq) else value.ball_at(bits).real


def _diagonal(entries: Sequence[arb]) -> arb_mat:
    matrix = arb_mat(len(entries), len(entries))
    for k, entry in enumerate(entries):
        matrix[k, k] = entry
    return matrix


def settled(compute: Callable[[Problem, int], list[arb]], problem: Problem) -> list[arb]:
    """What `compute` gives at the first precision that makes each ball narrow.

    A ball that still holds 0, and is far smaller than any number format can tell, is taken for 0.
    """
    for bits in rising_precisions(_START + 8 * problem.rank):
        with precision(bits):
            balls = compute(problem, bits)
            balls = [arb(0) if x.contains(0) and abs(x) < arb(2) ** -1200 else x for x in balls]
        if all(x.is_finite() and x.rel_accuracy_bits() >= _SETTLED for x in balls):
            return balls
    raise undecided("how sensitive the eigenvalues are")


def sensitivities(problem: Problem) -> list[arb]:
    """Each κ with |δλ|^order ≤ κ·u, to leading order, if each sample has the relative error u."""
    return settled(_sensitivities, problem) if problem.rank else []


def _sensitivities(problem: Problem, bits: int) -> list[arb]:
    count, modes = 2 * problem.rank, list(problem.modes(bits))
    B, inverse = problem.mixing(count, bits)
    y = B * arb_mat(count, 1, [ball(m, bits) for m in problem.moments[:count]])
    gradients = acb_mat([(acb_poly([-mode.z, 1]) * mode.lagrange**2).coeffs() for mode in modes])
    effects = gradients * acb_mat(inverse * _diagonal(y.entries()))
    return [
        sum(map(abs, row)) / abs(mode.weight * mode.slope**mode.order)
        for mode, row in zip(modes, effects.tolist(), strict=True)
    ]
