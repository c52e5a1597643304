"""What the explorer shows: one system's samples, estimated exactly and in float64."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.display.document import Block, Field, Fields, Inline, table
from lapspec_exact.display.formulas import with_digits
from lapspec_exact.display.plots import canvas
from lapspec_exact.display.plots.canvas import BLUE, GREEN, VERMILION
from lapspec_exact.display.plots.network import plot_network
from lapspec_exact.display.plots.output import draw_samples
from lapspec_exact.display.reports.estimate import standing
from lapspec_exact.display.reports.precision import answer_cell, size_cell
from lapspec_exact.estimation.estimate import estimate
from lapspec_exact.grading.few_digits import pencil_on_digits
from lapspec_exact.grading.verdict import distance, match
from lapspec_exact.models.spectrum import eigenvalues_of
from lapspec_exact.network.aliasing import aliasing_of
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import hidden_eigenvalues, truth
from lapspec_exact.samples import Samples
from lapspec_exact.support.errors import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Experiment:
    """`count` samples of a system, which float64 gets rounded to `digits` significant digits."""

    def __init__(self, system: System, count: int, digits: int) -> None:
        self.system, self.digits, model = system, digits, system.model
        known = truth(system.realization)
        self.true = eigenvalues_of(known.characteristic)
        self.hidden: dict[Number, str] = {
            value: value.cause for value in hidden_eigenvalues(system.realizations, known)
        }
        self.aliasing = aliasing_of(system, known.visible)
        self.samples = exact_samples(system, count)
        self.found = estimate(self.samples, model, system.nodes, exact=True)
        self.floats = pencil_on_digits(self.samples, model, system.nodes, digits)

    def blocks(self) -> Iterator[Block]:
        """A row for each true eigenvalue, with what each estimator made of it."""
        lines = dict(standing(self.found))
        answers, rounding = counted(len(self.floats), "value"), counted(self.digits, "digit")
        fields: list[Field] = [("exact", lines["status"]), ("assuming", lines.get("assuming", ""))]
        fields.append(("float64", f"{answers} from the matrix pencil, on samples of {rounding}"))
        fields.append(
            (
                "note",
                "only float64 gets rounded samples; the exact results do not depend on the digits",
            )
        )
        if self.aliasing:
            fields.append(("beware", str(self.aliasing)))
        yield Fields([field for field in fields if field[1]])
        points = list(map(complex, self.true))
        partners = match(
            points, [int(value not in self.hidden) for value in self.true], self.floats
        )
        rows: list[list[Inline]] = []
        for value, point, partner in zip(self.true, points, partners, strict=True):
            outcome = "found" if value in self.found.eigenvalues else "missed"
            cells: list[Inline] = ["missed", ""]
            if value in self.hidden:
                outcome, cells = f"hidden: {self.hidden[value]}", ["", ""]
            elif partner:
                answer = self.floats[partner[0]]
                cells = [answer_cell(answer), size_cell(distance(answer, point))]
            rows.append([with_digits(value, 6), outcome, *cells])
        yield table(["true eigenvalue", "exact", "float64", "off by"], rows)

    def picture(self) -> bytes:
        """The network, the samples and the eigenvalues, as a PNG file."""
        left, middle, right = canvas.new_panels(3)
        plot_network(self.system, left)
        draw_samples(Samples.of(self.samples), self.system.model, middle)
        self._draw_eigenvalues(right)
        return canvas.image(left, "png", dpi=85)

    def _draw_eigenvalues(self, ax: Axes) -> None:
        """Real eigenvalues get a line for each estimator, and complex ones share the plane."""
        true = list(map(complex, self.true))
        real = not any(z.imag for z in true)
        across, up = (
            (min(part), max(part)) for part in ([z.real for z in true], [z.imag for z in true])
        )
        margin = 0.15 * (max(across[1] - across[0], up[1] - up[0]) or 1)
        ax.set_xlim(across[0] - margin, across[1] + margin)
        ax.set_ylim((-0.6, 2.6) if real else (up[0] - margin, up[1] + margin))
        series: list[tuple[str, Any, int, dict[str, Any]]] = [
            ("true", true, 2, {"marker": "o", "ms": 10, "mfc": "none", "color": "black"}),
            ("hidden", self.hidden, 2, {"marker": "x", "ms": 11, "mew": 1.6, "color": VERMILION}),
            ("exact", self.found.eigenvalues, 1, {"marker": "o", "ms": 5, "color": BLUE}),
            ("float64", self.floats, 0, {"marker": "+", "ms": 10, "mew": 1.6, "color": GREEN}),
        ]
        outside = 0
        (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
        for name, values, line, style in series:
            places = [(z.real, line if real else z.imag) for z in map(complex, values)]
            outside += sum(not (left <= x <= right and bottom <= y <= top) for x, y in places)
            if places:
                ax.plot(*zip(*places, strict=True), ls="", label=name, **style)
        if real:
            ax.vlines([z.real for z in true], -0.6, 1.85, color="0.85", lw=0.8, zorder=0)
            ax.set_yticks([0, 1, 2], ["float64", "exact", "true"])
        title = f"eigenvalues, {outside} off scale" if outside else "eigenvalues"
        canvas.finish(
            ax,
            title,
            "Re λ" if any(z.imag for z in true + self.floats) else "λ",
            "" if real else "Im λ",
        )
