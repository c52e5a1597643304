"""The output of one agent in float64, as a function of the eigenvalue that drives it.

With B = A + zΓ, a power or an exponential of [[B, Γ], [0, B]] holds that of B, and beside it the
derivative by z.

References: Van Loan, "Computing integrals involving the matrix exponential", 1978.
"""

from typing import Any

import numpy as np
from scipy.linalg import eigvals, expm

from lapspec_exact.models.agent import Agent
from lapspec_exact.models.law import ModeLaw
from lapspec_exact.models.model import Model, Responses


def of_agents(model: Model, agent: Agent, steps: Any) -> Responses:
    """γᵀ(A + zΓ)^kβ or γᵀe^((A + zΓ)kτ)β, and its derivative by λ, where z = scale·λ + shift."""
    drive, whole = ModeLaw(*model.scale_and_shift), np.rint(steps).astype(int)

    def of(eigenvalues: Any) -> tuple[Any, Any]:
        block = _block(agent, drive.mode_of(eigenvalues))
        if model.tau is None:
            rows = _powers(agent, block, whole)
        elif np.array_equal(steps, whole):
            rows = _powers(agent, expm(np.nan_to_num(block) * float(model.tau)), whole)
        else:
            times = steps[:, None, None] * float(model.tau)
            rows = _output_row(agent) @ expm(np.nan_to_num(block)[:, None] * times)
        beta, d = np.array(agent.beta, float), agent.dimension
        return rows[..., :d] @ beta, drive.derivative(eigenvalues) * (rows[..., d:] @ beta)

    if model.observation.name != "diagonal":
        return of
    gains = of(np.zeros(1))[0]

    def scaled(eigenvalues: Any) -> tuple[Any, Any]:
        outputs, slopes = model.law.responses(steps, eigenvalues)
        return gains * outputs, gains * slopes

    return scaled


def drives(agent: Agent, pole: complex) -> Any:
    """The z for which A + zΓ has this eigenvalue. For Γ = BK of rank one, 1/(K(pI - A)⁻¹B)."""
    A, coupling = _matrices(agent)
    roots = eigvals(pole * np.eye(len(A)) - A, coupling)
    return roots[np.isfinite(roots)]


def _matrices(agent: Agent) -> tuple[Any, Any]:
    coupling = np.eye(agent.dimension) if agent.coupling is None else agent.coupling
    return np.array(agent.A, float), np.array(coupling, float)


def _block(agent: Agent, z: Any) -> Any:
    A, coupling = _matrices(agent)
    B = A + z[:, None, None] * coupling
    return np.block([[B, np.broadcast_to(coupling, B.shape)], [0 * B, B]])


def _output_row(agent: Agent) -> Any:
    return np.append(np.array(agent.gamma, float), np.zeros(agent.dimension))


def _powers(agent: Agent, power: Any, steps: Any) -> Any:
    rows = np.tile(_output_row(agent), (len(power), 1, 1))
    while rows.shape[1] <= steps.max():
        rows, power = np.concatenate([rows, rows @ power], axis=1), power @ power
    return rows[:, steps]
