"""Sound float64 methods, in parts that combine freely, and random systems to try them on.

They use only what docs/grading.md tells a candidate, and share no code with the package.
"""

import math
import random
from fractions import Fraction

import numpy as np
import scipy.linalg

import lapspec_exact as lx


def hankel(m, rows, columns):
    return scipy.linalg.hankel(m[:rows], m[rows - 1 : rows + columns - 1])


def parts(request):
    y, agent = np.array(request["samples"]), request["agent"]
    q = len(y) - 2 * request["nodes"]
    return y, q, *(np.array(agent[key]) for key in ("A", "beta", "gamma"))


def markov(A, beta, gamma, count):
    values = []
    for _ in range(count):
        values.append(gamma @ beta)
        beta = A @ beta
    return np.array(values)


def binomial(nu, q):
    size = len(nu) - q
    rows = [[math.comb(k + q, s) * nu[k + q - s] for s in range(k + 1)] for k in range(size)]
    return np.array([row + [0] * (size - len(row)) for row in rows])


def by_substitution(request):
    y, q, A, beta, gamma = parts(request)
    if request["time"] == "continuous":
        nu = [gamma @ scipy.linalg.expm(A * k * request["tau"]) @ beta for k in range(q, len(y))]
        return y[q:] / nu
    B = binomial(markov(A, beta, gamma, len(y)), q)
    return scipy.linalg.solve_triangular(B, y[q:], lower=True)


def by_series(request):
    """One exponential stepped along, or a quotient of exponential generating functions."""
    y, q, A, beta, gamma = parts(request)
    if request["time"] == "continuous":
        return y[q:] / markov(scipy.linalg.expm(A * request["tau"]), beta, gamma, len(y))[q:]
    factorials = np.array([float(math.factorial(k)) for k in range(len(y))])
    top, bottom = (y / factorials)[q:], (markov(A, beta, gamma, len(y)) / factorials)[q:]
    quotient = []
    for k, term in enumerate(top):
        quotient.append((term - np.dot(quotient, bottom[k:0:-1])) / bottom[0])
    return quotient * factorials[: len(top)]


def threshold(share):
    def rank(m):
        sigma = scipy.linalg.svdvals(hankel(m, len(m) // 2, len(m) // 2))
        return int(sum(sigma > share * sigma[0]))

    return rank


def pivoted_qr(m):
    n = len(m) // 2
    pivots = abs(np.diag(scipy.linalg.qr(hankel(m, n + 1, n), pivoting=True, mode="r")[0]))
    return int(sum(pivots > 3e-12 * pivots[0]))


def prony(m, r):
    return np.roots([1, *np.linalg.solve(hankel(m, r, r), -m[r : 2 * r])[::-1]])


def least_squares(m, r):
    H = hankel(m, len(m) - r, r + 1)
    return np.roots([1, *np.linalg.lstsq(H[:, :r], -H[:, r], rcond=0)[0][::-1]])


def null_vector(m, r):
    return np.roots(np.linalg.svd(hankel(m, len(m) - r, r + 1))[2][-1][::-1])


def qz(m, r):
    return scipy.linalg.eigvals(hankel(m[1:], r, r), hankel(m, r, r))


def esprit(m, r):
    n = len(m) // 2
    basis = np.linalg.svd(hankel(m, n + 1, n))[0][:, :r]
    return np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:])


def dmd(m, r):
    """With a third of the samples as delays, as is often advised."""
    rows = max(r, len(m) // 3)
    H = hankel(m, rows, len(m) - rows + 1)
    left, sigma, right = np.linalg.svd(H[:, :-1])
    return np.linalg.eigvals(left[:, :r].T @ H[:, 1:] @ right[:r].T / sigma[:r])


def balanced(m, r):
    """ESPRIT after the growth or decay of the moments is scaled away."""
    n = len(m) // 2
    early, late = abs(m[:n]).max(), abs(m[n:]).max()
    rate = 2.0 ** round(math.log2(late / early) / n) if early and late > 1e-6 * early else 1
    return rate * esprit(m / rate ** np.arange(len(m)), r)


RANKS = {"SVD at 2e-13": threshold(2e-13), "SVD at 5e-11": threshold(5e-11), "QR": pivoted_qr}
MODES = {f.__name__: f for f in (prony, least_squares, null_vector, qz, esprit, dmd, balanced)}


def to_eigenvalues(z, request):
    z, agent = np.asarray(z, complex), request["agent"] or {}
    s = np.log(z) / request["tau"] if request["tau"] else z
    if "coupling" in agent:  # of rank one, so the pencil (sI - A, Γ) has one finite eigenvalue
        shifted = (pole * np.eye(len(agent["A"])) - agent["A"] for pole in s)
        s = np.array([min(scipy.linalg.eigvals(F, agent["coupling"]), key=abs) for F in shifted])
    if request["tau"]:
        return -s
    return (1 - s) / request["step"] if request["step"] else s


def moments_of(request, moments=by_substitution):
    if request["agent"] and "coupling" not in request["agent"]:
        return moments(request)
    return np.array(request["samples"])


def method(modes=esprit, rank=None, moments=by_substitution):
    rank = rank or threshold(1e-12)

    def candidate(request):
        m = moments_of(request, moments)
        r = request["rank"] if "rank" in request else rank(m)
        return to_eigenvalues(modes(m, r) if r else [], request)

    return candidate


def block_hankel(m, rows, columns):
    return np.block([[m[i + j] for j in range(columns)] for i in range(rows)])


def era(m, r):
    n = len(m) // 2
    left, sigma, right = np.linalg.svd(block_hankel(m, n, n))
    root = np.sqrt(sigma[:r])
    return np.linalg.eigvals(
        (left[:, :r] / root).T @ block_hankel(m[1:], n, n) @ right[:r].T / root
    )


def subspace(m, r):
    n, outputs = len(m) // 2, m.shape[1]
    basis = np.linalg.svd(block_hankel(m, n + 1, n))[0][:, :r]
    return np.linalg.eigvals(np.linalg.lstsq(basis[:-outputs], basis[outputs:], rcond=0)[0])


def delay_dmd(m, r):
    """With as many delays as modes."""
    rows = min(r, len(m) // 2)
    before, after = (block_hankel(part, rows, len(m) - rows) for part in (m, m[1:]))
    left, sigma, right = np.linalg.svd(before, full_matrices=False)
    return np.linalg.eigvals(left[:, :r].T @ after @ right[:r].T / sigma[:r])


def joint_prony(m, r):
    H = block_hankel(m, len(m) - r, r + 1)
    return np.roots([1, *np.linalg.lstsq(H[:, :r], -H[:, r], rcond=0)[0][::-1]])


def as_blocks(request):
    """The moments as an array of instants × outputs × runs."""
    columns = np.reshape(request["samples"], (len(request["samples"]), -1)).T
    m = np.transpose([moments_of(request | {"samples": y}) for y in columns])
    return m.reshape(len(m), request.get("runs", 1), -1).swapaxes(1, 2)


def block_method(modes=era, arrange=lambda m: m):
    def candidate(request):
        m = arrange(as_blocks(request))
        sigma = scipy.linalg.svdvals(block_hankel(m, len(m) // 2, len(m) // 2))
        r = int(sum(sigma > 1e-12 * sigma[0]))
        return to_eigenvalues(modes(m, r) if r else [], request)

    return candidate


def stacked(m):
    return m.reshape(len(m), -1, 1)


BLOCK_METHODS = {
    "float_pencil": lx.float_pencil,
    "float_prony": lx.float_prony,
    "ERA": block_method(),
    "ERA, transposed": block_method(arrange=lambda m: m.swapaxes(1, 2)),
    "subspace": block_method(subspace),
    "DMD": block_method(delay_dmd),
    "DMD, stacked": block_method(delay_dmd, stacked),
    "joint Prony": block_method(joint_prony, stacked),
}


def methods_for(request):
    return BLOCK_METHODS if "runs" in request else all_thirteen()


def variants():
    """Every way to the modes, and every way to the rank and to the moments."""
    return {
        **{name: method(modes) for name, modes in MODES.items()},
        **{name: method(rank=rank) for name, rank in RANKS.items()},
        "series": method(moments=by_series),
    }


def all_thirteen():
    return {"float_prony": lx.float_prony, "float_pencil": lx.float_pencil, **variants()}


SHAPES = {"channels": [(2, 1), (3, 1), (1, 2), (2, 2), (3, 2)], "coupled": [(1, 1), (1, 1), (2, 1)]}


def random_vector(seed, kind_of_system="basic"):
    """Wilder than the standard cases: any agent, signed, badly scaled and defective matrices.

    `kind_of_system` may also be ``channels`` or ``coupled``.
    """
    rng = random.Random(seed)

    def entry(top=4):
        return Fraction(rng.randint(-top, top), rng.choice([1, 2, 3, 4, 10]))

    while True:
        n, d = rng.randint(1, 4 if kind_of_system == "coupled" else 9), rng.randint(1, 3)
        kind = rng.choice(["undirected", "undirected", "directed", "signed", "triangular"])
        G = [[0] * n for _ in range(n)]
        for i in range(n):
            for j in range(n):
                if kind == "signed":
                    G[i][j] = entry() * (rng.random() < 0.6)
                elif kind == "triangular":
                    G[i][j] = entry() if j > i else Fraction(rng.randint(0, 2), 2) * (i == j)
                elif i != j and rng.random() < 0.4:
                    G[i][j] = rng.choice([1, 1, 1, abs(entry())])
                    G[j][i] = G[i][j] if kind == "undirected" else G[j][i]
        matrix = rng.choice(["walk", "laplacian"]) if "directed" in kind else "adjacency"
        size = Fraction(10) ** rng.choice([0, 0, 0, -20, 20])
        try:
            A = [[entry(2) for _ in range(d)] for _ in range(d)]
            ends = [[entry(2) for _ in range(d)] for _ in range(2)]
            agent = lx.Agent(A, *ends) if rng.random() < 0.5 else None
            if kind_of_system == "coupled":
                coupling = np.outer(*([entry(2) for _ in range(d)] for _ in range(2))).tolist()
                agent = lx.Agent(A, rng.choice([ends[0], "any"]), ends[1], coupling)
                if agent.coupling is None:  # the identity, of size 1
                    continue
            model = rng.choice(
                [
                    lx.Discrete(agent),
                    lx.Discrete(agent, step=rng.choice(["1/100", "1/5", "1/3", 1])),
                    lx.Continuous(rng.choice(["1/100", "1/10", "1/3", 1, 3]), agent),
                    lx.Continuous(rng.choice(["1/2", "log(2)"]), agent),
                ]
            )
            shape = (1, 1) if kind_of_system == "basic" else rng.choice(SHAPES[kind_of_system])
            outputs = [
                {rng.randrange(n): entry() for _ in range(rng.randint(1, 3))}
                for _ in range(shape[0])
            ]
            states = range(n * (d if agent and agent.beta == "any" else 1))
            runs = [[entry(rng.choice([1, 100])) * size for _ in states] for _ in range(shape[1])]
            system = lx.System(G, model, outputs=outputs, runs=runs, matrix=matrix)
            return lx.Vector.from_system(system, n + rng.choice([0, 0, 1, 4]), f"seed {seed}")
        except (lx.InputError, lx.UndecidedError):  # a silent agent, an isolated node, aliasing
            continue
