"""From discs to the one integer polynomial whose roots they can hold."""

import math
from collections.abc import Sequence

from flint import acb, acb_poly, arb_poly, ctx, fmpq_poly

from lapspec_exact.algebra.matrices.floating import log2
from lapspec_exact.algebra.polynomials.rational import irreducible_factors
from lapspec_exact.algebra.scalars.balls import around
from lapspec_exact.estimation.measured.fit import Fitter
from lapspec_exact.estimation.measured.modes import Located, weights_at
from lapspec_exact.estimation.measured.spectrum import LiftedSpectrum, Shares
from lapspec_exact.models.eigenvalue import ordered_roots
from lapspec_exact.support.errors import counted

_MISFIT = "M is not an integer matrix, c or x₀ is irrational, or the rank or the errors are wrong"


class NoLiftError(Exception):
    """The reason why the discs give no exact spectrum."""


def lift(located: Sequence[Located], fitter: Fitter) -> LiftedSpectrum:
    """The exact spectrum. Raises `NoLiftError` if the discs do not single one out.

    With an integer M and rational c and x₀, Π (x - λ) is a monic rational factor of an integer
    polynomial, so its coefficients are integers. It lies in the product of the discs.
    The closing fit to the samples is heuristic: it gives the weights, and can only refuse.
    """
    balls = []
    for mode in located:
        if mode.radius is None:
            raise NoLiftError("it needs a rigorous radius for every eigenvalue, and so more digits")
        balls += [around(mode.value, mode.radius)] * mode.order
    coefficients = acb_poly.from_roots(balls).coeffs()
    if not all(c.contains_integer() for c in coefficients):
        raise NoLiftError(f"no integer polynomial has these roots, so {_MISFIT}")
    integers = [n for n in (c.real.unique_fmpz() for c in coefficients) if n is not None]
    if len(integers) < len(coefficients):
        more = math.ceil(max(log2(c.real.rad()) for c in coefficients) * math.log10(2) + 1)
        raise NoLiftError(
            "more than one integer polynomial may have these roots; it needs about"
            f" {counted(more, 'more digit')}"
        )
    factors = irreducible_factors(fmpq_poly(integers))
    exact = [
        (root.enclosure(ctx.prec), factors[i][1])
        for root, i in ordered_roots(f for f, _ in factors)
    ]
    modes = [(fitter.record.model.law.mode_of(root).mid(), order) for root, order in exact]
    shares = _weights(modes, fitter)
    if shares is None or not all(any(ball.overlaps(root) for ball in balls) for root, _ in exact):
        raise NoLiftError(f"the only integer candidate misses the samples, so {_MISFIT}")
    return LiftedSpectrum(shares, tuple(integers))


def _weights(modes: Sequence[tuple[acb, int]], fitter: Fitter) -> Shares | None:
    """The weights with which exactly these modes meet every sample, if there are any."""
    product = acb_poly.from_roots([z for z, order in modes for _ in range(order)])
    p = arb_poly([c.real.mid() for c in product.coeffs()])
    fit = fitter.project(p)
    return weights_at(modes, fitter, fit) if fitter.meets(fit, fixed=True) else None
