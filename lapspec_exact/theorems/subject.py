"""The network that the claims are about, and how a claim is stated and refuted."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpq

from lapspec_exact.algebra.matrices.sparse import unit_vector
from lapspec_exact.algebra.polynomials.rational import (
    irreducible_factors,
    least_common_multiple,
)
from lapspec_exact.algebra.recurrences.hankel import primes_prove_full_rank
from lapspec_exact.algebra.recurrences.krylov import annihilator
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.scalars.rationals import ONE, Polynomial, Scalar
from lapspec_exact.network.system import System
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property
from lapspec_exact.theorems.conditions import Form, applied, weight_forms

State = tuple[Scalar, ...]
Channels = list[list[Scalar]]  # a sequence for each output

TRIES = 12  # the last try draws from 10^11 values, so it misses with probability at most r/10^11


class Counterexample(Exception):
    """What goes wrong, and from which initial state if one shows it."""

    def __init__(self, text: str, state: Sequence[Scalar] | None = None) -> None:
        super().__init__(text)
        self.state = state


class Statement(NamedTuple):
    """A claim in words, the names of those that it rests on, and the computation that proves it."""

    name: str
    text: str
    premises: tuple[str, ...]
    check: Callable[[Subject], str]


def claim(
    name: str, text: str, rests_on: tuple[str, ...] = ()
) -> Callable[[Callable[[Subject], str]], Statement]:
    return partial(Statement, name, text, rests_on)


class Subject:
    """A network and its observers, with p, the weights and the test states.

    Nothing computed here is taken on trust: the claims check it.
    """

    def __init__(self, system: System) -> None:
        self.model, self.n, self.field = system.model, system.nodes, system.number_field
        first_run = system.realizations[: len(system.outputs)]
        self.M, self.outputs = first_run[0].matrix, [channel.c for channel in first_run]
        self.transpose = self.M.transpose()
        self.p = least_common_multiple(annihilator(self.transpose, c) for c in self.outputs)
        self.rank = self.p.degree()
        progress.report("factoring")
        self.powers = irreducible_factors(self.p)
        self.factors = [f for f, _ in self.powers]

    @cached_property
    def forms(self) -> list[list[Form]]:
        """For each output and each factor of p, the weights at its roots as forms in x₀."""
        return [weight_forms(self.transpose, c, self.p, self.factors) for c in self.outputs]

    def unit(self, j: int, size: int = 1) -> State:
        """Unit vector j, among states with `size` numbers for each node."""
        return unit_vector(self.n * size, j)

    @cached_property
    def poles(self) -> Polynomial:
        """The least q that annihilates the outputs of the whole system from every state."""
        wholes = map(self.model.dynamics, self.networks(()))
        return least_common_multiple(annihilator(w.matrix.transpose(), w.c) for w in wholes)

    def networks(self, state: State) -> list[Realization]:
        return [Realization(self.M, c, state) for c in self.outputs]

    def moments(self, state: State) -> Channels:
        """The first 2n outputs of the integrators, or in continuous time their derivatives."""
        law = self.model.scale_and_shift
        return [network.affine(*law).moments(2 * self.n) for network in self.networks(state)]

    def modes(self, p: Polynomial) -> Polynomial:
        """The polynomial of the modes of `moments` that belong to the roots of `p`."""
        return self.model.law.poles(p)

    @cached_property
    def witness(self) -> State:
        """A short state whose Hankel matrix is invertible, or else the last one tried."""
        draw, state = random.Random(0).random, self.outputs[0]
        for attempt in range(1, TRIES):
            if primes_prove_full_rank(self.moments(state), self.rank, attempt):
                break
            state = tuple(fmpq(int(draw() * 10**attempt)) for _ in range(self.n))
        return state

    @cached_property
    def trials(self) -> list[tuple[State, Polynomial, Channels]]:
        """The witness, and for each factor of p a state that hides its roots.

        Each comes with the polynomial of its eigenvalues of non-zero weight, and with its moments.
        """
        states = [self.witness, *(tuple(self.M.evaluate(f, self.witness)) for f in self.factors)]
        trials = []
        for state in progress.track(states, "trying the exceptional states"):
            support = ONE
            for i, f in enumerate(self.factors):
                if any(applied(forms[i], state) for forms in self.forms):
                    support *= f
            with progress.listening(None):
                trials.append((state, support, self.moments(state)))
        return trials
