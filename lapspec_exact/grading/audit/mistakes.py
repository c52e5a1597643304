"""Which nearby system gives these samples? Floats suggest a cause here, and decide no verdict."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
from flint import fmpq

from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.grading.audit.readings import Column
from lapspec_exact.grading.harness.starter import Array
from lapspec_exact.grading.problem import nearly
from lapspec_exact.grading.protocol import request_of
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import quoted
from lapspec_exact.support.notes import Note, option

# So many samples tell systems apart. A mistake must leave at most this share of their misfit.
_COMPARED, _LEFT = 80, 1e-3

# Samples that are off by less than this share are taken for the right system's, with noise.
_CLOSE = 0.01

# Decaying exponentials fit almost anything roughly, so another state must fit to this.
_STATE_FIT = 1e-10


@dataclass(frozen=True)
class _Simulation:
    """A system in floats, with a column of `c` for each output and of `x0` for each run.

    The nodes are driven by scale·M + shift·I, and `tau` is None in discrete time.
    """

    M: Array
    c: Array
    x0: Array
    scale: float
    shift: float
    tau: float | None
    agent: dict[str, Any] | None

    def outputs(self, count: int) -> Array:
        """An array of instants × runs × outputs."""
        from scipy.linalg import expm  # slow to import

        agent = self.agent or {"A": [[0]], "beta": [1], "gamma": [1]}
        unit, coupling = np.eye(len(self.M)), agent.get("coupling", np.eye(len(agent["A"])))
        F = np.kron(unit, agent["A"]) + np.kron(self.scale * self.M + self.shift * unit, coupling)
        F = expm(F * self.tau) if self.tau else F
        x = self.x0 if agent["beta"] == "any" else np.kron(self.x0, np.c_[agent["beta"]])
        states = accumulate(range(count - 1), lambda x, _: F @ x, initial=x)
        return np.asarray(np.swapaxes(list(states), 1, 2) @ np.kron(self.c, np.c_[agent["gamma"]]))


def _floats(rows: Iterable[Iterable[Any]]) -> Array:
    return np.array([[nearest_double(nearly(scalar(x, "an entry"))) for x in row] for row in rows])


def likely_mistakes(
    system: System, columns: Sequence[Column], exact: Sequence[Sequence[fmpq]]
) -> list[Note]:
    """Each mistake that turns the `exact` samples of each channel into the user's `columns`."""
    shape = -1, len(system.runs), len(system.outputs)
    y, true = (_floats(rows).T.reshape(shape) for rows in ([c.values for c in columns], exact))
    digits = nearest_double(max(max(column.digits.errors) for column in columns))
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, ValueError):
        # Each sample counts relative to the largest so far, or growth would hide the early ones.
        sizes = np.maximum.accumulate(np.maximum(abs(y), abs(true)).max((1, 2), keepdims=True))
        sizes = np.maximum(sizes, sizes[:_COMPARED].max() * 1e-6)
        errors, head = (abs(y - true) / sizes).max((1, 2)), slice(_COMPARED)
        if len(y) > 4 and np.sort(errors)[-2] <= _LEFT * errors.max():
            return [Note("one_sample", f"sample {errors.argmax()} alone is wrong")]
        allowed, fitting = _LEFT * errors[head].max(), dict[str, Note]()
        for note, other in _alternatives(system, y[head], sizes[head], digits):
            is_needless = bool(fitting) and note.code == "another_state"  # which mimics many
            if (abs(other - y[head]) / sizes[head]).max() < allowed and not is_needless:
                fitting.setdefault(note.code, note)
        if fitting:
            return list(fitting.values())
        if errors.max() < _CLOSE:
            bound = option("tolerance", f"{1.1 * abs(y - true).max():.2g}")
            text = (
                "the samples are close, as from noise, a solver's tolerance or rounded parameters"
            )
            return [Note("inexact", f"{text}; if that is expected, give {bound}")]
    return [Note("another_system", "no simple slip explains the samples; is it another graph?")]


def _alternatives(
    system: System, y: Array, sizes: Array, digits: float
) -> Iterator[tuple[Note, Array]]:
    """The outputs after each mistake, the commonest first."""
    request, outputs = request_of([[0]], system.model, 1), y.shape[2]
    c = _floats(channel.c for channel in system.realizations[:outputs]).T
    [(scale, shift)], count = _floats([system.model.scale_and_shift]), len(y)
    base = _Simulation(
        _floats(system.M), c, _floats(system.runs).T, scale, shift, request["tau"], request["agent"]
    )
    true, later = base.outputs(count), base.outputs(count + 1)[1:]
    if period := request["tau"] or request["step"]:
        yield _another_period(base, period, y, sizes)
    for code, text, other in _other_dynamics(system, base):
        yield Note(code, f"the samples are those of {text}"), other.outputs(count)
    text = "outputs and runs are swapped: the columns must hold all outputs of the first run first"
    yield Note("outputs_and_runs", text), true.swapaxes(1, 2).reshape(y.shape)
    nodes = replace(base, c=np.eye(system.nodes)).outputs(count)
    for i, label in enumerate(system.labels):
        yield (
            Note("another_node", f"the samples are those of node {quoted(label)}"),
            nodes[..., [i]],
        )
    for shift, way in ((1, "later"), (-1, "earlier")):
        text = f"each observer is one node {way}, as when counting from 1 and from 0 are mixed"
        yield Note("another_node", text), nodes @ np.roll(c, shift, 0)
    yield Note("late_start", "the samples start one step late, without y_0"), later
    yield Note("sample_sign", "the samples have the opposite sign"), -true
    factor = np.vdot(y / sizes, true / sizes) / np.vdot(true / sizes, true / sizes)
    yield Note("sample_scale", f"the samples are {factor:.6g} times the system's"), factor * true
    yield from _another_state(base, y, sizes, digits)


def _other_dynamics(system: System, base: _Simulation) -> Iterator[tuple[str, str, _Simulation]]:
    for code, text, M in _other_matrices(system, base.M):
        yield code, text, replace(base, M=M)
    if base.agent and base.agent["beta"] != "any":
        yield "no_agent", "the network without its agents", replace(base, agent=None)
    if base.tau:
        yield "euler", "Euler steps I - τM", replace(base, tau=None, scale=-base.tau, shift=1)
    else:
        yield (
            "another_model",
            "continuous time",
            replace(base, tau=abs(base.scale), scale=-1, shift=0),
        )
    yield "another_model", "x⁺ = Mx", replace(base, tau=None, scale=1, shift=0)


def _other_matrices(system: System, M: Array) -> Iterator[tuple[str, str, Array]]:
    G, unit = _floats(system.network.adjacency.tolist()), np.eye(len(M))
    own = _matrices(G)
    yield "transposed", "the transposed matrix", M.T
    yield "matrix_sign", "-M: a sign is wrong", -M
    yield "one_minus", "I - M, whose eigenvalues are 1 - λ", unit - M
    for name, matrix in own.items():
        yield "another_matrix", f"the {name} matrix", matrix
    yield "transposed", "the reversed edges", _matrices(G.T)[system.matrix]
    yield "unweighted", "the graph without weights", _matrices(abs(np.sign(G)))[system.matrix]
    yield "another_matrix", "the random-walk Laplacian I - W", unit - own["walk"]
    yield "another_matrix", "the symmetric normalized adjacency matrix", unit - own["normalized"]


def _matrices(G: Array) -> dict[str, Array]:
    """A graph's matrices in floats. With a node of degree 0, some hold NaN and fit nothing."""
    degrees = G.sum(axis=1)
    laplacian = np.diag(degrees) - G
    normalized = laplacian / np.sqrt(np.outer(degrees, degrees))
    return {
        "walk": G / np.c_[degrees],
        "laplacian": laplacian,
        "adjacency": G,
        "normalized": normalized,
    }


def _another_period(base: _Simulation, stated: float, y: Array, sizes: Array) -> tuple[Note, Array]:
    """The τ or step that fits best: a scan of its logarithm, and then least squares."""
    from scipy.optimize import least_squares  # slow to import

    def outputs(period: float) -> Array:
        other = replace(base, tau=period) if base.tau else replace(base, scale=-period)
        return other.outputs(len(y))

    def misfit(logarithm: Array) -> Array:
        gaps = (outputs(stated * np.exp(logarithm[0])) - y) / sizes
        return np.ravel(np.arctan(np.nan_to_num(gaps, nan=np.inf)))

    start = min(np.linspace(-7, 7, 113)[:, None], key=lambda x: float(abs(misfit(x)).sum()))
    period = stated * np.exp(least_squares(misfit, start + 1e-3, xtol=1e-14, gtol=1e-14).x[0])
    code, name = ("wrong_tau", "τ") if base.tau else ("wrong_step", "the step")
    text = f"the samples are those of {name} = {period:.7g}, not {stated:.7g}"
    return Note(code, text), outputs(period)


def _another_state(
    base: _Simulation, y: Array, sizes: Array, digits: float
) -> Iterator[tuple[Note, Array]]:
    # Each unit state is a run, and each of the user's runs is fitted by a mixture of those.
    responses = replace(base, x0=np.eye(len(base.x0))).outputs(len(y))
    left, right = (np.hstack(list(part / sizes)).T for part in (responses, y))
    states, _, rank, _ = np.linalg.lstsq(left, right, rcond=1e-12)
    fitted = states.T @ responses
    if rank < len(left) and (abs(fitted - y) <= _STATE_FIT * sizes + 2 * digits).all():
        text = f"the samples come from another initial state; give yours with {option('x0')}"
        yield Note("another_state", text), fitted
