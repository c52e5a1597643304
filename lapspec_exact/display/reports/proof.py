"""A proof: each claim with its evidence, and when each eigenvalue disappears."""

import re
from collections.abc import Iterator, Sequence

from lapspec_exact.display import parts
from lapspec_exact.display.cells import factored, value_and_form
from lapspec_exact.display.document import Block, Field, Fields, Inline, Label, Math, math
from lapspec_exact.display.formulas import from_sympy, listing
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.support.notes import option
from lapspec_exact.theorems.conditions import Condition, left_side
from lapspec_exact.theorems.prove import Claim, Proof, SymbolicProof

# In characters: about two lines of a terminal.
_LONGEST_STATE, _LONGEST_CONDITION = 170, 240
# A condition with more coefficients cannot be short, and rescaling it would be slow.
_MOST_COEFFICIENTS = 400
_STATE = re.compile(r"x\[(\d+)\]")
# The labels and symbols that mean nothing to TeX. A formula with any other is set as typed.
_PLAIN, _SYMBOL = re.compile(r"[A-Za-z0-9 .,:-]+"), re.compile(r"[A-HJ-Za-z][0-9]*")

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
    yield from map(_claim, proof.claims)
    sensors = [Label(name.removesuffix(" run 0")) for name in proof.system.channel_names]
    conditions, several = proof.conditions, len(proof.system.outputs) > 1
    equations: dict[object, Inline] = {}  # the roots of one factor share their equation

    def row(i: int) -> list[Inline]:
        each = conditions[i]
        key = each.root.factor, each.output
        if key not in equations:
            equations[key] = _equation(each, proof.system.labels)
        shown = value_and_form(each.eigenvalue, detail.digits)
        return [*shown, sensors[each.output] if several else "", equations[key]]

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
        shown = value_and_form(value, detail.digits)
        return [*shown, "" if rank is None else f"{rank} of {proof.rank}", _CAUSES[cause]]

    if values is None:
        rows = [[_CAUSES[f.cause], _short(f.text, " = 0")] for f in exceptional.factors]
        yield listing(["exception", "where"], len(rows), rows.__getitem__, detail.most_rows)
    else:
        header: list[Inline] = [Label(names), "exact", "rank", "exception"]
        yield listing(header, len(values), value_row, detail.most_rows)
    yield from map(_claim, proof.claims)


def _status(proof: Proof) -> str:
    if not proof.ok:
        return _UNPROVED[proof.status]
    states = proof.covers.replace("initial", "real initial").replace("x₀⊗β", "of the form x₀⊗β")
    return f"proved: every claim holds for {states}"


def _short(formula: str, ending: str = "") -> Inline:
    if len(formula) <= _LONGEST_CONDITION:
        words = set(re.findall(r"[^-+*/()\s\d][^-+*/()\s]*", formula))
        is_plain = all(_SYMBOL.fullmatch(word) for word in words)
        return (from_sympy if is_plain else Label)(formula + ending)
    return f"a formula of {len(formula):,} characters{ending}; {option('json')} gives it"


def _state(state: Sequence[object]) -> Inline:
    text = ", ".join(map(str, state))
    if len(text) <= _LONGEST_STATE:
        return math("x₀ = (") + from_sympy(text) + math(")")
    return f"an x₀ that {option('json')} gives"


def _claim(claim: Claim) -> Fields:
    verdict = "FAILED" if claim.verdict == "failed" else claim.verdict
    rows: list[Field] = [
        (verdict, f"{claim.label[0].upper()}{claim.label[1:]}. {claim.statement}"),
        ("  checked" if verdict == "proved" else "  because", claim.evidence),
    ]
    if claim.counterexample is not None:
        rows.append(("  from", _state(claim.counterexample)))
    return Fields(rows)


def _equation(condition: Condition, labels: Sequence[object]) -> Inline:
    """The condition, with polynomials in λ for coefficients and the nodes' labels for indices."""
    nodes = sum(map(bool, condition.form))
    if nodes * condition.root.factor.degree <= _MOST_COEFFICIENTS:
        formula = from_sympy(left_side(condition) + " = 0")
        text = _STATE.sub(lambda x: f"x[{labels[int(x[1])]}]", formula.text)
        tex = _STATE.sub(lambda x: rf"x_{{\text{{{labels[int(x[1])]}}}}}", formula.tex)
        is_plain = all(_PLAIN.fullmatch(str(labels[int(j)])) for j in _STATE.findall(formula.text))
        if len(text) <= _LONGEST_CONDITION:
            return Math(text, tex) if is_plain else Label(text)
    return f"a linear form in {nodes} states is 0; {option('json')} gives it"
