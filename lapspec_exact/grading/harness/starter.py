"""An SVD matrix pencil in float64, to be read, ported, or replaced by a method of your own.

It takes three steps: samples to moments, moments to modes z, and modes to eigenvalues. A moment is
a matrix with a row for each output and a column for each run. The request is that of lapspec's
grading protocol, and only numpy and scipy are needed.

References: Hua and Sarkar, IEEE Trans. Acoust. Speech Signal Process. 38 (1990).
"""

from collections.abc import Callable, Mapping
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Request = Mapping[str, Any]

ROUNDOFF = 2.0**-53

# What is left of a zero after an agent's arithmetic, as a share of the terms that made it.
NEGLIGIBLE = 1e-12


def pencil_modes(m: Array, r: int) -> Array:
    """The eigenvalues of the pencil H₁ - z·H₀, on the r leading singular vectors of H₀."""
    n = len(m) // 2
    H0, H1 = hankel(m, n, len(m) - n), hankel(m[1:], n, len(m) - n)
    U, sigma, Vt = np.linalg.svd(H0, full_matrices=False)
    r = min(r, int(np.count_nonzero(sigma)))
    root = np.sqrt(sigma[:r])
    return np.linalg.eigvals(U[:, :r].T @ H1 @ Vt[:r].T / np.outer(root, root))


def eigenvalues(request: Request, modes: Callable[[Array, int], Array] = pencil_modes) -> Array:
    """The answer to a request."""
    m = moments(request)
    r = numerical_rank(m, request) if request.get("rank") is None else request["rank"]
    return from_modes(modes(m, r) if r else np.empty(0), request)


def moments(request: Request) -> Array:
    """An array of instants × outputs × runs. With a coupling, the samples serve as they are."""
    y, agent = np.array(request["samples"], float), request["agent"]
    y = y.reshape(len(y), request.get("runs", 1), -1).swapaxes(1, 2)
    if agent is None or "coupling" in agent:
        return y
    A, beta, gamma = (np.array(agent[key], float) for key in ("A", "beta", "gamma"))
    if request["time"] == "discrete":
        return _deconvolved(y, A, beta, gamma)
    return _divided(y, A * request["tau"], beta, gamma)


def _deconvolved(y: Array, A: Array, beta: Array, gamma: Array) -> Array:
    """Solve y_k = Σ_s C(k, s) ν_(k-s) m_s, skipping the q samples for which ν is still 0."""
    power, steps = np.linalg.matrix_power, range(len(y))
    nu = [gamma @ power(A, j) @ beta for j in steps]
    sizes = (abs(gamma) @ power(abs(A), j) @ abs(beta) for j in steps)
    q = next((j for j, size in enumerate(sizes) if abs(nu[j]) > NEGLIGIBLE * size), len(y))
    m = y[q:].copy()
    for i, k in enumerate(steps[q:]):
        *row, pivot = (float(comb(k, s)) * nu[k - s] for s in range(i + 1))
        m[i] = (m[i] - np.tensordot(row, m[:i], 1)) / pivot
    return m


def _divided(y: Array, A_tau: Array, beta: Array, gamma: Array) -> Array:
    """m_k = y_k / ν_k over the longest run of samples in which ν_k is not 0."""
    from scipy.linalg import expm  # slow to import, and only agents need it

    norm, steps = np.linalg.norm, np.arange(len(y))
    flows = [expm(A_tau * k) for k in steps]
    nu = np.array([gamma @ flow @ beta for flow in flows])
    zeros = steps[abs(nu) <= NEGLIGIBLE * norm(gamma) * norm(flows, axis=(1, 2)) * norm(beta)]
    runs = zip([-1, *zeros], [*zeros, len(y)], strict=True)
    run = max((steps[before + 1 : after] for before, after in runs), key=len)
    return np.asarray(y[run] / nu[run, None, None])


def hankel(m: Array, rows: int, columns: int) -> Array:
    """The matrix whose block (i, j) is m_(i+j)."""
    blocks = m[np.add.outer(np.arange(rows), np.arange(columns))]
    return blocks.swapaxes(1, 2).reshape(rows * m.shape[1], columns * m.shape[2])


def numerical_rank(m: Array, request: Request) -> int:
    """How many singular values stand clear of the noise. The leading minors are never consulted."""
    n, agent = len(m) // 2, request["agent"]
    if n == 0:
        return 0
    H = hankel(m, n, len(m) - n + 1)
    sigma = np.linalg.svd(H, compute_uv=False)
    noise = NEGLIGIBLE * sigma[0] if agent else 8 * n * np.sqrt(m[0].size) * ROUNDOFF * abs(m).max()
    poles = len(agent["A"]) if agent and "coupling" in agent else 1
    return int(min(sum(sigma > noise), poles * request["nodes"]))


def from_modes(z: Array, request: Request) -> Array:
    """λ from z = e^(-λτ), z = 1 - step·λ or z = λ, through the agent if there is a coupling."""
    z, agent = z.astype(complex), request["agent"]
    if request["tau"]:
        z = np.log(z) / request["tau"]
    if agent and "coupling" in agent:
        z = _drives(z, np.array(agent["A"]), np.array(agent["coupling"]))
    if request["step"]:
        return np.asarray((1 - z) / request["step"])
    scale, shift = request.get("scale_and_shift", (-1 if request["tau"] else 1, 0))
    return np.asarray((z - shift) / scale)


def _drives(poles: Array, A: Array, coupling: Array) -> Array:
    """The μ with det(sI - A - μΓ) = 0 for each pole s. For a Γ of rank one, that is linear in μ."""
    if np.linalg.matrix_rank(coupling) > 1:
        raise ValueError("a pole fits several eigenvalues, since the coupling's rank is above 1")
    shifted = poles[:, None, None] * np.eye(len(A)) - A
    at_0, at_1 = np.linalg.det(shifted), np.linalg.det(shifted - coupling)
    return np.asarray(at_0 / (at_0 - at_1))
