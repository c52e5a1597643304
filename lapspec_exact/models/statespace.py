"""The matrices of a python-control or scipy.signal system, read without importing either."""

from typing import Any, NamedTuple

from flint import fmpq_mat

from lapspec_exact.algebra.scalars.arrays import is_row, listed
from lapspec_exact.algebra.scalars.rationals import rational_matrix, rational_vector
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import caution


class StateSpace(NamedTuple):
    """One output and no feedthrough. `time` is None if the system does not say."""

    A: fmpq_mat
    B: fmpq_mat
    C: fmpq_mat
    time: str | None


def read_statespace(system: Any) -> StateSpace:
    is_scipy = any(kind.__module__.startswith("scipy.") for kind in type(system).__mro__)
    if not all(hasattr(system, name) for name in "ABCD"):
        raise InputError(
            f"expected a state-space system, not a {type(system).__name__}; control.ss(system) and"
            " scipy's system.to_ss() convert a transfer function"
        )
    A = fmpq_mat(rational_matrix(system.A, "the system's A"))
    B, C, D = (_matrix(getattr(system, name), f"the system's {name}") for name in "BCD")
    if C.nrows() != 1:
        raise InputError(f"the system has {C.nrows()} outputs, but an agent shows one; pick one")
    if any(D.entries()):
        raise InputError("the system's D is not 0, but an agent's output is γᵀ(its state) alone")
    period = getattr(system, "dt", None)
    if period is None:  # scipy's mark of continuous time, and python-control's of either
        return StateSpace(A, B, C, "continuous" if is_scipy else None)
    return StateSpace(A, B, C, "discrete" if period else "continuous")


def feedback(system: StateSpace, gain: object) -> fmpq_mat:
    """Γ = BK for a gain K on the state, or Γ = BKC for one on the output, which is 1 if None."""
    if gain is None:
        return system.B * system.C
    inputs, size = system.B.ncols(), system.A.nrows()
    K = _matrix(gain, "the gain")
    shape = K.nrows(), K.ncols()
    if shape == (inputs, size):
        if size == 1 and system.C[0, 0] != 1:
            caution(
                "gain_on_state",
                "with one state, the gain is taken to act on the state; for a gain on the output,"
                f" multiply it by C = {system.C[0, 0]}",
                stacklevel=4,
            )
        return system.B * K
    if shape == (inputs, 1):
        return system.B * K * system.C
    raise InputError(
        f"the gain is {K.nrows()}×{K.ncols()}, but must be {inputs}×{size} to act on the state, or"
        f" {inputs}×1 to act on the output"
    )


def _matrix(values: object, what: str) -> fmpq_mat:
    """A number is a 1×1 matrix, and a flat list is one row."""
    # sympy's matrices have `rows`.
    items = listed(values, what) if is_row(values) or hasattr(values, "rows") else [values]
    rows = [rational_vector(row, what) for row in (items if all(map(is_row, items)) else [items])]
    if not any(rows) or len(set(map(len, rows))) > 1:
        raise InputError(f"{what} must be a matrix with rows of one length")
    return fmpq_mat(rows)
