"""Which eigenvalues of an estimate the facts may use, and whether they are the whole spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

from flint import acb, fmpq_poly

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.number import Number, Rational
from lapspec_exact.algebra.polynomials.rational import monic
from lapspec_exact.algebra.scalars.balls import as_ball, precision
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar
from lapspec_exact.estimation.knowledge import UNDIRECTED
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.eigenvalue import SIGMAS, Eigenvalue
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import caution, option

# A fitted value may be the stationary eigenvalue if it is within SIGMAS standard errors of it, or
# if its mode changes by less than this share over the whole record.
_STILL = 0.01


@dataclass(frozen=True)
class Visible:
    """Real eigenvalues, in order.

    Attributes:
        stationary: the one that is, or from rounded samples may be, that of the constant vector.
        others: those that are not.
        whole: whether it is proved that these are all n eigenvalues, and distinct.
    """

    estimate: Estimate
    stationary: Eigenvalue | None
    others: Sequence[Eigenvalue]
    whole: bool

    @property
    def is_exact(self) -> bool:
        return self.estimate.status != "approximate"


def visible_part(estimate: Estimate, matrix: str) -> Visible:
    """The eigenvalues of `estimate`, as those of `matrix` of an undirected graph.

    Raises:
        InputError: if they are exact or proved, and that matrix cannot have them.
    """
    values, point = estimate.eigenvalues, UNDIRECTED[matrix].stationary
    whole = estimate.rank_is_proved and len(values) == estimate.nodes
    if estimate.status == "approximate":
        return _rounded_part(estimate, matrix, whole)
    if not _is_possible(estimate, matrix, whole):
        raise _impossible(matrix, estimate.rank_is_proved)
    stationary = next((value for value in values if value == point), None)
    return Visible(estimate, stationary, [v for v in values if v is not stationary], whole)


def _impossible(matrix: str, is_proved: bool = True) -> InputError:
    advice = f"if M is another matrix, name it with {option('matrix')}"
    if not is_proved:
        advice += "; they are not proved, so more samples may give others"
    return InputError(
        f"there are no facts, since the {matrix} matrix of an undirected graph with no negative"
        f" weights cannot have these eigenvalues; {advice}",
        "not_undirected",
    )


def _is_possible(estimate: Estimate, matrix: str, whole: bool) -> bool:
    """Whether exact eigenvalues can be a part, or if `whole` all, of the spectrum of `matrix`."""
    values, (low, high, point, _) = estimate.eigenvalues, UNDIRECTED[matrix]
    if not all(value.is_real and value.order == 1 for value in values):
        return False
    least, greatest = values[0], values[-1]
    if least < low or greatest > high:
        return False
    if not whole:
        return True
    if (p := estimate.flint_polynomial) is not None:
        has_negative_trace = p[p.degree() - 1] > 0
        if has_negative_trace or (matrix == "walk" and least == -1 and not is_symmetric(p)):
            return False
    # An adjacency matrix has no stationary eigenvalue, but its greatest is its spectral radius.
    return -least <= greatest if point is None else point in (least, greatest)


def _rounded_part(estimate: Estimate, matrix: str, whole: bool) -> Visible:
    """A heuristic may choose which values to leave out, since that can only weaken a bound."""
    values, point = estimate.eigenvalues, UNDIRECTED[matrix].stationary
    stationary = None if point is None else _nearest_if_still(estimate, point)
    odd = [value for value in values if not _may_be_real(value, matrix)]
    if any(value.guarantee == "proved" for value in odd):
        raise _impossible(matrix)
    if any(value.stable and value is not stationary for value in odd):
        caution(
            "not_undirected",
            f"the facts leave out values that the {matrix} matrix of an undirected graph cannot"
            f" have; if the graph is undirected, give {option('undirected', True)}",
            stacklevel=4,
        )
    real = [value for value in values if value.stable and value.is_real and value not in odd]
    others = [value for value in real if value is not stationary and _is_clear(value, matrix)]
    whole = whole and len(real) == len(values) and _are_apart(values)
    if whole and point is not None and not any(_holds(value, point) for value in values):
        raise _impossible(matrix)
    return Visible(estimate, stationary, others, whole)


def _nearest_if_still(estimate: Estimate, point: int) -> Eigenvalue | None:
    """The value nearest to `point`, unless the samples tell the two apart."""
    nearest = min(estimate.eigenvalues, key=lambda value: abs(complex(value) - point))
    if nearest.guarantee == "proved" or nearest.radius == 0:
        return nearest if _holds(nearest, point) else None
    model, gap = estimate.model, abs(complex(nearest) - point)
    step = float(model.tau or abs(model.law.scale))
    is_still = gap * step * estimate.samples < _STILL
    return nearest if is_still or gap <= reach_of(nearest) else None


def reach_of(value: Eigenvalue) -> float:
    """How far the eigenvalue may be from `value`: its radius, or a few standard errors."""
    return SIGMAS * (value.standard_error or 0) if value.radius is None else value.radius


def _may_be_real(value: Eigenvalue, matrix: str) -> bool:
    """Whether `value`, give or take its error, lies where the spectrum of `matrix` does."""
    if abs(complex(value).imag) > reach_of(value) or (value.radius == 0 and value.order > 1):
        return False
    low, high = ends(value, SIGMAS)
    return high >= UNDIRECTED[matrix].low and low <= UNDIRECTED[matrix].high


def ends(value: Number, sigmas: int = 0) -> tuple[Number, Number]:
    """The real part of `value` less and plus its radius, or else so many standard errors.

    Both ends of an exact value are that value.
    """
    value = value.plain()
    if not isinstance(value, Approximation):
        return value, value
    centre, reach = value.real.value(), value.error.value() * (1 if value.rigorous else sigmas)
    return Rational(centre - reach), Rational(centre + reach)


def _holds(value: Eigenvalue, point: int) -> bool:
    """Whether `value` is `point`, or is within its radius of it."""
    low, high = ends(value)
    return low.is_real and low <= point <= high


def _is_clear(value: Eigenvalue, matrix: str) -> bool:
    """Whether `value` is on the spectrum's side of the stationary eigenvalue, and not at it."""
    (start, _, point, _), (low, high) = UNDIRECTED[matrix], ends(value)
    return point is None or (low > point if point == start else high < point)


def _are_apart(values: Sequence[Eigenvalue]) -> bool:
    """Whether each value has a radius, and no two of the intervals meet."""
    intervals = pairwise(map(ends, values))
    return all(value.radius for value in values) and all(a[1] < b[0] for a, b in intervals)


def is_symmetric(p: Polynomial) -> bool:
    return monic(p(fmpq_poly([0, -1]))) == p


def distance(value: Eigenvalue, scale: Scalar, shift: Scalar) -> Number:
    """|scale·λ + shift| for a real λ, exact or approximate."""
    root = value.plain()
    if not isinstance(root, Approximation):
        return cast(Number, abs(root * scale + shift))
    centre = root.real.value() * scale + shift
    with precision(64 + root.real.digits.bit_length() + centre.height_bits()):
        error = abs(as_ball(scale * root.error.value()))
        return Approximation.of(acb(abs(as_ball(centre))), error, rigorous=root.rigorous)
