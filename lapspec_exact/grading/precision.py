"""What rounding the samples costs, before any algorithm has touched them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from flint import arb, fmpq

from lapspec_exact.algebra.scalars import balls
from lapspec_exact.algebra.scalars.rationals import rational, to_fraction
from lapspec_exact.grading.conditioning import sensitivities, settled
from lapspec_exact.grading.problem import Problem
from lapspec_exact.grading.protocol import as_data
from lapspec_exact.grading.rounded import exact_answers, round_to_bits
from lapspec_exact.grading.verdict import digits
from lapspec_exact.models.eigenvalue import Eigenvalue, number_as_dict
from lapspec_exact.network.system import System
from lapspec_exact.support import progress
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note

# The bits of the significand, and the largest exponent.
_FORMATS = {"float32": (24, 127), "float64": (53, 1023)}

# A leading-order bound is trusted while it is below this share of the gap around an eigenvalue.
_LINEAR = 1 / 8


@dataclass(frozen=True)
class Rounding:
    """What one number format does to one eigenvalue.

    Attributes:
        bound: the most that rounding the samples can move it, to leading order.
        digits: the significant digits that `bound` leaves (decimals, for the eigenvalue 0).
        resolved: whether `bound` is small beside the gap to the next eigenvalue. If not, the
            leading order no longer rules, and `bound` only shows how far out of reach it is.
        answers: the exact answer to the rounded samples: as many values as the order, or fewer
            where the rounded samples have none.
        error: how far `answers` are from the eigenvalue; infinite if there are none.
    """

    bound: float
    digits: float
    resolved: bool
    answers: tuple[complex, ...]
    error: float

    def as_dict(self) -> dict[str, object]:
        return dict(as_data(vars(self)), digits=round(self.digits, 2))


@dataclass(frozen=True, repr=False)
class ModePrecision:
    """One visible eigenvalue, and what rounding does to it.

    Attributes:
        sensitivity: the κ for which a relative error u in each sample moves the eigenvalue by at
            most (κ·u)^(1/order), to leading order. Infinite if it is past the range of a float.
            With a coupling, it is that of the most sensitive pole.
        bits: the bits of significand that samples need for the requested accuracy; None if the
            eigenvalue is aliased.
    """

    eigenvalue: Eigenvalue
    sensitivity: float
    bits: int | None
    float32: Rounding
    float64: Rounding

    def as_dict(self) -> dict[str, object]:
        return number_as_dict(self.eigenvalue) | {
            "order": self.eigenvalue.order,
            "sensitivity": as_data(self.sensitivity),
            "bits": self.bits,
            "float32": self.float32.as_dict(),
            "float64": self.float64.as_dict(),
        }

    def __repr__(self) -> str:
        kept = f"{self.float64.digits:.1f} digits in float64"
        return f"<{self.eigenvalue!r}: sensitivity {self.sensitivity:.2g}, {kept}>"


@dataclass(frozen=True, repr=False)
class Precision(Displayed):
    """The report of `precision`.

    Attributes:
        system, accuracy: what was asked.
        modes: for each visible eigenvalue, its ``eigenvalue``, ``sensitivity`` and ``bits``, and
            under ``float32`` and ``float64`` its ``bound``, ``digits``, ``resolved``, ``answers``
            and ``error``.
        tau, tau_bound: in continuous time, the recommended τ and the `bound` that it would give.
        notes: what else a reader must know.
        rank: the order r of the shortest recurrence of the moments.

    >>> import networkx as nx, lapspec_exact as lx
    >>> report = lx.precision(lx.System(nx.path_graph(5)))
    >>> report.error < report.bound < 1e-12
    True
    """

    system: System
    accuracy: Fraction
    modes: tuple[ModePrecision, ...]
    tau: Fraction | None
    tau_bound: float | None
    notes: tuple[Note, ...]
    rank: int

    @property
    def bound(self) -> float:
        """The most that float64 samples can move any eigenvalue, to leading order."""
        return max((mode.float64.bound for mode in self.modes), default=0.0)

    @property
    def error(self) -> float:
        """The largest error in the exact answer to the float64 samples."""
        return max((mode.float64.error for mode in self.modes), default=0.0)

    @property
    def bits(self) -> int | None:
        """The bits of significand that give `accuracy` in every eigenvalue; None under aliasing."""
        needs = [mode.bits for mode in self.modes if mode.bits is not None]
        return max(needs, default=1) if len(needs) == len(self.modes) else None

    def as_dict(self) -> dict[str, object]:
        """The report as JSON data, in which null stands for infinity."""
        return {
            **self.system.as_dict(),
            "rank": self.rank,
            "accuracy": str(self.accuracy),
            "bits": self.bits,
            "bound": as_data(self.bound),
            "error": as_data(self.error),
            "recommended_tau": self.tau and str(self.tau),
            "recommended_tau_bound": as_data(self.tau_bound),
            "eigenvalues": [mode.as_dict() for mode in self.modes],
            "notes": list(self.notes),
            "note_codes": [note.code for note in self.notes],
        }

    def __repr__(self) -> str:
        count = counted(len(self.modes), "eigenvalue")
        return f"<Precision: {count}, moved by float64 samples by up to {self.bound:.1e}>"


def precision(system: System, accuracy: object = "1e-10") -> Precision:
    """How far rounded samples can move each eigenvalue, and how far they do.

    Every figure is for the first 2r moments, with the rank r given. The sensitivities are computed
    in ball arithmetic, and the bounds that follow from them hold to leading order.

    Args:
        accuracy: the absolute error for which the report counts the bits that samples need.

    Raises:
        InputError: if `accuracy` is not positive.

    The ring of the paper's Figure 2, where no algorithm is to blame for a poor eigenvalue 4:

    >>> import networkx as nx, lapspec_exact as lx
    >>> report = lx.precision(lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 1, 3]))
    >>> report.modes[-1]
    <4: sensitivity 1.2e+15, 1.5 digits in float64>
    >>> report.modes[-1].float64.answers
    ((4.018100189516021+0j),)
    >>> report.bits, report.tau
    (85, Fraction(1, 2))
    """
    problem, target = Problem.of(system), rational(accuracy, "accuracy")
    if target <= 0:
        raise InputError(f"accuracy must be positive, not {target}")
    problem, notes, formats = replace(problem, count=2 * max(problem.rank, 1)), [], []
    poles = _sensitive_poles(problem)
    for name, (bits, top) in _FORMATS.items():
        rounded = [[round_to_bits(y, bits) for y in channel] for channel in problem.samples]
        if all(fmpq(2) ** (1 - top) <= abs(y) < fmpq(2) ** (top + 1) for y in chain(*rounded) if y):
            progress.report(f"solving the {name} samples exactly")
            formats.append(list(_roundings(problem, poles, rounded, bits)))
        else:
            notes.append(Note("out_of_range", f"the samples overflow or underflow {name}"))
            formats.append([Rounding(math.inf, 0.0, False, (), math.inf)] * len(problem.gaps))
    # A pole can have another order than its eigenvalue. Their κ then agree in float64.
    with balls.precision(64):
        kappas = [
            max(float(pole.bound(53) ** value.order * 2**53) for pole in mine)
            for value, mine in zip(problem.eigenvalues, poles, strict=True)
        ]
        needs = _bits_needed(poles, problem.gaps, target)
    modes = tuple(map(ModePrecision, problem.eigenvalues, kappas, needs, *formats))
    if aliasing := problem.aliasing:
        notes.append(Note("aliasing", str(aliasing)))
    best = _best_tau(problem)
    return Precision(system, to_fraction(target), modes, *best, tuple(notes), problem.rank)


class _Pole(NamedTuple):
    """A relative error u in the samples moves the eigenvalue through it by (κ·u)^(1/order)."""

    kappa: arb
    order: int

    def bound(self, bits: int) -> arb:
        with balls.precision(64):
            return arb(self.kappa / 2**bits).root(self.order)

    def bits_for(self, error: fmpq | float) -> int:
        gain = self.kappa / arb(error) ** self.order
        return math.ceil(float(gain.log_base(2))) if gain > 1 else 1


def _sensitive_poles(problem: Problem) -> list[list[_Pole]]:
    """The poles of each eigenvalue."""
    kappas = settled(sensitivities, problem) if problem.links else []
    orders = (problem.poles[link.pole].order for link in problem.links)
    return problem.per_eigenvalue(map(_Pole, kappas, orders), list)


def _roundings(
    problem: Problem, poles: list[list[_Pole]], samples: Sequence[Sequence[fmpq]], bits: int
) -> Iterator[Rounding]:
    found = exact_answers(problem, samples)
    for value, mine, gap, answer in zip(
        problem.eigenvalues, poles, problem.gaps, found, strict=True
    ):
        bound = max(float(pole.bound(bits)) for pole in mine) if gap > 0 else math.inf
        yield Rounding(bound, digits(bound, complex(value), bits), bound <= _LINEAR * gap, *answer)


def _bits_needed(poles: list[list[_Pole]], gaps: list[float], accuracy: fmpq) -> list[int | None]:
    """Enough for the accuracy, and to resolve every eigenvalue, so that the leading order rules."""
    pairs = list(zip(poles, gaps, strict=True))
    resolving = [pole.bits_for(_LINEAR * gap) for mine, gap in pairs if gap > 0 for pole in mine]
    return [
        max(resolving + [pole.bits_for(accuracy) for pole in mine]) if gap > 0 else None
        for mine, gap in pairs
    ]


def likely_taus(problem: Problem) -> list[fmpq]:
    """In continuous time, the τ = 1, 2 or 5 times a power of ten with 0.1 ≤ τ·max|pole| ≤ 50."""
    if not (problem.model.tau and problem.links):
        return []
    with balls.precision(64):
        radius = max(balls.dyadic(abs(pole.enclosure())) for pole in problem.poles)
        radius = radius or fmpq(50)  # with no rate to go by, stop at τ = 1
        decade = round(float(arb(radius).log_base(10)))
    grid = [lead * fmpq(10) ** (k - decade) for k in range(-2, 3) for lead in (1, 2, 5)]
    return [tau for tau in grid if fmpq(1, 10) <= tau * radius <= 50]


def _best_tau(problem: Problem) -> tuple[Fraction | None, float | None]:
    """The least sensitive of the `likely_taus` that alias nothing, and its bound."""
    grid, scores = likely_taus(problem), []
    for tau in progress.track(grid, "trying other values of τ"):
        other = problem.with_tau(tau)
        if min(other.gaps) > 0:
            with progress.listening(None):
                bound = max(float(pole.bound(53)) for pole in chain(*_sensitive_poles(other)))
            scores.append((to_fraction(tau), bound))
    return min(scores, key=lambda score: score[1], default=(None, None))
