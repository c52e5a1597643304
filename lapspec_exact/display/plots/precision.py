"""The errors of floating point, beside the limit that rounding the samples sets."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from lapspec_exact.display.plots.canvas import BLUE, GREEN, VERMILION, axes, finish, whole_ticks
from lapspec_exact.grading.precision import Precision, precision
from lapspec_exact.grading.protocol import shows_poles
from lapspec_exact.grading.reference import float_pencil, float_prony
from lapspec_exact.grading.verdict import distance, match
from lapspec_exact.network.simulation import simulate
from lapspec_exact.network.system import System
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Errors outside this range are drawn on its edges: a logarithmic axis holds neither 0 nor ∞.
_FLOOR, _CEILING = 1e-18, 1e4
_SERIES: dict[str, dict[str, Any]] = {
    "predicted limit": {"color": "black", "lw": 1.2, "marker": "_"},
    "exact on rounded samples": {"color": BLUE, "ls": "", "marker": "o", "ms": 4},
    "float Prony": {"color": VERMILION, "ls": "", "marker": "s", "ms": 7, "mfc": "none"},
    "float pencil": {"color": GREEN, "ls": "", "marker": "x", "ms": 6},
}


def plot_precision(
    source: System | Precision | Iterable[System | Precision], ax: Axes | None = None
) -> Axes:
    """Draw the errors of float64 beside the bound that `precision` predicts.

    Several systems are drawn by size, each with its worst eigenvalue. One system is drawn by
    eigenvalue. `float_prony` and `float_pencil` get the true rank r and the 2r moments that the
    bound is for. An error below 1e-18 or above 1e4 is drawn at that edge, a lost eigenvalue too.

    >>> import networkx as nx, lapspec_exact as lx
    >>> from matplotlib.figure import Figure
    >>> paths = [lx.System(nx.path_graph(n)) for n in (4, 8, 12)]
    >>> lx.plot_precision(paths, Figure().add_subplot()).get_xlabel()
    'nodes'
    """
    ax = axes(ax)
    if isinstance(source, Iterable):
        reports = list(map(_report, progress.track(list(source), "rounding")))
        reports.sort(key=lambda report: report.system.nodes)
        x, labels = [report.system.nodes for report in reports], ("nodes", "worst error")
        rows = [[max(errors, default=0) for errors in _errors(report)] for report in reports]
        columns: Sequence[Sequence[float]] = list(zip(*rows, strict=True))
    else:
        columns, labels = _errors(_report(source)), ("visible eigenvalues, in order", "error")
        x = list(range(1, len(columns[0]) + 1))
    for (name, style), errors in zip(_SERIES.items(), columns, strict=False):
        ax.plot(x, [min(max(error, _FLOOR), _CEILING) for error in errors], label=name, **style)
    ax.set(yscale="log", ylim=(_FLOOR / 10, _CEILING * 10))
    ax.set_yticks(
        [1e-16, 1e-12, 1e-8, 1e-4, 1, 1e4], ["1e-16", "1e-12", "1e-8", "1e-4", "1", "≥1e4"]
    )
    ax.minorticks_off()
    ax.grid(axis="y", lw=0.4)
    whole_ticks(ax.xaxis)
    return finish(ax, "eigenvalue errors in float64", *labels)


def _report(item: System | Precision) -> Precision:
    return item if isinstance(item, Precision) else precision(item)


def _errors(report: Precision) -> list[list[float]]:
    """For each of the series, a value for each eigenvalue."""
    return [
        [mode.float64.bound for mode in report.modes],
        [mode.float64.error for mode in report.modes],
        *(_misses(report, estimator) for estimator in (float_prony, float_pencil)),
    ]


def _misses(report: Precision, estimator: Callable[..., Iterable[complex]]) -> list[float]:
    system, true = report.system, [complex(mode.eigenvalue) for mode in report.modes]
    try:
        model = system.model.whole if shows_poles(system.model) else system.model
        samples = simulate(system, model.samples_for(2 * report.rank))
        found = [z for z in estimator(samples, system.model, rank=report.rank) if cmath.isfinite(z)]
    except InputError:  # the samples overflow, or there is nothing to find
        found = []
    partners = match(true, [len(mode.float64.answers) or 1 for mode in report.modes], found)
    return [
        max((distance(z, found[k]) for k in mine), default=math.inf)
        for z, mine in zip(true, partners, strict=True)
    ]
