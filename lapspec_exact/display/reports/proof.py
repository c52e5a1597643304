"""A proof: each claim with its evidence, and when each eigenvalue disappears."""

from collections.abc import Iterator, Sequence
from typing import cast

from flint import fmpq_poly, fmpz

from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.polynomials.rational import gcd, inverse_modulo, polynomial_text
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.display import parts
from lapspec_exact.display.cells import decimal, factored, short_form, signed
from lapspec_exact.display.document import Block, Field, Fields, Inline, Label
from lapspec_exact.display.formulas import listing
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.support.notes import option
from lapspec_exact.theorems.conditions import Condition
from lapspec_exact.theorems.prove import Claim, Proof, SymbolicProof

# In characters: about two lines of a terminal.
_LONGEST_STATE, _LONGEST_CONDITION = 170, 240
# A condition with more coefficients cannot be short, and rescaling it would be slow.
_MOST_COEFFICIENTS = 400

_UNPROVED = {
    "outside": "not proved: the graph is outside the paper's hypotheses",
    "failed": "FAILED: a claim has a counterexample",
}
_CAUSES = {
    "undefined": "a degree is 0, so M is undefined",
    "lower_rank": "a mode is lost",
    "repeated_root": "a Jordan block is seen",
}


@document.register(Proof)
def proof_document(proof: Proof, detail: Detail) -> Iterator[Block]:
    head = [field for field in parts.system_fields(proof.system) if field[0] != "runs"]
    head += [("status", _status(proof)), ("p", factored(proof.annihilator))]
    if proof["almost surely"].verdict == "proved":
        head.append(("witness", _state(proof.witness)))
    yield Fields(head)
    for claim in proof.claims:
        yield Fields(list(_claim(claim)))
    names = [f"x[{label}]" for label in proof.system.labels]
    conditions, several = proof.conditions, len(proof.system.outputs) > 1
    equations: dict[object, Inline] = {}  # the roots of one factor share their equation

    def row(i: int) -> list[Inline]:
        value, output = conditions[i].eigenvalue, conditions[i].output
        key = conditions[i].root.factor, output
        if key not in equations:
            equations[key] = _equation(conditions[i], names)
        shown = [signed(decimal(value, detail.digits)), short_form(value)]
        return [*shown, str(output) if several else "", equations[key]]

    last = "disappears from it just when" if several else "disappears just when"
    if not proof.system.model.gives_moments:
        last = "disappears if every component of the state has"
    yield listing(["eigenvalue λ", "exact", "output", last], len(conditions), row, detail.most_rows)


@document.register(SymbolicProof)
def symbolic_proof_document(proof: SymbolicProof, detail: Detail) -> Iterator[Block]:
    exceptional, status = proof.exceptional, _status(proof)
    names = ", ".join(map(str, exceptional.symbols))
    if proof.ok:
        status += f", and for all real {names} off the exceptional set"
    condition = _short(str(exceptional), " = 0") if exceptional.factors else "no real value"
    head = parts.system_fields(proof.system)
    yield Fields(
        [*head, ("status", status), ("p", _short(proof.formula)), ("exceptional", condition)]
    )
    values = exceptional.values

    def value_row(i: int) -> list[Inline]:
        value, rank, cause = (values or ())[i]
        shown = [signed(decimal(value, detail.digits)), short_form(value)]
        return [*shown, "" if rank is None else f"{rank} of {proof.rank}", _CAUSES[cause]]

    if values is None:
        rows = [[_CAUSES[f.cause], _short(f.text, " = 0")] for f in exceptional.factors]
        yield listing(["exception", "where"], len(rows), rows.__getitem__, detail.most_rows)
    else:
        header: list[Inline] = [Label(names), "exact", "rank", "exception"]
        yield listing(header, len(values), value_row, detail.most_rows)
    for claim in proof.claims:
        yield Fields(list(_claim(claim)))


def _status(proof: Proof) -> str:
    if not proof.ok:
        return _UNPROVED[proof.status]
    states = proof.covers.replace("initial", "real initial").replace("x₀⊗β", "of the form x₀⊗β")
    return f"proved: every claim holds for {states}"


def _short(formula: str, ending: str = "") -> Inline:
    if len(formula) <= _LONGEST_CONDITION:
        return Label(formula + ending)
    return f"a formula of {len(formula):,} characters{ending}; {option('json')} gives it"


def _state(state: Sequence[object]) -> str:
    text = ", ".join(map(str, state))
    return f"x₀ = ({text})" if len(text) <= _LONGEST_STATE else f"an x₀ that {option('json')} gives"


def _claim(claim: Claim) -> Iterator[Field]:
    verdict = "FAILED" if claim.verdict == "failed" else claim.verdict
    yield verdict, f"{claim.label[0].upper()}{claim.label[1:]}. {claim.statement}"
    yield "  checked" if claim.verdict == "proved" else "  because", claim.evidence
    if claim.counterexample is not None:
        yield "  from", _state(claim.counterexample)


def _equation(condition: Condition, names: Sequence[str]) -> Inline:
    """The condition in its shortest scaling, with polynomials in λ for coefficients."""
    f, nodes = condition.root.factor.poly, sum(map(bool, condition.form))
    if nodes * f.degree() <= _MOST_COEFFICIENTS:
        form = condition.form
        unit = inverse_modulo(next((a for a in form if gcd(a, f).is_one()), f**0), f)
        text = min((_sum(form, names), _sum([a * unit % f for a in form], names)), key=len)
        if len(text) <= _LONGEST_CONDITION:
            return Label(f"{text} = 0")
    return f"a linear form in {nodes} states is 0; {option('json')} gives it"


def _sum(form: Sequence[Polynomial], names: Sequence[str]) -> str:
    """The form with coprime integer coefficients, of which the first is positive."""
    if not field_of(form).is_rational:
        pairs = ((polynomial_text(a, "λ"), x) for a, x in zip(form, names, strict=True) if a)
        return " + ".join(x if a == "1" else f"({a})*{x}" for a, x in pairs)
    denominator, content = fmpz(1), fmpz(0)
    for p in cast("Sequence[fmpq_poly]", form):
        denominator, content = denominator.lcm(p.denom()), content.gcd(p.numer().content())
    terms = [(a * denominator / content, x) for a, x in zip(form, names, strict=True) if a]
    text, positive = "", terms[0][0].leading_coefficient() > 0
    for a, name in terms:
        factor = polynomial_text(a if a.leading_coefficient() > 0 else -a, "λ")
        if " " in factor:
            factor = f"({factor})"
        text += " + " if (a.leading_coefficient() > 0) == positive else " - "
        text += name if factor == "1" else f"{factor}*{name}"
    return text.removeprefix(" + ")
