"""True against recovered eigenvalues, and the three panels that tell one experiment."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.display.plots import canvas
from lapspec_exact.display.plots.canvas import BLUE, VERMILION, axes, finish, short, whole_ticks
from lapspec_exact.display.plots.network import plot_network
from lapspec_exact.display.plots.output import plot_output
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.spectrum import eigenvalues_of
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.verification.verify import Verification, verify

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CAPTIONS = 10
_CAUSES = {"unobservable": "x", "unexcited": "+", "cancelled": "1"}
_LABEL_WIDTH, _LABEL_HEIGHT = 0.24, 0.06  # of a value, as shares of the axes


def _verified(source: object) -> Verification:
    if isinstance(source, System):
        return verify(source)
    if isinstance(source, Verification):
        return source
    raise InputError(f"expected a System or a Verification, not the type {type(source).__name__}")


def plot_spectrum(source: System | Verification | Estimate, ax: Axes | None = None) -> Axes:
    """Draw the true eigenvalues as rings, with a dot in each recovered and a cross on each hidden.

    Real eigenvalues stand in order, and others in the complex plane. Hidden ones carry their
    values where there is room. A `System` is verified first. An `Estimate` knows no truth, so it
    has only dots, with a bar for any error.

    >>> import networkx as nx, lapspec_exact as lx
    >>> from matplotlib.figure import Figure
    >>> ring = lx.System(nx.cycle_graph(12), observe=[0, 4, 8])
    >>> lx.plot_spectrum(ring, Figure().add_subplot()).get_title()
    'eigenvalues: 3 of 7 recovered'
    """
    if isinstance(source, Estimate):
        return _draw_estimate(source, axes(ax))
    report, ax = _verified(source), axes(ax)
    roots = eigenvalues_of(report.truth.characteristic)
    true, found = list(map(complex, roots)), list(map(complex, report.estimate.eigenvalues))
    real, scale = not any(z.imag for z in true + found), _scale(len(true))
    places = {root: i for i, root in enumerate(roots, start=1)}

    def place(value: Any) -> tuple[float, float]:
        z = complex(value)
        if not real:
            return z.real, z.imag
        if value in places:
            return places[value], z.real
        return 1 + min(range(len(true)), key=lambda i: abs(true[i] - z)), z.real  # a wrong answer

    def mark(values: Sequence[Any], marker: str, size: float, label: str, **style: Any) -> None:
        if values:
            x, y = zip(*map(place, values), strict=True)
            ax.plot(x, y, marker, ms=size * scale, label=label, **style)

    mark(roots, "o", 10, "true", mfc="none", mec="black", mew=0.9 * scale)
    mark(report.estimate.eigenvalues, "o", 4.5, "recovered", color=BLUE)
    for cause, marker in _CAUSES.items():
        hidden = [value for value in report.hidden if value.cause == cause]
        size = (11 if marker == "x" else 15) * max(0.8 / scale, 1)
        mark(hidden, marker, size, f"hidden: {cause}", color=VERMILION, mew=1.6)
    _name_hidden(ax, report.hidden, place)
    outcome = f"{len(found)} of {len(true)} recovered" if report.ok else "not recovered"
    return _finish(ax, f"eigenvalues: {'aliased' if report.aliasing else outcome}", real)


def _name_hidden(
    ax: Axes, hidden: Sequence[Number], place: Callable[[Number], tuple[float, float]]
) -> None:
    """Write each value above or below its mark, where no other is written."""
    box = ax.dataLim
    taken: list[tuple[float, float]] = []
    for value in hidden:
        x, y = place(value)
        # As shares of the axes, whose size on the page is not yet known.
        u, v = (x - box.x0) / (box.width or 1), (y - box.y0) / (box.height or 1)
        for side in (1, -1) if u > 0.5 else (-1, 1):  # up and left, or down and right
            spot = (u - side * _LABEL_WIDTH / 2, v + side * _LABEL_HEIGHT)
            clear = (
                abs(spot[0] - a) > _LABEL_WIDTH or abs(spot[1] - b) > _LABEL_HEIGHT
                for a, b in taken
            )
            if 0 <= spot[0] <= 1 and all(clear):
                taken.append(spot)
                ax.annotate(
                    short(value),
                    (x, y),
                    (-7 * side, 9 * side),
                    textcoords="offset points",
                    ha="right" if side > 0 else "left",
                    va="center",
                    color=VERMILION,
                    fontsize="small",
                )
                break


def _scale(count: int) -> float:
    """The factor by which markers shrink when there are many."""
    return max(22 / max(count, 22), 0.45)


def _draw_estimate(found: Estimate, ax: Axes) -> Axes:
    values = list(map(complex, found.eigenvalues))
    real = not any(z.imag for z in values)
    radii, spreads, unstable = {}, {}, []
    for i, (z, value) in enumerate(zip(values, found.eigenvalues, strict=True), start=1):
        place = (i, z.real) if real else (z.real, z.imag)
        if not value.stable:
            unstable.append(place)
        elif value.radius is None:
            spreads[place] = 2 * (value.standard_error or 0)
        else:
            radii[place] = value.radius
    sure = "recovered, with its radius" if any(radii.values()) else "recovered"
    if not found.rank_is_proved:
        sure += f" if the rank is {found.rank}"
    if found.connectivity_bound is not None:
        bound, line = float(found.connectivity_bound.value), ax.axhline if real else ax.axvline
        line(bound, color=VERMILION, ls="--", lw=1, label=f"proved: λ₂ ≤ {bound:.4g}")
    for k, interval in enumerate(found.enclosures):
        label = None if k else "proved to hold an eigenvalue"
        (ax.axhspan if real else ax.axvspan)(*interval, color=VERMILION, alpha=0.25, label=label)
    size = 5 * _scale(len(values))
    if unstable:
        ax.plot(*zip(*unstable, strict=True), "x", ms=size, color=canvas.GREY, label="not stable")
    _draw_bars(radii, real, ax, fmt="o", ms=size, label=sure)
    _draw_bars(
        spreads, real, ax, fmt="D", ms=size, mfc="none", label="estimated, ± 2 standard errors"
    )
    if real and (found.status == "approximate" or found.connectivity_bound):
        ax.update_datalim([(1, 0)])  # so that a short bar looks short
    if real and len(values) <= _MOST_CAPTIONS:
        for place, reach in (radii | spreads).items():
            if reach:
                text = f"±{reach:.2g}"
                ax.annotate(text, place, (6, -9), textcoords="offset points", fontsize="x-small")
    _finish(ax, f"{counted(len(values), 'eigenvalue')}: {found.status}", real)
    if not values:
        ax.set(xticks=[], xlabel="")
    return ax


def _draw_bars(
    reaches: dict[tuple[float, float], float], real: bool, ax: Axes, **style: Any
) -> None:
    """Points with their errors. A bar far longer than every value runs off the axes."""
    if not reaches:
        return
    across, up = zip(*reaches, strict=True)
    bars = list(reaches.values()) if any(reaches.values()) else None
    before = ax.dataLim.frozen()
    ax.errorbar(across, up, bars, None if real else bars, color=BLUE, capsize=4, **style)
    largest = max(map(abs, up if real else across + up))
    if 0 < 2 * largest < max(reaches.values()):
        ax.dataLim.set(before)
        ax.update_datalim(list(reaches))


def _finish(ax: Axes, title: str, real: bool) -> Axes:
    ax.margins(0.08)
    if not real:
        return finish(ax, title, "Re λ", "Im λ")
    whole_ticks(ax.xaxis)
    return finish(ax, title, "distinct eigenvalues, in order", "λ")


def plot(
    source: System | Verification, ax: Sequence[Axes] | None = None, *, color: object = None
) -> list[Axes]:
    """Draw three panels: `plot_network`, `plot_output` and `plot_spectrum`. `ax` is three axes.

    `color` colours the nodes, as for `plot_network`.

    >>> import networkx as nx, lapspec_exact as lx
    >>> from matplotlib.figure import Figure
    >>> panels = lx.plot(lx.System(nx.star_graph(3)), Figure().subplots(1, 3))
    >>> [ax.get_title() for ax in panels]
    ['network: 4 nodes, 3 edges', 'output: 8 samples', 'eigenvalues: 2 of 3 recovered']
    """
    canvas.require()
    if ax is not None and (not hasattr(ax, "__len__") or len(ax) != 3):
        raise InputError("plot draws three panels, so ax must be three axes")
    report = _verified(source)
    left, middle, right = canvas.new_panels(3, shown=True) if ax is None else ax
    return [
        plot_network(report.system, left, color=color),
        plot_output(report.system, middle),
        plot_spectrum(report, right),
    ]
