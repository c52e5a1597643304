"""Which eigenvalues each node can see: guessed modulo a prime, and proved exactly where need be.

The *order* of a factor f of χ(M) at a node is its power in the recurrence of that node's output,
from almost every initial state. One simulation modulo a prime gives all the orders from below.
Only those that it leaves below the greatest possible need exact work.
"""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_mat, fmpz_poly, nmod, nmod_mat, nmod_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix, unit_vector
from lapspec_exact.algebra.numbers.algebraic import X
from lapspec_exact.algebra.numbers.fields.elements import element, image_in
from lapspec_exact.algebra.numbers.fields.field import NumberField
from lapspec_exact.algebra.numbers.fields.residues import roots_modulo_primes
from lapspec_exact.algebra.polynomials.rational import (
    evaluate,
    gcd,
    irreducible_factors,
)
from lapspec_exact.algebra.recurrences.krylov import annihilator
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.network.eigenspaces import eigenvectors
from lapspec_exact.support import progress


class Mode(NamedTuple):
    """A factor of χ(M), its power there, and its order at each node.

    The factor is irreducible unless every order equals that power.
    """

    factor: Polynomial
    power: int
    orders: list[int]

    @property
    def seen_from(self) -> list[int]:
        return [i for i, order in enumerate(self.orders) if order]


def modes_by_node(M: SparseMatrix, chi: Polynomial, diagonalisable: bool) -> list[Mode]:
    """The proved orders of each factor of χ. It saves work to know that M is `diagonalisable`."""
    factors = irreducible_factors(chi)
    for root in roots_modulo_primes(M.field):
        with suppress(ZeroDivisionError):  # the prime may divide a denominator
            image = _Image(M, root)
            modes = list(image.guesses(chi, factors))
            if image.confirms(modes, 1 if diagonalisable else M.size):
                return modes
    raise AssertionError("there is always another prime")


class _Image:
    """M modulo a prime, where the generator of its field becomes `root`."""

    def __init__(self, M: SparseMatrix, root: nmod) -> None:
        self.exact, self.root, self.prime = M, root, root.modulus()
        self.matrix = nmod_mat(M.size, M.size, self.prime)
        for i, j, value in M.entries():
            self.matrix[i, j] = self.scalar(value)
        self.draw = random.Random(self.prime).getrandbits

    def scalar(self, value: Scalar) -> nmod:
        if isinstance(value, fmpq):
            return nmod(value.p, self.prime) / value.q
        return self.polynomial(image_in(self.exact.field, value))(self.root)

    def polynomial(self, p: Polynomial) -> nmod_poly:
        return nmod_poly(list(map(self.scalar, p.coeffs())), self.prime)

    def random_columns(self, width: int) -> fmpz_mat:
        return fmpz_mat([[self.draw(24) for _ in range(width)] for _ in self.exact.rows])

    def guesses(self, chi: Polynomial, factors: list[tuple[Polynomial, int]]) -> Iterator[Mode]:
        """Lower bounds on the orders: what cancels in a transfer function also does so here."""
        n, denominator = self.exact.size, self.polynomial(chi)
        state, states = nmod_mat(self.random_columns(1), self.prime), []
        for _ in progress.track(range(n), "simulating modulo a prime"):
            states.append(state.entries())
            state = self.matrix * state
        cancelled: dict[str, nmod_poly] = {}  # most nodes share theirs, and FLINT's have no hash
        keys = []
        for samples in progress.track(zip(*reversed(states), strict=True), "trying each node", n):
            numerator = (nmod_poly(list(samples), self.prime) * denominator).right_shift(n)
            common = denominator.gcd(numerator)
            keys.append(str(common))
            cancelled[keys[-1]] = common

        def mode(f: Polynomial, power: int) -> Mode:
            image = self.polynomial(f)
            lost = {key: _greatest_power(image, common) for key, common in cancelled.items()}
            return Mode(f, power, [max(0, power - lost[key]) for key in keys])

        for f, power in factors:
            whole = mode(f, power)
            if self.exact.field.is_rational or min(whole.orders) == power:
                yield whole
            else:
                yield from (mode(g, power) for g in _split(f, self.exact.field))

    def confirms(self, modes: Sequence[Mode], highest: int) -> bool:
        """Whether no order is higher than was guessed. None can exceed `highest` or its power."""
        M, minimal, rest = self.exact, _recurrence(modes), []
        for mode in progress.track(modes, "finding eigenvectors"):
            if min(mode.orders) < min(mode.power, highest) and not (
                _elimination_is_cheaper(M, mode, minimal.degree())
                and len(eigenvectors(M, mode.factor, mode.seen_from)) == mode.power
            ):
                rest.append(mode)
        if M.field.is_rational:  # modes with many eigenvectors need many runs, so they go apart
            groups = [m for m in rest if m.power <= 2], [m for m in rest if m.power > 2]
            return all(self._simulation_confirms(group, minimal) for group in groups if group)
        return all(  # FLINT has no matrices over number fields, so each node is simulated
            annihilator(M.transpose(), unit_vector(M.size, i)) == _recurrence(modes, i)
            for i in progress.track(range(M.size), "simulating each node")
            if any(mode.orders[i] < min(mode.power, highest) for mode in rest)
        )

    def _simulation_confirms(self, modes: Sequence[Mode], minimal: Polynomial) -> bool:
        """A mode that some feedback moves is controllable. So the columns of V excite the whole
        of each mode if χ(M + VVᵀ) has none of its roots.
        """
        V = self.random_columns(max(mode.power - max(mode.orders) + 1 for mode in modes))
        moved = (self.matrix + nmod_mat(V * V.transpose(), self.prime)).charpoly()
        is_excited = not any(_greatest_power(self.polynomial(m.factor), moved) for m in modes)
        return is_excited and _recurrences_hold(self.exact, V, modes, minimal)


def _elimination_is_cheaper(M: SparseMatrix, mode: Mode, steps: int) -> bool:
    """It grows with the support and the density, and simulation with the number of runs."""
    density, runs = sum(map(len, M.rows)) / M.size, mode.power if M.field.is_rational else M.size
    return density * len(mode.seen_from) * mode.factor.degree() <= runs * steps


def _recurrence(modes: Sequence[Mode], node: int | None = None) -> Polynomial:
    """The polynomial that these orders give a node, or by default all the nodes together."""
    powers = (m.factor ** (max(m.orders) if node is None else m.orders[node]) for m in modes)
    return math.prod(powers, start=fmpq_poly([1]))


def _recurrences_hold(
    M: SparseMatrix, states: fmpz_mat, modes: Sequence[Mode], minimal: Polynomial
) -> bool:
    """Whether each node obeys its recurrence from these states, once other modes are taken out."""
    Z, denominator = M.dense().numer_denom()

    def scaled(p: Polynomial) -> fmpz_poly:  # for Z in place of M
        assert isinstance(p, fmpq_poly)
        return p(X / denominator).numer()

    def applied(p: Polynomial, vectors: fmpz_mat) -> fmpz_mat:
        total = vectors * 0
        for coefficient in progress.track(scaled(p).coeffs()[::-1], "simulating exactly"):
            total = Z * total + vectors * coefficient
        return total

    whole, width = _recurrence(modes), states.ncols()
    states, run = applied(minimal // whole, states), []
    if not applied(whole, states).is_zero():
        return False
    for _ in range(whole.degree()):
        run.append(states.tolist())
        states = Z * states
    # A recurrence that divides the whole one, and fits as many samples as that one's order, fits
    # them all. The samples from all the states are interleaved, the latest first.
    for i in range(M.size):
        if (p := _recurrence(modes, i)) != whole:
            samples = fmpz_poly([x for rows in reversed(run) for x in rows[i]])
            product = samples.mul_low(scaled(p).inflate(width), len(run) * width)
            if product.degree() >= p.degree() * width:
                return False
    return True


def _greatest_power(f: nmod_poly, p: nmod_poly) -> int:
    """The greatest multiplicity in p of any root of f."""
    power = 0
    while not (f := f.gcd(p)).is_one():
        p, power = p // f, power + 1
    return power


def _split(f: Polynomial, field: NumberField) -> list[Polynomial]:
    """The irreducible factors over the field, by Trager's shift to a square-free norm."""
    for k in count(1):
        shift = element(field, X * k)
        shifted = evaluate(f, polynomial([shift, fmpq(1)]))
        norm = shifted if isinstance(shifted, fmpq_poly) else shifted.norm()
        if norm.degree() > f.degree() and gcd(norm, norm.derivative()).is_one():
            break
    return [evaluate(g, polynomial([-shift, fmpq(1)])) for g, _ in irreducible_factors(shifted)]
