"""What the plots share: matplotlib, the colours, safe labels and files."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.display.formulas import decimal, marked
from lapspec_exact.display.terminal import printable
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.files import source_name, write_atomically
from lapspec_exact.support.notes import option

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette for colour-blind readers.
BLUE, ORANGE, VERMILION, GREEN, GREY = "#0072B2", "#E69F00", "#D55E00", "#009E73", "#666666"
SKY = "#56B4E9"

# No dates, so that the same plot is the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


class MissingExtraError(InputError, ImportError):
    """Something was asked for whose extra is not installed."""


def require(package: str = "matplotlib", extra: str = "plot") -> None:
    if find_spec(package) is None:
        raise MissingExtraError(
            f"this needs {package}: run pip install {package}, or pip install '.[{extra}]' in the"
            " project's folder",
            f"missing_{package}",
        )


def new_panels(count: int, *, shown: bool = False) -> list[Axes]:
    """The axes of a new figure. Only one that is `shown` needs pyplot, and with it a screen."""
    require()
    if shown:
        from matplotlib.pyplot import figure as new_figure
    else:
        from matplotlib.figure import Figure as new_figure  # type: ignore[assignment]

    rows, columns = (2, 2) if count == 4 else (1, count)
    figure = new_figure(figsize=(max(4.0 * columns, 5.6), 3.7 * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def axes(ax: Axes | None) -> Axes:
    return new_panels(1, shown=True)[0] if ax is None else ax


def finish(ax: Axes, title: str, x: str = "", y: str = "") -> Axes:
    """Add the title, the labels of the axes and the legend, which goes below to hide nothing."""
    from matplotlib.transforms import offset_copy

    ax.set_title(title, fontsize="medium")
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    if entries := ax.get_legend_handles_labels()[1]:
        legend = ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=offset_copy(
                ax.transAxes, ax.get_figure(root=True), y=-33, units="points"
            ),
            ncols=len(entries) if len("".join(entries)) <= 40 else 2,
            frameon=False,
            fontsize="small",
            columnspacing=1.2,
            handletextpad=0.4,
        )
        for text in legend.get_texts():
            text.set(parse_math=False, usetex=False)
    return ax


def whole_ticks(*axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    for one in axis:
        one.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def legible(label: object, longest: int = 14) -> str:
    """A short label, with an escape for each character that no font in use can draw."""
    from matplotlib import rcParams
    from matplotlib.font_manager import FontProperties, findfont, get_font

    fonts = [get_font(findfont(FontProperties(family=[name]))) for name in rcParams["font.family"]]
    text = "".join(
        c if any(font.get_char_index(ord(c)) for font in fonts) else ascii(c)[1:-1]
        for c in printable(label)
    )
    return text if len(text) <= longest else text[: longest - 1] + "…"


def short(value: Number) -> str:
    """A number for a caption: its closed form if that is brief, and otherwise three digits."""
    form = re.sub(r"sqrt\((\d+)\)", r"√\1", value.exact or "").replace("*", "·").replace("I", "i")
    text = form if 0 < len(form) <= 11 else marked(decimal(value, 3)).text
    return text.replace("-", "−")


def checked_format(path: str) -> str:
    """The format that `path` names. Call it first, so that no work is done in vain."""
    kind = Path(path).suffix[1:].lower()
    if kind not in _METADATA:
        raise InputError(f"{option('plot')} writes .png, .pdf or .svg, not {source_name(path)}")
    require()
    return kind


def image(ax: Axes, kind: str, dpi: int = 130) -> bytes:
    """The whole figure of `ax`, as the content of a file."""
    from matplotlib import rc_context

    figure, buffer = ax.get_figure(root=True), io.BytesIO()
    assert figure is not None
    with rc_context({"svg.hashsalt": "lapspec"}):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return buffer.getvalue()


@contextmanager
def saved_panels(path: str, count: int) -> Iterator[list[Axes]]:
    """New axes, written to a file when the block ends."""
    kind = checked_format(path)
    progress.report("drawing")
    panels = new_panels(count)
    yield panels
    write_atomically(path, image(panels[0], kind))
