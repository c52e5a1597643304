"""The paper's claims for one network and its observers, from every initial state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, cast

from flint import fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import (
    Algebraic,
    Factor,
    irreducible,
    minimal_polynomials,
)
from lapspec_exact.algebra.numbers.fields.reading import Real, exported
from lapspec_exact.algebra.polynomials.multivariate import Terms, coefficients
from lapspec_exact.algebra.polynomials.rational import (
    coefficient_texts,
    irreducible_factors,
    sympy_polynomial,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial, to_fraction
from lapspec_exact.models.eigenvalue import Eigenvalue, polynomial_as_dict
from lapspec_exact.models.model import STARTS_AT_BETA, Model
from lapspec_exact.models.spectrum import eigenvalues_of
from lapspec_exact.network.symbolic import SymbolicNetwork
from lapspec_exact.network.system import System
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError
from lapspec_exact.theorems.conditions import Condition, Form
from lapspec_exact.theorems.exceptional import ExceptionalSet
from lapspec_exact.theorems.family import Family
from lapspec_exact.theorems.model_claims import statements
from lapspec_exact.theorems.subject import Counterexample, Statement, Subject

if TYPE_CHECKING:
    import sympy

Verdict = Literal["proved", "failed", "outside", "not shown"]

# The paper numbers its lemmas and theorems together, while the names count the theorems alone.
_LABELS = {"Theorem 1": "Theorem 3", "Theorem 2": "Theorem 4"}


@dataclass(frozen=True, repr=False)
class Claim:
    """One statement about every initial state, and what became of it.

    Attributes:
        name: an id that never changes. Cite the `label`.
        verdict: ``proved``; ``failed``; ``outside`` the paper's hypotheses; or ``not shown``,
            because a claim that it rests on failed.
        evidence: what was computed, what went wrong, or what is missing.
        counterexample: an initial state at which it goes wrong, where one does.

    >>> import networkx as nx, lapspec_exact as lx
    >>> claim = lx.prove(nx.path_graph(4))["recurrence"]
    >>> claim, claim.evidence
    (<Claim: recurrence, proved>, 'cᵀp(M) = 0 as a vector, for p of degree r = 4')
    """

    name: str
    statement: str
    verdict: Verdict
    evidence: str
    counterexample: tuple[Real, ...] | None = None

    @property
    def label(self) -> str:
        """What the paper calls it. The names ``Theorem 1`` and ``2`` are its Theorems 3 and 4."""
        return _LABELS.get(self.name, self.name)

    def as_dict(self) -> dict[str, object]:
        """The claim as JSON data."""
        state = self.counterexample and list(map(str, self.counterexample))
        return {**vars(self), "label": self.label, "counterexample": state}

    def __repr__(self) -> str:
        return f"<Claim: {self.name}, {self.verdict}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Proof(Displayed):
    """What holds for a network and its observers whatever the initial state.

    Attributes:
        system: the network, the model and the observers. Its own initial state plays no part.
        claims: in logical order; ``proof["Lemma 2"]`` gives one by its name or its label.
        witness: an initial state that shows every observable mode, if ``almost surely`` is proved.

    >>> import networkx as nx, lapspec_exact as lx
    >>> proof = lx.prove(nx.cycle_graph(12), lx.Continuous(), observe=[0, 4, 8])
    >>> proof, proof.eigenvalues, proof["Lemma 2"].verdict
    (<Proof: proved for every initial state, rank 3>, (0, 2, 4), 'proved')
    """

    system: System
    claims: tuple[Claim, ...]
    witness: tuple[Real, ...]
    _p: Polynomial = field(hash=False)
    _forms: Sequence[list[Form]] = field(default=(), hash=False)  # by output and by factor

    @property
    def status(self) -> Literal["proved", "failed", "outside"]:
        """``failed`` if any claim is, else ``outside`` if the paper's hypotheses are not met."""
        verdicts = {claim.verdict for claim in self.claims}
        if "failed" in verdicts:
            return "failed"
        return "outside" if "outside" in verdicts else "proved"

    @property
    def ok(self) -> bool:
        """Whether every claim is proved."""
        return self.status == "proved"

    @property
    def covers(self) -> str:
        """The states that the claims are about. With a stated β, agents start at its multiples."""
        is_partial = STARTS_AT_BETA in self.system.model.assumptions
        return "every initial state" + (" x₀⊗β" if is_partial else "")

    @property
    def rank(self) -> int:
        """The Hankel rank from almost every initial state, and the greatest from any."""
        return self._p.degree()

    @property
    def annihilator(self) -> Polynomial:
        """`polynomial` as FLINT holds it."""
        return self._p

    @property
    def polynomial(self) -> sympy.Poly:
        """The monic p of least degree with cᵀp(M) = 0 for every output c."""
        return sympy_polynomial(self.annihilator)

    @cached_property
    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        """The observable eigenvalues, which are the distinct roots of p, in order."""
        return eigenvalues_of(self.annihilator)

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """For each eigenvalue, and each output that sees it, the states that hide it there.

        Empty unless Lemma 1 is proved.
        """
        factors: list[Factor] = [irreducible(f) for f, _ in irreducible_factors(self.annihilator)]
        conditions = (
            Condition(value, forms[factors.index(cast(Algebraic, value.plain()).factor)], output)
            for value in self.eigenvalues
            for output, forms in enumerate(self._forms)
        )
        return tuple(each for each in conditions if each.is_seen)

    def as_dict(self) -> dict[str, object]:
        """The proof as JSON data, as ``lapspec prove --json`` prints it."""
        described = self.system.as_dict().items()
        return {
            "ok": self.ok,
            "status": self.status,
            "covers": self.covers,
            **{key: value for key, value in described if key not in ("x0", "runs")},
            "channels": len(self.system.outputs),
            "labels": list(map(str, self.system.labels)),
            "rank": self.rank,
            **self._spectrum_as_dict(),
            "claims": [claim.as_dict() for claim in self.claims],
            "witness": list(map(str, self.witness)),
        }

    def _spectrum_as_dict(self) -> dict[str, object]:
        p = self.annihilator
        minimals = minimal_polynomials(f for f, _ in irreducible_factors(p))
        texts = [[list(map(coefficient_texts, form)) for form in forms] for forms in self._forms]
        return {
            **polynomial_as_dict(p, self.system.field),
            "factors": list(map(coefficient_texts, minimals)),
            "eigenvalues": [value.as_dict() for value in self.eigenvalues],
            "conditions": texts[0] if len(texts) == 1 else texts,
        }

    def __getitem__(self, name: str) -> Claim:
        return {key: claim for claim in self.claims for key in (claim.name, claim.label)}[name]

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.status == "failed":
            failed = ", ".join(claim.label for claim in self if claim.verdict == "failed")
            return f"<Proof: failed: {failed}>"
        summary = f"proved for {self.covers}" if self.ok else "outside the paper's hypotheses"
        return f"<Proof: {summary}, rank {self.rank}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class SymbolicProof(Proof):
    """A `Proof` for all real values of symbolic weights off an `exceptional` set.

    `polynomial` has rational functions of the symbols for coefficients. `system` and `witness` are
    those of one `point` off the set. `eigenvalues` and `conditions` raise `InputError`.

    >>> import networkx as nx, sympy, lapspec_exact as lx
    >>> path = nx.Graph([(0, 1, {"weight": sympy.Symbol("w")}), (1, 2)])
    >>> proof = lx.prove(path, observe=1, matrix="laplacian")
    >>> proof
    <Proof: proved for every initial state, rank 3, for w off an exceptional set>
    >>> proof.formula
    'x * (x**2 - (2*w + 2)*x + 3*w)'
    """

    exceptional: ExceptionalSet
    point: tuple[Fraction, ...]
    formula: str  # p as a product, in sympy's syntax
    _cleared: tuple[Terms, ...]  # its ascending coefficients, times their common denominator

    @property
    def annihilator(self) -> fmpq_poly:
        raise InputError("this depends on the symbols; give them values first", "unsupported")

    @property
    def polynomial(self) -> sympy.Poly:
        import sympy

        descending = [a.as_expr() for a in reversed(self._cleared)]
        x, domain = self._cleared[0].ring.variable, sympy.QQ.frac_field(*self.exceptional.symbols)
        return sympy.Poly(descending, sympy.Symbol(x), domain=domain).monic()

    def _spectrum_as_dict(self) -> dict[str, object]:
        names = list(map(str, self.exceptional.symbols))
        return dict.fromkeys(("polynomial", "factors", "eigenvalues", "conditions")) | {
            "field": f"QQ({', '.join(names)})",
            "field_polynomial": self.formula,
            "exceptional": self.exceptional.as_dict(),
            "point": dict(zip(names, map(str, self.point), strict=True)),
        }

    def __repr__(self) -> str:
        names = ", ".join(map(str, self.exceptional.symbols))
        return f"{super().__repr__().removesuffix('>')}, for {names} off an exceptional set>"


def prove(graph: object, model: Model | None = None, **options: Any) -> Proof:
    """Prove the paper's claims for a network and its observers, for every real initial state.

    With agents it covers only the states x₀⊗β, in which agent j starts at x₀[j]·β, unless their
    `beta` is ``"any"``.

    Args:
        graph: a graph or a matrix, with `model`, `observe` or `outputs`, `matrix` and
            `weighted` as for `System`. Or a `System` alone.

    Returns:
        A `Proof`, which is true if every claim is proved. If weights are sympy polynomials in
        symbols, it is a `SymbolicProof`.

    Raises:
        InputError: for what `System` refuses, and for an initial state or a seed.

    >>> import networkx as nx, lapspec_exact as lx
    >>> lx.prove(nx.petersen_graph(), observe=[0, 1])
    <Proof: proved for every initial state, rank 3>
    >>> lx.prove(nx.path_graph(3, create_using=nx.DiGraph), matrix="laplacian")
    <Proof: outside the paper's hypotheses, rank 3>
    """
    if unknown := sorted(options.keys() - {"observe", "outputs", "matrix", "weighted"}):
        raise InputError(f"prove covers every initial state, and takes no {unknown[0]}")
    if isinstance(graph, System) and (model is not None or options):
        raise InputError("a system has its own model and observers; give prove nothing else")
    if network := SymbolicNetwork.of(graph, model, options):
        return _prove_family(Family(network))
    system = graph if isinstance(graph, System) else System(graph, model, **options)
    subject = Subject(system)
    proof = Proof(system=system, **_common_fields(subject, statements(subject)))
    return replace(proof, _forms=subject.forms) if proof["Lemma 1"].verdict == "proved" else proof


def _prove_family(family: Family) -> SymbolicProof:
    subject = Subject(family.system)
    return SymbolicProof(
        system=family.system,
        exceptional=family.exceptional,
        point=tuple(map(to_fraction, family.point)),
        formula=family.ring.monic_text(family.p),
        _cleared=tuple(Terms.of(family.ring, a) for a in coefficients(family.p)),
        **_common_fields(subject, map(family.generalised, statements(subject))),
    )


def _common_fields(subject: Subject, chosen: Iterable[Statement]) -> dict[str, Any]:
    """Attempt the claims in order, and return the fields that every kind of proof has."""
    claims: dict[str, Claim] = {}
    for statement in chosen:
        progress.report(f"proving: {_LABELS.get(statement.name, statement.name)}")
        claims[statement.name] = _attempt(statement, subject, claims)
    return {
        "claims": tuple(claims.values()),
        "witness": tuple(map(exported, subject.witness)),
        "_p": subject.p,
    }


def _attempt(statement: Statement, subject: Subject, earlier: dict[str, Claim]) -> Claim:
    name, text, premises, check = statement
    for premise in map(earlier.__getitem__, premises):
        if premise.verdict != "proved":
            verdict: Verdict = "outside" if premise.verdict == "outside" else "not shown"
            return Claim(name, text, verdict, f"it rests on “{premise.label}”")
    try:
        return Claim(name, text, "proved", check(subject))
    except Counterexample as found:
        state = None if found.state is None else tuple(map(exported, found.state))
        return Claim(name, text, "outside" if name == "hypothesis" else "failed", str(found), state)
