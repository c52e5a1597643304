"""The paper's claims about integrators, as finite exact computations.

Outputs are linear in x₀, so an identity between row vectors holds for every real initial state.
Each check returns what it computed, or raises `Counterexample`.

References: Hayhoe, Barreras and Preciado, arXiv:1912.03177.
"""

from collections.abc import Iterable, Sequence

from flint import fmpq_poly

from lapspec_exact.algebra.matrices.characteristic import characteristic_polynomial
from lapspec_exact.algebra.numbers.algebraic import X
from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    irreducible_factors,
    least_common_multiple,
    polynomial_text,
)
from lapspec_exact.algebra.recurrences.hankel import hankel_rank
from lapspec_exact.algebra.recurrences.krylov import excited_part
from lapspec_exact.algebra.recurrences.shortest import transfer_of
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.estimation.estimate import estimate_samples
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Samples
from lapspec_exact.support import progress
from lapspec_exact.support.errors import counted
from lapspec_exact.theorems.conditions import Form
from lapspec_exact.theorems.subject import (
    TRIES,
    Counterexample,
    State,
    Statement,
    Subject,
    claim,
)

_LONGEST_FACTOR = 80  # characters: a line of the report


def _roots(f: Polynomial) -> str:
    if f.degree() == 1:
        return f"λ = {-f[0]}"
    text = f"the roots of {polynomial_text(f)}"
    return text if len(text) <= _LONGEST_FACTOR else f"the roots of a factor of degree {f.degree()}"


def _require_zero(subject: Subject, form: Iterable[object], text: str) -> None:
    """Refute the claim at a unit state, unless this linear form in x₀ is 0.

    In `text`, ``{}`` stands for the form's value at that state.
    """
    for j, value in enumerate(form):
        if value:
            raise Counterexample(text.format(value), subject.unit(j))


@claim("recurrence", "From every x₀, the moments m_k = cᵀMᵏx₀ obey the recurrence of p.")
def _recurrence(subject: Subject) -> str:
    for c in subject.outputs:
        _require_zero(subject, subject.transpose.evaluate(subject.p, c), "cᵀp(M)x₀ is {}, not 0")
    return f"cᵀp(M) = 0 as a vector, for p of degree r = {subject.rank}"


@claim(
    "almost surely",
    "From almost every x₀, nothing shorter fits, so every root of p is seen.",
    rests_on=("recurrence",),
)
def _almost_surely(subject: Subject) -> str:
    r = subject.rank
    if (found := hankel_rank(subject.moments(subject.witness), r)) != r:
        text = f"the Hankel rank here is {found}, not {r}, and none of {TRIES} states gave more"
        raise Counterexample(text, subject.witness)
    minor = f"the {r}×{r} Hankel determinant"
    if len(subject.outputs) > 1:
        minor = f"one {r}×{r} minor of the outputs' stacked Hankel matrices"
    return (
        f"{minor} is a polynomial in x₀ that is not 0 at the witness, so its zeros have measure 0"
    )


@claim(
    "joint recurrence",
    "Read c as each output in turn, and stack their Hankel matrices. Then p is the least common"
    " multiple of the outputs' own polynomials, and n + r moments of each prove it.",
    rests_on=("recurrence", "almost surely"),
)
def _joint_recurrence(subject: Subject) -> str:
    """The residual of any recurrence obeys χ(M), so n zeros at its start make it zero for ever."""
    n, r, chi = subject.n, subject.rank, characteristic_polynomial(subject.M)
    if chi.degree() != n or chi % subject.p:
        raise Counterexample(f"p does not divide a χ(M) of degree {n}")
    channels = tuple(tuple(moments[: n + r]) for moments in subject.moments(subject.witness))
    found = estimate_samples(Samples(channels, face_value=True), Discrete(), n)
    if found.status != "proved" or found.flint_polynomial != subject.modes(subject.p):
        raise Counterexample(f"{n + r} moments of each output do not prove p", subject.witness)
    return (
        f"p divides χ(M), so any residual has order at most {n} and is fixed by its first {n}"
        f" terms; at the witness the estimator proves p from {n + r} moments of each output"
    )


@claim(
    "PBH test",
    "The roots of p are the eigenvalues for which c sees an eigenvector, or where M has a Jordan"
    " block, a generalised one.",
)
def _pbh(subject: Subject) -> str:
    """The columns of (χ/f^e)(M) span the generalised eigenvectors for the roots of f."""
    chi = characteristic_polynomial(subject.M)
    powers, defective = irreducible_factors(chi), False
    for f in subject.factors:
        if chi % f:
            raise Counterexample(f"p vanishes at {_roots(f)}, but χ(M) does not")
    for f, e in progress.track(powers, "running the PBH test"):
        others = chi // f**e
        seen = excited_part(subject.transpose, subject.outputs, f, others)
        listed = gcd(f, subject.p)
        if seen % listed:
            unseen = _roots(listed // gcd(listed, seen))
            raise Counterexample(f"p vanishes at {unseen}, but c sees no eigenvector there")
        if seen != listed:
            # Remove the modes of the other factors, and those roots of f that p already has.
            text = f"this mode at {_roots(seen // listed)} is seen, but p does not vanish there"
            raise Counterexample(text, _seen_column(subject, others * listed**e))
        if e > 1 and not listed.is_one():
            defective |= any(subject.M.evaluate(f, _seen_column(subject, others)))
    share = f"{_distinct(subject.powers)} of {counted(_distinct(powers), 'distinct eigenvalue')}"
    if defective:
        return (
            f"χ(M) alone shows that c sees a generalised eigenvector for {share}, which are the"
            " roots of p; M is not diagonalisable, so eigenvectors alone might show fewer"
        )
    return f"χ(M) alone shows that c sees an eigenvector for {share}, which are the roots of p"


def _seen_column(subject: Subject, q: Polynomial) -> list[Scalar]:
    """A column of q(M) that some output sees."""
    rows = (subject.transpose.evaluate(q, c) for c in subject.outputs)
    node = next((j for row in rows for j, x in enumerate(row) if x), 0)
    return subject.M.evaluate(q, subject.unit(node))


def _distinct(powers: Sequence[tuple[Polynomial, int]]) -> int:
    return sum(f.degree() for f, _ in powers)


@claim(
    "hypothesis",
    "p is squarefree, which is all that is needed of a diagonalisable M.",
    rests_on=("recurrence", "almost surely"),
)
def _hypothesis(subject: Subject) -> str:
    if gcd(subject.p, subject.p.derivative()).is_one():
        return "gcd(p, p′) = 1"
    f, power = next((f, power) for f, power in subject.powers if power > 1)
    distinct = counted(_distinct(subject.powers), "distinct eigenvalue")
    raise Counterexample(
        f"the observers see a Jordan block of size {power} at {_roots(f)}, so M has no basis of"
        f" eigenvectors; the Hankel rank is {subject.rank} for {distinct}",
        subject.witness,
    )


@claim(
    "Lemma 1",
    "From every x₀, m_k = Σ ω_λ(x₀)·λᵏ, so an eigenvalue of weight 0 leaves no trace.{fewest}",
    rests_on=("hypothesis",),
)
def _lemma_1(subject: Subject) -> str:
    for c, forms in zip(subject.outputs, subject.forms, strict=True):
        _check_weights(subject, c, forms)
    text = "ω_λ(Mx) = λ·ω_λ(x) and Σ ω_λ(x) = cᵀx as linear forms over each Q(λ)"
    if len(subject.outputs) > 1:
        return text
    return (
        f"{text}; the witness's Hankel matrix is invertible, so each value of its moment 2r - 1"
        " gives another polynomial"
    )


def _check_weights(subject: Subject, c: State, forms: list[Form]) -> None:
    excess = [-x for x in c]
    for f, form in zip(subject.factors, forms, strict=True):
        moved = [sum((form[i] * x for i, x in row), fmpq_poly()) for row in subject.transpose.rows]
        residual = [(b - X * a) % f for a, b in zip(form, moved, strict=True)]
        _require_zero(subject, residual, f"ω(Mx₀) is not λ·ω(x₀) at {_roots(f)}")
        # Euler: the sum of a(λ)/f′(λ) over the roots of f is the coefficient of x^(deg f - 1).
        excess = [x + (a % f)[f.degree() - 1] for x, a in zip(excess, form, strict=True)]
    _require_zero(subject, excess, "the weights add up to cᵀx₀ + ({})")


@claim(
    "Lemma 2",
    "From every x₀, the rank of the Hankel matrix is the number of non-zero weights.",
    rests_on=("Lemma 1",),
)
def _lemma_2(subject: Subject) -> str:
    for state, support, channels in subject.trials:
        rank = least_common_multiple(transfer_of(m).denominator for m in channels).degree()
        if rank != support.degree():
            weights = counted(support.degree(), "non-zero weight")
            raise Counterexample(f"the Hankel rank is {rank} for {weights}", state)
    return (
        "by Lemma 1, H = Vᵀ·diag(ω)·V for the Vandermonde matrix V of the roots of p, which are"
        f" distinct; the ranks also agree {_where_tried(subject)}"
    )


def _where_tried(subject: Subject) -> str:
    return f"at the witness and at {counted(len(subject.trials) - 1, 'exceptional state')}"


def check_law(subject: Subject, model: Model) -> None:
    """Check that `model` moves integrators by the equation that the report states."""
    if "scale_and_shift" in model.as_dict():
        return  # the law is the model's own, and not one of the paper's
    scale: Scalar | int
    if model.step:
        law, scale, shift = "x⁺ = (I - εM)x", -scalar(model.step, "step"), 1
    else:
        law, scale, shift = ("ẋ = -Mx", -1, 0) if model.tau else ("x⁺ = Mx", 1, 0)
    driven = subject.M.affine(*model.scale_and_shift).tolist()
    for i, row in enumerate(subject.M.tolist()):
        excess = (scale * x + shift * (i == j) - driven[i][j] for j, x in enumerate(row))
        _require_zero(subject, excess, f"the model does not follow {law}")


@claim(
    "Theorem 1",
    "From every x₀, the Hankel system gives the polynomial of the eigenvalues of non-zero"
    " weight.{with_a_step}",
    rests_on=("Lemma 1",),
)
def _prony(subject: Subject) -> str:
    check_law(subject, subject.model)
    for state, support, channels in subject.trials:
        s = support.degree()
        if hankel_rank(channels, s) != s:
            raise Counterexample(f"the leading {s}×{s} Hankel matrix is singular", state)
        for moments in channels:
            residuals = subject.modes(support) * polynomial(reversed(moments[: 2 * s]))
            if residuals.truncate(2 * s).right_shift(s):
                raise Counterexample(f"the {s}×{s} Hankel system gives another polynomial", state)
    return (
        "with s non-zero weights, the leading s×s block has a square V, so the system has the one"
        f" solution Π (x - λ); also confirmed {_where_tried(subject)}"
    )


def integrator_claims(subject: Subject) -> list[Statement]:
    """The claims that every model has, each after its premises."""
    joint = [_joint_recurrence] if len(subject.outputs) > 1 else []
    return [_recurrence, _almost_surely, *joint, _pbh, _hypothesis, _lemma_1, _lemma_2, _prony]
