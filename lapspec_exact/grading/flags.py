"""What makes a case a trap. Flags are computed from the system, never assigned."""

from collections.abc import Sequence

from flint import fmpq

from lapspec_exact.algebra.matrices.characteristic import characteristic_polynomial
from lapspec_exact.algebra.polynomials.rational import squarefree_part
from lapspec_exact.algebra.recurrences.hankel import first_singular_rank
from lapspec_exact.grading.problem import Problem
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.network.simulation import dynamics
from lapspec_exact.network.system import System

# Each flag: when a case has it, and the bug that it catches.
FLAGS = {
    "continuous": ("time is continuous", "λ is not taken as -log(z)/τ"),
    "tau": ("τ is not 1", "τ is left out or misplaced"),
    "step": ("there is a step", "λ is not taken as (1 - z)/step"),
    "discrete_agent": ("an agent, in discrete time", "the binomial system is wrong or skipped"),
    "continuous_agent": (
        "an agent, in continuous time",
        "the binomial system is used in continuous time, or the division by ν_k is wrong",
    ),
    "delay": ("γᵀβ = 0", "ν_0 is assumed not to be 0"),
    "zero_gain": (
        "a later ν_k is 0, in continuous time",
        "a sample is divided by a ν_k that is 0",
    ),
    "output_rank": (
        "the outputs' Hankel rank is not the moments'",
        "the rank is taken from the outputs instead of the moments",
    ),
    "rank_stall": (
        "a leading Hankel minor below the rank is 0",
        "the search for the rank stops when the rank stalls, or elimination does not pivot",
    ),
    "leading_zeros": ("the first moment is 0", "the first moment is divided by, or zeros dropped"),
    "rank_zero": ("every sample is 0", "the empty answer is not handled"),
    "rank_deficient": (
        "the rank is below nodes",
        "nodes is taken for the rank, or the rank threshold is too low",
    ),
    "full_rank": (
        "the rank equals nodes",
        "the method needs more than 2r samples for r modes",
    ),
    "hidden": ("an eigenvalue of M is invisible", "the rank is taken from the size of the network"),
    "complex": ("an eigenvalue is not real", "complex eigenvalues are mishandled"),
    "jordan": ("a root is repeated", "repeated roots are mishandled"),
    "zero_mode": ("z = 0 is a mode", "a root at 0 is dropped or divided by"),
    "clustered": (
        "two eigenvalues are within 1/50 of the largest",
        "close eigenvalues are merged, or the rank threshold is too high",
    ),
    "scaled": (
        "the largest sample is below 1e-6 or above 1e6",
        "a threshold is absolute instead of relative",
    ),
}


def flags_of(system: System, problem: Problem, samples: Sequence[float]) -> tuple[str, ...]:
    model, r, visible = problem.model, problem.rank, problem.transfer.denominator
    continuous, agent = isinstance(model, Continuous), model.agent
    values = [complex(value) for value in problem.eigenvalues]
    leading_zeros = r > 0 and isinstance(problem.moments[0], fmpq) and problem.moments[0] == 0
    gaps = [abs(a - b) for i, a in enumerate(values) for b in values[:i]]
    scale, shift = model.scale_and_shift
    chi = characteristic_polynomial(system.realization.matrix)
    holds = {
        "continuous": continuous,
        "tau": isinstance(model, Continuous) and model.tau != 1,
        "step": not isinstance(model, Continuous) and model.step is not None,
        "discrete_agent": agent and not continuous,
        "continuous_agent": agent and continuous,
        "delay": agent and agent.delay,
        "zero_gain": agent and continuous and problem.first > bool(agent.delay),
        "output_rank": agent and min(dynamics(system).transfer().order, problem.nodes) != r,
        "rank_stall": first_singular_rank(problem.moments, r) is not None,
        "leading_zeros": leading_zeros,
        "rank_zero": r == 0,
        "rank_deficient": r < problem.nodes,
        "full_rank": r == problem.nodes,
        "hidden": squarefree_part(chi).degree() > len(values),
        "complex": any(not value.is_real for value in problem.eigenvalues),
        "jordan": len(values) < r,
        "zero_mode": not continuous and visible(-shift / scale) == 0,
        "clustered": gaps and 50 * min(gaps) < max(map(abs, values)),
        "scaled": r > 0 and not 1e-6 <= max(map(abs, samples)) <= 1e6,
    }
    return tuple(flag for flag in FLAGS if holds[flag])
