"""Two float64 estimators, to be read and ported. They prove nothing.

Both take the three steps of `harness/starter.py`: samples to moments, moments to modes z, and modes
to eigenvalues. Only the middle one differs. They repeat the exact estimator on purpose.
"""

from collections.abc import Callable

import numpy as np

from lapspec_exact.grading.harness.starter import Array, eigenvalues, hankel, moments, pencil_modes
from lapspec_exact.grading.protocol import Request, request_for
from lapspec_exact.models.model import Model
from lapspec_exact.support.errors import InputError


def float_prony(
    samples: object,
    model: Model | None = None,
    nodes: int | None = None,
    *,
    rank: int | None = None,
) -> Array:
    """The paper's route in float64: the Hankel rank r, one r×r solve, the roots of a polynomial.

    Args:
        samples: the outputs, which are rounded to doubles, with a column for each channel if there
            are several; or a whole request of the grading protocol, so that this function can be
            graded as it is.
        model: `Discrete()` by default.
        nodes: an upper bound on the size of the network. By default, what the samples allow.
        rank: use this rank instead of the numerical one.

    Returns:
        A sorted complex array, in which a root of order j appears j times. With a coupling, an
        eigenvalue appears once for each of its poles.

    >>> import lapspec_exact as lx
    >>> lx.float_prony([1, 1, 1, 5 / 4, 1, 21 / 16, 1, 85 / 64]).real.round(12)
    array([-1. , -0.5,  0.5,  1. ])
    """
    # Every channel fits the same recurrence, so they are stacked as the outputs of one run.
    return _solve(_prony_modes, request_for(samples, model, nodes) | {"runs": 1}, rank)


def float_pencil(
    samples: object,
    model: Model | None = None,
    nodes: int | None = None,
    *,
    rank: int | None = None,
) -> Array:
    """The SVD matrix pencil in float64. It takes what `float_prony` does, and uses every sample.

    >>> import networkx as nx, lapspec_exact as lx
    >>> model = lx.Continuous(tau="1/2")
    >>> samples = lx.simulate(lx.System(nx.cycle_graph(6), model))
    >>> abs(lx.float_pencil(samples, model)).round(6)
    array([0., 1., 3., 4.])

    The middle of a path misses the eigenvalue 1, which a second output shows:

    >>> samples = lx.simulate(lx.System(nx.path_graph(3), model, outputs=[1, 0]))
    >>> abs(lx.float_pencil(samples, model)).round(6)
    array([0., 1., 3.])
    """
    return _solve(pencil_modes, request_for(samples, model, nodes), rank)


def _solve(modes: Callable[[Array, int], Array], request: Request, rank: int | None) -> Array:
    if absent := {"time", "tau", "step", "agent", "nodes", "samples"} - request.keys():
        raise InputError(f"the request lacks {', '.join(sorted(absent))}")
    with np.errstate(all="ignore"):
        m, rank = moments(request), request.get("rank") if rank is None else rank
        most = len(m) // 2 * min(m.shape[1:])
        if not np.isfinite(m).all():
            raise InputError("the moments overflow float64")
        if rank is not None and not (isinstance(rank, int | np.integer) and 0 <= rank <= most):
            raise InputError(f"rank must be a whole number up to {most} for these samples")
        try:
            return np.sort(eigenvalues({**request, "rank": rank}, modes))
        except ValueError as error:
            raise InputError(str(error), "unsupported") from None


def _prony_modes(m: Array, r: int) -> Array:
    """The roots of z^r + a_(r-1)·z^(r-1) + … + a_0, the recurrence of the first 2r moments."""
    H, right = hankel(m, r, r), -m[r : 2 * r].ravel()
    try:
        a = np.linalg.solve(H, right)
    except np.linalg.LinAlgError:  # H is singular, or several channels make it tall
        a = np.linalg.lstsq(H, right)[0]
    return np.roots([1, *a[::-1]])
