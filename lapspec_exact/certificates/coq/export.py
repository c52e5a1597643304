"""A certificate as one Coq file: the general theorems of ``coq/``, then the data and its theorem.

Only numbers that the checker has parsed, and words chosen here, reach the file.
"""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from importlib.resources import files
from itertools import count, islice, pairwise, product
from operator import itemgetter
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, nmod_mat

from lapspec_exact.algebra.polynomials.rational import monic
from lapspec_exact.algebra.scalars.rationals import rational, rational_vector
from lapspec_exact.certificates import checker
from lapspec_exact.support.errors import InputError

_LIBRARY = ("Recurrences", "Networks", "Certificates", "AgentCertificates")
# In one file our own modules are there already, and a library imported again would hide them.
_OWN_IMPORT = re.compile(r"^From (Lapspec Require .*|.* again \*\))\n", re.MULTILINE)

_OPENING = """\
(** A certificate of lapspec-exact. Check it with coqc, which needs the MathComp library.
    The general theorems come first. The data and the theorem about them are at the end. *)
"""

_MODELS = {(1, 0): "Integrators", (-1, 0): "Derivatives"}  # by scale and shift
_KINDS = {
    "discrete": "",
    "derivatives": "\n    Sample k is the output's k-th derivative at t = 0, and no later value.",
    "continuous": "\n    Here M stands for exp(-tau L), so its eigenvalues are the modes.",
}

# The kernel runs each test when it reaches Qed.
_LEMMA = "Lemma {} : {}.\nProof. vm_cast_no_check (erefl true). Qed.\n"

_FIT = """\
Definition samples : seq Q := {samples}.

Definition polynomial : seq Q := {polynomial}.

(** The inverse of the moments' Hankel matrix modulo {prime}. A hint for the proof. *)
Definition inverse : seq (seq Z) := [::{inverse}]%ZZ.
"""

_OBSERVED = """\
Definition observed := {observation}.

(** Row s combines the samples into moment s. A hint for the proof. *)
Definition fixing : seq (seq Q) := {fixing}.
"""

# The words of a theorem, for samples that are moments and for those that are not.
_DIRECT = {
    "gives": "produces",
    "listed": "samples",
    "fitted": "samples",
    "forth": "id",
    "back": "id",
    "possible": "samples_pass",
}
_INDIRECT = {
    "gives": "gives observed",
    "listed": "listed_moments",
    "fitted": "(take (size fixing) listed_moments)",
    "forth": "moments_give fixed",
    "back": "samples_fix fixed",
    "possible": "moments_pass",
}
_STATUSES = {
    "proved": {
        "meaning": "that of the visible eigenvalues of M",
        "claim": "visible (polynomial_of F polynomial) M c x",
        "reason": "(samples_proved samples_pass (nodes := {size}))",
        "bound": "(n <= {size})%N -> ",
        "bound_in_words": " with at most {size} rows",
        "sized": "small ",
    },
    "consistent": dict.fromkeys(["bound", "bound_in_words", "sized"], "")
    | {
        "meaning": "the shortest fit to as many moments. Its roots need not be eigenvalues",
        "claim": "shortest_fit (polynomial_of F polynomial) (moments M c x) (size {fitted})",
        "reason": "(samples_consistent samples_pass)",
    },
}

_SAMPLES = """\
(** Some square matrix M gives the samples, though perhaps not that of any graph.
    For every one that does{bound_in_words}, the polynomial is
    {meaning}. *)
Theorem certificate (F : numFieldType) :
  (exists (M : 'M[F]_{rank}) c x, {gives} (transition {model} M) c x samples) /\\
  forall n (M : 'M[F]_n) c x, {bound}{gives} (transition {model} M) c x samples ->
  {claim}.
Proof.
split=> [|n M c x {sized}out]; last exact: {reason} ({back} out).
have [M [c [x out]]] := samples_possible F {possible}.
by exists M, c, x; exact: ({forth} out).
Qed.
"""

_NETWORK = """\
Definition start : seq Q := {start}.

Lemma network_passes : test_network model {graph} observer start {listed}.
Proof. vm_cast_no_check (erefl true). Qed.

(** This network gives the samples, and the polynomial is
    {meaning}. *)
Theorem certificate (F : numFieldType) :
  let M := matrix_of F {graph} in
  let c := row_of F {nodes} observer in let x := column_of F {nodes} start in
  {gives} (transition model M) c x samples /\\
  {claim}.
Proof.
have out := {forth} (network_produces F network_passes).
by split; [exact: out | exact: {reason} ({back} out)].
Qed.
"""

_WHOLE = """\
(** The states of the agents, one after another. *)
Definition start : seq (seq Q) := reshape (nseq {nodes} (dimension each_node)) {start}.

Lemma network_passes : test_whole each_node model {graph} observer start samples.
Proof. vm_cast_no_check (erefl true). Qed.

(** The whole system of agents has the matrix M and gives the samples. The polynomial is
    {meaning}. *)
Theorem certificate (F : numFieldType) :
  let M := whole each_node (transition model (matrix_of F {graph})) in
  let c := whole_row each_node (row_of F {nodes} observer) in
  let x := whole_column each_node (table F {nodes} (dimension each_node) start) in
  produces M c x samples /\\
  {claim}.
Proof.
have out := whole_produces F network_passes.
by split; [exact: out | exact: {reason} out].
Qed.
"""

_EVERY_STATE = """\
Lemma every_state_passes : test_every_state {graph} observer joint.
Proof. vm_cast_no_check (erefl true). Qed.

(** From every initial state, the moments obey the joint polynomial. *)
Theorem every_state (F : numFieldType) x :
  obeys (polynomial_of F joint) (moments (matrix_of F {graph}) (row_of F {nodes} observer) x).
Proof. exact: (every_state_obeys every_state_passes). Qed.
"""

_UNION = """\
Definition parts := [:: {parts}].

Lemma union_passes : test_union joint parts {quotients} {cofactor}.
Proof. vm_cast_no_check (erefl true). Qed.

(** The roots of the joint polynomial are those of the channels' own. *)
Theorem joint_roots (F : numFieldType) z :
  root (polynomial_of F joint) z = has (fun p => root (polynomial_of F p) z) parts.
Proof. exact: (union_of_roots union_passes). Qed.

Definition certificate := ({theorems}, @joint_roots).
"""

_EIGENVALUES = """\
End Eigenvalues.

Print Assumptions Eigenvalues.certificate.
"""


def coq_source(certificate: bytes) -> str:
    """The file for a certificate that the checker has accepted."""
    cert = checker.read(checker.load(certificate))
    if cert["field"]:
        raise InputError("no Coq file for irrational numbers: the export has fractions", "no_coq")
    folder = files(__package__)
    library = [_OWN_IMPORT.sub("", (folder / f"{name}.v").read_text("ascii")) for name in _LIBRARY]
    parts = [*_shared_data(cert), *_theorems(cert)]
    if cert["system"] and cert["system"]["eigenvalues"]:
        plain = _theorems(checker.without_agents(cert))
        parts += ["Module Eigenvalues.\n", *plain, _EIGENVALUES]
    parts.append("Print Assumptions certificate.\n")
    return "\n".join([_OPENING, *library, "(** * The certificate *)\n", *parts])


def _shared_data(cert: Any) -> Iterator[str]:
    scale, shift, agent, system = itemgetter("scale", "shift", "agent", "system")(cert)
    other = f"Step {_term(-scale)}" if shift == 1 else f"Affine {_term(scale)} {_term(shift)}"
    yield f"(** The moments are c B^k x, where B is [transition model M].{_KINDS[cert['kind']]} *)"
    yield f"Definition model := {_MODELS.get((scale, shift), other)}.\n"
    if agent:
        parts = (_term(agent[key] or []) for key in ("A", "coupling", "beta", "gamma"))
        yield f"Definition each_node := Node {len(agent['A'])} {' '.join(parts)}.\n"
    if cert["moments"]:
        observation = "Agents each_node" if agent else f"Gains {_term(cert['gains'])}"
        yield _OBSERVED.format(observation=observation, fixing=_term(_fixing_rows(cert)))
    if system:
        entries = list(map(itemgetter("from", "to", "weight"), system["edges"]))
        if system["matrix"] == "normalized":
            yield "(** The weights are the entries of the normalized matrix itself. *)"
            entries = checker.matrix(system, cert["nodes"])
        edges = ";".join(f"\n  Edge {i} {j} {_term(weight)}" for i, j, weight in entries)
        yield f"Definition edges : seq edge := [::{edges}].\n"


def _theorems(cert: Any) -> Iterator[str]:
    """With several claims, each channel is a module, and `certificate` gathers their theorems."""
    channels, names = range(len(cert["samples"])), ["certificate"]
    own = [_polynomial(checker.expanded(cert["factors"], itemgetter(j))) for j in channels]
    if cert["system"] and cert["system"]["states"] == "all":
        names.append("every_state")
    elif len(own) == 1:
        yield from _channel(cert, 0, own[0])
        return
    joint = _polynomial(cert["polynomial"])
    yield f"Definition joint : seq Q := {_term(cert['polynomial'])}.\n"
    for j in channels:
        yield from (f"Module Channel{j}.\n", *_channel(cert, j, own[j]), f"End Channel{j}.\n")
    yield _UNION.format(
        parts="; ".join(f"Channel{j}.polynomial" for j in channels),
        quotients=_term([(joint // p).coeffs() for p in own]),
        cofactor=_term((math.prod(own) // joint).coeffs()),
        theorems=", ".join(f"@Channel{j}.{name}" for j in channels for name in names),
    )


def _channel(cert: Any, j: int, p: fmpq_poly) -> Iterator[str]:
    scale, shift, size = checker.unknown(cert)
    moments, system = (cert["moments"] or cert["samples"])[j], cert["system"]
    is_whole, rank = cert["agent"] and cert["agent"]["beta"] is None, p.degree()
    words = (_INDIRECT if cert["moments"] else _DIRECT) | {"rank": rank, "nodes": cert["nodes"]}
    words["model"] = "Integrators" if is_whole else "model"
    words |= {k: text.format(**words, size=size) for k, text in _STATUSES[cert["status"]].items()}
    prime, inverse = _hankel_inverse(moments, rank, scale, shift)
    yield _FIT.format(
        samples=_term(cert["samples"][j]),
        polynomial=_term(p.coeffs()),
        prime=prime,
        inverse=";".join(f"\n  [:: {'; '.join(map(str, row))}]" for row in inverse.tolist()),
    )
    test = f"test_samples {words['model']} {{}} polynomial {rank} {prime} inverse"
    if cert["moments"]:
        yield f"Definition listed_moments : seq Q := {_term(moments)}.\n"
        yield _LEMMA.format("fixed", "test_observation observed samples listed_moments fixing")
        if not system:
            yield _LEMMA.format("moments_pass", test.format("listed_moments"))
    yield _LEMMA.format("samples_pass", test.format(words["fitted"]))
    if not system:
        yield _SAMPLES.format(**words)
        return
    x0, c = list(product(system["runs"], system["outputs"]))[j]
    graph = f"{system['matrix'].replace('normalized', 'adjacency').title()} {cert['nodes']} edges"
    yield f"Definition observer : seq Q := {_term(c)}.\n"
    yield (_WHOLE if is_whole else _NETWORK).format(**words, graph=graph, start=_term(x0))
    if system["states"] == "all":
        yield _EVERY_STATE.format(**words, graph=graph)


def _fixing_rows(cert: Any) -> list[list[fmpq]]:
    """For each moment that the samples fix, the combination of them that it equals."""
    size, augmented = len(cert["samples"][0]), []
    for k, (row, d) in enumerate(islice(checker.rows(cert), size)):
        padded = [rational(x, "a row") / d for x in row] + [0] * (size - len(row))
        augmented.append(padded + [int(i == k) for i in range(size)])
    reduced = fmpq_mat(augmented).rref()[0].tolist()
    return [row[size:] for row in reduced[: checker.fixed_moments(cert)]]


def _hankel_inverse(values: list[Fraction], rank: int, *law: Fraction) -> tuple[int, nmod_mat]:
    """The least prime modulo which the Hankel matrix of M's moments has an inverse, and that.

    There is one, since the checker has shown that the determinant is not 0.
    """
    a, b, *y = numbers = rational_vector([*law, *values], "the moments")
    moments, y = [], y[: 2 * rank]
    while y:  # the outputs of aM + bI from x₀ give those from Mx₀
        moments.append(y[0])
        y = [(later - b * earlier) / a for earlier, later in pairwise(y)]
    entries = [moments[i + j] for i in range(rank) for j in range(rank)]
    primes = (k for k in count(2) if fmpz(k).is_prime() and all(x.q % k for x in (1 / a, *numbers)))
    hankels = (nmod_mat(rank, rank, entries, prime) for prime in primes)
    hankel = next(each for each in hankels if each.rank() == rank)
    return hankel.modulus(), hankel.inv()


def _polynomial(coefficients: Sequence[Fraction]) -> fmpq_poly:
    return monic(fmpq_poly(rational_vector(coefficients, "a polynomial")))


def _term(x: Any) -> str:
    """A number, a list or a table in Coq's notation, with a line for each item or row."""
    if not isinstance(x, list):
        return f"({_inline(x)})%Q"
    return "[::" + ";".join(f"\n  {_inline(item)}" for item in x) + "]%Q"


def _inline(x: Any) -> str:
    """FLINT writes the digits, since str(int) stops at 4,300."""
    if isinstance(x, list):
        return f"[:: {'; '.join(map(_inline, x))}]"
    return str(rational(x, "a number")).replace("/", " # ")
