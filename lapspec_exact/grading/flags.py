"""What makes a case a trap. Flags are computed from the system, never assigned."""

from collections.abc import Sequence
from functools import reduce
from operator import add

from flint import fmpq

from lapspec_exact.algebra.polynomials.rational import squarefree_part
from lapspec_exact.algebra.recurrences.hankel import first_singular_rank
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.grading.problem import Problem
from lapspec_exact.network.simulation import dynamics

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
    "channels": ("there are several outputs or runs", "several channels are mishandled"),
    "partial_view": (
        "the first channel misses a mode that another shows",
        "only the first channel is used, or the rank is taken from it",
    ),
    "cancelling": (
        "a mode cancels in the sum of the channels",
        "the channels are added up or averaged",
    ),
    "outputs_and_runs": (
        "there are several outputs and several runs",
        "outputs and runs are swapped: a row of samples holds all outputs of the first run first",
    ),
    "repeated": (
        "the block Hankel matrix holds an eigenvalue more than once",
        "a repeated eigenvalue is mishandled, or stacked channels get the block matrix's rank",
    ),
    "coupled": (
        "the samples' own poles must be taken to eigenvalues",
        "the poles are returned, or the coupling has the wrong sign or is left out",
    ),
    "any_state": ("the agents start from any state", "the agents are assumed to start from β"),
    "irrational": (
        "the system has an irrational entry",
        "the polynomial or the eigenvalues are rounded to rationals, or conjugates are added",
    ),
}


def mistaken_ranks(problem: Problem, bound: int, largest: float) -> dict[str, int]:
    """The flags whose bug changes the rank in this case, each with the rank that it gives.

    `bound` is the most that the rank can be, and `largest` the size of the largest sample.
    """
    system, model, r, signal = problem.system, problem.model, problem.rank, problem.signal
    has_zero = model.law.allows_zero_mode and model.law.eigenvalue_of(fmpq(0)) in problem.poles
    ranks = {
        "zero_mode": r - has_zero,
        "scaled": r if 1e-6 <= largest <= 1e6 else 0,
        "partial_view": signal.transfers[0].order,
        "cancelling": Transfer.reduced(reduce(add, problem.numerators), signal.visible).order,
    }
    if system.channels == 1:
        stall = first_singular_rank(problem.moments[0], r)
        ranks["rank_stall"] = r if stall is None else stall
        ranks["output_rank"] = min(dynamics(system).transfer().order, bound) if model.agent else r
    return {flag: rank for flag, rank in (ranks | {"rank_deficient": bound}).items() if rank != r}


def flags_of(problem: Problem, largest: float) -> Sequence[str]:
    system, model, r, bound = problem.system, problem.model, problem.rank, problem.count // 2
    values = list(map(complex, problem.eigenvalues))
    gaps = [abs(a - b) for i, a in enumerate(values) for b in values[:i]]
    holds = {
        "continuous": model.tau,
        "tau": model.tau and model.tau != 1,
        "step": system.model.step,
        f"{model.time}_agent": model.agent,
        "delay": model.agent and model.agent.delay,
        "zero_gain": model.agent and problem.delay > bool(model.agent.delay),
        "leading_zeros": r and all(moments[0] == 0 for moments in problem.moments),
        "rank_zero": r == 0,
        "full_rank": r == bound,
        "hidden": squarefree_part(problem.network.characteristic).degree() > len(values),
        "complex": any(not value.is_real for value in problem.eigenvalues),
        "jordan": len(problem.poles) < r,
        "clustered": gaps and 50 * min(gaps) < max(map(abs, values)),
        "channels": system.channels > 1,
        "outputs_and_runs": len(system.outputs) > 1 < len(system.runs),
        "repeated": sum(problem.copies) > r,
        "coupled": problem.curve,
        "any_state": system.model.agent and system.model.agent.beta == "any",
        "irrational": system.field,
    }
    mistaken = mistaken_ranks(problem, bound, largest)
    return [flag for flag in FLAGS if holds.get(flag) or flag in mistaken]
