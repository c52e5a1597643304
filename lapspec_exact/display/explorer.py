"""`explore`: the controls of an experiment, on ipywidgets."""

from __future__ import annotations

from typing import Any

from lapspec_exact.algebra.numbers.period import as_period
from lapspec_exact.display.document import Paragraph
from lapspec_exact.display.experiment import Experiment
from lapspec_exact.display.plots.canvas import require
from lapspec_exact.display.render import render
from lapspec_exact.display.terminal import printable
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.support.errors import InputError, LapspecError, LimitError

# Past this many state variables, each move of a control would take many seconds.
_MOST_STATES = 40
_PERIODS = ("1/20", "1/10", "1/4", "1/2", "1", "2", "4")
_DOUBLE_DIGITS = 17  # with these, rounding to decimals loses nothing that a double holds


class Explorer:
    """The controls, and the picture and the table that follow them.

    Attributes:
        observers: a toggle button for each node's label.
        tau, samples, digits: the sliders. In discrete time `tau` is None.
        widget: all of it, as one ipywidgets box.
    """

    def __init__(self, system: System) -> None:
        import ipywidgets as ui

        self._system, model = system, system.model
        self.observers = {
            label: ui.ToggleButton(
                label in system.observe, description=printable(label), layout={"width": "auto"}
            )
            for label in system.labels
        }
        on_release = {"continuous_update": False}
        enough = model.samples_for(2 * system.nodes)
        self.samples = ui.IntSlider(enough, 1, 2 * enough, description="samples", **on_release)
        self.digits = ui.IntSlider(
            _DOUBLE_DIGITS, 2, _DOUBLE_DIGITS, description="digits", **on_release
        )
        self.tau, sliders = None, [self.samples, self.digits]
        if model.tau:
            periods = set(map(as_period, _PERIODS)) | {model.tau}
            options = [(str(tau), tau) for tau in sorted(periods, key=float)]
            self.tau = ui.SelectionSlider(
                options=options, value=model.tau, description="τ", **on_release
            )
            sliders.insert(0, self.tau)
        self._picture, self._table = ui.Image(layout={"max_width": "1000px"}), ui.HTMLMath()
        rows = [[ui.Label("observers"), *self.observers.values()], sliders]
        boxes = [ui.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows]
        self.widget = ui.VBox([*boxes, self._picture, self._table])
        for control in [*self.observers.values(), *sliders]:
            control.observe(self._update, "value")
        self._update()

    def _update(self, change: object = None) -> None:
        """An observer keeps the coefficient that the system gave it."""
        system, model = self._system, self._system.model
        for button in self.observers.values():
            button.button_style = "warning" if button.value else ""
        chosen = [label for label, button in self.observers.items() if button.value]
        if self.tau is not None:
            model = model.changed(tau=self.tau.value)
        try:
            changed = System(
                system.graph,
                model,
                observe={label: system.observe.get(label, 1) for label in chosen},
                x0=system.x0,
                matrix=system.matrix,
            )
            experiment = Experiment(changed, self.samples.value, self.digits.value)
            picture, blocks = experiment.picture(), list(experiment.blocks())
        except LapspecError as error:  # raised in a callback, it would be shown nowhere
            picture, blocks = b"", [Paragraph((f"No answer: {error}.",))]
        self._picture.value, self._table.value = picture, render(blocks, "html")
        self._picture.layout.display = None if picture else "none"

    def __repr__(self) -> str:
        return f"<Explorer: {self._system.description}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, object]:
        """A viewer with no widgets shows the picture."""
        still = {"text/plain": repr(self), "image/png": bytes(self._picture.value)}
        return dict(self.widget._repr_mimebundle_(**options)) | still


def explore(system: System) -> Explorer:
    """Controls for Jupyter: watch eigenvalues appear, hide and blur, exact beside float64.

    Choose the observers, τ, the number of samples and their digits. The exact estimator gets the
    exact samples. `float_pencil` gets them rounded, and keeps the modes that stand clear of that.

    Args:
        system: where the controls start. It may have up to 40 state variables.

    Returns:
        The explorer, which shows itself as the last value of a cell.

    Raises:
        ImportError: without the extra ``explore``.
        InputError: for a larger system, several channels or a coupling matrix.

    >>> import networkx as nx, lapspec_exact as lx
    >>> explorer = lx.explore(lx.System(nx.path_graph(5), lx.Continuous()))
    >>> explorer.digits.value = 6  # as if the slider had been moved
    >>> explorer
    <Explorer: 5 nodes, 4 edges, unweighted, undirected>
    """
    if checked_system(system).states > _MOST_STATES:
        raise LimitError(
            f"explore takes up to {_MOST_STATES} state variables, so that it can keep up with the"
            f" controls, and this system has {system.states:,}; plot draws a system of any size"
        )
    if system.channels > 1 or system.model.is_coupled:
        text = "explore takes one output, one run and no coupling matrix"
        raise InputError(text, "unsupported")
    require("ipywidgets", "explore")
    require("matplotlib", "explore")
    return Explorer(system)
