"""Each guard of the checker, against a certificate worked out on paper that it alone refuses."""

import json
import random
import re
from fractions import Fraction

import pytest
import sympy
from flint import fmpz_poly, nmod_poly

from lapspec_exact.certificates import checker


def texts(*numbers):
    return list(map(str, numbers))


def factor(polynomial, *discs, order=1):
    roots = [dict(zip(("re", "im", "radius"), texts(*disc), strict=True)) for disc in discs]
    return {"polynomial": texts(*polynomial), "order": order, "roots": roots}


def linear(root, order=1):
    return factor([-Fraction(root), 1], (root, 0, 0), order=order)


def certificate(samples, polynomial, *factors, **fields):
    return {
        "format": "lapspec-certificate",
        "version": 1,
        "kind": "discrete",
        "status": "consistent",
        **dict.fromkeys(["step", "agent", "gains", "nodes", "system", "moments"]),
        "samples": texts(*samples),
        "polynomial": texts(*polynomial),
        "factors": list(factors),
        **fields,
    }


def system(matrix, *edges, c=(1, 0), x0=(1, 0)):
    listed = [{"from": i, "to": j, "weight": str(weight)} for i, j, weight in edges]
    return {"matrix": matrix, "edges": listed, "c": texts(*c), "x0": texts(*x0)}


def agent(A, beta, gamma):
    return {"A": [texts(*row) for row in A], "beta": texts(*beta), "gamma": texts(*gamma)}


def two_nodes(network, samples, a, b, **fields):
    """A network that shows the eigenvalues a and b."""
    fields |= {"system": network, "nodes": 2, "status": "proved"}
    return certificate(samples, [a * b, -a - b, 1], linear(a), linear(b), **fields)


def fibonacci(*discs):
    return certificate([0, 1, 1, 2], [-1, -1, 1], factor([-1, -1, 1], *discs))


def rotation(*discs):
    """The roots 3 ± 4i."""
    return certificate([1, 3, -7, -117], [25, -6, 1], factor([25, -6, 1], *discs))


def cubic(radius):
    """The roots -1, 0 and 1. At 5/4 the bound 3·|f/f′| is 135/236."""
    f = [0, -1, 0, 1]
    return certificate([3, 0, 2, 0, 2, 0], f, factor(f, (-1, 0, 0), (0, 0, 0), ("5/4", 0, radius)))


def doubling(samples, **fields):
    return certificate(samples, [-2, 1], linear(2), **fields)


POWERS = doubling([1, 2, 4, 8])
GOLDEN, CONJUGATE = ("1.618", 0, "0.001"), ("-0.618", 0, "0.001")
EDGE = [(0, 1, "3/2"), (1, 0, "3/2")]
# With x₀ = (1, 0) the moments are (1 + z^k)/2, or (0^k + z^k)/2 if there is no step.
LAPLACIAN = two_nodes(system("laplacian", *EDGE), [1, "3/2", "9/2", "27/2"], 0, 3)
STEPPED = two_nodes(system("laplacian", *EDGE), [1, "5/8", "17/32", "65/128"], 0, 3, step="1/4")
DERIVATIVES = LAPLACIAN | {"kind": "derivatives", "samples": texts(1, "-3/2", "9/2", "-27/2")}
WALK = two_nodes(system("walk", *EDGE, c=("1/2", 0), x0=(2, "1/3")), [1, "1/6", 1, "1/6"], -1, 1)
ADJACENCY = two_nodes(system("adjacency", (0, 1, 1), (1, 0, 4)), [1, 0, 4, 0], -2, 2)
# ν_j = 2^-j and m_k = 2^k/3 give y_k = (5/2)^k/3. With ν_j = j instead, y_k = k·3^(k-1)/3.
MOMENTS = texts("1/3", "2/3", "4/3")
AGENT = doubling(["1/3", "5/6", "25/12"], agent=agent([["1/2"]], [1], [1]), moments=MOMENTS)
DELAYED = doubling([0, "1/3", 2, 9], agent=agent([[1, 1], [0, 1]], [0, 1], [1, 0]), moments=MOMENTS)
GAINS = doubling([3, 10, 28], kind="continuous", gains=texts(3, 5, 7), moments=texts(1, 2, 4))
SILENT = certificate([0, 0], [1])


def second(old, **fields):
    """A certificate of version 1 in the form of version 2, with some fields replaced."""
    return checker.upgraded(json.loads(json.dumps(old))) | {"version": 2} | fields


def held(data, **fields):
    return data | {"system": data["system"] | fields}


def seen(root, *orders):
    return {key: linear(root)[key] for key in ("polynomial", "roots")} | {"orders": list(orders)}


def coupled(A, G, beta, gamma):
    return agent(A, beta or [], gamma) | {"coupling": [texts(*row) for row in G]}


def one_node(A, G, beta, gamma, count, nodes, status):
    """Agents on a single node with the eigenvalue 2."""
    B = sympy.Matrix(A) + 2 * sympy.Matrix(G)
    y = [(sympy.Matrix([gamma]) * B**k * sympy.Matrix(beta))[0] for k in range(count)]
    moments = [texts(*(2**k for k in range(count)))]
    fields = {"agent": coupled(A, G, beta, gamma), "moments": moments}
    return second(doubling(y, nodes=nodes, status=status), **fields)


def over(polynomial, low, high, data, /, **fields):
    field = {"polynomial": texts(*polynomial), "low": str(low), "high": str(high)}
    return data | {"field": field} | fields


def root_two(low, high, radius="0.1"):
    """The samples 1, α, 2, 2α of the one mode α = √2."""
    p, disc = [["0", "-1"], "1"], {"re": "1.4", "im": "0", "radius": radius}
    answer = {"polynomial": p, "factors": [{"polynomial": p, "orders": [1], "roots": [disc]}]}
    samples = [["1", ["0", "1"], "2", ["0", "2"]]]
    return over([-2, 0, 1], low, high, second(POWERS), samples=samples, **answer)


def loop(weight, *field):
    """The walk matrix of one node with a loop, which is 1 if the weight is not 0."""
    data = certificate([1, 1], [-1, 1], linear(1), nodes=1, status="proved")
    data = second(data | {"system": system("walk", c=[1], x0=[1])})
    return over(*field, held(data, edges=[{"from": 0, "to": 0, "weight": weight}]))


def normalized(weight, scale):
    """One edge with the eigenvalues 0 and 2, beside a node with none."""
    network = system("laplacian", (0, 1, weight), (1, 0, weight), c=(1, 0, 1), x0=(1, -1, 1))
    data = second(two_nodes(network, [2, 2, 4, 8, 16], 0, 2), nodes=3)
    return held(data, matrix="normalized", scales=texts(scale, scale))


def from_every_state(network, root):
    samples = [Fraction(root) ** k for k in range(3)]
    data = certificate(samples, [-root, 1], linear(root), system=network, nodes=2, status="proved")
    return held(second(data), states="all")


# The states (1, 1) and (1, -1) each show one eigenvalue, which three samples prove.
TWO_RUNS = held(second(LAPLACIAN), runs=[texts(1, 1), texts(1, -1)]) | {
    "samples": [texts(1, 0, 0), texts(1, 3, 9)],
    "factors": [seen(0, 1, 0), seen(3, 0, 1)],
}
UNEQUAL = TWO_RUNS | {"system": None, "factors": [seen(0, 1, 0), seen(3, 1, 1)], "nodes": 3}
UNEQUAL |= {"samples": [texts(2, 3, 9, 27), texts(1, 3, 9, 27)], "status": "consistent"}
# The rows of fact 1 are 1, 0, z, 0, z², and for CYCLIC they have the degrees 0, 1, 1, 3, 4, 4.
SPRING = [[0, 1], [0, 0]], [[0, 0], [1, 0]], [1, 0], [1, 0]
CYCLIC = [[1, 0, 0], [0, 1, -1], [-1, -1, 1]], [[0, 0, 2], [2, 0, 0], [0, 1, 0]], [-1, 2, 0]
CYCLIC += ([0, -1, 0],)
# The whole system has the poles λ and λ + 1, for λ = 0 and 2.
ANYWHERE = held(second(LAPLACIAN), runs=[texts(1, 3, 0, 2)]) | {
    "agent": coupled([[0, 0], [0, 1]], [[1, 0], [0, 1]], None, [1, 1]) | {"beta": None},
    "samples": [texts(4, 5, 9, 20, 51, 140, 399, 1160)],
    "polynomial": texts(0, -6, 11, -6, 1),
    "factors": [seen(pole, 1) for pole in range(4)],
}
ANYWHERE = held(ANYWHERE, edges=system("laplacian", (0, 1, 1), (1, 0, 1))["edges"])
# Its edge has the eigenvalue 2, which the state (1, -1) shows.
TWO = {"polynomial": texts(-2, 1), "factors": [seen(2, 1)], "runs": [texts(1, -1)]}
TWO["samples"] = [texts(1, 2, 4)]
THREE = {"polynomial": texts(-3, 1), "factors": [seen(3, 1)], "samples": [texts(1, 3, 9)]}
ROOT_TWO = root_two("1.4142", "1.4143")
# α = 1, so α - 1 is zero though it is not zero modulo α² - 1.
REDUCIBLE, NOTHING = ([-1, 0, 1], "0.9", "1.1"), ["-1", "1"]
CUBIC = [-2, 0, 0, 1], "1.25", "1.26"

HONEST = {
    "two runs": TWO_RUNS,
    "unequal ranks": UNEQUAL,
    "any law": second(doubling([1, 11]), scale="3", shift="5"),
    "every state": held(second(LAPLACIAN), states="all"),
    "a sink": from_every_state(system("adjacency", (0, 1, 1), c=(0, 1), x0=(0, 1)), 0),
    "a difference": from_every_state(system("laplacian", *EDGE, c=(1, -1)), 3),
    "normalized": normalized(4, "1/4"),
    "spring": one_node(*SPRING, 5, 2, "proved"),
    "spring, one short": one_node(*SPRING, 4, 2, "consistent"),
    "cyclic": one_node(*CYCLIC, 6, 4, "proved"),
    "cyclic, one node more": one_node(*CYCLIC, 6, 5, "consistent"),
    "cyclic, one short": one_node(*CYCLIC, 5, 2, "consistent"),
    "anywhere": held(ANYWHERE, eigenvalues=TWO),
    "anywhere, no bound": ANYWHERE | {"system": None, "nodes": None, "status": "consistent"},
    "anywhere, 3 nodes": ANYWHERE | {"system": None, "nodes": 3, "status": "consistent"},
    "root two": ROOT_TWO,
    "cubic weight": loop(["1", "-2", "3"], *CUBIC),
    "reducible": over(*REDUCIBLE, second(POWERS)),
    "one node": doubling([1, 2], nodes=1, status="proved"),
    "one moment short": doubling([1, 2, 4], nodes=3),
    "no moment short": doubling([1, 2, 4, 8], nodes=3, status="proved"),
    "laplacian": LAPLACIAN,
    "the other node": two_nodes(
        system("laplacian", *EDGE, c=(0, 1)), [0, "-3/2", "-9/2", "-27/2"], 0, 3
    ),
    "stepped": STEPPED,
    "derivatives": DERIVATIVES,
    "walk": WALK,
    "adjacency": ADJACENCY,
    "agent": AGENT,
    "delayed agent": DELAYED,
    "one moment": SILENT | {"agent": DELAYED["agent"], "moments": ["0"]},
    "gains": GAINS,
    "jordan": certificate([0, 1, 4, 12], [4, -4, 1], linear(2, 2)),
    "nilpotent": certificate([1, 0], [0, 1], linear(0)),
    "silent": SILENT,
    "a step of 3": certificate([1, -5], [-2, 1], linear(2), step="3"),
    "irrational": fibonacci(GOLDEN, CONJUGATE),
    # At 3 the bound 2·|f/f′| is 2. At 3 + 5i it is 9/5, and at 4 + 4i it is 2·√65/√68 = 1.955.
    "least real radius": fibonacci((3, 0, 2), CONJUGATE),
    "least complex radius": rotation((3, 5, "9/5"), (3, -4, 0)),
    "least radius of a cubic": cubic("135/236"),
    "lower root first": rotation((3, -4, 0), (3, 4, 0)),
    "off both axes": rotation((4, 4, "1.96"), (3, -4, 0)),
    "nearly touching": fibonacci((3, 0, 2), ("-0.6", 0, "1.59")),
    "nearly touching, upright": rotation((3, 5, "4.9"), (3, -4, "3.9")),
}

FALSE = [
    (TWO_RUNS | {"factors": [seen(0, 0, 1), seen(3, 1, 0)]}, "polynomial: its recurrence fails"),
    (TWO_RUNS | {"samples": [texts(1, 0, 0), texts(2, 6, 18)]}, "system: it does not give"),
    (UNEQUAL | {"factors": [seen(0, 1, 1), seen(3, 1, 1)]}, "polynomial: its recurrence is not"),
    (UNEQUAL | {"status": "proved"}, "status: by the n + r rule it is consistent"),
    (second(doubling([1, 0]), scale="0"), "scale: it must not be 0"),
    (from_every_state(system("adjacency", (0, 1, 1)), 0), "system: c'p(M) is not 0"),
    (from_every_state(system("laplacian", *EDGE, x0=(1, -1)), 3), "system: c'p(M) is not 0"),
    (normalized(4, "-1/4"), "system.scales: each must be"),
    (normalized(-4, "1/4"), "system.scales: each must be"),
    (normalized(-4, "-1/4"), "system.scales: each must be"),
    (normalized(4, "1/2"), "system.scales: each must be"),
    (HONEST["spring"] | {"samples": [texts(1, 1, 2, 0, 4)]}, "moments: they do not give sample 1"),
    (HONEST["spring"] | {"samples": [texts(1, 0, 2, 0, 0)], "moments": [texts(1, 2)]}, "moments"),
    (one_node(*SPRING, 2, 1, "consistent"), "samples: 1 moments are too few"),
    (ANYWHERE | {"samples": [ANYWHERE["samples"][0][:7]]}, "samples: 7 moments are too few"),
    (held(ANYWHERE, eigenvalues=TWO | THREE), "system: it does not give sample 1"),
    (held(ANYWHERE, eigenvalues=TWO | {"samples": [texts(1, 2)]}), "status: by the n + r rule"),
    (ANYWHERE | {"system": None, "nodes": 1}, "nodes: too few for the order 4"),
    (held(ANYWHERE, runs=[texts(3, 1, 2, 0)]), "system: it does not give sample 1"),
    (root_two("-1.4143", "-1.4142"), "factors[0].roots[0]: no root is shown"),
    (root_two("1.41421", "1.41422", "0.01"), "factors[0].roots[0]: no root is shown"),
    (root_two("1.40", "1.42", "0.01"), "field: the interval is too wide"),
    (root_two("1.42", "1.41"), "field: no root is shown"),
    (root_two("1.40", "1.41"), "field: no root is shown"),
    (over([-1, 0, 1], 1, 2, second(POWERS)), "field: no root is shown"),
    (over([-1, 0, 1], 0, 1, second(POWERS)), "field: no root is shown"),
    (loop(NOTHING, *REDUCIBLE), "field: its polynomial has a factor in common"),
    (over(*REDUCIBLE, second(POWERS), scale=NOTHING), "field: the interval is too wide"),
    (
        over(*REDUCIBLE, second(POWERS), samples=[[NOTHING, ["-2", "2"]]]),
        "polynomial: its recurrence is not the shortest",
    ),
    (POWERS | {"polynomial": texts("-2/3", "1/3")}, "factors: their product is not"),
    (HONEST["nilpotent"] | {"kind": "continuous"}, "polynomial: 0 is not exp"),
    (HONEST["irrational"] | {"nodes": 1, "status": "proved"}, "nodes: too few for the order 2"),
    (HONEST["one moment short"] | {"status": "proved"}, "status: by the n + r rule it is cons"),
    (POWERS | {"status": "proved"}, "status: by the n + r rule it is consistent"),
    (POWERS | {"nodes": 3}, "status: by the n + r rule it is proved"),
    (LAPLACIAN | {"nodes": 3, "status": "consistent"}, "nodes: c must have"),
    (LAPLACIAN | {"system": system("adjacency", *EDGE)}, "system: it does not give sample 1"),
    (WALK | {"system": system("walk", EDGE[0])}, "system.edges: a node of degree 0"),
    (GAINS | {"gains": texts(3, 0, 7)}, "moments: they do not give sample 1"),
    (GAINS | {"gains": texts(3, 5, 6)}, "moments: they do not give sample 2"),
    (GAINS | {"gains": texts(3, 0, 7), "samples": texts(3, 0, 28)}, "samples: 1 moments are too"),
    (AGENT | {"moments": [*MOMENTS, "3"]}, "polynomial: its recurrence fails at moment 3"),
    (AGENT | {"moments": [*MOMENTS, "8/3"], "nodes": 3, "status": "proved"}, "status: by the"),
    (SILENT | {"agent": agent([[1]], [0], [1]), "moments": []}, "samples: 0 moments are too few"),
    (AGENT | {"samples": texts("1/3", "5/6", 2)}, "moments: they do not give sample 2"),
    (DELAYED | {"samples": texts(1, "1/3", 2, 9)}, "moments: they do not give sample 0"),
    (LAPLACIAN | {"system": system("laplacian", *EDGE, c=[1])}, "nodes: c must have"),
    (doubling([1]), "samples: 1 moments are too few for the order 1"),
    (doubling([1, 2, 4, 9]), "polynomial: its recurrence fails at moment 3"),
    (doubling([3, 2, 4, 8]), "polynomial: its recurrence fails at moment 1"),
    (doubling([0, 0]), "polynomial: its recurrence is not the shortest"),
    (certificate([1, 2, 4, 8], [6, -5, 1], linear(2), linear(3)), "polynomial: its recurrence is"),
    (POWERS | {"factors": [linear(2, 2)]}, "factors: their degrees do not add up"),
    (POWERS | {"factors": [linear(2), linear(3, 0)]}, "factors[1]: it must be monic"),
    (POWERS | {"factors": [linear(2), factor([1])]}, "factors[1]: it must be monic"),
    (POWERS | {"factors": [factor(["-2/3", "1/3"], (2, 0, 0))]}, "factors[0]: it must be monic"),
    (POWERS | {"factors": [linear(3)]}, "factors: their product is not"),
    (fibonacci(GOLDEN), "factors[0].roots: there must be 2"),
    (fibonacci((3, 0, "1.99"), CONJUGATE), "factors[0].roots[0]: no root is shown"),
    (fibonacci(GOLDEN, ("-0.618", 0, "-0.001")), "factors[0].roots[1]: no root is shown"),
    (cubic("134/236"), "factors[0].roots[2]: no root is shown"),
    (rotation((3, 5, "1.79"), (3, -4, 0)), "factors[0].roots[0]: no root is shown"),
    (rotation((4, 4, "1.95"), (3, -4, 0)), "factors[0].roots[0]: no root is shown"),
    (rotation((3, 4, 4), (3, -4, 0)), "factors[0].roots[0]: it is not shown whether it is real"),
    (fibonacci(CONJUGATE, ("1.618", 1, 3)), "factors[0].roots[1]: it is not shown whether"),
    (fibonacci((3, 0, 2), ("-0.6", 0, "1.6")), "factors: the discs of two roots overlap"),
    (rotation((3, 4, 0), (3, 4, 0)), "factors: the discs of two roots overlap"),
    (rotation((3, 4, 1), (3, 6, 4)), "factors: the discs of two roots overlap"),
]

MALFORMED = [
    ([], "format must be"),
    (POWERS | {"format": "other", "version": 2}, "format must be"),
    (POWERS | {"version": 3}, "version must be 1 or 2"),
    (POWERS | {"version": 2}, "field is missing"),
    (GAINS | {"gains": texts(3, 5)}, "samples and gains must be equally long"),
    (TWO_RUNS | {"samples": [texts(1, 0, 0), texts(1, 3)]}, "samples and gains must be"),
    (TWO_RUNS | {"samples": []}, "samples must not be empty"),
    (TWO_RUNS | {"factors": [seen(0, 1), seen(3, 1)]}, "moments and orders must have"),
    (second(AGENT, moments=[MOMENTS, MOMENTS]), "moments and orders must have"),
    (second(GAINS, scale="2"), "scale and shift must be 1 and 0"),
    (ANYWHERE | {"moments": ANYWHERE["samples"]}, "moments must come just with"),
    (AGENT | {"agent": agent([[1, 1]], [1], [1])}, "agent.A must be square"),
    (AGENT | {"agent": agent([["1/2"]], [1, 1], [1])}, "agent must have parts of one size"),
    (AGENT | {"agent": agent([], [], [])}, "agent.A must not be empty"),
    (held(TWO_RUNS, runs=[texts(1, 1)]), "system must give each channel"),
    (held(ANYWHERE, runs=[texts(1, 3)]), "system needs 4 numbers in x0"),
    (held(ANYWHERE, eigenvalues=TWO | {"runs": [["1"]]}), "system needs 2 numbers in x0"),
    (held(ANYWHERE, states="all"), "system.states must be listed"),
    (held(TWO_RUNS, scales=texts(1, 1)), "system.scales must have"),
    (held(TWO_RUNS, matrix="normalized"), "system.scales must have"),
    (held(TWO_RUNS, matrix="normalized", scales=["1"]), "system.scales must have"),
    (over([-4, 0, 2], "1.41", "1.42", ROOT_TWO), "field needs a monic integer polynomial"),
    (over([-1, 0, "1/2"], "1.41", "1.42", ROOT_TWO), "field needs a monic integer polynomial"),
    (ROOT_TWO | {"field": None}, "polynomial[0] must be a number"),
    (ROOT_TWO | {"scale": ["1"]}, "scale has too few or too many terms"),
    (ROOT_TWO | {"scale": ["1", "0", "0"]}, "scale has too few or too many terms"),
    (root_two("1.41", "1.42", ["0", "1"]), "factors[0].roots[0].radius must be a number"),
    (POWERS | {"version": True}, "version must be a whole number"),
    (POWERS | {"x" * 50: 1}, f"'{'x' * 39} is not a known field"),
    ({key: POWERS[key] for key in POWERS if key != "step"}, "step is missing"),
    (POWERS | {"agent": []}, "agent must be an object"),
    (POWERS | {"agent": {}}, "agent.A is missing"),
    (POWERS | {"samples": None}, "samples must be a list"),
    (POWERS | {"samples": "1248"}, "samples must be a list"),
    (POWERS | {"samples": []}, "samples must not be empty"),
    (POWERS | {"samples": [1, 2]}, "samples[0] must be a number in a string"),
    (POWERS | {"samples": ["1", "1/0"]}, "samples[1] must be a number in a string"),
    (POWERS | {"kind": "other"}, "kind must be"),
    (POWERS | {"nodes": -1}, "nodes must be a whole number"),
    (POWERS | {"nodes": 10**18}, "nodes must be a whole number"),
    (SILENT | {"nodes": 0, "status": "proved"}, "nodes must not be 0"),
    (AGENT | {"kind": "continuous"}, "agent must be null"),
    (ADJACENCY | {"kind": "continuous"}, "system must be null"),
    (GAINS | {"kind": "discrete"}, "gains must be null"),
    (POWERS | {"step": "0"}, "step must be"),
    (POWERS | {"step": "-1/2"}, "step must be"),
    (STEPPED | {"kind": "derivatives"}, "step must be"),
    (doubling([5, 7], moments=texts(1, 2)), "moments must come just with"),
    (AGENT | {"moments": None}, "moments must come just with"),
    (AGENT | {"agent": agent([["1/2"]], [1], [1, 1])}, "agent must have parts of one size"),
    (LAPLACIAN | {"system": system("laplacian", (0, 2, 1))}, "system.edges[0] names no node"),
    (LAPLACIAN | {"system": system("laplacian", (2, 0, 1))}, "system.edges[0] names no node"),
]


def check(data):
    return checker.check(json.dumps(data).encode())


def said(data):
    return checker.text(check(data)).splitlines()


def test_true_certificates_pass():
    for name, data in HONEST.items():
        roots = [label for label, _ in check(data) if label.endswith(" root")]
        assert len(roots) == sum(len(f["roots"]) for f in data["factors"]), name
    assert check(POWERS | {"nodes": 10**18 - 1})


def test_each_false_certificate_is_refused_by_its_own_guard():
    for data, complaint in FALSE:
        with pytest.raises(checker.Refuted, match=f"^{re.escape(complaint)}"):
            check(data)


def test_each_malformed_certificate_is_refused_by_its_own_guard():
    for data, complaint in MALFORMED:
        with pytest.raises(checker.Malformed, match=f"^{re.escape(complaint)}"):
            check(data)
    key = "x" * 50
    with pytest.raises(checker.Malformed, match=f"^'{key[:39]} occurs twice"):
        checker.check(f'{{"{key}": 1, "{key}": 1}}'.encode())


def test_numbers_mean_what_they_say():
    for text in ["7", "-3/4", "0.25", "-1.5e-16", "12e+3", "9" * 601, f"1/{'123' * 500}"]:
        assert checker.parse(text, Fraction, "") == Fraction(text)
    assert checker.parse("1" + "0" * 9000 + "7", Fraction, "") == 10**9001 + 7


def test_coprime_agrees_with_flint_and_refuses_a_vanishing_lead():
    draw = random.Random(0)
    for _ in range(100):
        g = draw.choices(range(-5, 6), k=draw.randint(0, 4))
        f = [*draw.choices(range(-5, 6), k=len(g)), draw.choice([1, 2, 4])]
        assert checker.coprime(f, g, 5) == nmod_poly(f, 5).gcd(nmod_poly(g, 5)).is_one(), (f, g)
    shared = fmpz_poly([1, 3])  # 1 modulo 3, so that the prime cannot see it
    f = list(map(int, (shared * fmpz_poly([1, 1])).coeffs()))
    assert not checker.coprime(f, [1, 3], 3)
    with pytest.raises(checker.Refuted, match="not the shortest"):  # (3z - 1)(z - 1), for z - 1
        checker.recurrence([1, -4, 3], 1, 0, [1, 1, 1, 1], 3)


def test_arithmetic_in_a_field_agrees_with_sympy():
    draw, alpha = random.Random(0), -sympy.cbrt(2)
    field = checker.Field([2, 0, 0, 1], Fraction(-126, 100), Fraction(-125, 100))

    def value(x):
        return sum(sympy.Rational(a) * alpha**k for k, a in enumerate(checker.terms(x)))

    signs = set()
    for _ in range(60):
        x, y = (field.number(draw.choices(range(-4, 5), k=3)) for _ in range(2))
        assert value(x * y + -x) == sympy.expand(value(x) * (value(y) - 1))
        assert x == 0 or x * checker.inverse(x) == 1
        assert checker.sign(x * x + 1) == 1
    for near in (Fraction(k, 200) for k in range(248, 256)):
        try:
            assert checker.sign(field.number([near, 1])) == sympy.sign(alpha + near)
            signs.add(near)
        except checker.TooWide:
            assert abs(near + field.low) <= field.high - field.low
    assert len(signs) == 3
    with pytest.raises(checker.TooWide):  # α² moves by 0.025 between low and high
        checker.sign(field.number([Fraction(-157, 100), 0, 1]))


def test_the_prime_is_large_and_comes_from_the_file(monkeypatch):
    primes = []
    monkeypatch.setattr(checker, "prove", lambda _, prime: primes.append(prime) or 0)
    check(POWERS), check(WALK)
    assert len(set(primes)) == 2
    assert all(2**128 < p < 2**129 and pow(5, p - 1, p) == 1 for p in primes)


ORDER_2 = [
    "established   a recurrence of order 2 fits all 4 moments",
    "established   no shorter recurrence fits them, and no other of that order",
]
LISTED = "established   each distinct root has one line below, with its order"
LAST = "not shown     weights, hidden eigenvalues, multiplicities in M, or irreducible factors"


def test_a_system_leaves_nothing_assumed():
    assert said(STEPPED) == [
        "established   the 4 samples come from the system held: 2 nodes, laplacian matrix,"
        " discrete time driven by -1/4*M + 1*I",
        *ORDER_2,
        "established   4 >= n + r = 2 + 2, so the recurrence holds for ever",
        "established   so the visible eigenvalues of M are exactly the polynomial's roots",
        LISTED,
        "real root     0 +/- 0, order 1",
        "real root     3 +/- 0, order 1",
        LAST,
    ]


def test_a_consistent_answer_claims_no_eigenvalue():
    assert said(rotation((3, 4, 0), (3, -4, 0))) == [
        *ORDER_2,
        LISTED,
        "complex root  3 + 4i +/- 0, order 1",
        "complex root  3 - 4i +/- 0, order 1",
        "assumed       the 4 samples are exact, and are outputs in discrete time",
        "not shown     that the roots are the visible eigenvalues of M: a longer recurrence may be"
        " true",
        "not shown     any test of the samples: none is spare, and almost any 2r numbers fit",
        LAST,
    ]


def test_each_caveat_appears_just_where_it_applies():
    chosen = ("one node", "derivatives", "delayed agent", "gains", "silent")
    chosen += ("two runs", "every state", "anywhere", "root two")
    reports = {name: "\n".join(said(HONEST[name])) for name in chosen}
    for phrase, names in {
        "so, on what is assumed below,": ["one node"],
        "from at most 1 nodes": ["one node"],
        "none is spare": ["one node"],
        "order 1 or less fits all 3 moments in each channel": ["two runs"],
        "driven by": [],
        "least common multiple": ["two runs"],
        "3 +/- 0, order 0, 1 by channel": ["two runs"],
        "no initial state shows any other root": ["every state"],
        "eigenvalue    2 +/- 0, order 1": ["anywhere"],
        "8 >= nd + r = 2*2 + 4": ["anywhere"],
        "the visible poles of the whole system": ["anywhere"],
        "a root of ['-2', '0', '1'] between 1.4142 and 1.4143": ["root two"],
        "the 4 derivatives": ["derivatives"],
        "only derivatives at t = 0": ["derivatives"],
        "continuous time": ["derivatives", "gains"],
        "with the certificate's agent": ["delayed agent", "anywhere"],
        "the 4 samples fix the first 3 of the certificate's moments": ["delayed agent"],
        "the gains are the outputs": ["gains"],
        "modes z = exp": ["gains"],
        "lambda itself": ["gains"],
        "no root": ["silent"],
    }.items():
        assert [name for name in reports if phrase in reports[name]] == names, phrase
