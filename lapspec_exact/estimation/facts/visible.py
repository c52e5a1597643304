"""Which eigenvalues of an estimate the facts may use, and whether they are the whole spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.number import Number, Rational
from lapspec_exact.algebra.polynomials.rational import monic
from lapspec_exact.algebra.scalars.balls import as_ball, precision
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.estimation.knowledge import UNDIRECTED
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import caution, option

# A fitted value may be the stationary eigenvalue if it is within so many standard errors of it, or
# if its mode changes by less than this share over the whole record.
_SIGMAS, _STILL = 3, 0.01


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
    values = estimate.eigenvalues
    whole = estimate.rank_is_proved and len(values) == estimate.nodes
    if estimate.status == "approximate":
        return _rounded_part(estimate, matrix, whole)
    if not _is_possible(estimate, matrix, whole):
        raise _impossible(matrix, estimate.rank_is_proved)
    point = UNDIRECTED[matrix].stationary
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
    values = estimate.eigenvalues
    if not all(value.is_real and value.order == 1 for value in values):
        return False
    p = estimate.flint_polynomial
    if whole and p is not None:
        negative_trace = p[p.degree() - 1] > 0
        bipartite = matrix == "walk" and values[0] == -1
        if negative_trace or (bipartite and not is_symmetric(p)):
            return False
    if matrix == "laplacian":
        return values[0] == 0 if whole else values[0] >= 0
    if matrix == "normalized":
        return (values[0] == 0 if whole else values[0] >= 0) and values[-1] <= 2
    if matrix == "walk":
        return values[0] >= -1 and (values[-1] == 1 if whole else values[-1] <= 1)
    return not whole or distance(values[0], fmpq(1), fmpq(0)) <= values[-1]


def _rounded_part(estimate: Estimate, matrix: str, whole: bool) -> Visible:
    """Leaving a value out can only weaken a bound, so a heuristic may choose which."""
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
    real = [
        value for value in values if value.stable and value.is_real and _may_be_real(value, matrix)
    ]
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
    return _SIGMAS * (value.standard_error or 0) if value.radius is None else value.radius


def _may_be_real(value: Eigenvalue, matrix: str) -> bool:
    """Whether `value`, give or take its error, lies where the spectrum of `matrix` does."""
    low, high = UNDIRECTED[matrix].low, UNDIRECTED[matrix].high
    plain = value.plain()
    if not isinstance(plain, Approximation):
        return value.is_real and value.order == 1 and low <= float(value) <= high
    reach = plain.error.value() * (1 if plain.rigorous else _SIGMAS)
    centre = plain.real.value()
    is_inside = Rational(centre + reach) >= low and Rational(centre - reach) <= high
    return is_inside and abs(plain.imag.value()) <= reach


def ends(value: Approximation) -> tuple[fmpq, fmpq]:
    """The ends of the real interval that the radius or the standard error spans."""
    return value.real.value() - value.error.value(), value.real.value() + value.error.value()


def _holds(value: Eigenvalue, point: int | None) -> bool:
    """Whether `value` is `point`, or for all that its radius says may be."""
    plain = value.plain()
    if point is None or not isinstance(plain, Approximation):
        return value == point
    low, high = ends(plain) if plain.rigorous else (plain.real.value(),) * 2
    return low <= point <= high


def _is_clear(value: Eigenvalue, matrix: str) -> bool:
    """Whether `value` is on the spectrum's side of the stationary eigenvalue, and not at it."""
    low, _, point, _ = UNDIRECTED[matrix]
    return point is None or (not _holds(value, point) and (value > point) == (point == low))


def _are_apart(values: Sequence[Eigenvalue]) -> bool:
    """Whether each value has a radius, and no two of the intervals meet."""
    plain = [value.plain() for value in values]
    intervals = [ends(x) for x in plain if isinstance(x, Approximation) and x.rigorous]
    return len(intervals) == len(values) and all(a[1] < b[0] for a, b in pairwise(intervals))


def is_symmetric(p: Polynomial) -> bool:
    return monic(p(fmpq_poly([0, -1]))) == p


def distance(value: Eigenvalue, scale: Scalar, shift: Scalar) -> Number:
    """|scale·λ + shift| for a real λ that is algebraic or approximate."""
    root, line = value.plain(), polynomial([shift, scale])
    if isinstance(root, Approximation):
        centre = line(root.real.value())
        with precision(64 + root.real.digits.bit_length() + centre.height_bits()):
            error = abs(as_ball(scale * root.error.value()))
            return Approximation.of(acb(abs(as_ball(centre))), error, rigorous=root.rigorous)
    if not isinstance(root, Algebraic):
        raise InputError("this needs eigenvalues that are known as algebraic numbers")
    image = ValueAtRoot(root, line, fmpq_poly([1]))
    return image if image >= 0 else ValueAtRoot(root, -line, fmpq_poly([1]))
