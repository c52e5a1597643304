"""An estimate: what the samples show, how firmly, and on what assumptions."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from flint import fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import minimal_polynomials
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.fields.field import NumberField, Q
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import (
    coefficient_texts,
    irreducible_factors,
    sympy_polynomial,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.models.eigenvalue import Eigenvalue, number_as_dict, polynomial_as_dict
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import AlgebraicSpectrum, Spectrum, Weights
from lapspec_exact.samples import Samples
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import counted

if TYPE_CHECKING:
    import sympy

    from lapspec_exact.estimation.facts.fact import Fact
    from lapspec_exact.estimation.measured.curve import FittedCurve

Status = Literal["proved", "consistent", "approximate", "undetermined"]

_MOST_IN_REPR = 8


class Enclosure(NamedTuple):
    """An interval that is proved to hold an eigenvalue."""

    low: float
    high: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate(Displayed):
    """The visible eigenvalues, and how far to trust them.

    Attributes:
        status: ``proved``: under the model and the `assumptions`, no other answer is possible.
            ``consistent``: exact, and the one shortest explanation of these samples, but a longer
            one is not ruled out. ``approximate``: from rounded samples. ``undetermined``: too few
            samples or digits; there are no eigenvalues, and `notes` says what is needed.
        rank: the order r of the shortest recurrence of the moments; None if undetermined.
        rank_at_least: a lower bound on the rank, proved on the `assumptions`. For rounded samples
            they include a bound on the errors, so noise past it can make this too high.
        spare: the moments beyond the 2r that fix the answer; None if undetermined.
        assumptions: what the answer rests on, besides the model.
        notes: what else a reader should know. Each is a string with a `code` for programs.
        samples: how many samples there were in each channel.
        channel_names: what the channels are called, if there are several.
        model, nodes: as given to `estimate`, but with the τ of any `times`.
        noise: the standard deviation of the noise, in the noisiest channel, if one was found or
            given in place of bounds on the errors.
        ranks: for measured samples, each rank that was fitted, with the residual that it leaves.
        first_sample: the index of the first sample that was used.
        curve: for measured samples, the `instants`, `values`, `residuals` and `errors` as floats,
            and the fit `at` any instants.
        candidates: for agents from any state, the values that may be eigenvalues but need not be.
            While there are any, the status is not ``proved``, but the `eigenvalues` may be.
        connectivity_bound: the `Fact` that a `state_bound` proves whatever the rank, if it does.
        enclosures: the intervals from `low` to `high` that a `pulse` proves whatever the rank. Each
            holds an eigenvalue.

    >>> import lapspec_exact as lx
    >>> found = lx.estimate([0, 1, 1, 2, 3], nodes=3)
    >>> found
    <Estimate: proved, rank 2: 1/2 - sqrt(5)/2, 1/2 + sqrt(5)/2>
    >>> found.polynomial.as_expr(), found.weights, found.spare, found.assumptions
    (x**2 - x - 1, (-sqrt(5)/5, sqrt(5)/5), 1, ('at most 3 nodes',))
    """

    status: Status
    rank: int | None
    rank_at_least: int
    spare: int | None
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    samples: int
    model: Model
    nodes: int | None
    spectrum: Spectrum | None
    channel_names: tuple[str, ...] = ()
    noise: float | None = None
    ranks: tuple[tuple[int, float], ...] = ()
    first_sample: int = 0
    curve: FittedCurve | None = field(default=None, compare=False)
    connectivity_bound: Fact | None = None
    enclosures: tuple[Enclosure, ...] = ()
    candidates: tuple[Number, ...] = ()
    # The estimate under `model.whole`, if the eigenvalues were found through the signal's poles.
    signal: Estimate | None = field(default=None, compare=False)
    source: Samples | None = field(default=None, compare=False)  # for a later state bound

    @property
    def channels(self) -> int:
        """How many outputs or runs were observed."""
        return max(len(self.channel_names), 1)

    @cached_property
    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        """Each distinct value once, by real and then imaginary part."""
        values = () if self.spectrum is None else self.spectrum.eigenvalues()
        if (self.signal or self).rank_is_proved:
            return values
        return tuple(value.if_the_rank_is_right() for value in values)

    @property
    def rank_is_proved(self) -> bool:
        """Whether the assumptions leave no room for a mode besides those found."""
        if self.status == "approximate" and self.signal is not None:
            return self.signal.rank_is_proved and self.rank == self.nodes
        if self.status == "approximate":
            return self.rank == self.rank_at_least == self.nodes
        return self.status == "proved"

    @property
    def rank_condition(self) -> str:
        """What a value with the guarantee ``if_rank`` rests on."""
        if self.signal is None:
            return f"the rank is {self.rank}"
        return f"the signal has {counted(self.signal.rank or 0, 'pole')}"

    @property
    def note_codes(self) -> list[str]:
        """The code of each of the `notes`."""
        return [getattr(note, "code", "note") for note in self.notes]

    @property
    def weights(self) -> tuple[Any, ...]:
        """The ω of m_k = Σ ω·z^k, in the order of `eigenvalues`.

        With several channels each entry is a tuple, with a weight for each channel. A mode of
        higher order has a polynomial in k for a weight. This is its value at k = 0, and
        `transfer_function` holds the rest. Agents from any state have no weights.
        """
        if self.channels == 1:
            return self.channel_weights[0]
        return tuple(zip(*self.channel_weights, strict=True))

    @cached_property
    def channel_weights(self) -> Weights:
        """For each channel, the weights in the order of `eigenvalues`."""
        if self.spectrum is None or not self.eigenvalues:  # which also keeps the roots for reuse
            return ((),) * self.channels
        return self.spectrum.weights() or ((),) * self.channels

    @cached_property
    def seen_by(self) -> tuple[tuple[int, ...], ...]:
        """For each eigenvalue, the channels that show it, counted from 0."""
        return self.spectrum.seen_by() if self.spectrum and self.eigenvalues else ()

    @cached_property
    def flint_polynomial(self) -> Polynomial | None:
        """`polynomial` as python-flint holds it."""
        return None if self.spectrum is None else self.spectrum.polynomial()

    @property
    def poles(self) -> Polynomial:
        """For the exact estimate of a whole `signal`, the polynomial of its poles."""
        assert self.flint_polynomial is not None
        return self.model.law.poles(self.flint_polynomial)

    @cached_property
    def _factors(self) -> list[fmpq_poly] | None:
        p = self.flint_polynomial
        return None if p is None else minimal_polynomials(f for f, _ in irreducible_factors(p))

    @cached_property
    def field(self) -> NumberField | None:
        """The number field of the exact answer, or None if it is rational or there is none."""
        return self.number_field.unless_rational()

    @property
    def number_field(self) -> NumberField:
        """The same as `field`, but Q in place of None."""
        return Q if self.spectrum is None else self.spectrum.field()

    @property
    def polynomial(self) -> sympy.Poly | None:
        """The monic Π (x - λ)^order; None unless the λ are known as algebraic numbers."""
        return None if self.flint_polynomial is None else sympy_polynomial(self.flint_polynomial)

    @property
    def factors(self) -> tuple[sympy.Poly, ...] | None:
        """The distinct minimal polynomials of the eigenvalues, which are monic and rational."""
        return None if self._factors is None else tuple(map(sympy_polynomial, self._factors))

    @property
    def transfer_function(self) -> sympy.Expr | None:
        """cᵀ(xI - M)⁻¹x₀ in lowest terms, for one channel whose poles are algebraic."""
        if not isinstance(self.spectrum, AlgebraicSpectrum):
            return None
        transfer = self.spectrum.transfer
        top, bottom = map(sympy_polynomial, (transfer.numerator, transfer.denominator))
        return top.as_expr() / bottom.as_expr()

    def as_dict(self, *, weights: bool = False) -> dict[str, object]:
        """The estimate as JSON data, as ``lapspec estimate --json`` prints it."""
        p, factors = self.flint_polynomial, self._factors
        bound = self.connectivity_bound
        return {
            "status": self.status,
            "rank": self.rank,
            "spare": self.spare,
            "assumptions": list(self.assumptions),
            **polynomial_as_dict(p, self.field),
            "factors": None if factors is None else list(map(coefficient_texts, factors)),
            "eigenvalues": self._entries(weights and bool(self.weights)),
            "candidates": list(map(number_as_dict, self.candidates)),
            "rank_at_least": self.rank_at_least,
            "samples": self.samples,
            "channels": self.channels,
            "channel_names": list(self.channel_names),
            "first_sample": self.first_sample,
            "noise": self.noise,
            "ranks": [{"rank": rank, "residual": residual} for rank, residual in self.ranks],
            "enclosures": [interval._asdict() for interval in self.enclosures],
            "notes": list(self.notes),
            "note_codes": self.note_codes,
            **({} if bound is None else {"facts": [bound.as_dict()]}),
        }

    def _entries(self, weights: bool) -> list[dict[str, object]]:
        entries = [eigenvalue.as_dict() for eigenvalue in self.eigenvalues]
        for i, entry in enumerate(entries):
            if self.curve is not None:
                entry["stable"] = self.eigenvalues[i].stable
            if self.channels > 1:
                entry["seen_by"] = list(self.seen_by[i])
            if weights and self.channels > 1:
                entry["weights"] = [number_as_dict(weight) for weight in self.weights[i]]
            elif weights:
                entry["weight"] = number_as_dict(self.weights[i])
        return entries

    def __getstate__(self) -> dict[str, Any]:
        """Without the caches and the samples, which may hold FLINT's polynomials and balls."""
        return {field.name: getattr(self, field.name) for field in fields(self)} | {"source": None}

    def __repr__(self) -> str:
        bound = f"; proved: {self.connectivity_bound}" if self.connectivity_bound else ""
        if self.rank is None:
            samples = counted(self.samples, "sample")
            least = f"rank at least {self.rank_at_least}"
            return f"<Estimate: {self.status} from {samples}, {least}{bound}>"
        heading = f"rank {self.rank}"
        conditional = any(value.guarantee == "if_rank" for value in self.eigenvalues)
        if conditional and self.status == "approximate":
            heading = f"if {self.rank_condition}"
        shown = [_listed(value) for value in self.eigenvalues[:_MOST_IN_REPR]]
        if len(self.eigenvalues) > _MOST_IN_REPR:
            shown.append("…")
        values = f": {', '.join(shown)}" if shown else ""
        if self.candidates:
            values += f"; {counted(len(self.candidates), 'candidate')}"
        if self.channels > 1:
            heading = f"{self.channels} channels, {heading}"
        return f"<Estimate: {self.status}, {heading}{values}{bound}>"


def _listed(value: Eigenvalue) -> str:
    """A value in a list whose heading states any condition on its radius."""
    plain = value.plain()
    if isinstance(plain, Approximation) and plain.rigorous:
        return " ± ".join(plain.with_radius())
    return repr(value) if value.stable else f"{value!r} (unstable)"
