"""Simulate, estimate blind, and compare with a truth that shares nothing with the estimator."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

from flint import acb_mat, fmpq

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.algebraic import Algebraic, X, roots_of
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import coefficient_texts, gcd
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import as_ball, precision
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.estimation.estimate import estimate_derivatives, estimate_samples
from lapspec_exact.estimation.exact.evidence import NONE_SPARE, Evidence
from lapspec_exact.estimation.exact.search import PRECISION_LIMIT
from lapspec_exact.estimation.knowledge import UNDIRECTED
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import (
    AlgebraicSpectrum,
    JointSpectrum,
    LogarithmicSpectrum,
    Spectrum,
)
from lapspec_exact.network.aliasing import Aliasing, aliasing_of
from lapspec_exact.network.exponential import agrees_with_exponential
from lapspec_exact.network.partition import Partition, partition
from lapspec_exact.network.simulation import derivatives, dynamics, exact_samples
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.network.truth import (
    HiddenEigenvalue,
    Truth,
    hidden_eigenvalues,
    possible_poles,
    truth,
)
from lapspec_exact.samples import Sample, Samples
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, LimitError, counted
from lapspec_exact.support.notes import Note
from lapspec_exact.verification.printed import prints_truth

# Aliased samples fit no rational network at any precision, so their search is kept short.
_ALIASED_BITS = 512
_POLE_BITS = 256

# Listing the weights takes memory that grows as the cube of the rank, so above this rank they are
# listed and checked only on request.
_MOST_UNASKED_WEIGHTS = 200

_DIRECT = "match those computed directly from the matrix"
_PROVED = Note("proved", "the estimate is proved")
_TRUE = Note("true", f"its eigenvalues and weights {_DIRECT}")
_TRUE_UNWEIGHTED = Note("true", f"its eigenvalues and transfer function {_DIRECT}")
_POLES_PROVED = Note("proved", "the poles of the whole signal are proved")
_POLES_TRUE = Note(
    "true",
    "the signal is that of the whole system, and the eigenvalues are those of M that give it",
)
_EXPONENTIAL = Note("exponential", "an independent simulation gives the same samples")
_DERIVATIVES = Note("derivatives", "the derivatives at t = 0 give the true answer")


@dataclass(frozen=True, kw_only=True, repr=False)
class Verification(Displayed):
    """An estimate beside the truth.

    Attributes:
        system: what was verified.
        estimate: what the samples alone gave.
        checks: each statement that was checked, and whether it holds.
        aliasing: None, unless τ is too long for a visible eigenvalue.

    >>> import networkx as nx, lapspec_exact as lx
    >>> report = lx.verify(lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 4, 8]))
    >>> report
    <Verification: ok, 3 visible and 4 hidden eigenvalues>
    >>> report.hidden
    (2 - sqrt(3), 1, 3, 2 + sqrt(3))
    """

    system: System
    estimate: Estimate
    checks: tuple[tuple[Note, bool], ...]
    aliasing: Aliasing | None
    truth: Truth

    @property
    def ok(self) -> bool:
        """Whether the estimate is proved, and every check holds. It may leave `candidates`."""
        return all(holds for _, holds in self.checks)

    @property
    def inconclusive(self) -> bool:
        """Whether nothing is wrong, but aliasing or the precision limit leaves no answer."""
        gave_up = PRECISION_LIMIT in self.estimate.note_codes
        needing_answer = (_PROVED.code, _TRUE.code)
        sound = all(holds for check, holds in self.checks if check.code not in needing_answer)
        return sound and self.estimate.rank is None and (gave_up or self.aliasing is not None)

    @cached_property
    def hidden(self) -> tuple[HiddenEigenvalue, ...]:
        """The eigenvalues of M that this output cannot show, each with its cause."""
        found = self.estimate
        is_by_poles = self.ok and not self.system.model.gives_moments
        shown = {*found.eigenvalues, *found.candidates} if is_by_poles else None
        return hidden_eigenvalues(self.system.realizations, self.truth, shown)

    @cached_property
    def partition(self) -> Partition:
        """The cells of nodes that these outputs cannot tell apart, which bound the rank.

        For the Laplacian this is the coarsest almost equitable partition that keeps the observers
        apart. It depends on neither the model nor the initial state.

        >>> import networkx as nx, lapspec_exact as lx
        >>> lx.verify(lx.System(nx.path_graph(5), observe=2)).partition
        ((0, 4), (1, 3), (2,))
        """
        return partition(self.system)

    def as_dict(self, *, weights: bool = False) -> dict[str, object]:
        """The report as JSON data, as ``lapspec verify --json`` prints it."""
        roots = {hidden.factor: hidden.plain() for hidden in self.hidden}
        factors = [roots[i] for i in range(len(roots))]
        return {
            "ok": self.ok,
            **self.system.as_dict(),
            "estimate": self.estimate.as_dict(weights=weights),
            "hidden_factors": [
                coefficient_texts(root.minimal.poly)
                for root in factors
                if isinstance(root, Algebraic)
            ],
            "hidden": [hidden.as_dict() for hidden in self.hidden],
            "partition": [list(map(str, cell)) for cell in self.partition],
            "checks": [{"check": c, "code": c.code, "ok": holds} for c, holds in self.checks],
            "aliasing": self.aliasing and self.aliasing.as_dict(),
        }

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if not self.ok:
            failed = self.aliasing or next(f"not so that {c}" for c, ok in self.checks if not ok)
            return f"<Verification: failed: {failed}>"
        visible, hidden = len(self.estimate.eigenvalues), len(self.hidden)
        return f"<Verification: ok, {visible} visible and {hidden} hidden eigenvalues>"


def verify(system: System, samples: object = None, *, weights: bool = False) -> Verification:
    """Estimate from the system's samples alone, and hold the answer against the network.

    The truth comes from two characteristic polynomials. The listed eigenvalues and weights, with
    their digits and closed forms, are held against it. In continuous time the samples' digits are
    also confirmed by a ball matrix exponential, and the answer by the derivative route.

    Args:
        samples: exact samples to use instead of the simulated ones, such as your own simulator's.
        weights: check the listed weights above rank 200 too, where they are costly.

    Returns:
        A `Verification`. Wrong samples make it not `ok`, and raise nothing.

    >>> import networkx as nx, lapspec_exact as lx
    >>> system = lx.System(nx.path_graph(4), x0=[1, 1, 1, 2])
    >>> lx.verify(system).ok
    True
    >>> lx.verify(system, [1, 1, 1, "5/4", 1, "21/16", 1, "86/64"]).ok
    False
    """
    model, parts = checked_system(system).model, system.split()
    outputs = (
        [exact_samples(part) for part in parts] if samples is None else _given(samples, system)
    )
    # Aliasing needs the truth first. In discrete time it can wait for the estimate as a guess.
    known = None if model.tau is None else truth(*system.realizations)
    aliasing = aliasing_of(system, known.visible) if known else None
    found = _estimate_blind(outputs, system, aliasing)
    known = known or truth(*system.realizations, guess=found.flint_polynomial)
    weights = weights or known.visible.degree() <= _MOST_UNASKED_WEIGHTS
    is_proved = (found.signal or found).status == "proved" and found.rank is not None
    if model.gives_moments:
        agrees = partial(_agrees, known=known)
        true = agrees(found) and prints_truth(found, known, weights=weights)
        checks = {_PROVED: is_proved, _TRUE if weights else _TRUE_UNWEIGHTED: true}
    else:
        agrees = partial(_agrees_by_poles, known=known, whole=truth(*system.wholes))
        checks = {_POLES_PROVED: is_proved, _POLES_TRUE: agrees(found)}
    if model.tau is not None:
        checks[_EXPONENTIAL] = all(
            agrees_with_exponential(dynamics(part), model.tau, series)
            for part, series in zip(parts, outputs, strict=True)
        )
        channels = [derivatives(part) for part in parts]
        by_derivatives = Samples(tuple(map(tuple, channels)), face_value=True)
        checks[_DERIVATIVES] = agrees(estimate_derivatives(by_derivatives, model, system.nodes))
    return Verification(
        system=system, estimate=found, checks=tuple(checks.items()), aliasing=aliasing, truth=known
    )


def _given(samples: object, system: System) -> list[list[Sample]]:
    channels = Samples.of(samples).exact()
    if len(channels) != system.channels:
        raise InputError(
            f"the system has {counted(system.channels, 'channel')}, but the samples have"
            f" {len(channels)}"
        )
    return channels


def _estimate_blind(
    channels: Sequence[Sequence[Sample]], system: System, aliasing: Aliasing | None
) -> Estimate:
    model, nodes, allowed = system.model, system.nodes, limits.current()
    samples = Samples(tuple(map(tuple, channels)), system.channel_names, face_value=True)
    # Used only to choose between the candidates for a pole, and then listed as an assumption.
    real = None if system.network.directed or system.network.signed else UNDIRECTED[system.matrix]
    if aliasing:
        allowed = replace(allowed, bits=min(allowed.bits, _ALIASED_BITS))
    try:
        with allowed:
            found = estimate_samples(samples, model, nodes, real)
    except LimitError:
        raise
    except InputError as refusal:  # the system's own bound was given, so the samples are at fault
        note = Note("refused", f"the estimator refused the samples: {refusal}")
        return Evidence(model, nodes, len(samples), 0).give_up(0, note)
    if aliasing and found.rank is None:
        return replace(found, notes=(Note("aliasing", str(aliasing)),))
    if found.note_codes == [NONE_SPARE.code]:  # the truth tests the fit instead
        return replace(found, notes=())
    return found


def _agrees(found: Estimate, known: Truth) -> bool:
    """Whether the rank is the true one, and so is the transfer function of every channel."""
    if found.spectrum is None or found.rank != known.visible.degree():
        return False
    parts = found.spectrum.parts if isinstance(found.spectrum, JointSpectrum) else [found.spectrum]
    return all(_is_that_of(part, each) for part, each in zip(parts, known.transfers, strict=True))


def _agrees_by_poles(found: Estimate, known: Truth, whole: Truth) -> bool:
    """Whether the signal is the true one, M has each eigenvalue, and the list is complete."""
    signal, model = found.signal, found.model
    if signal is None or signal.spectrum is None or found.rank is None:
        return False
    law = signal.model.scale_and_shift
    if tuple(t.with_poles_at(*law) for t in signal.spectrum.transfers()) != whole.transfers:
        return False
    roots = Counter[Number](roots_of(known.visible))
    if any(value.order > roots[value] for value in found.eigenvalues):
        return False
    # Each pole that is not the agent's own must come from a true eigenvalue that is listed.
    own = reduce(gcd, (possible_poles(model, X - k) for k in range(model.observation.poles + 1)))
    if found.flint_polynomial is not None and found.status == "proved":
        return (own * possible_poles(model, found.flint_polynomial) % whole.visible).is_zero()
    with precision(_POLE_BITS):
        still, moved = (_dense(model, z) for z in (0, 1))
        listed = (
            x.enclosure(_POLE_BITS) for x in (*found.eigenvalues, *found.candidates) if roots[x]
        )
        sections = [(still + (moved - still) * value).charpoly() for value in listed]
        poles = (
            s.enclosure(_POLE_BITS) for s in roots_of(whole.visible // gcd(whole.visible, own))
        )
        return all(any(section(s).contains(0) for section in sections) for s in poles)


def _dense(model: Model, eigenvalue: int) -> acb_mat:
    """The matrix of one agent on a node with this eigenvalue."""
    alone = model.dynamics(Realization(SparseMatrix.companion(X - eigenvalue), (), ()))
    return acb_mat([list(map(as_ball, row)) for row in alone.matrix.tolist()])


def _is_that_of(spectrum: Spectrum, expected: Transfer) -> bool:
    if isinstance(spectrum, AlgebraicSpectrum):
        return spectrum.transfer == expected
    if not isinstance(spectrum, LogarithmicSpectrum):
        return False
    if spectrum.polynomial() != expected.denominator:
        return False
    # With the same modes, the first r moments fix every weight, those of Jordan blocks too.
    signal = Signal(expected.with_poles_at(fmpq(-1), fmpq(0)), spectrum.tau)
    moments = spectrum.modes.moments(expected.order)
    return all(signal.sample(k) == moment for k, moment in enumerate(moments))
