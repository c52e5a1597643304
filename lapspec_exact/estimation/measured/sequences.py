"""The outputs that a recurrence allows, at chosen samples or at all, in floating point."""

import math
from collections.abc import Sequence
from itertools import product

from flint import arb, arb_mat, arb_poly

from lapspec_exact.algebra.matrices.floating import companion
from lapspec_exact.algebra.scalars.balls import as_ball, real_ball_polynomial
from lapspec_exact.estimation.measured.record import SampleRecord


class Powers:
    """The outputs of the models with the recurrence p, as first·step^k·last·(first moments).

    Here step is A⊗I + I⊗X, where A is the `convolved` agent and X multiplies by x modulo p.
    """

    def __init__(self, record: SampleRecord, p: arb_poly) -> None:
        agent, order = record.model.observation.convolved, p.degree()
        size = agent.order * order
        inner, outer = companion(p), companion(real_ball_polynomial(agent.denominator))
        self.first, step, self.last = arb_mat(1, size), arb_mat(size, size), arb_mat(size, order)
        self.first[0, 0] = 1
        for (i, markov), u in product(enumerate(agent.moments(agent.order)), range(order)):
            row = i * order + u
            self.last[row, u] = as_ball(markov)
            for v in range(order):
                step[row, i * order + v] = inner[u, v]
            for j in range(agent.order):
                step[row, j * order + u] += outer[i, j]
        self.squares = [step.mid()]  # step, step², step⁴, …

    def states(self, indices: Sequence[int]) -> arb_mat:
        """The rows first·step^k for ascending k."""
        state, rows, reached = self.first, [], 0
        for k in indices:
            gap, reached = k - reached, k
            while len(self.squares) < gap.bit_length():
                self.squares.append((self.squares[-1] * self.squares[-1]).mid())
            for j in range(gap.bit_length()):
                if gap >> j & 1:
                    state = (state * self.squares[j]).mid()
            rows.append(state.entries())
        return arb_mat(rows)

    def outputs(self, start: arb_mat, count: int) -> list[arb]:
        """The first `count` outputs, by one product of two matrices of about √count rows."""
        side = math.isqrt(count) + 1
        state, fine = self.last * start, []
        for _ in range(side):
            fine.append(state.entries())
            state = (self.squares[0] * state).mid()
        coarse = self.states(range(0, count, side))
        outputs: list[arb] = (coarse * arb_mat(fine).transpose()).mid().entries()
        return outputs[:count]
