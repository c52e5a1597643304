"""A real-rooted polynomial is isolated from its seeds alone, however hard it is for floats."""

import math
import random
from itertools import islice

import networkx as nx
import numpy
import pytest
from flint import arb, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from lapspec_exact.algebra.polynomials import isolation
from lapspec_exact.algebra.polynomials.seeds import _is_not_real, jacobi_seeds
from lapspec_exact.algebra.scalars.balls import precision

TINY = fmpq(1, 10**300)
ROOTS = {
    "pairs": [k + e for k in range(1, 9) for e in (0, TINY)],
    "a quadratic": [1 - TINY, 1 + TINY],
    "a cubic": [1 - TINY, 1 + TINY, 1 + 3 * TINY],
    "one cluster": [1 + k * TINY for k in range(12)],
    "nested clusters": [1 + fmpq(1, 10 ** (20 * k)) for k in range(12)],
    "every size": [fmpq(-10) ** (61 * k) for k in range(-6, 7)],
    "too large for a double": [fmpq(k * 10**400) for k in range(1, 10)],
    "too small for a double": [fmpq(k, 10**400) for k in range(1, 10)],
    "powers of two": [k + e for k in (1, 2, 4, 8) for e in (fmpq(0), fmpq(1, 2**3000))],
}


@pytest.fixture
def no_fallback(monkeypatch):
    monkeypatch.setattr(isolation, "_arb_roots", lambda *_: pytest.fail("fell back to Arb"))


@pytest.mark.parametrize("name", ROOTS)
def test_known_roots_need_no_fallback(name, no_fallback):
    roots = sorted(ROOTS[name])
    found = isolation.IsolatedRoots(math.prod(fmpq_poly([-r, 1]) for r in roots).numer())
    with precision(20_000):
        for i in range(len(roots)):
            box = found.box(i, 100).real
            assert [r for r in roots if box.contains(arb(r))] == [roots[i]]


@pytest.mark.parametrize(("nodes", "decades"), [(150, 0), (30, 6), (20, 40)])
def test_laplacians_need_no_fallback(nodes, decades, no_fallback):
    rng, rows = random.Random(1), [[0] * nodes for _ in range(nodes)]
    for i, j in nx.barabasi_albert_graph(nodes, 3, seed=1).edges:
        weight = 10 ** rng.randint(0, decades)
        rows[i][j] = rows[j][i] = -weight
        rows[i][i] += weight
        rows[j][j] += weight
    f = fmpz_mat(rows).charpoly().right_shift(1)
    found = isolation.IsolatedRoots(f)
    expected = numpy.linalg.eigvalsh(numpy.array(rows, dtype=float))[1:]
    values = [float(found.box(i, 53).real) for i in range(nodes - 1)]
    assert values == pytest.approx(expected, abs=1e-12 * expected[-1])


@pytest.mark.parametrize(
    "f",
    [
        fmpz_poly([-2, *[0] * 8, 1]),
        fmpz_poly([-2, *[0] * 8, 1])(fmpz_poly([1, 3])),
        fmpz_poly.cyclotomic(37),
        fmpz_poly.chebyshev_t(8) ** 2 * 10**200 + 2,
    ],
    ids=["b is zero", "b is zero but for rounding", "b is negative", "almost real"],
)
def test_the_seeds_end_if_a_root_is_not_real(f):
    assert len(list(islice(jacobi_seeds(f), 6))) < 6


@pytest.mark.parametrize(
    ("before", "verdict"),
    [([2, -1], True), ([2, -1000], False), ([-1], False)],
    ids=["the same", "shrinking", "at an earlier step"],
)
def test_a_negative_b_is_believed_only_if_two_precisions_agree(before, verdict):
    f = fmpz_poly.chebyshev_t(40)
    assert _is_not_real(f, [arb(2), arb(-1)], list(map(arb, before)), 416) is verdict


def test_the_seeds_are_the_chebyshev_roots():
    degree = 270
    seeds, _ = next(jacobi_seeds(fmpz_poly.chebyshev_t(degree)))
    roots = sorted(math.cos((2 * k + 1) * math.pi / (2 * degree)) for k in range(degree))
    assert sorted(map(float, seeds)) == pytest.approx(roots, abs=1e-13)
