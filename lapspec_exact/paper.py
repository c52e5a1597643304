"""The paper's method, with its errors corrected, as a program that is slow and easy to check.

Hayhoe, Barreras and Preciado, "Sparse estimation of Laplacian eigenvalues in multiagent networks",
arXiv:1912.03177. The order and the notation are the paper's, except that M stands for either of
its two Laplacians, and the errata are those of docs/errata.md. Matrices and column vectors are
sympy's, with rational entries. Nothing here uses the rest of the package, whose tests hold the
fast estimator to these answers.

Each of the four systems has one function that gives its outputs y, and one that recovers the
visible eigenvalues of M from y without seeing M, c or x₀. Here is the path of three nodes:

>>> from sympy import Matrix
>>> L = Matrix([[1, -1, 0], [-1, 2, -1], [0, -1, 1]])
>>> c, x0 = Matrix([1, 0, 0]), Matrix([1, 2, 4])
>>> y = discrete_outputs(L, c, x0, count=6)
>>> y, discrete_eigenvalues(y, n=3)
([1, -1, 0, 3, 12, 39], [0, 1, 3])
>>> y = continuous_outputs(L, c, x0, tau=1, count=6)
>>> [round(float(value.real), 12) + 0 for value in continuous_eigenvalues(y, n=3, tau=1)]
[0.0, 1.0, 3.0]
"""

from collections.abc import Sequence
from math import comb

from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq, fmpq_mat
from sympy import QQ, Expr, Matrix, Poly, Rational, Symbol, eye, kronecker_product

# Discrete time: a network of single integrators


def discrete_outputs(M: Matrix, c: Matrix, x0: Matrix, count: int) -> list[Rational]:
    """y[k] = cᵀx[k], where x[k+1] = M·x[k].

    If M is diagonalisable then y[k] = Σ ω_i·λ_i^k, which is the moment m_k of the measure that has
    the weight ω_i at the eigenvalue λ_i. An eigenvalue whose weights add up to 0 leaves no trace
    in y (Lemma 1). The others are the visible ones.
    """
    y, x = [], x0
    for _ in range(count):
        y.append(c.dot(x))
        x = M * x
    return y


def hankel(m: Sequence[Rational], size: int) -> fmpq_mat:
    """The square matrix with the entries m_(i+j)."""
    return fmpq_mat([[exact(m[i + j]) for j in range(size)] for i in range(size)])


def rank(m: Sequence[Rational], n: int) -> int:
    """Lemma 2: the rank r of the n × n Hankel matrix is the number of visible eigenvalues."""
    return hankel(m, n).rank()


def polynomial(m: Sequence[Rational], r: int) -> Poly:
    """Theorem 3: p(x) = x^r + α_(r-1)·x^(r-1) + … + α_0, where H·α = -(m_r, …, m_(2r-1)).

    H is the r × r Hankel matrix. If it is singular, FLINT raises `ZeroDivisionError`.
    """
    right = fmpq_mat(r, 1, [-exact(m[r + s]) for s in range(r)])
    alpha = [Rational(int(a.p), int(a.q)) for a in hankel(m, r).solve(right).entries()]
    return Poly([1, *reversed(alpha)], Symbol("x"), domain=QQ)


def roots(p: Poly) -> list[Expr]:
    """The exact roots. A root is repeated only if M is not diagonalisable."""
    return list(p.all_roots()) if p.degree() > 0 else []


def discrete_eigenvalues(y: Sequence[Rational], n: int) -> list[Expr]:
    """The visible eigenvalues from 2n outputs of n integrators, whose outputs are the moments."""
    return roots(polynomial(y, rank(y, n)))


def early_polynomial(m: Sequence[Rational], n: int) -> Poly | None:
    """The same polynomial from fewer than 2n moments, or None if they do not prove it yet.

    The paper stops when the rank ceases to grow, but it can grow again later (erratum 1). It is
    safe to stop when a polynomial of degree r fits n + r moments. Its residuals are then a sequence
    of order at most n that begins with n zeros, so all of them are zero.
    """
    r = rank(m, len(m) // 2)
    if len(m) < n + r or hankel(m, r).det() == 0:
        return None
    p = polynomial(m, r)
    residuals = (sum(p.nth(j) * m[s + j] for j in range(r + 1)) for s in range(len(m) - r))
    return None if any(residuals) else p


# Discrete time: a network of identical agents (A, β, γ)


def discrete_agent_outputs(
    M: Matrix, c: Matrix, x0: Matrix, A: Matrix, beta: Matrix, gamma: Matrix, count: int
) -> list[Rational]:
    """y[k] = (c⊗γ)ᵀx[k], where x[k+1] = (I⊗A + M⊗I)·x[k] and x[0] = x₀⊗β."""
    whole = kronecker_product(eye(M.rows), A) + kronecker_product(M, eye(A.rows))
    return discrete_outputs(whole, kronecker_product(c, gamma), kronecker_product(x0, beta), count)


def discrete_agent_eigenvalues(
    y: Sequence[Rational], n: int, A: Matrix, beta: Matrix, gamma: Matrix
) -> list[Expr]:
    """Theorem 4: solve y[k] = Σ_s C(k, s)·ν_(k-s)·m_s for the moments, where ν_j = γᵀAʲβ.

    The paper takes the rank from the outputs, but it must come from the moments (erratum 2). The
    paper also asks that ν_0 ≠ 0. If ν_q is the first that is not zero, then y[s + q] is the first
    output in which m_s appears, so 2n + q outputs are enough (erratum 3).
    """
    nu = discrete_outputs(A, gamma, beta, len(y))
    q = next((j for j, value in enumerate(nu) if value != 0), len(y))
    if len(y) < 2 * n + q:
        raise ValueError("these outputs of this agent give fewer than 2n moments")
    m: list[Rational] = []
    for k in range(q, 2 * n + q):
        known = sum(comb(k, s) * nu[k - s] * m[s] for s in range(k - q))
        m.append((y[k] - known) / (comb(k, q) * nu[q]))
    return discrete_eigenvalues(m, n)


# Continuous time: a network of single integrators
#
# The samples are transcendental, so they are held as balls, each a midpoint with a proved radius.
# A ball can show that a number is not zero, but never that it is. This part takes a ball that
# holds zero for zero, and so it can miss a mode that is too weak for the precision. The fast
# estimator goes on to prove its answer by an exact comparison with the samples.

BITS = 4096


@ctx.workprec(BITS)
def continuous_outputs(M: Matrix, c: Matrix, x0: Matrix, tau: Rational, count: int) -> list[arb]:
    """y_k = cᵀx(kτ), where dx/dt = -M·x. These are the moments Σ ω_i·z_i^k of z_i = e^(-λ_i·τ)."""
    step = balls(-M * tau).exp()
    return [(balls(c.T) * step**k * balls(x0))[0, 0] for k in range(count)]


@ctx.workprec(BITS)
def continuous_eigenvalues(y: Sequence[arb], n: int, tau: Rational) -> list[acb]:
    """Lemma 2 and Theorem 3 give the z from 2n samples, and then λ = -log(z)/τ.

    M must be diagonalisable, so that the z are distinct, and must have |Im λ|·τ < π, so that the
    principal logarithm is the right one. Both hold on every undirected graph.
    """
    H = [arb_mat(k, k, [y[i + j] for i in range(k) for j in range(k)]) for k in range(n + 1)]
    # The rank is the size of the largest leading block that is invertible.
    r = max(k for k in range(n + 1) if not H[k].det().contains(0))
    alpha = H[r].solve(-arb_mat(r, 1, list(y[r : 2 * r]))).entries()
    modes = acb_poly([*alpha, 1]).roots(tol=2.0**-1000)
    return sorted((-z.log() / exact(tau) for z in modes), key=lambda value: value.real.mid())


# Continuous time: a network of identical agents (A, β, γ)


def continuous_agent_outputs(
    M: Matrix,
    c: Matrix,
    x0: Matrix,
    A: Matrix,
    beta: Matrix,
    gamma: Matrix,
    tau: Rational,
    count: int,
) -> list[arb]:
    """y_k = (c⊗γ)ᵀx(kτ), where dx/dt = (I⊗A - M⊗I)·x and x(0) = x₀⊗β."""
    whole = kronecker_product(eye(M.rows), A) - kronecker_product(M, eye(A.rows))
    output, start = kronecker_product(c, gamma), kronecker_product(x0, beta)
    return continuous_outputs(-whole, output, start, tau, count)


@ctx.workprec(BITS)
def continuous_agent_eigenvalues(
    y: Sequence[arb], n: int, A: Matrix, beta: Matrix, gamma: Matrix, tau: Rational
) -> list[acb]:
    """Here y_k = ν_k·m_k with ν_k = γᵀe^(Akτ)β, so a division gives the moments.

    The paper applies Theorem 4 instead, which is wrong in continuous time (erratum 4). A ν_k can be
    zero. Then a later run of 2n samples serves, because a later start changes only the weights.
    """
    nu = continuous_outputs(-A, gamma, beta, tau, len(y))
    for start in range(len(y) - 2 * n + 1):
        run = range(start, start + 2 * n)
        if not any(nu[k].contains(0) for k in run):
            return continuous_eigenvalues([y[k] / nu[k] for k in run], n, tau)
    raise ValueError("these outputs of this agent give fewer than 2n consecutive moments")


# From sympy's numbers to FLINT's


def exact(value: Rational) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def balls(matrix: Matrix) -> arb_mat:
    return arb_mat(matrix.rows, matrix.cols, [exact(entry) for entry in matrix])
