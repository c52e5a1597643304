"""The graphs that `identify` found."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from lapspec_exact.censuses.identification import Identification
from lapspec_exact.display.plots.canvas import BLUE, GREY, axes, finish
from lapspec_exact.display.plots.network import layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_GRAPHS, _PITCH = 12, 3  # each graph is 2 wide


def plot_graphs(found: Identification, ax: Axes | None = None) -> Axes:
    """Draw the graphs that `identify` found, or the first 12, each above its graph6 code.

    >>> import lapspec_exact as lx
    >>> from matplotlib.figure import Figure
    >>> found = lx.identify(lx.estimate([1, 0, 1, 0], nodes=2), 2)
    >>> lx.plot_graphs(found, Figure().add_subplot()).get_title()
    '1 of the 1 connected graph on 2 nodes fits'
    """
    ax, codes = axes(ax), found.graphs[:_MOST_GRAPHS]
    columns = math.ceil(math.sqrt(len(codes)))
    for k, (code, graph) in enumerate(zip(codes, found, strict=False)):
        x, y = _PITCH * (k % columns), -_PITCH * (k // columns)
        places = dict(enumerate(np.add(layout(graph), (x, y))))
        nx.draw_networkx_edges(graph, places, ax=ax, edge_color=GREY)
        nx.draw_networkx_nodes(graph, places, ax=ax, node_color=BLUE, node_size=150 // columns)
        ax.text(x, y - 1.2, code, ha="center", va="top", fontsize="small", parse_math=False)
        ax.update_datalim([(x - 1.2, y - 1.5), (x + 1.2, y + 1.1)])
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    return finish(ax, str(found) + f"; the first {len(codes)}" * (len(codes) < len(found)))
