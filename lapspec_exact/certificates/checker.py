"""Checks a lapspec certificate in exact arithmetic, with nothing but Python's standard library.

    python checker.py CERTIFICATE      exit 0: true, 1: false, 2: malformed

A network has an n by n matrix M, and is driven by B = scale*M + shift*I. Each node is an agent
(A, G, beta, gamma) of dimension d, whose state moves by x_i <- A x_i + sum_j B_ij G x_j and starts
at x0_i*beta. A sample is sum_i c_i gamma'x_i. In continuous time the derivatives at t = 0 obey the
same law. A channel is one choice of c and x0, and its moments are m_s = c'B^s x0. A polynomial P
*fits* them if sum_j P_j m_(s+j) = 0 for every s in range. The proof rests on five facts.

1. Sample k is sum_s N_ks m_s, where sum_s N_ks z^s = gamma'(A + zG)^k beta. So if combinations of
   these polynomials have each degree below K, the samples fix the first K moments.
2. Let P of degree r fit at least 2r moments, and let Q be the polynomial part of P(z) times
   sum_k m_k z^(-k-1). If P and Q are coprime, the r by r Hankel matrix is invertible (Kronecker),
   so nothing shorter fits, and nothing else of degree r.
3. With at most n nodes, what fits n + r moments fits for ever: the residuals obey a recurrence of
   order n (Cayley-Hamilton) and start with n zeros.
4. As f'/f is the sum of 1/(z - root), the disc of radius deg f * |f(z)/f'(z)| about any z holds a
   root. So deg f disjoint discs hold one each, and about a real centre that root is real.
5. If c'p(M) = 0, then p fits the sequence c'M^k x0 for ever, whatever x0 is.

Agents that start anywhere have no beta. The argument is then applied to the whole system, whose
matrix has size nd and whose moments are the samples. It is also applied to B = exp(-tau*M), for
samples in continuous time.

The proof comes first, then its arithmetic, which is written out so that a referee need trust no
library. The rest only reads the file and words the verdict. Polynomials are lists of ascending
coefficients. Denominators are cleared before any long computation, for speed.
"""

import hashlib
import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, count, product, zip_longest
from math import gcd, lcm
from operator import itemgetter, mul
from pathlib import Path
from typing import Any

Number = Any  # an int, a Fraction or an Algebraic
Polynomial = list[Number]
Entries = list[tuple[int, int, Number]]  # a matrix as (row, column, value); repeats add up

PLAIN: Any = {"A": [[0]], "coupling": [[1]], "beta": [1], "gamma": [1]}  # a node that is no agent


class Refuted(Exception):
    """A certificate that does not prove what it claims."""


class TooWide(Refuted):
    """A certificate that gives too few digits of the root that its numbers are written in."""


def require(holds: object, field: str, complaint: str) -> None:
    if not holds:
        raise Refuted(f"{field}: {complaint}")


def prove(cert: Any, prime: int) -> int:
    """Check every claim of the certificate, and return how many moments its samples fix."""
    p, factors, (scale, shift, n) = cert["polynomial"], cert["factors"], unknown(cert)
    require(sign(cert["scale"]), "scale", "it must not be 0")
    roots(p, factors)
    require(cert["kind"] != "continuous" or sign(p[0]), "polynomial", "0 is not exp(-lambda*tau)")
    require(n is None or len(p) <= n + 1, "nodes", f"too few for the order {len(p) - 1}")
    fixed = fixed_moments(cert) if cert["moments"] else len(cert["samples"][0])
    proved = n is not None
    for j, moments in enumerate(cert["moments"] or cert["samples"]):
        own = expanded(factors, itemgetter(j))
        r = len(own) - 1
        require(fixed >= max(2 * r, 1), "samples", f"{fixed} moments are too few for the order {r}")
        recurrence(own, scale, shift, moments, prime)
        proved = proved and fixed >= n + r  # fact 3
    status = "proved" if proved else "consistent"
    require(cert["status"] == status, "status", f"by the n + r rule it is {status}")
    if cert["system"]:
        network(cert, cert["system"], cert["agent"] or PLAIN)
        if cert["system"]["eigenvalues"]:
            prove(without_agents(cert), prime)
    return fixed


def without_agents(cert: Any) -> Any:
    """Poles are not eigenvalues of M. So that claim is a second certificate, for the same graph."""
    shown = cert["system"]["eigenvalues"]
    system = cert["system"] | {"runs": shown["runs"], "eigenvalues": None}
    return cert | shown | {"agent": None, "moments": None, "status": "proved", "system": system}


def unknown(cert: Any) -> tuple[Number, Number, Any]:
    """The scale, the shift and the size of the matrix whose eigenvalues the roots are."""
    agent, n = cert["agent"] or PLAIN, cert["nodes"]
    if agent["beta"] is None:
        return 1, 0, n and n * len(agent["A"])
    return cert["scale"], cert["shift"], n


def run(B: Entries, n: int, agent: Any, x0: list[Number]) -> Iterator[tuple[list[Number], int]]:
    """At each step, the outputs gamma'x_i of the n agents, and a denominator for them all."""
    d, identity = len(agent["A"]), [(i, i, 1) for i in range(n)]
    whole = [
        (i * d + s, j * d + t, w * inner[s][t])
        for outer, inner in ((identity, agent["A"]), (B, agent["coupling"]))
        for (i, j, w), s, t in product(outer, range(d), range(d))
        if inner[s][t]
    ]
    values, growth = cleared([w for _, _, w in whole])
    x, dx = cleared([a * b for a in x0 for b in agent["beta"] or [1]])
    gamma, dg = cleared(agent["gamma"])
    for k in count():
        yield [dot(gamma, x[i : i + d]) for i in range(0, n * d, d)], dg * dx * growth**k
        x, before = [0] * len(x), x
        for (i, j, _), value in zip(whole, values, strict=True):
            x[i] += value * before[j]


def rows(cert: Any) -> Iterator[tuple[Polynomial, int]]:
    """For each sample, the N_ks of fact 1 and a denominator for them."""
    if cert["gains"]:  # in continuous time, sample k is gains[k] * m_k
        return (([0] * k + [gain], 1) for k, gain in enumerate(cert["gains"]))
    n = len(cert["samples"][0])  # on a directed path, B multiplies a polynomial by z
    return run([(s + 1, s, 1) for s in range(n - 1)], n, cert["agent"], [1] + [0] * (n - 1))


def fixed_moments(cert: Any) -> int:
    """Check that the listed moments give the samples, and count those that they fix (fact 1)."""
    moments, fixed = list(map(cleared, cert["moments"])), 0
    pivots: dict[int, tuple[Polynomial, Number]] = {}  # by length: a row, and 1 over its last entry
    for k, (row, d) in zip(range(len(cert["samples"][0])), rows(cert), strict=False):
        row = trimmed(row)
        for y, (m, e) in zip(cert["samples"], moments, strict=True):
            gives = len(row) <= len(m) and dot(row, m) == y[k] * d * e
            require(gives, "moments", f"they do not give sample {k}")
        while len(row) > fixed and len(row) in pivots:
            pivot, reciprocal = pivots[len(row)]
            row = combination([1, -row[-1] * reciprocal], [row, pivot])
        if len(row) > fixed:
            pivots[len(row)] = row, inverse(row[-1])
        while fixed + 1 in pivots:
            fixed += 1
    return fixed


def recurrence(p: Polynomial, a: Number, b: Number, moments: list[Number], prime: int) -> None:
    """P(z) = p((z - b)/a) fits the moments, and is the shortest that does (fact 2)."""
    r, (m, _), ((a, *line), _) = len(p) - 1, cleared(moments), cleared([a, -b, 1])
    P, power = list[Number](), 1
    for coefficient in reversed(p):
        P, power = combination([1, power], [times(P, line), [coefficient]]), power * a
    for s in range(len(m) - r):
        fits = dot(P, m[s : s + r + 1]) == 0
        require(fits, "polynomial", f"its recurrence fails at moment {s + r}")
    P, m = modulo(P, prime), modulo(m[:r], prime)
    Q = [dot(P[i + 1 :], m) for i in range(r)]
    require(len(P) > r and coprime(P, Q, prime), "polynomial", "its recurrence is not the shortest")


def network(cert: Any, system: Any, agent: Any) -> None:
    """The system gives the samples, and if it claims every state, c'p(M) = 0 (fact 5)."""
    n, p = cert["nodes"], cert["polynomial"]
    M = matrix(system, n)
    B = [(i, j, cert["scale"] * w) for i, j, w in M] + [(i, i, cert["shift"]) for i in range(n)]
    channels = product(system["runs"], map(cleared, system["outputs"]))
    for y, (x0, (c, e)) in zip(cert["samples"], channels, strict=True):
        for k, (sample, (x, d)) in enumerate(zip(y, run(B, n, agent, x0), strict=False)):
            require(dot(c, x) == sample * d * e, "system", f"it does not give sample {k}")
    for c in system["outputs"] if system["states"] == "all" else []:
        powers = list(zip(p, run([(j, i, w) for i, j, w in M], n, PLAIN, c), strict=False))
        weights, _ = cleared([a * inverse(d) for a, (_, d) in powers])
        require(not combination(weights, [v for _, (v, _) in powers]), "system", "c'p(M) is not 0")


def matrix(system: Any, n: int) -> Entries:
    """The M that the edges give. With their weights W and its row sums D, it is W, D - W, D^-1 W,
    or D^-1/2 (D - W) D^-1/2. The certificate supplies the square roots, as `scales`.
    """
    W, D = [(edge["from"], edge["to"], edge["weight"]) for edge in system["edges"]], [0] * n
    for i, _, weight in W:
        D[i] += weight
    if system["matrix"] == "laplacian":
        return [(i, j, -w) for i, j, w in W] + [(i, i, d) for i, d in enumerate(D)]
    if system["matrix"] == "walk":
        require(all(D), "system.edges", "a node of degree 0 has no walk matrix")
        reciprocals = list(map(inverse, D))
        return [(i, j, w * reciprocals[i]) for i, j, w in W]
    if system["matrix"] == "normalized":
        M = [(i, i, 1) for i, d in enumerate(D) if d]
        for (i, j, w), s in zip(W, system["scales"], strict=True):
            is_root = s * s * D[i] * D[j] == 1 and sign(s) == sign(D[i]) == 1
            require(is_root, "system.scales", "each must be 1/sqrt(d_i d_j), for positive degrees")
            M.append((i, j, -w * s))
        return M
    return W


def roots(p: Polynomial, factors: list[Any]) -> None:
    """The roots of the factors lie one in each disc (fact 4). So the factors are coprime, and p,
    which has each to its highest order, is the least common multiple of the channels' polynomials.
    """
    discs = []
    for i, factor in enumerate(factors):
        f, _ = cleared(factor["polynomial"])
        n, slope = len(f) - 1, [k * x for k, x in enumerate(f)][1:]
        proper = n > 0 and max(factor["orders"]) > 0 and factor["polynomial"][n] == 1
        require(proper, f"factors[{i}]", "it must be monic, of positive degree and order")
        require(len(factor["roots"]) == n, f"factors[{i}].roots", f"there must be {n}")
        for j, root in enumerate(factor["roots"]):
            field = f"factors[{i}].roots[{j}]"
            disc = [root["re"], root["im"], root["radius"]]
            (x, y, radius), d = cleared(disc)
            squares = [squared_modulus(g, x, y, d) for g in (slope, f)]
            near = radius >= 0 and sign(dot([radius * radius, -n * n], squares)) >= 0
            require(near, field, "no root is shown to be within the radius")
            require(y == 0 or abs(y) > radius, field, "it is not shown whether it is real")
            discs.append(disc)
    require(disjoint(discs), "factors", "the discs of two roots overlap")
    degree = sum(len(factor["roots"]) * max(factor["orders"]) for factor in factors)
    require(degree == len(p) - 1, "factors", "their degrees do not add up")
    multiple = expanded(factors, max)
    require(multiple == times(multiple[-1:], p), "factors", "their product is not the polynomial")


def expanded(factors: list[Any], choose: Callable[[list[int]], int]) -> Polynomial:
    """A multiple of the product of the factors, each to the order that `choose` picks."""
    p = [1]
    for factor in factors:
        for _ in range(choose(factor["orders"])):
            p = times(p, cleared(factor["polynomial"])[0])
    return p


def disjoint(discs: list[list[Fraction]]) -> bool:
    """Whether no two of the discs [re, im, radius] meet."""
    flat, _ = cleared([number for disc in discs for number in disc])
    pairs = combinations(zip(flat[::3], flat[1::3], flat[2::3], strict=True), 2)
    return all((x - u) ** 2 + (y - v) ** 2 > (r + s) ** 2 for (x, y, r), (u, v, s) in pairs)


def coprime(f: Polynomial, g: Polynomial, prime: int) -> bool:
    """True proves that f and g have no common root; False proves nothing.

    Euclid's algorithm reaches a unit modulo the prime. The leading coefficient of f is a unit too,
    so a common root would also be one modulo the prime. Nothing rests on its being prime.
    """
    leading = f[-1]
    while g := modulo(g, prime):
        f, g = g, remainder(f, g)
    return len(f) == 1 and is_unit(leading * f[0], prime)


# Arithmetic.


def dot(u: Iterable[Number], v: Iterable[Number]) -> Number:
    return sum(map(mul, u, v))


def trimmed(f: Polynomial) -> Polynomial:
    while f and not f[-1]:
        f.pop()
    return f


def combination(weights: list[Number], polynomials: list[Polynomial]) -> Polynomial:
    return trimmed([dot(weights, column) for column in zip_longest(*polynomials, fillvalue=0)])


def times(f: Polynomial, g: Polynomial) -> Polynomial:
    result = [0] * (len(f) + len(g) - 1)
    for (i, a), (j, b) in product(enumerate(f), enumerate(g)):
        result[i + j] += a * b
    return result


def remainder(f: Polynomial, g: Polynomial) -> Polynomial:
    """That of f on division by g, times a power of the leading coefficient of g."""
    while len(f) >= len(g):
        f = combination([g[-1], -f[-1]], [f, [0] * (len(f) - len(g)) + g])
    return f


def value_at(f: Polynomial, x: Fraction) -> Number:
    return sum(a * x**k for k, a in enumerate(f))


def squared_modulus(f: Polynomial, x: int, y: int, d: int) -> Number:
    """|f((x + iy)/d)|^2 * d^(2 deg f), by Horner's rule."""
    u, v, scale = 0, 0, 1
    for coefficient in reversed(f):
        u, v, scale = u * x + v * -y + coefficient * scale, u * y + v * x, scale * d
    return u * u + v * v


@dataclass
class Field:
    """A real root alpha of a monic integer polynomial, between low and high.

    The polynomial need not be irreducible: an identity modulo it holds at each of its roots, and
    nothing is taken to be non-zero until `sign`, `inverse` or `is_unit` has shown that it is.
    """

    polynomial: Polynomial
    low: Fraction
    high: Fraction

    def number(self, f: Polynomial) -> Number:
        """f(alpha). A constant is a plain int or Fraction."""
        f = trimmed(remainder(f, self.polynomial))
        return Algebraic(f, self) if len(f) > 1 else sum(f)


@dataclass
class Algebraic:
    """A polynomial in alpha, of lower degree than the field's, that is not constant."""

    terms: Polynomial
    field: Field

    def __add__(self, other: Number) -> Number:
        return self.field.number(combination([1, 1], [self.terms, terms(other)]))

    def __mul__(self, other: Number) -> Number:
        return self.field.number(times(self.terms, terms(other)))

    def __neg__(self) -> Number:
        return self * -1

    __radd__, __rmul__ = __add__, __mul__


def terms(x: Number) -> Polynomial:
    return x.terms if isinstance(x, Algebraic) else [x]


def termwise(change: Callable[[Any], int], values: list[Number]) -> list[Number]:
    return [
        x.field.number(list(map(change, x.terms))) if isinstance(x, Algebraic) else change(x)
        for x in values
    ]


def cleared(values: list[Number]) -> tuple[list[Number], int]:
    """The d * value, whose terms are integers, and the least such d."""
    d = lcm(*{term.denominator for x in values for term in terms(x)})
    return termwise(lambda term: term.numerator * (d // term.denominator), values), d


def modulo(f: Polynomial, prime: int) -> Polynomial:
    return trimmed(termwise(lambda term: term % prime, f))


def is_unit(x: Number, prime: int) -> bool:
    if isinstance(x, Algebraic):
        return coprime(x.field.polynomial, x.terms, prime)
    return gcd(x, prime) == 1


def sign(x: Number) -> int:
    """For an Algebraic, the sign at low, if no move as far as high can change it."""
    if isinstance(x, Algebraic):
        sizes, low, high = list(map(abs, x.terms)), x.field.low, x.field.high
        change = value_at(sizes, abs(low) + high - low) - value_at(sizes, abs(low))
        x = value_at(x.terms, low)
        if abs(x) <= change:
            raise TooWide("field: the interval is too wide to decide a sign")
    return int(x > 0) - int(x < 0)


def inverse(x: Number) -> Number:
    """For an Algebraic, Euclid's algorithm, in which always f(alpha) = ux and g(alpha) = vx."""
    if not isinstance(x, Algebraic):
        return Fraction(1, x)
    f, u, g, v = x.field.polynomial, 0, x.terms, 1
    while len(g) > 1:
        quotient = [0] * (len(f) - len(g)) + [Fraction(-f[-1], g[-1])]
        f, u = combination([1, 1], [f, times(quotient, g)]), u + x.field.number(quotient) * v
        if len(f) < len(g):
            f, u, g, v = g, v, f, u
    require(g, "field", "its polynomial has a factor in common with a divisor")
    return v * inverse(g[0])


# The proof and its arithmetic end here.

FORMAT = "lapspec-certificate"
NUMBER = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*|(\.[0-9]+)?(e[-+]?[0-9]{1,3})?)")

# A dict is an object with just these keys, [x] is a list of x, a set is a choice of words, and a
# key that ends in ? may be null. A Fraction is written as a string, and an int is not negative.
# An Algebraic is a Fraction, or the list of its terms.
VECTOR, TABLE = [Algebraic], [[Algebraic]]
FIELD = {"polynomial": [Fraction], "low": Fraction, "high": Fraction}
DISCS = [{"re": Fraction, "im": Fraction, "radius": Fraction}]
EDGES = [{"from": int, "to": int, "weight": Algebraic}]
FACTORS = [{"polynomial": VECTOR, "orders": [int], "roots": DISCS}]
MATRICES = {"walk", "laplacian", "adjacency"}
SHARED = {
    "format": {FORMAT},
    "version": int,
    "kind": {"discrete", "derivatives", "continuous"},
    "gains?": VECTOR,
    "nodes?": int,
    "status": {"proved", "consistent"},
    "polynomial": VECTOR,
}
VERSION_1 = SHARED | {
    "step?": Fraction,
    "agent?": {"A": TABLE, "beta": VECTOR, "gamma": VECTOR},
    "factors": [{"polynomial": VECTOR, "order": int, "roots": DISCS}],
    "system?": {"matrix": MATRICES, "edges": EDGES, "c": VECTOR, "x0": VECTOR},
    "samples": VECTOR,
    "moments?": VECTOR,
}
VERSION_2 = SHARED | {
    "field?": FIELD,
    "scale": Algebraic,
    "shift": Algebraic,
    "agent?": {"A": TABLE, "coupling": TABLE, "beta?": VECTOR, "gamma": VECTOR},
    "factors": FACTORS,
    "system?": {
        "matrix": MATRICES | {"normalized"},
        "edges": EDGES,
        "scales?": VECTOR,
        "outputs": TABLE,
        "runs": TABLE,
        "states": {"listed", "all"},
        "eigenvalues?": {"polynomial": VECTOR, "factors": FACTORS, "runs": TABLE, "samples": TABLE},
    },
    "samples": TABLE,
    "moments?": TABLE,
}


class Malformed(Exception):
    """Not a certificate."""


def expect(holds: object, field: str, complaint: str) -> None:
    if not holds:
        raise Malformed(f"{field} {complaint}")


def parse(value: Any, shape: Any, place: str, field: Field | None = None) -> Any:
    if isinstance(shape, dict):
        expect(isinstance(value, dict), place, "must be an object")
        prefix = f"{place}." if place else ""
        shapes = {key.rstrip("?"): inner for key, inner in shape.items()}
        for name in sorted(shapes.keys() ^ value.keys()):
            expect(name in shapes, prefix + ascii(name)[:40], "is not a known field")
            expect(name in value, prefix + name, "is missing")
        given = [name for name in shapes if name in shape or value[name] is not None]
        return value | {key: parse(value[key], shapes[key], prefix + key, field) for key in given}
    if isinstance(shape, list):
        expect(isinstance(value, list), place, "must be a list")
        return [parse(item, shape[0], f"{place}[{i}]", field) for i, item in enumerate(value)]
    if isinstance(shape, set):
        expect(value in list(shape), place, f"must be {' or '.join(sorted(shape))}")
        return value
    if shape is int:
        expect(type(value) is int and value >= 0, place, "must be a whole number below 10^18")
        return value
    if shape is Algebraic and field and isinstance(value, list):
        expect(1 < len(value) < len(field.polynomial), place, "has too few or too many terms")
        return field.number(parse(value, [Fraction], place))
    is_number = isinstance(value, str) and NUMBER.fullmatch(value)
    expect(is_number, place, 'must be a number in a string, such as "-3/4" or "0.25"')
    top, _, bottom = value.partition("/")
    return Fraction(Decimal(top)) / int(Decimal(bottom or 1))  # int() alone stops at 4,300 digits


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, occurrences in Counter(key for key, _ in pairs).items():
        expect(occurrences == 1, ascii(key)[:40], "occurs twice in one object")
    return dict(pairs)


def load(data: bytes) -> Any:
    """The JSON data, in the form of version 2."""
    try:
        raw = json.loads(
            data.decode("utf-8-sig"),
            object_pairs_hook=without_repeats,
            parse_int=lambda digits: int(digits) if len(digits) <= 18 else -1,  # parse refuses -1
        )
    except (ValueError, RecursionError) as error:
        raise Malformed(f"the certificate is not JSON: {error}") from None
    expect(isinstance(raw, dict) and raw.get("format") == FORMAT, "format", f"must be {FORMAT}")
    expect(raw.get("version") in (1, 2), "version", "must be 1 or 2 for this checker")
    return upgraded(raw) if raw["version"] == 1 else raw


def upgraded(old: Any) -> Any:
    """Version 1 has one channel, rational numbers, and the identity for G."""
    size = parse(old, VERSION_1, "")["step"]
    step, agent, system = old.pop("step"), old["agent"], old["system"]
    scale, shift = "-1" if old["kind"] == "derivatives" else "1", "0"
    if step:
        expect(size > 0 and old["kind"] == "discrete", "step", "must be > 0, if discrete")
        scale, shift = f"-{step}", "1"
    if agent:
        indices = range(len(agent["A"]))
        expect(all(len(row) == len(indices) for row in agent["A"]), "agent.A", "must be square")
        agent["coupling"] = [["1" if i == j else "0" for j in indices] for i in indices]
    if system:
        system.update(outputs=[system.pop("c")], runs=[system.pop("x0")])
        system.update(scales=None, states="listed", eigenvalues=None)
    for factor in old["factors"]:
        factor["orders"] = [factor.pop("order")]
    channel = {key: [old[key]] for key in ("samples", "moments") if old[key] is not None}
    return old | channel | {"field": None, "scale": scale, "shift": shift}


def read(raw: Any) -> Any:
    """The certificate with its numbers, if all its parts have the sizes that they should."""
    field = None
    if raw.get("field") is not None:
        field = Field(**parse(raw["field"], FIELD, "field"))
        field.polynomial, d = cleared(field.polynomial)
        expect(field.polynomial[-1:] == [d] == [1], "field", "needs a monic integer polynomial")
    cert = parse(raw, VERSION_2, "", field) | {"field": field}
    check_shapes(cert)
    return cert


def check_shapes(cert: Any) -> None:
    agent, system, gains, y = cert["agent"], cert["system"], cert["gains"], cert["samples"]
    for key in ("agent", "system") if cert["kind"] == "continuous" else ("gains",):
        expect(cert[key] is None, key, f"must be null when kind is {cert['kind']}")
    is_plain = (cert["scale"], cert["shift"]) == (1, 0)
    expect(is_plain or cert["kind"] != "continuous", "scale", "and shift must be 1 and 0 for modes")
    expect(y and y[0], "samples", "must not be empty")
    same_size(y if gains is None else [*y, gains], "samples", "and gains must be equally long")
    anywhere = agent and agent["beta"] is None
    direct = anywhere if agent else gains is None
    expect((cert["moments"] is None) == direct, "moments", "must come just with beta or gains")
    lists = [y, y if direct else cert["moments"], *(f["orders"] for f in cert["factors"])]
    same_size(lists, "moments", "and orders must have an entry for each channel")
    expect(cert["nodes"] != 0, "nodes", "must not be 0")
    if agent:
        A, G, beta = agent["A"], agent["coupling"], agent["gamma" if anywhere else "beta"]
        same_size([A, *A, G, *G, beta, agent["gamma"]], "agent", "must have parts of one size")
        expect(A, "agent.A", "must not be empty")
    if system:
        n, outputs, runs, edges = cert["nodes"], system["outputs"], system["runs"], system["edges"]
        expect(len(outputs) * len(runs) == len(y), "system", "must give each channel")
        require(all(len(c) == n for c in outputs), "nodes", "c must have an entry for each")
        states = n * len(agent["A"]) if anywhere else n
        expect(all(len(x0) == states for x0 in runs), "system", f"needs {states} numbers in x0")
        expect(system["states"] == "listed" or not anywhere, "system.states", "must be listed")
        scales, needed = system["scales"], system["matrix"] == "normalized"
        fitting = scales is not None and len(scales) == len(edges) if needed else scales is None
        expect(fitting, "system.scales", "must have one for each edge, just if it is normalized")
        for i, edge in enumerate(edges):
            expect(max(edge["from"], edge["to"]) < n, f"system.edges[{i}]", "names no node")
        if system["eigenvalues"]:
            check_shapes(without_agents(cert))


def same_size(lists: list[list[Any]], field: str, complaint: str) -> None:
    expect(len(set(map(len, lists))) == 1, field, complaint)


def check(data: bytes, before: Callable[[Any], object] = len) -> list[tuple[str, str]]:
    """What the certificate establishes, as labelled lines. `before` may refuse to begin."""
    raw = load(data)
    cert = read(raw)
    before(cert)
    if field := cert["field"]:
        ends = value_at(field.polynomial, field.low) * value_at(field.polynomial, field.high)
        require(field.low < field.high and ends < 0, "field", "no root is shown in the interval")
    # Any prime is sound. One drawn from the file's hash is unlucky about once in 2^100 files.
    start = int(hashlib.sha256(data).hexdigest()[:32], 16) + 2**128
    fixed = prove(cert, next(n for n in count(start) if pow(2, n - 1, n) == 1))
    return list(findings(raw, fixed))


def findings(cert: Any, fixed: int) -> Iterator[tuple[str, str]]:
    """What a certificate that has passed every step says, and where it stops."""
    n, system, kind, agent = cert["nodes"], cert["system"], cert["kind"], cert["agent"]
    channels, proved = range(len(cert["samples"])), cert["status"] == "proved"
    ranks = [sum(len(f["roots"]) * f["orders"][j] for f in cert["factors"]) for j in channels]
    each, at_most = (" in each channel", " or less") if len(ranks) > 1 else ("", "")
    r = max(ranks)
    given = f"the {len(cert['samples'][0])} {'derivatives' if kind == 'derivatives' else 'samples'}"
    model = "discrete time" if kind == "discrete" else "continuous time"
    if (cert["scale"], cert["shift"]) != ("-1" if kind == "derivatives" else "1", "0"):
        model += f" driven by {cert['scale']}*M + {cert['shift']}*I"
    if agent:
        model += " with the certificate's agent"
    roots = "modes z = exp(-lambda*tau)" if kind == "continuous" else "eigenvalues of M"
    rule, unshown = f"n + r = {n} + {r}", "weights, hidden eigenvalues, multiplicities in M"
    if agent and agent["beta"] is None:
        roots, rule = "poles of the whole system", f"nd + r = {n}*{len(agent['A'])} + {r}"
        unshown = f"which eigenvalues follow from the poles alone, {unshown}"
    if field := cert["field"]:
        alpha = f"a root of {field['polynomial']} between {field['low']} and {field['high']}"
        yield "established", f"there is {alpha}; a list of terms is a polynomial in that root"
    if system:
        network = f"{n} nodes, {system['matrix']} matrix, {model}"
        yield "established", f"{given}{each} come from the system held: {network}"
    if cert["moments"]:
        yield "established", f"{given} fix the first {fixed} of the certificate's moments{each}"
    yield "established", f"a recurrence of order {r}{at_most} fits all {fixed} moments{each}"
    yield "established", "no shorter recurrence fits them, and no other of that order"
    if each:
        yield "established", "the polynomial is the least common multiple of those recurrences"
    if proved:
        so = "so" if system else "so, on what is assumed below,"
        yield "established", f"{fixed} >= {rule}, {so} the recurrence holds for ever"
        yield "established", f"{so} the visible {roots} are exactly the polynomial's roots"
    if system and system["states"] == "all":
        yield "established", "c'p(M) = 0 for each output, so no initial state shows any other root"
    yield "established", "each distinct root has one line below, with its order" if r else "no root"
    yield from listed(cert["factors"], "{} root")
    if system and system["eigenvalues"]:
        yield "established", "these are eigenvalues of M, which its outputs show from other states"
        yield from listed(system["eigenvalues"]["factors"], "eigenvalue")
    if not system:
        bound = f", from at most {n} nodes" if proved else ""
        yield "assumed", f"{given} are exact, and are outputs in {model}{bound}"
    if cert["gains"]:
        yield "assumed", "the gains are the outputs of one agent alone at the same instants"
    if not proved:
        claim = f"that the roots are the visible {roots}"
        yield "not shown", f"{claim}: a longer recurrence may be true"
    if not system and fixed == 2 * r:
        yield "not shown", "any test of the samples: none is spare, and almost any 2r numbers fit"
    if kind == "continuous":
        yield "not shown", "lambda itself: -log(z)/tau gives it only if |Im lambda|*tau < pi"
    if kind == "derivatives":
        yield "not shown", "anything about samples y(k*tau): only derivatives at t = 0 are used"
    yield "not shown", f"{unshown}, or irreducible factors"


def listed(factors: list[Any], label: str) -> Iterator[tuple[str, str]]:
    for factor in factors:
        orders = ", ".join(map(str, factor["orders"])) + " by channel" * (len(factor["orders"]) > 1)
        for root in factor["roots"]:
            kind, centre = "real", root["re"]
            if parse(root["im"], Fraction, "") != 0:
                kind, centre = "complex", f"{centre} + {root['im']}i".replace("+ -", "- ")
            yield label.format(kind), f"{centre} +/- {root['radius']}, order {orders}"


def text(lines: list[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<13} {line}" for label, line in lines)


if __name__ == "__main__":
    try:
        expect(len(sys.argv) == 2, "usage:", "python checker.py CERTIFICATE")
        print(text(check(Path(sys.argv[1]).read_bytes())))
    except (Malformed, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except Refuted as error:
        print(text([("REJECTED", str(error))]))
        sys.exit(1)
