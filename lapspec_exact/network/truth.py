"""What an output must show, from characteristic polynomials: no samples, no Hankel matrix."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from flint import fmpq_poly

from lapspec_exact.algebra.matrices.characteristic import (
    characteristic_drop,
    characteristic_polynomial,
)
from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.algebraic import roots_of
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    irreducible_factors,
    least_common_multiple,
)
from lapspec_exact.algebra.recurrences.krylov import annihilator, excited_part
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.resolvent import characteristic_from, resolvents
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import (
    ONE,
    Polynomial,
    Scalar,
    polynomial,
)
from lapspec_exact.models.eigenvalue import Eigenvalue, number_as_dict, ordered_roots
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import minimal_indices
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property

Cause = Literal["unobservable", "unexcited", "cancelled", "masked"]

# From this many nodes on, the resolvent identity is quicker than two characteristic polynomials.
_LARGE = 300


@dataclass(frozen=True, eq=False, repr=False)
class HiddenEigenvalue(Eigenvalue):
    """An eigenvalue of M that leaves no trace in the output, so its `order` is 0.

    Attributes:
        multiplicity: its algebraic multiplicity.
        cause: ``unobservable`` if these observers miss it from every initial state, else
            ``unexcited`` if every observer misses it from this state, else ``cancelled``: it is
            observable and excited, but its weights in a repeated eigenspace add up to zero.
            For agents from any state there is also ``masked``: it drives the observed agents, but
            the poles that it adds to the output are the agent's own or another eigenvalue's.

    >>> import networkx as nx, lapspec_exact as lx
    >>> [hidden] = lx.verify(lx.System(nx.star_graph(3), matrix="laplacian")).hidden
    >>> hidden, hidden.multiplicity, hidden.cause
    (1, 2, 'unobservable')
    """

    multiplicity: int
    cause: Cause

    def as_dict(self) -> dict[str, object]:
        """The eigenvalue as JSON data."""
        more = {"factor": self.factor, "multiplicity": self.multiplicity, "cause": self.cause}
        return number_as_dict(self) | more | {"guarantee": self.guarantee}


@dataclass(frozen=True)
class Truth:
    """χ(M), as its coefficients so that it can be pickled, and each channel's cᵀ(zI - M)⁻¹x₀.

    Attributes:
        observable: a polynomial p with cᵀp(M) = 0 for every channel, if one was proved on the way.
    """

    coefficients: tuple[Scalar, ...]
    transfers: tuple[Transfer, ...]
    observable: Polynomial | None = field(default=None, compare=False)

    @property
    def characteristic(self) -> Polynomial:
        return polynomial(self.coefficients)

    @property
    def transfer(self) -> Transfer:
        """That of the only channel."""
        [only] = self.transfers
        return only

    @property
    def visible(self) -> Polynomial:
        """The polynomial of the modes that any channel shows."""
        return least_common_multiple(transfer.denominator for transfer in self.transfers)

    @property
    def has_merged_modes(self) -> bool:
        """Whether M has some visible eigenvalue more often than the outputs show it."""
        return not gcd(self.characteristic // self.visible, self.visible).is_one()


def truth(*channels: Realization, guess: Polynomial | None = None) -> Truth:
    """χ(M), and cᵀ(zI - M)⁻¹x₀ = (χ(M) - χ(M + x₀cᵀ)) / χ(M) in lowest terms. They share M.

    A `guess` at the polynomial of the observable modes saves time on a large network. It is not
    trusted, so a wrong one changes nothing in the answer.
    """
    if channels[0].matrix.size >= _LARGE and all(each.field.is_rational for each in channels):
        return _by_resolvent(channels, guess)
    chi, transfers = characteristic_polynomial(channels[0].matrix), []
    for channel in channels:
        difference = characteristic_drop(channel.matrix, chi, channel.x0, channel.c)
        transfers.append(Transfer.reduced(difference, chi))
    return Truth(tuple(chi.coeffs()), tuple(transfers))


def _by_resolvent(channels: Sequence[Realization], guess: Polynomial | None) -> Truth:
    """The same functions from n sparse products for each output, where χ takes n³ for a prime."""
    M, states = channels[0].matrix, list(dict.fromkeys(each.x0 for each in channels))
    found, proved = {}, []
    for c in dict.fromkeys(each.c for each in channels):
        p = guess if isinstance(guess, fmpq_poly) else ONE
        while (solved := resolvents(M, c, states, p)) is None:
            p = annihilator(M.transpose(), c)
        found[c] = dict(zip(states, solved, strict=True))
        proved.append(p)
    transfers = tuple(found[each.c][each.x0] for each in channels)
    chi = characteristic_from(M, least_common_multiple(each.denominator for each in transfers))
    return Truth(tuple(chi.coeffs()), transfers, least_common_multiple(proved))


def hidden_eigenvalues(
    channels: Sequence[Realization], known: Truth, shown: Collection[Number] | None = None
) -> tuple[HiddenEigenvalue, ...]:
    """The roots of χ(M) that are no pole of any channel's transfer function, in order.

    If only some of those poles are `shown` by the agents' output, the others are listed too.
    """
    missing = chi = known.characteristic
    visible = known.visible
    while not (shared := gcd(missing, visible)).is_one():
        missing //= shared
    factors = irreducible_factors(missing)
    M, rest = channels[0].matrix, chi // missing
    # If the visible modes are all the observable ones, no output has a hidden component.
    observers = set() if known.observable == visible else {each.c for each in channels}
    outputs = _Components(M.transpose(), observers, rest)
    states = _Components(M, {each.x0 for each in channels}, rest)
    parts = [
        (part, power, cause)
        for f, power in progress.track(factors, "explaining the hidden modes")
        for part, cause in _causes(outputs, states, f, missing // f**power)
        if part.degree() > 0
    ]
    if shown is not None:
        parts += [
            (f, power, "masked")
            for f, power in irreducible_factors(rest)
            if not all(root in shown for root in roots_of(f))
        ]
    index = minimal_indices(part for part, _, _ in parts)
    return tuple(
        HiddenEigenvalue(root, 0, index[i], *parts[i][1:])
        for root, i in ordered_roots(part for part, _, _ in parts)
        if parts[i][2] != "masked" or root not in (shown or ())
    )


def possible_poles(model: Model, p: Polynomial) -> Polynomial:
    """A multiple of the polynomial of the poles that agents show if M has only the roots of `p`.

    It is χ of the whole system on the companion matrix of `p`, so it owes nothing to the curve.
    """
    network = Realization(SparseMatrix.companion(p), (), ())
    return characteristic_polynomial(model.dynamics(network).matrix)


@dataclass
class _Components:
    """Vectors with their visible modes removed by `rest`(M), once for all the hidden factors."""

    matrix: SparseMatrix
    vectors: Iterable[Sequence[Scalar]]
    rest: Polynomial

    @cached_property
    def _hidden_parts(self) -> list[list[Scalar]]:
        parts = (self.matrix.evaluate(self.rest, vector) for vector in self.vectors)
        return [part for part in parts if any(part)]

    def present(self, f: Polynomial, others: Polynomial) -> Polynomial:
        """The factor of f at whose roots one of the vectors has a component.

        `others`(M) is regular on the generalised eigenspace of f, and kills the other hidden modes.
        """
        return excited_part(self.matrix, self._hidden_parts, f, others)


def _causes(
    outputs: _Components, states: _Components, f: Polynomial, others: Polynomial
) -> list[tuple[Polynomial, Cause]]:
    observable = outputs.present(f, others)
    if observable.is_one():
        return [(f, "unobservable")]
    both = gcd(observable, states.present(f, others))
    return [
        (f // observable, "unobservable"),
        (observable // both, "unexcited"),
        (both, "cancelled"),
    ]
