"""The network, with its observers marked."""

from __future__ import annotations

from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from lapspec_exact.display.plots.canvas import GREY, ORANGE, SKY, VERMILION, axes, finish, legible
from lapspec_exact.display.plots.shading import Shading, shading
from lapspec_exact.network.partition import partition
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.support.errors import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The most nodes that have room for a label: a short one inside, or a long one beside.
_INSIDE, _BESIDE = 40, 16
_SQUARE = (-1.14, 1.14)  # it holds the layout, with a margin for the markers
_DASHED = (0, (3, 2))  # so that a sign shows in grey too


def plot_network(system: System, ax: Axes | None = None, *, color: object = None) -> Axes:
    """Draw the network, with observers as squares. Labels that would collide are left out.

    Like every plot here, it needs the extra ``plot``, draws on `ax` or else on a new figure, and
    returns the axes.

    Args:
        color: what colours the nodes; by default, the cells of `Verification.partition`.
            ``"x0"`` is the initial state. A hidden eigenvalue, such as an entry of
            `Verification.hidden`, is the eigenvector that shows why it is hidden. A list or a dict
            gives your own number for each node.

    Raises:
        InputError: for any other `color`.

    >>> import networkx as nx, lapspec_exact as lx
    >>> from matplotlib.figure import Figure
    >>> lx.plot_network(lx.System(nx.cycle_graph(5)), Figure().add_subplot()).get_title()
    'network: 5 nodes, 5 edges'
    """
    n, alone = checked_system(system).nodes, ax is None
    shades = None if color is None else shading(system, color)
    ax = axes(ax)
    from matplotlib.colors import hsv_to_rgb, to_rgba

    graph: Any = nx.empty_graph(n, nx.DiGraph if system.network.directed else nx.Graph)
    graph.add_edges_from((i, j) for i, j, _ in system.network.adjacency.entries())
    names = [legible(label) for label in system.labels]
    longest = max(map(len, names))
    inside = n <= _INSIDE and longest <= 2
    beside = n <= _BESIDE and not inside
    points = _circle(n) if beside else layout(graph.to_undirected())
    size = (290 if n <= 16 else 140) if inside else min(90, max(2400 // n, 5))
    arrows: Any = system.network.directed and system.edges <= 400  # each arrow is slow to draw
    nx.draw_networkx_edges(
        graph,
        dict(enumerate(points)),
        ax=ax,
        edge_color=GREY,
        width=1.0 if system.edges < 60 else 0.4,
        node_size=size * 1.3,
        arrows=arrows,
    )
    seen = np.array([any(node in each for each in system.outputs) for node in system.labels])
    observers = ", ".join(compress(names, seen))
    named = not (inside or beside) and 0 < len(observers) <= 26
    caption = f"observed: {observers}" if named else "observed"
    scatter: Any = partial(ax.scatter, edgecolors="black", linewidths=0.8, zorder=3)
    cells = [] if shades else partition(system)
    alike = [list(map(system.labels.index, cell)) for cell in cells if len(cell) > 1]
    key = "white" if shades or alike else ORANGE
    fills = np.array([to_rgba(key if c else "white") for c in seen])
    negative = np.zeros(n, bool)
    for k, cell in enumerate(alike):
        # The golden angle keeps any number of hues apart, and the first is blue.
        fills[cell, :3] = hsv_to_rgb([(0.56 + 0.382 * k) % 1, 0.45, 1])
    if shades:
        fills, negative = _colours(shades, ax), np.array(shades.values) < 0
    for marker, chosen, area in [("o", ~seen, size), ("s", seen, max(size, 30))]:
        for outline, signed in [("-", ~negative), (_DASHED, negative)]:
            mine = chosen & signed
            scatter(*points[mine].T, s=area, c=fills[mine], marker=marker, ls=outline)
    scatter([], [], s=50, c=key, marker="s", label=caption)
    if alike:
        scatter([], [], s=60, c=fills[alike[0][:1]], label="one colour: alike to the output")
    if negative.any():
        scatter([], [], s=60, c="white", ls=_DASHED, label="negative")
    write = partial(ax.text, parse_math=False, usetex=False, va="center", ha="center", fontsize=8)
    for name, (x, y) in zip(names, points, strict=True):
        if inside:
            write(x, y, name, fontsize=9 if n <= 16 else 6.5, zorder=4)
        elif beside and abs(x) < 0.01:
            write(0, 1.28 * y, name)
        elif beside:
            write(1.15 * x, 1.15 * y, name, ha="left" if x > 0 else "right")
    if beside:
        reach = 1.2 + 0.085 * longest
        ax.set(xlim=(-reach, reach), ylim=(-1.4, 1.4))
    else:
        ax.set(xlim=_SQUARE, ylim=_SQUARE, aspect="equal", anchor="N")
        if alone:  # a flat network gets a flat figure
            margin, heights = 0.55 if shades else 0.16, points[:, 1]  # the scale needs some height
            ax.set_ylim(np.clip([heights.min() - margin, heights.max() + margin], *_SQUARE))
    ax.set_axis_off()
    return finish(ax, f"network: {counted(n, 'node')}, {counted(system.edges, 'edge')}")


def _colours(shades: Shading, ax: Axes) -> NDArray[np.float64]:
    """A colour for each node, and the scale beside them. White is 0, and labels stay legible."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    low, high = min(shades.values), max(shades.values)
    reach = max(-low, high) or 1
    palette = LinearSegmentedColormap.from_list("signs", [SKY, "white", VERMILION])
    scale = ScalarMappable(Normalize(-reach, reach), palette)
    bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.02, 0.1, 0.035, 0.8)))
    bar.ax.set_ylim(-reach if low < 0 else 0, reach if high > 0 or low == 0 else 0)
    bar.ax.tick_params(labelsize="small")
    bar.set_label(shades.caption, fontsize="small")
    return np.asarray(scale.to_rgba(np.array(shades.values)))


def _circle(n: int) -> NDArray[np.float64]:
    angles = 2 * np.pi * np.arange(n) / n
    return np.column_stack([np.sin(angles), np.cos(angles)])


def layout(graph: nx.Graph[int]) -> NDArray[np.float64]:
    """Points in the square [-1, 1]², the same on every run."""
    n = len(graph)
    if n > 2 and all(set(graph[i]) == {(i - 1) % n, (i + 1) % n} for i in graph):
        return _circle(n)
    if 2 < n <= 150 and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, seed=0)
    points = np.array([places[i] for i in range(n)], dtype=float)  # networkx has centred them
    if n > 1:  # turn it so that it is wider than high, with the first node on the left
        points = points @ np.linalg.svd(points, full_matrices=False).Vh.T
        points *= np.where(points[0] > 0, -1, 1)
    points -= (points.max(axis=0) + points.min(axis=0)) / 2
    points /= np.abs(points).max() or 1
    room = 0.3 if n <= 16 else 0.2
    for _ in range(100 if n <= _INSIDE else 0):  # push apart the nodes that would touch
        apart = points[:, None] - points
        distance = np.linalg.norm(apart, axis=2, keepdims=True) + 1e-9
        push = (apart / distance * np.maximum(room - distance, 0)).sum(axis=1)
        points = np.clip(points + push / 2, -1, 1)
    return points
